"""An input for each kind of fault that fuzz/readers.py seeks. Any stray warning fails a test."""

import gzip
import itertools
import json
import time
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from apsides.constants import AU, DAY
from apsides.io import text

from .samples import ASTEROIDS, COMETS, ELEMENTS, OSCULATING, PERIODIC, REPLY, STATES, VECTORS

ORBITS, CYCLES = ap.read_orbits, ap.read_periodic_orbits
REPLY_ROW = json.dumps(json.loads(REPLY)["data"][1])


@pytest.fixture
def read(tmp_path):
    def read(content, reader=ORBITS):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(path)

    return read


@pytest.mark.parametrize(
    ("sample", "old", "new", "cause"),
    [
        (STATES, "0.012", "-1e308", "line 3: the state is beyond"),
        (STATES, "\n2,", "\n0,", "line 3: the position is at the centre"),
        (STATES, "0,0.012,0", "1,1e-160,0", "line 3: the angular momentum underflows"),
        (STATES, "4e-4", "0", "line 3: gm is outside"),
        (ELEMENTS, "two,3", "two,1e-320", "line 3: the periapsis distance is outside"),
        (ELEMENTS, ",41,", ",1e300,", "line 3: mean anomaly is beyond"),
        (ELEMENTS.replace("epoch", "tp"), "2026-01-21", "", "line 3: no readable epoch"),
        (VECTORS, "2.5,", "0,", "line 8: the position is at the centre"),
        (OSCULATING, "0.25", "2", "line 10: the true anomaly is at or past"),
        (OSCULATING, "2461001.5", "oops", "line 10: 'oops' is not a number"),
        (COMETS, "20260101  10.0  4.0  C/2026 A2", "     inf  10.0  4.0  C/2026 A2", "line 2"),
        (COMETS, "2026 03  2", "20.5 03  2", "line 2: the date of perihelion"),
        (PERIODIC, "0.81", "0.9875", "line 3: the orbit starts at the centre of a body"),
        (PERIODIC, "0.81", "1e200", "line 3: the state or the period is beyond"),
        (REPLY, REPLY_ROW, '"200010321"', "line 2: 1 fields"),
        (REPLY, REPLY_ROW, "null", "line 2: 1 fields"),
    ],
    ids=itertools.count(),
)
def test_a_row_that_gives_no_orbit_is_named_by_its_line(read, sample, old, new, cause):
    reader = CYCLES if sample in (PERIODIC, REPLY) else ORBITS
    with pytest.warns(ap.ApsidesWarning, match=f"input: 1 of . rows are NaN. {cause}") as caught:
        result = read(sample.replace(old, new), reader)
    assert len(caught) == 1
    states = getattr(result, "orbit", result).state
    assert np.flatnonzero(np.isnan(states).any(axis=-1)).tolist() == [1]


@pytest.mark.parametrize(
    ("content", "reader", "cause"),
    [
        ("y,z,vx,vy,gm\n1,1,1,1,1", ORBITS, "there is no column 'e'"),
        (VECTORS.replace("2.9E-04", "1E999"), ORBITS, "gm is outside"),
        (VECTORS.replace("JDTDB", "").replace("$$EOE", "JDTDB,X,Y,Z\n1\n$$EOE"), ORBITS, "JDTDB"),
        (ELEMENTS.replace("two", "o" * 300), ORBITS, "line 3: a name may hold"),
        (VECTORS.replace("Invented", "o" * 300), ORBITS, "a name may hold"),
        (json.dumps({"result": '"a\rb",c'}), ORBITS, "this is not MPCORB"),
        (f"// saved today\n{REPLY}", CYCLES, "JSON allows no comment"),
        (f"```json\n{REPLY}\n```", CYCLES, "JSON allows no comment or code fence"),
        ("# %ECSV 1.0\n\x1c\n1", ORBITS, "describes 0 columns"),
    ],
    ids=itertools.count(),
)
def test_a_refusal_names_the_file_and_the_cause(read, content, reader, cause):
    with pytest.raises(ValueError, match=f"input.*{cause}"):
        read(content, reader)


def test_a_name_may_be_cut_inside_a_character(read):
    catalog = read(ASTEROIDS.replace(f"{'(2) Invented':<28}", f"{'(2) Invented':<27}é"))
    assert catalog.names[1].endswith("\N{REPLACEMENT CHARACTER}")


def test_an_unpacked_name_may_be_longer_than_those_given(read):
    first, second, _ = ASTEROIDS.splitlines()
    assert read(f"{first[:166]}é\nK26A00B{second[7:103]}").names.tolist() == ["é", "2026 AB"]


def test_damaged_rows_above_the_first_sound_one_are_not_taken_for_a_header(read):
    with pytest.warns(ap.ApsidesWarning, match="1 of 4 rows.*line 3"):
        read(f"Title\n{'-' * 160}\n{ASTEROIDS[:30]}\n{ASTEROIDS}")
    with pytest.warns(ap.ApsidesWarning, match="1 of 3 rows.*line 1"):
        read(ASTEROIDS.replace("K2611", "?????", 1).replace("\n", "\n\n"))


@pytest.mark.parametrize(("unit", "size"), [("km", 1), ("m", 1000)])
def test_gm_may_come_first_and_follows_the_tables_unit(read, unit, size):
    header = ",".join(["gm", *(f"{x}_{unit}" for x in "xyz"), *(f"v{x}_{unit}/s" for x in "xyz")])
    orbit = read(f"{header}\n{4e5 * size**3},{7000 * size},0,0,0,{7 * size},0").orbit
    assert_allclose(orbit.gm, 4e5 * DAY**2 / AU**3)


@pytest.mark.parametrize(
    "content",
    [
        "(" * 60_000,
        "a " + "[" * 60_000,
        "a,e,i,om,w,ma\n" + "1" * 60_000 + "x,0,0,0,0,0",
        "a,e,i,om,w,ma" + "," * 60_000,
        VECTORS.replace("Sun (10)", f"a{' ' * 60_000}b").replace("VZ", "?"),
    ],
    ids=range(5),
)
def test_a_long_line_takes_linear_time(read, content):
    began = time.process_time()
    with pytest.raises(ValueError, match="input"):
        read(content)
    assert time.process_time() - began < 1


def test_short_rows_under_a_wide_header_take_little_memory(read):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="no row can be read"):
            read("x,y,z,vx,vy,vz" + ",k" * 500 + "\n1" * 1000)
        assert tracemalloc.get_traced_memory()[1] < 2e6  # a blank row each is 4e6
    finally:
        tracemalloc.stop()


def test_lines_and_json_are_limited(read, monkeypatch):
    monkeypatch.setattr(text, "MOST_LINES", 100)
    monkeypatch.setattr(text, "MOST_JSON_BYTES", 100)
    with pytest.raises(ValueError, match="100 lines at most"):
        read(gzip.compress(b"x" + b"\n" * 200))
    with pytest.raises(ValueError, match="JSON may hold 100 bytes"):
        read(REPLY, CYCLES)


@pytest.mark.parametrize(
    "date", [" " * 60_000, f"2026-01-01{' ' * 80}BC", "2026-01-01T12:00+99:99"], ids=range(3)
)
def test_text_that_is_no_date_is_refused(read, date):
    with pytest.raises(ValueError, match="date must be"):
        read(ELEMENTS).states_at(date)
