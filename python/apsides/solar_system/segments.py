"""An ephemeris's records, and how those of several files are laid over one another."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import Floats

J2000 = 2_451_545.0


class Segment(NamedTuple):
    """Chebyshev records of one body. Its first fields are those of `Segment` in ephemeris.hpp,
    with times in days from J2000."""

    start: float
    end: float
    first: float
    interval: float
    records: int
    terms: int
    has_velocity: bool
    words: Floats | Callable[[int, int], Floats]
    """Mapped from a file; or a function that fits some records, given the first and the count."""
    source: str
    body: int
    center: int
    tilt: float


class Source(NamedTuple):
    segments: list[Segment]
    gm: Mapping[int, float]


class Link:
    """One body's motion about another. A later segment takes the place of an earlier one."""

    def __init__(self, segments: Iterable[Segment]) -> None:
        self.segments: list[Segment] = []
        for new in segments:
            self._lay(new)
        self.center, self.tilt = self.segments[0].center, self.segments[0].tilt
        self.start, self.end = self.segments[0].start + J2000, self.segments[-1].end + J2000
        self.core = _core.Link([segment[:9] for segment in self.segments], self.tilt)

    def _lay(self, new: Segment) -> None:
        before = [old._replace(end=min(old.end, new.start)) for old in self.segments]
        after = [old._replace(start=max(old.start, new.end)) for old in self.segments]
        self.segments = [part for part in (*before, new, *after) if part.start < part.end]

    def knots(self, start: float, end: float) -> Floats:
        """The Julian dates in this span at which a record begins or ends."""
        parts = []
        for s in self.segments:
            low, high = max(s.start, start - J2000), min(s.end, end - J2000)
            if low < high:
                numbers = np.arange(
                    (low - s.first) // s.interval, (high - s.first) / s.interval + 1
                )
                parts.append(J2000 + np.clip(s.first + s.interval * numbers, low, high))
        return np.concatenate([[start, end], *parts])
