"""Dates in each form and container, against astropy."""

import datetime
import itertools

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy import units as u
from astropy.table import Column, MaskedColumn
from astropy.time import Time, TimeDelta
from astropy.utils import iers
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose, assert_array_equal

import apsides as ap
from apsides._base.dates import as_julian_date
from apsides.cli import main
from tests.io.samples import VECTORS

ULP = np.spacing(2.46e6)
SCALES = ["utc", "tai", "tt", "tdb"]


@pytest.fixture(autouse=True)
def offline():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


def assert_same_date(found, expected):
    assert_allclose(found, expected, rtol=0, atol=ULP)


FORMS = {
    "2026-01-01T12:00": [
        *("2026-01-01T12", "2026-01-01 12", "20260101T12", "20260101T1200", "20260101T120000Z"),
        *("20260101T133000+0130", "2026-01-01T07-05", "2026-01-02T01:00+13:00", "20260101 1200"),
        *("2026-W01-4T12", "2026W014T1200", "2026-001T12:00", "2026001T12", "+002026-01-01T12"),
        *("2026-01-01T12:00:00,000", "2026-01-01 12:00 GMT", "MJD 61041.5", b"2026-01-01T12"),
    ],
    "2026-01-01T12:30:30": ["2026-01-01T12:30.5", "20260101T1230,5", "20260101T123030.0"],
    "2026-01-01T12:15": ["2026-01-01T12.25"],
    "2026-01-01": ["2026-01", "2026-001", "2025-12-31T24:00", "20260101", "2026-W01-4"],
    "2025-12-29": ["2026-W01"],
    "2024-12-31": ["2024-366"],
    "2016-12-31T23:59:60.5": ["2016-12-31T23:59:60.5Z", "20170101T005960.5+01"],
}


@pytest.mark.parametrize("meaning", FORMS)
def test_the_forms_of_iso_8601(meaning):
    assert_same_date(as_julian_date(FORMS[meaning], scale="utc", to="tdb"), Time(meaning).tdb.jd)


@pytest.mark.parametrize(
    "text",
    ["2026-366", "2025-W53", "2026-W01-8", "2026-13", "2026", "61041", "2026-01-01T25",
     "2026-01-01T24:30", "20260101T1260", "2026-01-01T123", "2026-01-01T12+24", "2026-01-01 TCB"],
)  # fmt: skip
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ValueError, match="date must be a Julian date such as"):
        as_julian_date(text)


@pytest.mark.parametrize(("scale", "to"), list(itertools.product(SCALES, SCALES)))
def test_time_scales(scale, to):
    seconds = np.random.default_rng(0).integers(-3e8, 1.7e9, 40).astype("M8[s]")
    clocks = np.append(seconds, np.array(["2016-12-31T18", "1971-12-31T18"], "M8[s]"))
    time = Time(clocks, scale=scale)
    for given in clocks, clocks.astype(str), clocks.tolist(), time.jd:
        assert_same_date(as_julian_date(given, scale=scale, to=to), getattr(time, to).jd)
    for given in time, list(time), [f"{clock} {scale.upper()}" for clock in clocks]:
        assert_same_date(as_julian_date(given, scale=to), getattr(time, to).jd)


def test_the_ends_of_utc():
    assert_same_date(as_julian_date("2200-01-01 UTC", to="tt"), 2524593.5 + 69.184 / 86400)
    with pytest.warns(ap.ApsidesWarning, match="UTC begins in 1960"):
        as_julian_date("1900-01-01 UTC")
    coordinate_time = Time("2026-01-01", scale="tcb")
    assert_same_date(as_julian_date(coordinate_time), coordinate_time.tdb.jd)


CLOCKS, GAP = np.array(["2026-01-01T06", "2026-01-02T18"], "M8[s]"), [False, True]
DATES = np.array([2461041.75, 2461043.25])


def containers(x):
    lazy = da.from_array(x, chunks=1)
    fine = x + np.timedelta64(0, "ns") if x.dtype.kind in "mM" else x  # an old xarray wants this
    plain = [x, list(x), x.tolist(), x.astype(object), Column(x), xr.DataArray(fine), lazy]
    return [*plain, pd.Series(x), pd.Index(x), pd.Series(x, dtype="category"), pd.array(x)]


def masked(x):
    gapped, series = np.ma.array(x, mask=GAP), pd.Series(x).mask(GAP)
    ours = [gapped, list(gapped), da.from_array(gapped, chunks=1), MaskedColumn(gapped)]
    return [*ours, Masked(x, GAP), series, series.convert_dtypes(), series.astype("category")]


@pytest.mark.parametrize("x", [DATES, CLOCKS, CLOCKS.astype("M8[ms]"), CLOCKS.astype(str)], ids=str)
def test_containers_and_masks(x):
    for given in containers(x):
        assert_array_equal(as_julian_date(given), DATES, repr(given))
    for given in masked(x):
        assert_array_equal(as_julian_date(given), [DATES[0], np.nan], repr(given))


def test_zones_and_missing_dates():
    zoned = pd.DatetimeIndex([CLOCKS[0], None], tz="UTC").tz_convert("Asia/Kolkata")
    time = Time(CLOCKS, scale="tt")
    time[1] = np.ma.masked
    forms = [
        zoned,
        pd.Series(zoned),
        list(zoned),
        zoned.to_pydatetime(),
        pd.Series(zoned).to_frame(),
    ]
    for given in [
        *forms,
        time,
        list(time),
        [str(CLOCKS[0]), np.nan],
        CLOCKS.astype("M8[ns]") + np.array([0, "NaT"], "m8[ns]"),
    ]:
        found = as_julian_date(given, scale="tt").ravel()
        assert_array_equal(found, [DATES[0], np.nan], repr(given))
    odd = datetime.timezone(datetime.timedelta(minutes=19, seconds=32))
    assert as_julian_date(datetime.datetime(2026, 1, 1, 6, 19, 32, tzinfo=odd)) == DATES[0]
    mixed = [np.datetime64("1500-01-01"), np.datetime64(0, "ns"), "2026-01-01", 2461041.5]
    assert as_julian_date(mixed).tolist() == [2268923.5, 2440587.5, 2461041.5, 2461041.5]


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ([61041, np.nan], "modified"),
        ([2461041.5, 61041], "modified"),
        ([20260101, np.nan], "run together"),
        ([2461041.5, 20260101.5], "run together"),
        ([20260131, 20260132], "run together"),
        ([202601011200, 20260101120000], "run together"),
    ],
)
def test_other_counts_of_days_are_refused_in_any_container(numbers, cause):
    for given in [*containers(np.array(numbers)), ["2026-01-01", *numbers]]:
        with pytest.raises(ValueError, match=cause):
            as_julian_date(given)


def test_true_julian_dates_are_not():
    span = np.linspace(2461041.5, 1e8, 10_000)
    assert_array_equal(as_julian_date(span), span)
    assert as_julian_date("JD 20260101") == 20260101
    assert np.isnan(as_julian_date(np.ma.array([61041], mask=True)))


def test_durations_and_units_are_refused():
    days = np.array([2461041], "m8[D]")
    for given in *containers(days), TimeDelta(days.astype(float), format="jd"):
        with pytest.raises(TypeError, match="got the duration"):
            as_julian_date(given)
    for given in DATES * u.d, Column(DATES, unit="d"):
        with pytest.raises(TypeError, match="has the unit 'd'"):
            as_julian_date(given)
    with pytest.raises(TypeError, match="has the unit 'days since"):
        as_julian_date(xr.DataArray(DATES, attrs={"units": "days since 2000-01-01"}))
    assert (as_julian_date(xr.DataArray(DATES, attrs={"units": "d"})) == DATES).all()


@pytest.mark.parametrize(("heading", "scale"), [("JDUT", "utc"), ("JDTT", "tt"), ("JDTDB", "tdb")])
def test_a_time_is_turned_into_the_catalogs_scale(tmp_path, capsys, heading, scale):
    path = tmp_path / "vectors.txt"
    path.write_text(VECTORS.replace("JDTDB", heading))
    row = ap.read_orbits(path)[0]
    epoch = Time(row.epoch, format="jd", scale=scale)
    for date in epoch, epoch.tai, epoch.tdb, epoch.utc, f"{Time(epoch.tai, precision=6).isot} TAI":
        assert_allclose(row.states_at(date), row.orbit.state, rtol=0, atol=0.017 * ULP)
    assert main(["propagate", str(path), "--to", f"JD {epoch.tai.jd} TAI"]) == 0
    assert_same_date(float(capsys.readouterr().out.split("\n")[1].split(",")[1]), row.epoch)
