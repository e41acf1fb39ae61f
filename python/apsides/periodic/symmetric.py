"""Shooting for orbits that are their own mirror image.

Such an orbit leaves the xz plane at right angles and later meets a plane or axis at right angles.
The shot ends on an event, not at a fixed time, so it stays well behaved when that is a close pass.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.arguments import Floats
from ..events import plane
from ..integrator.integrate import integrate_quietly
from ..integrator.solution import Status
from ..rotating.frame import RotatingFrame

X, Y, Z, VX, VY, VZ = range(6)
_MOST_ITERATIONS = 10
_MOST_STEPS = 20_000
_STOPS = {Y: (plane([0, 1, 0], terminal=True),), Z: (plane([0, 0, 1], terminal=True),)}


class Symmetry(NamedTuple):
    free: list[int]  # the components of the start that are not zero
    crossing: int  # the coordinate whose next zero ends the shot
    vanishing: list[int]  # the components that must be zero there
    shots: int  # in one period


PLANAR = Symmetry([X, VY], Y, [VX], 2)
HALO = Symmetry([X, Z, VY], Y, [VX, VZ], 2)
VERTICAL = Symmetry([X, Z, VY], Z, [Y, VX], 4)


class Shot(NamedTuple):
    start: Floats
    end: Floats
    period: float
    end_by_start: Floats  # (6, 6), along the event's plane
    period_by_start: Floats


class Shooter(NamedTuple):
    model: RotatingFrame
    symmetry: Symmetry

    def from_nearest_body(self, state: Floats) -> tuple[Floats, int]:
        offsets = [state[:3] - (x, 0, 0) for x, _ in self.model._bodies]
        body = min(range(len(offsets)), key=lambda i: offsets[i] @ offsets[i])
        return offsets[body], body

    def scales(self, start: Floats) -> Floats:
        """The natural size of each free component."""
        distance = math.hypot(*self.from_nearest_body(start)[0])
        speed = max(abs(start[VY]), distance * self.model.omega)
        return np.array([speed if i == VY else distance for i in self.symmetry.free])

    def shoot(self, start: Floats) -> Shot | None:
        crossing, longest = self.symmetry.crossing, 100 / self.model.omega
        sol = integrate_quietly(
            self.model, start, longest, events=_STOPS[crossing], stm=True, max_steps=_MOST_STEPS
        )
        if sol.status != Status.EVENT or sol.stm is None:
            return None
        flow = self.model.rhs(0.0, sol.final_state)
        if not abs(flow[crossing]) > 0:
            return None
        delay = -sol.stm[crossing] / flow[crossing]
        shots = self.symmetry.shots
        return Shot(
            start,
            sol.final_state,
            shots * sol.final_time,
            sol.stm + np.outer(flow, delay),
            shots * delay,
        )

    def conditions(self, shot: Shot, scales: Floats) -> Floats:
        """The derivative of what must vanish by the scaled free components."""
        return shot.end_by_start[self.symmetry.vanishing][:, self.symmetry.free] * scales

    def correct(self, guess: Floats, across: Floats, farthest: float) -> Shot | None:
        """Newton's method, moving at right angles to `across` and no further than `farthest`.

        Both are in the free components, and in their scales.
        """
        start, scales, last_size = guess.copy(), self.scales(guess), math.inf
        for _ in range(_MOST_ITERATIONS):
            if (shot := self.shoot(start)) is None:
                return None
            matrix = np.vstack([self.conditions(shot, scales), across])
            try:
                step = np.linalg.solve(matrix, np.append(-shot.end[self.symmetry.vanishing], 0))
            except np.linalg.LinAlgError:
                return None
            size = float(np.abs(step).max())
            # The steps stop shrinking at the rounding of the start, magnified by the conditioning.
            if size < 1e-14 or (size < 1e-7 and size > last_size / 4):
                return shot
            if not size < min(last_size, farthest):
                return None
            start = start.copy()
            start[self.symmetry.free] += step * scales
            last_size = size
        return None

    def predicted(self, start: Floats, change: Floats, gain: float) -> Floats:
        """start + change, with the speed that adds `gain` to the Jacobi constant.

        Deep in a body's well, a straight step would miss that by far more than its own size.
        """
        guess = start + change
        before, after = self.model.jacobi(np.stack([start, guess]))
        surplus = after - (before + gain)
        if guess[VY] ** 2 > 10 * abs(surplus) > 1e-9 * abs(before):
            guess[VY] *= math.sqrt(1 + surplus / guess[VY] ** 2)
        return guess

    def between(self, starts: Floats, place: float) -> Shot | None:
        """The member at a fractional index among neighbouring members' starts."""
        index = min(int(place), len(starts) - 2)
        chord = starts[index + 1] - starts[index]
        gain = np.diff(self.model.jacobi(starts[index : index + 2]))[0]
        guess = self.predicted(starts[index], (place - index) * chord, (place - index) * gain)
        across = chord[self.symmetry.free] / self.scales(guess)
        length = math.hypot(*across)
        return self.correct(guess, across / length, max(length, 1e-6))
