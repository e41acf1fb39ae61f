import csv
import re
import sys

import pytest

from apsides.cli import main

SMALL = ["--grid", "6", "3", "--a-range", "0.4", "1.05"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_prints_the_limits_and_writes_the_map_and_table(tmp_path, capsys):
    assert main(["survey", "sun-jupiter", *SMALL, "-o", "moons.csv"]) == 0
    limits = [float(x) for x in re.findall(r"first lost at ([\d.]+)", capsys.readouterr().out)]
    # Chaos decides whether the moons at the very edge last; see docs/accuracy.md.
    assert limits[:2] == pytest.approx([0.485, 0.495], abs=0.006)
    assert all(0.92 <= limit <= 0.98 for limit in limits[2:])
    assert (tmp_path / "survey-sun-jupiter.png").read_bytes().startswith(b"\x89PNG")
    with open("moons.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 36
    assert all((row["fate"] == "bound") == (float(row["lifetime_orbits"]) > 99.99) for row in rows)


@pytest.mark.parametrize("system", ["0.5", "1e-15", "earth-moon"])
def test_any_mass_ratio_keeps_close_moons_and_loses_far_ones(system, capsys):
    options = ["--grid", "2", "1", "--orbits", "5", "--inclination", "10", "--no-plot", "-o", "-"]
    assert main(["survey", system, *options]) == 0
    rows = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert [row["fate"] == "bound" for row in rows[:2]] == [True, False]
    assert [row["inclination_deg"] for row in rows[1:3]] == ["10.0", "170.0"]


@pytest.mark.parametrize(
    "extra",
    [["--e-range", "0", "1"], ["--orbits", "-1"], ["--inclination", "100"], ["--plot", "a.b"]],
)
def test_a_bad_option_is_one_line(extra, capsys):
    assert main(["survey", "sun-jupiter", *extra]) == 1
    assert capsys.readouterr().err.count("\n") == 1


def test_an_unknown_system_lists_the_known(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["survey", "sun-vulcan"])
    assert "earth-moon" in capsys.readouterr().err


def test_without_matplotlib_the_error_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["survey", "sun-jupiter"]) == 1
    assert "apsides[plot]" in capsys.readouterr().err
