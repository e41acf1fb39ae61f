"""Which body of three has escaped, and what is left."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.support import assert_same_bits, one_warning

MODEL = ap.NBody([1, 1, 1])


def triple(distance, speed):
    """A circular binary with a = 2, and a third body moving along its axis."""
    return np.array([[-1, 0, 0, 0, -0.5, 0], [1, 0, 0, 0, 0.5, 0], [0, 0, distance, 0, 0, speed]])


def test_each_body_can_escape():
    outcome = ap.three_body_outcome(MODEL, [np.roll(triple(60, 1), i, axis=0) for i in (1, 2, 0)])
    assert outcome.escaper.tolist() == [0, 1, 2]
    assert_allclose(outcome.v_inf, 0.9**0.5, rtol=1e-15)
    assert_allclose(outcome.binary.a, 2, rtol=1e-15)
    assert outcome[1].escaper == 1
    assert_same_bits(pickle.loads(pickle.dumps(outcome)).binary.state, outcome.binary.state)


@pytest.mark.parametrize(("distance", "speed"), [(19, 1), (60, -1), (60, 0.3), (60, 0.3163)])
def test_near_approaching_bound_or_marginal_is_undecided(distance, speed):
    outcome = ap.three_body_outcome(MODEL, triple(distance, speed))
    assert outcome.escaper == -1
    assert np.isnan([outcome.v_inf, outcome.binary.a]).all()


def test_verdicts_hold_as_time_runs_on():
    start = np.random.default_rng(0).normal(size=(24, 3, 6)) * [1, 1, 1, 0.3, 0.3, 0.3]
    state = ap.integrate(MODEL, start, 60).final_state
    early = ap.three_body_outcome(MODEL, state)
    gone = early.escaper >= 0
    late = ap.three_body_outcome(MODEL, ap.integrate(MODEL, state[gone], 200).final_state)
    assert gone.sum() >= 5
    assert_same_bits(late.escaper, early.escaper[gone])
    assert_allclose(late.v_inf, early.v_inf[gone], rtol=1e-2)


def test_bad_rows_and_empty_arrays():
    with one_warning("index 2"):
        outcome = ap.three_body_outcome(MODEL, [triple(60, v) for v in (1, np.nan, np.inf)])
    assert outcome.escaper.tolist() == [2, -1, -1]
    assert ap.three_body_outcome(MODEL, np.empty((0, 2, 3, 6))).binary.shape == (0, 2)


@pytest.mark.parametrize(
    ("model", "error", "name"),
    [
        (ap.CR3BP(0.1), TypeError, "model"),
        (ap.NBody([1, 1]), ValueError, "model"),
        (MODEL, ValueError, "state"),
    ],
)
def test_wrong_calls(model, error, name):
    with pytest.raises(error, match=name):
        ap.three_body_outcome(model, np.zeros((2, 6)))
