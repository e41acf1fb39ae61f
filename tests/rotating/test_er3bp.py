"""The elliptic problem, against the circular one and against Newton's law in the inertial frame."""

import functools
import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import apsides as ap
from tests.support import ORBIT, one_warning

MODEL = ap.ER3BP(0.1, 0.4)
OUTSIDE = np.array([2.5, 0.3, 0.4, 0.1, -1.8, 0.1])


def primaries(mu, e, time):
    """The inertial states of the larger and the smaller body, from periapsis at time 0."""
    relative = ap.propagate([1 - e, 0, 0, 0, np.sqrt((1 + e) / (1 - e)), 0], time, 1)
    return -mu * relative, (1 - mu) * relative


@functools.cache
def flown_in_inertial_frame(mu, e, first, last):
    def newton(time, state):
        offsets = [state[:3] - body[:3] for body in primaries(mu, e, time)]
        larger, smaller = (offset / np.linalg.norm(offset) ** 3 for offset in offsets)
        return np.append(state[3:], -(1 - mu) * larger - mu * smaller)

    model = ap.ER3BP(mu, e)
    span, start = model.time_at([first, last]), model.to_inertial(OUTSIDE, first)
    return solve_ivp(newton, span, start, "DOP853", rtol=3e-14, atol=1e-14).y[:, -1]


def test_circular_primaries_give_the_cr3bp(simd_target):
    elliptic, circular = ap.ER3BP(0.0121, 0), ap.CR3BP(0.0121)
    np.testing.assert_allclose(elliptic.rhs(1.0, ORBIT), circular.rhs(1.0, ORBIT), atol=2e-15)
    ours, theirs = (ap.integrate(model, ORBIT, 5, stm=True) for model in (elliptic, circular))
    np.testing.assert_allclose(ours.final_state, theirs.final_state, rtol=0, atol=5e-14)
    np.testing.assert_allclose(ours.stm, theirs.stm, rtol=0, atol=1e-11)
    np.testing.assert_array_equal(elliptic.to_inertial(ORBIT, 2), circular.to_inertial(ORBIT, 2))


@pytest.mark.parametrize(
    ("mu", "e", "first", "last"), [(0.0121, 0.055, 0, 7), (0.3, 0.5, 2, 9), (0.5, 0.9, 3, -1)]
)
def test_motion_matches_a_direct_inertial_integration(simd_target, mu, e, first, last):
    model = ap.ER3BP(mu, e)
    end = model.to_inertial(ap.integrate(model, OUTSIDE, last, t0=first).final_state, last)
    np.testing.assert_allclose(end, flown_in_inertial_frame(mu, e, first, last), rtol=0, atol=2e-12)


def test_primaries_follow_their_ellipse():
    t = np.linspace(-9, 9, 13)
    at_rest = np.array([[[-0.1, 0, 0, 0, 0, 0]], [[0.9, 0, 0, 0, 0, 0]]])
    expected = primaries(0.1, 0.4, MODEL.time_at(t))
    np.testing.assert_allclose(MODEL.to_inertial(at_rest, t), expected, rtol=0, atol=2e-14)


def test_lagrange_points_stay_at_rest():
    states = np.hstack([MODEL.lagrange_points(), np.zeros((5, 3))])
    np.testing.assert_allclose(MODEL.rhs([[0], [1], [3]], states), np.zeros((3, 5, 6)), atol=5e-15)


def test_conversions_are_inverses_and_broadcast():
    states, t = np.random.default_rng(0).normal(size=(4, 1, 6)), np.linspace(-20, 20, 7)
    back = MODEL.from_inertial(MODEL.to_inertial(states, t), t)
    np.testing.assert_allclose(back, np.broadcast_to(states, (4, 7, 6)), rtol=0, atol=3e-15)
    assert MODEL.to_inertial(np.empty((0, 6)), 1).shape == (0, 6)


@pytest.mark.parametrize("e", [0, 0.4, 0.99])
def test_time_counts_whole_turns(e):
    model, t = ap.ER3BP(0.1, e), np.pi * np.linspace(-6, 6, 97)
    time = model.time_at(t)
    assert (np.diff(time) > 0).all()
    np.testing.assert_allclose(time[::8], t[::8], rtol=0, atol=1e-13)
    np.testing.assert_allclose(model.true_anomaly_at(time), t, rtol=0, atol=1e-14 / (1 - e) ** 1.5)


@pytest.mark.parametrize("method", ["to_inertial", "from_inertial"])
def test_bad_rows_become_nan_with_one_warning(method):
    states = np.tile(OUTSIDE, (4, 1))
    states[1, 0], states[2, 3] = np.inf, np.nan
    with one_warning("2 of 4 rows, first at index 1"):
        result = getattr(MODEL, method)(states, [1, 1, 1, np.inf])
    np.testing.assert_array_equal(result[0], getattr(MODEL, method)(OUTSIDE, 1))
    assert np.isnan(result[1:]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ap.ER3BP(0.1, 1), r"e must be .*\[0, 1\).*1"),
        (lambda: ap.ER3BP(0.1, -0.1), "e must.*-0.1"),
        (lambda: ap.ER3BP(0.7, 0.1), "mu.*0.7"),
        (lambda: MODEL.to_inertial([1, 2, 3], 0), "state.*6"),
        (lambda: MODEL.from_inertial(np.ones((2, 6)), [1, 2, 3]), r"state.*\(2,\).*t.*\(3,\)"),
    ],
)
def test_wrong_call_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_model_is_a_value():
    copy = pickle.loads(pickle.dumps(MODEL))
    assert copy == MODEL != ap.ER3BP(0.1, 0.3)
    np.testing.assert_array_equal(copy.rhs(1, OUTSIDE), MODEL.rhs(1, OUTSIDE))
    assert repr(MODEL) == "ER3BP(mu=0.1, e=0.4)"
