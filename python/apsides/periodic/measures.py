"""The size and shape of periodic orbits, from the events on one turn of each."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from .._base.arguments import Floats
from ..events import apoapsis, periapsis
from ..integrator.event import Event
from ..integrator.integrate import integrate_quietly
from ..integrator.solution import Status
from ..rotating.frame import RotatingFrame
from .multipliers import indices_of
from .shooter import VX, VY, VZ, ZEROS_OF

_MOST_STEPS = 10**6
_TURNS = (*ZEROS_OF[VX], *ZEROS_OF[VY], *ZEROS_OF[VZ])
_PASSES = 8  # of spreading samples; each takes the finest interval down a hundredfold or so


@functools.lru_cache(maxsize=32)
def _apsides(model: RotatingFrame, nearest: bool) -> tuple[Event, ...]:
    bodies = model._bodies if nearest else model._bodies[:1]
    return tuple((periapsis if nearest else apoapsis)([x, 0, 0]) for x, _ in bodies)


def _extremes(model: RotatingFrame, state: Floats, period: Any, events: Any, value: Any) -> Floats:
    """The least and the greatest (2, ..., events) of value(i, states), at the hits of event i."""
    sol = integrate_quietly(model, state, period, events=events, max_steps=_MOST_STEPS)
    found = np.empty((2, state.size // 6, len(events)))
    for i, hits in enumerate(sol.events):
        found[..., i], values = value(i, state.reshape(-1, 6)), value(i, hits.state)
        np.minimum.at(found[0, :, i], hits.index, values)
        np.maximum.at(found[1, :, i], hits.index, values)
    found[:, np.ravel(sol._status != Status.DONE)] = np.nan
    return found.reshape(2, *sol.shape, len(events))


def amplitude(model: RotatingFrame, state: Floats, period: Any) -> Floats:
    least, greatest = _extremes(model, state, period, _TURNS, lambda i, states: states[:, i])
    return np.asarray((greatest - least) / 2)


def distances(model: RotatingFrame, state: Floats, period: Any, nearest: bool) -> Floats:
    """The least from each body, or the greatest from the smaller, along a last axis."""

    def distance(i: int, states: Floats) -> Any:
        return np.hypot.reduce(states[:, :3] - (model._bodies[i][0], 0, 0), axis=-1)

    return np.asarray(
        _extremes(model, state, period, _apsides(model, nearest), distance)[1 - nearest]
    )


def monodromy(model: RotatingFrame, state: Floats, period: Any) -> Floats:
    sol = integrate_quietly(model, state, period, stm=True, max_steps=_MOST_STEPS)
    assert sol.stm is not None
    return np.where((sol._status == Status.DONE)[..., None, None], sol.stm, np.nan)


def stability(model: RotatingFrame, state: Floats, matrices: Floats) -> Any:
    known = np.isfinite(matrices).all(axis=(-2, -1))
    largest = np.full(np.shape(known), np.nan)
    largest[known] = np.abs(np.linalg.eigvals(matrices[known])).max(axis=-1)
    # From a start beside a body, rounding splits the pair at 1 until it swamps the others.
    swamped = np.abs(matrices * matrices.swapaxes(-1, -2)).max(axis=(-2, -1)) > (30 * largest) ** 2
    if swamped.any():
        indices = indices_of(model, state[swamped], matrices[swamped])[0][..., None] / 2
        largest[swamped] = np.abs(indices + [1, -1] * np.sqrt(indices**2 - 1)).max(axis=(-2, -1))
    return ((largest + 1 / largest) / 2)[()]


def measured(model: RotatingFrame, name: str, state: Floats, period: Any) -> Any:
    """Any quantity that `where` takes."""
    if name == "period":
        return period
    if name == "jacobi":
        return model.jacobi(state)
    if name == "stability":
        return stability(model, state, monodromy(model, state, period))
    if name.startswith("amplitude"):
        return amplitude(model, state, period)[..., "xyz".index(name[-1])][()]
    return distances(model, state, period, name == "periapsis")[..., 0][()]


def times_by_turning(model: RotatingFrame, state: Floats, period: float, samples: int) -> Floats:
    """Times round one orbit, evenly spread in the sum of its turning, its length and its time."""
    sol = integrate_quietly(model, state, period, dense=True, max_steps=_MOST_STEPS)
    if sol.status != Status.DONE:
        return np.full(samples, np.nan)
    times = np.linspace(0, period, max(samples, 400))
    for count in [len(times)] * _PASSES + [samples]:
        states = sol(times)
        heading = states[:, 3:] / np.hypot.reduce(states[:, 3:], axis=-1)[:, None].clip(1e-300)
        turns, moves = (
            np.hypot.reduce(np.diff(x, axis=0), axis=-1) for x in (heading, states[:, :3])
        )
        shares = sum(x / max(x.sum(), 1e-300) for x in (turns, moves)) + np.diff(times) / (
            4 * period
        )
        way = np.append(0, np.cumsum(shares))
        times = np.interp(np.linspace(0, way[-1], count), way, times)
    return times
