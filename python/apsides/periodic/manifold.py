"""Start states on the stable and unstable manifolds of periodic orbits."""

from __future__ import annotations

import numpy as np

from .._base.arguments import Floats, one_of, positive, whole_number
from .._base.bad_rows import faults_where, warn_of_faults
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame

# Rounding splits the pair of multipliers at 1 by up to about this much.
_LEAST_GROWTH = 1.005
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

    known = np.asarray(np.isfinite(monodromy).all(axis=(-2, -1)))
    multipliers, vectors = np.linalg.eig(np.where(known[..., None, None], monodromy, np.eye(6)))
    sizes = np.abs(multipliers)
    lacking = sizes.max(axis=-1) < _LEAST_GROWTH
    cause = "the orbit is linearly stable, so it has no such manifold"
    if state.ndim == 1 and lacking and known:
        raise ValueError(f"{cause}: its largest multiplier is {sizes.max():.6g}")
    warn_of_faults("manifold", faults_where({cause: lacking & known}), state.shape[:-1])
    chosen = np.argmax(sizes if is_unstable else -sizes, axis=-1)
    direction = np.take_along_axis(vectors, chosen[..., None, None], axis=-1).real
    direction *= np.where(lacking[..., None, None], np.nan, np.copysign(1, direction[..., :1, :]))

    # Each direction is carried the way in which it grows, so that errors in it fade.
    phases = np.arange(samples) / samples * (1 if is_unstable else -1)
    sol = integrate_quietly(model, state[..., None, :], np.multiply.outer(period, phases), stm=True)
    assert sol.stm is not None
    offsets = (sol.stm @ direction[..., None, :, :])[..., 0]
    offsets *= displacement / np.linalg.norm(offsets[..., :3], axis=-1, keepdims=True)
    return np.concatenate([sol.final_state + sign * offsets for sign in sides], axis=-2)
