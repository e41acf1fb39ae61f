"""Steps stay safe where the last Taylor coefficients say nothing, and in any units."""

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, one_warning

KEPLER = ap.ODE(lambda t, s, gm: [*s[3:], *(-gm * s[:3] / np.linalg.norm(s[:3]) ** 3)], 6)


def final(f, start, t, **options):
    model = ap.ODE(f, len(start))
    return ap.integrate(model, start, t, max_steps=20_000, **options).final_state


@pytest.mark.parametrize("t", [3, -3, 1e9])
def test_polynomial_solution_takes_few_steps(simd_target, t):
    sol = ap.integrate(ap.ODE(lambda t, y: [y[1], y[2], 6], 3), [0, 0, 0], t, max_steps=5)
    np.testing.assert_allclose(sol.final_state, [t**3, 3 * t**2, 6 * t], rtol=5e-16)


@pytest.mark.parametrize(
    ("f", "start"),
    [
        (lambda t, y: [y[1], -np.sin(y[0])], [0, 0]),
        (lambda t, y: y * (1 - y), [1]),
        (lambda t, y: y**3, [0]),
        (lambda t, y: 0, [1e300]),
    ],
)
def test_equilibrium_stays(simd_target, f, start):
    assert final(f, start, 1e12).tolist() == start


def test_equilibrium_to_rounding_stays(simd_target):
    l4 = [*EARTH_MOON.lagrange_points()[3], 0, 0, 0]
    for model in EARTH_MOON, EARTH_MOON.perturbed(lambda t, s: [0, 0, 0]):
        sol = ap.integrate(model, l4, 1000, max_steps=5000)
        np.testing.assert_allclose(sol.final_state, l4, rtol=0, atol=1e-13)


@pytest.mark.parametrize("tol", [None, 1e-6])
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("n", [5, 18, 19, 20, 21, 30, 100])
def test_high_power_of_time_from_zero(simd_target, n, start, tol):
    t = np.array([1, 2, -2])
    y = final(lambda t, y: t**n, [start], t, tol=tol)[:, 0]
    np.testing.assert_allclose(y, start + t ** (n + 1.0) / (n + 1), rtol=30 * (tol or 5e-16))


@pytest.mark.parametrize("n", [2, 3, 7, 11, 25])
def test_series_with_gaps(simd_target, n):
    y = final(lambda t, y: -n * t ** (n - 1) * y, [1], 1.1)
    assert y[0] == pytest.approx(np.exp(-(1.1**n)), rel=3e-14, abs=0)


def test_force_that_vanishes_at_both_ends(simd_target):
    y = final(lambda t, y: (4 * t * (1 - t)) ** 30, [1], 1)
    assert y[0] == pytest.approx(1 + np.prod([2 * k / (2 * k + 1) for k in range(1, 31)]), 1e-14)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("width", [1, 0.3, 0.2])
@pytest.mark.parametrize("tol", [None, 1e-8])
def test_pulse_is_not_stepped_over(simd_target, width, start, tol):
    y = final(lambda t, y: np.exp(-(((t - 5) / width) ** 2)), [start], 1000, tol=tol)
    assert y[0] - start == pytest.approx(width * np.sqrt(np.pi), rel=tol or 1e-12)


@pytest.mark.parametrize("steepness", [1, 10])
def test_burn_blended_with_tanh(simd_target, steepness):
    def burn(t, y):
        return (np.tanh(steepness * (t - 30)) - np.tanh(steepness * (t - 32))) / 2

    assert final(burn, [1], 100)[0] == pytest.approx(3, rel=1e-13)


def test_saturated_tanh_does_not_shorten_the_steps(simd_target):
    model = ap.ODE(lambda t, y: (1 + np.tanh(1000 * (t - 30))) / 2, 1)
    sol = ap.integrate(model, [1], 100, max_steps=1000)
    assert sol.final_state[0] == pytest.approx(71, rel=1e-14)


@pytest.mark.parametrize(
    ("f", "start", "end"),
    [
        (lambda t, y: y**2, 1, 1),
        (lambda t, y: 1 + y**2, 0, np.pi / 2),
        (lambda t, y: np.exp(y), 0, 1),
        (lambda t, y: -0.5 / y, 1, 1),
        (lambda t, y: 1 / (1 - t), 0, 1),
        (lambda t, y: np.sqrt(1 - t), 0, 1),
    ],
)
def test_blow_up_is_singular(simd_target, f, start, end):
    with one_warning("SINGULAR"):
        sol = ap.integrate(ap.ODE(f, 1), [start], 3, max_steps=20_000)
    assert sol.final_time == pytest.approx(end, rel=1e-12)
    assert np.isfinite(sol.final_state).all()


def test_overflow_is_singular_and_underflow_is_not(simd_target):
    with one_warning("SINGULAR"):
        assert 1e290 < final(lambda t, y: y, [1], 1000)[0] < np.inf
    assert final(lambda t, y: -y, [1], 600)[0] == pytest.approx(np.exp(-600), rel=1e-13, abs=0)
    assert abs(final(lambda t, y: -y, [1], 2000)[0]) < 1e-300


@pytest.mark.parametrize("tol", [None, 1e-10, 1e-6])
@pytest.mark.parametrize(("length", "time"), [(1.495978707e11, 5.0226e6), (1e-12, 1e-15), (1, 1e9)])
def test_tolerance_means_the_same_in_any_units(simd_target, length, time, tol):
    start = ap.Orbit.from_elements(1, e=0.6, a=1, inc=0.5, mean_anomaly=1).state
    units = np.repeat([length, length / time], 3)
    plain = ap.integrate(KEPLER, start, 30, args=(1,), tol=tol)
    scaled = ap.integrate(KEPLER, start * units, 30 * time, args=(length**3 / time**2,), tol=tol)
    assert scaled.steps == pytest.approx(plain.steps, rel=0.05)
    for state in plain.final_state, scaled.final_state / units:
        np.testing.assert_allclose(state, ap.propagate(start, 30, 1), 0, 300 * (tol or 1e-15))


def test_small_component_is_as_accurate_as_a_large_one(simd_target):
    y = final(lambda t, y: [-0.01 * y[0], 10 * y[2], -10 * y[1]], [1e20, 1e-20, 0], 5)
    np.testing.assert_allclose(y[1:], [1e-20 * np.cos(50), -1e-20 * np.sin(50)], rtol=2e-14)
