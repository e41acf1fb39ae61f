"""A scan of a potential for its poles, the ends of its domain, its noise and its turns."""

from __future__ import annotations

import enum
from collections.abc import Callable

import numpy as np

from .._base.arguments import Floats
from .formula import Formula, Mask, bisect, stiffness_of
from .noise import TRUSTED, Continuation, has_trend, noise_share

_SCANNED_PER_DECADE = 400
_NOISE_STRIDE = 16  # noise changes slowly with r, and costs more to find than a value
_NOISY = 1e-11
_HUGE = 1e300
_CLOSE = np.geomspace(1e-12, 1e-2, 100)  # relative distances at which a boundary is scanned
MOST_REFINED = 200  # boundaries; tan(r) has thousands


class Border(enum.IntEnum):
    """What a body meets as it comes to an edge."""

    NONE = 0
    RANGE = 1  # the end of the search; the potential goes on
    WALL = 2  # a pole that repels
    PIT = 3  # a pole that attracts
    END = 4  # the potential is finite here, and not defined beyond


class Survey:
    """The potential is smooth, and r**3 U' is monotonic, from each edge to the next.

    The exception is a gap, which runs from one side of a pole, or of a stretch where U is not
    defined, to the other.
    """

    def __init__(self, formula: Formula, low: float, high: float) -> None:
        self._formula = formula
        r = scanned_radii(low, high)
        self.continuations: list[Continuation] = []
        self._weigh_noise(np.append(r[:-1:_NOISE_STRIDE], high))
        ends, r = r[[0, -1]], r[~self._is_continued(r)]
        values = formula.at(r)
        is_usable = _is_usable(values)
        if is_usable.sum() < 2:
            raise ValueError(
                f"potential must be finite somewhere; got one that is not finite for r in "
                f"[{low:g}, {high:g}]"
            )
        usable = np.flatnonzero(is_usable)
        ends = np.where(self._is_continued(ends), ends, r[usable[[0, -1]]])
        # Where a stretch that can be used stops, going down and going up.
        bottoms, tops = self._limits(r, values, is_usable, ends)
        lowest = bottoms[0] if bottoms.size and bottoms[0] <= ends[0] else ends[0]
        highest = tops[-1] if tops.size and tops[-1] >= ends[1] else ends[1]
        borders = np.concatenate([bottoms, tops])
        close = np.outer(np.sort(borders)[:MOST_REFINED], 1 + np.append(_CLOSE, -_CLOSE)).ravel()
        close = close[(close > lowest) & (close < highest)]
        radii, signs = np.hstack([self._signs(r, values), self._signs(close, formula.at(close))])
        turns = self._turns(radii, signs, borders)

        self.edges = np.unique(np.concatenate([[lowest, highest], borders, turns]))
        self.below, self.above = np.zeros((2, len(self.edges)), np.int8)
        """The `Border` on each side of each edge."""
        self.below[0] = self.above[-1] = Border.RANGE
        self.below[np.searchsorted(self.edges, bottoms)] = self._kinds(bottoms, 1)
        self.above[np.searchsorted(self.edges, tops)] = self._kinds(tops, -1)

    def _weigh_noise(self, r: Floats) -> None:
        values, errors = self._formula.with_errors(r)
        share, is_usable = noise_share(values, errors), _is_usable(values)
        self._sampled, self._share = r, share
        self.is_noisy = bool((share[is_usable] > _NOISY).any())
        trusted = np.flatnonzero(is_usable & (share <= TRUSTED))
        if trusted.size < 3:
            return
        for order, onward in ((trusted[::-1], -1), (trusted, 1)):
            # Noise takes over gradually, unlike an overflow or the end of the domain.
            after = order[-1] + onward * np.array([1, 2])
            is_noise = ((after >= 0) & (after < len(r))).all() and is_usable[after].all()
            if is_noise and has_trend(r[order], values[:, order]):
                self.continuations.append(
                    Continuation(self._formula, r[order], values[:, order], errors[:, order])
                )

    def _is_clear(self, r: Floats) -> Mask:
        """Whether a sample near r shows the shape of the potential. One may lie on a pole."""
        if not self.is_noisy:
            return np.ones(r.shape, bool)
        is_trusted = self._share <= TRUSTED
        clear: Mask = np.interp(r, self._sampled, is_trusted) > 0
        return clear

    def _is_continued(self, r: Floats) -> Mask:
        covered = np.zeros(r.shape, bool)
        for continuation in self.continuations:
            covered |= continuation.covers(r)
        return covered

    def _limits(
        self, r: Floats, values: Floats, is_usable: Mask, ends: Floats
    ) -> tuple[Floats, Floats]:
        def can_use(x: Floats) -> Mask:
            return _is_usable(self._formula.at(x))

        poles = self._poles(r, values[1], is_usable)
        limits = []
        for onward, end in ((-1, ends[0]), (1, ends[1])):
            stops = np.flatnonzero(is_usable[:-1] != is_usable[1:]) + (onward < 0)
            stops = stops[is_usable[stops]]
            # At an end of the range, an overflow only cuts the search short.
            is_overflow = (r[stops] == end) & ~np.isnan(values[0, stops + onward])
            stops = stops[~(is_overflow & (np.abs(values[:, stops]).max(axis=0) > 1e200))]
            beside = poles * (1 - onward * 1e-15)
            beside = np.where(
                can_use(beside), beside, bisect(can_use, poles * (1 - onward * 1e-6), beside)
            )
            limits.append(
                np.unique(np.append(bisect(can_use, r[stops], r[stops + onward]), beside))
            )
        return limits[0], limits[1]

    def _poles(self, r: Floats, slopes: Floats, is_usable: Mask) -> Floats:
        """Each is at a zero of a divisor, or else the force changes its sign there."""
        is_whole = is_usable[:-1] & is_usable[1:] & self._is_clear(r[1:])

        def zeros(function: Callable[[Floats], Floats], samples: Floats) -> Floats:
            is_positive = samples > 0
            at = np.flatnonzero((is_positive[:-1] != is_positive[1:]) & is_whole)
            return bisect(lambda x: (function(x) > 0) == is_positive[at], r[at], r[at + 1])

        found = [zeros(divisor, divisor(r)) for divisor in self._formula.divisors()]
        reversals = zeros(lambda x: self._formula.at(x)[1], slopes)
        at, beside = (np.abs(self._formula.at(reversals * x)[1]) for x in (1, 1 + 1e-6))
        found.append(reversals[~(at < 100 * beside)])
        poles = np.sort(np.concatenate(found))
        poles = poles[np.diff(poles, prepend=0) > 1e-7 * poles]
        real: Floats = poles[(self._divergence(poles, 1) != 0) | (self._divergence(poles, -1) != 0)]
        return real

    def _divergence(self, r: Floats, side: int) -> Floats:
        """The sign of U where it grows without limit as r is neared from this side, and else 0."""
        sign = np.zeros(len(r))
        for distance in (1e-6, 1e-12):  # the first for a noisy pole, the second for a weak one
            values, errors = self._formula.with_errors(r * (1 + side * distance))
            slope, further = values[1], self._formula.at(r * (1 + side * 10 * distance))[1]
            is_known = errors[1] < 0.05 * np.abs(slope)
            diverges = np.abs(slope) > 9.5 * np.abs(further)
            sign = np.where(is_known, -side * np.sign(slope) * diverges, sign)
        return sign

    def _kinds(self, r: Floats, side: int) -> np.typing.NDArray[np.int_]:
        potential = self._formula.at(r)[0]
        sign = np.where(np.abs(potential) > 1e200, np.sign(potential), self._divergence(r, side))
        return np.select([sign > 0, sign < 0], [Border.WALL, Border.PIT], Border.END)

    def _signs(self, r: Floats, values: Floats) -> Floats:
        """The radii at which the stiffness has a sign, despite underflow and noise; and those."""
        stiffness, slope = stiffness_of(*values[1:]), np.abs(values[1])
        is_known = _is_usable(values) & (slope > 1e-290) & self._is_clear(r)
        noise = np.interp(r, self._sampled, np.minimum(self._share, 1))
        is_known &= np.abs(stiffness) > 2 * noise * (slope + np.abs(values[2]))
        return np.array([r[is_known], np.sign(stiffness[is_known])])

    def _turns(self, r: Floats, signs: Floats, borders: Floats) -> Floats:
        order = np.argsort(r, kind="stable")
        r, signs = r[order], signs[order]
        flips = np.flatnonzero(signs[1:] != signs[:-1])
        before, after = np.searchsorted(np.sort(borders), [r[flips], r[flips + 1]])
        flips = flips[before == after]
        return bisect(
            lambda x: stiffness_of(*self._formula.at(x)[1:]) * signs[flips] > 0,
            r[flips],
            r[flips + 1],
        )


def scanned_radii(low: float, high: float) -> Floats:
    decades = np.log10(high) - np.log10(low)
    return np.geomspace(low, high, 2000 + int(decades * _SCANNED_PER_DECADE))


def _is_usable(values: Floats) -> Mask:
    potential, slope, bend = (np.abs(row) < _HUGE for row in values)
    usable: Mask = potential & slope & bend
    return usable
