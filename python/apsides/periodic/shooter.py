"""Single shooting for the members of a family.

A symmetric orbit leaves the xz plane or the x axis at right angles, and later meets one so again.
That shot ends on an event, so it stays well behaved at a close pass. Any other orbit is flown for
a whole period, from a point that moves only across the flow.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import Floats
from ..events import plane
from ..integrator.event import Event
from ..integrator.integrate import integrate_quietly
from ..integrator.solution import Status
from ..rotating.frame import RotatingFrame

X, Y, Z, VX, VY, VZ = range(6)
MOST_STEPS = 50_000
_MOST_ITERATIONS = 10
_ROUNDING = 3e-15  # a miss, over its steepest slope, that is no more
_GRAZING = 0.1  # the vy, over the usual speed there, below which a shot ends on vx = 0
ZEROS_OF = {
    **{axis: (plane(np.eye(3)[axis]),) for axis in (Y, Z)},
    **{i: (Event(lambda t, state, i=i: state[i]),) for i in (VX, VY, VZ)},
}


class Symmetry(NamedTuple):
    free: list[int]  # the components of the start that are not zero
    crossing: int | None  # the coordinate whose zero ends the shot
    vanishing: list[int]  # the components that must be zero there
    shots: int  # in one period


PLANAR = Symmetry([X, VY], Y, [VX], 2)
HALO = Symmetry([X, Z, VY], Y, [VX, VZ], 2)
AXIAL = Symmetry([X, VY, VZ], Y, [VX, Z], 2)
VERTICAL = Symmetry([X, Z, VY], Z, [Y, VX], 4)
ANY_PLANAR = Symmetry([X, Y, VX, VY], None, [], 1)
ANY = Symmetry([X, Y, Z, VX, VY, VZ], None, [], 1)


class Shot(NamedTuple):
    start: Floats
    end: Floats
    period: float
    end_by_start: Floats  # (6, 6), along the surface on which the shot ends
    period_by_start: Floats
    misses: Floats  # what must vanish
    slopes: Floats  # of those, by the start
    sense: float  # times the determinant of the slopes, it keeps its sign between branch points
    steps: int


Hold = Callable[[Shot], tuple[Floats, float]]
"""One more condition: its slope by the start, and its miss."""


def holding_jacobi(model: RotatingFrame, jacobi: float) -> Hold:
    return lambda shot: (model._jacobi_gradient(shot.start), model.jacobi(shot.start) - jacobi)


class Shooter(NamedTuple):
    model: RotatingFrame
    symmetry: Symmetry
    window: float = 0.08  # how far from the expected time a shot may end, relatively
    tol: float | None = None  # of a symmetric shot
    growth: float = 1.0  # how much longer than the last a Newton step may be
    staged: bool = False  # see `_in_stages`, which the orbits of less symmetry always need
    slides: bool = False  # whether a start with no symmetry may also move along the flow

    def from_nearest_body(self, state: Floats) -> Floats:
        nearest = min(self.model._bodies, key=lambda body: abs(state[X] - body[0]))
        return state[:3] - (nearest[0], 0, 0)

    def clearance(self, state: Floats) -> float:
        x, y, z = state[:3].tolist()
        return min([math.hypot(x - place, y, z) for place, _ in self.model._bodies])

    def _sizes(self, state: Floats) -> tuple[float, float]:
        distance = self.clearance(state)
        return distance, max(math.hypot(*state[3:].tolist()), distance * self.model.omega)

    def units(self, state: Floats) -> Floats:
        """The natural size of each component."""
        distance, speed = self._sizes(state)
        return np.array([distance] * 3 + [speed] * 3)

    def scales(self, start: Floats) -> Floats:
        return self.units(start)[self.symmetry.free]

    def shoot(self, start: Floats, period: float) -> Shot | None:
        """`period` is a guess, to a few percent."""
        if not period > 0:
            return None
        if (crossing := self.symmetry.crossing) is None:
            return self._round(start, period)
        shot = self._to_zero(start, period, crossing)
        if crossing == Y and (shot is None or self._grazes(shot.end)):
            other = self._to_zero(start, period, VX)
            shot = other if other is not None and self._grazes(other.end) else shot
        return shot

    def _grazes(self, state: Floats) -> bool:
        if abs(state[VY]) > _GRAZING * self.clearance(state) * self.model.omega:
            return False
        return bool(
            abs(state[VY]) * self.model.omega < _GRAZING * abs(self.model.force(state[:3])[X])
        )

    def _to_zero(self, start: Floats, period: float, crossing: int) -> Shot | None:
        shots, vanishing = self.symmetry.shots, self.symmetry.vanishing
        if crossing == VX:
            vanishing = [Y if i == VX else i for i in vanishing]
        sol = integrate_quietly(
            self.model,
            start,
            period / shots * (1 + self.window),
            events=ZEROS_OF[crossing],
            sensitivity=True,
            max_steps=MOST_STEPS,
            tol=self.tol,
        )
        hits: Any = sol.events[0]
        lateness = [abs(t * shots / period - 1) / self.window for t in hits.time.tolist()]
        if not (near := [i for i, late in enumerate(lateness) if late < 1]):
            return None
        i = near[0]
        if len(near) > 1:  # about a close pass, the right one of several is at right angles
            slants = [np.abs(end / self.units(end))[vanishing].max() for end in hits.state[near]]
            i = near[np.argmin(np.take(lateness, near) + slants)]
        end, by_start = hits.state[i], hits.sensitivity[i]
        if not math.isfinite(sum(hits.time_sensitivity[i].tolist())):
            return None
        rate = -self.model.rhs(0.0, end)[VX] if crossing == VX else end[crossing + 3]
        sizes, (length, speed) = self._sizes(end), self._sizes(start)
        # What leaves the plane keeps its digits, however little it is.
        height = min(abs(start[Z]) / length + abs(start[VZ]) / speed, 1)
        units = np.array([sizes[j // 3] * (height if j % 3 == Z else 1) for j in vanishing])
        return Shot(
            start=start,
            end=end,
            period=shots * hits.time[i],
            end_by_start=by_start,
            period_by_start=shots * hits.time_sensitivity[i],
            misses=end.take(vanishing) / units,
            slopes=by_start.take(vanishing, axis=0) / units[:, None],
            sense=math.copysign(1, rate),
            steps=int(sol.steps),
        )

    def _round(self, start: Floats, period: float) -> Shot | None:
        """To first order, the end slides along the flow until it is level with the start."""
        sol = integrate_quietly(self.model, start, period, stm=True, max_steps=MOST_STEPS)
        if sol.status != Status.DONE or sol.stm is None:
            return None
        units, free = self.units(start), self.symmetry.free
        flow, last_flow = self.model.rhs(0.0, np.stack([start, sol.final_state]))
        normal = flow / units**2
        if not (rate := normal @ last_flow) > 0:
            return None
        delay = -normal @ (sol.final_state - start) / rate
        delay_by_start = -normal @ (sol.stm - np.eye(6)) / rate
        end, by_start = (
            sol.final_state + delay * last_flow,
            sol.stm + np.outer(last_flow, delay_by_start),
        )
        misses = np.append(((end - start) / units)[free], 0)
        slopes = ((by_start - np.eye(6)) / units[:, None])[free]
        slopes = np.vstack([slopes, (not self.slides) * normal / math.hypot(*(flow / units))])
        return Shot(
            start, end, period + delay, by_start, delay_by_start, misses, slopes, 0, int(sol.steps)
        )

    def conditions(self, shot: Shot, scales: Floats) -> Floats:
        """The derivative of what must vanish by the scaled free components."""
        return shot.slopes[:, self.symmetry.free] * scales

    def tangent(self, shot: Shot) -> Floats:
        """The family's direction, one way or the other, as a unit vector of scaled components."""
        conditions = self.conditions(shot, self.scales(shot.start))
        if self.symmetry.crossing is not None:
            # Near a bifurcation one condition is tiny, and must still count.
            conditions /= np.linalg.norm(conditions, axis=-1, keepdims=True).clip(1e-300)
        null: Floats = np.linalg.svd(conditions)[2][-1]
        return null

    def correct(
        self,
        guess: Floats,
        period: float,
        across: Floats,
        farthest: float,
        through: Floats | None = None,
    ) -> Shot | None:
        """Newton's method, onto the plane at right angles to `across`, within `farthest`.

        Both are in the free components, and in their scales. The plane passes `through` a point,
        which by default is the guess.
        """
        slope, point = np.zeros(6), guess if through is None else through
        slope[self.symmetry.free] = across / self.scales(point)
        shot = self.holding(
            guess, period, lambda each: (slope, float(slope @ (each.start - point))), farthest
        )
        if shot is None and self.symmetry == VERTICAL and not self.staged:
            return self._replace(staged=True).correct(guess, period, across, farthest, through)
        return shot

    def holding(
        self, guess: Floats, period: float, hold: Hold, farthest: float, enough: float = 1e-10
    ) -> Shot | None:
        """The same with any one further condition. A step below `enough` is the last."""
        start, scales, free = guess, self.scales(guess), np.array(self.symmetry.free)
        is_staged = self.staged or self.symmetry in (AXIAL, ANY, ANY_PLANAR)
        last_size = last_miss = math.inf
        for _ in range(_MOST_ITERATIONS * (1 + 2 * is_staged)):
            if (shot := self.shoot(start, period)) is None:
                return None
            slope, own_miss = hold(shot)
            matrix = np.concatenate([shot.slopes, slope[None]])[:, free] * scales
            matrix[-1] /= (length := math.hypot(*matrix[-1].tolist()) or 1.0)
            misses = np.array([*shot.misses.tolist(), own_miss / length])
            miss = math.hypot(*misses.tolist()) / np.abs(matrix).max()
            if is_staged and last_miss / 3 < miss < _ROUNDING:
                return shot
            try:
                step = (_in_stages if is_staged else np.linalg.solve)(matrix, -misses)
            except np.linalg.LinAlgError:
                return None
            size = max(map(abs, step.tolist()))
            if self.symmetry.crossing is None:
                size = max(size, abs(shot.period / period - 1))
            # The steps stop shrinking at the rounding of the start, magnified by the conditioning.
            is_rounding = size < 1e-14 or (size < 1e-7 and size > last_size / 4)
            if is_rounding and size > 1e-14 and (not is_staged or miss < 1e-13):
                return shot
            change = np.zeros(6)
            change[free] = step * scales
            start, period = start + change, shot.period + float(shot.period_by_start @ change)
            is_enough = (
                max(size, abs(shot.period / period - 1)) < enough and last_size < 1e6 * enough
            )
            if (is_rounding and miss < 1e-13) if is_staged else (is_rounding or is_enough):
                end = shot.end + shot.end_by_start @ change
                return shot._replace(start=start, end=end, period=period)
            # In stages, a later step may be the longer.
            moved = np.abs((start - guess)[free] / scales).max() if is_staged else size
            if not (moved < farthest and (is_staged or size < last_size * self.growth)):
                # Where another family crosses, rounding alone makes long steps.
                return shot if miss < _ROUNDING else None
            last_size, last_miss = size, miss
        return None

    def predicted(self, start: Floats, change: Floats, gain: float) -> Floats:
        """start + change, with the speed that adds `gain` to the Jacobi constant.

        Deep in a body's well, a straight step would miss that by far more than its own size.
        """
        guess = start + change
        before, after = self.model.jacobi(np.stack([start, guess]))
        surplus, squared = after - (before + gain), guess[3:] @ guess[3:]
        if squared > 10 * abs(surplus) > 1e-9 * abs(before):
            guess[3:] *= math.sqrt(1 + surplus / squared)
        return guess


def _in_stages(matrix: Floats, right: Floats) -> Floats:
    """A least-squares step that leaves each weak direction until the far stronger are settled.

    A nearly Keplerian orbit closes in directions that are all but free. Their slopes are lost
    beside the error that any gap in the others brings.
    """
    left, values, axes = np.linalg.svd(matrix, full_matrices=False)
    parts = left.T @ right
    unsettled = np.sqrt((values > 30 * values[:, None]) @ parts**2)
    is_due = (unsettled < 0.03 * values) | (values > 0.5)
    is_due &= (np.abs(parts) > _ROUNDING * values[0] / 10) | (values > 1e-6)
    return np.asarray(axes[is_due].T @ (parts[is_due] / values[is_due]))


class Curve(NamedTuple):
    """Neighbouring members of one family."""

    shooter: Shooter
    starts: Floats
    periods: Floats
    reason: str = ""  # for which it ends

    def part(self, index: slice) -> Curve:
        return self._replace(starts=self.starts[index], periods=self.periods[index])

    def between(self, place: float) -> Shot | None:
        """The member at a fractional index."""
        shooter, index = self.shooter, min(int(place), len(self.starts) - 2)
        pair, share = self.starts[index : index + 2], place - index
        chord, gain = pair[1] - pair[0], np.diff(shooter.model.jacobi(pair))[0]
        guess = shooter.predicted(pair[0], share * chord, share * gain)
        period = float(np.interp(share, [0, 1], self.periods[index : index + 2]))
        # The plane moves smoothly with the place, as the guess does not.
        point = pair[0] + share * chord
        across = chord[shooter.symmetry.free] / shooter.scales(point)
        length = math.hypot(*across)
        return shooter.correct(guess, period, across / length, max(length, 1e-6), point)
