"""The Lagrange points and the linear motion about them, for every mass ratio."""

import functools
import json
import pickle

import numpy as np
import pytest
from mpmath import mp

import apsides as ap
from tests.reference import rotating
from tests.support import EARTH_MOON, EPS, relative_error

ROUTH = (1 - np.sqrt(23 / 27)) / 2
ratios = pytest.mark.parametrize(
    "mu", [1e-20, 1e-17, 1e-13, 1e-9, 3e-6, 1e-3, 0.01215, 0.03, 0.05, 0.2, 0.4999, 0.5]
)


@functools.cache
def exact_points(kind, *parameters):
    return getattr(rotating, kind)(*parameters).lagrange_points()


@functools.cache
def exact_eigenvalues(mu):
    """Of the linearised equations at each point, from the Hessian there."""
    spectra = []
    for point in exact_points("CR3BP", mu):
        with mp.workdps(70):
            (xx, xy, _), (_, yy, _), (_, _, zz) = rotating.CR3BP(mu).hessian(point)
            middle = (4 + xx + yy) / 2
            spread = mp.sqrt(middle**2 - (xx * yy - xy**2))
            squares = spread - middle, -spread - middle, -zz
            spectra.append([complex(sign * mp.sqrt(s)) for s in squares for sign in (1, -1)])
    return np.array(spectra)


@ratios
def test_points_match_mpmath(simd_target, mu):
    error = ap.CR3BP(mu).lagrange_points() - np.array(exact_points("CR3BP", mu))
    assert np.abs(error).max() < 1.5 * EPS


@ratios
def test_points_keep_their_relative_accuracy_about_a_planet(simd_target, mu):
    points = ap.PlanetFrame(1 - mu, mu, 5.2).lagrange_points()
    exact = np.array(exact_points("PlanetFrame", 1 - mu, mu, 5.2))
    assert max(map(relative_error, points[:3], exact[:3])) < 3 * EPS
    assert max(map(relative_error, points[3:], exact[3:])) < EPS


@ratios
def test_eigenvalues_and_frequencies_match_mpmath(simd_target, mu):
    stability, exact = ap.CR3BP(mu).lagrange_stability(), exact_eigenvalues(mu)
    np.testing.assert_allclose(stability.eigenvalues, exact, rtol=8 * EPS)
    np.testing.assert_allclose(stability.frequencies, np.abs(exact[:, ::2].imag), rtol=8 * EPS)
    assert stability.stable.tolist() == [False] * 3 + [mu < ROUTH] * 2


def test_stability_ends_at_rouths_ratio():
    assert round(ROUTH, 7) == 0.0385209
    below, above = (ap.CR3BP(ROUTH + d).lagrange_stability() for d in (-1e-15, 1e-15))
    assert below.stable[3:].all()
    assert not above.stable.any()


@pytest.mark.parametrize("masses", [(9.0, 1.0), (1.0, 9.0)], ids=str)
def test_rates_are_in_the_models_unit_of_time(masses):
    frame = ap.PlanetFrame(*masses, a=3.0)
    expected = frame.omega * exact_eigenvalues(0.1)
    np.testing.assert_allclose(frame.lagrange_stability().eigenvalues, expected, rtol=8 * EPS)


def test_a_nudge_from_l1_grows_at_the_saddles_rate():
    start = np.append(EARTH_MOON.lagrange_points()[0], np.zeros(3))
    growth = np.abs(np.linalg.eigvals(ap.integrate(EARTH_MOON, start, 1, stm=True).stm)).max()
    rate = EARTH_MOON.lagrange_stability().eigenvalues[0, 0]
    assert np.log(growth) == pytest.approx(rate, rel=1e-13)


# The catalog's Sun-Earth L1 and L2 lie 1.3e-12 from mpmath's roots for the mu printed with them.
@pytest.mark.parametrize(
    ("system", "tolerance"),
    [("earth_moon", 2e-14), ("saturn_titan", 2e-14), ("sun_earth", 1.4e-12)],
)
def test_points_match_the_catalog(data, system, tolerance):
    entry = json.loads((data / "published.json").read_text("utf-8"))[f"lagrange_{system}"]
    published = [entry[f"L{n}"] for n in range(1, 6)]
    points = ap.CR3BP(entry["mu"]).lagrange_points()
    np.testing.assert_allclose(points, published, rtol=0, atol=tolerance)
    assert np.abs(points - np.array(exact_points("CR3BP", entry["mu"]))).max() < 1.5 * EPS


def test_stability_is_an_immutable_array():
    stability = pickle.loads(pickle.dumps(EARTH_MOON.lagrange_stability()))
    assert stability.shape == (5,)
    assert stability[3:].eigenvalues.shape == (2, 6)
    np.testing.assert_array_equal(stability[1].frequencies, stability.frequencies[1])
    assert repr(stability[3]) == "<LinearStability: stable=True>"
    with pytest.raises(ValueError, match="read-only"):
        stability.stable[0] = True
