"""The derivatives of an integration, from its sensitivities."""

from __future__ import annotations

import dataclasses
import functools
import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import Floats
from .._base.bad_rows import ApsidesWarning
from ..integrator.integrate import integrate_quietly
from ..integrator.model import Model
from ..integrator.program import compiled
from ..integrator.solution import Status
from ..nbody.transits import conjunctions
from .anomalies import Linear, Value
from .operation import Array, Arrays, Library, Operation, no_second_derivative, side_by_side


@dataclass(frozen=True)
class Flight:
    """The kernel of `flow`, or with an observer that of `transit_times`. See `_core.Task`."""

    model: Model
    tolerance: float
    max_steps: float
    observer: tuple[float, ...] | None = None
    sensitivity: bool = False
    broadcasts = False

    def task(self) -> _core.Task | None:
        if self.model._surroundings is not None:  # which screen each row in Python
            return None
        events = conjunctions(self.model.state_shape[0], self.observer) if self.observer else ()
        program, _ = compiled(self.model, events, False, self.sensitivity, False)
        limits = self.tolerance, self.max_steps
        if self.observer:
            return _core.Task.transits(program, *limits, self.observer)
        return _core.Task.flow(program, *limits)

    def run(self, inputs: list[Floats], outputs: list[Floats]) -> None:
        if (task := self.task()) is not None:
            return task.run(inputs, outputs)
        given, *results = (x.reshape(-1, x.shape[-1]) for x in (*inputs, *outputs))
        first = math.prod(self.model.state_shape) + self.model.parameters + 2
        grids, labels = np.unique(given[:, first:], axis=0, return_inverse=True)
        for label, grid in enumerate(grids):
            rows = labels.ravel() == label
            found = self._fly(given[rows, :first], grid)
            for result, values in zip(results, found, strict=False):
                result[rows] = np.reshape(values, (np.count_nonzero(rows), -1))
        return None

    def _fly(self, given: Floats, grid: Floats) -> list[Floats]:
        dim, steps = math.prod(self.model.state_shape), np.diff(grid)
        *args, t, t0 = given[:, dim:].T
        if not (np.isfinite(grid).all() and ((steps >= 0).all() or (steps <= 0).all())):
            t, grid = np.nan * t, np.zeros_like(grid)
        sol = integrate_quietly(
            self.model,
            given[:, :dim].reshape(-1, *self.model.state_shape),
            t,
            t0=t0,
            t_eval=grid if grid.size else None,
            args=args,
            tol=self.tolerance,
            max_steps=None if math.isinf(self.max_steps) else int(self.max_steps),
            sensitivity=self.sensitivity,
            progress=False,
        )
        names = ("states", "sensitivities") if grid.size else ("final_state", "final_sensitivity")
        found = [np.array(getattr(sol, name)) for name in names[: 1 + self.sensitivity]]
        for values in () if grid.size else found:
            values[sol.status != Status.DONE] = np.nan
        return found


@dataclass(frozen=True)
class _Rates:
    model: Model
    broadcasts = False

    def task(self) -> _core.Task | None:
        is_plain = self.model._surroundings is None
        return (
            _core.Task.rates(compiled(self.model, (), False, False, False)[0]) if is_plain else None
        )

    def run(self, inputs: list[Floats], outputs: list[Floats]) -> None:
        if (task := self.task()) is not None:
            return task.run(inputs, outputs)
        dim = outputs[0].shape[-1]
        *args, _, t = np.moveaxis(inputs[0][..., dim:], -1, 0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ApsidesWarning)
            outputs[0][...] = self.model.rhs(t, inputs[0][..., :dim], *args)
        return None


@functools.lru_cache(maxsize=32)
def _rates(model: Model) -> Operation:
    """From a state, the args, the state's time and a time to set out towards."""

    def compute(library: Library, state: Array, args: Array, t: Array, towards: Array) -> Arrays:
        towards = library.xp.where(towards == t, t + (1 + abs(t)), towards)
        row = side_by_side(library.xp, state, args, towards[..., None], t[..., None])
        return library.run(_Rates(model), [row], [state.shape[-1]])

    return Operation(compute, (True, True, False, False), (True,), no_second_derivative)


def _by_t0(library: Library, model: Model, by_start: Array, start: Array, *span: Array) -> Array:
    """A later t0 is the same as a start moved back along its own trajectory."""
    dim = math.prod(model.state_shape)
    (rate,) = _rates(model)(library, start[..., :dim], start[..., dim:], *span)
    return -(by_start[..., :dim] * rate[..., None, :]).sum(-1)


@functools.lru_cache(maxsize=32)
def flow(flight: Flight, sampled: bool) -> Operation:
    """From the start with its args, t, t0 and the times wanted.

    The last axis of the rows runs over those times, and the other inputs have length 1 there.
    """
    dim = math.prod(flight.model.state_shape)
    widths = [dim, dim * (dim + flight.model.parameters)][: 1 + flight.sensitivity]

    def compute(library: Library, start: Array, t: Array, t0: Array, times: Array) -> Arrays:
        count = times.shape[-1]
        row = side_by_side(library.xp, start[..., 0, :], t, t0, *[times] * sampled)
        results = library.run(flight, [row], [count * width for width in widths])
        return [x.reshape(*row.shape[:-1], count, n) for x, n in zip(results, widths, strict=True)]

    def rule(library: Library, _: Value, start: Array, t: Array, t0: Array, times: Array) -> Linear:
        sensitive = flow(dataclasses.replace(flight, sensitivity=True), sampled)
        states, flat = sensitive(library, start, t, t0, times)
        by_start = flat.reshape(*states.shape, start.shape[-1])
        (by_times,) = _rates(flight.model)(library, states, start[..., dim:], times, t0)
        by_t0 = _by_t0(library, flight.model, by_start, start, t0, t)
        return [states], [[by_start, None, by_t0, by_times]]

    how: Any = no_second_derivative if flight.sensitivity else rule
    return Operation(compute, (True, False, False, False), (True,) * len(widths), how)


@functools.lru_cache(maxsize=32)
def transits(flight: Flight, count: int) -> Operation:
    """From the start with its args, t and t0, to `count` times for each body after the first."""
    bodies = flight.model.state_shape[0]
    size = (bodies - 1) * count
    widths = [size, size * (6 * bodies + flight.model.parameters)][: 1 + flight.sensitivity]

    def compute(library: Library, start: Array, t: Array, t0: Array) -> Arrays:
        row = side_by_side(library.xp, start, t[..., None], t0[..., None])
        return library.run(flight, [row], widths)

    def rule(library: Library, _: Value, start: Array, t: Array, t0: Array) -> Linear:
        sensitive = transits(dataclasses.replace(flight, sensitivity=True), count)
        times, flat = sensitive(library, start, t, t0)
        by_start = flat.reshape(*times.shape, start.shape[-1])
        return [times], [[by_start, None, _by_t0(library, flight.model, by_start, start, t0, t)]]

    how: Any = no_second_derivative if flight.sensitivity else rule
    return Operation(compute, (True, False, False), (True,) * len(widths), how)
