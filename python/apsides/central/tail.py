"""A potential past one end of the range searched, continued as a power law."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arguments import Floats

_LEVEL = 1e-12  # a smaller relative change of U is mostly rounding
_CANCELLED = 1e-2  # a limit that is a smaller share of the last values is zero


class Tail:
    """U = offset + scale x**growth, where x > 1 is the factor by which r is past the end.

    It is fitted to U alone, because the derivatives underflow sooner.
    """

    def __init__(self, radii: Floats, potential: Floats) -> None:
        """Three radii in a geometric series that stops at the end, and U at each."""
        self._end, self._is_inner = radii[-1], bool(radii[-1] < radii[0])
        self._last = potential[-1]
        before, change = np.diff(potential)
        size = np.abs(potential).max()
        if abs(change) <= _LEVEL * size:
            self._growth, self._offset = np.float64(-np.inf), self._last
        else:
            # Rounded, so that a logarithm and an inverse square are recognised.
            self._growth = np.round(np.log(change / before) / abs(np.log(radii[2] / radii[1])), 9)
            offset = self._last + change * (change / (before - change))
            self._offset = 0.0 if abs(offset) < _CANCELLED * size else offset
        self._scale = self._last - self._offset
        self._limit = np.copysign(np.inf, change) if self._growth >= 0 else self._offset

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
        turns = (energy < self._limit) | ((x > 1) & (energy < barrier))
        if self._is_inner:
            outpulls = (growth > 2) | ((growth == 2) & (spin <= -scale * (1 + _LEVEL)))
            turns |= (h != 0) & ~(outpulls & (scale < 0))
        return turns
