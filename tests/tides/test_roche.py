"""The Roche lobe's surface and volume radius."""

import functools
import json

import numpy as np
import pytest

import apsides as ap
from tests.reference import tides
from tests.support import EPS, assert_same_bits, one_warning, relative_error

lobe = functools.cache(tides.RocheLobe)


@functools.cache
def exact_radius(q):
    return lobe(q).volume_radius()


@pytest.mark.parametrize("q", [1e-3, 0.1, 1.0, 10.0])
def test_radius_matches_mpmath(simd_target, q):
    assert relative_error(ap.roche_lobe_radius(q), exact_radius(q)) < 5e-14


def test_lobe_matches_the_published_table(data):
    table = json.loads((data / "published.json").read_text("utf-8"))["roche_lobe_volume_radius"]
    inverse_q, l1, _, radius = np.transpose(table["rows"])
    np.testing.assert_allclose(ap.roche_lobe_radius(1 / inverse_q), radius, rtol=0, atol=2e-6)
    np.testing.assert_allclose(ap.roche_lobe_surface(1 / inverse_q, 3)[:, 0, 0, 0], l1, atol=2e-7)


def test_eggletons_fit_is_good_to_a_percent_and_no_better():
    q = np.geomspace(1e-6, 1e6, 49)
    fit = 0.49 * q ** (2 / 3) / (0.6 * q ** (2 / 3) + np.log1p(q ** (1 / 3)))
    assert 0.005 < np.abs(fit / ap.roche_lobe_radius(q) - 1).max() < 0.01


def test_radius_rises_with_q_between_its_limits(simd_target):
    assert (np.diff(ap.roche_lobe_radius(np.geomspace(1e-15, 1e15, 61))) > 0).all()
    tiny = np.array([1e-45, 1e-90, 1e-200])
    scaled = ap.roche_lobe_radius(tiny) / np.cbrt(tiny)
    np.testing.assert_allclose(scaled, scaled[0], rtol=1e-13)
    # A lone spinning body's lobe has the volume radius 0.8149 of its equator's.
    np.testing.assert_allclose(ap.roche_lobe_radius([1e20, 1e60, 1e300]), 0.8149, atol=5e-5)


@pytest.mark.parametrize("q", [1e-15, 1e-3, 1.0, 10.0, 1e6])
def test_surface_is_the_equipotential_through_l1(simd_target, q):
    surface = ap.roche_lobe_surface(q, samples=6)
    assert surface.shape == (6, 6, 3)
    assert relative_error(surface[0, 0], [lobe(q).l1, 0, 0]) < 3 * EPS
    assert max(abs(lobe(q).miss(point)) for point in surface.reshape(-1, 3).tolist()) < 8 * EPS
    assert np.linalg.norm(surface, axis=-1).max() <= surface[0, 0, 0]


def test_surface_is_closed_and_flattened_along_the_pole():
    surface = ap.roche_lobe_surface(0.5)
    np.testing.assert_allclose(surface[:, 0], surface[:, -1], atol=EPS)
    np.testing.assert_allclose(surface[-1], [surface[-1, 0]] * 65, atol=EPS)
    assert (surface[1:-1, 0, 1] > 0).all()
    along, across, up = np.ptp(surface, axis=(0, 1))
    assert along > across > up


def test_arrays_give_the_bits_of_single_calls():
    q = np.geomspace(0.01, 100, 1030).reshape(2, -1)
    assert_same_bits(ap.roche_lobe_radius(q)[1, -2], ap.roche_lobe_radius(q[1, -2]))
    assert_same_bits(ap.roche_lobe_surface(q, 4)[1, 7], ap.roche_lobe_surface(q[1, 7], 4))
    assert isinstance(ap.roche_lobe_radius(1), float)
    assert ap.roche_lobe_radius(np.empty((0, 2))).shape == (0, 2)


@pytest.mark.parametrize("function", [ap.roche_lobe_radius, ap.roche_lobe_surface])
def test_bad_rows_become_nan_with_one_warning(simd_target, function):
    with one_warning(r"q must be positive \(2 of 5 rows, first at index 1\)"):
        result = function([2, 0, -1, np.nan, np.inf])
    assert_same_bits(result[0], function(2))
    assert np.isnan(result[1:]).all()


def test_wrong_call_is_explained():
    with pytest.raises(TypeError, match="q must"):
        ap.roche_lobe_radius("1")
    with pytest.raises(ValueError, match=r"samples.*3.*2"):
        ap.roche_lobe_surface(1, samples=2)
