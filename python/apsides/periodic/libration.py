"""Recipes for the families that grow from a Lagrange point, and for their branches."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.arguments import Floats
from .._base.bad_rows import ConvergenceError
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame
from .bifurcations import FOLD, KINDS, bifurcations_of, branch_from
from .continuation import FOUND, MEETS, Course, closing, follow
from .measures import monodromy
from .multipliers import neutral_offset
from .search import Search
from .shooter import (
    ANY,
    ANY_PLANAR,
    AXIAL,
    HALO,
    PLANAR,
    VERTICAL,
    VY,
    VZ,
    Curve,
    Shooter,
    Shot,
    X,
    Z,
)

L4 = 3  # as an index


def small_amplitude(shooter: Shooter, point: Floats) -> float:
    """As a share of the point's distance from its body; rounding sets a floor."""
    distance = shooter.clearance(point)
    return min(max(1e-5, 1e-7 * abs(point[X]) / distance), 1e-2)


def grown(
    shooter: Shooter, seed: Floats, period: float, offset: Floats, held: int, **how: Any
) -> Curve:
    """The family from the member beside seed + offset that shares its component `held`."""
    along = np.equal(shooter.symmetry.free, held) * math.copysign(1, offset[held])
    first = shooter.correct(seed + offset, period, along, farthest=0.1)
    if first is None:
        raise ConvergenceError(f"the family of {shooter.model!r} cannot be started in float64")
    step = abs(offset[held]) / shooter.units(first.start)[held]
    course = Course.WHOLE if shooter.symmetry in (PLANAR, HALO, VERTICAL) else Course.OUTWARD
    return follow(shooter, first, step * along, course=course, **how)


def _nudge(shooter: Shooter, seed: Floats, held: int) -> Floats:
    return np.asarray(np.eye(6)[held] * shooter.units(seed) * small_amplitude(shooter, seed))


def _at_rest(model: RotatingFrame, index: int) -> Floats:
    return np.append(model.lagrange_points()[index], np.zeros(3))


def lyapunov(model: RotatingFrame, index: int, **how: Any) -> Curve:
    shooter, point = Shooter(model, PLANAR), _at_rest(model, index)
    # Start on the side away from the nearest body, where the large orbits stay slow.
    side = math.copysign(1, point[X] - model._bodies[-1 if index == 2 else 0][0])
    _, in_plane, vertical = model.lagrange_stability().frequencies[index]
    offset = side * _nudge(shooter, point, X)
    offset[VY] = -offset[X] * (in_plane**2 + model.omega**2 + 2 * vertical**2) / (2 * model.omega)
    return grown(shooter, point, 2 * math.pi / in_plane, offset, X, **how)


def _out_of_plane(
    model: RotatingFrame, index: int, name: str, held: int, closes: int, **how: Any
) -> Curve:
    """It branches from the first Lyapunov orbit on which a small z, or a small vz, also closes."""
    signs: list[float] = []

    def miss(shot: Shot) -> float:
        return float(shot.end_by_start[closes, held])

    def has_branched(shot: Shot) -> bool:
        signs.append(miss(shot))
        return signs[-1] * signs[0] < 0

    planar = lyapunov(model, index, until=has_branched)
    if planar.reason != FOUND:
        raise ConvergenceError(
            f"no {name} family branches from this Lyapunov family before {planar.reason}"
        )
    last = planar.part(slice(-2, None))
    search = Search(last, miss, np.array(signs[-2:]), max(map(abs, signs[-2:])), 1e-9, np.arange(2))
    if not (places := search.zeros("orbit_family")):
        raise ConvergenceError(
            f"the corrector does not converge where the {name} orbits branch off"
        )
    shooter, root = Shooter(model, HALO if held == Z else AXIAL), search.member(places[0])
    return grown(shooter, root.start, root.period, _nudge(shooter, root.start, held), held, **how)


def halo(model: RotatingFrame, index: int) -> Curve:
    """The northern family, whose first members reach farther towards +z than towards -z."""
    curve = _out_of_plane(model, index, "halo", Z, VZ)
    first = curve.shooter.shoot(curve.starts[0], curve.periods[0])
    assert first is not None
    return curve if max(first.start[Z], first.end[Z], key=abs) > 0 else mirrored(curve, Z)


def axial(model: RotatingFrame, index: int) -> Curve:
    if index < L4:
        return _collinear_axial(model, index)
    # It leaves the vertical orbits while they are still prograde.
    prograde = (model.omega * abs(model._bodies[0][0] - model._bodies[1][0])) ** 2
    parent = vertical(model, index, until=lambda shot: model.jacobi(shot.start) < prograde)
    found = [each.shot for each in bifurcations_of(parent, 1) if each.kind == KINDS[1]]
    curve = branch_from(model, found[0].start, found[0].period, KINDS[1], 1) if found else None
    first, last = (0, 0) if curve is None else model.jacobi(curve.starts[[0, -1]]) / prograde
    if curve is None or not 1 < first < min(last, 2.5):
        raise ConvergenceError(
            f"no axial family is found to branch from the vertical orbits of {model!r}; "
            "rounding hides it below a mass ratio of about 1e-6"
        )
    heights = integrate_quietly(model, curve.starts[-1], curve.periods[-1], samples=200).states
    assert heights is not None
    return curve if max(heights[:, Z], key=abs) > 0 else mirrored(curve, Z)


def _collinear_axial(model: RotatingFrame, index: int) -> Curve:
    """It ends on a vertical orbit, whose two crossings of the x axis are one point."""
    widths: list[float] = []
    # About L3 only the smaller body's pull tells the two families apart.
    least = max(1e-5, 5e-11 * (index == 2) * model._bodies[-1][1] / model._bodies[0][1])

    def has_closed(shot: Shot) -> bool:
        widths.append(shot.start[X] - shot.end[X])
        return widths[-1] / widths[0] < least

    curve = _out_of_plane(model, index, "axial", VZ, Z, until=has_closed)
    if curve.reason != FOUND:
        return curve
    return curve.part(slice(-1 if widths[-1] / widths[0] < 0 else None))._replace(reason=MEETS)


def vertical(model: RotatingFrame, index: int, **how: Any) -> Curve:
    shooter, point = Shooter(model, VERTICAL if index < L4 else ANY), _at_rest(model, index)
    period = 2 * math.pi / model.lagrange_stability().frequencies[index, 2]
    offset = _nudge(shooter, point, Z) * (1 if index < L4 else 100)
    return grown(shooter, point, period, offset, Z, **how)


def trojan(model: RotatingFrame, is_long: bool) -> Curve:
    """From the long or the short mode of the linear motion about L4."""
    linear, shooter, point = (
        model.lagrange_stability()[L4],
        Shooter(model, ANY_PLANAR),
        _at_rest(model, L4),
    )
    if not linear.stable:
        raise ValueError(
            f"L4 and L5 of {model!r} are unstable, and no such orbits circle them: "
            "the mass ratio must be below 0.0385"
        )
    frequency = linear.frequencies[0 if is_long else 1]
    (xx, xy, _), _, _ = model.hessian(point[:3])
    mode = np.array([2j * model.omega * frequency - xy, xx - frequency**2, 0])
    mode = mode * np.conj(mode @ (point[:3] - (model._bodies[1][0], 0, 0)))  # start farthest out
    offset = np.concatenate([mode.real, (1j * frequency * mode).real]) / np.linalg.norm(mode)
    offset *= shooter.units(point)[X] * 10 * small_amplitude(shooter, point)
    held = int(np.argmax(np.abs(offset[:2])))
    return grown(shooter, point, 2 * math.pi / frequency, offset, held)


def doubled_halo(model: RotatingFrame, name: str) -> Curve:
    """Both double the period of the L2 halos. Their two loops part at one symmetric point.

    Butterflies part at the far point, and are the last to, past the fold of the Jacobi constant.
    Dragonflies are the first to part at the near point.
    """
    halos, candidates = closing(halo(model, 1)), []
    found = bifurcations_of(halos)
    fold = next((each.place for each in found if each.kind == FOLD), 0.0)
    for each in found:
        if each.kind == KINDS[2] and (name == "dragonfly" or each.place > fold):
            start, period = each.shot.start, each.shot.period
            offset = neutral_offset(model, start, monodromy(model, start, period), 2)
            offset = np.abs(offset / halos.shooter.units(start))
            if (offset[HALO.free].max() > np.delete(offset, HALO.free).max()) == (
                name == "butterfly"
            ):
                candidates.append(each)
    if not candidates:
        raise ConvergenceError(f"no {name} family branches from the L2 halos of {model!r}")
    shot = candidates[-1 if name == "butterfly" else 0].shot
    return branch_from(model, shot.start, shot.period, KINDS[2], 1)


def mirrored(curve: Curve, axis: int) -> Curve:
    """In the plane across z, or across y with time reversed."""
    signs = [1, 1, -1, 1, 1, -1] if axis == Z else [1, -1, 1, -1, 1, -1]
    return curve._replace(starts=curve.starts * signs + 0.0)
