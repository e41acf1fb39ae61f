import csv

import pytest

import apsides as ap
from apsides.cli import main

COMETS = "name,q,e,i,om,w,tp\n=A1 $\\x$,1,1,0,0,0,2026-01-01\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "comets.csv").write_text(COMETS)

    def rows_of(command):
        assert main([*command.split(), "--plot", "picture.png"]) == 0
        assert (tmp_path / "picture.png").stat().st_size > 5000
        return list(csv.DictReader(capsys.readouterr().out.splitlines()))

    return rows_of


def test_propagate(run):
    (row,) = run("propagate comets.csv --to 2026-06-01")
    assert row["name"] == "'=A1 $\\x$"
    assert float(row["y"]) == ap.read_orbits("comets.csv").states_at("2026-06-01")[0, 1]


def test_lagrange(run):
    rows = run("lagrange earth-moon")
    assert float(rows[0]["x"]) == pytest.approx(0.836915125772357, abs=1e-14)
    assert [row["stable"] for row in rows] == ["False"] * 3 + ["True"] * 2


@pytest.mark.parametrize("name", ["gateway.csv", "gateway.json"])
def test_family_writes_what_the_reader_takes(run, name):
    run(f"family earth-moon halo --point 2 --branch south --days 6.56 -o {name}")
    orbit = ap.read_periodic_orbits(name)[0]
    assert orbit.period * orbit.model.time_unit / 86400 == pytest.approx(6.56, rel=1e-12)


@pytest.mark.parametrize(
    "words", ["lpo --branch west", "resonant --resonance 2:1", "short-period", "axial --point 2"]
)
def test_family_takes_every_kind(run, words):
    assert len(run(f"family earth-moon {words}")) > 30


def test_family_picks_by_a_length_in_km_and_lists_bifurcations(run):
    (row,) = run("family earth-moon halo --point 2 --periapsis 3270")
    assert float(row["period"]) == pytest.approx(1.509, abs=1e-3)
    rows = run("family earth-moon halo --point 2 --bifurcations --plot stability.png")
    assert [row["bifurcation"] for row in rows].count("period-doubling") == 4


def test_transfer(run):
    (row,) = run("transfer 6678 42164")
    assert float(row["dv_km_s"]) == ap.hohmann(6678, 42164, ap.constants.GM_EARTH).dv
    (row,) = run("transfer 1 1.524 --au")
    mars = ap.hohmann(ap.constants.AU, 1.524 * ap.constants.AU, ap.constants.GM_SUN)
    assert (float(row["dv_km_s"]), float(row["time_s"])) == pytest.approx(
        (mars.dv, mars.time), rel=1e-14
    )


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("propagate comets.csv --to soon", "date must be"),
        ("propagate none.csv --to 2026-01-01", "No such file"),
        ("transfer 300 35786", "radii, not altitudes"),
        ("family earth-moon halo --point 4", "point must be"),
        ("transfer 7000 8000 -o costs.xlsx", "CSV or JSON"),
        ("family earth-moon halo --days 100", "spans days 7.99"),
        ("family 0.01 dro --days 3", "named system"),
    ],
)
def test_a_mistake_is_one_line(run, capsys, command, cause):
    assert main(command.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


@pytest.mark.parametrize("command", "survey integrate propagate lagrange family transfer".split())  # noqa: SIM905
def test_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"  apsides {command} " in capsys.readouterr().out
