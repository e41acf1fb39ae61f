"""Hands a graph to the extension, and evaluates it on arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .. import _core
from .._base.arguments import Floats, common_shape
from .derivatives import gradients
from .graph import Graph, Value, constant
from .guards import guards_of
from .lowering import Programs
from .recording import Inputs

Fused = tuple[_core.Recurrence, Sequence[float]]


def program_of(
    inputs: Inputs,
    equations: Sequence[Value] | Fused,
    events: Sequence[tuple[Value, int, bool, int]] = (),
    *,
    jacobian: bool = False,
    state_range: tuple[float, float] = (0.0, math.inf),
) -> _core.Program:
    """Each event is its function, and then its `EventRule` (integrator/problem.hpp)."""
    graph, dim = inputs.graph, inputs.state.size
    derivatives = [value for value in equations if isinstance(value, Value)]
    recurrence, constants = (_core.Recurrence.tape, ()) if derivatives else equations
    roots = [root for root, *_ in events]
    terms = _jacobian(graph, derivatives) if jacobian and derivatives else []
    outputs = [*derivatives, *roots]
    guards = guards_of(graph, dim, outputs)
    nodes = [value.node for *_, value in terms] + [n for g in guards for n in (g.node, g.other)]
    programs = Programs(graph, dim, outputs + [Value(1.0, node) for node in nodes])
    slots = iter(programs.outputs)
    return _core.Program(
        recurrence=recurrence,  # type: ignore[arg-type]
        constants=constants,
        dim=dim,
        parameters=len(inputs.parameters),
        slots=programs.slot_count,
        values=programs.values,
        series=programs.series,
        derivatives=[next(slots) for _ in derivatives],
        events=[next(slots) for _ in roots],
        rules=[event[1:] for event in events],
        jacobian=[
            (row, column, next(slots), not programs.varies(value.node), value.coefficient)
            for row, column, value in terms
        ],
        guards=[(guard.kind, next(slots), next(slots), guard.share) for guard in guards],
        reads_time=dim + 1 in graph.needed_by(value.node for value in outputs),
        # The series of a quadratic in the state is as trustworthy as the state's own.
        verify_steps=bool(derivatives) or not _are_quadratic(graph, dim, roots),
        state_range=state_range,
    )


def _jacobian(graph: Graph, derivatives: Sequence[Value]) -> list[tuple[int, int, Value]]:
    seeds = {graph.input(i).node: {i: constant(1.0)} for i in range(len(derivatives))}
    return [
        (row, column, value)
        for row, gradient in enumerate(gradients(graph, derivatives, seeds))
        for column, value in sorted(gradient.items())
        if value.coefficient != 0
    ]


def _are_quadratic(graph: Graph, dim: int, values: Sequence[Value]) -> bool:
    degrees = graph.degrees([1] * dim + [math.inf] + [0] * (graph.inputs - dim - 1))
    return all(degrees[value.node] <= 2 for value in values)


def evaluate_quietly(
    program: _core.Program, columns: Mapping[str, Floats]
) -> tuple[Floats, Floats]:
    """The derivatives, and the inputs side by side. `columns` are state, time and parameters."""
    shape = common_shape({name: array.shape[:-1] for name, array in columns.items()})
    table = np.empty((*shape, sum(array.shape[-1] for array in columns.values())))
    first = 0
    for array in columns.values():
        table[..., first : first + array.shape[-1]] = array
        first += array.shape[-1]
    results = _core.evaluate(program, table.reshape(-1, first))
    return results.reshape(*shape, results.shape[-1]), table
