"""`ODE`: equations of the user's own, their parameters, and the model as an object."""

import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import apsides as ap
from tests.support import assert_same_bits, one_warning

SPRING = ap.ODE(lambda t, y, k: [y[1], -k * y[0]], 2)


def point_mass(t, y):
    return np.concatenate([y[3:], -y[:3] / np.linalg.norm(y[:3]) ** 3])


@pytest.mark.parametrize("t", [20, -20])
def test_point_mass_matches_propagate(simd_target, t):
    e = np.array([0, 0.1, 0.5, 0.9, 1, 1.5, 5])
    start = ap.Orbit.from_elements(1, e=e, q=1, inc=0.4, argp=1, true_anomaly=-0.5).state
    sol = ap.integrate(ap.ODE(point_mass, 6), start, t)
    np.testing.assert_allclose(sol.final_state, ap.propagate(start, t, 1), rtol=0, atol=1e-13)


def test_explicit_time_starts_at_t0(simd_target):
    t0 = np.array([-3, 0, 2, 1000])
    sol = ap.integrate(ap.ODE(lambda t, y: y * np.cos(t), 1), [1], t0 + 5, t0=t0)
    np.testing.assert_allclose(sol.final_state[:, 0], np.exp(np.sin(t0 + 5) - np.sin(t0)), 3e-13)


def test_many_components():
    rates = np.linspace(0.1, 2, 500)
    sol = ap.integrate(ap.ODE(lambda t, y: -rates * y, 500), np.ones(500), 3)
    np.testing.assert_allclose(sol.final_state, np.exp(-3 * rates), rtol=3e-15)


def test_rhs_serves_solve_ivp():
    theirs = solve_ivp(SPRING.rhs, (0, 1), [1, 0], "DOP853", args=(4,), rtol=1e-10, atol=1e-10)
    np.testing.assert_allclose(theirs.y[:, -1], [np.cos(2), -2 * np.sin(2)], rtol=1e-9)


def test_a_sweep_is_one_call_and_one_trace(simd_target):
    calls = []

    def f(t, y, drag, thrust):
        calls.append(t)
        return thrust - drag * y

    model, drag, thrust = ap.ODE(f, 1), np.linspace(0.1, 3, 7)[:, None], np.arange(5)
    sol = ap.integrate(model, [1], 2, args=(drag, thrust))
    exact = thrust / drag + (1 - thrust / drag) * np.exp(-2 * drag)
    np.testing.assert_allclose(sol.final_state[..., 0], exact, rtol=3e-15)
    alone = ap.integrate(model, [1], 2, args=(drag[3, 0], 2))
    assert_same_bits(alone.final_state, sol.final_state[3, 2])
    assert len(calls) == 1


def test_args_broadcast_with_states_and_times():
    k, t, x = np.array([1, 4, 9]), np.array([[1], [2]]), np.arange(1, 5).reshape(4, 1, 1)
    sol = ap.integrate(SPRING, x[..., None] * [1, 0], t, args=(k,), samples=3)
    np.testing.assert_allclose(sol.states[..., -1, 0], x * np.cos(k**0.5 * t), rtol=0, atol=3e-15)
    assert ap.integrate(SPRING, [1, 0], 1, args=([],)).final_state.shape == (0, 2)


def test_a_bad_parameter_costs_one_row():
    with one_warning("INVALID"):
        sol = ap.integrate(SPRING, [1, 0], 1, args=([1, np.nan, 1],))
    np.testing.assert_allclose(sol.final_state[:, 0], [np.cos(1), np.nan, np.cos(1)], rtol=1e-15)


def test_defaults_and_outside_values_are_fixed_at_the_trace():
    outside = np.array([2.0])

    def f(t, y, k=3):
        return k * outside * y

    fixed, free = ap.ODE(f, 1), ap.ODE(f, 1, parameters=1)
    outside[0] = 5
    assert (fixed.rhs(0, [1]), free.rhs(0, [1], 4), ap.ODE(f, 1).rhs(0, [1])) == (6, 8, 15)


def test_models_that_differ_in_one_constant_are_kept_apart():
    # hash(-1.0) == hash(-2.0)
    models = [ap.ODE(lambda t, y, c=c: np.sin(y + c), 1) for c in (-1, -2, -1)]
    assert models[0] == models[2] != models[1]
    np.testing.assert_allclose([m.rhs(0, [0])[0] for m in models], np.sin([-1, -2, -1]), 1e-15)


def test_a_model_made_from_a_lambda_pickles():
    copy = pickle.loads(pickle.dumps(SPRING))
    assert (copy, hash(copy), repr(copy)) == (SPRING, hash(SPRING), "ODE(<lambda>, dim=2)")
    assert copy.rhs(0, [1, 2], 9).tolist() == [2, -9]
    with pytest.raises(AttributeError):
        copy.dim = 3


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ap.ODE(3, 1), TypeError, "f must be a function"),
        (lambda: ap.ODE(lambda y: y, 1), TypeError, r"must take \(t, state\)"),
        (lambda: ap.ODE(point_mass, 0), ValueError, "dim"),
        (lambda: ap.integrate(SPRING, [1, 0], 1), ValueError, "args must hold 1 value"),
        (lambda: ap.integrate(SPRING, [1, 0], 1, args=2), TypeError, "args must be a tuple"),
        (lambda: ap.integrate(SPRING, [1, 0], [1, 2], args=([1, 2, 3],)), ValueError, "args"),
        (lambda: ap.integrate(SPRING, [1, 0, 0], 1, args=(1,)), ValueError, "state"),
        (lambda: SPRING.rhs(0, [1, 0]), ValueError, "args must hold 1 value"),
    ],
)
def test_wrong_call_is_explained(call, error, message):
    with pytest.raises(error, match=message):
        call()
