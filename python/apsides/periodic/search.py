"""Finding the members of a family at which some quantity has a given value."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Floats
from .._base.bad_rows import ConvergenceError, warn
from ..rotating.frame import RotatingFrame
from .continuation import FOUND, follow
from .corrector import moved
from .measures import measured
from .shooter import Curve, Shot
from .symmetries import classified

Found = list[tuple[Floats, float]]  # states and periods
_NEAREST_TRIED = 200
# Relative misses that are always rounding, and one that never is.
_LEAST_NOISE, _MOST_NOISE = {"period": 2e-14, "jacobi": 5e-16, "stability": 1e-12}, 1e-5


def along_family(curve: Curve, values: Floats, name: str, target: float) -> Found:
    model = curve.shooter.model
    # A Jacobi constant can be near zero, where its terms are not.
    scale = abs(target) + ((model._hill_radius() * model.omega) ** 2 if name == "jacobi" else 0)

    def miss(shot: Shot) -> float:
        return float(measured(model, name, shot.start, shot.period)) - target

    known = np.flatnonzero(np.isfinite(values))
    search = Search(curve, miss, values - target, scale, _LEAST_NOISE.get(name, 2e-14), known)
    shots = [search.member(place) for place in search.zeros("where")]
    return [(shot.start, target if name == "period" else shot.period) for shot in shots]


class Search:
    """For the zeros of `miss`, whose values at the members are `misses`.

    A place is a member's fractional index. Only the `trusted` members count as evidence. A miss
    below `noise` times `scale` is always rounding.
    """

    def __init__(
        self,
        curve: Curve,
        miss: Callable[[Shot], Any],
        misses: Floats,
        scale: float,
        noise: float,
        trusted: NDArray[np.intp],
    ) -> None:
        self._curve, self._function, self._scale, self._noise = curve, miss, scale, noise
        self._last = len(misses) - 1
        self._members: dict[float, Shot] = {}
        self._marks, self._misses = trusted.astype(float).tolist(), misses[trusted]
        # The misses of the members, and of the tips of folds as they are found.
        self._landmarks = dict(zip(self._marks, self._misses.tolist(), strict=True))

    def zeros(self, call: str) -> list[float]:
        return self._distinct(self._places(call)) if len(self._marks) > 1 else []

    def member(self, place: float) -> Shot:
        if place not in self._members:
            if (shot := self._curve.between(place)) is None:
                raise ConvergenceError(f"the corrector does not converge near member {int(place)}")
            self._members[place] = shot
        return self._members[place]

    def _places(self, call: str) -> list[float]:
        """Every zero in order, with those that rounding makes."""
        from scipy.optimize import minimize_scalar

        marks, misses, failure = self._marks, self._misses, None
        places = [marks[i] for i in np.flatnonzero(misses == 0)]
        # A member that hits the target exactly may have a twin across a fold, or none.
        misses = np.where(misses == 0, 1e-300 * np.sign(np.append(misses[1], misses[:-1])), misses)
        crossings = np.flatnonzero(np.sign(misses[:-1]) * np.sign(misses[1:]) < 0)
        brackets = [(marks[i], marks[i + 1]) for i in crossings.tolist()]
        # At a fold the value can pass the target and come back between two members.
        for i in _folds_near_zero(misses):
            sign, bounds = np.sign(misses[i]), (marks[max(i - 1, 0)], marks[: i + 2][-1])
            try:
                tip = minimize_scalar(
                    lambda x, s=sign: s * self._miss(x), bounds=bounds, options={"xatol": 1e-7}
                )
                self._landmarks[tip.x] = sign * tip.fun
                if tip.fun < 0:
                    brackets += [(bounds[0], tip.x), (tip.x, bounds[1])]
                elif self._is_rounding(nearest := min(marks[i], tip.x, key=self._distance)):
                    places.append(nearest)
            except ConvergenceError as error:
                failure = error
        for bracket in brackets:
            try:
                places.append(self._solved(bracket))
            except ConvergenceError as error:
                failure = error
        if failure:
            warn(f"{call}: {failure}, so some may be missing")
        return sorted(places)

    def _solved(self, bracket: tuple[float, float]) -> float:
        """Where another family crosses at the zero, the corrector is singular very near it."""
        from scipy.optimize import brentq

        tried: list[tuple[float, float]] = []

        def miss(place: float) -> float:
            tried.append((abs(value := self._miss(place)), place))
            return value

        allowed = 0.0
        with contextlib.suppress(ConvergenceError):
            brentq(miss, *bracket, xtol=1e-13)
            allowed = 1e-3 * _MOST_NOISE * self._scale  # more is a jump, and no zero
        least, place = min(tried)
        if least > max(allowed, 1e-5 * max(tried)[0]):
            raise ConvergenceError(f"the corrector does not converge near member {int(place)}")
        self.member(place)
        return place

    def _distinct(self, places: list[float]) -> list[float]:
        """Two zeros are one member unless the value leaves the target between them."""
        groups = [[place] for place in places[:1]]
        for before, place in itertools.pairwise(places):
            between = [mark for mark in self._landmarks if before < mark < place]
            if between and not self._is_rounding(max(between, key=self._distance), before, place):
                groups.append([])
            groups[-1].append(place)
        return [min(group, key=lambda x: (self._distance(x), x % 1)) for group in groups]

    def _miss(self, place: float) -> float:
        if place in self._landmarks:
            return float(self._landmarks[place])
        if not math.isfinite(miss := float(self._function(self.member(place)))):
            raise ConvergenceError(f"an orbit near member {int(place)} falls into a body")
        return miss

    def _distance(self, place: float) -> float:
        return abs(self._miss(place))

    def _is_rounding(self, place: float, *others: float) -> bool:
        """Whether the miss at `place` is within the scatter there, or at one of the `others`."""
        distance = self._distance(place)
        if distance > _MOST_NOISE * self._scale:
            return False
        return distance <= self._noise * self._scale or any(
            distance <= self._scatter(each) for each in (place, *others)
        )

    def _scatter(self, place: float) -> float:
        """A bound on the value's rounding. It is measured, for a tiny orbit loses many digits."""
        # The samples keep between two members, where the value is smooth in the place. They are
        # uneven, or they could keep step with the rounding.
        index = min(int(place), self._last - 1)
        offsets = np.sqrt(np.arange(1, 17)) / 400
        try:
            samples = [self._miss(index + min(place - index, 0.98) + x) for x in offsets]
        except ConvergenceError:
            return 0.0
        smooth = np.polynomial.Polynomial.fit(offsets, samples, 3)
        return 4 * float(np.abs(samples - smooth(offsets)).max())


def _folds_near_zero(misses: Floats) -> list[int]:
    """The members nearer the target than their neighbours, and near enough for a fold to reach."""
    # Beyond each end stands a copy of its neighbour, or of the next if that is farther off.
    inner = misses[1:3], misses[-3:-1]
    first, last = (pair[np.argmax(np.abs(pair))] for pair in inner)
    padded = np.concatenate(
        [[np.copysign(first, misses[0])], misses, [np.copysign(last, misses[-1])]]
    )
    before, middle, after = (np.sign(misses) * m for m in (padded[:-2], misses, padded[2:]))
    is_near = (middle < 8 * (np.maximum(before, after) - middle)) | (len(misses) == 2)
    return [int(i) for i in np.flatnonzero((middle <= before) & (middle <= after) & is_near)]


def near_members(
    model: RotatingFrame, starts: Floats, periods: Floats, values: Floats, name: str, target: float
) -> Found:
    """For orbits in no known order. A single one is corrected onto the target if it can be."""
    usable = np.flatnonzero(np.isfinite(values) & np.isfinite(starts).all(axis=-1))
    if len(values) > 1 and not (values[usable] <= target).any() & (values[usable] >= target).any():
        return []
    found: Found = []
    keys: list[tuple[float, float]] = []
    weights = np.repeat([1, 1 / model.omega], 3)  # which make a velocity a length
    points = starts * weights
    above = values[usable] > target
    for i in usable[np.argsort(np.abs(values[usable] - target))[:_NEAREST_TRIED]]:
        # A member lies between two orbits across the target that are each other's nearest.
        own_side, gap = above == (values[i] > target), math.inf
        if not own_side.all() and values[i] != target:
            other, gap = _nearest(points, usable[~own_side], i)
            if _nearest(points, usable[own_side], other)[1] < gap:
                continue
        elif len(values) > 1 and values[i] != target:
            continue
        with contextlib.suppress(ConvergenceError):
            move = moved if name in ("period", "jacobi") else _continued
            state, period = move(model, starts[i], float(periods[i]), name, target)
            if math.dist(state * weights, points[i]) > 1.5 * gap:
                continue
            key = period, float(model.jacobi(state))
            if not any(np.allclose(key, other, rtol=1e-8, atol=0) for other in keys):
                found.append((state, period))
                keys.append(key)
    return found


def _continued(
    model: RotatingFrame, state: Floats, period: float, name: str, target: float
) -> tuple[Floats, float]:
    """The first member of this orbit's family with that value, the way in which it nears it."""
    shooter, shot = classified(model, state, period)

    def miss(each: Shot) -> float:
        return float(measured(model, name, each.start, each.period)) - target

    step, own = 1e-3 * shooter.tangent(shot), miss(shot)
    if abs(own) <= 1e-12 * target:
        return shot.start, shot.period
    probe = follow(shooter, shot, step, lambda _: True)
    is_nearer = (
        measured(model, name, probe.starts[-1], probe.periods[-1]) - target - own
    ) * own < 0
    for heading in (step, -step) if is_nearer else (-step, step):
        curve = follow(shooter, shot, heading, lambda each: miss(each) * own <= 0)
        if curve.reason == FOUND:
            last = curve.part(slice(-2, None))
            values = measured(model, name, last.starts, last.periods)
            if found := along_family(last, values, name, target):
                return found[0]
    raise ConvergenceError(f"the family does not reach a {name} of {target:g} from this orbit")


def _nearest(starts: Floats, among: NDArray[np.intp], to: int) -> tuple[int, float]:
    gaps = np.linalg.norm(starts[among] - starts[to], axis=-1)
    return int(among[np.argmin(gaps)]), float(gaps.min())
