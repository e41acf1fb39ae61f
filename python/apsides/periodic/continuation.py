"""Following a family by pseudo-arclength, which passes through its folds."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._base.arguments import Floats
from .symmetric import Shooter, Shot, Z

# Steps are measured in relative change: of the start, the period and the closest approach.
_LONGEST_STEP, _SHORTEST_STEP = 0.06, 1e-9
_WIDEST_TURN = 0.15  # radians between neighbouring tangents
_MOST_MEMBERS = 3000
_CLOSEST = (2e-4, 2e-3)  # of the smaller and the larger body, each in its own Hill radii
_FARTHEST = 200.0  # Hill radii of the larger body, or the only one
_LONGEST_PERIOD = 10 * 2 * math.pi


def follow(
    shooter: Shooter, first: Shot, heading: Floats, until: Callable[[Shot], bool] = lambda _: False
) -> tuple[list[Shot], str]:
    """The members from `first` on, and why they end. `heading` is a first step, in scaled terms."""
    members, step = [first], math.hypot(*heading)
    tangent = _tangent(shooter, first, heading)
    while len(members) < _MOST_MEMBERS:
        last = members[-1]
        step = min(step, _LONGEST_STEP / _pace(shooter, last, tangent))
        change = np.zeros(6)
        change[shooter.symmetry.free] = step * tangent * shooter.scales(last.start)
        gain = 2 * (shooter.model.force(last.start[:3]) @ change[:3] - last.start[3:] @ change[3:])
        guess = shooter.predicted(last.start, change, float(gain))
        is_flat = guess[Z] * first.start[Z] < 0
        if is_flat and step < 1e-3:
            return members, "it ends on a planar orbit"
        shot = None if is_flat else shooter.correct(guess, tangent, step / 2)
        turn = math.inf
        if shot is not None and _continues(shooter, last, shot):
            next_tangent = _tangent(shooter, shot, tangent)
            turn = math.acos(min(float(next_tangent @ tangent), 1.0))
        if shot is None or turn > _WIDEST_TURN:
            step /= 2.5
            if step < _SHORTEST_STEP:
                return members, "the corrector does not converge past its last member"
            continue
        members.append(shot)
        if reason := _reason_to_stop(shooter, shot) or ("found" if until(shot) else ""):
            return members, reason
        tangent = next_tangent
        step *= min(2.0, 0.6 * _WIDEST_TURN / max(turn, 1e-9))
    return members, f"it has {_MOST_MEMBERS} members, the most that are computed"


def _tangent(shooter: Shooter, shot: Shot, roughly: Floats) -> Floats:
    conditions = shooter.conditions(shot, shooter.scales(shot.start))
    # Near a bifurcation one condition is tiny, and must still count.
    conditions /= np.linalg.norm(conditions, axis=-1, keepdims=True)
    null: Floats = np.linalg.svd(conditions)[2][-1]
    return null if null @ roughly > 0 else -null


def _pace(shooter: Shooter, shot: Shot, tangent: Floats) -> float:
    """The relative change of the orbit for a unit step along the tangent."""
    free = shooter.symmetry.free
    move = tangent * shooter.scales(shot.start)
    offset, _ = shooter.from_nearest_body(shot.end)
    approach = offset @ (shot.end_by_start[:3, free] @ move) / (offset @ offset)
    return math.hypot(1.0, 2 * (shot.period_by_start[free] @ move) / shot.period, approach / 3)


def _continues(shooter: Shooter, last: Shot, shot: Shot) -> bool:
    """A shot that ends on another crossing, or past a collision, belongs to another family."""
    clearance = math.hypot(*shooter.from_nearest_body(last.end)[0])
    is_near = math.dist(last.end[:3], shot.end[:3]) < 0.5 * clearance
    return is_near and abs(shot.period / last.period - 1) < _LONGEST_STEP


def _reason_to_stop(shooter: Shooter, shot: Shot) -> str:
    for state in (shot.start, shot.end):
        offset, body = shooter.from_nearest_body(state)
        if math.hypot(*offset) < _CLOSEST[body] * shooter.model._hill_radius(body):
            names = (
                ("smaller body", "larger body") if len(shooter.model._bodies) > 1 else ("planet",)
            )
            return f"it nears a collision with the {names[body]}"
        if math.hypot(*offset) > _FARTHEST * shooter.model._hill_radius(-1):
            return f"its orbits grow past {_FARTHEST:g} Hill radii"
    if shot.period * shooter.model.omega > _LONGEST_PERIOD:
        return "its period passes ten of the bodies' own"
    return ""
