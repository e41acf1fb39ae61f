"""Formulas that overflow on the way, or lose their digits at very small or very large r."""

import tracemalloc

import numpy as np
import pytest
from mpmath import mp
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import central
from tests.support import one_warning

JAFFE = ap.CentralForce(lambda r: np.log(r / (1 + r)))
NFW = ap.CentralForce(lambda r: -np.log(1 + r) / r)
NOISY_NFW = ap.CentralForce(lambda r: np.log(1 / (1 + r)) / r)


def test_lennard_jones_in_si_units():
    a, b = 1e5 * 3.4e-10**12, 1e5 * 3.4e-10**6
    model = ap.CentralForce(lambda r: a / r**12 - b / r**6)
    assert_allclose(model.circular_radius(0), 2 ** (1 / 6) * 3.4e-10, rtol=1e-14)


def test_jaffe_has_one_well():
    energy, h = np.log(0.5) + 0.69**2 / 2, 0.69
    period = central.bound_orbit(lambda r: mp.log(r / (1 + r)), energy, h, (0.9, 1.0))[3]
    assert_allclose(JAFFE.circular_radius(0.5**0.5), 1, rtol=1e-14)
    for near in (None, 1):
        assert_allclose(JAFFE.radial_period(energy, h, near=near), float(period), rtol=1e-11)


@pytest.mark.parametrize(("radius", "width"), [(6, 0.6), (6, 0.2)])
@pytest.mark.parametrize("constant", [0, 1e4])
def test_woods_saxon_deflects(radius, width, constant):
    def potential(r, lib):
        return -50 / (1 + lib.exp((r - radius) / width))

    def excess(s):
        r = closest * mp.cosh(s)
        radial = mp.sqrt(1 - potential(r, mp) / 50 - (3 / r) ** 2)
        return 6 * mp.tanh(s) / r / radial

    with mp.workdps(30):
        closest = mp.findroot(lambda r: 1 - potential(r, mp) / 50 - (3 / r) ** 2, 2)
        points = [*np.linspace(0, 3, 13), 6, 15, 40]
        exact = float(mp.quad(excess, points, method="gauss-legendre") - mp.pi)
    model = ap.CentralForce(lambda r: potential(r, np) + constant)
    assert_allclose(model.deflection_angle(3, 10), exact, rtol=1e-11)


@pytest.mark.parametrize("model", [NFW, NOISY_NFW, JAFFE])
def test_orbits_through_the_noise_keep_their_fates(model):
    states = [
        [1, 0, 0, 0, 0, 0],
        [1, 0, 0, 0, 1e-20, 0],
        [1, 0, 0, -3, 0, 0],
        [1e20, 0, 0, 1, 1, 0],
    ]
    assert model.fate(states).tolist() == ["bound", "bound", "escapes", "escapes"]
    assert model.turning_points(0, 1)[1] == np.inf
    assert_allclose(model.turning_points(model.potential(1), 0), [0, 1], rtol=1e-14)


def test_the_potential_is_continued_through_its_noise():
    assert_allclose(NOISY_NFW.potential(1e-20), -1, rtol=1e-10)
    assert_allclose(NOISY_NFW.turning_points(-0.5, 1e-20)[0], 1e-20, rtol=1e-10)
    assert_allclose(JAFFE.potential(1e20), -1e-20, rtol=1e-7)
    assert_allclose(JAFFE.circular_radius(1e10), 1e20, rtol=1e-7)


def test_log_of_one_plus_x_and_exp_less_one_keep_their_digits():
    r = np.geomspace(1e-30, 1, 31)
    assert_allclose(NFW.potential(r), -np.log1p(r) / r, rtol=1e-15)
    hulthen = ap.CentralForce(lambda r: 1 / (1 - np.exp(r)))
    assert_allclose(hulthen.potential(r), -1 / np.expm1(r), rtol=1e-15)


def test_a_weak_deflection_comes_from_the_force_where_the_potential_is_noise():
    morse = ap.CentralForce(lambda r: (1 - np.exp(6 - 6 * r)) ** 2 - 1)
    exact = central.deflection(lambda r: mp.exp(12 - 12 * r) - 2 * mp.exp(6 - 6 * r), 7, 1)
    assert_allclose(morse.deflection_angle(7, 1), float(exact), rtol=1e-9)


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        (NOISY_NFW.epicyclic_frequency, (1e-9,)),
        (NOISY_NFW.circular_radius, (1e-14,)),
        (NOISY_NFW.radial_period, (-1 + 1e-9, 1e-14)),
        (ap.CentralForce(lambda r: np.tanh(r) - 1).deflection_angle, (30, 1)),
    ],
)
def test_a_row_that_depends_on_noise_says_so(method, arguments):
    with one_warning("rounding noise"):
        assert np.isnan(method(*arguments))


def test_endless_ripples_do_not_trap_a_fast_body():
    assert ap.CentralForce(lambda r: np.cos(r) / r).fate([10, 0, 0, 3, 0.1, 0]) == "escapes"


@pytest.mark.parametrize(
    ("potential", "energy", "rows"),
    [
        (lambda r: -np.log(1 + r) / r, -0.5, 1000),
        (lambda r: 1e4 - 1 / r, 1e4 - 0.5, 1000),
        (lambda r: (np.cos(r) - 9) / r, -4, 200),
    ],
)
def test_memory_is_bounded(potential, energy, rows):
    tracemalloc.start()
    try:
        periods = ap.CentralForce(potential).radial_period(np.full(rows, energy), 0.3, near=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.isfinite(periods).all()
    assert peak < 50e6


@pytest.mark.parametrize("a", [1e-15, 6e22, 1e24])
def test_a_steep_term_keeps_its_force_at_any_scale(a):
    model = ap.CentralForce(lambda r: 4 * a**12 * r**-12 - 4 * a**6 * r**-6)
    assert_allclose(model.rhs(0, [a, 0, 0, 0, 0, 0])[3], 24 / a, rtol=1e-14)
