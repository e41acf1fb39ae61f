import gzip
import io
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from apsides.io import text
from apsides.io.periodic import read_periodic_rows
from apsides.periodic import measures

CLEAN = """\
Id,x0 (LU),y0 (LU),z0 (LU),vx0 (LU/TU),vy0 (LU/TU),vz0 (LU/TU),Period (TU),Period (days),Mass ratio
café,0.8,0,0,0,1.25E-1,0,2.75,12.2,0.0125
b,0.81,0,0,0,-0.25,0,3.5,15.5,0.0125
"""

SAVED_AS = {
    "utf-8": CLEAN.encode(),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "spaces": CLEAN.replace(",", "   ").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "stray spaces": CLEAN.replace(",", " , ").encode(),
    "title": f"My orbits, 2026\n\n{CLEAN}".encode(),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n").encode(),
    "trailing separator": CLEAN.replace("\n", ",\n").encode(),
    "capitals": CLEAN.replace("Period", "PERIOD").replace("x0", "X0").encode(),
    "fortran": CLEAN.replace("E-1", "D-01").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
}


def read(tmp_path, content):
    path = tmp_path / "orbits.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_periodic_rows(path)


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    rows = read(tmp_path, SAVED_AS[form])
    assert rows.names == ["café", "b"]
    assert rows.state.tolist() == [[0.8, 0, 0, 0, 0.125, 0], [0.81, 0, 0, 0, -0.25, 0]]
    assert rows.period.tolist() == [2.75, 3.5]
    assert rows.mu.tolist() == [0.0125, 0.0125]


def test_a_code_page_is_a_guess_and_says_so(tmp_path):
    with pytest.warns(ap.ApsidesWarning, match="read as Windows-1252"):
        assert read(tmp_path, CLEAN.encode("cp1252")).names == ["café", "b"]


def test_reading_flies_nothing_and_what_is_lacking_is_flown_once(monkeypatch):
    family = ap.orbit_family(ap.CR3BP(0.0125), "lyapunov", point=1)[:3]
    rows = np.column_stack([family.state, family.period]).tolist()
    table = "\n".join(["x,y,z,vx,vy,vz,period", *(",".join(map(repr, row)) for row in rows)])
    flights, fly = [], measures.integrate_quietly
    monkeypatch.setattr(
        measures, "integrate_quietly", lambda *a, **k: flights.append(1) or fly(*a, **k)
    )
    orbits = ap.read_periodic_orbits(io.StringIO(table), mu=0.0125)
    copy = pickle.loads(pickle.dumps(orbits))[1]
    assert_allclose(orbits.jacobi, family.jacobi, rtol=1e-14)
    assert not flights
    assert_allclose(orbits.stability, family.stability, rtol=1e-9)
    assert_allclose(orbits[1].monodromy, family[1].monodromy, rtol=1e-9, atol=1e-9)
    assert len(flights) == 1
    assert copy.stability == orbits.stability[1]
    assert not orbits.stability.flags.writeable


def test_an_orbit_that_cannot_be_flown_says_so_when_it_is():
    table = "x,y,z,vx,vy,vz,period\n0.8,0,0,0,0.1,0,3\n0.9875,0,1e-9,0,0,0,3"
    orbits = ap.read_periodic_orbits(io.StringIO(table), mu=0.0125)
    with pytest.warns(ap.ApsidesWarning, match="falls into a body.*first at index 1"):
        assert np.isnan(orbits.stability).tolist() == [False, True]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.81", "oops", "'oops' is not a number in column 'x0"),
        ("0.81", "", "no value"),
        ("0.81,", "", "9 fields"),
        ("0.81", '"0.81', "2 fields"),
        ("3.5,", "-3.5,", "the period must be positive"),
        ("15.5,0.0125", "15.5,0.7", "the mass ratio"),
    ],
)
def test_a_bad_row_is_nan_and_named_by_its_line(tmp_path, old, new, cause):
    with pytest.warns(ap.ApsidesWarning, match=f"1 of 2 rows.*line 3: {cause}"):
        rows = read(tmp_path, CLEAN.replace(old, new))
    assert np.isnan(rows.state).all(axis=-1).tolist() == [False, True]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "no header"),
        (CLEAN.splitlines()[0], "line 1: there are no rows"),
        (CLEAN.replace(",", ";").replace("3.5", "3,500"), "line 3: '3,500' is ambiguous"),
        (CLEAN.replace("x0 (LU),y0", "x0 (km),y0"), "line 1: 'x0 .km.' must be dimensionless"),
        (CLEAN.replace("Id", "X0"), "name one thing"),
        (CLEAN + "9" * 70_000, "line 4: a line may hold"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (b"PK\x03\x04\0\0" + b"x" * 300, "not text"),
    ],
    ids=range(9),
)
def test_an_unreadable_file_names_the_cause(tmp_path, content, cause):
    with pytest.raises(ValueError, match=f"orbits.csv.*{cause}"):
        read(tmp_path, content)


def test_the_size_limit_counts_unpacked_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 10_000)
    with pytest.raises(ValueError, match="10,000 bytes at most"):
        read(tmp_path, gzip.compress(CLEAN.encode() * 100))
