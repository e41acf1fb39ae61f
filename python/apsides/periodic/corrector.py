"""Correcting any guess at a periodic orbit, without leaving it.

Distances from the guess are shares of the orbit's size and speed, so they have no units.
"""

from __future__ import annotations

import contextlib
import math
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import COMPONENTS, SIZE_DECADES, Floats
from .._base.bad_rows import ConvergenceError
from ..rotating.frame import RotatingFrame
from .joints import extent, level_with, units_of, with_closing_velocity
from .quick import by_symmetry, hold_of, slid
from .segments import Segments

_PLAINLY_BESIDE = 0.02  # no nearer orbit is looked for
# An orbit is beside the guess within this, plus a multiple of the guess's own error.
_BESIDE, _ERRORS_BESIDE = 0.05, 3.0
_FARTHEST = 0.3  # however rough the guess
_SLIGHT = 0.01  # a move too short to count as leaving for another family
_PERIOD_SLACK = 0.1  # relative: a period farther off than this is a sign of another family
_LONGEST_MOVE, _MOST_MOVES = 0.15, 40  # in steps along a family


class Correction(NamedTuple):
    state: Floats
    period: float
    distance: float  # of `state` from the guess
    holds: bool  # whether it has the Jacobi constant or period that was asked for
    keeps_height: bool = True  # false if holding that flattened or mirrored it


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


def corrected(model: RotatingFrame, guess: Floats, period: float, name: str) -> Correction:
    """The orbit beside the guess that has its "jacobi", "period", "x" or "z".

    Where there is none it is the nearest orbit, if that is beside the guess.
    """
    if (found := _by_symmetry(model, guess, period, name)) is not None:
        return found
    jacobi = None if name == "period" else float(model.jacobi(guess))
    if name in ("jacobi", "period"):
        return _searched(model, guess, period, jacobi)
    ways = _Guess(model, guess, period, jacobi)
    nearest = ways.nearest()
    shot = slid(model, nearest.state, nearest.period, hold_of(model, name, guess, period))
    if shot is not None:
        distance = math.hypot(*((shot.start - guess) / ways.units))
        held = Correction(_with_value(shot.start, guess, name), shot.period, distance, holds=True)
        if distance < _reach(nearest.distance) and ways.has_period(held):
            return held
    return _if_near(ways, nearest)


def _reach(error: float) -> float:
    return min(_BESIDE + _ERRORS_BESIDE * error, _FARTHEST)


def _with_value(state: Floats, guess: Floats, name: str) -> Floats:
    """A coordinate that is held keeps its very bits."""
    return np.where([name == each for each in COMPONENTS], guess, state)


def _by_symmetry(
    model: RotatingFrame, guess: Floats, period: float, name: str
) -> Correction | None:
    plain = _PLAINLY_BESIDE if name in ("jacobi", "period") else _BESIDE
    if (quick := by_symmetry(model, guess, period, name, plain)) is None:
        return None
    shot, distance = quick.shot, quick.distance
    is_beside = distance < plain or (quick.is_alone and distance < _reach(quick.error))
    if not is_beside or abs(shot.period / period - 1) >= _PERIOD_SLACK:
        return None
    state = _with_value(shot.start, guess, name)
    return Correction(state, period if name == "period" else shot.period, distance, holds=True)


def _searched(
    model: RotatingFrame, guess: Floats, period: float, jacobi: float | None
) -> Correction:
    """With this Jacobi constant, or if None with this period."""
    ways = _Guess(model, guess, period, jacobi)
    direct = None
    with contextlib.suppress(ConvergenceError):
        direct = ways.direct()
        is_plain = direct.distance < (_PLAINLY_BESIDE if direct.keeps_height else _SLIGHT)
        if is_plain and ways.has_period(direct):
            return direct
    try:
        nearest = ways.nearest()
    except ConvergenceError:
        if direct is not None and direct.keeps_height and direct.distance < 2 * _BESIDE:
            return direct
        raise
    error = math.hypot(nearest.distance, nearest.period / period - 1 if jacobi is None else 0)
    reach, found = _reach(error), []
    if direct is not None:
        # An orbit that lost its height or its period is of another family, unless the guess's own
        # error explains that.
        lost_height = not direct.keeps_height and direct.distance > 10 * nearest.distance
        lost_period = not ways.has_period(direct) and ways.has_period(nearest)
        found += [] if lost_height or lost_period else [direct]
    with contextlib.suppress(ConvergenceError):
        neighbour = ways.along_family(nearest)
        if neighbour.keeps_height and abs(neighbour.period / nearest.period - 1) < _FARTHEST:
            found.append(neighbour)
    if found := [orbit for orbit in found if orbit.distance < reach]:
        # Of two that are about as near, as across a fold, the direct one is taken.
        return found[-1] if 3 * found[-1].distance < found[0].distance else found[0]
    return _if_near(ways, nearest)


def _if_near(ways: _Guess, nearest: Correction) -> Correction:
    if nearest.distance < _FARTHEST and ways.has_period(nearest):
        return nearest
    advice = "; give the whole period, not half" * (abs(nearest.period / ways.period - 2) < 0.2)
    raise ConvergenceError(
        "no periodic orbit is near this guess: the residual vanishes only "
        f"{nearest.distance:.2g} of the orbit's size away, at a period of {nearest.period:.6g}"
        + advice
    )


def moved(
    model: RotatingFrame, state: Floats, period: float, name: str, target: float
) -> tuple[Floats, float]:
    """The orbit of this one's family whose "period" or "jacobi" is `target`.

    It is reached in steps short enough to stay on the family.
    """
    value = period if name == "period" else float(model.jacobi(state))
    step = target - value
    shortest = abs(step) / 300
    for _ in range(_MOST_MOVES):
        goal = target if abs(step) >= abs(target - value) else value + step
        held = (goal, None) if name == "period" else (period, goal)
        step /= 3
        with contextlib.suppress(ConvergenceError):
            orbit = _Guess(model, state, *held).direct()
            if orbit.keeps_height and orbit.distance < _LONGEST_MOVE:
                if goal == target:
                    return orbit.state, orbit.period
                state, period, value, step = orbit.state, orbit.period, goal, 5 * step
        if abs(step) <= shortest:
            break
    raise ConvergenceError(f"the family does not reach a {name} of {target:g} from this orbit")


class _Guess:
    """The ways from one guess to an orbit. Each raises ConvergenceError if it finds none."""

    def __init__(
        self, model: RotatingFrame, guess: Floats, period: float, jacobi: float | None
    ) -> None:
        self._model, self._guess, self.period, self._jacobi = model, guess, period, jacobi
        self._segments = Segments(model, guess, period, jacobi)
        self.units = units_of(guess, period, self._segments.size)

    def direct(self) -> Correction:
        """Quick, and right for most guesses; but nothing keeps it near."""
        # First onto an orbit, then along its family: near a bifurcation, doing both at once can
        # land on the other family.
        segments = self._segments
        closed = segments.roughly_closed()
        unknowns, left = segments.held(closed)
        orbit = self._orbit(segments, unknowns, left)
        before, between, after = (
            segments.joints(each)[:, 2] for each in (segments.start, closed, unknowns)
        )
        is_tall = np.ptp(before) > _BESIDE * segments.size
        had_height = is_tall or np.ptp(between) > 0.1 * np.ptp(before)
        keeps = not had_height or _keeps_height(before if is_tall else between, after, segments)
        if is_tall and np.ptp(after) < 1e-3 * np.ptp(before):
            raise ConvergenceError(f"the guess flattened into a planar orbit (residual {left:.3g})")
        return orbit._replace(keeps_height=keeps)

    def nearest(self) -> Correction:
        """With nothing held. It is looked for twice, unless the first is plainly the one."""
        found, failure = [], None
        for is_second in (False, True):
            try:
                segments = self._segments
                if is_second:
                    start = with_closing_velocity(self._model, self._guess, self.period)
                    segments = Segments(self._model, start, self.period, self._jacobi)
                found.append(self._orbit(segments, *segments.nearest(self._guess)))
            except ConvergenceError as error:
                failure = failure or error
            # A guess at a close pass is no joint, so the first search is not tied to it.
            if found and segments.phases[0] == 0 and self._remoteness(found[0]) < _SLIGHT / 3:
                break
        if failure and not found:
            raise failure
        return min(found, key=self._remoteness)._replace(holds=False)

    def has_period(self, orbit: Correction) -> bool:
        return abs(orbit.period / self.period - 1) < _PERIOD_SLACK

    def _remoteness(self, orbit: Correction) -> float:
        return max(orbit.distance, abs(orbit.period / self.period - 1) * _FARTHEST / _PERIOD_SLACK)

    def along_family(self, orbit: Correction) -> Correction:
        """From a closed orbit to the one that has the held quantity."""
        segments = Segments(self._model, orbit.state, self.period, self._jacobi, orbit.period)
        unknowns, left = segments.walked()
        found = self._orbit(segments, unknowns, left)
        before, after = (segments.joints(each)[:, 2] for each in (segments.start, unknowns))
        period = self.period if self._jacobi is None else found.period
        return found._replace(period=period, keeps_height=_keeps_height(before, after, segments))

    def _orbit(self, segments: Segments, unknowns: Floats, left: float) -> Correction:
        if not left < segments.tolerance:
            raise ConvergenceError(
                f"no periodic orbit is near this guess: the residual stays {left:.3g}"
            )
        joints, period, guess = segments.joints(unknowns), self.period * unknowns[-1], self._guess
        if not (0.5 < unknowns[-1] < 2 and extent(joints) > 0.01 * self._segments.size):
            raise ConvergenceError(
                f"the guess shrank to a point or lost its period (residual {left:.3g})"
            )
        state = level_with(self._model, guess, joints, segments.phases * period, period)
        units = units_of(guess, self.period, min(extent(joints), self._segments.size))
        distance = math.hypot(*((state - guess) / units))
        return Correction(state, period, distance, holds=True)


def _keeps_height(before: Floats, after: Floats, segments: Segments) -> bool:
    """Whether the joints' z is still there and on the same side, if it was more than rounding."""
    before, after = before / segments.size, after / segments.size
    return bool(np.abs(before).max() < 1e-6 or before @ after > 1e-3 * (before @ before))
