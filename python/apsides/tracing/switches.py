"""Comparisons, choices and tables, as smooth formulas that a cell selects.

A `cell` node says between which knots its argument lies, and a `lookup` node gives a table's entry
for that cell. The integrator holds each cell over a step (integrator/switches.hpp).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arguments import Floats
from .graph import ONE, Value, constant
from .tracer import Tracer, graph_of, value_in

# Below zero, zero alone, and above it. Every comparison of two things shares this one switch.
_SIGNS = np.array([0.0, math.ulp(0.0)]).tobytes()


def by_sign(x: Tracer, below: float, zero: float, above: float, nan: float, *, jumps: bool) -> Any:
    """`jumps` is false if the formula that it serves is continuous at zero."""
    graph, (factor, node) = x.graph, x.value
    if node == ONE:
        return Tracer(graph, constant(above if factor > 0 else below if factor else zero))
    entries = [below, zero, above] if factor > 0 else [above, zero, below]
    cell = graph.cell(Value(1.0, node), _SIGNS)
    return Tracer(graph, graph.lookup(cell, np.array([*entries, nan], float).tobytes(), jumps))


def compared(a: Any, b: Any, *entries: float, jumps: bool = True) -> Any:
    """The entry for a < b, a == b, a > b or NaN."""
    for number, other, side in ((a, b, 1), (b, a, -1)):
        if _is_unbounded(number):
            place = 3 if math.isnan(number) else 1 + side * int(math.copysign(1, number))
            return 0 * other + entries[place] if math.isfinite(entries[place]) else math.nan
    return by_sign(a - b, *entries, jumps=jumps)


def truth(x: Any) -> Any:
    if not isinstance(x, Tracer):
        return float(bool(x))
    return x if x.graph.is_truth(x.value) else by_sign(x, 1, 0, 1, 1, jumps=True)


def chosen(condition: Any, yes: Any, no: Any) -> Any:
    """`condition` must not change within a step. A branch may be infinite or NaN."""
    if not isinstance(condition, Tracer) or condition.value.node == ONE:
        return yes if condition else no
    graph = condition.graph

    def branch(item: Any) -> Value:
        if _is_unbounded(item):  # only a table can hold it
            return graph.lookup(constant(1.0), np.array([float(item)]).tobytes(), False)
        return value_in(graph, item)

    return Tracer(graph, graph.select(condition.value, branch(yes), branch(no)))


def maximum(a: Any, b: Any, nan: float = math.nan) -> Any:
    return chosen(compared(a, b, 0, 1, 1, nan, jumps=False), a, b)


def minimum(a: Any, b: Any, nan: float = math.nan) -> Any:
    return chosen(compared(a, b, 1, 1, 0, nan, jumps=False), a, b)


def floor(x: Tracer, *, jumps: bool = True) -> Any:
    graph = x.graph
    if x.value.node == ONE:
        return Tracer(graph, constant(math.floor(x.value.coefficient)))
    return Tracer(graph, graph.cell(x.value, b"", jumps))


def piecewise_polynomial(
    x: Tracer,
    knots: Floats,
    origins: Floats,
    columns: Sequence[Floats],
    *,
    jumps: bool,
    widths: Floats | None = None,
) -> list[Any]:
    """One result for each of `columns`, (degree + 1, cells), which has the highest power first.

    Cell i lies from knot i - 1 up to knot i, and its variable is (x - origins[i]) / widths[i].
    """
    graph = graph_of(x)
    cell = graph.cell(x.value, np.asarray(knots, np.float64).tobytes())

    def entry(row: Floats) -> Any:
        if (row == row[0]).all() and np.isfinite(row[0]):
            return float(row[0])
        return Tracer(graph, graph.lookup(cell, np.append(row, np.nan).tobytes(), jumps))

    offset = x - entry(origins)
    if widths is not None:
        offset = offset * entry(1 / widths)
    results = []
    for coefficients in columns:
        total = entry(coefficients[0])
        for row in coefficients[1:]:
            total = total * offset + entry(row)
        results.append(total)
    return results


def _is_unbounded(item: Any) -> bool:
    return isinstance(item, float | np.floating) and not math.isfinite(item)
