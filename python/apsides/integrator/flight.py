"""What a model that flies by a method of its own is asked, and is handed."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .._base.arguments import Floats, Shape, one_of, positive
from .solution import Solution

METHODS = ("taylor", "wisdom-holman")


class Asked(NamedTuple):
    step: float | None
    """Of the Wisdom-Holman map; None for the adaptive method."""
    features: tuple[str, ...]
    """The options in use that only the Taylor method has, by their names."""
    limits_steps: bool
    megno: bool = False


class Run(NamedTuple):
    """Arrays broadcast to `shape`, each with its own trailing axes."""

    shape: Shape
    state: Floats
    t: Floats
    t0: Floats
    parameters: Floats
    times: Floats | None
    tolerance: float
    max_steps: float
    report: Callable[[float], None]


Flight = Callable[[Run], Solution]


def step_of(method: str, step: float | None) -> float | None:
    if one_of("method", method, METHODS) == "taylor":
        if step is not None:
            raise ValueError(
                "step= is for method='wisdom-holman'; the default chooses its own steps"
            )
        return None
    if step is None:
        raise ValueError("method='wisdom-holman' needs step=, such as 1/20 of the shortest period")
    return positive("step", step)
