import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from apsides.cli import main

from ..io.samples import ASTEROIDS
from ..solar_system.support import PLANETS


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rocks.dat").write_text(ASTEROIDS)

    def table_of(command):
        assert main(command.split()) == 0
        return pd.read_csv(io.StringIO(capsys.readouterr().out))

    return table_of


def test_propagate_with_the_planets(run, tmp_path):
    table = run("propagate rocks.dat --to 2027-01-01 --ephemeris de440 --plot orbits.png")
    states = ap.read_orbits("rocks.dat").states_at("2027-01-01", ephemeris=PLANETS)
    assert_allclose(table[["x", "y", "z"]], states[:, :3], rtol=1e-13)
    assert (tmp_path / "orbits.png").stat().st_size > 10_000


def test_sky(run, tmp_path):
    table = run("sky rocks.dat --at 2027-01-01 --until 2027-01-03 --observer X05 --plot sky.png")
    dates = ["2027-01-01", "2027-01-02", "2027-01-03"]
    sky = ap.read_orbits("rocks.dat")[:, None].sky(dates, "X05", ephemeris=PLANETS)
    pd.testing.assert_frame_equal(table, sky.to_pandas(), check_dtype=False)
    assert (tmp_path / "sky.png").stat().st_size > 10_000
    limit = np.median(sky.magnitude[:, 0]) + 0.01
    assert len(run(f"sky rocks.dat --at 2027-01-01 --brighter {limit}")) == 2


def test_approaches_are_in_order_of_date(run):
    table = run("approaches rocks.dat --from 2026-01-01 --to 2046-01-01 --body mars --within 2")
    found = ap.read_orbits("rocks.dat").close_approaches(
        "2026-01-01", "2046-01-01", "mars", within=2, ephemeris=PLANETS
    )
    assert len(table) > 1
    assert_allclose(table["jd_tdb"], np.sort(found.date), rtol=1e-15)


def test_porkchop_finds_the_window_of_2020(run):
    (best,) = run("porkchop earth mars --from 2020-03-01 --to 2020-12-01").itertuples()
    assert best.departure_tdb.startswith("2020-07")
    assert_allclose([best.c3_km2_s2, best.flight_days], [13.1, 193], rtol=0.03)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("sky rocks.dat --at now --above 30", "on the ground"),
        ("sky rocks.dat --at now --observer 1,2", "EAST,NORTH,HEIGHT"),
        ("approaches rocks.dat --from 3000-01-01", "span"),
        ("porkchop earth moon", "separate orbits"),
        ("propagate rocks.dat --to now --ephemeris de999", "Nothing is downloaded"),
    ],
)
def test_a_mistake_is_one_line(run, capsys, command, cause):
    assert main(command.split()) != 0
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_propagated_table_keeps_its_pushes(run, tmp_path):
    (tmp_path / "gas.csv").write_text(
        "name,epoch,q,e,i,om,w,ma,A1\n1P,2461041.5,1,0.6,9,8,7,6,1e-8"
    )
    to = "--frame ecliptic --ephemeris de440 --to"
    assert main(f"propagate gas.csv {to} 2461100.5 -o half.csv".split()) == 0
    ends = [run(f"propagate {name}.csv {to} 2462000.5")["x"] for name in ("gas", "half")]
    assert_allclose(*ends, rtol=1e-12)
