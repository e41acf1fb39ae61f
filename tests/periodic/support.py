"""Families that several tests share, and a check of closure that uses nothing of the package."""

import functools

import numpy as np
from scipy.integrate import solve_ivp

import apsides as ap


@functools.cache
def family(model, kind, point=None, branch="north", resonance=None):
    return ap.orbit_family(model, kind, point=point, branch=branch, resonance=resonance)


def scipy_flight(mu, state, time):
    """The end state in the circular restricted problem, by DOP853."""

    def rhs(_, state):
        x, y, z, vx, vy, vz = state
        large = (1 - mu) / ((x + mu) ** 2 + y * y + z * z) ** 1.5
        small = mu / ((x - 1 + mu) ** 2 + y * y + z * z) ** 1.5
        ax = x + 2 * vy - large * (x + mu) - small * (x - 1 + mu)
        return vx, vy, vz, ax, y - 2 * vx - (large + small) * y, -(large + small) * z

    return solve_ivp(rhs, (0, time), state, method="DOP853", rtol=1e-13, atol=1e-15).y[:, -1]


def scipy_gap(orbit):
    return np.abs(scipy_flight(orbit.model.mu, orbit.state, orbit.period) - orbit.state).max()
