"""Families of periodic orbits, and the search along them."""

import csv
import json
import pickle

import numpy as np
import pytest

import apsides as ap
from apsides.constants import DAY
from tests.periodic.support import family
from tests.support import EARTH_MOON, assert_same_bits

PHOBOS, TWINS, HILL = ap.CR3BP.named("mars-phobos"), ap.CR3BP(0.5), ap.Hill(3, 1)
CATALOG = {
    "halo_north": ("halo", 1),
    "halo_south": ("halo", 2, "south"),
    "lyapunov": ("lyapunov", 1),
    "vertical": ("vertical", 1),
    "dro": ("dro",),
}


def southern_halos():
    return family(EARTH_MOON, "halo", 2, "south")


def gap(orbits):
    """How far each orbit is from closing, as a share of what its matrix makes of a unit error."""
    end = ap.integrate(orbits.model, orbits.state, orbits.period).final_state
    scale = np.abs(orbits.monodromy).max(axis=(-2, -1)) * np.abs(orbits.state).max(axis=-1)
    return np.abs(end - orbits.state).max(axis=-1) / scale


@pytest.mark.parametrize("name", CATALOG)
def test_every_row_of_the_catalog_is_found_by_its_period(data, name):
    with (data / "periodic" / "earth_moon_families.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == name]
    assert len(rows) == 25
    orbits, missed = family(EARTH_MOON, *CATALOG[name]), []
    for row in rows:
        period, jacobi, stability = (float(row[key]) for key in ("period", "jacobi", "stability"))
        found = orbits.where(period=period)
        matches = (abs(found.jacobi - jacobi) < 1e-8) & (
            abs(found.stability / stability - 1) < 1e-4
        )
        if matches.sum() != 1:
            missed.append((period, found.jacobi - jacobi, found.stability / stability - 1))
    assert missed == []


def test_gateways_orbit(data):
    entry = json.loads((data / "published.json").read_text("utf-8"))["gateway_nrho_9_2"]
    days = entry["mean_period_days"]
    (orbit,) = southern_halos().where(period=days * DAY / EARTH_MOON.time_unit)
    assert orbit.state[2] < 0
    # The published distances go with the Moon's mean distance and month, not the catalog's units.
    (orbit,) = southern_halos().where(period=2 * np.pi * days / 27.321661)
    r = 384_400 * (orbit.trajectory(3)[:2, :3] - [1 - EARTH_MOON.mu, 0, 0])
    apolune, perilune = np.linalg.norm(r, axis=-1)
    assert entry["perilune_radius_km"]["min"] < perilune < entry["perilune_radius_km"]["max"]
    assert apolune == pytest.approx(entry["apolune_radius_km_approx"], rel=0.002)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((EARTH_MOON, "dro"), "collision with the larger"),
        ((EARTH_MOON, "halo", 1), "planar orbit"),
        ((EARTH_MOON, "halo", 2, "south"), "collision with the smaller"),
        ((EARTH_MOON, "halo", 3), "collision with the larger"),
        ((EARTH_MOON, "lyapunov", 2), "collision with the smaller"),
        ((EARTH_MOON, "lyapunov", 3), "collision with the larger"),
        ((EARTH_MOON, "vertical", 3), "planar orbit"),
        ((PHOBOS, "halo", 1), "collision with the smaller"),
        ((PHOBOS, "lyapunov", 3), "collision with the larger"),
        ((TWINS, "halo", 1), "planar orbit"),
        ((TWINS, "vertical", 1), "period passes ten"),
        ((HILL, "vertical", 1), "200 Hill radii"),
    ],
    ids=str,
)
def test_family_is_unbroken_and_closes_and_says_why_it_stops(arguments, reason):
    orbits = family(*arguments)
    assert reason in orbits.stop_reason
    assert len(orbits) > 20
    assert gap(orbits).max() < 1e-11
    assert np.abs(np.diff(np.log(orbits.period))).max() < 0.1
    assert (orbits.stability >= 1).all()


@pytest.mark.parametrize(
    ("model", "kind", "point"),
    [
        (EARTH_MOON, "lyapunov", 2),
        (PHOBOS, "lyapunov", 3),
        (TWINS, "vertical", 1),
        (HILL, "vertical", 1),
    ],
    ids=str,
)
def test_smallest_member_is_the_linear_mode(model, kind, point):
    first, linear = family(model, kind, point)[0], model.lagrange_stability()[point - 1]
    frequency = linear.frequencies[1 if kind == "lyapunov" else 2]
    assert first.period == pytest.approx(2 * np.pi / frequency, rel=1e-8)
    growth = np.cosh(linear.eigenvalues[0].real * first.period)
    assert first.stability == pytest.approx(growth, rel=1e-6)


def test_south_is_the_mirror_image_of_north():
    north, south = family(EARTH_MOON, "halo", "L2"), southern_halos()
    np.testing.assert_array_equal(north.state * [1, 1, -1, 1, 1, -1], south.state)
    z = north.trajectory(21)[..., 2]
    assert (z.max(axis=-1) > -z.min(axis=-1)).all()


def test_distant_retrograde_orbits_circle_the_smaller_body_backwards():
    path = family(EARTH_MOON, "dro")[::20].trajectory(400)
    angle = np.unwrap(np.arctan2(path[..., 1], path[..., 0] - (1 - EARTH_MOON.mu)))
    np.testing.assert_allclose(angle[:, -1] - angle[:, 0], -2 * np.pi, rtol=1e-7)
    assert not path[..., 2].any()


def test_a_planet_frame_has_the_same_family_in_its_own_units():
    frame = EARTH_MOON.planet_frame()
    (orbit,) = family(frame, "halo", 2, "south").where(period=2 / frame.omega)
    (expected,) = southern_halos().where(period=2)
    np.testing.assert_allclose(frame.to_cr3bp(orbit.state), expected.state, rtol=0, atol=1e-12)
    assert orbit.stability == pytest.approx(expected.stability, rel=1e-9)


def test_both_sides_of_a_fold_are_found():
    halos = southern_halos()
    found = halos.where(jacobi=3.05)
    np.testing.assert_allclose(found.jacobi, [3.05, 3.05], rtol=1e-14)
    assert found.period[0] > found.period[1] + 1
    assert gap(found).max() < 1e-13


def test_a_fold_between_two_members_is_found():
    halos = southern_halos()
    tip = int(halos.jacobi.argmin())
    around = slice(tip - 1, tip + 2)
    parabola = np.polynomial.Polynomial.fit(halos.period[around], halos.jacobi[around], 2)
    least = halos.where(period=parabola.deriv().roots()[0]).jacobi[0]
    target = (least + halos.jacobi[tip]) / 2
    assert target < halos.jacobi.min()
    found = halos.where(jacobi=target)
    np.testing.assert_allclose(found.jacobi, [target] * 2, rtol=1e-14)
    assert found.period[0] > found.period[1]
    assert halos.where(jacobi=least - 1e-6).shape == (0,)


def test_a_members_own_value_finds_it():
    halos = southern_halos()
    for index in 0, 40, -1:
        (found,) = halos.where(period=halos.period[index])
        np.testing.assert_allclose(found.state, halos.state[index], rtol=0, atol=1e-9)


def test_the_value_of_the_member_nearest_a_fold_is_met_twice():
    halos = southern_halos()
    assert halos.where(jacobi=halos.jacobi.min()).shape == (2,)


@pytest.mark.parametrize("name", ["period", "jacobi"])
@pytest.mark.parametrize(
    "arguments",
    [
        (ap.CR3BP(3e-6), "lyapunov", 2),
        (PHOBOS, "lyapunov", 3),
        (EARTH_MOON, "halo", 3),
        (HILL, "vertical", 1),
    ],
    ids=str,
)
def test_rounding_among_the_smallest_members_makes_no_twins(arguments, name):
    orbits = family(*arguments)[:20]
    values = getattr(orbits, name)
    for target in (*np.linspace(values[0], values[1], 4), np.nextafter(values[2], 9), values[3]):
        (found,) = orbits.where(**{name: target})
        assert getattr(found, name) == pytest.approx(target, rel=2e-15)
        assert gap(found) < 1e-13


def test_a_fold_at_the_end_of_a_run_of_members_is_found():
    halos = southern_halos()
    tip = int(halos.jacobi.argmin())
    target = halos.jacobi[tip] - 1e-10
    expected = halos.where(jacobi=target).period
    found = [run.where(jacobi=target).period for run in (halos[: tip + 1], halos[tip:])]
    assert expected.shape == (2,)
    np.testing.assert_allclose(np.concatenate(found), expected, rtol=1e-9)


@pytest.mark.parametrize(
    "index", [slice(5, None), slice(None, None, -1), slice(None, None, 4)], ids=str
)
def test_a_part_of_a_family_is_searched_too(index):
    found, expected = southern_halos()[index].where(period=2), southern_halos().where(period=2)
    assert found.shape == expected.shape
    np.testing.assert_allclose(found.jacobi, expected.jacobi, rtol=1e-12)


def test_no_match_is_an_empty_array():
    none = southern_halos().where(period=50)
    assert not none
    assert (none.state.shape, none.monodromy.shape) == ((0, 6), (0, 6, 6))
    assert none.where(jacobi=3).shape == (0,)


def test_family_is_an_immutable_array_that_pickles():
    halos = southern_halos()
    copy = pickle.loads(pickle.dumps(halos))
    assert (copy.model, copy.stop_reason) == (EARTH_MOON, halos.stop_reason)
    assert_same_bits(copy.where(period=2).state, halos.where(period=2).state)
    assert isinstance(halos[3].period, float)
    assert halos[:6, None].monodromy.shape == (6, 1, 6, 6)
    assert_same_bits(halos[halos.period > 3].state, halos.state[halos.period > 3])
    assert f"shape {halos.shape}" in repr(halos)
    with pytest.raises(ValueError, match="read-only"):
        copy.state[0, 0] = 0
    with pytest.raises(IndexError):
        halos[len(halos)]


@pytest.mark.parametrize(
    ("model", "kind", "options", "error", "message"),
    [
        (ap.ER3BP(0.1, 0.1), "dro", {}, TypeError, "model.*CR3BP.*ER3BP"),
        (TWINS, "lissajous", {}, ValueError, "kind.*halo.*'lissajous'"),
        (TWINS, "short-period", {"point": 4}, ValueError, "unstable.*below 0.0385"),
        (TWINS, "resonant", {}, ValueError, "resonance=.*goes with"),
        (TWINS, "resonant", {"resonance": (2, 4)}, ValueError, "lowest terms"),
        (TWINS, "lpo", {}, ValueError, "branch.*east.*west"),
        (HILL, "resonant", {"resonance": (1, 2)}, ValueError, "needs both bodies"),
        (HILL, "butterfly", {}, ap.ConvergenceError, "no butterfly family branches"),
        (TWINS, "halo", {}, ValueError, "point.*None"),
        (TWINS, "halo", {"point": 4}, ValueError, "point.*3.*4"),
        (HILL, "halo", {"point": 3}, ValueError, "point.*2.*3"),
        (TWINS, "dro", {"point": 1}, ValueError, "no point.*1"),
        (TWINS, "halo", {"point": 1, "branch": "up"}, ValueError, "branch.*south.*'up'"),
    ],
)
def test_wrong_family_is_explained(model, kind, options, error, message):
    with pytest.raises(error, match=message):
        ap.orbit_family(model, kind, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "one of period and jacobi"),
        ({"period": 2, "jacobi": 3}, "one of period and jacobi"),
        ({"period": -2}, "period.*-2"),
        ({"jacobi": np.nan}, "jacobi.*nan"),
    ],
)
def test_wrong_search_is_explained(options, message):
    with pytest.raises(ValueError, match=message):
        southern_halos().where(**options)


@pytest.mark.parametrize("model", [ap.CR3BP(1e-25), ap.PlanetFrame(1, 1e-45, 1)], ids=repr)
def test_a_mass_ratio_too_small_to_resolve_is_refused(model):
    with pytest.raises(ValueError, match="mass ratio must be at least"):
        ap.orbit_family(model, "dro")
