"""A catalog's states, frames and close approaches among the planets."""

import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import apsides as ap

from ..support import assert_same_bits, one_warning
from .support import BELT, KM, PLANETS, T0, catalog_of, metres, mixed_states, near

MODEL = ap.SolarSystem(PLANETS)
EPOCHS = T0 + np.linspace(-300, 300, 12)
CATALOG = catalog_of(mixed_states(12), EPOCHS)
DATES = T0 + np.array([500, -700, 0.25, 500, -300])
PASSING = near("earth", [-3e6, 5e4, 0], [10, 0, 0])
FALLING = near("earth", [-3e5, 0, 0], [10, 0, 0])


def table(*rows, columns="", **options):
    state = ",".join(map(str, BELT))
    lines = [f"epoch,x,y,z,vx,vy,vz,name,{columns}", *(f"{T0},{state},{row}" for row in rows)]
    return ap.read_orbits(io.StringIO("\n".join(lines)), **options)


def test_every_row_at_every_date_is_the_models():
    states = CATALOG[:, None].states_at(DATES, ephemeris=PLANETS)
    sol = ap.integrate(MODEL, CATALOG.orbit.state[:, None], DATES, t0=EPOCHS[:, None])
    assert_same_bits(states, sol.final_state)
    assert_same_bits(CATALOG.states_at(DATES[:, None], ephemeris=PLANETS), states.swapaxes(0, 1))
    assert_same_bits(CATALOG[:5].states_at(DATES, ephemeris=PLANETS), states[range(5), range(5)])
    assert_same_bits(CATALOG[3].orbit_at(DATES[1], ephemeris=PLANETS).state, states[3, 1])
    assert CATALOG[:0].states_at(T0, ephemeris=PLANETS).shape == (0, 6)


def answers(catalog, **running):
    found = catalog.close_approaches(T0, T0 + 900, within=0.6, ephemeris=PLANETS, **running)
    sky = catalog[:, None].sky(DATES, "X05", ephemeris=PLANETS, **running)
    states = catalog.states_at(T0 + 900, ephemeris=PLANETS, **running)
    ends = ap.integrate(MODEL, catalog.orbit.state, T0 + 900, t0=T0, **running).final_state
    return np.concatenate(
        [np.ravel(each) for each in (found.index, found.date, sky.ra, states, ends)]
    )


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_the_same_bits_on_threads_and_on_a_dask_cluster(tmp_path):
    catalog, reports = catalog_of(mixed_states(300)), []
    expected = answers(catalog)
    with ThreadPoolExecutor(2) as pool:
        watched = answers(catalog, executor=pool, progress=lambda *done: reports.append(done))
    assert_same_bits(watched, expected)
    assert reports[-1] == (300, 300)
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        assert_same_bits(answers(catalog, executor=client.get_executor()), expected)


def test_a_rows_name_chooses_its_law():
    catalog = table(
        "2P/Encke,1e-9", "433 Eros,1e-9", "434 Hungaria,", columns="A2", frame="ecliptic"
    )
    states = catalog.states_at(T0 + 400, ephemeris=PLANETS)
    for state, law in zip(states, ("comet", "asteroid"), strict=False):
        model = ap.SolarSystem(PLANETS, nongravitational="A2", law=law)
        assert_same_bits(state, ap.integrate(model, BELT, T0 + 400, t0=T0, args=[1e-9]).final_state)
    assert_same_bits(states[2], catalog[2].states_at(T0 + 400, ephemeris=PLANETS))
    with one_warning("taken by its push to be a comet"):
        table("mine,1e-9", columns="A2", frame="ecliptic").states_at(T0, ephemeris=PLANETS)


def test_leap_seconds_count():
    first, last = (ap.julian_date(date, to="utc") for date in ("2015-01-01", "2018-01-01"))
    in_utc = catalog_of(BELT, first, time_scale="UTC").states_at(last, ephemeris=PLANETS)
    sol = ap.integrate(MODEL, BELT, ap.julian_date(last), t0=ap.julian_date(first))
    assert metres(in_utc, sol.final_state) < 2


def test_an_unknown_frame_is_refused_with_its_keyword():
    with pytest.raises(ValueError, match="frame="):
        table("a,1", columns="H").states_at(T0, ephemeris=PLANETS)


def test_each_lost_place_has_its_cause():
    with one_warning("strikes earth") as caught:
        states = catalog_of([BELT, FALLING])[:, None].states_at(
            [T0 - 1, T0 + 9, 4e6], ephemeris=PLANETS
        )
    assert "span" in str(caught[0].message)
    assert np.isnan(states[..., 0]).tolist() == [[False, False, True], [False, True, True]]


def test_transformed_there_and_back():
    moved = CATALOG.transformed(center="earth", frame="icrf", ephemeris=PLANETS)
    assert (moved.center, moved.frame) == ("Earth", "ICRF")
    assert_allclose(
        metres(moved.orbit.state, 0), metres(CATALOG.orbit.state, PLANETS.state("earth", EPOCHS))
    )
    back = moved.transformed(center="sun", frame="ecliptic", ephemeris=PLANETS)
    assert_allclose(back.orbit.state, CATALOG.orbit.state, rtol=0, atol=2e-15)
    places = (each.sky(T0, ephemeris=PLANETS).ra for each in (moved, CATALOG))
    assert_allclose(*places, rtol=0, atol=1e-12)


@pytest.mark.parametrize("body", ["earth", "moon", "mars", "sun"])
def test_approaches_are_the_least_distances_of_a_fine_search(body):
    catalog, dates = catalog_of([*mixed_states(30), PASSING]), T0 + np.arange(-400, 400, 0.125)
    gaps = metres(catalog[:, None].states_at(dates, ephemeris=PLANETS), PLANETS.state(body, dates))
    inner = gaps[:, 1:-1]
    rows, places = np.nonzero((inner < gaps[:, :-2]) & (inner < gaps[:, 2:]) & (inner < 1e11))
    found = catalog.close_approaches(dates[0], dates[-1], body, within=1e8 * KM, ephemeris=PLANETS)
    assert len(rows) > 2
    assert found.index.tolist() == rows.tolist()
    assert_allclose(found.date, dates[places + 1], rtol=0, atol=0.125)

    def apart(days):
        date = found.date[-1] + days
        return catalog[found.index[-1]].states_at(date, ephemeris=PLANETS) - PLANETS.state(
            body, date
        )

    least = minimize_scalar(lambda days: np.linalg.norm(apart(days)[:3]), (-0.01, 0.01))
    assert found.distance[-1] == pytest.approx(least.fun, abs=1e-13)
    assert found.speed[-1] == pytest.approx(np.linalg.norm(apart(0)[3:]), rel=1e-8)


def test_an_impact_is_listed():
    found = catalog_of([BELT, FALLING]).close_approaches(T0, T0 + 9, ephemeris=PLANETS)
    assert (found.index.tolist(), found.impact.tolist()) == ([1], [True])
    assert found.to_pandas()["distance_km"][0] == pytest.approx(6378.137, abs=0.01)


def test_rows_in_different_frames_can_be_put_in_one():
    with pytest.warns(ap.ApsidesWarning):
        catalog = table("a,ecliptic", "b,icrf", columns="frame")
    with pytest.raises(ValueError, match="transformed"):
        catalog.states_at(T0, ephemeris=PLANETS)
    expected = [catalog_of(BELT).transformed(frame="icrf").orbit.state[0], BELT]
    assert_same_bits(catalog.transformed(frame="icrf").orbit.state, expected)


@pytest.mark.parametrize(
    ("columns", "cells"), [("a2", "1e-9"), ("A_2", "1e-9"), ("A1,dt", "1e-9,30")]
)
def test_a_misspelt_parameter_is_warned_of(columns, cells):
    with one_warning("may be the non-gravitational"):
        table(f"1P/Halley,{cells}", columns=columns)


def test_a_parameter_out_of_range_is_a_bad_row():
    catalog = table("1P/Halley,1e-9,0", "2P/Encke,1e-9,2", columns="A2,R0", frame="ecliptic")
    with pytest.warns(ap.ApsidesWarning):
        states = catalog.states_at(T0 + 9, ephemeris=PLANETS)
    assert np.isnan(states[:, 0]).tolist() == [True, False]
