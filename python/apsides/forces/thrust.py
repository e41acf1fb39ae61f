"""An engine's push."""

from __future__ import annotations

import inspect
from typing import Any

import numpy as np

from .._base.arguments import one_of
from .parts import Accel, split, unit, vector


def thrust(acceleration: Any, *, frame: str = "inertial") -> Accel:
    """An `acceleration` of three components: a vector, or a function of t or of (t, state).

    Its `frame` is "inertial", the model's own axes; "rtn", which is radial, transverse, and normal
    along r x v; or "vnb", which is along the velocity, that normal, and their cross product.

    >>> burn = ap.forces.thrust(lambda t: [np.where(t < 60, 1e-3, 0), 0, 0], frame="vnb")
    >>> print(burn(0, [1, 0, 0, 0, 1, 0]) + 0)
    [0.    0.001 0.   ]
    """
    one_of("frame", frame, ("inertial", "rtn", "vnb"))
    fixed = None if callable(acceleration) else vector("acceleration", acceleration).copy()
    takes_state = fixed is None and _required_arguments(acceleration) > 1

    def thrust(t: Any, state: Any) -> Any:
        r, v = split(state)
        push = fixed
        if push is None:
            push = vector(
                "acceleration", acceleration(t, state) if takes_state else acceleration(t)
            )
        if frame == "inertial":
            return push + np.zeros(r.shape)
        with np.errstate(invalid="ignore"):  # a radial path has no normal, and may need none
            normal = unit(np.cross(r, v))
        if frame == "rtn":
            axes = unit(r), np.cross(normal, unit(r)), normal
        else:
            axes = unit(v), normal, np.cross(unit(v), normal)
        sizes = np.moveaxis(push[..., None], -2, 0)
        used = [
            size * axis
            for size, axis in zip(sizes, axes, strict=True)
            if size.dtype == object or size.any()
        ]
        return sum(used, np.zeros(r.shape))

    return thrust


def _required_arguments(function: Any) -> int:
    arguments = inspect.signature(function).parameters.values()
    return sum(a.default is a.empty and a.kind <= a.POSITIONAL_OR_KEYWORD for a in arguments)
