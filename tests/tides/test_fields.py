"""The tidal field, the equilibrium tide, the Hill radius and the Roche limits."""

import functools
import json

import numpy as np
import pytest
from mpmath import mp

import apsides as ap
from apsides.constants import AU, GM_EARTH, GM_MOON, GM_SUN
from tests.reference import tides
from tests.support import EPS, assert_same_bits, directions, one_warning, relative_error

COUNT = 37
RNG = np.random.default_rng(5)
R = directions(RNG, COUNT) * 10 ** RNG.uniform(-6, 12, (COUNT, 1))
DISTANCE = np.linalg.norm(R, axis=-1)
GM, OTHER_GM = 10 ** RNG.uniform(-8, 20, (2, COUNT))
OFFSET = directions(RNG, COUNT) * (DISTANCE * np.geomspace(1e-24, 1e3, COUNT))[:, None]
FRACTION = RNG.uniform(0.001, 0.99, COUNT)
ARGUMENTS = {
    "tidal_tensor": (R, GM),
    "tidal_acceleration": (OFFSET, R, GM),
    "equilibrium_tide": (GM, DISTANCE, OTHER_GM, DISTANCE * FRACTION, RNG.uniform(1.3, 1.9, COUNT)),
    "hill_radius": (GM, OTHER_GM, DISTANCE, FRACTION),
    "roche_limit": (DISTANCE, GM, OTHER_GM),
}


@functools.cache
def exact(name, **options):
    rows = zip(*(column.tolist() for column in ARGUMENTS[name]), strict=True)
    return [getattr(tides, name)(*row, **options) for row in rows]


def tide_range(gm, distance):
    """On the Earth, in metres."""
    return 1000 * np.ptp(ap.equilibrium_tide(gm, distance, GM_EARTH, 6371, [0, np.pi / 2]))


@pytest.mark.parametrize(
    "name", ["tidal_tensor", "tidal_acceleration", "equilibrium_tide", "hill_radius"]
)
def test_kernel_matches_mpmath(simd_target, name):
    assert max(map(relative_error, getattr(ap, name)(*ARGUMENTS[name]), exact(name))) < 6 * EPS


def test_corotating_tensor_matches_mpmath(simd_target):
    tensors = ap.tidal_tensor(R, GM, corotating=True)
    assert max(map(relative_error, tensors, exact("tidal_tensor", corotating=True))) < 6 * EPS


@pytest.mark.parametrize("ratio", [1e-6, 0.499, 0.501, 1.0, 1.999, 2.001, 1e9])
def test_acceleration_is_accurate_at_any_new_distance(simd_target, ratio):
    r = [3.0, -4.0, 12.0]
    offsets = 13 * ratio * directions(np.random.default_rng(1), 5) - r
    expected = [tides.tidal_acceleration(offset, r, 2) for offset in offsets.tolist()]
    assert max(map(relative_error, ap.tidal_acceleration(offsets, r, 2), expected)) < 12 * EPS


@pytest.mark.parametrize(("corotating", "expected"), [(False, [2, -1, -1]), (True, [3, 0, -1])])
def test_axes_are_radial_along_the_orbit_and_normal(corotating, expected):
    axes = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    tensor = ap.tidal_tensor(2 * axes[0], 8, corotating=corotating)
    np.testing.assert_allclose(axes @ tensor @ axes.T, np.diag(expected), rtol=0, atol=6 * EPS)


def test_tensor_is_the_limit_of_the_acceleration():
    linear = np.einsum("nij,nj->ni", ap.tidal_tensor(R, GM), OFFSET)[:9]
    assert max(map(relative_error, ap.tidal_acceleration(OFFSET, R, GM)[:9], linear)) < 12 * EPS
    assert not ap.tidal_acceleration([0, 0, 0], R, GM).any()


def test_tides_on_earth():
    assert round(tide_range(GM_MOON, 384_400), 3) == 0.535
    assert round(tide_range(GM_SUN, AU), 3) == 0.246


def test_ratio_of_solar_to_lunar_tide_is_the_published_one(data):
    entry = json.loads((data / "published.json").read_text("utf-8"))["tide_sun_to_moon_ratio"]
    # The textbook's masses and distances differ from today's in the fourth digit.
    ratio = tide_range(GM_SUN, AU) / tide_range(GM_MOON, 384_400)
    assert ratio == pytest.approx(entry["ratio"], rel=3e-3)


def test_equilibrium_tide_has_zero_mean():
    with mp.workdps(30):
        nodes = mp.gauss_quadrature(6, "legendre")
    cosines, weights = (np.array(list(x), float) for x in nodes)
    assert abs(ap.equilibrium_tide(8, 2, 1, 1, np.arccos(cosines)) @ weights) < 4 * EPS


def test_hill_radius_is_the_frames():
    frame = ap.PlanetFrame(1.0, 1e-3, 5.2)
    assert ap.hill_radius(1e-3, 1, 5.2) == pytest.approx(frame.hill_radius, rel=2 * EPS, abs=0)


def test_rigid_limit_is_where_the_tide_lifts_a_pebble(simd_target):
    distance = ap.roche_limit(*ARGUMENTS["roche_limit"])
    planet, moon = GM * DISTANCE**3, OTHER_GM  # gm goes as density times radius cubed
    stretch = ap.tidal_tensor(distance[:, None] * [1, 0, 0], planet)[:, 0, 0]
    np.testing.assert_allclose(stretch, moon, rtol=12 * EPS)


def test_fluid_limit_is_the_end_of_roches_ellipsoids():
    factor = tides.fluid_roche_factor()
    assert round(float(factor), 7) == 2.4551756
    assert relative_error(ap.roche_limit(3, 16, 2, fluid=True), 6 * factor) < 2 * EPS


@pytest.mark.parametrize("name", ARGUMENTS)
def test_rows_broadcast_and_keep_their_bits(simd_target, name):
    function, (*others, last) = getattr(ap, name), ARGUMENTS[name]
    whole = function(*others, last)
    assert_same_bits(function(*(column[11] for column in ARGUMENTS[name])), whole[11])
    assert_same_bits(function(*others, np.stack([last, last]))[1], whole)
    assert len(function(*(column[:0] for column in ARGUMENTS[name]))) == 0


@pytest.mark.parametrize(
    ("name", "place", "bad", "cause"),
    [
        ("tidal_tensor", 0, 0, "at the mass"),
        ("tidal_tensor", 1, np.inf, "infinite"),
        ("tidal_acceleration", 0, -R[1], "at the mass"),
        ("tidal_acceleration", 1, 0, "at the mass"),
        ("equilibrium_tide", 1, 1e-30, "inside the body"),
        ("equilibrium_tide", 2, 0, "not positive"),
        ("equilibrium_tide", 3, -1, "not positive"),
        ("hill_radius", 0, -1, "not positive"),
        ("hill_radius", 3, 1, r"e must be in \[0, 1\)"),
        ("roche_limit", 2, 0, "not positive"),
    ],
)
def test_bad_row_becomes_nan_with_one_warning(simd_target, name, place, bad, cause):
    arguments = [column[:4].copy() for column in ARGUMENTS[name]]
    good = getattr(ap, name)(*arguments)
    arguments[place][1], arguments[place][2] = bad, np.nan
    with one_warning(f"{name}: .*{cause}.*1 of 4 rows, first at index 1"):
        result = getattr(ap, name)(*arguments)
    assert np.isnan(result[1:3]).all()
    assert_same_bits(result[::3], good[::3])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ap.tidal_tensor([1, 0], 1), ValueError, "r must.*3"),
        (lambda: ap.tidal_tensor(R, 1, corotating="no"), TypeError, "corotating.*'no'"),
        (lambda: ap.tidal_acceleration(R[:2], R[:3], 1), ValueError, r"offset.*\(2,\).*\(3,\)"),
        (lambda: ap.hill_radius("earth", 1, 1), TypeError, "gm_planet"),
        (lambda: ap.roche_limit(1, 1, 1, fluid="yes"), TypeError, "fluid.*'yes'"),
    ],
)
def test_wrong_call_is_explained(call, error, message):
    with pytest.raises(error, match=message):
        call()
