"""Finding the members that have a given period or Jacobi constant."""

from __future__ import annotations

import contextlib
import functools
import math

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Floats
from .._base.bad_rows import warn
from ..rotating.frame import RotatingFrame
from .corrector import ConvergenceError, corrected
from .symmetric import Shooter, Shot

Found = list[tuple[Floats, float]]  # states and periods
_NEAREST_TRIED = 200


def along_family(
    shooter: Shooter, starts: Floats, values: Floats, name: str, target: float
) -> Found:
    from scipy.optimize import brentq, minimize_scalar

    @functools.cache
    def member(place: float) -> Shot:
        if (shot := shooter.between(starts, place)) is None:
            raise ConvergenceError(f"the corrector does not converge near member {int(place)}")
        return shot

    def miss(place: float) -> float:
        if float(place).is_integer():
            return float(values[int(place)] - target)
        shot = member(place)
        return float(shot.period if name == "period" else shooter.model.jacobi(shot.start)) - target

    misses = values - target
    places = [float(i) for i in np.flatnonzero(misses == 0)]
    # A member that hits the target exactly may have a twin across a fold, or none.
    misses = np.where(misses == 0, 1e-300 * np.sign(np.append(misses[1], misses[:-1])), misses)
    crossings = np.flatnonzero(np.sign(misses[:-1]) * np.sign(misses[1:]) < 0)
    brackets = [(float(i), i + 1.0) for i in crossings.tolist()]
    try:
        # At a fold the value can pass the target and come back between two members.
        for i in _folds_near_zero(misses):
            sign = np.sign(misses[i])
            bounds, options = (i - 1, i + 1), {"xatol": 1e-7}
            tip = minimize_scalar(lambda x, s=sign: s * miss(x), bounds=bounds, options=options)
            if tip.fun < 0:
                brackets += [(i - 1, tip.x), (tip.x, i + 1)]
        for bracket in brackets:
            places.append(brentq(miss, *bracket, xtol=1e-13))
    except ConvergenceError as error:
        warn(f"where: {error}, so members may be missing")
    distinct = {round(place, 6): member(place) for place in sorted(places)}
    return [(shot.start, shot.period) for shot in distinct.values()]


def _folds_near_zero(misses: Floats) -> list[int]:
    before, middle, after = (
        np.sign(misses[1:-1]) * m for m in (misses[:-2], misses[1:-1], misses[2:])
    )
    is_tip = (
        (middle < before) & (middle <= after) & (middle < 2 * (np.maximum(before, after) - middle))
    )
    return [int(i) + 1 for i in np.flatnonzero(is_tip)]


def near_members(
    model: RotatingFrame, starts: Floats, periods: Floats, values: Floats, name: str, target: float
) -> Found:
    """For orbits in no known order. A single one is corrected onto the target if it can be."""
    usable = np.flatnonzero(np.isfinite(values) & np.isfinite(starts).all(axis=-1))
    if len(values) > 1 and not (values[usable] <= target).any() & (values[usable] >= target).any():
        return []
    found: Found = []
    keys: list[tuple[float, float]] = []
    above = values[usable] > target
    for i in usable[np.argsort(np.abs(values[usable] - target))[:_NEAREST_TRIED]]:
        # A member lies between two orbits across the target that are each other's nearest.
        own_side, gap = above == (values[i] > target), math.inf
        if not own_side.all() and values[i] != target:
            other, gap = _nearest(starts, usable[~own_side], i)
            if _nearest(starts, usable[own_side], other)[1] < gap:
                continue
        elif len(values) > 1 and values[i] != target:
            continue
        goal = (target, None) if name == "period" else (float(periods[i]), target)
        with contextlib.suppress(ConvergenceError):
            state, period = corrected(model, starts[i], *goal)
            if math.dist(state, starts[i]) > 1.5 * gap:
                continue
            key = period, float(model.jacobi(state))
            if not any(np.allclose(key, other, rtol=1e-8, atol=0) for other in keys):
                found.append((state, period))
                keys.append(key)
    return found


def _nearest(starts: Floats, among: NDArray[np.intp], to: int) -> tuple[int, float]:
    gaps = np.linalg.norm(starts[among] - starts[to], axis=-1)
    return int(among[np.argmin(gaps)]), float(gaps.min())
