"""Dense output: the state at any time."""

import pickle

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, ORBIT, assert_same_bits, one_warning

SPRING = ap.ODE(lambda t, y: [y[1], -y[0]], 2)
BOTH = pytest.mark.parametrize(
    "model", [EARTH_MOON, EARTH_MOON.perturbed(lambda t, s: -0.01 * s[3:])], ids=["fused", "tape"]
)


@pytest.mark.parametrize("tol", [None, 1e-8])
@pytest.mark.parametrize(("t0", "t"), [(0, 30), (0, -30), (1e9, 1e9 + 30), (5, -5)])
def test_matches_the_exact_solution(simd_target, t0, t, tol):
    sol = ap.integrate(SPRING, [0, 1], t, t0=t0, dense=True, tol=tol)
    times = np.random.default_rng(5).permutation(np.linspace(t0, t, 500))
    exact = np.transpose([np.sin(times - t0), np.cos(times - t0)])
    np.testing.assert_allclose(sol(times), exact, rtol=0, atol=5 * (tol or 1e-15))


@BOTH
def test_matches_samples_and_both_ends(simd_target, model):
    sol = ap.integrate(model, ORBIT, [3, -2, 0], samples=50, dense=True)
    np.testing.assert_allclose(sol(sol.times.T).swapaxes(0, 1), sol.states, rtol=0, atol=2e-15)
    assert_same_bits(sol(0), np.tile(ORBIT, (3, 1)))
    assert_same_bits(sol(sol.final_time), sol.final_state)
    assert_same_bits(sol.final_state, ap.integrate(model, ORBIT, [3, -2, 0]).final_state)


@BOTH
def test_ends_at_a_terminal_event(model):
    events = ap.events.plane([1, 0, 0], 0.2), ap.events.plane([1, 0, 0], terminal=True)
    sol = ap.integrate(model, ORBIT, 10, events=events, dense=True)
    np.testing.assert_allclose(sol(sol.events[0].time), sol.events[0].state, rtol=0, atol=1e-15)
    with one_warning("outside"):
        states = sol([-1e-9, 0.1, sol.final_time + 1e-9, np.inf])
    assert np.isnan(states).all(axis=1).tolist() == [True, False, True, True]


def test_failed_rows_keep_what_they_reached():
    with one_warning("SINGULAR"):
        sol = ap.integrate(ap.ODE(lambda t, y: y * y, 1), [[1], [np.nan], [-1]], 2, dense=True)
    np.testing.assert_allclose(sol(0.5)[:, 0], [2, np.nan, -2 / 3], rtol=1e-15)
    assert np.isnan(sol(np.nan)).all()


def test_broadcasts_indexes_and_pickles():
    amplitude = np.arange(1.0, 7).reshape(2, 3)
    sol = ap.integrate(SPRING, amplitude[..., None] * [1, 0], [4, 5, 6], dense=True)
    t = np.linspace(0, 4, 5)[:, None, None]
    np.testing.assert_allclose(sol(t)[..., 0], amplitude * np.cos(t), rtol=0, atol=3e-15)
    for index in 1, (1, 2), (slice(None), slice(None, None, -1)), amplitude > 2:
        assert_same_bits(sol[index](1.5), sol(1.5)[index])
    assert_same_bits(pickle.loads(pickle.dumps(sol))(t), sol(t))
    assert sol[0, 0]([]).shape == (0, 2)
    assert ap.integrate(SPRING, np.empty((0, 2)), 1, dense=True)(0.5).shape == (0, 2)


def test_wrong_call_is_explained():
    with pytest.raises(ValueError, match="dense=True"):
        ap.integrate(SPRING, [1, 0], 1)(0.5)
    with pytest.raises(ValueError, match=r"\(2,\).*\(3,\)"):
        ap.integrate(SPRING, [1, 0], [1, 2], dense=True)([0, 0.5, 1])
