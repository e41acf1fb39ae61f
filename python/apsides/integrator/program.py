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
def compiled(model: Model, events: tuple[Event, ...], stm: bool) -> tuple[_core.Program, int]:
    """The program, and how many parameters it takes."""
    parameters = max([model.parameters, *(event.parameters for event in events)])
    inputs = Inputs.fresh(model.state_shape, parameters)
    if stm and inputs.state.size > LARGEST_STM:
        raise ValueError(
            f"stm=True takes {LARGEST_STM} components at most; got {inputs.state.size}"
        )
    equations = model._fused(stm) or model._derivatives(inputs)
    roots = [(event._value(inputs), *event._rule()) for event in events]
    sizes = max((event._smallest_state() for event in events), default=0.0), model._largest
    return program_of(inputs, equations, roots, jacobian=stm, state_range=sizes), parameters
