"""A model and its events, compiled for the extension."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from .. import _core
from ..models.base import Model
from ..tracing.graph import Graph, Value
from ..tracing.lowering import Programs
from ..tracing.recording import Inputs
from ..tracing.tracer import value_in
from .event import Event


@functools.lru_cache(maxsize=32)
def compiled(model: Model, events: tuple[Event, ...]) -> _core.Program:
    inputs = Inputs.fresh(model.state_shape, model._parameters)
    graph, dim = inputs.graph, inputs.state.size
    fused = model._fused()
    derivatives = [] if fused else [value_in(graph, item) for item in model._equations(inputs)]
    roots = [event._recording(model.state_shape).replay(inputs)[0].value for event in events]
    programs = Programs(graph, dim, [*derivatives, *roots])
    recurrence, constants = fused or (_core.Recurrence.tape, ())
    return _core.Program(
        recurrence=recurrence,
        constants=constants,
        dim=dim,
        parameters=model._parameters,
        slots=programs.slot_count,
        values=programs.values,
        series=programs.series,
        derivatives=programs.outputs[: len(derivatives)],
        events=programs.outputs[len(derivatives) :],
        rules=[(event.direction, event.terminal) for event in events],
        jacobian=[],
        # The series of a quadratic in the state is as trustworthy as the state's own.
        verify_steps=fused is None or not _are_quadratic(graph, dim, roots),
    )


def _are_quadratic(graph: Graph, dim: int, values: Sequence[Value]) -> bool:
    beyond = 3
    degrees = [0] + [1] * dim + [beyond] + [0] * (graph.inputs - dim - 1)
    for node in graph.nodes[len(degrees) :]:
        a, b = degrees[node.a], degrees[node.b]
        degree = {"sum": max(a, b), "product": a + b}.get(node.op, beyond if a or b else 0)
        degrees.append(min(degree, beyond))
    return all(degrees[value.node] < beyond for value in values)
