"""Hill's problem: its field, its motion, and its distance from the exact frame."""

import functools
import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import apsides as ap
from tests.reference import tides
from tests.support import EPS, assert_same_bits, directions, one_warning, relative_error

HILL = ap.Hill(3.0, 1.0)  # its Hill radius is 1
MOON = np.array([0.3, 0.05, 0.1, 0.2, -3.1, 0.6])
METHODS = ["potential", "force", "hessian", "acceleration", "jacobi"]


@functools.cache
def field_reference(parameters, method):
    model, rng = ap.Hill(*parameters), np.random.default_rng(1)
    r = model.hill_radius * directions(rng, 19) * np.geomspace(1e-8, 1e4, 19)[:, None]
    states = np.hstack([r, rng.normal(size=(19, 3)) / 9 * model.hill_radius * model.omega])
    points = states if method in ("acceleration", "jacobi") else r
    return points, [getattr(tides.Hill(*parameters), method)(point) for point in points.tolist()]


@pytest.mark.parametrize("parameters", [(3.0, 1.0), (3.986e14, 1.991e-7)], ids=str)
@pytest.mark.parametrize("method", METHODS)
def test_field_matches_mpmath(simd_target, parameters, method):
    points, exact = field_reference(parameters, method)
    assert max(map(relative_error, getattr(ap.Hill(*parameters), method)(points), exact)) < 8 * EPS


def test_potential_has_no_linear_term_and_leaves_out_three_halves():
    frame = ap.PlanetFrame(gm_star=2.0, gm_planet=1e-12, a=3.0)
    r = 3e-4 * np.vstack([np.eye(3), -np.eye(3)])
    difference = frame.potential(r) - frame.hill().potential(r)
    np.testing.assert_allclose(difference, -1.5 * frame.gm_star / frame.a, rtol=3e-12)


def test_tide_stretches_along_x_and_squeezes_along_z():
    r = np.array([1.0, 2.0, 2.0])
    np.testing.assert_allclose(ap.Hill(27, 2).force(r) + r, [12, 0, -8], atol=1e-14)


def test_residual_falls_as_distance_squared():
    r = np.geomspace(1e-3, 1e-7, 5)[:, None] * [0.6, 0.0, 0.8]
    size = np.linalg.norm(ap.PlanetFrame(1, 1e-15, 1).hill_residual(r), axis=-1)
    np.testing.assert_allclose(size[:-1] / size[1:], 100, rtol=1e-3)


@pytest.mark.parametrize("parameters", [(1.0, 1e-3, 5.2), (1.327e20, 3.986e14, 1.496e11)], ids=str)
def test_residual_is_the_exact_force_less_hills(simd_target, parameters):
    frame = ap.PlanetFrame(*parameters)
    r = frame.a * directions(np.random.default_rng(2), 9) * np.geomspace(1e-8, 0.5, 9)[:, None]
    exact = np.array([tides.hill_residual(*parameters, point) for point in r.tolist()], float)
    tide = frame.omega**2 * np.linalg.norm(r, axis=-1, keepdims=True)
    assert np.abs((frame.hill_residual(r) - exact) / tide).max() < 8 * EPS


def test_residual_is_zero_at_the_planet_and_nan_at_the_star():
    with one_warning(r"r is at the star \(1 of 3 rows, first at index 1\)"):
        residual = ap.PlanetFrame(1, 1e-3, 2).hill_residual([[0, 0, 0], [2, 0, 0], [np.nan, 0, 0]])
    np.testing.assert_array_equal(residual, [[0] * 3, [np.nan] * 3, [np.nan] * 3])


def test_lagrange_points_lie_at_the_hill_radius():
    frame = ap.PlanetFrame(1.0, 1e-3, 5.2)
    hill = frame.hill()
    expected = frame.hill_radius * np.array([[1, 0, 0], [-1, 0, 0]])
    np.testing.assert_allclose(hill.lagrange_points(), expected, rtol=4 * EPS)
    np.testing.assert_allclose(hill.force(expected), 0, atol=1e-16)
    assert hill.period == frame.period


def test_linear_motion_has_the_closed_form_rates():
    stability = ap.Hill(5.0, 2.0).lagrange_stability()
    rates = 2 * np.array([np.sqrt(28**0.5 + 1), 1j * np.sqrt(28**0.5 - 1), 2j])
    np.testing.assert_allclose(stability.eigenvalues[:, ::2], [rates] * 2, rtol=2 * EPS)
    assert stability.stable.tolist() == [False, False]


def test_motion_matches_scipy_and_keeps_the_jacobi_constant(simd_target):
    model, start = ap.Hill(12.0, 2.0), MOON * [1, 1, 1, 2, 2, 2]
    end = ap.integrate(model, start, 0.5).final_state
    other = solve_ivp(model.rhs, (0, 0.5), start, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    np.testing.assert_allclose(end, other, rtol=0, atol=1e-10)
    assert model.jacobi(end) == pytest.approx(model.jacobi(start), rel=1e-14)


@pytest.mark.parametrize("mass_ratio", [1e-9, 1e-15, 1e-21])
def test_motion_tends_to_that_of_the_exact_frame(mass_ratio):
    frame = ap.PlanetFrame(1.0, mass_ratio, 1.0)
    start = MOON * frame.hill_radius
    exact, tidal = (ap.integrate(model, start, 1).final_state for model in (frame, frame.hill()))
    assert 1e-3 < relative_error(tidal, exact) / frame.hill_radius < 1


def test_inertial_frame_is_centred_on_the_planet():
    inertial = ap.Hill(1, 2).to_inertial([1, 0, 3, 0, 0, 0], np.pi / 4)
    np.testing.assert_allclose(inertial, [0, 1, 3, -2, 0, 0], atol=2 * EPS)
    np.testing.assert_allclose(HILL.from_inertial(HILL.to_inertial(MOON, 7), 7), MOON, atol=1e-15)


@pytest.mark.parametrize("method", METHODS)
def test_bad_rows_become_nan_with_one_warning(simd_target, method):
    call = getattr(HILL, method)
    points = np.array([MOON, MOON * 0, MOON * np.nan])
    points = points if method in ("acceleration", "jacobi") else points[:, :3]
    with one_warning("1 of 3 rows, first at index 1"):
        values = call(points)
    assert_same_bits(values[0], call(points[0]))
    assert np.isnan(values[1:]).all()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((0, 1), ValueError, "gm_planet.*0"),
        ((1, -2), ValueError, "omega.*-2"),
        ((1, np.inf), ValueError, "omega.*inf"),
        ((1, 1e-200), ValueError, "omega"),
        (("3", 1), TypeError, "gm_planet"),
    ],
)
def test_wrong_call_is_explained(arguments, error, message):
    with pytest.raises(error, match=message):
        ap.Hill(*arguments)


def test_model_is_a_value():
    assert pickle.loads(pickle.dumps(HILL)) == HILL != ap.Hill(3, 2)
    assert repr(HILL) == "Hill(gm_planet=3.0, omega=1.0)"
    with pytest.raises(AttributeError, match="immutable"):
        HILL.omega = 2
