"""What the forces share: checks that let a traced number through, and vectors on a last axis."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arguments import floats, number, states
from .._base.traced import TracedArgumentError
from ..tracing.tracer import Tracer, traced_array

Accel = Callable[[Any, Any], Any]


def scalar(name: str, value: Any, check: Callable[[str, Any], float] = number) -> Any:
    return value if isinstance(value, Tracer) else check(name, value)


def array(name: str, value: Any) -> Any:
    try:
        return floats(name, value)
    except TracedArgumentError:
        return traced_array(value)


def vector(name: str, value: Any, sizes: tuple[int, ...] = (3,)) -> Any:
    result = array(name, value)
    if not result.ndim or result.shape[-1] not in sizes:
        raise ValueError(f"{name} must have three components; got shape {result.shape}")
    return result[..., :3]


def place(name: str, given: Any) -> Callable[[Any], Any]:
    """A position, or a function of t that gives a position or a state, as such a function."""
    if callable(given):
        return lambda t: vector(f"{name}(t)", given(t), (3, 6))
    fixed = vector(name, given).copy()
    return lambda t: fixed


def split(state: Any) -> tuple[Any, Any]:
    """The position and the velocity."""
    state = array("state", state)
    if state.shape[-1:] != (6,):
        states("state", np.zeros(state.shape))  # which raises
    return state[..., :3], state[..., 3:]


def dot(a: Any, b: Any) -> Any:
    """It keeps a last axis, so that it multiplies vectors."""
    return np.sum(a * b, axis=-1, keepdims=True)


def norm(a: Any) -> Any:
    return np.sqrt(dot(a, a))


def unit(a: Any) -> Any:
    return a / norm(a)
