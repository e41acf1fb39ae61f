"""A user's function, called once on tracers and kept as plain data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import Shape
from .._base.traced import TraceError
from . import vocabulary  # noqa: F401 (it gives the tracers their functions)
from .graph import Graph, Node, Value, constant
from .refusals import explained
from .splines import tracing_splines
from .tracer import Tracer, Tracers, traced_array, value_in


class Inputs(NamedTuple):
    """The arguments of a traced function. A graph numbers them state, time, parameters."""

    t: Tracer
    state: Tracers
    parameters: Sequence[Tracer]
    hidden: Sequence[Tracer] = ()
    """Further parameters, which a model works out for each row."""

    @classmethod
    def fresh(cls, state_shape: Shape, parameters: int, hidden: int = 0) -> Inputs:
        dim = int(np.prod(state_shape))
        graph = Graph(dim + 1 + parameters + hidden)
        tracers = [Tracer(graph, graph.input(i)) for i in range(graph.inputs)]
        state = traced_array(tracers[:dim]).reshape(state_shape)
        further = tracers[dim + 1 :]
        return cls(tracers[dim], state, further[:parameters], further[parameters:])

    @property
    def graph(self) -> Graph:
        return self.t.graph


@dataclass(frozen=True)
class Recording:
    """It holds no function, so it pickles whatever it was made from."""

    nodes: tuple[Node, ...]
    outputs: tuple[Value, ...]
    parameters: int

    def __hash__(self) -> int:
        return hash((len(self.nodes), self.outputs))  # quick, as every call looks up its program

    def replay(self, inputs: Inputs) -> Tracers:
        """The outputs as tracers of another graph, which may hold other recordings too."""
        graph = inputs.graph
        given = [*inputs.state.flat, inputs.t, *inputs.parameters[: self.parameters]]
        values = [constant(1.0), *(value_in(graph, tracer) for tracer in given)]
        for node in self.nodes[len(values) :]:
            values.append(_replayed(graph, node, values[node.a], values[node.b], values[node.when]))
        outputs = [graph.scale(factor, values[node]) for factor, node in self.outputs]
        results: Tracers = traced_array([Tracer(graph, value) for value in outputs])
        return results


def _replayed(graph: Graph, node: Node, a: Value, b: Value, when: Value) -> Value:
    if node.op == "sum":
        return graph.add(graph.scale(node.c, a), graph.scale(node.d, b))
    if node.op == "product":
        return graph.multiply(a, b)
    if node.op == "quotient":
        return graph.divide(a, b)
    if node.op == "power":
        return graph.power(a, node.c)
    if node.op == "select":
        return graph.select(when, a, b)
    if node.op in ("cell", "lookup"):
        return (graph.cell if node.op == "cell" else graph.lookup)(a, node.table, bool(node.d))
    return graph.function(node.op, a, b)


def record(
    name: str, function: Callable[..., Any], state_shape: Shape, parameters: int, outputs: int
) -> Recording:
    """Traces function(t, state, *parameters), which must give `outputs` numbers."""
    inputs = Inputs.fresh(state_shape, parameters)
    try:
        with tracing_splines():
            result = function(inputs.t, inputs.state, *inputs.parameters)
    except TraceError as error:
        raise TraceError(f"{name}: {error}").with_traceback(error.__traceback__) from None
    except (TypeError, ValueError, IndexError, AttributeError) as error:
        if (explanation := explained(error)) is None:
            raise
        raise TraceError(f"{name}: {explanation}") from error
    items = _flattened(result)
    if result is None or len(items) != outputs:
        got = "None" if result is None else len(items)
        raise ValueError(f"{name} must return {outputs} number{'s' * (outputs != 1)}; got {got}")
    values = tuple(value_in(inputs.graph, item) for item in items)
    return Recording(tuple(inputs.graph.nodes), values, parameters)


def _flattened(result: Any) -> list[Any]:
    if isinstance(result, list | tuple) or (isinstance(result, np.ndarray) and result.ndim > 0):
        return [item for part in result for item in _flattened(part)]
    return [result]
