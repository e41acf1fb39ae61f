"""Keeps the digits that log(1 + x) and exp(x) - 1 lose, as textbooks write potentials with them."""

from __future__ import annotations

import numpy as np

from ..tracing.graph import ONE, Graph, Value
from ..tracing.recording import Inputs, Recording
from ..tracing.tracer import Tracer


class _CarefulGraph(Graph):
    def function(self, name: str, *arguments: Value) -> Value:
        factor, node = arguments[0].coefficient, self.nodes[arguments[0].node]
        if name == "log" and node.op == "sum" and node.b == ONE and factor * node.d == 1:
            return super().function("log1p", Value(factor * node.c, node.a))
        return super().function(name, *arguments)

    def add(self, x: Value, y: Value) -> Value:
        node = self.nodes[x.node]  # a recorded sum has its constant last
        if node.op == "exp" and y == Value(-x.coefficient, ONE):
            return self.scale(x.coefficient, self.function("expm1", Value(1.0, node.a)))
        return super().add(x, y)


def with_less_rounding(potential: Recording) -> Recording:
    """The same function of r, with log1p and expm1 wherever they fit."""
    graph = _CarefulGraph(2)
    r, t = (Tracer(graph, graph.input(i)) for i in range(2))
    (result,) = potential.replay(Inputs(t, np.array([r]), ()))
    return Recording(tuple(graph.nodes), (result.value,), 0)
