"""Equal forms for the parts of a textbook potential that would lose digits as written."""

from __future__ import annotations

import math

import numpy as np

from ..tracing.graph import ONE, UNIT, Graph, Value
from ..tracing.recording import Inputs, Recording
from ..tracing.tracer import Tracer


class _CarefulGraph(Graph):
    def function(self, name: str, x: Value, y: Value = UNIT) -> Value:
        factor, node = x.coefficient, self.nodes[x.node]
        if name == "log" and node.op == "sum" and node.b == ONE and factor * node.d == 1:
            return super().function("log1p", Value(factor * node.c, node.a))
        return super().function(name, x, y)

    def add(self, x: Value, y: Value) -> Value:
        node = self.nodes[x.node]  # a recorded sum has its constant last
        if node.op == "exp" and y == Value(-x.coefficient, ONE):
            return self.scale(x.coefficient, self.function("expm1", Value(1.0, node.a)))
        return super().add(x, y)

    def scale(self, factor: float, x: Value) -> Value:
        """A r**-12 with a vast A becomes a multiple of (r / a)**-12, lest its slope underflow."""
        node, size = self.nodes[x.node], factor * x.coefficient
        if node.op == "power" and -50 < node.c < -3 and 1e100 < abs(size) < math.inf:
            unit = 2.0 ** math.ceil(math.log2(abs(size)) / node.c)  # a power of two is exact
            return super().scale(size / unit**node.c, self.power(Value(unit, node.a), node.c))
        return super().scale(factor, x)


def with_less_rounding(potential: Recording) -> Recording:
    """The same function of r, with log1p and expm1 wherever they fit."""
    graph = _CarefulGraph(2)
    r, t = (Tracer(graph, graph.input(i)) for i in range(2))
    (result,) = potential.replay(Inputs(t, np.array([r]), ()))
    return Recording(tuple(graph.nodes), (result.value,), 0)
