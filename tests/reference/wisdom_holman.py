"""The Wisdom-Holman map from its Hamiltonian, with dense matrices and Kepler's equation."""

import numpy as np
from scipy.optimize import newton


def _drift(states, gm, dt):
    r, v = states[:, :3], states[:, 3:]
    d = np.linalg.norm(r, axis=1)
    a = 1 / (2 / d - (v * v).sum(axis=1) / gm)
    n = np.sqrt(gm / a**3)
    c, s = 1 - d / a, (r * v).sum(axis=1) / (n * a * a)
    x = n * dt
    for _ in range(2):
        x = newton(
            lambda x: x - c * np.sin(x) + s * (1 - np.cos(x)) - n * dt,
            x,
            lambda x: 1 - c * np.cos(x) + s * np.sin(x),
        )
    end = a * (1 - c * np.cos(x) + s * np.sin(x))
    f, g = 1 - a / d * (1 - np.cos(x)), dt + (np.sin(x) - x) / n
    f_rate, g_rate = -a * a * n * np.sin(x) / (end * d), 1 - a / end * (1 - np.cos(x))
    return np.hstack([f[:, None] * r + g[:, None] * v, f_rate[:, None] * r + g_rate[:, None] * v])


def flown(gm, state, h, steps):
    """Bodies are in order outward. With the corrector of fifth order, and a last step by SABA3."""
    count, totals = len(gm), np.cumsum(gm)
    to_jacobi = np.eye(count) - np.tril(np.tile(gm, (count, 1)), -1) / np.roll(totals, 1)[:, None]
    to_jacobi[0] = gm / totals[-1]

    def moved(jacobi, stages):
        jacobi = jacobi.copy()
        for drift, kick in stages:
            jacobi[0, :3] += drift * h * jacobi[0, 3:]
            jacobi[1:] = _drift(jacobi[1:], totals[1:], drift * h)
            r = np.linalg.solve(to_jacobi, jacobi[:, :3])
            d = r - r[:, None]
            pulls = gm[:, None] * d / (np.linalg.norm(d, axis=2) + np.eye(count))[..., None] ** 3
            own = jacobi[1:, :3]
            kepler = -totals[1:, None] * own / np.linalg.norm(own, axis=1)[:, None] ** 3
            jacobi[1:, 3:] += kick * h * ((to_jacobi @ pulls.sum(axis=1))[1:] - kepler)
        return jacobi

    phases = np.array([0.25, 0.5])
    near, far = np.linalg.solve([2 * phases, phases**3 / 3], [1 / 24, -7 / 5760])
    corrector = [(-0.5, -far), (0.25, -near), (0.5, near), (0.25, far), (-0.5, 0)]
    inverse = [(0.5, -far), (-0.25, -near), (-0.5, near), (-0.25, far), (0.5, 0)]
    nodes, weights = np.polynomial.legendre.leggauss(3)
    last = zip(np.diff([-1, *nodes, 1]) / 2, [*weights / 2, 0], strict=True)
    stages = [*inverse, *[(0.5, 1), (0.5, 0)] * (steps - 1), *corrector, *last]
    return np.linalg.solve(to_jacobi, moved(to_jacobi @ state, stages))
