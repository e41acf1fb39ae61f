"""Hands a graph to the extension, and evaluates it on arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .. import _core
from .._base.arguments import Floats, common_shape
from .derivatives import gradients
from .graph import Graph, Value, constant
from .lowering import Programs
from .recording import Inputs

Fused = tuple[_core.Recurrence, Sequence[float]]


def program_of(
    inputs: Inputs,
    equations: Sequence[Value] | Fused,
    events: Sequence[tuple[Value, int, bool]] = (),
    *,
    jacobian: bool = False,
    state_range: tuple[float, float] = (0.0, math.inf),
) -> _core.Program:
    """Each event is its function, its direction and whether it is terminal."""
    graph, dim = inputs.graph, inputs.state.size
    derivatives = [value for value in equations if isinstance(value, Value)]
    recurrence, constants = (_core.Recurrence.tape, ()) if derivatives else equations
    roots = [root for root, _, _ in events]
    terms = _jacobian(graph, derivatives) if jacobian and derivatives else []
    programs = Programs(
        graph, dim, [*derivatives, *roots, *(Value(1.0, v.node) for *_, v in terms)]
    )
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
        rules=[(direction, terminal) for _, direction, terminal in events],
        jacobian=[
            (row, column, next(slots), not programs.varies(value.node), value.coefficient)
            for row, column, value in terms
        ],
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
    beyond = 3
    degrees = [0] + [1] * dim + [beyond] + [0] * (graph.inputs - dim - 1)
    for node in graph.nodes[len(degrees) :]:
        a, b = degrees[node.a], degrees[node.b]
        degree = {"sum": max(a, b), "product": a + b}.get(node.op, beyond if a or b else 0)
        degrees.append(min(degree, beyond))
    return all(degrees[value.node] < beyond for value in values)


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
