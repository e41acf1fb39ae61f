"""Real asteroids and comets, against where JPL puts them."""

import erfa
import numpy as np
import pandas as pd
import pytest

import apsides as ap

from .support import KM, PLANETS, T0, catalog_of, metres


@pytest.fixture(scope="module")
def everything():
    return ap.Ephemeris("de440", "sb441-n16")


@pytest.fixture
def starts(data):
    with pytest.warns(ap.ApsidesWarning, match="each row keeps its own"):
        return ap.read_orbits(data / "small_bodies" / "starts.csv", frame="icrf")


def rows_for(starts, names):
    return starts[[starts.names.tolist().index(name) for name in names]]


@pytest.mark.large
@pytest.mark.parametrize("center", ["sun", "ssb"])
def test_positions(data, starts, everything, center, simd_target):
    table = pd.read_csv(data / "small_bodies" / "positions.csv")
    table = table[table.center == center]
    rows = rows_for(starts, table.name).transformed(center=center, ephemeris=everything)
    states = rows.states_at(table.jd_tdb, ephemeris=everything)
    assert len(table)
    assert (metres(states[:, :3], table[["x", "y", "z"]].to_numpy()) < table.allowed_m).all()


@pytest.mark.large
def test_places_in_the_sky(data, starts, everything):
    table = pd.read_csv(data / "small_bodies" / "sky.csv", dtype={"code": str})
    sky = rows_for(starts, table.name).sky(table.mjd + 2400000.5, table.code, ephemeris=everything)
    apart = erfa.seps(sky.ra, sky.dec, *np.radians([table.ra_deg, table.dec_deg]))
    assert (np.degrees(apart) * 3.6e6 < table.allowed_mas).all()
    assert np.abs(sky.distance - table.delta_au).max() < 0.4 * KM


@pytest.mark.large
@pytest.mark.parametrize("error", [0, 1e-7])
def test_an_asteroid_of_the_ephemeris_is_known_by_its_state(everything, error):
    bodies = everything.bodies[-16:]
    catalog = catalog_of(everything.state(bodies, T0) * (1 + error))
    ends = catalog.states_at(T0 + 365, ephemeris=everything)
    # JPL flew them with hundreds of further asteroids.
    assert metres(ends, everything.state(bodies, T0 + 365)).max() < 400 + 4e12 * error


def test_2008_tc3_strikes_the_earth(starts):
    (found,) = starts["2008 TC3"].close_approaches("2008-10-01", "2009-01-01", ephemeris=PLANETS)
    assert found.impact
    assert found.date == pytest.approx(ap.julian_date("2008-10-07T02:46"), abs=1 / 1440)


def test_apophis_passes(starts):
    (found,) = starts["Apophis"].close_approaches("2029-01-01", "2030-01-01", ephemeris=PLANETS)
    assert not found.impact
    assert found.distance / KM == pytest.approx(38_011, abs=5)
    assert found.date == pytest.approx(ap.julian_date("2029-04-13T21:45"), abs=1 / 1440)


@pytest.mark.large
@pytest.mark.parametrize("center", ["ceres", "sun"])
@pytest.mark.parametrize(("km", "e"), [(505, 0.8), (50_000, 0)])
def test_a_satellite_is_not_taken_for_its_asteroid(everything, center, km, e):
    orbit = ap.Orbit.from_elements(everything.gm("ceres"), q=km * KM, e=e, true_anomaly=np.pi)
    first, last = everything.state("ceres", [T0, T0 + 5], center=center)
    sol = ap.integrate(
        ap.SolarSystem(everything, center=center), first + orbit.state, T0 + 5, t0=T0
    )
    assert metres(sol.final_state - last, orbit.propagate(5).state) < km


@pytest.mark.large
@pytest.mark.parametrize("tol", [None, 1e-12, 1e-6])
def test_no_row_passes_through_an_asteroid(everything, tol):
    model, bodies = ap.SolarSystem(everything), everything.bodies[-16:]
    near = everything.state(bodies, T0) + np.array([3000, 0, 0, -60 * 86_400, 0, 0]) * KM
    starts = ap.integrate(model, near, T0 - 100, t0=T0).final_state
    with pytest.warns(ap.ApsidesWarning, match="struck"):
        assert tuple(ap.integrate(model, starts, T0 + 9, t0=T0 - 100, tol=tol).struck) == bodies
