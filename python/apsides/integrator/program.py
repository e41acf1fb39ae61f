"""A model and its events, compiled for the extension."""

from __future__ import annotations

import functools

from .. import _core
from ..tracing.tape import TracedEvent, program_of
from .event import Event
from .model import Model

LARGEST_STM = 300  # each lane keeps 21 coefficients of every entry


@functools.lru_cache(maxsize=32)
def compiled(
    model: Model, events: tuple[Event, ...], stm: bool, sensitivity: bool, dense: bool
) -> tuple[_core.Program, int]:
    """The program, and how many parameters it takes."""
    parameters = max([model.parameters, *(event.parameters for event in events)])
    if not (events or stm or sensitivity or dense) and (own := model._own_method()):
        return own, parameters
    inputs = model._inputs(parameters)
    columns = inputs.state.size * (stm or sensitivity) + parameters * sensitivity
    if columns > LARGEST_STM:
        what = (
            "sensitivity=True takes {} components and args"
            if sensitivity
            else "stm=True takes {} components"
        )
        raise ValueError(f"{what.format(LARGEST_STM)} at most; got {columns}")
    traced = [event._traced(model._watched(inputs)) for event in events]
    if model._surroundings is not None:
        traced += [
            TracedEvent(g.value, -1, 1, 0, None) for g in model._surroundings.surfaces(inputs)
        ]
    # Derivatives cross an action by the equations' own values, which only a tape has.
    needs_tape = columns and any(event.action for event in traced)
    equations = (not needs_tape and model._fused(columns > 0)) or model._derivatives(inputs)
    sizes = max((event._smallest_state() for event in events), default=0.0), model._largest
    return program_of(inputs, equations, traced, columns=columns, state_range=sizes), parameters
