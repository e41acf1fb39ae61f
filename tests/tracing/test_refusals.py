"""What cannot be traced gets an error that says what was met and what to write instead."""

import math

import numpy as np
import pytest
from scipy import special

import apsides as ap
from apsides.tracing import graph

GRID = np.arange(5.0)
BRANCH = "branch.*np.where"
FLOAT = "plain float.*np.sin for math.sin.*zeros_like"
TABLE = "table look-up"


def fills_floats(t, y):
    out = np.zeros(2)
    out[0] = y[1]
    return out[0]


def adds_to_floats(t, y):
    total = np.zeros(2)
    total += y[:2]
    return total[0]


def adds_a_scalar_to_floats(t, y):
    total = np.zeros(2)
    total += t
    return total[0]


REFUSED = {
    "if": (lambda t, y: 1 if y[0] > 0 else 2, BRANCH),
    "if on time": (lambda t, y: 1 if t < 5 else 2, BRANCH),
    "equality": (lambda t, y: 1 if y[0] == 0 else 2, BRANCH),
    "truth": (lambda t, y: y[0] or 1, BRANCH),
    "max": (lambda t, y: max(y[0], 0), BRANCH),
    "sum of conditions": (lambda t, y: (t > 1) + (t > 2), r"p \| q"),
    "chained": (lambda t, y: np.where(0 < t < 1, 1, 0), BRANCH),
    "plain array": (lambda t, y: np.maximum(np.array([t, y[0]]), 0)[0], "np.stack"),
    "math.sin": (lambda t, y: math.sin(y[0]), FLOAT),
    "math.sqrt": (lambda t, y: math.sqrt(t), FLOAT),
    "float": (lambda t, y: float(y[0]), FLOAT),
    "dtype": (lambda t, y: np.array(y, dtype=float)[0], FLOAT),
    "filling floats": (fills_floats, FLOAT),
    "adding to floats": (adds_to_floats, FLOAT),
    "adding a scalar to floats": (adds_a_scalar_to_floats, FLOAT),
    "int": (lambda t, y: GRID[int(t)], TABLE),
    "index": (lambda t, y: GRID[t], TABLE),
    "dictionary": (lambda t, y: {0: 1}[t], TABLE),
    "mask": (lambda t, y: y[y > 0][0], TABLE),
    "searchsorted": (lambda t, y: np.searchsorted(GRID, t), TABLE),
    "lambert": (lambda t, y: ap.lambert(y[:3], [0, 1, 0], 1, 1)[0][0], "by its r1"),
    "a moving start": (lambda t, y: ap.propagate(y, t, 1)[0], "by its state"),
    "elements": (lambda t, y: ap.Orbit.from_state(y, 1).e, "by its state"),
    "a moving orbit": (
        lambda t, y: ap.Orbit.from_state(GRID[[1, 0, 0, 0, 1, 0]], 1).propagate(t).e,
        "only its state",
    ),
    "erf": (lambda t, y: special.erf(t), "the function erf.*Write it with"),
    "erf of an array": (lambda t, y: special.erf(y)[0], "erf"),
    "function of a mixed array": (lambda t, y: np.cos([t, 0.5])[0], "one element at a time"),
    "solve": (lambda t, y: np.linalg.solve(np.eye(6), y)[0], "cannot trace"),
    "complex": (lambda t, y: 1j * y[0], "1j.*real numbers"),
}


@pytest.mark.parametrize(("g", "message"), REFUSED.values(), ids=REFUSED)
def test_refusal_says_what_to_write(g, message):
    with pytest.raises(TypeError, match=f"^f: .*{message}"):
        ap.ODE(lambda t, y: [g(t, y)] * 6, 6)


def test_refusal_names_the_function():
    model = ap.CR3BP(0.01)
    with pytest.raises(TypeError, match=r"^accel: .*math\.sin"):
        model.perturbed(lambda t, s: [math.sin(t), 0, 0])
    with pytest.raises(TypeError, match=r"^the event's g must change sign.*x - 1"):
        ap.integrate(model, np.ones(6), 1, events=ap.Event(lambda t, s: s[0] > 1))


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (lambda t, y: [y[0]], "must return 2 numbers; got 1"),
        (lambda t, y: None, "must return 2 numbers; got None"),
        (lambda t, y: y * np.inf, "finite constants; got inf"),
        (lambda t, y: [np.nan, 0], "finite constants; got nan"),
        (lambda t, y: y / 0, "divides by a constant that is zero"),
    ],
)
def test_wrong_result_is_explained(f, message):
    with pytest.raises(ValueError, match=message):
        ap.ODE(f, 2)


def test_the_users_own_error_passes_through():
    with pytest.raises(IndexError, match="out of bounds"):
        ap.ODE(lambda t, y: [y[2], 0], 2)


def test_value_kept_from_another_trace_is_refused():
    kept = []
    ap.ODE(lambda t, y: kept.append(t) or y, 1)
    with pytest.raises(TypeError, match="earlier call"):
        ap.ODE(lambda t, y: y + kept[0], 1)


def nested_sines(count):
    def f(t, y):
        x = y[0]
        for _ in range(count):
            x = x.sin()
        return x

    return f


def test_tape_limit_is_stated():
    with pytest.raises(ValueError, match="at most 100,000 operations"):
        ap.ODE(nested_sines(100_001), 1)
    with pytest.raises(ValueError, match="at most 100,000 inputs"):
        ap.ODE(lambda t, y: y, 100_001)


def test_derivatives_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(graph, "MOST_OPERATIONS", 250)
    model = ap.ODE(nested_sines(100), 1)
    assert ap.integrate(model, [1], 1).status == ap.Status.DONE
    with pytest.raises(ValueError, match="derivatives count too"):
        ap.integrate(model, [1], 1, stm=True)


def test_deep_tape_needs_no_recursion():
    f = nested_sines(3000)
    expected = 1.0
    for _ in range(3000):
        expected = math.sin(expected)
    assert ap.ODE(f, 1).rhs(0, [1])[0] == pytest.approx(expected, rel=1e-13)
