"""An ephemeris at a traced date: Chebyshev series whose records a cell of the date chooses."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.axes import turned
from ..tracing.graph import Word
from ..tracing.tracer import Tracer, traced_array
from .bodies import SSB
from .library import Library


@dataclass(frozen=True)
class _Cells:
    """A table that is made only for a tape, so that a recording pickles without it: the dates at
    which any link changes its record, or a date within each of the cells between them."""

    library: Library
    links: frozenset[int]
    inner: bool

    def __bytes__(self) -> bytes:
        span = self.library.span(self.links)
        knots = np.unique(np.concatenate([self.library.links[n].knots(*span) for n in self.links]))
        if self.inner:
            return bytes(np.r_[np.nan, (knots[1:] + knots[:-1]) / 2, np.nan, np.nan])
        return bytes(np.r_[knots[:-1], np.nextafter(knots[-1], np.inf)])


@dataclass(frozen=True)
class _Records:
    library: Library
    body: int

    def __call__(self) -> _core.RecordSource:
        return self.library.links[self.body].core


class TracedMotion:
    """The bodies that these links join, at one date, in the ICRF."""

    def __init__(self, library: Library, links: frozenset[int], date: Tracer) -> None:
        self._library, self._date, self._graph = library, date, date.graph
        self._known: dict[tuple[int, int], Any] = {}
        self._bases: dict[Any, tuple[Any, list[list[Any]]]] = {}
        if links:
            cell = self._graph.cell(date.value, _Cells(library, links, False))
            self._within = self._graph.lookup(cell, _Cells(library, links, True), False)

    def of(self, body: int, center: int = SSB, order: int = 0) -> Any:
        """The position, or its first or second derivative."""
        added, removed = self._library.route(body, center)
        total = traced_array([0.0 * self._date] * 3)
        for links, sign in ((added, 1.0), (removed, -1.0)):
            for link in links:
                if (link, order) not in self._known:
                    self._known[link, order] = self._of_link(link, order)
                total = total + sign * self._known[link, order]
        return total

    def _of_link(self, body: int, order: int) -> Any:
        link, records = self._library.links[body], _Records(self._library, body)
        key = self._graph.lookup(self._within, Word(records, -1), False)

        def word(index: int) -> Tracer:
            """`Link::word` in ephemeris.hpp says what each is."""
            return Tracer(self._graph, self._graph.lookup(key, Word(records, index), False))

        # Links whose records begin and end together share their polynomials.
        grid = tuple(segment[:4] for segment in link.segments)
        if grid not in self._bases:
            x = (self._date - word(0)) * word(1) + word(2)
            self._bases[grid] = word(1), [[1.0, x], [0.0, 1.0], [0.0, 0.0]]
        scale, polynomials = self._bases[grid]
        own_velocity = order > 0 and all(segment.has_velocity for segment in link.segments)
        order -= own_velocity
        terms = max(segment.terms for segment in link.segments)
        basis = _extended(polynomials, order, terms)
        firsts = 3 + _core.MOST_TERMS * (np.arange(3) + 3 * own_velocity)
        sums = [
            sum((word(first + k) * basis[k] for k in range(terms - 1, order - 1, -1)), 0.0 * scale)
            for first in firsts.tolist()
        ]
        return turned(traced_array(sums) * scale**order, link.tilt)


def _extended(polynomials: list[list[Any]], order: int, terms: int) -> list[Any]:
    """Chebyshev's polynomials' derivatives of this order, by T(k + 1) = 2 x T(k) - T(k - 1)."""
    x = polynomials[0][1]
    for n, own in enumerate(polynomials[: order + 1]):
        for k in range(len(own) - 1, terms - 1):
            own.append(
                2 * (x * own[k] + n * polynomials[n - 1][k]) - own[k - 1]
                if n
                else 2 * x * own[k] - own[k - 1]
            )
    return polynomials[order]
