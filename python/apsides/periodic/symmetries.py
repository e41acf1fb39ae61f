"""Which symmetry a closed orbit has, and so from which point and how its family is shot."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arguments import Floats
from .._base.bad_rows import ConvergenceError
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame
from .shooter import (
    ANY,
    ANY_PLANAR,
    AXIAL,
    HALO,
    MOST_STEPS,
    PLANAR,
    VERTICAL,
    VX,
    VZ,
    ZEROS_OF,
    Shooter,
    Shot,
    Symmetry,
    Y,
    Z,
)

_FLAT = 1e-11  # a height, relative, that is only rounding


def stiffness(model: RotatingFrame, states: Floats) -> Any:
    """The sum of gm / r**3, which magnifies the rounding of a start."""
    return sum(
        gm / np.linalg.norm(states[..., :3] - (x, 0, 0), axis=-1) ** 3 for x, gm in model._bodies
    )


def gentlest_point(model: RotatingFrame, state: Floats, period: float) -> Floats:
    """`state`, unless the orbit has a point that lies far less deep in the bodies' wells."""
    path = integrate_quietly(model, state, period, samples=64, max_steps=MOST_STEPS).states
    assert path is not None
    depths = np.nan_to_num(stiffness(model, path), nan=np.inf)
    return state if depths[0] < 3 * depths.min() else np.array(path[np.argmin(depths)])


def classified(
    model: RotatingFrame, state: Floats, period: float, tolerance: float = 1e-6
) -> tuple[Shooter, Shot]:
    """The orbit as a shot of its highest symmetry, to within a relative `tolerance`."""
    plain = Shooter(model, ANY)
    is_flat = np.abs(state / plain.units(state))[[Z, VZ]].max() < _FLAT
    events = (*ZEROS_OF[Y], *ZEROS_OF[VX])
    sol = integrate_quietly(model, state, period, events=events, max_steps=MOST_STEPS)
    points = np.vstack([state, *(hits.state for hits in sol.events)])
    # The start is preferred, unless another point is much the gentler.
    points = points[np.argsort(stiffness(model, points) / np.r_[3, np.ones(len(points) - 1)])]
    sizes = np.abs(points / [plain.units(point) for point in points])

    def points_of(symmetry: Symmetry) -> Floats:
        return np.asarray(points[np.delete(sizes, symmetry.free, axis=1).max(axis=1) < tolerance])

    symmetries = [PLANAR] if is_flat else [VERTICAL] * bool(len(points_of(AXIAL))) + [HALO, AXIAL]
    tries = [(each, point) for each in symmetries for point in points_of(each)[:2]]
    tries.append((ANY_PLANAR if is_flat else ANY, gentlest_point(model, state, period)))
    for symmetry, point in tries:
        shooter, start = Shooter(model, symmetry), np.zeros(6)
        start[symmetry.free] = point[symmetry.free]
        if (rough := shooter.shoot(start, period)) is not None:
            shot = shooter.correct(start, period, shooter.tangent(rough), 1e3 * tolerance)
            if shot is not None and abs(shot.period / period - 1) < 1e3 * tolerance:
                return shooter, shot
    raise ConvergenceError("the corrector does not converge on this orbit by single shooting")
