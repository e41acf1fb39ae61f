"""Each known format, as a small invented file and as its publisher writes it."""

import io
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from apsides.constants import AU, DAY, GM_EARTH, GM_SUN
from apsides.io import json_text, text

from . import samples as s

YARKOVSKY = {"A2": -2.5e-14, "ALN": 1, "NK": 0, "NM": 2, "R0": 1}
ANGLES = ("inc", "raan", "argp", "mean_anomaly", "true_anomaly")


def read(content, **options):
    return ap.read_orbits(io.StringIO(content), **options)


def value_of(row, name):
    if name in row.extra:
        return row.extra[name]
    if name in ("x", "vz"):
        return row.orbit.state[0 if name == "x" else 5]
    if name == "tp":
        return row.epoch - row.orbit.time_from_periapsis
    value = row.epoch if name == "epoch" else getattr(row.orbit, name)
    return np.degrees(value) % 360 if name in ANGLES else value


@pytest.mark.parametrize(
    ("sample", "format", "scale", "extra"),
    [
        ("REDUNDANT", "SBDB", "TDB", {"H": 15, "A2": 1e-14, "GM": 3}),
        ("SORCHA", "Sorcha", "TDB", {}),
        ("ECSV", "ECSV", "TDB", {}),
        ("JPL_LIST", "JPL ELEMENTS", "TDB", {"H": 15, "G": 0.15}),
        ("OEF", "OEF", "TT", {"H": 15, **YARKOVSKY}),
        ("OEF_EQUINOCTIAL", "OEF", "TT", {}),
        ("OEF_LINES", "OEF", "TT", {"H": 15}),
        ("SBDB_QUERY", "SBDB query", "TDB", {"H": 15}),
        ("SBDB_OBJECT", "SBDB object", "TDB", {"H": 15, "A2": 1e-14, "GM": 3}),
        ("MPC_EXTENDED", "MPC extended JSON", "TT", {"H": 15}),
        ("MPC_COMETS", "MPC cometels.json", "TT", {"M1": 9, "K1": 10}),
        ("MPC_SERVICE", "MPC web service", "TT", {"A1": 2.5e-8}),
        ("MPC_ORB", "mpc_orb", "TT", {"H": 15, **YARKOVSKY}),
    ],
)
def test_each_format_gives_the_same_orbit(sample, format, scale, extra):
    (row,) = read(getattr(s, sample))
    assert (row.format, row._center, row._frame, row.time_scale) == (
        format,
        "sun",
        "ecliptic",
        scale,
    )
    assert row.names.endswith("one")
    wanted = {"a": 2, "e": 0.5, "inc": 10, "raan": 20, "argp": 30, "epoch": 2461000.5, **extra}
    assert_allclose([value_of(row, name) for name in wanted], list(wanted.values()), rtol=1e-13)
    assert_allclose(value_of(row, "mean_anomaly"), 40, rtol=1e-8)  # some give a rounded date
    assert_allclose(row.orbit.gm, GM_SUN * DAY**2 / AU**3, rtol=1e-11)


def test_horizons_reads_the_same_without_labels_and_from_the_api():
    labelled, unlabelled = read(s.VECTORS), read(s.UNLABELLED)
    assert (unlabelled.orbit.state == labelled.orbit.state).all()
    assert (read(s.HORIZONS_REPLY).orbit.state == labelled.orbit.state).all()
    assert dict(unlabelled[1].extra) == {
        **{"M1": 5.5, "K1": 8, "A1": 4e-10, "A2": -1.5e-10, "A3": 0, "DT": 12},
        **{"ALN": 0.111, "NK": 4.6, "NM": 2.15, "NN": 5.09, "R0": 2.8},
    }
    with pytest.warns(ap.ApsidesWarning, match="1 of 2 rows.*5 values under 6"):
        read(s.UNLABELLED.replace("2.5 0 0", "2.5 0"))


@pytest.mark.parametrize("sample", ["OEM", "OPM", "OEM_XML"])
def test_ccsds_messages(sample):
    row = read(getattr(s, sample))[0]
    assert (row.names, row.epoch, row.time_scale) == ("one", 2461041.5, "UTC")
    assert (row.center, row._frame) == ("Earth", "icrf")
    assert_allclose(row.orbit.state * np.repeat([AU, AU / DAY], 3), [7000, 0, 0, 0, 7.546, 0])
    assert_allclose(row.orbit.gm, GM_EARTH * DAY**2 / AU**3)


def test_a_rotating_frame_reads_but_does_not_propagate():
    with pytest.raises(ValueError, match="ITRF2000 rotates"):
        read(s.OEM.replace("EME2000", "ITRF2000")).states_at("2026-01-02")


def test_barycentric_elements_are_about_the_whole_mass():
    catalog = read(s.SORCHA.replace("KEP", "BKEP"))
    assert catalog._center == "ssb"
    assert_allclose(catalog.orbit.gm / read(s.SORCHA).orbit.gm, 1.001342, rtol=1e-6)


def test_ancient_dates():
    assert value_of(read(s.JPL_COMETS)[0], "tp") == 1705497.0  # noon of 25 May 44 BC
    rows = s.COMETS.replace("2026 03  1.5000", "-043 06  0     ").replace("20260101", " " * 8)
    assert read(rows).epoch[0] == 1705502.5  # the last day of May


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"SAT\n1 00001U {'0' * 60}\n2 00001 {'0' * 61}\n", "TLE.*sgp4"),
        ('[{"MEAN_MOTION": 15, "ECCENTRICITY": 0, "BSTAR": 0}]', "OMM.*sgp4"),
        (" Date__(UT)__HR:MN  R.A.___(ICRF)___DEC\n$$SOE\n 2026-Jan-01\n$$EOE", "observer table"),
        (f"{'     1 One':106}20260101  40.000000  30.000000  20.000000 10.000000", "astorb"),
        ("One,e,10,20,30,2,0.3,0.5,40,11/21/2025,2000,H15,0.15", "XEphem"),
        ('{"message": "no such object", "code": "200"}', "no such object"),
        (s.RECORDS[:-1], "cut short"),
        (s.OEM.replace("UTC", "MET"), "time scale 'MET'"),
        (s.OEM + s.OEM.replace("EARTH", "MARS"), "changes from 'EARTH' to 'MARS'"),
        (s.REPLY, "read_periodic_orbits"),
    ],
    ids=range(10),
)
def test_what_is_not_read_is_refused_by_its_name(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_a_long_file_is_the_same_in_parts(monkeypatch):
    rows = (s.ASTEROIDS * 200 + s.ASTEROIDS.replace("(3) Invented ", "(3) Longer one")).splitlines()
    rows[500] = rows[500][:50]
    record = json.loads(s.RECORDS)[0]
    last = record | {"a": 3, "code": "E", "note": "n" * 300}
    records = [record | {"code": 1, "note": "n"}] * 900 + [record | {"H": 3}, 7, last]
    for content, line in ("\r\n".join(rows), 501), (json.dumps(records), 902):
        catalogs = []
        for size in 2**22, 41:
            monkeypatch.setattr(text, "BLOCK", size)
            monkeypatch.setattr(json_text, "ENTRIES_AT_ONCE", size)
            with pytest.warns(ap.ApsidesWarning, match=f"1 of .03 rows are NaN. line {line}:"):
                catalog = read(content)
            catalogs.append(
                [catalog.names, catalog.epoch, vars(catalog.orbit), dict(catalog.extra)]
            )
        np.testing.assert_equal(*catalogs)


# From each file's text, for its first row. Credit: NASA/JPL, the IAU Minor Planet Center, ESA's
# NEOCC, and the samples of the Sorcha, oem and beyond projects.
PUBLISHED = {
    "ELEMENTS.COMET": (58, "1P/Halley", {"q": 0.5747158, "argp": 112.25779, "tp": 2446470.1489}),
    "horizons_sl9_no_labels.txt": (
        25,
        "Shoemaker-Levy 9 (D/1993 F2-A)",
        {"x": -4.14139744348477e5 / AU, "vz": 11.58230048080498 * DAY / AU, "epoch": 2448810.5},
    ),
    "iss.opm": (1, "ISS (ZARYA)", {"x": 4086.14718 / AU, "epoch": 2454729.5 + 44740.104192 / DAY}),
    "leo.oem": (17, "TEST_OBJ", {"vz": -4.059846290755485 * DAY / AU, "epoch": 2459002.0}),
    "mpc_api_ison.json": (1, "C/2012 S1", {"q": 0.0128562, "tp": 2456625.24194, "A1": 7.8675e-8}),
    "mpc_orb_2020AB.json": (
        1,
        "2020 AB",
        {"x": -1.6279812825859, "q": 0.986422229387, "H": 26.036},
    ),
    "neocc_apophis.ke1": (1, "99942", {"period": 323.56643889244879, "A2": -2.90010329254113e-14}),
    "sbdb_api_halley.json": (
        1,
        "1P/Halley",
        {"a": 17.92863504856923, "mean_anomaly": 274.3823371366792, "A2": 1.554720285182461e-10},
    ),
    "sbdb_neo_rounded.csv": (
        40,
        "1566 Icarus (1949 MA)",
        {"inc": 22.8, "H": 16.53, "A2": -3.7e-15},
    ),
    "sbdb_q_and_Q.csv": (20, "1566 Icarus (1949 MA)", {"raan": 87.95, "mean_anomaly": 160.86}),
    "sorcha_cometary.csv": (5, "S00000t", {"q": 0.952105479028, "tp": 2454486.82292808}),
    "sorcha_keplerian.des": (10, "2010_TU149", {"a": 2.2103867, "mean_anomaly": 324.21145}),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_files(data, name):
    catalog, (rows, first, wanted) = ap.read_orbits(data / "formats" / name), PUBLISHED[name]
    assert (len(catalog), catalog.names[0]) == (rows, first)
    for key, value in wanted.items():
        assert_allclose(value_of(catalog[0], key), value, rtol=1e-15 if value > 1e6 else 1e-10)


def test_the_rounded_export_takes_its_size_from_the_most_digits(data):
    icarus = ap.read_orbits(data / "formats/sbdb_neo_rounded.csv")[0]
    assert_allclose(np.degrees(icarus.orbit.mean_motion), 0.8805, rtol=1e-12)
    assert abs(icarus.orbit.a - 1.078) < 5e-4


def test_an_export_without_epochs_gets_its_own_back_from_the_anomaly(data):
    epochs = ap.read_orbits(data / "formats/sbdb_q_and_Q.csv").epoch
    assert_allclose(epochs[:5], 2460600.5, rtol=0, atol=0.2)


def test_hard_tables(data):
    for case in json.loads((data / "hard_tables.json").read_text(encoding="utf-8")):
        if case.get("warn"):
            with pytest.warns(ap.ApsidesWarning, match="disagree|rows are NaN"):
                read(case["text"])
        elif case.get("refuse") or "own GM" in case["why"]:
            with pytest.raises(ValueError, match=r"columns=|gm="):
                read(case["text"])
        else:
            row, wanted = read(case["text"])[0], dict(case["want"])
            assert wanted.pop("name", row.names) == row.names
            got = [value_of(row, name) for name in wanted]
            assert_allclose(got, list(wanted.values()), case.get("rtol", 1e-9), err_msg=case["why"])
