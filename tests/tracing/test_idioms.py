"""Right-hand sides written for `solve_ivp` work unchanged."""

from fractions import Fraction

import numpy as np
import pytest

import apsides as ap

MATRIX = np.random.default_rng(3).normal(size=(6, 6))
AXIS = np.array([0.0, 0.6, 0.8])


def unpacking(t, s):
    x, y, z, *v = s
    r3 = (x**2 + y**2 + z**2) ** 1.5
    return *v, -x / r3, -y / r3, -z / r3


def filled(t, y):
    out = np.zeros_like(y)
    out[:3] = y[3:]
    out[3:] -= y[:3]
    out[3:] /= np.linalg.norm(y[:3]) ** 3
    out[5] += 1
    return out


def accumulated_in_floats(t, y):
    acceleration = np.zeros(3)
    for center in np.eye(3):
        acceleration = acceleration + (center - y[:3]) / np.linalg.norm(center - y[:3]) ** 3
    return np.hstack((y[3:], acceleration))


def in_place(t, y):
    y *= 2
    y[0] += t
    return y


def rotation(t, y):
    c, s = np.cos(t), np.sin(t)
    return (y.reshape(2, 3) @ np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]]).T).ravel()


IDIOMS = {
    **{f.__name__: f for f in (unpacking, filled, accumulated_in_floats, in_place, rotation)},
    "concatenate": lambda t, y: np.concatenate([y[3:], -y[:3] / np.linalg.norm(y[:3]) ** 3]),
    "matmul": lambda t, y: MATRIX @ y + y @ MATRIX + np.matmul(MATRIX, y),
    "dot": lambda t, y: np.dot(MATRIX, y) * np.dot(y, y) + y.dot(y) + np.inner(y, y),
    "dot with a scalar": lambda t, y: np.dot(t, y),
    "cross": lambda t, y: np.r_[np.cross(AXIS, y[3:]), np.cross(y[:3], y[3:])],
    "cross of lists": lambda t, y: [*np.cross([0, 0, t], [y[0], y[1], 0]), 1, 2.5, np.float32(3)],
    "norm of a list": lambda t, y: y / np.linalg.norm([y[0], y[1], 1.0]),
    "norm with a leading constant": lambda t, y: y / np.linalg.norm([1.0, y[1]]),
    "norm by axis": lambda t, y: np.repeat(np.linalg.norm(y.reshape(2, 3), axis=1), 3),
    "norm of order two": lambda t, y: y * np.linalg.norm(y, 2),
    "reductions": lambda t, y: [sum(y), np.sum(y**2), y.mean(), np.prod(y), y.sum(), np.var(y)],
    "running sums": lambda t, y: np.cumsum(y) + np.roll(y, 1) + np.append(np.diff(y), 0),
    "indices": lambda t, y: y[::-1] + y[[1, 0, 3, 2, 5, 4]] + y[-1],
    "split": lambda t, y: np.stack(np.split(y, 2)[::-1]).flatten(),
    "outer": lambda t, y: np.outer(y, y) @ MATRIX[0] + np.trace(np.outer(y, y)),
    "einsum": lambda t, y: np.einsum("ij,j->i", MATRIX, y),
    "functions of arrays": lambda t, y: np.sin(y) * np.exp(-y) + np.sqrt(np.square(y) + 1),
    "two arrays": lambda t, y: np.arctan2(y, y[::-1]) + np.hypot(y, 2) + np.power(y, 2),
    "array of powers": lambda t, y: y ** np.arange(6) + 2**y + y[0] ** np.arange(6),
    "array times time": lambda t, y: MATRIX[0] * t + t * MATRIX[1] - MATRIX[2] / (1 + t),
    "numpy scalars": lambda t, y: np.float64(2) * y - np.int64(3) / y[0] + np.array(2.0) * t,
    "fraction": lambda t, y: y * Fraction(1, 4),
    "polynomial": lambda t, y: np.polyval([1, -2, 3], y) + np.polyval([2.0, 1.0], t),
    "fitted polynomial": lambda t, y: y * np.polynomial.Polynomial([1, 2, 3])(y[0]),
    "copies": lambda t, y: np.asarray(y).copy() + np.array(y) + np.ones_like(y) * len(y),
    "constants": lambda t, y: np.arange(6),
    "column": lambda t, y: MATRIX @ y[:, None],
}


@pytest.mark.parametrize("f", IDIOMS.values(), ids=IDIOMS)
def test_idiom_matches_numpy(f):
    if "einsum" in f.__code__.co_names and np.lib.NumpyVersion(np.__version__) < "1.25.0":
        pytest.skip("einsum takes objects from NumPy 1.25")
    state = np.array([0.7, -0.4, 0.3, 0.2, 0.9, -0.6])
    expected = np.ravel(f(0.3, state.copy())).astype(float)
    np.testing.assert_allclose(ap.ODE(f, 6).rhs(0.3, state), expected, rtol=2e-15, atol=2e-15)


def test_one_equation_may_return_a_scalar():
    assert ap.ODE(lambda t, y: -2 * y[0], 1).rhs(0, [3]).tolist() == [-6]
    assert ap.ODE(lambda t, y: 5, 1).rhs(0, [3]).tolist() == [5]


def test_changing_the_state_in_place_does_not_leak_into_events():
    model = ap.ODE(in_place, 1)
    sol = ap.integrate(model, [1], 1, events=ap.Event(lambda t, y: y[0] - 3))
    np.testing.assert_allclose(sol.events[0].state, [[3]], rtol=1e-15)
