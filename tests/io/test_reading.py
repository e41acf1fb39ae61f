"""Headings, units, redundant columns, options and sources other than a path."""

import contextlib
import io
import pickle
import random
import warnings

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable, Table
from astropy.time import Time
from numpy.testing import assert_allclose

import apsides as ap
from apsides.constants import AU, DAY, GM_JUPITER, GM_SUN
from apsides.io.column import TextColumn
from apsides.io.report import FileFormatError

from . import samples

GM = GM_SUN * DAY**2 / AU**3
PLAIN = {"a": 2, "e": 0.5, "i": 10, "om": 20, "w": 30, "ma": 40, "epoch": 2461000.5}


def read(content, **options):
    return ap.read_orbits(io.StringIO(content), **options)


def table(*left_out, **columns):
    cells = {key: value for key, value in PLAIN.items() if key not in left_out} | columns
    return ",".join(cells) + "\n" + ",".join(map(str, cells.values()))


def test_numbers_are_rounded_as_python_rounds_them():
    choose = random.Random(1)
    texts = ["9007199254740993", "9007199254740993.000", "0.1e-320", "1" * 40, "-0.0", "4.35e22"]
    for _ in range(20_000):
        digits = str(choose.randrange(10 ** choose.randint(1, 21)))
        point = choose.randint(0, len(digits))
        texts.append(f"{digits[:point]}.{digits[point:]}e{choose.randint(-30, 25)}")
    assert TextColumn.of("", texts).numbers.values.tolist() == list(map(float, texts))
    assert np.isnan(
        TextColumn.of("", ["1234567:9", "1234/678", "1e", "1e+", "-", ".", "1.2.3"]).numbers.values
    ).all()
    assert_allclose(
        TextColumn.of("", ["1.50", "12", "1,5D-3"]).numbers.roundings, [5e-3, 0.5, 5e-5]
    )


@pytest.mark.parametrize(
    "content",
    [
        table("a", Q="3.000"),
        table("a", Q=1).upper(),
        table("a", q="1.0", Q="3.0"),
        table("a", **{"period (yr)": 2 * np.pi * (8 / GM) ** 0.5 / 365.25}),
        table("a", **{"a (10^6 km)": 2 * AU / 1e6}),
        table(a="2.000000", P="2.83", n="0.00608"),  # years and radians a day
        table("om", "w", **{"Ω": 20, "ω": 30}),
        table("w", "ma", varpi=50, mean_longitude=90),
        table("ma", "epoch", m=40, epoch=2461000.5),
        table(m=0.001, E=63.3, **{"M (kg)": 5e20}),
        table("i", **{"i (°)": 10}),
        table(ad="yes", frame=7, **{"period (rotation)": 4}),
        table(ma="40.0", tp="2460885.7107"),
        table().replace("\n", "\nau,,deg,deg,deg,deg,JD\n"),
        "| " + table().replace(",", " | ").replace("\n", " |\n" + "|---" * 7 + "|\n| ") + " |",
    ],
    ids=range(15),
)
def test_other_ways_of_writing_one_orbit(content):
    assert_allclose(read(content).orbit.state, read(table()).orbit.state, rtol=0, atol=1e-5)


@pytest.mark.parametrize(
    ("content", "cause", "options"),
    [
        ("m," + table("ma").replace("\n", "\n40,"), "may be a mass", {"mean_anomaly": "m"}),
        (table(peri="1.00"), "'w' and 'peri' name one thing", {"argp": "w"}),
        (table("a", size=2), "no column 'q' or 'a'", {"a": "size"}),
        (table("a", **{"a (pc)": 2}), "the unit of", {"a": ("a", "au")}),
        (table(epoch=61000), "no Julian date", {"epoch": ("epoch", "MJD")}),
        (table(GM=62.6), "body's own", {"gm": None}),
        (table(gm=GM_SUN), "millions of Suns", {"gm": ("gm", "km^3/s^2")}),
        (
            table(
                "i", inc_rad=np.radians(10), om=np.radians(20), w=np.radians(30), ma=np.radians(40)
            ),
            "in radians",
            {"raan": ("om", "rad"), "argp": ("w", u.rad), "M": ("ma", "rad")},
        ),
    ],
    ids=range(8),
)
def test_what_is_refused_names_the_columns_that_settle_it(content, cause, options):
    with pytest.raises(ValueError, match=f"{cause}.*columns="):
        read(content)
    assert_allclose(read(content, columns=options).orbit.state, read(table()).orbit.state, 1e-13)


@pytest.mark.parametrize(
    ("columns", "pair"),
    [
        ({"a": "2.000", "e": "0.500", "ad": "3.01"}, "'a' and 'ad'"),
        ({"a": "2.000", "per": "1040.000"}, "'a' and 'per'"),
        ({"a": "2.0000", "ma": "40.000", "tp": "2460886.7"}, "'ma' and 'tp'"),
        ({"e": "0.5000", "ma": "40.000", "nu": "40"}, "'ma' and 'nu'"),
    ],
)
def test_columns_that_contradict_each_other_warn(columns, pair):
    with pytest.warns(ap.ApsidesWarning, match=f"{pair} disagree.*line 2"):
        catalog = read(table(**columns))
    assert_allclose(catalog.orbit.state, read(table()).orbit.state, rtol=1e-13)


def test_near_a_parabola_the_printed_periapsis_is_kept():
    assert read(table(e="0.9999", a="1500.55", q="0.123")).orbit.q == 0.123


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("forms", [[".4f", ".4g", ".3f", ".2f", ".3f", ".2f"], [".16g"] * 6])
def test_consistent_columns_never_warn_however_near_a_parabola(sign, forms):
    rng = np.random.default_rng(3)
    e, q = 1 + sign * 10 ** rng.uniform(-6, 0, 1000), 10 ** rng.uniform(-0.5, 1.5, 1000)
    time = rng.normal(0, 500, 1000)
    orbit = ap.Orbit.from_elements(GM, q=q, e=e, time_from_periapsis=time)
    angles = np.degrees([orbit.mean_anomaly, orbit.true_anomaly])
    angles = np.where(e < 1, angles % 360, angles)
    rows = zip(e, orbit.a, q, *angles, 2461000.5 - time, strict=True)
    lines = [",".join(map(format, row, forms)) + ",0,0,0,2461000.5" for row in rows]
    catalog = read("\n".join(["e,a,q,ma,nu,tp,i,om,w,epoch", *lines]))
    error = np.linalg.norm((catalog.orbit.state - orbit.state)[:, :3], axis=1)
    assert (error / np.linalg.norm(orbit.state[:, :3], axis=1)).max() < (
        1e-9 if forms[0] == ".16g" else 3e-3
    )


def test_an_orbit_inside_its_centre():
    moon = table("a", a_km=421_800)
    with pytest.raises(ValueError, match=r"inside the Sun.*center="):
        read(moon)
    io_moon = read(moon, center="jupiter")
    assert (io_moon.center, io_moon._center) == ("Jupiter", "jupiter")
    assert_allclose(io_moon.orbit.period * DAY, 2 * np.pi * (421_800**3 / GM_JUPITER) ** 0.5)
    with pytest.raises(ValueError, match="inside the centre, Earth"):
        read(table("a", a_km=400), center="earth")
    with pytest.raises(ValueError, match="far too high for the centre, Earth"):
        read(table(a=7000), center="earth")
    with pytest.raises(ValueError, match="far too high"):
        read("x,y,z,vx,vy,vz\n7000,0,0,0,7.5,0")


def test_an_option_does_not_relabel_what_a_file_states():
    with pytest.raises(ValueError, match="converts nothing"):
        read(samples.ASTEROIDS, frame="icrf")
    assert read(table(), frame="icrf")._frame == "icrf"
    assert read(table())._frame is None


@pytest.mark.parametrize(
    "columns",
    [
        {"epoch": "2026-01-01 12:00 UTC"},
        {"epoch": "2461042.0 UTC"},
        {"epoch (UTC)": "2026-01-01T12:00"},
        {"mjd_utc": 61041.5},
        {"date": "2026-01-01", "time": "12:00 UTC"},
        {"epoch": 2461042.0, "time_scale": "utc"},
    ],
)
def test_a_time_scale_in_a_file_counts(columns):
    content = table("epoch", **columns)
    assert (read(content).time_scale, read(content).epoch) == ("UTC", 2461042.0)
    assert_allclose((read(content, time_scale="tt").epoch - 2461042) * DAY, 69.184, atol=1e-4)


def test_dates_in_several_scales_are_brought_to_one():
    rows = [table(epoch=f"2026-01-01 {scale}").split("\n") for scale in ("TT", "TAI")]
    catalog = read("\n".join([*rows[0], rows[1][1]]), time_scale="TT")
    assert_allclose((catalog.epoch - 2461041.5) * DAY, [0, 32.184], atol=1e-4)


@pytest.mark.parametrize("kind", [Table, QTable, "ecsv", "pandas"])
def test_units_of_a_table_in_memory_count(kind, tmp_path):
    angles = {name: np.radians([PLAIN[name]]) * u.rad for name in ("i", "om", "w", "ma")}
    columns = {"a": [2 * AU] * u.km, "e": [0.5], **angles, "A2": [1.0] * u.m / u.s**2}
    source = QTable(columns | {"epoch": Time([61000], format="mjd", scale="utc")})
    source.meta["frame"] = "icrf"
    if kind == "ecsv":
        source.write(source := tmp_path / "table.ecsv")
    elif kind == "pandas":
        units = {name: getattr(values, "unit", None) for name, values in columns.items()}
        source = source.to_pandas().set_index("epoch")
        source.attrs.update(units=units | {"epoch": "UTC"}, frame="icrf")
    catalog = ap.read_orbits(kind(source) if isinstance(kind, type) else source)
    assert_allclose(catalog.orbit.state, read(table()).orbit.state, rtol=1e-14)
    assert (catalog.epoch, catalog.time_scale, catalog._frame) == (2461000.5, "UTC", "icrf")
    assert_allclose(catalog.extra["A2"], 1e-3 * DAY**2 / AU)


def test_a_frames_rounded_numbers_are_judged_by_their_digits():
    frame = pd.read_csv(io.StringIO(table(a=1.078, e=0.827, q=0.186, name="x")))
    assert_allclose(ap.read_orbits(frame).orbit.a, 1.078, rtol=1e-14)


@pytest.mark.parametrize(
    "name", ["formats/sbdb_neo_rounded", "formats/sbdb_q_and_Q", "sbdb/sbdb_tno_fullprec_excerpt"]
)
def test_an_export_that_has_passed_through_pandas_is_not_doubted(data, name):
    frame, catalog = pd.read_csv(data / f"{name}.csv"), ap.read_orbits(data / f"{name}.csv")
    for again in (
        ap.read_orbits(frame),
        read(frame.to_csv()),
        read(frame.to_csv().upper() if "Q" not in frame else frame.to_json()),
    ):
        assert_allclose(again.orbit.a, catalog.orbit.a, rtol=5e-4)


def test_one_bad_cell_leaves_the_other_magnitudes():
    with pytest.warns(ap.ApsidesWarning, match="'H' is not a number.*line 3"):
        catalog = read(table(H=15) + "\n" + table(H="about 9").split("\n")[1])
    np.testing.assert_equal(catalog.extra["H"], [15, np.nan])


def test_names_survive():
    rows = [table(name=name, pdes=7).encode().split(b"\n") for name in ("Šteins", "Andr?", "")]
    content = b"\n".join([rows[0][0], *(row[1] for row in rows)]).replace(b"?", b"\xe9")
    with pytest.warns(ap.ApsidesWarning, match="Windows-1252"):
        assert ap.read_orbits(io.BytesIO(content)).names.tolist() == ["Šteins", "André", "7"]


def test_the_reading_is_shown_and_extras_follow_indexing(tmp_path):
    (path := tmp_path / "asteroids").write_text(samples.ASTEROIDS.replace("15.00", "16.00", 1))
    catalog = pickle.loads(pickle.dumps(ap.read_orbits(path=path)))
    assert (catalog.format, catalog.columns["mean_anomaly"]) == ("MPCORB", ("M", "deg"))
    assert catalog[::-1, None].extra["H"].tolist() == [[15], [15], [16]]
    assert not catalog.extra["H"].flags.writeable
    first = read(samples.REDUNDANT)
    assert (read(samples.REDUNDANT, columns=first.columns).orbit.state == first.orbit.state).all()


# Each quantity's headings, and for each kind its units with their sizes.
LENGTH = {"au": 1, "km": 1 / AU, "m": 1e-3 / AU}
ANGLE = {"deg": np.pi / 180, "rad": 1, "arcsec": np.pi / 648_000}
SPEED = {"au/d": 1, "km/s": DAY / AU, "m s-1": 1e-3 * DAY / AU, "au/yr": 1 / 365.25}
SPELLINGS = {
    "e": ("e ecc Eccentricity", {}),
    "inc": ("i inc Incl", ANGLE),
    "raan": ("om node Omega RAAN", ANGLE),
    "argp": ("w peri omega argp", ANGLE),
    "a": ("a sma semi_major_axis", LENGTH),
    "q": ("q QR perihelion", LENGTH),
    "apoapsis": ("Q ad aphelion", LENGTH),
    "period": ("P per period", {"d": 1, "yr": 365.25, "s": 1 / DAY}),
    "mean_motion": ("n mean_motion", {"deg/d": np.pi / 180, "rad/s": DAY}),
    "mean_anomaly": ("M ma m mean_anomaly", ANGLE),
    "true_anomaly": ("nu ta", ANGLE),
    "tp": ("tp Tp", {"JD": 1}),
    **{axis: (f"{axis} {axis.upper()}", LENGTH) for axis in "xyz"},
    **{f"v{axis}": (f"v{axis} {axis}dot", SPEED) for axis in "xyz"},
}


def random_file(choose):
    """A catalog, its names, its file, and the fewest digits that any number has in it."""
    rng, rows = np.random.default_rng(choose.randrange(2**32)), choose.randint(1, 5)
    q, e, inc, raan, argp = rng.uniform([0.3, 0, 0, 0, 0], [30, 0.95, 3, 6, 6], (rows, 5)).T
    elements = {"q": q, "e": e, "inc": inc, "raan": raan, "argp": argp}
    orbit = ap.Orbit.from_elements(GM, mean_anomaly=rng.uniform(-3, 3, rows), **elements)
    values = dict(zip(["x", "y", "z", "vx", "vy", "vz"], orbit.state.T, strict=True))
    if choose.random() < 0.8:
        sizes = choose.sample(["a", "q", "apoapsis", "period", "mean_motion"], choose.randint(1, 4))
        places = choose.sample(["mean_anomaly", "true_anomaly", "tp"], choose.randint(1, 3))
        tp = 2461000.5 - orbit.time_from_periapsis
        values = {n: getattr(orbit, n, tp) for n in ["e", "inc", "raan", "argp", *sizes, *places]}
    names = [choose.choice(["Šteins", "a, b", "x;y", 'say "é"', "#1", "None"]) for _ in q]
    columns, digits = {"name": names, "epoch": ["2461000.5"] * rows}, choose.choice([5, 9, 17])
    separator = choose.choice([",", ";", "\t", "|", "  "])
    mark = "," if separator == ";" and choose.random() < 0.5 else "."
    for name, numbers in values.items():
        headings, units = SPELLINGS[name]
        heading, (unit, size) = choose.choice(headings.split()), next(iter(units.items()), ("", 1))
        if units and choose.random() < 0.7:
            unit, size = choose.choice(list(units.items()))
            heading += choose.choice([" ({})", "[{}]", "_{}"]).format(unit)
        form = f".{min(choose.randint(digits, 17) - 3, 10)}f" if name == "tp" else ""
        form = form or f".{choose.randint(digits, 17) - 1}e"
        columns[heading] = [format(number / size, form) for number in numbers]
    if not {"m", "m_deg"} & set(columns) and {"M", "ma", "nu"} & set(columns):
        columns["m"] = ["1.0e-3"] * rows  # a mass
    order = choose.sample(list(columns), len(columns))
    columns |= {key: [c.replace(".", mark) for c in columns[key]] for key in order}
    columns["name"] = ['"{}"'.format(name.replace('"', '""')) for name in names]
    lines = map(separator.join, [order, *zip(*map(columns.get, order), strict=True)])
    content = choose.choice(["\n", "\r\n", "\r"]).join(lines)
    encoding = choose.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
    return orbit, names, content.encode(encoding), digits


def test_a_random_table_reads_right_or_is_refused():
    choose, count = random.Random(2026), 0
    for _ in range(1000):
        orbit, names, content, digits = random_file(choose)
        with contextlib.suppress(FileFormatError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the open file: some bytes are not UTF-8")
            catalog = ap.read_orbits(io.BytesIO(content), center=choose.choice(["sun", None]))
            assert catalog.names.tolist() == names, content
            error = np.abs(catalog.orbit.state - orbit.state).reshape(-1, 2, 3).max(axis=-1)
            size = np.abs(orbit.state).reshape(-1, 2, 3).max(axis=-1)
            assert (error / size).max() < max(10.0 ** (3 - digits), 1e-10), content
            count += 1
    assert count > 750


MIXED_CENTRES = """name,epoch,center,x,y,z,vx,vy,vz
One,2461000.5,sun,2,0,0,0,0.01,0
Two,2461000.5,ssb,3,0,0,0,0.01,0
Three,2461000.5,Jupiter,0.01,0,0,0,0.005,0
"""


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "json", "oem"])
def test_each_row_may_have_a_centre_of_its_own(suffix, tmp_path):
    with pytest.warns(ap.ApsidesWarning, match="no point mass.*1 of 3.*'sun' to 'ssb' on line 3"):
        catalog = read(MIXED_CENTRES)
    catalog.write(tmp_path / f"mixed.{suffix}")
    for each in (catalog, ap.read_orbits(tmp_path / f"mixed.{suffix}")):
        assert each.extra["center"].tolist() == ["sun", "ssb", "Jupiter"]
        assert_allclose(each.orbit.gm, [GM, np.nan, GM * GM_JUPITER / GM_SUN], rtol=1e-15)
        assert_allclose(each.orbit.state[:, 0], [2, 3, 0.01], rtol=1e-15)
        assert np.isnan(each.states_at(2461001.5)[:, 0]).tolist() == [False, True, False]


def test_an_option_cannot_contradict_the_centres_of_the_rows():
    with pytest.raises(FileFormatError, match="differs between rows, which contradicts"):
        read(MIXED_CENTRES, center="sun")
    assert read(MIXED_CENTRES, center="sun", columns={"center": None}).center == "Sun"


def test_one_rotating_frame_among_the_rows_stops_propagation():
    content = table(frame="ICRF") + "\n" + table(frame="ITRF93").splitlines()[1]
    with pytest.warns(ap.ApsidesWarning, match="'frame' changes"):
        catalog = read(content)
    with pytest.raises(ValueError, match="ITRF93 rotates"):
        catalog.states_at(2461001.5)


def test_rows_in_several_time_scales_are_converted_to_one():
    content = table(time_scale="TDB") + "\n" + table(time_scale="utc").splitlines()[1]
    expected = [2461000.5, Time(2461000.5, format="jd", scale="utc").tdb.jd]
    assert_allclose(read(content).epoch, expected, rtol=0, atol=1e-9)
