import shlex

import pytest

from apsides.cli import main


@pytest.fixture
def moons(tmp_path):
    path = tmp_path / "moons.csv"
    path.write_text("name,size,e,i,om,w,ma,epoch,H\n\x1bIo,421800,0,0,0,0,0,2026-01-01,-1.7")
    return str(path)


def test_info_shows_the_reading(moons, capsys):
    options = "--center jupiter --frame icrf --time-scale tt --columns a=size:km,gm="
    assert main(["info", moons, *options.split()]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "format table rows 1 center Jupiter frame ICRF time scale TT gm 126686531.9" in shown
    assert "a 'size' km" in shown
    assert r"extra H first orbit \x1bIo a = 0.00281955885 au" in shown


def test_the_advice_of_an_error_is_a_flag_that_works(moons, capsys):
    command = ["propagate", moons, "--to", "2026-01-01"]
    assert main(command) == 1
    advice = capsys.readouterr().err.partition("name it with ")[2]
    assert main([*command, *shlex.split(advice.replace("its heading", "size"))]) == 0
    assert ",421800.0," in capsys.readouterr().out
