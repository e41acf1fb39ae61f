"""Where multiple shooting starts and ends: joints from a guess, and one state from the joints."""

from __future__ import annotations

import numpy as np

from .._base.arguments import Floats
from .._base.bad_rows import ConvergenceError
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame
from .symmetries import stiffness

_JOINTS = 24
MOST_STEPS = 20_000


def extent(states: Floats) -> float:
    return float(np.ptp(states[:, :3], axis=0).max())


def units_of(guess: Floats, period: float, size: float) -> Floats:
    """In which a distance from the guess is measured, on an orbit of this size."""
    return np.repeat([size, max(size * 2 * np.pi / period, float(np.linalg.norm(guess[3:])))], 3)


def with_closing_velocity(model: RotatingFrame, guess: Floats, period: float) -> Floats:
    """The guess with the nearby velocity at which it closes best: a start for `Segments`.

    On a very unstable orbit, or deep in a body's well, a slight error sends the guess far astray.
    """
    vx, vy, vz = guess[3:]
    faster, turned = np.array([0, 0, 0, vx, vy, vz]), np.array([0, 0, 0, -vy, vx, 0])
    changes = np.geomspace(1e-8, 0.1, 60)
    for direction in faster, turned, faster:
        shares = np.concatenate([-changes[::-1], changes])
        for _ in range(2):
            trials = guess + np.outer(shares, direction)
            gaps = _both_ways(model, trials, period)[2]
            best = int(np.argmin(np.where(np.isnan(gaps), np.inf, gaps).min(axis=-1)))
            shares = np.linspace(shares[max(best - 1, 0)], shares[: best + 2][-1], 41)
        guess = trials[best]
    return guess


def _both_ways(model: RotatingFrame, guess: Floats, period: float) -> tuple[Floats, Floats, Floats]:
    """The states at each phase when flown forward and when flown backward, and their distance."""
    sol = integrate_quietly(
        model, guess[..., None, :], [period, -period], samples=_JOINTS + 1, max_steps=MOST_STEPS
    )
    assert sol.states is not None
    ahead, behind = sol.states[..., 0, :, :], sol.states[..., 1, ::-1, :]
    gaps = np.linalg.norm((ahead - behind) * np.repeat([1, period / (2 * np.pi)], 3), axis=-1)
    return ahead, behind, gaps


def first_joints(model: RotatingFrame, guess: Floats, period: float) -> tuple[Floats, Floats]:
    """Phases in [0, 1) and states there: flown forward up to the best seam, and backward after."""
    ahead, behind, gaps = _both_ways(model, guess, period)
    if np.isnan(gaps).all():
        raise ConvergenceError("the guess falls into a body, so its residual is infinite")
    seam = int(np.nanargmin(gaps))
    joints = np.concatenate([ahead[:seam], behind[seam:]])[:-1]
    joints[0] = guess
    pull = stiffness(model, joints)
    slow = pull <= 8 * np.median(pull)
    return np.flatnonzero(slow) / _JOINTS, joints[slow]


def level_with(
    model: RotatingFrame, guess: Floats, joints: Floats, times: Floats, period: float
) -> Floats:
    """The point of the orbit that is level with the guess, across the guess's motion."""
    span = float(times[-1] - period), float(times[0] + period / _JOINTS)
    grid = np.linspace(*span, 200)
    ends = [span[1] + period / _JOINTS, span[0] - period / _JOINTS]
    sol = integrate_quietly(model, joints[0], ends, t0=times[0], dense=True, max_steps=MOST_STEPS)

    def at(t: Floats) -> Floats:
        both = sol(np.stack([np.maximum(t, times[0]), np.minimum(t, times[0])], axis=-1))
        return np.where((t >= times[0])[..., None], both[..., 0, :], both[..., 1, :])

    # Position and velocity are weighed by the time in which the guess's velocity changes.
    flow = model.rhs(0.0, guess)
    weights = np.repeat([model.omega**2 + np.abs(model.hessian(guess[:3])).max(), 1.0], 3)
    for _ in range(4):
        states = at(grid)
        nearest = int(np.argmin((states - guess) ** 2 @ weights))
        t, grid = (
            grid[nearest],
            np.linspace(grid[max(nearest - 1, 0)], grid[min(nearest + 1, 199)], 200),
        )
    state = at(np.array(t))
    slope = model.rhs(0.0, state) @ (weights * flow)
    lag = (guess - state) @ (weights * flow) / slope
    lag = np.clip(lag, -period / 100, period / 100)
    state = integrate_quietly(model, state, lag).final_state.copy()
    if guess[2] == guess[5] == 0:
        state[[2, 5]] = 0  # a planar guess stays planar, whatever the rounding
    return state
