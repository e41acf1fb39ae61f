"""A function of the state whose roots `integrate` finds."""

from __future__ import annotations

import math
import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from .._base.arguments import Shape, flag, one_of
from .._base.frozen import Frozen
from ..tracing.graph import Value
from ..tracing.recording import Inputs, Recording, record
from ..tracing.signature import name_of, parameter_count
from ..tracing.tracer import Tracers, value_in
from .solution import Remark


class ReadyMade(ABC):
    """One of our own functions g. It reads nothing that can change, so it needs no recording,
    which would cost each of a hundred bodies' thousands of events a pass over the whole state."""

    degree = 2  # in the state
    remark = Remark.NONE  # on a row that starts beyond the root

    @abstractmethod
    def __call__(self, t: Any, state: Tracers) -> Any: ...


class Event(Frozen):
    """The roots of g(t, state), a smooth function written with operators and NumPy functions.

    `direction` keeps only the roots where dg/dt has that sign (0 keeps all), whichever way time
    runs. A `terminal` event ends the trajectory. A root at the start, to rounding, is not a hit.
    `g` is traced once, when it is first used, and the values that it reads then are kept.
    Further arguments with no default take the first values of `integrate`'s `args`.

    >>> crossing = ap.Event(lambda t, state: state[1], direction=+1)
    >>> sol = ap.integrate(ap.CR3BP(0.01), [0.5, 0, 0, 0, 0.9, 0], 10, events=[crossing])
    >>> len(sol.events[0].time)
    2
    """

    g: Callable[..., Any] | None
    """None in the pickled copy of a function that cannot itself be pickled."""
    direction: int
    terminal: bool
    parameters: int
    _name: str
    _recordings: dict[Shape, Recording]

    def __init__(
        self, g: Callable[..., Any], *, direction: int = 0, terminal: bool = False
    ) -> None:
        self._set(
            g=g,
            parameters=parameter_count("g", g),
            direction=int(one_of("direction", direction, (-1, 0, 1))),
            terminal=flag("terminal", terminal),
            _name=name_of(g),
            _recordings={},
        )

    def _value(self, inputs: Inputs) -> Value:
        if isinstance(self.g, ReadyMade):
            return value_in(inputs.graph, self.g(inputs.t, inputs.state))
        root: Value = self._recording(inputs.state.shape).replay(inputs)[0].value
        return root

    def _rule(self) -> tuple[int, bool, int]:
        return self.direction, self.terminal, self.g.remark if isinstance(self.g, ReadyMade) else 0

    def _smallest_state(self) -> float:
        """The size of a start state below which g would lose its digits to underflow."""
        return math.pow(1e-300, 1 / self.g.degree if isinstance(self.g, ReadyMade) else 1)

    def _recording(self, state_shape: Shape) -> Recording:
        if state_shape not in self._recordings:
            if self.g is None:
                raise ValueError(
                    f"this Event was pickled before it met a state of shape {state_shape}: "
                    "use it once before pickling, or define g at the top level of a module"
                )
            self._recordings[state_shape] = record(
                "the event's g", self.g, state_shape, self.parameters, 1
            )
        return self._recordings[state_shape]

    def __getstate__(self) -> dict[str, Any]:
        try:
            pickle.dumps(self.g)
        except (pickle.PicklingError, AttributeError, TypeError):
            # A lambda travels as its traces. Most states have six components.
            try:
                self._recording((6,))
            except (IndexError, ValueError):
                if not self._recordings:
                    raise
            return {**self.__dict__, "g": None}
        return self.__dict__

    def __repr__(self) -> str:
        return f"Event({self._name}, direction={self.direction}, terminal={self.terminal})"
