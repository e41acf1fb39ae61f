"""Bifurcations, their branches, and the family through any orbit."""

import functools
import pickle

import numpy as np
import pytest

import apsides as ap
from tests.periodic.support import family, scipy_gap
from tests.support import EARTH_MOON


@functools.cache
def bifurcations(*recipe):
    return family(EARTH_MOON, *recipe).bifurcations()


@pytest.mark.parametrize(
    ("recipe", "kind", "jacobi", "period"),
    [
        (("lyapunov", 1), "tangent", 3.021392, None),
        (("lyapunov", 2), "tangent", 3.013768, None),
        (("lyapunov", 3), "tangent", 1.859090, None),
        (("halo", 1), "tangent", 2.947010, None),
        (("halo", 2), "period-doubling", 3.058022, 1.374328),
        (("halo", 2), "period-doubling", 3.022991, 2.755199),  # in a window 0.01 wide
    ],
    ids=str,
)
def test_known_bifurcations(recipe, kind, jacobi, period):
    found = bifurcations(*recipe)
    (one,) = found[np.abs(found.orbit.jacobi - jacobi) < 1e-6]
    assert one.kind == kind
    assert period is None or abs(one.orbit.period - period) < 1e-6


def test_each_has_its_multiplier():
    found = family(EARTH_MOON, "halo", 1).bifurcations(up_to=4)
    angles = {"period-doubling": 2, "period-tripling": 3, "period-quadrupling": 4}
    assert set(found.kind) == {*angles, "fold", "tangent", "secondary-hopf"}
    for each in found:
        multipliers = np.linalg.eigvals(each.orbit.monodromy)
        if each.kind in angles:
            assert np.abs(multipliers - np.exp(2j * np.pi / angles[each.kind])).min() < 1e-4
        elif each.kind == "secondary-hopf":
            upper = multipliers[multipliers.imag > 0.1]
            assert abs(upper[0] - upper[1]) < 1e-4
        else:
            assert np.sort(np.abs(multipliers - 1))[3] < 2e-2


def test_a_fold_is_where_the_jacobi_constant_turns_and_has_no_branch():
    found = bifurcations("halo", 2)
    (fold,) = found[found.kind == "fold"]
    assert 0 < family(EARTH_MOON, "halo", 2).jacobi.min() - fold.orbit.jacobi < 1e-4
    with pytest.raises(ValueError, match="no family leaves a fold"):
        fold.branch()
    with pytest.raises(ValueError, match="index must pick one"):
        found.branch()


def test_the_first_branch_of_the_lyapunov_orbits_is_the_halos():
    expected = family(EARTH_MOON, "halo", 2).where(period=2).state
    for side in 1, -1:
        branch = bifurcations("lyapunov", 2).branch(0, side=side)
        np.testing.assert_allclose(
            branch.where(period=2).state, expected * [1, 1, side, 1, 1, 1], atol=1e-11
        )


def test_axial_orbits_join_the_halos_to_the_vertical_orbits_of_l4():
    found = bifurcations("halo", 1)
    axial = found[found.kind == "tangent"].branch(0)
    assert axial.stop_reason == "it ends on another family"
    assert axial.jacobi[-1] == pytest.approx(bifurcations("vertical", 4).orbit.jacobi[0], abs=1e-6)


@pytest.mark.parametrize("kind", ["period-tripling", "period-quadrupling"])
def test_branches_of_higher_multiples(kind):
    found = family(EARTH_MOON, "dro").bifurcations(up_to=4)
    parent = found[found.kind == kind][0]
    branch, turns = parent.branch(), 3 + kind.endswith("quadrupling")
    member = branch[len(branch) // 2]
    assert np.abs(branch.period / parent.orbit.period - turns).min() < 0.05
    assert scipy_gap(member) < 1e-8
    part = ap.integrate(EARTH_MOON, member.state, member.period / turns).final_state
    assert np.abs(part - member.state).max() > 1e-3


@pytest.mark.parametrize(
    "recipe", [("halo", 2), ("vertical", 2), ("axial", 1), ("short-period", 4)], ids=str
)
def test_the_family_through_any_point_of_any_orbit(recipe):
    named = family(EARTH_MOON, *recipe)
    member = named[len(named) // 2]
    state = ap.integrate(EARTH_MOON, member.state, 0.3 * member.period).final_state
    found = ap.periodic_orbit(EARTH_MOON, state, member.period).family()
    np.testing.assert_allclose(found.period[[0, -1]], named.period[[0, -1]], rtol=1e-2)
    assert found.jacobi[0] == pytest.approx(named.jacobi[0], abs=1e-5)


def test_a_files_orbit_has_a_family(data):
    orbits = ap.read_periodic_orbits(data / "periodic" / "earth_moon_lyapunov_L1.csv")
    assert orbits[-200].family().bifurcations().orbit.jacobi[1] == pytest.approx(3.021392, abs=1e-6)
    with pytest.raises(ValueError, match="needs one orbit"):
        orbits.family()
    with pytest.raises(ValueError, match=r"needs a family.*orbit\.family"):
        orbits.bifurcations()


def test_units_do_not_matter_and_the_result_pickles():
    frame = EARTH_MOON.planet_frame()
    found = pickle.loads(pickle.dumps(family(frame, "halo", 2).bifurcations()))
    expected = bifurcations("halo", 2)
    assert found.kind.tolist() == expected.kind.tolist()
    np.testing.assert_allclose(found.orbit.period * frame.omega, expected.orbit.period, rtol=1e-9)
    assert "2: fold at jacobi=3.015178" in str(expected)
    assert family(EARTH_MOON, "halo", 2)[:5].bifurcations().shape == (0,)
