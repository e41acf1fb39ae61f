"""Correcting any guess at a periodic orbit, by multiple shooting.

Short segments keep an unstable orbit's errors in the linear range. Their joints lie where the orbit
is slow, because at a close pass a small error in time is a large one in velocity.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.arguments import SIZE_DECADES, Floats
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame

_JOINTS = 24
_MOST_ITERATIONS = 60
_MOST_STEPS = 20_000
_ROUNDING = np.finfo(float).eps


class ConvergenceError(RuntimeError):
    """An iteration did not reach its answer. The message gives what was left over.

    >>> issubclass(ap.ConvergenceError, RuntimeError)
    True
    """


def as_rotating(model: Any) -> RotatingFrame:
    if not isinstance(model, RotatingFrame):
        raise TypeError(f"model must be a CR3BP, PlanetFrame or Hill; got {model!r}")
    return model


def check_guess(model: RotatingFrame, guess: Floats) -> None:
    """Refuses a guess at which the model's own functions would overflow."""
    largest = 10.0**SIZE_DECADES
    if min(math.dist(guess[:3], (x, 0, 0)) for x, _ in model._bodies) < 1 / largest:
        raise ConvergenceError("the guess is at a body, so its residual is infinite")
    if np.abs(guess).max() > largest:
        raise ConvergenceError(f"the guess is beyond the working range, which ends at {largest:g}")


def corrected(
    model: RotatingFrame, guess: Floats, period: float, jacobi: float | None
) -> tuple[Floats, float]:
    """The state and period of the orbit with this Jacobi constant, or if None with this period."""
    phases, joints = _first_joints(model, guess, period)
    problem = _Segments(model, phases, joints, period, jacobi)
    unknowns = np.append(joints / problem.units, 1.0)
    # First onto the nearest orbit, then along its family: near a bifurcation, doing both at once
    # can land on the other family.
    unknowns, _ = _gauss_newton(problem, unknowns, holding=False)
    unknowns, left = _gauss_newton(problem, unknowns, holding=True)
    found = unknowns[:-1].reshape(-1, 6) * problem.units
    if not left < problem.tolerance:
        raise ConvergenceError(
            f"no periodic orbit is near this guess: the residual stays {left:.3g}"
        )
    if not (0.5 < unknowns[-1] < 2 and _extent(found) > 0.01 * problem.units[0]):
        raise ConvergenceError(
            f"the guess shrank to a point or lost its period (residual {left:.3g})"
        )
    height = np.ptp(joints[:, 2])
    if height > 0.05 * problem.units[0] and np.ptp(found[:, 2]) < 1e-3 * height:
        raise ConvergenceError(f"the guess flattened into a planar orbit (residual {left:.3g})")
    period *= unknowns[-1]
    return _beside_guess(model, guess, found, phases * period, period), period


def _gauss_newton(problem: _Segments, unknowns: Floats, holding: bool) -> tuple[Floats, float]:
    """Damped steps until the residual stops falling. Gives the unknowns and that residual."""
    residual, matrix = problem.linearised(unknowns, holding)
    for _ in range(_MOST_ITERATIONS if holding else 3):
        if not np.isfinite(matrix).all():
            break
        # With nothing held, the direction along the family is all but free, and is left out.
        step = np.linalg.lstsq(matrix, -residual, rcond=1e-13 if holding else 1e-5)[0]
        step *= min(1.0, 0.3 / max(np.abs(step).max(), 1e-300))
        is_close = np.abs(residual).max() < problem.tolerance
        for share in (1.0,) if is_close else 0.5 ** np.arange(8):
            trial = problem.linearised(unknowns + share * step, holding)
            if np.linalg.norm(trial[0]) < (0.5 if is_close else 1.0) * np.linalg.norm(residual):
                unknowns, (residual, matrix) = unknowns + share * step, trial
                break
        else:
            break
    return unknowns, float(np.abs(residual).max())


class _Segments:
    """The unknowns are the joints' states, in units of the orbit's size, and the period's ratio."""

    def __init__(
        self,
        model: RotatingFrame,
        phases: Floats,
        joints: Floats,
        period: float,
        jacobi: float | None,
    ) -> None:
        self._model, self._jacobi = model, jacobi
        self._durations = np.diff(phases, append=phases[0] + 1) * period
        size = _extent(joints)
        if not size > 1e-10 * np.abs(joints[:, :3]).max():
            raise ConvergenceError(
                "the guess is an equilibrium, with a residual of 0 at any period"
            )
        self.units = np.repeat([size, size * 2 * np.pi / period], 3)
        self.tolerance = max(1e-11, 300 * _ROUNDING * np.abs(joints[:, :3]).max() / size)

    def linearised(self, unknowns: Floats, holding: bool) -> tuple[Floats, Floats]:
        """The gaps at the joints, the held quantity and the phase; and their derivatives."""
        model, units, count = self._model, self.units, len(self._durations)
        joints = unknowns[:-1].reshape(count, 6) * units
        times = self._durations * unknowns[-1]
        sol = integrate_quietly(model, joints, times, stm=True, max_steps=_MOST_STEPS)
        matrix = np.zeros((6 * count + 2, 6 * count + 1))
        if sol._failures() or sol.stm is None:
            return np.full(len(matrix), np.inf), matrix + np.nan
        blocks, each = np.zeros((count, 6, count, 6)), np.arange(count)
        blocks[each, :, each] = sol.stm * units / units[:, None]
        blocks[each, :, np.roll(each, -1)] -= np.eye(6)
        matrix[:-2, :-1] = blocks.reshape(6 * count, -1)
        matrix[:-2, -1] = (
            model.rhs(0.0, sol.final_state) * self._durations[:, None] / units
        ).ravel()
        along = (model.rhs(0.0, joints) / units).ravel()
        matrix[-1, :-1] = along / np.linalg.norm(along)
        if not holding:
            held = 0.0
        elif self._jacobi is None:
            matrix[-2, -1], held = 1.0, unknowns[-1] - 1
        else:
            slopes = 2 * np.hstack([model.force(joints[:, :3]), -joints[:, 3:]]) * units / count
            scale = max(np.abs(slopes).sum(), 10 * _ROUNDING * abs(self._jacobi) / self.tolerance)
            matrix[-2, :-1] = slopes.ravel() / scale
            held = np.mean(model.jacobi(joints) - self._jacobi) / scale
        gaps = (sol.final_state - np.roll(joints, -1, axis=0)) / units
        return np.append(gaps, [held, 0.0]), matrix


def _extent(states: Floats) -> float:
    return float(np.ptp(states[:, :3], axis=0).max())


def _first_joints(model: RotatingFrame, guess: Floats, period: float) -> tuple[Floats, Floats]:
    """Phases in [0, 1) and states there: flown forward up to the best seam, and backward after."""
    sol = integrate_quietly(
        model, guess, [period, -period], samples=_JOINTS + 1, max_steps=_MOST_STEPS
    )
    assert sol.states is not None
    ahead, behind = sol.states[0], sol.states[1, ::-1]
    gaps = np.linalg.norm((ahead - behind) * np.repeat([1, period / (2 * np.pi)], 3), axis=-1)
    if np.isnan(gaps).all():
        raise ConvergenceError("the guess falls into a body, so its residual is infinite")
    seam = int(np.nanargmin(gaps))
    joints = np.concatenate([ahead[:seam], behind[seam:]])[:-1]
    joints[0] = guess
    pull = sum(
        gm / np.linalg.norm(joints[:, :3] - (x, 0, 0), axis=-1) ** 3 for x, gm in model._bodies
    )
    slow = pull <= 8 * np.median(pull)
    return np.flatnonzero(slow) / _JOINTS, joints[slow]


def _beside_guess(
    model: RotatingFrame, guess: Floats, joints: Floats, times: Floats, period: float
) -> Floats:
    """The point of the orbit that is level with the guess, across the guess's motion."""
    span = float(times[-1] - period), float(times[0] + period / _JOINTS)
    grid = np.linspace(*span, 200)
    ends = [span[1] + period / _JOINTS, span[0] - period / _JOINTS]
    sol = integrate_quietly(model, joints[0], ends, t0=times[0], dense=True, max_steps=_MOST_STEPS)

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
