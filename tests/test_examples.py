"""Each script of examples/ runs in an empty folder, prints its result and saves its picture."""

import re
import runpy
import sys
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def output_of(name, *arguments):
        script = str(EXAMPLES / f"{name}.py")
        monkeypatch.setattr(sys, "argv", [script, *arguments])
        runpy.run_path(script, run_name="__main__")
        assert pyplot.imread(tmp_path / f"{name}.png")[..., :3].std() > 0.05  # not blank
        return capsys.readouterr().out

    matplotlib.use("Agg")
    monkeypatch.chdir(tmp_path)
    yield output_of
    pyplot.close("all")


def numbers(pattern, text):
    match = re.search(pattern, text)
    assert match, text
    return [float(group) for group in match.groups()]


def test_radial_velocity_fit(run):
    lines = run("radial_velocity_fit").splitlines()
    assert len(lines) == 6
    for line in lines:
        value, error, true = numbers(r"(\S+) \+- (\S+)  \(true (\S+)\)", line)
        assert abs(value - true) < 3 * error < 3


def assert_recovered(text, count):
    lines = [line for line in text.splitlines() if "true" in line]
    assert len(lines) == count
    for line in lines:
        value, error, true = numbers(r"(\S+) \+- (\S+)  \(true (\S+)\)", line)
        assert abs(value - true) < 3.5 * error < max(0.4 * abs(true), 0.1)


@pytest.mark.large
@pytest.mark.parametrize(
    ("name", "count"),
    [("planets_by_nuts", 6), ("companion_astrometry", 7), ("masses_from_transits", 2)],
)
def test_fits_with_gradients(run, name, count):
    assert_recovered(run(name), count)


def test_comet_catalog(run):
    heading, *rows = run("comet_catalog").splitlines()
    assert heading == "4 comets; nearest the Sun on 2027-01-01:"
    assert [row.split()[-1] for row in rows] == ["Damson", "Alder", "Birch", "Cedar"]


def test_comet_catalog_of_a_file(run, tmp_path):
    (tmp_path / "mine.csv").write_text("name,q,e,i,om,w,tp\nElm,1.25,0.9,5,6,7,2461406.5\n")
    assert "1.250 au  Elm" in run("comet_catalog", "mine.csv")  # at perihelion on the date


def test_earth_mars_porkchop(run):
    text = run("earth_mars_porkchop")
    c3, days = numbers(r"C3 = (\S+) .* 2026-(?:10-[23]|11-0)\d, fly (\d+) days", text)
    assert 8.8 < c3 < 9.6
    assert 280 < days < 310


def test_halo_manifolds(run):
    days, height, index = numbers(r"(\S+) days, height (\d+) km.* (\d+)", run("halo_manifolds"))
    assert 12 < days < 12.5
    assert 15_000 < height < 30_000
    assert index > 100


@pytest.mark.filterwarnings("ignore:megno. SINGULAR")  # rounding decides if one hits Jupiter
def test_chaos_map(run):
    (share,) = numbers(r"(\d+)% of 720 orbits are chaotic", run("chaos_map"))
    assert 15 < share < 60


def test_three_body_encounters(run):
    text = run("three_body_encounters", "40")
    count, e = numbers(r"(\d+) of 40 triples broke up .* mean e is (\S+)", text)
    assert count > 33
    assert 0.55 < e < 0.85


def test_satellite_decay(run):
    (days,) = numbers(r"lands after (\S+) days", run("satellite_decay"))
    assert 4 < days < 5


def test_halo_station_keeping(run):
    days, cost = numbers(r"50 burns in (\d+) days cost (\S+) m/s", run("halo_station_keeping"))
    assert 350 < days < 380
    assert 0.5 < cost < 15


def test_kirkwood_gap(run):
    near, far = numbers(r"(\d+)% of the asteroids .*\n(\d+)% of those", run("kirkwood_gap"))
    assert near > 50
    assert far < 10
