"""What is written reads back as what it was, and so does what earlier releases wrote."""

import io
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

import apsides as ap
from apsides.cli import main
from apsides.io import write

from . import samples as s

WRITTEN = Path(__file__).with_name("written")
# The files in that folder were made from this table.
SOURCE = """\
name,q,e,i,om,w,tp,epoch,H,class
"=Alder, the first",1.2,0.62,11,40,170,2461300.5,2461000.5,15.5,MBA
Šteins,2.1,1.0,148,200,20,2461150.5,2461000.5,15.5,MBA
Damson,1.5,1.4,25,310,250,2461440.5,2461000.5,15.5,MBA
"""
CATALOGS = {
    "asteroids": s.ASTEROIDS,
    "satellite": s.OEM.replace("2026-01-01T00:00:00 7", "2016-12-31T23:59:60.5 7"),
    "barycentre": s.UNLABELLED.replace("Sun (10)", "Solar System Barycenter (0)").replace(
        "Kep", ""
    ),
    "universal time": s.VECTORS.replace("JDTDB", "JDUT"),
    "clashing headings": 'full_name,name,m,X,"=a, b",a,e,i,om,w,ma,epoch\n'
    "#1,x,1,?,-y,2,.5,1,2,3,4,2026-01-01\n#1,,,,z,2,.5,1,2,3,4,2026-01-02",
}


def read(content, **options):
    return ap.read_orbits(io.StringIO(content), **options)


def assert_same(catalog, original):
    for name in "names", "epoch", "center", "frame", "time_scale", "_center", "_frame", "_obstacle":
        assert_array_equal(getattr(catalog, name), getattr(original, name))
    assert_allclose(catalog.orbit.state, original.orbit.state, rtol=1e-13)
    assert_array_equal(catalog.orbit.gm, original.orbit.gm)


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "json", "oem"])
@pytest.mark.parametrize("name", CATALOGS)
def test_a_catalog_reads_back_whole(tmp_path, name, suffix):
    original = read(CATALOGS[name])
    original.write(path := tmp_path / f"catalog.{suffix}")
    assert_same(catalog := ap.read_orbits(path), original)
    assert_equal(dict(catalog.extra), dict(original.extra))


@pytest.mark.parametrize("name", CATALOGS)
def test_a_data_frame_reads_back(name):
    original = read(CATALOGS[name])
    assert_same(ap.read_orbits(original.to_pandas()), original)


def test_astropy_takes_the_ecsv(tmp_path):
    (original := read(s.OEM)).write(tmp_path / "catalog.ecsv")
    table = Table.read(tmp_path / "catalog.ecsv")
    assert_allclose(table["vy"].quantity.to_value("km/s"), [7.546, 0])
    assert_same(ap.read_orbits(table), original)


def test_a_propagated_table_keeps_its_setting(tmp_path):
    (tmp_path / "in").write_text(s.OEM)
    assert main(["propagate", f"{tmp_path}/in", "--to", "2026-01-01", "-o", f"{tmp_path}/out"]) == 0
    catalog = ap.read_orbits(tmp_path / "out")
    assert (catalog.center, catalog.frame, catalog.time_scale) == ("Earth", "EME2000", "UTC")


def test_a_file_appears_only_when_whole(tmp_path, monkeypatch):
    def fail(columns, file):
        file.write("name")
        raise KeyboardInterrupt

    (path := tmp_path / "catalog.csv").write_text("before")
    monkeypatch.setattr(write, "write_csv", fail)
    with pytest.raises(KeyboardInterrupt):
        read(SOURCE).write(path)
    with pytest.raises(ValueError, match="years 1 to 9999"):
        read(s.JPL_COMETS).write(tmp_path / "catalog.oem")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["before"]


@pytest.mark.parametrize("path", sorted(WRITTEN.glob("catalog.*")), ids=lambda path: path.name)
def test_stored_catalogs(path):
    assert_same(catalog := ap.read_orbits(path), read(SOURCE, frame="ecliptic", time_scale="tt"))
    assert dict(catalog[2].extra) == {"H": 15.5, "class": "MBA"}


@pytest.mark.parametrize("path", sorted(WRITTEN.glob("0.1.0-p*")), ids=lambda path: path.name)
def test_orbits_that_the_first_release_wrote(path):
    catalog, original = ap.read_orbits(path), read(SOURCE)
    assert_array_equal(catalog.names, original.names)
    assert (catalog.center, catalog.time_scale) == ("the body of the table's gm", "TDB")
    assert_allclose(catalog.states_at(2461100.5), original.states_at(2461100.5), atol=1e-11, rtol=0)


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_family_that_the_first_release_wrote(suffix):
    (orbit,) = ap.read_periodic_orbits(WRITTEN / f"0.1.0-family.{suffix}")
    assert_allclose([orbit.jacobi, orbit.model.jacobi(orbit.state)], 3.15, rtol=1e-12)
    assert_allclose(np.abs(np.linalg.eigvals(orbit.monodromy)).max(), 2 * orbit.stability, 1e-6)
