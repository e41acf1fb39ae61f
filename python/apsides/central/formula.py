"""A potential as its author wrote it, on arrays of radii."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import Floats
from ..tracing.derivatives import gradients
from ..tracing.graph import ZERO, Graph, Value
from ..tracing.recording import Inputs, Recording
from ..tracing.tape import program_of

Mask = NDArray[np.bool_]
ROUNDING = 4 * np.finfo(float).eps


class Formula:
    """Its three values, along a first axis, are U and its first two derivatives by ln r."""

    def __init__(self, potential: Recording) -> None:
        inputs = Inputs.fresh((3,), 0)
        graph, r = inputs.graph, inputs.state[0].value

        def by_log_r(value: Value) -> Value:
            return gradients(graph, [value], {r.node: {0: r}})[0].get(0, ZERO)

        value = potential.replay(inputs._replace(state=inputs.state[:1]))[0].value
        slope = by_log_r(value)
        self._program = program_of(inputs, [value, slope, by_log_r(slope)])
        self._divisors = [
            program_of(inputs, [Value(1.0, node), ZERO, ZERO])
            for node in _divisors(graph, value.node)
        ]
        self.is_constant = slope.coefficient == 0

    def at(self, r: Floats) -> Floats:
        values: Floats = _core.evaluate(self._program, _table(r)).T.reshape(3, *r.shape)
        return values

    def with_errors(self, r: Floats) -> tuple[Floats, Floats]:
        """The values at flat radii, and a bound on the rounding error of each."""
        values, errors = _core.evaluate(self._program, _table(r), with_errors=True)
        return values.T, errors.T

    def divisors(self) -> Iterator[Callable[[Floats], Floats]]:
        """The parts of the formula whose zeros may be poles, as functions of flat radii."""
        return (functools.partial(_first_output, program) for program in self._divisors)


def _first_output(program: _core.Program, r: Floats) -> Floats:
    values: Floats = _core.evaluate(program, _table(r))[:, 0]
    return values


def _table(r: Floats) -> Floats:
    table = np.zeros((r.size, 4))  # a program's state, which begins with r, and its time
    table[:, 0] = r.ravel()
    return table


def _divisors(graph: Graph, output: int) -> set[int]:
    """Products are taken apart, because a square touches zero with no change of sign."""
    nodes = [graph.nodes[index] for index in graph.needed_by([output])]
    pending = [node.b for node in nodes if node.op == "quotient"]
    pending += [node.a for node in nodes if node.op in ("power", "log")]
    pending += [graph.function("cos", Value(1.0, n.a)).node for n in nodes if n.op == "tan"]
    seen, factors = _positive(graph), set()
    while pending:
        if (index := pending.pop()) in seen:
            continue
        seen.add(index)
        node = graph.nodes[index]
        if node.op in ("product", "quotient", "power") or (node.op == "sum" and node.d == 0):
            pending += graph.operands(index)
        else:
            factors.add(index)
    return factors


def _positive(graph: Graph) -> set[int]:
    """Nodes that plainly have no zero at any r > 0, such as 1 + r**2."""
    found = set(range(graph.inputs + 1))
    for index, node in enumerate(graph.nodes):
        keeps_sign = node.op in ("product", "quotient", "power") or (
            node.op == "sum" and min(node.c, node.d) >= 0
        )
        if node.op in ("exp", "cosh") or (keeps_sign and found.issuperset(graph.operands(index))):
            found.add(index)
    return found


def stiffness_of(slope: Floats, bend: Floats) -> Floats:
    """(r times the epicyclic frequency) squared, with what is only rounding set to zero."""
    total = 2 * slope + bend
    return np.where(np.abs(total) <= 8 * ROUNDING * np.abs(slope), 0.0, total)


def bisect(holds: Callable[[Floats], Any], inside: Floats, outside: Floats) -> Floats:
    """The last positive double from `inside` towards `outside` at which `holds` is true.

    Halving the bit patterns reaches it in 63 steps from any range, and each row on its own.
    """
    good, bad = (np.array(x).view(np.int64) for x in np.broadcast_arrays(inside, outside))
    while (is_apart := np.abs(gap := bad - good) > 1).any():
        middle = good + (gap >> 1)
        is_good = holds(middle.view(np.float64)) & is_apart
        # Arithmetic is quicker than a choice that the processor cannot predict.
        good, bad = good + is_good * (middle - good), middle + is_good * (bad - middle)
    found: Floats = good.view(np.float64)
    return found
