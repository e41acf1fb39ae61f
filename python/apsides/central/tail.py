"""A potential past one end of the range searched, continued as a power law."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arguments import Floats

LEVEL = 1e-12  # a smaller relative change of U is mostly rounding
_CANCELLED = 1e-2  # the greatest share of the last value at which a limit may be taken as zero
# Where the slope is (ln r)**-a, the drift is 1 / a, and U has 1 / (1 - drift) times as far to go as
# a power law would. This margin counts a drift of 3/4, the least that ln ln ln r has, as unbounded.
_MARGIN = 1.4


class Tail:
    """U = offset + scale x**growth, where x > 1 is the factor by which r is past the end.

    Where U is no power law, its limit is put too high rather than too low, so that an orbit which
    may turn back is never called open.
    """

    def __init__(self, radii: Floats, last: float, changes: Floats, crest: float) -> None:
        """Four radii in a geometric series up to the end, U there, and its changes between them."""
        self._end, self._is_inner = radii[-1], bool(radii[-1] < radii[0])
        self._last, self._crest = last, crest
        _, before, change = changes
        self._growth, self._offset, self._limit = np.float64(-np.inf), last, last
        if change:
            step = abs(np.log(radii[-1] / radii[-2]))
            earlier, growth = np.log(changes[1:] / changes[:-1]) / step
            # Rounded, so that a logarithm and an inverse square are recognised.
            self._growth = np.round(growth, 9)
            drift = np.nan_to_num((1 / earlier - 1 / growth) / step)
            to_go = change * (change / (before - change))
            self._offset = self._limit = last + to_go
            if abs(self._offset) < min(10 * abs(drift) + 1e-6, _CANCELLED) * abs(last):
                self._offset = self._limit = 0.0
            elif change > 0 and drift > 1e-6:
                self._limit = last + to_go / np.maximum(1 - _MARGIN * drift, 0)
            if self._growth >= 0:
                self._limit = np.copysign(np.inf, change)
        self._scale = last - self._offset

    def at(self, r: Floats) -> Any:
        """U past the outer end; its last value there, unless it is levelling off."""
        if not self._growth < 0:
            return self._last
        return self._offset + self._scale * (r / self._end) ** self._growth

    def turns_back(self, energy: Floats, h: Floats) -> Any:
        """Whether the effective potential rises above `energy` somewhere past the end."""
        growth, scale = self._growth, self._scale
        spin, spin_growth = (h / self._end) ** 2 / 2, 2 if self._is_inner else -2
        x = (-spin_growth * spin / (growth * scale)) ** (1 / (growth - spin_growth))
        barrier = self._offset + spin * x**spin_growth * (1 - spin_growth / growth)
        turns = (energy < max(self._limit, self._crest)) | ((x > 1) & (energy < barrier))
        if self._is_inner:
            outpulls = (growth > 2) | ((growth == 2) & (spin <= -scale * (1 + LEVEL)))
            turns |= (h != 0) & ~(outpulls & (scale < 0))
        return turns


def crest_of_ripples(potential: Floats, slopes: Floats) -> float:
    """How high U may yet climb, if it oscillates on these samples towards an end; else -inf."""
    swings = np.diff(slopes)
    signs = np.sign(swings[np.abs(swings) > 1e-3 * np.abs(slopes[1:])])
    if np.count_nonzero(np.diff(signs)) < 4 or not np.isfinite(potential).all():
        return -np.inf
    crests = potential.reshape(3, -1).max(axis=-1)
    before, climb = np.diff(crests)
    keeps_climbing = climb > max(before / 10, LEVEL * abs(crests[-1]))
    return np.inf if keeps_climbing else float(crests[-1] + max(climb, 0))
