"""Running heyoka with its compile time left out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import heyoka
import numpy as np

from .timing import best_times

_HALF_TURN = np.array([-1.0, -1.0, 1.0, -1.0, -1.0, 1.0])


def to_heyoka(state: Any) -> Any:
    """Its CR3BP has canonical momenta, and the large mass at +mu."""
    turned = np.asarray(state) * _HALF_TURN
    turned[..., 3] -= turned[..., 1]
    turned[..., 4] += turned[..., 0]
    return turned


def from_heyoka(state: Any) -> Any:
    turned = np.array(state)
    turned[..., 3] += turned[..., 1]
    turned[..., 4] -= turned[..., 0]
    return turned * _HALF_TURN


class Batches:
    """An ensemble in heyoka's batch mode, at the batch size that proves fastest on part of it."""

    def __init__(self, system: Any, starts: Any, t: float, stops: Sequence[Any] = ()) -> None:
        """A trajectory ends at a root of any of the expressions `stops`."""
        self._starts, self._t, self._may_stop = starts, t, bool(stops)
        dim, events = starts.shape[1], [heyoka.t_event_batch(stop) for stop in stops]
        candidates = [
            heyoka.taylor_adaptive_batch(system, np.ones((dim, n)), t_events=events)
            for n in (4, 8, 16)
        ]
        trial = starts[:512]
        times = best_times([lambda c=c: self._run(c, trial) for c in candidates])
        self._integrator = candidates[int(np.argmin(times))]
        self.name = f"heyoka, batches of {self._integrator.batch_size}"

    def __call__(self) -> Any:
        return self._run(self._integrator, self._starts)

    def _run(self, integrator: Any, starts: Any) -> Any:
        size, ends = integrator.batch_size, np.empty_like(starts)
        for first in range(0, len(starts), size):
            integrator.set_time(0.0)
            integrator.state[:] = starts[first : first + size].T
            integrator.propagate_until(self._t)
            if self._may_stop:
                self._fly_on(integrator)
            ends[first : first + size] = integrator.state.T
        return ends

    def _fly_on(self, integrator: Any) -> None:
        """One trajectory's event halts the whole batch."""
        ends = np.full(integrator.batch_size, self._t)
        unstopped = heyoka.taylor_outcome.success, heyoka.taylor_outcome.time_limit
        while any(hit := [result[0] not in unstopped for result in integrator.propagate_res]):
            ends[hit] = integrator.time[hit]
            integrator.set_time(integrator.time.copy())
            integrator.propagate_until(ends)
        integrator.reset_cooldowns()


class Single:
    """One trajectory, restarted on an integrator that is already compiled."""

    def __init__(self, system: Any, start: Any, t: float, **options: float) -> None:
        self._integrator = heyoka.taylor_adaptive(system, start, **options)
        self._start, self._t = self._integrator.state.copy(), t

    def __call__(self) -> Any:
        self._integrator.time = 0.0
        self._integrator.state[:] = self._start
        self._integrator.propagate_until(self._t)
        return self._integrator.state
