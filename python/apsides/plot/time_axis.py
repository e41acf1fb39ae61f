"""Which axis of bare states is time.

An ensemble has the shape (..., paths, samples, 6), and an `NBody` (..., samples, bodies, 6).
"""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np

from .._base.arguments import Floats

_MOST = 0.6  # the share of the steps that must agree
_ENOUGH = 300  # places along each axis


class _Steps(NamedTuple):
    """What the steps along one axis look like."""

    follow: float  # the share that point along the velocity
    resolve: float  # the share over which the velocity also changes little
    length: float


def time_axis_of(states: Floats) -> int | None:
    """-2 or -3, or None if the states do not show it."""
    if states.ndim < 3 or states.shape[-3] == 1:
        return -2
    states = states[..., :_ENOUGH, :_ENOUGH, :]
    states = states.reshape(-1, *states.shape[-3:])[:8]
    # Bodies at rest and trajectories that have stopped give 0 / 0 and empty medians.
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        if states.shape[-1] == 6:
            last = _steps(states, in_step=False)
            before = _steps(states.swapaxes(1, 2), in_step=True)
            if min(last.resolve, before.resolve) > _MOST:  # as for bodies in file on one orbit
                is_better = last.length <= before.length or last.resolve > before.resolve + 0.1
                return -2 if is_better else None
            if max(last.resolve, before.resolve) > _MOST:
                return -2 if last.resolve > _MOST else -3
            if min(last.follow, before.follow) > _MOST:
                return None
            if max(last.follow, before.follow) > _MOST:
                return -2 if last.follow > _MOST else -3
        # Positions alone can confirm the usual axis, but not overrule it: the starts of an
        # ensemble may lie on as smooth a curve as any path.
        return -2 if states.shape[-2] == 1 or _is_smooth(states[..., :3]) else None


def _steps(states: Floats, *, in_step: bool) -> _Steps:
    """Along the axis -2. With `in_step`, all the paths must take the same time over a step."""
    chord = np.diff(states[..., :3], axis=-2)
    first, second = states[..., :-1, 3:], states[..., 1:, 3:]
    velocity = (first + second) / 2
    length, speed = _norm(chord), _norm(velocity)
    counted = length + speed > 0
    if not counted.any():
        return _Steps(0, 0, 0)
    cosine = np.sum(chord / length[..., None] * (velocity / speed[..., None]), axis=-1)
    sense = np.sign(np.nansum(cosine, axis=(-2, -1) if in_step else -1, keepdims=True))
    follows = cosine * sense > 0.95
    if in_step:
        time = np.where(follows, length / speed, np.nan)
        follows &= np.abs(time / np.nanmedian(time, axis=-2, keepdims=True) - 1) < 0.15
    resolves = follows & (_norm(second - first) < 0.5 * speed)
    return _Steps(follows[counted].mean(), resolves[counted].mean(), np.median(length[counted]))


def _is_smooth(positions: Floats) -> bool:
    chord = np.diff(positions, axis=-2)
    bend = _norm(np.diff(chord, axis=-2)) / _norm(chord[..., 1:, :] + chord[..., :-1, :])
    bend = bend[~np.isnan(bend)]
    return bend.size > 0 and bool(np.mean(bend < 0.3) > _MOST)


def _norm(vectors: Floats) -> Floats:
    lengths: Floats = np.hypot.reduce(vectors, axis=-1)
    return lengths
