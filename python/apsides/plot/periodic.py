"""Families of periodic orbits, and their manifolds."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._base.arguments import Floats, one_of, positive, whole_number
from ..integrator.event import Event
from ..integrator.integrate import integrate
from ..periodic.orbit import PeriodicOrbit
from .space import columns_of, draw_paths, mark_landmarks, space_axes, unit_of
from .style import BLUE, RED, axes_or_new, legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUANTITIES = {"jacobi": "Jacobi constant", "period": "period", "stability": "stability index"}
# The marker of each kind of bifurcation, and the index at which it lies.
_MARKS = {
    "tangent": ("o", 1.0),
    "fold": ("s", 1.0),
    "period-doubling": ("v", -1.0),
    "period-tripling": ("^", -0.5),
    "period-quadrupling": ("P", 0.0),
    "secondary-hopf": ("D", None),
}


def family(
    orbits: PeriodicOrbit,
    *,
    plane: str = "xy",
    color_by: str = "jacobi",
    most: int = 40,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Periodic orbits in their rotating frame, coloured by "jacobi", "period" or "stability".

    Of a longer array, up to `most` members are drawn, spread from the first to the last. `plane` is
    "xy", "xz" or "yz". All is in the units of the orbits' model, and `unit` names its lengths.

    >>> ax = ap.plot.family(ap.orbit_family(ap.Hill(3, 1), "lyapunov", point=1), most=10)
    """
    if not isinstance(orbits, PeriodicOrbit):
        raise TypeError(f"orbits must be a PeriodicOrbit; got {reprlib.repr(orbits)}")
    columns = columns_of(plane)
    one_of("color_by", color_by, _QUANTITIES)
    most = whole_number("most", most, least=1)
    valid = np.flatnonzero(np.isfinite(orbits.period))
    if not valid.size:
        raise ValueError(f"orbits must hold at least one valid orbit; got {orbits!r}")
    chosen = valid
    if valid.size > most:  # a family's members bunch where it is hard to follow: go by distance
        moves = np.diff(orbits.state.reshape(-1, 6)[valid, :3], axis=0)
        way = np.append(0, np.linalg.norm(moves, axis=1).cumsum())
        chosen = valid[np.unique(np.searchsorted(way, np.linspace(0, way[-1], most)))]
    shown = orbits[np.unravel_index(chosen, orbits.shape)] if orbits.shape else orbits
    paths = shown.trajectory(1001, spacing="turning")[..., columns].reshape(len(chosen), -1, 2)

    ax = space_axes(ax, plane, unit or unit_of(orbits.model))
    values = np.ravel(getattr(shown, color_by))
    if len(values) == 1:
        draw_paths(ax, paths, colors=BLUE, label=f"{_QUANTITIES[color_by]} {values[0]:.6g}")
        legend_below(ax)
    else:
        _draw_in_colours(ax, paths, values, color_by)
    mark_landmarks(ax, orbits.model, columns)
    return ax


def _draw_in_colours(ax: Axes, paths: Floats, values: Floats, color_by: str) -> None:
    scale = "log" if color_by == "stability" else "linear"
    lines = draw_paths(ax, paths, array=values, cmap="viridis", norm=scale, alpha=1, linewidth=0.9)
    # The few smallest orbits about a body would otherwise take most of the colours.
    least, usual, most = np.quantile(values, [0, 0.9, 1])
    is_capped = scale == "linear" and most - usual > usual - least > 0
    lines.set_clim(least, usual if is_capped else most)
    bar = ax.figure.colorbar(
        lines, ax=ax, label=_QUANTITIES[color_by], extend="max" if is_capped else "neither"
    )
    if scale == "linear":
        bar.ax.ticklabel_format(useOffset=False)


def bifurcations(
    orbits: PeriodicOrbit, *, by: str = "period", up_to: int = 2, ax: Axes | None = None
) -> Axes:
    """A family's two stability indices against "period" or "jacobi", with its bifurcations.

    An index is (m + 1 / m) / 2 for a pair of multipliers. An orbit is linearly stable where both
    lie in the shaded band; a dotted line is the real part of a complex pair. Each bifurcation bears
    its index in `orbits.bifurcations(up_to=up_to)`.

    >>> ax = ap.plot.bifurcations(ap.orbit_family(ap.Hill(3, 1), "halo", point=1))
    """
    if not isinstance(orbits, PeriodicOrbit):
        raise TypeError(f"orbits must be a PeriodicOrbit; got {reprlib.repr(orbits)}")
    one_of("by", by, ("period", "jacobi"))
    found, ax = orbits.bifurcations(up_to=up_to), axes_or_new(ax)
    ax.axhspan(-1, 1, color="0.92", label="stable")
    # NaN breaks the line between two curves of one family.
    breaks = np.flatnonzero(np.diff(orbits._piece)) + 1
    x, indices = (
        np.insert(each, breaks, np.nan, axis=0)
        for each in (getattr(orbits, by), orbits.stability_indices)
    )
    for own, colour in zip(indices.T, (BLUE, RED), strict=True):
        ax.plot(x, own.real, ":", color=colour, linewidth=1)
        ax.plot(x, np.where(own.imag == 0, own.real, np.nan), color=colour)
    places, own = getattr(found.orbit, by), found.orbit.stability_indices.real
    for kind, (marker, level) in _MARKS.items():
        if (chosen := np.flatnonzero(found.kind == kind)).size:
            heights = own[chosen, 0] if level is None else np.full(chosen.size, level)
            ax.plot(places[chosen], heights, marker, color="black", fillstyle="none", label=kind)
            for i, height in zip(chosen, heights, strict=True):
                offset = (4, 6) if i % 2 else (-9, -14)  # neighbours often come in close pairs
                ax.annotate(str(i), (places[i], height), offset, textcoords="offset points")
    ax.set_yscale("symlog", linthresh=1, linscale=1)
    ax.autoscale_view()
    ax.set_ylim(*np.add(ax.get_ylim(), (-0.3, 0.3)))
    ax.set(xlabel=_QUANTITIES[by], ylabel="stability index")
    legend_below(ax, 3)
    return ax


def manifolds(
    orbit: PeriodicOrbit,
    t: float,
    *,
    kind: str = "both",
    side: int = 0,
    samples: int = 30,
    displacement: float | None = None,
    events: Event | Iterable[Event] = (),
    plane: str = "xy",
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One unstable periodic orbit, with its manifolds flown for a time `t` > 0 of its model.

    `kind` is "stable", "unstable" or "both". `side`, `samples` and `displacement` are those of
    `PeriodicOrbit.manifold`. Terminal `events` end the paths early, as at a body's surface.
    `plane` is "xy", "xz" or "yz", and `unit` names the lengths on the axes.

    >>> orbit = ap.periodic_orbit(ap.CR3BP.named("earth-moon"), [0.82, 0, 0, 0, 0.16, 0], 2.78)
    >>> ax = ap.plot.manifolds(orbit, 5, samples=10)
    """
    if not isinstance(orbit, PeriodicOrbit):
        raise TypeError(f"orbit must be a PeriodicOrbit; got {reprlib.repr(orbit)}")
    if orbit.shape:
        raise ValueError(f"orbit must be a single orbit, such as orbit[0]; got shape {orbit.shape}")
    t = positive("t", t)
    columns = columns_of(plane)
    one_of("kind", kind, ("both", "stable", "unstable"))
    events = list(events) if isinstance(events, Iterable) else events
    tubes = []
    for name, end, colour in (("stable", -t, BLUE), ("unstable", t, RED)):
        if kind in (name, "both"):
            starts = orbit.manifold(name, samples=samples, displacement=displacement, side=side)
            points = min(500 * math.ceil(t / orbit.period), 20_000)
            states = integrate(orbit.model, starts, end, samples=points, events=events).states
            assert states is not None
            tubes.append((states[..., columns], f"{name} manifold", colour))

    ax = space_axes(ax, plane, unit or unit_of(orbit.model))
    for paths, label, colour in tubes:
        draw_paths(ax, paths, colors=colour, label=label, linewidth=0.6)
    ax.plot(
        *orbit.trajectory(1001, spacing="turning")[:, columns].T,
        color="black",
        label="periodic orbit",
        zorder=3,
    )
    mark_landmarks(ax, orbit.model, columns)
    legend_below(ax, 3)
    return ax
