"""Start and end times, and the samples between them."""

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, ORBIT, assert_same_bits


def state_at(t):
    return ap.integrate(EARTH_MOON, ORBIT, t).final_state


def test_each_row_has_its_own_times(simd_target):
    t0, t = np.array([[0.0], [1.0]]), np.array([-2.0, 0.0, 1.0, 3.5])
    sol = ap.integrate(EARTH_MOON, ORBIT, t, t0=t0)
    assert sol.shape == (2, 4)
    assert_same_bits(sol.final_time, np.broadcast_to(t, (2, 4)))
    np.testing.assert_allclose(sol.final_state, state_at(t - t0), rtol=0, atol=1e-14)
    assert (sol.status == ap.Status.DONE).all()
    assert (sol.stopped_by == -1).all()
    assert np.array_equal(sol.steps == 0, t == t0)
    assert (sol.final_state[t == t0] == ORBIT).all()


def test_backward_time_mirrors_forward_time():
    start = [0.5, 0, 0.05, 0, 0.9, 0]
    ahead, behind = ap.integrate(EARTH_MOON, start, [4, -4]).final_state
    np.testing.assert_allclose(behind, ahead * [1, -1, 1, -1, 1, -1], rtol=0, atol=1e-14)


def test_a_late_clock_costs_no_accuracy():
    late = ap.integrate(EARTH_MOON, ORBIT, 2.0**50 + 3, t0=2.0**50)
    np.testing.assert_allclose(late.final_state, state_at(3), rtol=0, atol=1e-14)


@pytest.mark.parametrize("t", [5e-324, 1e-300, -1e-20])
def test_tiny_spans_finish(t):
    sol = ap.integrate(EARTH_MOON, ORBIT, t)
    assert (sol.status, sol.final_time) == (ap.Status.DONE, t)
    np.testing.assert_allclose(sol.final_state, ORBIT + t * EARTH_MOON.rhs(0, ORBIT), atol=1e-320)


@pytest.mark.parametrize("order", [1, -1])
def test_t_eval_is_nan_where_a_row_does_not_pass(simd_target, order):
    grid, t = np.array([-3, -1, 0, 0.4, 0.4, 2, 2.5])[::order], np.array([[2], [-1.5], [0]])
    sol = ap.integrate(EARTH_MOON, ORBIT, t[:, 0], t_eval=grid)
    passed = (np.minimum(t, 0) <= grid) & (grid <= np.maximum(t, 0))
    assert_same_bits(sol.times, np.tile(grid, (3, 1)))
    expected = np.where(passed[..., None], state_at(grid), np.nan)
    np.testing.assert_allclose(sol.states, expected, rtol=0, atol=1e-14)


@pytest.mark.parametrize("count", [0, 1])
def test_t_eval_may_be_short(count):
    sol = ap.integrate(EARTH_MOON, ORBIT, [1, 2], t_eval=np.ones(count))
    assert sol.states.shape == (2, count, 6)
    assert np.isfinite(sol.states).all()


def test_samples_span_each_row(simd_target):
    t0, t = np.array([0, 0.1, 1, 2]), np.array([0.7, -2.3, 1, 9.1])
    sol = ap.integrate(EARTH_MOON, ORBIT, t, t0=t0, samples=50)
    np.testing.assert_allclose(sol.times, np.linspace(t0, t, 50).T, rtol=0, atol=1e-14)
    np.testing.assert_allclose(sol.states, state_at(sol.times - t0[:, None]), rtol=0, atol=1e-13)
    assert_same_bits(sol.times[:, [0, -1]], np.c_[t0, t])
    assert (sol.states[:, 0] == ORBIT).all()
    assert_same_bits(sol.states[:, -1], sol.final_state)


def test_sampling_does_not_change_the_trajectory():
    plain, sampled = (ap.integrate(EARTH_MOON, ORBIT, 9, samples=n) for n in (None, 1000))
    assert plain.times is plain.states is None
    assert plain.steps == sampled.steps
    assert_same_bits(sampled.final_state, plain.final_state)
