"""Dense output: the polynomials of every step, and the state at any time from them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import Floats, common_shape, floats
from .._base.bad_rows import faults_where, warn_of_faults
from .._base.frozen import FrozenArray


class DenseOutput(FrozenArray):
    _records: tuple[Floats]  # shared by all trajectories; the tuple keeps indexing off it
    _first: NDArray[np.int64]
    _steps: NDArray[np.int64]
    _start: Floats
    _end: Floats
    _final_state: Floats

    def __init__(
        self,
        records: Floats,
        steps: NDArray[np.int64],
        t0: Floats,
        end: Floats,
        final_state: Floats,
    ) -> None:
        self._set(
            shape=steps.shape,
            _records=(records,),
            _first=np.cumsum(steps).reshape(steps.shape) - steps,
            _steps=steps,
            _start=np.broadcast_to(t0.copy(), steps.shape),
            _end=end,
            _final_state=final_state,
        )

    def __call__(self, t: ArrayLike) -> Floats:
        t = floats("t", t)
        shape = common_shape({"the solution": self.shape, "t": t.shape})
        state_shape = self._final_state.shape[len(self.shape) :]
        outside = (t < np.minimum(self._start, self._end)) | (
            t > np.maximum(self._start, self._end)
        )
        warn_of_faults(
            "sol(t)", faults_where({"t is outside the trajectory's span": outside}), shape
        )

        def flat(values: Any) -> Any:
            return np.broadcast_to(values, shape).ravel()

        steps = np.where(outside, 0, self._steps)
        dim = math.prod(state_shape)
        states = _core.interpolate(*self._records, dim, flat(self._first), flat(steps), flat(t))
        states = states.reshape(shape + state_shape)
        at_end = np.reshape(t == self._end, shape + (1,) * len(state_shape))
        np.copyto(states, self._final_state, where=at_end)
        return states
