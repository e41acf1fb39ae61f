"""The laws of conics, measured on propagated states."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.twobody.orbits import dot, norm, vector_error

GM = 2.5
ellipses = pytest.mark.parametrize("speed", [0.9, 1.3, 1.9])
either_sign = pytest.mark.parametrize("gm", [GM, -GM])


def fly(state, times, gm=GM):
    states = ap.propagate(state, times, gm)
    return states[..., :3], states[..., 3:]


def launch(speed):
    return np.array([1, 0, 0, 0.3, speed, 0])


def measured_period(state):
    """The time of the first return to the +x axis, by a scan and then Newton's method."""
    times = np.linspace(0.01, 30, 3000)
    y = fly(state, times)[0][:, 1]
    time = times[np.argmax((y[:-1] < 0) & (y[1:] >= 0))]
    for _ in range(5):
        r, v = fly(state, time)
        time -= r[1] / v[1]
    return time


def one_lap(speed, count=1024):
    """Positions and velocities at even times from periapsis, and the orbit."""
    orbit = ap.Orbit.from_state(launch(speed), GM)
    times = np.arange(count) / count * measured_period(orbit.state) - orbit.time_from_periapsis
    return *fly(orbit.state, times), orbit


@ellipses
def test_first_law_distances_to_the_foci_have_a_constant_sum(speed):
    r, _, orbit = one_lap(speed)
    empty_focus = -2 * orbit.a * orbit.eccentricity_vector
    assert_allclose(norm(r) + norm(r - empty_focus), 2 * orbit.a, rtol=3e-15)


@ellipses
def test_second_law_equal_areas_in_equal_times(speed):
    r, _, orbit = one_lap(speed, 2**14)
    r = np.vstack([r, r[:1]])
    fine, coarse = (
        np.cross(points[:-1], points[1:])[:, 2].reshape(8, -1).sum(axis=1) / 2
        for points in (r, r[::2])
    )
    sectors = (4 * fine - coarse) / 3  # Richardson's extrapolation of the triangles' areas
    assert_allclose(sectors, orbit.areal_velocity * orbit.period / 8, rtol=1e-12)
    assert_allclose(sectors.sum(), np.pi * orbit.a * orbit.b, rtol=1e-12)


@ellipses
def test_third_law_period_squared_goes_as_the_axis_cubed(speed):
    r, _, orbit = one_lap(speed)
    a, period = (norm(r).min() + norm(r).max()) / 2, measured_period(orbit.state)
    assert_allclose(period**2, 4 * np.pi**2 * a**3 / GM, rtol=5e-15)
    assert_allclose([orbit.period, orbit.energy], [period, -GM / (2 * a)], rtol=3e-15)


@ellipses
def test_virial_averages(speed):
    r, v, orbit = one_lap(speed)
    kinetic, potential = dot(v, v).mean() / 2, (-GM / norm(r)).mean()
    assert_allclose([kinetic, -potential / 2], -orbit.energy, rtol=5e-15)


@ellipses
def test_apsides_and_minor_axis(speed):
    r, _, orbit = one_lap(speed)
    p, e = orbit.p, orbit.e
    assert_allclose([norm(r).min(), norm(r).max()], [p / (1 + e), p / (1 - e)], rtol=3e-15)
    assert_allclose([orbit.q, orbit.apoapsis], [p / (1 + e), p / (1 - e)], rtol=3e-15)
    widest, _ = fly(orbit.state, (np.pi / 2 - e) / orbit.mean_motion - orbit.time_from_periapsis)
    width = norm(np.cross(widest, orbit.eccentricity_vector / e))
    assert_allclose([width, orbit.b], p / np.sqrt(1 - e * e), rtol=3e-15)


@either_sign
@pytest.mark.parametrize("speed", [0.9, 1.9, 4])
def test_conic_equation_and_conserved_quantities(speed, gm):
    orbit = ap.Orbit.from_state(launch(speed), gm)
    r, v = fly(orbit.state, np.linspace(-3, 3, 101), gm)
    h, energy = np.cross(r, v), dot(v, v) / 2 - gm / norm(r)
    lenz = np.cross(v, h) - gm * r / norm(r)[:, None]
    assert vector_error(lenz / GM, orbit.eccentricity_vector) < 2e-14
    assert_allclose(energy, orbit.energy, rtol=2e-14)
    assert_allclose(dot(h, h) / GM, orbit.p, rtol=2e-14)
    assert_allclose(1 + 2 * energy * dot(h, h) / gm**2, orbit.e**2, rtol=2e-14)
    e_cos = dot(r, orbit.eccentricity_vector) / norm(r)
    assert_allclose(orbit.p / (e_cos + np.sign(gm)), norm(r), rtol=5e-14)


def test_parabola():
    orbit = ap.Orbit.from_state([1.25, 0, 0, 0, 2, 0], GM)
    x, y, _ = fly(orbit.state, np.linspace(-50, 50, 20))[0].T
    assert (orbit.kind, orbit.q) == ("parabola", orbit.p / 2)
    assert_allclose(y**2, 4 * orbit.q * (orbit.q - x), rtol=3e-15)


@either_sign
def test_asymptotes_cross_at_the_centre_and_not_the_focus(gm):
    orbit = ap.Orbit.from_encounter(gm, b=1.5, v_inf=2)
    r, v = fly(orbit.state, [-1e5, 1e5], gm)
    crossing = r[:, 0] - r[:, 1] * v[:, 0] / v[:, 1]
    assert_allclose(crossing, abs(orbit.a) * orbit.e, rtol=1e-5)
    assert np.sign(orbit.a) == -np.sign(gm)
    assert_allclose(orbit.q, abs(orbit.a) * (orbit.e - np.sign(gm)), rtol=1e-15)
    assert_allclose(norm(np.cross(r, v)), 1.5 * 2, rtol=1e-10)


@either_sign
@pytest.mark.parametrize(("b", "v_inf"), [(1.5, 2), (3, 2), (1.5, 4), (0.5, 1)])
def test_deflection_goes_with_b_and_the_square_of_the_speed(b, v_inf, gm):
    orbit = ap.Orbit.from_encounter(gm, b=b, v_inf=v_inf)
    r, v = fly(orbit.state, [-1e20, 1e20], gm)
    turn = np.arctan2(np.cross(*v)[2], dot(*v))
    assert_allclose(norm(v), v_inf, rtol=1e-13)
    assert_allclose(r[:, 0] / norm(r), -np.sign(gm) / orbit.e, rtol=1e-14)
    assert_allclose(1 / np.tan(turn / 2), b * v_inf**2 / gm, rtol=1e-13)
    assert_allclose([orbit.deflection_angle, ap.deflection_angle(b, v_inf, gm)], turn, rtol=1e-14)
