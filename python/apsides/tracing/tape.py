"""Hands a graph to the extension, and evaluates it on arrays."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import Floats, common_shape
from .derivatives import gradients
from .graph import ZERO, Graph, Value, constant
from .guards import guards_of
from .lowering import Programs
from .recording import Inputs

Fused = tuple[_core.Recurrence, Sequence[float]]


Terms = Sequence[tuple[int, int, Value]]  # of a sparse matrix: row, column and value


class TracedEvent(NamedTuple):
    """See `EventRule` in integrator/problem.hpp."""

    g: Value
    direction: int
    terminal: int
    remark: int
    action: Sequence[Value] | None


def program_of(
    inputs: Inputs,
    equations: Sequence[Value] | Fused,
    events: Sequence[TracedEvent] = (),
    *,
    columns: int = 0,
    state_range: tuple[float, float] = (0.0, math.inf),
    also: Terms = (),
) -> _core.Program:
    """The state's derivatives are wanted by the first `columns` of the state and parameters.

    `also` are further results: the gradients of an action or of the surfaces.
    """
    graph, dim = inputs.graph, inputs.state.size
    derivatives = [value for value in equations if isinstance(value, Value)]
    recurrence, constants = (_core.Recurrence.tape, ()) if derivatives else equations
    roots = [event.g for event in events]
    jacobian = _partials(inputs, derivatives, columns)
    outputs = [*derivatives, *roots]
    guards = guards_of(graph, dim, outputs)
    nodes = [value.node for *_, value in (*jacobian, *also)]
    nodes += [node for guard in guards for node in (guard.node, guard.other)]
    programs = Programs(graph, dim, outputs + [Value(1.0, node) for node in nodes])
    slots = iter(programs.outputs)

    def lowered(terms: Terms) -> list[tuple[int, int, int, bool, float]]:
        return [
            (row, column, next(slots), not programs.varies(value.node), value.coefficient)
            for row, column, value in terms
        ]

    def beside(results: Sequence[Value], differentiated: Sequence[Value]) -> _core.Program:
        by_all = _partials(inputs, differentiated, graph.inputs if columns else 0)
        return program_of(inputs, results, also=by_all)

    surfaces, numbers = [*roots, *programs.switched], itertools.count()
    return _core.Program(
        recurrence=recurrence,  # type: ignore[arg-type]
        constants=constants,
        dim=dim,
        parameters=len(inputs.parameters) + len(inputs.hidden),
        slots=programs.slot_count,
        values=programs.values,
        series=programs.series,
        tables=bytes(programs.tables),
        sources=[source() for source in programs.sources],
        derivatives=[next(slots) for _ in derivatives],
        events=[next(slots) for _ in roots],
        jacobian=lowered(jacobian),
        gradients=lowered(also),
        guards=[(guard.kind, next(slots), next(slots), guard.share) for guard in guards],
        rules=[(*event[1:4], next(numbers) if event.action else -1) for event in events],
        actions=[beside(event.action, event.action) for event in events if event.action],
        columns=columns,
        surfaces=beside([ZERO] * dim, surfaces) if columns and surfaces else None,
        reads_time=dim + 1 in graph.needed_by(value.node for value in outputs),
        # The series of a quadratic in the state is as trustworthy as the state's own.
        verify_steps=bool(derivatives) or not _are_quadratic(graph, dim, roots),
        state_range=state_range,
    )


def _partials(inputs: Inputs, values: Sequence[Value], columns: int) -> Terms:
    """By the first `columns` of the state, the parameters and the time."""
    if not (columns and values):
        return []
    variables = [*inputs.state.flat, *inputs.parameters, *inputs.hidden, inputs.t][:columns]
    seeds = {x.value.node: {column: constant(1.0)} for column, x in enumerate(variables)}
    return [
        (row, column, value)
        for row, gradient in enumerate(gradients(inputs.graph, values, seeds))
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
