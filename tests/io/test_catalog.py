"""Picking rows, giving dates, and reading back what the package writes."""

import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import apsides as ap
from apsides.cli import main

DATE = "2026-03-01"


@pytest.fixture
def moons(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "moons.csv").write_text(
        "name,a_km,e,i,om,w,ma,epoch,gm_km3_s2\n"
        "(1) Alder,4e5,0.1,20,30,40,50,2026-01-01,398600\n"
        "(12) Alderman,9e5,0.6,120,130,140,150,2026-01-01,398600\n"
    )
    return ap.read_orbits("moons.csv")


def test_gm_takes_the_unit_of_its_heading(moons):
    assert_allclose(moons.orbit.period[0], 2 * np.pi * np.sqrt(4e5**3 / 398600) / 86400, rtol=1e-14)


def test_text_picks_rows_by_whole_words(moons):
    assert moons["alder"].names.tolist() == moons["1"].names.tolist() == ["(1) Alder"]
    with pytest.raises(KeyError, match="Birch"):
        moons["Birch"]


@pytest.mark.parametrize("left_out", [[], ["x", "y", "z", "vx", "vy", "vz"]])
def test_a_pandas_table_reads_back(moons, left_out):
    moons.to_pandas().drop(columns=left_out).to_csv("again.csv")
    assert_allclose(ap.read_orbits("again.csv").states_at(DATE), moons.states_at(DATE), rtol=1e-12)


@pytest.mark.parametrize("name", ["later.csv", "later.json"])
def test_propagated_states_read_back_about_the_same_centre(moons, name):
    assert main(["propagate", "moons.csv", "--to", "2026-02-01", "-o", name]) == 0
    assert_allclose(ap.read_orbits(name).states_at(DATE), moons.states_at(DATE), rtol=1e-12)


@pytest.mark.parametrize("zone", [None, "UTC"])
def test_a_pandas_index_of_dates(moons, zone):
    states = moons[:, None].states_at(pd.date_range(DATE, periods=3, tz=zone))
    assert_array_equal(states[:, 0], moons.orbit_at(DATE).state)


def test_today(moons):
    now = datetime.datetime.now(datetime.timezone.utc)
    assert_allclose(moons.states_at("now"), moons.states_at(now), rtol=0, atol=1e-6)


@pytest.mark.parametrize("number", [2027, 61406.0])
def test_a_year_or_a_modified_julian_date_is_refused(moons, number):
    with pytest.raises(ValueError, match="not a year or a modified one"):
        moons.states_at(number)
    assert np.isfinite(moons.states_at(f"JD {number}")).all()
