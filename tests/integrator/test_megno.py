"""MEGNO tells regular motion from chaos."""

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, ORBIT, one_warning

GROWTH = ap.ODE(lambda t, y, rate: rate * y, 1)


@pytest.mark.parametrize("t", [2000, -2000])
def test_regular_orbits_give_two(t):
    values = ap.megno(ap.CR3BP(0.001), [[0.5, 0, 0, 0, 0.91, 0], ORBIT], t)
    np.testing.assert_allclose(values, 2, atol=0.05)


def test_harmonic_oscillation_gives_zero(simd_target):
    value = ap.megno(ap.ODE(lambda t, y: [y[1], -y[0]], 2), [1, 0], 100, max_steps=5000)
    assert isinstance(value, float)
    assert abs(value) < 1e-14


def test_exponential_growth_gives_half_the_exponent_times_t(simd_target):
    rate, t = np.array([0.5, 3, -1]), np.array([[10], [1e4], [-10]])
    values = ap.megno(GROWTH, [0], t, args=(rate,), max_steps=5000)
    np.testing.assert_allclose(values, rate * t / 2, rtol=1e-8)


def test_long_chaotic_run_does_not_overflow():
    def lorenz(t, s):
        x, y, z = s
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    # A deviation grows by e**1800. The largest Lyapunov exponent is 0.906.
    values = ap.megno(ap.ODE(lorenz, 3), [[1, 1, 20], [-3, 2, 25]], 2000, max_steps=500_000)
    np.testing.assert_allclose(values / 1000, 0.906, rtol=0.03)


def test_separates_the_orbits_of_henon_and_heiles():
    model = ap.ODE(lambda t, s: [*s[2:], -s[0] * (1 + 2 * s[1]), s[1] ** 2 - s[0] ** 2 - s[1]], 4)
    y = np.array([0.1, -0.25])
    start = np.transpose([0 * y, y, np.sqrt(1 / 4 - y**2 + 2 / 3 * y**3), 0 * y])
    regular, chaotic = ap.megno(model, start, 5000)
    assert regular == pytest.approx(2, abs=0.2)
    assert chaotic > 15


def test_failed_rows_are_nan():
    with one_warning("INVALID"):
        values = ap.megno(EARTH_MOON, [ORBIT, [np.nan] * 6], 1)
    assert np.isnan(values).tolist() == [False, True]
    with one_warning("t is zero"):
        assert np.isnan(ap.megno(EARTH_MOON, ORBIT, [1, 0])).tolist() == [False, True]
    with one_warning("MAX_STEPS"):
        assert np.isnan(ap.megno(EARTH_MOON, ORBIT, 100, max_steps=3))
    assert ap.megno(EARTH_MOON, np.empty((0, 6)), 1).shape == (0,)


@pytest.mark.parametrize("unit", [1e-6, 1000, 86400, 1e15])
def test_the_units_make_no_difference(unit):
    pendulum = ap.ODE(lambda t, y: [y[1], -np.sin(y[0]) / unit**2], 2)
    assert ap.megno(pendulum, [2, 0], 2000 * unit) == pytest.approx(2, abs=0.15)
    start = np.array([1, 0, 0, 0, 1.1 / unit, 0]) * 1e11
    assert ap.megno(ap.PointMass(1e33 / unit**2), start, 2000 * unit) == pytest.approx(2, abs=0.15)
