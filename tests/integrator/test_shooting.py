import pickle

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, ORBIT, assert_same_bits, one_warning

TIMES = np.linspace(0, 4, 9)
PATH = ap.integrate(EARTH_MOON, ORBIT, TIMES).final_state
ROUGH = PATH + np.random.default_rng(0).normal(0, 1e-3, PATH.shape)


@pytest.mark.parametrize("order", [1, -1])
def test_rough_states_join_near_where_they_were(order):
    arcs = ap.multiple_shooting(EARTH_MOON, ROUGH[::order], TIMES[::order])
    assert arcs.defect == np.abs(arcs.gaps).max() < 1e-14
    assert np.abs(arcs.states[::order] - ROUGH).max() < 5e-3
    t = np.array([[0, 0.7], [2.5, 4]])
    expected = ap.integrate(EARTH_MOON, arcs.states[0], t, t0=arcs.times[0]).final_state
    np.testing.assert_allclose(arcs(t), expected, atol=1e-12)
    assert_same_bits(pickle.loads(pickle.dumps(arcs)).trajectory(9)[:-1], arcs.states[:-1])
    with one_warning("t is outside the span"):
        assert np.isnan(arcs(5)).all()


@pytest.mark.parametrize("fixed", ["start", 0, [-9], (np.arange(9) == 0)[:, None]], ids=repr)
def test_a_fixed_start_gives_its_own_trajectory(fixed):
    guess = np.vstack([PATH[0], ROUGH[1:]])
    arcs = ap.multiple_shooting(EARTH_MOON, guess, TIMES, fixed=fixed)
    assert_same_bits(arcs.states[0], PATH[0])
    np.testing.assert_allclose(arcs.states, PATH, atol=1e-12)


@pytest.mark.parametrize(("length", "gm"), [(1, 1), (1.5e11, 1.3e20)])
def test_fixed_end_positions_solve_lamberts_problem(length, gm):
    speed = np.sqrt(gm / length)
    guess = np.linspace([1, 0, 0, 0, 1, 0], [0, 1.5, 0.2, -0.8, 0, 0], 6) * np.repeat(
        [length, speed], 3
    )
    times, ends = np.linspace(0, 2, 6) * length / speed, ["start position", "end position"]
    arcs = ap.multiple_shooting(ap.PointMass(gm), guess, times, fixed=ends)
    expected = ap.lambert(guess[0, :3], guess[-1, :3], times[-1], gm)
    np.testing.assert_allclose(arcs.states[[0, -1], 3:], expected, atol=1e-14 * speed)


def test_a_free_time_in_a_model_that_depends_on_time_and_args():
    model = ap.ODE(lambda t, y, k: [k * t * y[0]], 1)  # y = exp(k t**2 / 2)
    arcs = ap.multiple_shooting(
        model, [[1], [1.2], [3]], [0, 0.5, 1], fixed=[0, -1], free_times=True, args=(2,)
    )
    assert arcs.times[[0, -1]] == pytest.approx([0, np.sqrt(np.log(3))], abs=1e-14)


def test_n_bodies():
    model = ap.NBody([1, 1e-3, 0])
    guess = ap.integrate(model, model.from_elements(a=[1, 2], e=0.1), TIMES).final_state.round(3)
    arcs = ap.multiple_shooting(model, guess, TIMES)
    np.testing.assert_allclose(
        ap.integrate(model, arcs.states[0], 4).final_state, arcs.states[-1], atol=1e-13
    )


def test_failures_give_their_cause():
    with pytest.raises(ap.ConvergenceError, match=r"residual of .*more is fixed"):
        ap.multiple_shooting(EARTH_MOON, ROUGH, TIMES, fixed=["start", "end"])
    with pytest.raises(ap.ConvergenceError, match="arc from state 0 ends as SINGULAR"):
        ap.multiple_shooting(ap.PointMass(1), [[1, 0, 0, 0, 0, 0]] * 2, [0, 2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": TIMES[1:]}, r"shape \(n, 6\) and times \(n,\)"),
        ({"times": TIMES**2 - 3 * TIMES}, "rise or fall"),
        ({"states": ROUGH * np.nan}, "finite"),
        ({"fixed": "middle"}, "start position"),
        ({"fixed": 9}, "below 9"),
        ({"fixed": np.ones(9, bool)}, "mask in fixed must broadcast"),
        ({"free_times": [True]}, "free_times must be"),
    ],
)
def test_wrong_calls(change, message):
    with pytest.raises(ValueError, match=message):
        ap.multiple_shooting(**{"model": EARTH_MOON, "states": ROUGH, "times": TIMES} | change)
