"""The rest of JPL's families, from the mass ratio alone."""

import csv

import numpy as np
import pytest

import apsides as ap
from tests.periodic.support import family, scipy_gap
from tests.support import EARTH_MOON, assert_same_bits

RECIPES = {
    **{("axial", str(n), ""): ("axial", n) for n in (1, 2, 3, 4)},
    ("vertical", "4", ""): ("vertical", 4),
    ("longp", "4", ""): ("long-period", 4),
    ("short", "4", ""): ("short-period", 4),
    ("butterfly", "", "N"): ("butterfly",),
    ("dragonfly", "", "N"): ("dragonfly",),
    ("dpo", "", ""): ("dpo",),
    ("lpo", "", "E"): ("lpo", None, "east"),
    ("lpo", "", "W"): ("lpo", None, "west"),
    **{
        ("resonant", "", code): ("resonant", None, "north", tuple(map(int, code)))
        for code in ("11", "12", "14", "21", "23", "31", "34", "41")
    },
}


@pytest.mark.parametrize("key", RECIPES, ids="".join)
def test_every_row_is_found(data, key):
    with (data / "periodic" / "earth_moon_more_families.csv").open(encoding="utf-8") as file:
        rows = [r for r in csv.DictReader(file) if (r["family"], r["point"], r["branch"]) == key]
    orbits = family(EARTH_MOON, *RECIPES[key])
    assert len(rows) >= 5
    for row in rows:
        found = orbits.where(jacobi=float(row["jacobi"]))
        (orbit,) = found[np.abs(found.period - float(row["period"])) < 1e-6]
        twins = orbits.where(period=float(row["period"]))
        assert np.abs(twins.jacobi - float(row["jacobi"])).min() < 1e-6
        # The catalog's own stability is off by 0.13% for one orbit that starts beside the Moon.
        assert orbit.stability == pytest.approx(float(row["stability"]), rel=2e-3)
    assert scipy_gap(orbits[len(orbits) // 4]) < 1e-7


@pytest.mark.parametrize(
    ("name", "recipe"),
    [
        ("sun-earth", ("axial", 3)),
        ("sun-earth", ("axial", 4)),
        ("sun-earth", ("short-period", 4)),
        ("jupiter-europa", ("vertical", 4)),
        ("jupiter-europa", ("lpo", None, "east")),
        ("jupiter-europa", ("resonant", None, "north", (3, 4))),
        ("saturn-titan", ("dragonfly",)),
        ("saturn-titan", ("dpo",)),
    ],
    ids=str,
)
def test_other_systems_have_unbroken_families_that_do_not_retrace_themselves(name, recipe):
    orbits = family(ap.CR3BP.named(name), *recipe)
    assert np.count_nonzero(np.abs(np.diff(np.log(orbits.period))) > 0.06) <= (recipe[0] == "dpo")
    assert "converge" not in orbits.stop_reason
    member = orbits[len(orbits) // 2]
    assert scipy_gap(member) < 1e-7
    twins = orbits.where(jacobi=member.jacobi)
    assert np.isclose(twins.periapsis, member.periapsis, rtol=1e-6, atol=0).sum() == 1


@pytest.mark.parametrize("kind", ["vertical", "axial", "short-period", "long-period"])
def test_l5_is_the_mirror_image_of_l4(kind):
    ahead, behind = (family(EARTH_MOON, kind, point) for point in (4, 5))
    assert_same_bits(behind.state, ahead.state * [1, -1, 1, -1, 1, -1] + 0)
    (member, *_) = behind.where(period=behind.period[30])
    assert scipy_gap(member) < 1e-9
    assert member.trajectory()[:, 1].mean() < 0


@pytest.mark.parametrize(
    "recipe", [("butterfly", None), ("dragonfly", None), ("axial", 4)], ids=str
)
def test_north_reaches_farther_north(recipe):
    north, south = (family(EARTH_MOON, *recipe, branch) for branch in ("north", "south"))
    assert_same_bits(south.state, north.state * [1, 1, -1, 1, 1, -1] + 0)
    heights = north[-1 if recipe[1] else 0].trajectory()[:, 2]
    assert heights.max() > -heights.min()


def test_low_prograde_orbits_lean_their_own_way_in_any_frame():
    for model in EARTH_MOON, ap.Hill(3, 1):
        (moon, _), outward = model._bodies[0], np.sign(model.lagrange_points()[1, 0])
        for sign, branch in (1, "east"), (-1, "west"):
            orbits = family(model, "lpo", None, branch)
            x = orbits[orbits.stability < 1.001][-1].trajectory()[:, 0] - moon
            assert sign * outward * (x.max() + x.min()) > 0


@pytest.mark.parametrize("name", ["mars-phobos", "saturn-enceladus"])
def test_l3_families_keep_to_themselves_at_tiny_mass_ratios(name):
    halos, axial = (family(ap.CR3BP.named(name), kind, 3) for kind in ("halo", "axial"))
    np.testing.assert_allclose(halos.jacobi[[0, -1]], [2.414, 1.005], atol=2e-3)
    np.testing.assert_allclose(axial.jacobi[[0, -1]], [1.859, 0.004], atol=1e-2)


def test_a_planet_frame_has_the_same_resonant_orbits():
    frame = EARTH_MOON.planet_frame()
    own, expected = (family(m, "resonant", None, "north", (1, 2)) for m in (frame, EARTH_MOON))
    found = own.where(period=12 / frame.omega).periapsis / frame.a
    np.testing.assert_allclose(found, expected.where(period=12).periapsis, rtol=1e-10)


def test_the_other_phasing_of_a_resonance_has_its_apoapsis_towards_the_moon():
    orbits = family(EARTH_MOON, "resonant", None, "west", (2, 1))
    path = orbits.where(jacobi=2.6)[0].trajectory(2001)
    farthest = path[np.argmax(np.hypot(path[:, 0], path[:, 1]))]
    assert abs(farthest[1]) < 0.05 * abs(farthest[0])
