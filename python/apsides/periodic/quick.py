"""Corrections by single shooting, which cost a handful of flights.

They give what the corrector's full search would, or else give up and leave the guess to it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.arguments import Floats
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame
from .joints import extent, units_of
from .shooter import (
    ANY,
    ANY_PLANAR,
    AXIAL,
    HALO,
    PLANAR,
    VZ,
    Hold,
    Shooter,
    Shot,
    X,
    Z,
    holding_jacobi,
)

_AXES = np.eye(6)
_ROUGH_WINDOW = 0.5  # a rough guess at an unstable orbit crosses far from its time
_ROUGH_TOL = 1e-6


def hold_of(model: RotatingFrame, name: str, guess: Floats, period: float) -> Hold:
    """What keeps the guess's "jacobi", "period", "x" or "z"."""
    if name == "jacobi":
        return holding_jacobi(model, float(model.jacobi(guess)))
    if name == "period":
        return lambda shot: (shot.period_by_start, shot.period - period)
    axis = "xyz".index(name)
    return lambda shot: (_AXES[axis], shot.start[axis] - guess[axis])


class Quick(NamedTuple):
    shot: Shot
    distance: float  # from the guess
    error: float  # the guess's distance from the family, with that in any period to be held
    is_alone: bool  # whether no fold of the value lies close enough to hide a nearer orbit


def by_symmetry(
    model: RotatingFrame, guess: Floats, period: float, name: str, plain: float
) -> Quick | None:
    """For a guess that crosses the xz plane or the x axis at right angles.

    Within the distance `plain`, the measures of the result may be mere bounds.
    """
    # Series and catalogs leave rounding where they mean zero.
    is_present = np.abs(guess) > 1e-12 * Shooter(model, ANY).units(guess)
    guess, present = guess * is_present + 0.0, {i for i in range(6) if is_present[i]}
    if (symmetry := next((x for x in (PLANAR, HALO, AXIAL) if present <= {*x.free}), None)) is None:
        return None
    # First roughly onto the family at the guess's own height, and only then along it.
    shooter, free = Shooter(model, symmetry, growth=3), symmetry.free
    own, hold = next(i for i in (Z, VZ, X) if i in free), hold_of(model, name, guess, period)
    rough, level = shooter._replace(window=_ROUGH_WINDOW, tol=_ROUGH_TOL), (_AXES[own], 0.0)
    first = rough.holding(guess, period, lambda _: level, 0.5, enough=1e-2)
    shot = first and shooter.holding(first.start, first.period, hold, 0.2)
    if first is None or shot is None or (own != X and not 0.2 < shot.start[own] / guess[own] < 5):
        return None
    # The orbit is at least as large as its two symmetric points are apart.
    if (size := float(np.abs(shot.start - shot.end)[:3].max())) > 1e-9 * abs(guess[X]):
        at_most = math.hypot(*((shot.start - guess) / units_of(guess, period, size)))
        if at_most < plain:
            return Quick(shot, at_most, at_most, is_alone=True)
    path = integrate_quietly(model, shot.start, shot.period, samples=25).states
    assert path is not None
    if not (size := extent(path)) > 1e-9 * abs(guess[X]):
        return None
    units = units_of(guess, period, size)[free]
    ways = [shooter.tangent(each) * shooter.scales(each.start) / units for each in (first, shot)]
    ways = [way / math.hypot(*way) * np.sign(way @ ways[0]) for way in ways]
    before, after = (
        hold(s)[0][free] @ (way * units) for s, way in zip((first, shot), ways, strict=True)
    )
    offset = (first.start - guess)[free] / units
    lateness = first.period / period - 1 if name == "period" else 0
    error = math.hypot(*(offset - ways[0] * (offset @ ways[0])), lateness)
    distance = math.hypot(*((shot.start - guess)[free] / units))
    return Quick(
        shot, distance, error, bool(0.3 * abs(before) < np.sign(before) * after < 3 * abs(before))
    )


def slid(model: RotatingFrame, state: Floats, period: float, hold: Hold) -> Shot | None:
    """From a closed orbit, the least move along it and along its family that meets `hold`."""
    symmetry = ANY if state[[Z, VZ]].any() else ANY_PLANAR
    return Shooter(model, symmetry, slides=True).holding(state, period, hold, 0.3)
