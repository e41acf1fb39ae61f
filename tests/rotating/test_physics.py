"""Facts about the rotating frame that need no reference."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import apsides as ap
from tests.support import EARTH_MOON, JUPITER

both_frames = pytest.mark.parametrize("model", [EARTH_MOON, ap.PlanetFrame(3, 0.2, 1.5)], ids=repr)


def gradient(function, r, step=1e-5):
    return (function(r + step * np.eye(3)) - function(r - step * np.eye(3))) / (2 * step)


@both_frames
def test_force_and_hessian_are_derivatives_of_the_potential(model):
    r = np.array([0.4, -0.3, 0.2])
    np.testing.assert_allclose(model.force(r), -gradient(model.potential, r), rtol=1e-7)
    np.testing.assert_allclose(model.hessian(r), -gradient(model.force, r), rtol=1e-7)


@both_frames
def test_centrifugal_term_is_negative(model):
    assert model.potential([0, 1e6, 0]) == pytest.approx(-0.5 * (model.omega * 1e6) ** 2)


@both_frames
def test_rhs_is_velocity_then_force_and_coriolis(model):
    r, v = np.array([[0.4, -0.3, 0.2], [0.1, 0.7, -0.5]])
    acceleration = model.force(r) - 2 * np.cross([0, 0, model.omega], v)
    np.testing.assert_allclose(model.rhs(0, [*r, *v]), [*v, *acceleration], rtol=1e-14)


@given(st.floats(1e-12, 0.5), st.tuples(st.floats(-2, 2), st.floats(0.01, 2), st.floats(-2, 2)))
def test_cr3bp_is_the_planet_frame_shifted_scaled_and_turned(mu, r):
    a, gm, turn = 4.0, 3.0, np.array([-1, -1, 1])
    frame, model = ap.PlanetFrame(gm * (1 - mu), gm * mu, a), ap.CR3BP(mu)
    seen = a * turn * np.subtract(r, [1 - mu, 0, 0])
    assert frame.potential(seen) * a / gm == pytest.approx(model.potential(r), rel=1e-12)
    force = model.force(r)
    error = turn * frame.force(seen) * a**2 / gm - force
    assert np.linalg.norm(error) < 1e-12 * (1 + np.linalg.norm(force))


def test_tidal_limit_of_the_potential():
    frame = ap.PlanetFrame(2.0, 1e-15, 3.0)
    x, _, z = r = np.array([3e-4, 1e-4, -2e-4])
    rest = frame.potential(r) + 1e-15 / np.linalg.norm(r) + 1.5 * frame.gm_star / frame.a
    assert rest == pytest.approx(-0.5 * frame.omega**2 * (3 * x**2 - z**2), rel=1e-3)


def test_error_of_the_tidal_force_falls_as_distance_squared():
    frame = ap.PlanetFrame(2.0, 1e-24, 3.0)
    r = np.outer([1e-3, 1e-4, 1e-5], [0.6, 0.3, -0.5])
    pull = -frame.gm_planet * r / np.linalg.norm(r, axis=-1, keepdims=True) ** 3
    errors = np.linalg.norm(frame.force(r) - pull - frame.omega**2 * r * [3, 0, -1], axis=-1)
    np.testing.assert_allclose(errors[:-1] / errors[1:], 100, rtol=1e-2)


def test_hill_radius_is_the_limit_of_l1_and_l2():
    frame = ap.PlanetFrame(2.0, 1e-18, 3.0)
    np.testing.assert_allclose(frame.lagrange_points()[:2, 0] / frame.hill_radius, [1, -1], 1e-6)


@pytest.mark.parametrize("mu", [1e-4, 0.038520, 0.038522, 0.5])
def test_only_l4_and_l5_are_stable_and_only_below_rouths_ratio(mu):
    model, coriolis = ap.CR3BP(mu), np.array([[0, 2, 0], [-2, 0, 0], [0, 0, 0]])
    stable = []
    for hessian in model.hessian(model.lagrange_points()):
        linear = np.block([[np.zeros((3, 3)), np.eye(3)], [-hessian, coriolis]])
        stable.append(np.linalg.eigvals(linear).real.max() < 1e-8)
    assert stable == [False] * 3 + [mu < (1 - np.sqrt(23 / 27)) / 2] * 2


@pytest.mark.parametrize(
    ("model", "x_smaller"),
    [(ap.CR3BP(0.1), 0.9), (JUPITER, 0), (ap.PlanetFrame(1, 5, 2), 2)],
    ids=repr,
)
def test_lagrange_points_are_at_rest_and_l4_leads(model, x_smaller):
    points = model.lagrange_points()
    assert abs(model.force(points)).max() < 1e-14
    assert (points[0, 0] - x_smaller) * (points[1, 0] - x_smaller) < 0
    heading = model.to_inertial([x_smaller, 0, 0, 0, 0, 0], 0)[3:]
    assert points[3] @ heading > 0 > points[4] @ heading


@pytest.mark.parametrize("tol", [None, 1e-9, 1e-6, 1e-3])
def test_a_flyby_of_a_tiny_planet_keeps_its_kick(simd_target, tol):
    model, empty = ap.PlanetFrame(1, 1e-15, 1), ap.PlanetFrame(1, 1e-60, 1)
    b, lead = 1e-3 * model.hill_radius, np.linspace(0.01, 0.1, 9)
    closest = [b, 0, 0, 0, 0.06, 0.08]
    starts = ap.integrate(empty, closest, -lead).final_state
    ends = ap.integrate(model, starts, lead + 1e-3, tol=tol).final_state
    kick = ends[:, 3] - ap.integrate(empty, closest, 1e-3).final_state[3]
    np.testing.assert_allclose(kick, -2e-15 / (0.1 * b), rtol=(tol or 1e-16) ** 0.25)
