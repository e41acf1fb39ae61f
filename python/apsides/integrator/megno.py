"""The mean exponential growth of nearby orbits (Cincotta and Simo 2000)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import common_shape, floats, with_trailing_shape
from .._base.bad_rows import faults_where, warn_of_faults
from ..tracing.derivatives import gradients
from ..tracing.graph import ZERO
from ..tracing.recording import Inputs
from ..tracing.tracer import Tracer
from .integrate import as_args, as_model, integrate_quietly
from .model import Model, check_args
from .progress import ProgressOption
from .solution import Status

if TYPE_CHECKING:
    from concurrent.futures import Executor

# The mean's equation is 0/0 at t = 0. Its divisor is moved by this share of the run.
_HEAD_START = 1e-9


def megno(
    model: Model,
    state: ArrayLike,
    t: ArrayLike,
    *,
    tol: float | None = None,
    args: Sequence[ArrayLike] = (),
    max_steps: int | None = None,
    progress: ProgressOption = None,
    executor: Executor | None = None,
) -> Any:
    """The mean MEGNO of each state (..., *model.state_shape), followed from time 0 to `t` != 0.

    It tends to 2 for quasi-periodic motion and 0 for a harmonic oscillation. For chaos it grows as
    the Lyapunov exponent times t / 2. The options are those of `integrate`, and a trajectory that
    fails gives NaN.

    >>> print(ap.megno(ap.CR3BP(0.001), [0.5, 0, 0, 0, 0.91, 0], 2000).round(1))
    2.0
    """
    model, args = as_model(model), as_args(args)
    check_args(args, model.parameters)
    state, t = with_trailing_shape("state", state, model.state_shape), floats("t", t)
    dim, leading = math.prod(model.state_shape), state.shape[: -len(model.state_shape)]
    common_shape({"state": leading, "t": t.shape})
    # Any direction will do that no symmetry of a model can single out.
    direction = np.cos(np.arange(1.0, dim + 1))
    start = np.zeros((*leading, 2 * dim + 2))
    start[..., :dim] = state.reshape(*leading, dim)
    start[..., dim : 2 * dim] = direction / np.linalg.norm(direction)

    options: dict[str, Any] = {"tol": tol, "max_steps": max_steps, "progress": progress}
    options["executor"] = executor
    sol = integrate_quietly(_WithGrowth(model), start, t, args=(*args, _HEAD_START * t), **options)
    problems = sol._failures()
    problems["t is zero"] = np.broadcast_to(t == 0, sol.shape)
    warn_of_faults("megno", faults_where(problems), sol.shape)
    return (
        sol.final_state[..., -1] / np.where((sol._status == Status.DONE) & (t != 0), t, np.nan)
    )[()]


class _WithGrowth(Model):
    """A model, the direction of a deviation from it, and the two integrals of its growth rate.

    Keeping the deviation at unit length is what keeps a long chaotic run from overflowing.
    """

    _model: Model

    def __init__(self, model: Model) -> None:
        shape = (2 * math.prod(model.state_shape) + 2,)
        self._set(_model=model, state_shape=shape, parameters=model.parameters + 1)

    def _equations(self, inputs: Inputs) -> Sequence[Any]:
        graph, (state, direction) = inputs.graph, inputs.state[:-2].reshape(2, -1)
        flow = self._model._derivatives(
            inputs._replace(state=state.reshape(self._model.state_shape))
        )
        seeds = {x.value.node: {0: d.value} for x, d in zip(state, direction, strict=True)}
        push = np.array([Tracer(graph, g.get(0, ZERO)) for g in gradients(graph, flow, seeds)])
        growth = direction @ push / (direction @ direction)
        weighted_growth, head_start = inputs.state[-2], inputs.parameters[-1]
        return [
            *(Tracer(graph, value) for value in flow),
            *(push - growth * direction),
            growth * inputs.t,
            2 * weighted_growth / (inputs.t + head_start),
        ]

    def _identity(self) -> tuple[Any, ...]:
        return (self._model,)
