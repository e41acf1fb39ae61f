"""The functions behind the collision and escape events of N bodies."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..integrator.event import ReadyMade
from ..integrator.solution import Remark
from ..tracing.tracer import Tracers


@dataclass(frozen=True)
class Collision(ReadyMade):
    first: int
    second: int
    distance: float
    remark = Remark.OVERLAP

    def __call__(self, t: Any, state: Tracers) -> Any:
        offset = state[self.second, :3] - state[self.first, :3]
        return offset @ offset - self.distance * self.distance

    def __repr__(self) -> str:
        return f"body {self.second} at {self.distance:g} from body {self.first}"


@dataclass(frozen=True)
class Centre:
    """The centre of mass, traced once for all the events that share it."""

    shares: tuple[float, ...]
    """Unless each row has masses of its own."""

    def of(self, state: Tracers) -> Any:
        traced = state[0, 0].graph.shared
        if id(self) not in traced and len(gm := np.array(traced.get("hidden", ()), object)):
            traced[id(self)] = gm @ state[:, :3] / gm.sum()
        if id(self) not in traced:
            massive = np.flatnonzero(self.shares)
            traced[id(self)] = np.array(self.shares, object)[massive] @ state[massive, :3]
        return traced[id(self)]


@dataclass(frozen=True)
class Escape(ReadyMade):
    body: int
    centre: Centre
    distance: float
    remark = Remark.ESCAPED

    def __call__(self, t: Any, state: Tracers) -> Any:
        offset = state[self.body, :3] - self.centre.of(state)
        return offset @ offset - self.distance * self.distance

    def __repr__(self) -> str:
        return f"body {self.body} at {self.distance:g} from the centre of mass"


class Pairs(list[tuple[int, int]]):
    """A list that will not take the -1 of `Solution.stopped_by` for its last item."""

    def __getitem__(self, index: Any) -> Any:
        if type(index) is np.int32 and index == -1:
            raise IndexError(
                "stopped_by is -1: no collision ended this run. Check that its status is EVENT"
            )
        return super().__getitem__(index)
