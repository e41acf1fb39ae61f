"""Following a family by pseudo-arclength, which passes through its folds."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import Floats
from ..integrator.integrate import integrate_quietly
from .measures import distances
from .shooter import VZ, Curve, Shooter, Shot, Z, holding_jacobi

# Steps are measured in relative change: of the start, the period and the closest approach.
_LONGEST_STEP, _SHORTEST_STEP = 0.06, 1e-9
_LAST_STEP = 2e-5  # towards an end on another family, where the corrector is singular
_BLUR = 0.1  # how far past a turn it is plain whether the family has come back on itself
_NARROWEST_GAP = 2e-3  # between two families that nearly cross
_WIDEST_TURN = 0.15  # radians between neighbouring tangents
_MOST_MEMBERS = 3000
# In steps of the integrator for one shot, summed over the tries. It comes to two seconds or so.
_MOST_WORK, _WORK_OF_A_CALL = 120_000, 100
_CLOSEST = (2e-4, 2e-3)  # of the smaller and the larger body, each in its own Hill radii
_FARTHEST = 200.0  # Hill radii of the larger body, or the only one
_LONGEST_PERIOD = 10 * 2 * math.pi
_WIDEST_GAP = 1e-7  # in velocity, relative

FOUND, CLOSED, MEETS = "found", "it closes on itself", "it ends on another family"
PLANAR_END, SHRINKS = "it ends on a planar orbit", "it shrinks to a Lagrange point"


class Course(enum.Enum):
    """What is known of the way ahead."""

    UNKNOWN = enum.auto()
    OUTWARD = enum.auto()  # from the family's birth, beside which its slopes may be noise
    INWARD = enum.auto()  # towards that, where the Jacobi constant first turns
    WHOLE = enum.auto()  # it never retraces itself and ends in good time, so is not cut short


class _Member(NamedTuple):
    shot: Shot
    tangent: Floats
    slopes: Floats  # of the Jacobi constant and the period, along the tangent
    orientation: float  # changes sign where another family crosses
    closest: Floats  # to each body
    way: float  # the sum of the steps so far


def follow(
    shooter: Shooter,
    first: Shot,
    heading: Floats,
    until: Callable[[Shot], bool] = lambda _: False,
    course: Course = Course.UNKNOWN,
) -> Curve:
    """The members from `first` on. `heading` is a first step, in scaled terms."""
    members = [_member(shooter, first, heading)]
    reason = _extend(shooter, members, math.hypot(*heading), until, course)
    return _link(shooter, *members)._replace(reason=reason)


def both_ways(shooter: Shooter, shot: Shot, heading: Floats | None = None, **how: Any) -> Curve:
    """The whole family through one member, from an end at which it is born of another.

    Of two such ends, or of none, that of the higher Jacobi constant comes first.

    With a `heading`, it runs that way from a bifurcation just behind.
    """
    step = 1e-3 * shooter.tangent(shot) if heading is None else heading
    onward, back = (Course.UNKNOWN,) * 2 if heading is None else (Course.OUTWARD, Course.INWARD)
    ahead = closing(follow(shooter, shot, step, course=onward, **how))
    if ahead.reason == CLOSED:
        return ahead
    behind = closing(follow(shooter, shot, -step, course=back, **how))
    first, last = (
        (each.reason in (SHRINKS, PLANAR_END, MEETS), shooter.model.jacobi(each.starts[-1]))
        for each in (behind, ahead)
    )
    if heading is None and first < last:
        ahead, behind = behind, ahead
    return ahead._replace(
        starts=np.concatenate([behind.starts[:0:-1], ahead.starts]),
        periods=np.concatenate([behind.periods[:0:-1], ahead.periods]),
    )


def closing(curve: Curve) -> Curve:
    """Up to the first member that rounding keeps from closing."""
    model, starts = curve.shooter.model, curve.starts
    gaps = np.abs(integrate_quietly(model, starts, curve.periods).final_state - starts)
    speeds = np.maximum(np.abs(starts[:, 3:]).max(axis=-1), model._hill_radius() * model.omega)
    if (closes := gaps[:, 3:].max(axis=-1) < _WIDEST_GAP * speeds).all():
        return curve
    kept = curve.part(slice(max(int(np.argmin(closes)), 2)))
    return kept._replace(reason="its orbits start too near a body to close in float64")


def _extend(
    shooter: Shooter,
    members: list[_Member],
    step: float,
    until: Callable[[Shot], bool],
    course: Course,
) -> str:
    """Adds to the members, and says why they end."""
    work, ends_ahead, fold, retraces = 0, False, None, course is Course.INWARD
    while len(members) < _MOST_MEMBERS:
        last = members[-1]
        if (
            work := work + last.shot.steps + _WORK_OF_A_CALL
        ) > _MOST_WORK and course is not Course.WHOLE:
            return "it has taken the most work that is spent on one family"
        step = min(step, _LONGEST_STEP / _pace(shooter, last))
        guess, period = _predicted(shooter, last, step)
        # A symmetric start has only one of z and vz, so it cannot reverse but through the plane.
        is_flat = last.shot.sense and (np.sign(guess) * last.shot.start)[[Z, VZ]].min() < 0
        if is_flat and step < 1e-3:
            return PLANAR_END
        new = None if is_flat else _next(shooter, last, guess, period, step)
        # Past an orbit of more symmetry, or of a shorter period, a family only retraces its own
        # mirror image. There the Jacobi constant and the period turn back together.
        is_watched = course is not Course.WHOLE and (
            course is not Course.OUTWARD or last.way > _BLUR / 10
        )
        if is_watched and new and (turns := np.sign(new.slopes) * np.sign(last.slopes) < 0).any():
            ends_ahead = bool(turns.all()) or retraces
            if turns.all() or (retraces and turns[0]):
                new = None
            elif turns[0]:
                fold = len(members) - 1
        if new is not None and new.orientation * last.orientation < 0 and step > _NARROWEST_GAP:
            new = new if _crosses(shooter, last, new) else None
        if new is None:
            if ends_ahead and step < _LAST_STEP:
                return _kind_of_end(shooter, last.shot)
            if (step := step / 2.5) < _SHORTEST_STEP:
                return "the corrector does not converge past its last member"
            continue
        members.append(new)
        if fold is not None and new.way > members[fold + 1].way + _BLUR:
            # A nearly Keplerian period hardly changes, and rounding can hide its turn.
            if retraces := _retraces(shooter, members, fold):
                step, ends_ahead = (members[fold + 1].way - members[fold].way) / 2, True
                del members[fold + 1 :]
            fold = None
            if retraces:
                continue
        if reason := _reason_to_stop(shooter, members) or (FOUND if until(new.shot) else ""):
            return reason
        step *= min(1.0 if ends_ahead else 2.0, 0.6 * _WIDEST_TURN / max(_turn(last, new), 1e-9))
    return f"it has {_MOST_MEMBERS} members, the most that are computed"


def _predicted(shooter: Shooter, last: _Member, step: float) -> tuple[Floats, float]:
    change = np.zeros(6)
    change[shooter.symmetry.free] = step * last.tangent * shooter.scales(last.shot.start)
    gain, delay = step * last.slopes
    return shooter.predicted(last.shot.start, change, gain), last.shot.period + delay


def _next(
    shooter: Shooter, last: _Member, guess: Floats, period: float, step: float
) -> _Member | None:
    shot = shooter.correct(guess, period, last.tangent, step / 2)
    if shot is None or not _continues(shooter, last.shot, shot):
        return None
    new = _member(shooter, shot, last.tangent, last.way + step)
    return new if _turn(last, new) <= _WIDEST_TURN and _keeps_clear(last, new) else None


def _turn(last: _Member, new: _Member) -> float:
    return math.acos(min(float(new.tangent @ last.tangent), 1.0))


def _crosses(shooter: Shooter, last: _Member, new: _Member) -> bool:
    """Whether the step passed where another family crosses, and did not jump a gap between two that
    only come close. Then there are members, of the same direction, close on each side of it."""
    curve, low, high = _link(shooter, last, new), 0.0, 1.0
    while (high - low) * (new.way - last.way) > _NARROWEST_GAP:
        if (shot := curve.between(middle := (low + high) / 2)) is None:
            return False
        tangent = shooter.tangent(shot)
        if abs(alignment := tangent @ last.tangent) < math.cos(2 * _WIDEST_TURN):
            return False
        is_before = _orientation(shooter, shot, tangent * alignment) == last.orientation
        low, high = (middle, high) if is_before else (low, middle)
    return True


def _retraces(shooter: Shooter, members: list[_Member], fold: int) -> bool:
    """Whether the last member is the image of the one before the fold with its Jacobi constant."""
    model, last = shooter.model, members[-1]
    jacobi = model.jacobi(last.shot.start)
    before = _link(shooter, *members[: fold + 2])
    misses = (model.jacobi(before.starts) - jacobi) * np.sign(members[fold].slopes[0])
    start, period = before.starts[0], before.periods[0]
    if (short := np.flatnonzero(misses[: fold + 1] < 0)).size:
        low, high = misses[(i := short[-1]) : i + 2]
        if (guess := before.between(i + (low / (low - high) if high > 0 else 0))) is not None:
            start, period = guess.start, guess.period
    shot = shooter.holding(start, period, holding_jacobi(model, jacobi), 0.2)
    if shot is None or abs(shot.period / last.shot.period - 1) > 1e-6:
        return False
    closest = _member(shooter, shot, last.tangent).closest
    return bool(np.allclose(closest, last.closest, rtol=1e-4, atol=0))


def _link(shooter: Shooter, *members: _Member) -> Curve:
    starts, periods = zip(*((m.shot.start, m.shot.period) for m in members), strict=True)
    return Curve(shooter, np.array(starts), np.array(periods))


def _orientation(shooter: Shooter, shot: Shot, tangent: Floats) -> float:
    if not shot.sense:
        return 0.0
    conditions = shooter.conditions(shot, shooter.scales(shot.start))
    return shot.sense * float(np.sign(np.linalg.det(np.vstack([conditions, tangent]))))


def _member(shooter: Shooter, shot: Shot, roughly: Floats, way: float = 0) -> _Member:
    model, free, scales = shooter.model, shooter.symmetry.free, shooter.scales(shot.start)
    tangent = shooter.tangent(shot)
    tangent = tangent if tangent @ roughly > 0 else -tangent
    gradients = np.stack([model._jacobi_gradient(shot.start), shot.period_by_start])
    closest = distances(model, shot.start, shot.period / shooter.symmetry.shots * 1.001, True)
    slopes = gradients[:, free] @ (tangent * scales)
    return _Member(shot, tangent, slopes, _orientation(shooter, shot, tangent), closest, way)


def _pace(shooter: Shooter, member: _Member) -> float:
    """The relative change of the orbit for a unit step along the tangent."""
    shot = member.shot
    move = shot.end_by_start[:3, shooter.symmetry.free] @ (
        member.tangent * shooter.scales(shot.start)
    )
    offset = shooter.from_nearest_body(shot.end)
    return math.hypot(
        1.0, 2 * member.slopes[1] / shot.period, offset @ move / (offset @ offset) / 3
    )


def _continues(shooter: Shooter, last: Shot, shot: Shot) -> bool:
    """A shot that ends on another crossing belongs to another family."""
    clearance = shooter.clearance(last.end)
    is_near = math.dist(last.end[:3], shot.end[:3]) < 0.5 * clearance
    return is_near and abs(shot.period / last.period - 1) < _LONGEST_STEP


def _keeps_clear(last: _Member, new: _Member) -> bool:
    """So does one past a collision, anywhere on the orbit."""
    return bool((np.abs(np.log(new.closest / last.closest)) < 0.7).all())


def _kind_of_end(shooter: Shooter, shot: Shot) -> str:
    units = shooter.units(shot.start)
    if np.abs(shooter.model.rhs(0.0, shot.start) / units).max() * shot.period < 1e-2:
        return SHRINKS
    height = np.abs(shot.start / units)[[Z, VZ]].max()
    return PLANAR_END if 0 < height < 1e-3 else MEETS


def _reason_to_stop(shooter: Shooter, members: list[_Member]) -> str:
    model, shot = shooter.model, members[-1].shot
    names = ("smaller body", "larger body") if len(model._bodies) > 1 else ("planet",)
    for body, closest in enumerate(members[-1].closest):
        if closest < _CLOSEST[body] * model._hill_radius(body):
            return f"it nears a collision with the {names[body]}"
    for state in (shot.start, shot.end):
        if shooter.clearance(state) > _FARTHEST * model._hill_radius(-1):
            return f"its orbits grow past {_FARTHEST:g} Hill radii"
    if shot.period * model.omega > _LONGEST_PERIOD:
        if members[0].shot.period * model.omega < _LONGEST_PERIOD / 2:
            return "its period passes ten of the bodies' own"
        if shot.period > 2 * members[0].shot.period:
            return "its period has doubled"
    if len(members) % 16 == 0 and (reason := closing(_link(shooter, *members[-2:])).reason):
        return reason
    return CLOSED if len(members) > 20 and _is_back(shooter, members) else ""


def _is_back(shooter: Shooter, members: list[_Member]) -> bool:
    """Whether the last step passed the first member again, in the same direction."""
    first, before, last = members[0], members[-2], members[-1]
    if np.sign(first.shot.period - before.shot.period) * (first.shot.period - last.shot.period) > 0:
        return False
    share = (first.shot.period - before.shot.period) / (last.shot.period - before.shot.period or 1)
    shot = _link(shooter, before, last).between(share)
    if shot is None or (np.sign(first.slopes) * last.slopes).min() <= 0:
        return False
    jacobi = shooter.model.jacobi(
        np.stack([m.start for m in (first.shot, shot, before.shot, last.shot)])
    )
    closest = _member(shooter, shot, last.tangent).closest
    is_level = abs(jacobi[1] - jacobi[0]) < 0.1 * abs(jacobi[3] - jacobi[2])
    return bool(is_level and np.allclose(closest, first.closest, rtol=1e-2, atol=0))
