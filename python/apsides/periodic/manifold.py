"""Start states on the stable and unstable manifolds of periodic orbits."""

from __future__ import annotations

import numpy as np

from .._base.arguments import Floats, one_of, positive, whole_number
from .._base.bad_rows import faults_where, warn_of_faults
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame
from .multipliers import fastest_mode

_DEFAULT_DISPLACEMENT = 1e-5  # Hill radii


def manifold_starts(
    model: RotatingFrame,
    state: Floats,
    period: Floats,
    monodromy: Floats,
    kind: str,
    samples: int,
    displacement: float | None,
    side: int,
) -> Floats:
    is_unstable = one_of("kind", kind, ("stable", "unstable")) == "unstable"
    samples = whole_number("samples", samples, least=1)
    sides = [1, -1] if one_of("side", side, (-1, 0, 1)) == 0 else [side]
    if displacement is None:
        displacement = _DEFAULT_DISPLACEMENT * model._hill_radius()
    displacement = positive("displacement", displacement)

    shape = state.shape[:-1]
    direction, lacking = np.full(state.shape, np.nan), np.zeros(shape, bool)
    known = np.asarray(np.isfinite(monodromy).all(axis=(-2, -1)))
    cause = "the orbit is linearly stable, so it has no such manifold"
    for index in filter(known.__getitem__, np.ndindex(shape)):
        mode = fastest_mode(model, state[index], monodromy[index], is_unstable)
        if mode.direction is not None:
            direction[index] = mode.direction
        elif shape:
            lacking[index] = True
        else:
            raise ValueError(
                f"{cause}: its largest multiplier, {mode.growth:.9g}, is 1 to within its error"
            )
    warn_of_faults("manifold", faults_where({cause: lacking}), shape)

    # Each direction is carried the way in which it grows, so that errors in it fade.
    phases = np.arange(samples) / samples * (1 if is_unstable else -1)
    sol = integrate_quietly(model, state[..., None, :], np.multiply.outer(period, phases), stm=True)
    assert sol.stm is not None
    offsets = (sol.stm @ direction[..., None, :, None])[..., 0]
    offsets *= displacement / np.linalg.norm(offsets[..., :3], axis=-1, keepdims=True)
    return np.concatenate([sol.final_state + sign * offsets for sign in sides], axis=-2)
