import datetime

import numpy as np
import pytest
from astropy.time import Time
from numpy.testing import assert_allclose

import apsides as ap
from apsides._base.calendar import julian_day
from apsides._base.dates import as_julian_date
from apsides.constants import AU, DAY, GM_SUN
from apsides.io.formats.mpc import unpacked

GM = GM_SUN * DAY**2 / AU**3
ANGLES = dict(
    zip(("inc", "raan", "argp", "mean_anomaly"), np.radians([10, 20, 30, 40]), strict=True)
)
ORBIT = ap.Orbit.from_elements(GM, a=2, e=0.5, **ANGLES)
NOON = 2461062.0  # 21 January 2026


def read(tmp_path, text, **options):
    (tmp_path / "table.csv").write_text(text)
    return ap.read_orbits(tmp_path / "table.csv", **options)


def joined(values):
    return ",".join(map(str, np.asarray(values).tolist()))


@pytest.mark.parametrize(
    "text",
    [
        f"a,e,i,om,w,ma,epoch\n2,0.5,10,20,30,40,{NOON}",
        "A (AU);Ecc;Incl;Node;Omega;M;Epoch\n2;0,5;10;20;30;40;21.01.2026 12:00",
        f"q,e,i,raan,argp,tp,epoch_mjd\n1,.5,10,20,30,{NOON - ORBIT.time_from_periapsis},61061.5",
        f"a,e,inc_rad,om,w,nu (rad),jd\n2,.5,{ORBIT.inc},20,30,{ORBIT.true_anomaly},{NOON}",
        f"x,y,z,vx,vy,vz,date\n{joined(ORBIT.state)},2026-01-21T12:00:00",
        "x_km,y_km,z_km,vx (km/s),vy (km/s),vz (km/s),gm,t\n"
        f"{joined(ORBIT.state * np.repeat([AU, AU / DAY], 3))},{GM_SUN},{NOON}",
    ],
    ids=range(6),
)
def test_each_way_of_writing_an_orbit_gives_it(tmp_path, text):
    states = read(tmp_path, text).states_at(NOON + 100)
    assert_allclose(states[0], ORBIT.propagate(100).state, rtol=1e-10)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,e,i,om,w,ma,epoch\n2,.5,1,2,3,4,01/02/2026", "line 2.*day/month or month/day"),
        ("a,e,i,om,w,ma,epoch\n2,.5,1,2,3,4,61000", "line 2.*modified"),
        ("a,e,i,om,ma\n2,.5,1,2,3", "no column 'w'"),
        ("a (pc),e,i,om,w,ma\n2,.5,1,2,3,4", "the unit of 'a .pc.'"),
        ("x_km,y_km,z_km,vx,vy,vz\n1,2,3,4,5,6", "all six columns a unit"),
        ("hello", "this is not MPCORB"),
    ],
    ids=range(6),
)
def test_what_is_ambiguous_is_refused(tmp_path, text, cause):
    with pytest.raises(ValueError, match=f"table.csv.*{cause}"):
        read(tmp_path, text)


def test_bad_rows_keep_their_places_under_one_warning(tmp_path):
    rows = ["2,.5,1,2,3,4,2026-01-01", "2,1.5,1,2,3,4,2026-01-01", "2,.5,1,2,3,4,2026-02-30"]
    with pytest.warns(ap.ApsidesWarning, match="2 of 3 rows.*line 3.*line 4") as caught:
        catalog = read(tmp_path, "\n".join(["a,e,i,om,w,ma,epoch", *rows]))
    assert len(caught) == 1
    assert np.isnan(catalog.states_at(NOON)[:, 0]).tolist() == [False, True, True]


@pytest.mark.parametrize(
    "text",
    ["2026-01-21.5", "2026/1/21 12:00", "A.D. 2026-Jan-21 12:00:00.0000", "21/01/2026 12:00 PM"],
)
def test_spellings_of_a_date(tmp_path, text):
    assert read(tmp_path, f"a,e,i,om,w,ma,epoch\n2,.5,1,2,3,4,{text}").epoch == NOON


@pytest.mark.parametrize(
    "date",
    [
        "2026-01-21T13:30+01:30",
        "2461062.0",
        datetime.datetime(2026, 1, 21, 12),
        np.datetime64("2026-01-21T12"),
        Time("2026-01-21T12:00", scale="tdb"),
    ],
    ids=repr,
)
def test_kinds_of_date(date):
    assert as_julian_date(date) == NOON


def test_the_calendar_agrees_with_pythons_and_changes_in_1582():
    days = [datetime.date.fromordinal(n) for n in range(1, 3_000_000, 997)]
    parts = np.array([(day.year, day.month, day.day) for day in days]).T
    expected = [day.toordinal() + 1721424.5 for day in days]
    assert julian_day(*parts, reformed_only=True).tolist() == expected
    assert julian_day(1582, 10, 15) - julian_day(1582, 10, 4) == 1
    assert julian_day(-4712, 1, 1.5) == 0


def test_packed_designations():
    packed = ["00433", "A0345", "~000z", "J95X00A", "PLS2040"]
    assert list(map(unpacked, packed)) == ["(433)", "(100345)", "(620061)", "1995 XA", "2040 P-L"]
