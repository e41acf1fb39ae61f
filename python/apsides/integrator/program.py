"""A model and its events, compiled for the extension."""

from __future__ import annotations

import functools

from .. import _core
from ..tracing.recording import Inputs
from ..tracing.tape import program_of
from .event import Event
from .model import Model

LARGEST_STM = 300  # each lane keeps 21 coefficients of every entry


@functools.lru_cache(maxsize=32)
def compiled(
    model: Model, events: tuple[Event, ...], stm: bool, sensitivity: bool
) -> tuple[_core.Program, int]:
    """The program, and how many parameters it takes."""
    parameters = max([model.parameters, *(event.parameters for event in events)])
    inputs = Inputs.fresh(model.state_shape, parameters)
    columns = inputs.state.size * (stm or sensitivity) + parameters * sensitivity
    if columns > LARGEST_STM:
        what = (
            "sensitivity=True takes {} components and args"
            if sensitivity
            else "stm=True takes {} components"
        )
        raise ValueError(f"{what.format(LARGEST_STM)} at most; got {columns}")
    traced = [event._traced(inputs) for event in events]
    # Derivatives cross an action by the equations' own values, which only a tape has.
    needs_tape = columns and any(event.action for event in traced)
    equations = (not needs_tape and model._fused(columns > 0)) or model._derivatives(inputs)
    sizes = max((event._smallest_state() for event in events), default=0.0), model._largest
    return program_of(inputs, equations, traced, columns=columns, state_range=sizes), parameters
