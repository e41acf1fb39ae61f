"""Effective potentials: of a rotating frame, and of a central force."""

from __future__ import annotations

import itertools
import reprlib
import warnings
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import Floats, flag, floats, number
from .._base.bad_rows import ApsidesWarning
from ..central.force import CentralForce
from ..rotating.frame import RotatingFrame
from .space import frame_view, mark_landmarks, space_axes, unit_of
from .style import BLUE, GREEN, ORANGE, PALETTE, PURPLE, RED, axes_or_new, legend_below, name_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def effective_potential(
    model: RotatingFrame,
    *,
    jacobi: ArrayLike = (),
    roche_lobes: bool = True,
    limits: ArrayLike | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The potential of a `CR3BP`, `PlanetFrame` or `Hill` in its xy plane, in the model's units.

    It marks the bodies, the Lagrange points and the Roche lobes, and the zero-velocity curves of
    each constant in `jacobi`. `limits` is (left, right, bottom, top); by default every Lagrange
    point is in view. `unit` names the lengths on the axes.

    >>> ax = ap.plot.effective_potential(ap.CR3BP(0.1), jacobi=[3.2, 3.45])
    """
    if not isinstance(model, RotatingFrame):
        raise TypeError(f"model must be a CR3BP, PlanetFrame or Hill; got {reprlib.repr(model)}")
    constants = _finite("jacobi", jacobi)
    roche_lobes = flag("roche_lobes", roche_lobes)
    points = model.lagrange_points()
    if limits is None:
        half = (1.35 if len(points) == 5 else 2) * np.abs(points[:, 0] - model._axis).max()
        limits = model._axis - half, model._axis + half, -half, half
    box = _finite("limits", limits)
    if box.size != 4 or box[0] >= box[1] or box[2] >= box[3]:
        raise ValueError(f"limits must be (left, right, bottom, top), rising; got {limits!r}")
    # The grid is finer about the smaller body, whose lobe may be tiny.
    small = min(model._bodies, key=lambda body: body[1])[0]
    close = np.linspace(-2, 2, 120) * abs(points[0, 0] - small)
    x, y = _grid(box[0], box[1], small + close), _grid(box[2], box[3], close)
    u = _potential_on(model, x, y)
    # Each shade covers the same area, so neither the wells nor the plateau take them all.
    even = _potential_on(model, np.linspace(box[0], box[1], 100), np.linspace(box[2], box[3], 100))
    levels = np.unique(np.append(np.nanquantile(even, np.linspace(0.03, 0.95, 14)), np.nanmax(u)))

    ax = space_axes(ax, "xy", unit or unit_of(model))
    from matplotlib import colormaps

    greys = colormaps["gray"](np.linspace(0.45, 0.98, len(levels)))
    filled = ax.contourf(x, y, u, levels=levels, colors=greys, extend="min")
    digits = 2 + int(np.log10(np.abs(levels).max() / np.diff(levels).min()))
    ax.figure.colorbar(filled, ax=ax, label="effective potential", format=f"%#.{digits}g")
    if roche_lobes:
        level = model.potential(points[0])
        # The same level has branches further out, beyond a ridge that no lobe crosses.
        lobes = np.where(_near_bodies(model, x, y), u, np.nan)
        ax.contour(x, y, lobes, levels=[level], colors="black", linewidths=1.2, linestyles="solid")
        ax.plot([], [], color="black", linewidth=1.2, label="Roche lobe")
    for constant, colour in zip(constants, itertools.cycle((BLUE, RED, GREEN, ORANGE, PURPLE))):
        label = f"zero velocity, C = {constant:.7g}"
        if np.nanmin(u) < -constant / 2 < np.nanmax(u):
            ax.contour(x, y, u, levels=[-constant / 2], colors=colour, linestyles="solid")
        else:
            label += " (none in view)"
        ax.plot([], [], color=colour, label=label)
    mark_landmarks(ax, model, [0, 1])
    frame_view(ax, *box)
    if roche_lobes or constants.size:
        legend_below(ax)
    return ax


def central_potential(
    model: CentralForce,
    h: ArrayLike,
    *,
    energy: float | None = None,
    r_range: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """U(r) + h**2 / (2 r**2) for each angular momentum in `h`, per unit mass, beside U itself.

    `energy` adds its level and the turning points. `r_range` is the least and greatest radius, in
    the model's units; by default it spans the circular orbits and turning points.

    >>> ax = ap.plot.central_potential(ap.PowerLaw(1, -2), h=1, energy=-0.3)
    """
    if not isinstance(model, CentralForce):
        raise TypeError(f"model must be a CentralForce or PowerLaw; got {reprlib.repr(model)}")
    momenta = _finite("h", h)
    if not momenta.size or (momenta < 0).any():
        raise ValueError(f"h must be one or more numbers, none negative; got {reprlib.repr(h)}")
    energy = None if energy is None else number("energy", energy)
    marks = _radii_of_note(model, momenta, energy)
    if r_range is None:
        r_range = marks.min() / 4, max(1.4 * marks.max(), 4 * marks.min())
    ends = _finite("r_range", r_range)
    if ends.size != 2 or not 0 < ends[0] < ends[1]:
        raise ValueError(f"r_range must be two rising positive radii; got {reprlib.repr(r_range)}")
    r = np.geomspace(ends[0], ends[1], 2000)
    curves = model.effective_potential(r, momenta[:, None])

    ax = axes_or_new(ax)
    ax.plot(r, model.potential(r), color="grey", linestyle=":", label="potential U")
    for momentum, curve, colour in zip(momenta, curves, itertools.cycle(PALETTE)):
        ax.plot(r, curve, color=colour, label=f"effective, h = {momentum:g}")
    # The view leaves out the steep wall or pit at the centre.
    heights = curves[:, r >= (marks.min() if ends[0] < marks.min() < ends[1] else 0)]
    heights = heights[np.isfinite(heights)]
    if energy is not None:
        ax.axhline(energy, color="black", linestyle="--", linewidth=1, label=f"energy {energy:g}")
        turns = r[np.nonzero(np.diff(curves > energy) & np.isfinite(np.diff(curves)))[1]]
        if turns.size:
            ax.plot(turns, np.full_like(turns, energy), "o", color="black", label="turning points")
        heights = np.append(heights, energy)
    if heights.size and (span := np.ptp(heights)) > 0:
        ax.set_ylim(heights.min() - 0.5 * span, heights.max() + 0.8 * span)
    ax.set_xlim(*ends)
    if ends[1] > 300 * ends[0]:
        ax.set_xscale("log")
    name_axes(ax, "radius", "energy per unit mass")
    legend_below(ax, 3)
    return ax


def _finite(name: str, value: ArrayLike) -> Floats:
    array = floats(name, value).ravel()
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite; got {reprlib.repr(value)}")
    return array


def _grid(first: float, last: float, extra: Floats) -> Floats:
    return np.union1d(np.linspace(first, last, 400), extra[(first < extra) & (extra < last)])


def _potential_on(model: RotatingFrame, x: Floats, y: Floats) -> Floats:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ApsidesWarning)  # a node may fall on a body
        u = model.potential(np.stack(np.broadcast_arrays(x, y[:, None], 0.0), axis=-1))
    return np.where(np.isfinite(u), u, np.nan)


def _near_bodies(model: RotatingFrame, x: Floats, y: Floats) -> NDArray[np.bool_]:
    """Within L1's distance of a body: L1 is the farthest point of each lobe."""
    l1 = model.lagrange_points()[0, 0]
    margin = 1.5 * max(np.diff(x).max(), np.diff(y).max())
    near = [
        np.hypot(x - place, y[:, None]) <= abs(l1 - place) + min(margin, 0.04 * abs(l1 - place))
        for place, _ in model._bodies
    ]
    return np.asarray(np.any(near, axis=0))


def _radii_of_note(model: CentralForce, momenta: Floats, energy: float | None) -> Floats:
    """Circular orbits and turning points, or 1 if there are none."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ApsidesWarning)  # either may not exist
        found = [model.circular_radius(momenta)]
        if energy is not None:
            found += model.turning_points(energy, momenta)
    radii = np.concatenate(found)
    radii = radii[np.isfinite(radii) & (radii > 0)]
    return radii if radii.size else np.ones(1)
