"""Dates, identifiers and indexes as they come from spreadsheets, pandas and astropy."""

import io

import numpy as np
import pandas as pd
import pytest
from astropy.table import MaskedColumn, Table
from astropy.time import Time
from numpy.testing import assert_allclose

import apsides as ap
from apsides.io.report import FileFormatError

from .test_reading import PLAIN, read, table

NEW_YEAR = 2461041.5


@pytest.mark.parametrize(
    ("unit", "count"),
    [("MJD2000", 9497), ("MJD-50000", 11041), ("BJD - 2450000", 11041.5), ("JD-2400000.5", 61041)],
)
def test_dates_may_count_from_another_day(unit, count):
    assert read(table("epoch", **{f"epoch ({unit})": count})).epoch == [NEW_YEAR]
    assert read(table(epoch=count), columns={"epoch": ("epoch", unit)}).epoch == [NEW_YEAR]


@pytest.mark.parametrize(
    ("unit", "cell", "cause"),
    [
        ("UTC+2", "2026-01-01 12:00", "time zone"),
        ("CET", "2026-01-01 12:00", "time zone"),
        ("yr", 2018.38, "convert it to Julian"),
        ("unix", 1767225600, "convert it to Julian"),
    ],
)
def test_zones_and_other_counts_of_time_are_refused(unit, cell, cause):
    with pytest.raises(FileFormatError, match=cause):
        read(table("epoch", **{f"epoch ({unit})": cell}))


@pytest.mark.parametrize(
    ("date", "clock", "scale"),
    [
        ("date", "time", "TDB"),
        ("epoch", "time", "TDB"),
        ("epoch_date", "epoch_time", "TDB"),
        ("date", "UT", "UT"),
        ("date", "time_utc", "UTC"),
        ("date", "time (UTC)", "UTC"),
        ("date (UTCG)", "time", "UTC"),
    ],
)
def test_a_column_of_times_of_day_completes_the_dates(date, clock, scale):
    catalog = read(table("epoch", **{date: "2026-01-01", clock: "18:00:00"}))
    assert (catalog.epoch[0], catalog.time_scale) == (NEW_YEAR + 0.75, scale)


@pytest.mark.parametrize("end", ["2016-12-31T23:00", "2017-01-02T12:00", "2005-01-01T00:00"])
def test_a_catalog_in_utc_counts_leap_seconds(end):
    start = "2016-12-31T00:00"
    catalog = read(table("epoch", **{"epoch (UTC)": start}))
    elapsed = (Time(end, scale="utc") - Time(start, scale="utc")).jd
    expected = catalog.orbit.propagate(elapsed).state
    assert_allclose(catalog.states_at(end), expected, rtol=0, atol=1e-11)


def test_om_beside_a_capital_omega_is_ambiguous():
    with pytest.raises(FileFormatError, match="may each be the node"):
        read(table("w", Omega=30))
    told = read(table("w", Omega=30), columns={"raan": "Omega", "argp": "om"})
    assert_allclose(np.degrees([told.orbit.raan[0], told.orbit.argp[0]]), [30, 20])


@pytest.mark.parametrize("angle", ["inc", "raan", "argp", "mean_anomaly"])
def test_an_angle_that_contradicts_the_state_is_told_or_chosen(angle):
    frame = read(table()).to_pandas()
    frame[f"{angle}_rad"] = 1.2345
    with pytest.warns(ap.ApsidesWarning, match=f"the state and '{angle}_rad' disagree"):
        ap.read_orbits(frame)
    told = ap.read_orbits(frame, columns={angle: f"{angle}_rad", "time_from_periapsis": None})
    assert_allclose(getattr(told.orbit, angle), 1.2345, rtol=1e-14)


def test_angles_that_are_ill_defined_do_not_contradict_their_states():
    e = np.array([0, 1e-14, 1e-8, 0.3, 0.89, 1 - 1e-9, 1, 3])[:, None, None]
    inc = np.array([0, 1e-12, 1, np.pi - 1e-9, np.pi])[:, None]
    orbit = ap.Orbit.from_elements(
        3e-4, q=1, e=e, inc=inc, raan=2, argp=4, time_from_periapsis=[0, 30, -1e5]
    )
    catalog = ap.Catalog(np.full(orbit.shape, "x"), np.full(orbit.shape, NEW_YEAR), orbit)
    assert (ap.read_orbits(catalog.to_pandas()).orbit.state == orbit.state.reshape(-1, 6)).all()


def test_the_longitude_of_periapsis_is_checked():
    assert len(read(table(varpi=410))) == 1
    with pytest.warns(ap.ApsidesWarning, match="'w' and 'varpi' disagree"):
        read(table(varpi=100))


def test_a_gm_is_checked_against_the_centre_that_is_named():
    io_moon = table("a", **{"a (km)": 421800, "GM": 5959.9})
    with pytest.raises(FileFormatError, match="far from the gm of Jupiter"):
        read(io_moon, center="jupiter")
    period = read(io_moon, center="jupiter", columns={"gm": None}).orbit.period
    assert_allclose(period, 1.77, rtol=1e-3)
    with pytest.warns(ap.ApsidesWarning, match="gm= is in au.*far from the gm of Earth"):
        read(table(), center="earth", gm=398600.4)


@pytest.mark.parametrize("cell", ["5853498713190525697", "007", "1,234"])
def test_identifiers_among_the_extras_stay_text(cell):
    assert read(table(code=f'"{cell}"')).extra["code"].tolist() == [cell]


def test_whole_numbers_among_the_extras_are_numbers_if_they_fit():
    extra = ap.read_orbits(pd.DataFrame([PLAIN | {"count": 70, "code": 2**62 + 1}])).extra
    assert (extra["count"][0], extra["code"][0]) == (70.0, str(2**62 + 1))
    assert [read(table(code=cell)).extra["code"][0] for cell in ("0", "10", "1e-3")] == [
        0,
        10,
        1e-3,
    ]


@pytest.mark.parametrize(
    "source", [lambda f: f, lambda f: io.StringIO(f.to_csv()), lambda f: io.StringIO(f.to_json())]
)
def test_an_index_without_a_name_is_kept(source):
    def through(index):
        return ap.read_orbits(source(pd.DataFrame([PLAIN, PLAIN], index=index)))

    named = through(["Eros", "Ceres"])
    assert named.names.tolist() == ["Eros", "Ceres"]
    assert "ceres" in named
    assert "Vesta" not in named
    assert through([433, 1]).extra["index"].tolist() == [433, 1]
    assert not through([0, 1]).extra


def test_a_period_may_be_a_column_of_durations():
    frame = pd.DataFrame([PLAIN]).drop(columns="a").assign(P=pd.Timedelta(days=700, hours=12))
    assert_allclose(ap.read_orbits(frame).orbit.period, 700.5, rtol=1e-14)


def test_ecsv_may_hold_masks_and_halves_of_times_as_columns():
    rows = Table(rows=[PLAIN, PLAIN])
    rows["a"] = MaskedColumn([2.0, 3.0], mask=[False, True])
    rows["epoch"] = Time(["2026-01-01T06:00"] * 2, scale="tt")
    methods = {"a": "data_mask", "epoch": "jd1_jd2"}
    rows.write(text := io.StringIO(), format="ascii.ecsv", serialize_method=methods)
    with pytest.warns(ap.ApsidesWarning, match="1 of 2 rows are NaN"):
        catalog = read(text.getvalue())
    assert_allclose(catalog.orbit.a, [2, np.nan])
    assert (catalog.epoch[0], catalog.time_scale, len(catalog.extra)) == (NEW_YEAR + 0.25, "TT", 0)
