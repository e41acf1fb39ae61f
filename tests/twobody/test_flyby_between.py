import numpy as np
import pytest
from mpmath import mp

import apsides as ap

from ..support import EPS, directions, one_warning, relative_error


@mp.workdps(60)
def by_bisection(v_in, v_out, gm):
    """The periapsis and the burn, from asin(1 / e_in) + asin(1 / e_out) = the turn."""
    a, b = mp.matrix(v_in.tolist()), mp.matrix(v_out.tolist())
    speeds = mp.norm(a), mp.norm(b)
    turn, low, high = mp.acos(mp.fdot(a, b) / speeds[0] / speeds[1]), mp.mpf(-90), mp.mpf(90)
    for _ in range(80):
        middle = (low + high) / 2
        made = sum(mp.asin(1 / (1 + mp.exp(middle) * v**2 / gm)) for v in speeds)
        low, high = (middle, high) if made > turn else (low, middle)
    before, after = (mp.sqrt(v**2 + 2 * gm / mp.exp(low)) for v in speeds)
    return mp.exp(low), abs(after - before)


def test_against_mpmath(simd_target):
    rng = np.random.default_rng(5)
    turn = np.r_[rng.uniform(0, np.pi, 20), 10 ** -rng.uniform(0, 12, 20)]
    turn = np.r_[turn, np.pi - turn[20:]]
    speed = 10 ** (rng.choice([-1, 1], 60) * rng.uniform(0.1, 3, 60))
    v_in = np.array([1.0, 0, 0])
    v_out = speed[:, None] * np.transpose([np.cos(turn), np.sin(turn), 0 * turn])
    found = ap.flyby_between(v_in, v_out, [0, 0, 0], 3)
    for each, out in zip(found, v_out, strict=True):
        periapsis, dv = by_bisection(v_in, out, 3)
        assert relative_error(each.periapsis, periapsis) < 12 * EPS
        assert relative_error(each.dv, dv) < 12 * EPS


def test_it_undoes_a_flyby():
    rng = np.random.default_rng(6)
    v_in, v_body = 3 * directions(rng, 50), directions(rng, 50)
    free = ap.flyby(v_in, v_body, rng.uniform(0.01, 9, 50), 2, plane_angle=rng.uniform(0, 6, 50))
    joint = ap.flyby_between(v_in, free.v_out, v_body, 2)
    for name in ("periapsis", "turn_angle", "energy_gain", "dv", "v_inf", "v_inf_out"):
        np.testing.assert_allclose(getattr(joint, name), getattr(free, name), atol=1e-12)
    np.testing.assert_allclose(joint.trajectory(9), free.trajectory(9), atol=1e-11)


@pytest.mark.parametrize("v_out", [[0.5, 1, 0.5], [-2, 3, 1]])
def test_the_trajectory_joins_both_legs(v_out):
    v_in, v_body = np.array([3.0, 0, 1]), np.array([1.0, 0, 0])
    joint = ap.flyby_between(v_in, v_out, v_body, 2)
    path = joint.trajectory(4, extent=1e9)
    np.testing.assert_allclose(path[[0, -1], 3:] + v_body, [v_in, v_out], atol=1e-7)
    before, after = joint.trajectory(2, extent=1e-12)
    assert np.linalg.norm(before[:3]) == pytest.approx(joint.periapsis)
    assert np.linalg.norm(after[3:] - before[3:]) == pytest.approx(joint.dv)
    assert "dv=" in repr(joint)


def test_a_full_turn_passes_through_the_centre():
    joint = ap.flyby_between([1, 0, 0], [-2, 0, 0], [0, 0, 0], 1)
    assert (joint.periapsis, joint.dv, joint.turn_angle) == (0, 0, np.pi)


@pytest.mark.parametrize(
    ("v_out", "gm", "cause"),
    [([3, 0, 0], 1, "does not turn"), ([1, 0, 0], 1, "no encounter"), ([0, 1, 0], 0, "gm is not")],
)
def test_bad_rows(v_out, gm, cause):
    with one_warning(cause):
        joint = ap.flyby_between([2, 0, 0], [v_out, [1, 1, 0]], [1, 0, 0], [gm, 1])
    assert np.isnan(joint.periapsis).tolist() == [True, False]
