"""Kepler orbits, closed and open."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Floats, floats, number, positive, whole_number
from .._base.dates import as_julian_date
from ..twobody.orbit import Orbit
from .space import columns_of, draw_paths, frame_view, mark_origin, space_axes
from .style import colours, write_beside

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..solar_system.ephemeris import Ephemeris

_PLANETS = ("Mercury", "Venus", "Earth", "Mars", "Jupiter", "Saturn", "Uranus", "Neptune")
_GREY = "0.35"


def orbits(
    orbit: Orbit,
    *,
    labels: str | Iterable[object] | None = None,
    plane: str = "xy",
    extent: float | None = None,
    unit: str | None = None,
    color: str | None = None,
    samples: int = 201,
    ax: Axes | None = None,
    ephemeris: Ephemeris | None = None,
    date: Any = None,
    frame: str = "ecliptic",
) -> Axes:
    """The conic of an `Orbit`, or of each in an array, with a dot where the body is.

    `labels` has one plain text for each orbit, or None to skip it. `plane` is "xy", "xz" or "yz".
    `extent` is the half-width of the view in the orbit's lengths, which `unit` names on the axes.
    Without it every body is in view, and open or outsized orbits are cut short. Invalid orbits
    are left out.

    With an `ephemeris`, the planets in view are drawn underneath, as they stand on `date`. The
    orbits must then be about the Sun, in au and days, in the `frame` "ecliptic" or "icrf".

    >>> pair = ap.Orbit.from_elements(1, q=[1, 0.6], e=[0.02, 1.2], true_anomaly=1)
    >>> ax = ap.plot.orbits(pair, labels=["planet", "comet"], unit="au")
    """
    if not isinstance(orbit, Orbit):
        wanted = "an Orbit, such as catalog.orbit_at(date)"
        raise TypeError(f"orbit must be {wanted}; got {reprlib.repr(orbit)}")
    columns = columns_of(plane)
    samples = whole_number("samples", samples, least=3)
    texts = texts_of(labels, math.prod(orbit.shape))
    bodies = orbit.state.reshape(-1, 6)[:, :3]
    valid = np.isfinite(bodies.sum(axis=1))
    if not valid.any():
        raise ValueError(f"orbit must hold at least one valid orbit; got {orbit!r}")
    if extent is None:
        sizes = np.ravel(np.where(np.isinf(orbit.apoapsis), 5 * orbit.q, orbit.apoapsis))[valid]
        usual = np.quantile(sizes, 0.5, method="lower")
        reach = max(1.3 * np.linalg.norm(bodies[valid], axis=1).max(), min(sizes.max(), 10 * usual))
    else:
        extent = positive("extent", extent)
        reach = 5 * extent  # a steep orbit is still in view far from the centre
    paths = _arcs(orbit, reach, samples)[valid][..., columns]
    planets = (
        None if ephemeris is None and date is None else _planets(orbit, ephemeris, date, frame)
    )

    ax = space_axes(ax, plane, unit or (None if planets is None else "au"))
    if planets is not None:
        view = extent or max(np.nanmax(np.abs(paths)), 1.0)
        _draw_planets(ax, planets, columns, view, samples)
    shades = color or colours(len(paths))
    draw_paths(ax, paths, colors=shades)
    x, y = bodies[:, columns].T
    if len(paths) <= 100:
        ax.scatter(x[valid], y[valid], s=25, color=shades, zorder=3)
    else:
        ax.scatter(x[valid], y[valid], s=3, color="black", linewidths=0, zorder=3)
    mark_origin(ax)
    for row, text in enumerate(texts):
        if text and valid[row]:
            write_beside(ax, text, x[row], y[row], left=x[row] > 0 and len(text) > 12)
    if extent is not None:
        frame_view(ax, -extent, extent, -extent, extent)
    return ax


def scattering(
    b: ArrayLike,
    v_inf: float,
    gm: float,
    *,
    extent: float | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A beam that comes from the left at the speed `v_inf`, past a point mass at the origin.

    Each impact parameter in `b` starts at y = b, of either sign, and its colour is its deflection.
    `gm` < 0 repels. `extent` is the half-width of the view, in the lengths that `unit` names.

    >>> ax = ap.plot.scattering(np.linspace(-4, 4, 16), v_inf=1, gm=-1)
    """
    offsets = floats("b", b).ravel()
    if not offsets.size or not np.isfinite(offsets).all():
        raise ValueError(f"b must be one or more finite numbers; got {reprlib.repr(b)}")
    v_inf = positive("v_inf", v_inf)
    gm = number("gm", gm, "finite and not zero", lambda value: value != 0)
    if extent is None:
        extent = 2.5 * max(np.abs(offsets).max(), 2 * abs(gm) / v_inf**2)
    extent = positive("extent", extent)
    # The asymptotes meet the axis of the hyperbola at an angle that b and gm / v**2 fix.
    length = gm / v_inf**2
    focus = np.hypot(offsets, length)[:, None]
    farthest = np.arccosh(np.maximum((2 * extent + length) / focus, 1))
    anomaly = farthest * np.linspace(-1, 1, 301)
    along = focus - length * np.cosh(anomaly)
    across = offsets[:, None] * np.sinh(anomaly)
    points = (along - 1j * across) * (length + 1j * offsets[:, None]) / focus

    ax = space_axes(ax, "xy", unit)
    from matplotlib import colors

    lines = draw_paths(
        ax,
        np.stack([points.real, points.imag], axis=-1),
        array=np.degrees(2 * np.arctan2(abs(length), np.abs(offsets))),
        cmap="viridis",
        norm=colors.Normalize(0, 180),
        alpha=1,
    )
    mark_origin(ax)
    frame_view(ax, -extent, extent, -extent, extent)
    ax.figure.colorbar(lines, ax=ax, label="deflection (degrees)", ticks=range(0, 181, 30))
    ax.set_title(f"{'attracted' if gm > 0 else 'repelled'}, from the left", fontsize="medium")
    return ax


def _planets(orbit: Orbit, ephemeris: Any, date: Any, frame: str) -> Orbit:
    if not hasattr(ephemeris, "state") or date is None or as_julian_date(date).ndim:
        raise TypeError(
            "the planets need an ephemeris, such as ap.Ephemeris('builtin'), and one date; "
            f"got {ephemeris!r} and {reprlib.repr(date)}"
        )
    gm = ephemeris.gm("sun")
    if (np.abs(orbit.gm / gm - 1) > 0.01).any():
        raise ValueError(
            "under the planets, orbit must be about the Sun, in au and days, with a gm near "
            f"{gm:.4g}; got {np.nanmax(orbit.gm):.4g}"
        )
    return Orbit.from_state(ephemeris.state(_PLANETS, date, frame=frame), gm)


def _draw_planets(ax: Axes, planets: Orbit, columns: list[int], view: float, samples: int) -> None:
    """Those whose orbits fit in the view. One that is lost in the middle is not named."""
    shown = np.flatnonzero(planets.a < 1.3 * view)
    if not len(shown):
        return
    paths = _arcs(planets[shown], math.inf, samples)[..., columns]
    draw_paths(ax, paths, colors=_GREY, linewidth=0.8, zorder=2.5)
    places = planets.state[shown][:, columns]
    ax.scatter(places[:, 0], places[:, 1], s=22, color="white", edgecolors=_GREY, zorder=4)
    for planet, (x, y) in zip(shown, places, strict=True):
        if planets.a[planet] > view / 6 and max(abs(x), abs(y)) < 1.3 * view:
            write_beside(ax, _PLANETS[planet], x, y, left=x < 0)


def texts_of(labels: str | Iterable[object] | None, count: int) -> list[str]:
    if labels is None:
        return []
    if not isinstance(labels, Iterable):
        raise TypeError(f"labels must be a text for each orbit; got {reprlib.repr(labels)}")
    given = np.array(labels if isinstance(labels, str) else list(labels), dtype=object).ravel()
    if given.size != count:
        raise ValueError(f"labels must have one text for each of {count} orbits; got {given.size}")
    return ["" if label is None else str(label) for label in given]


def _arcs(orbit: Orbit, reach: float, samples: int) -> Floats:
    """Positions (n, samples, 3) within `reach`, at even steps of the universal anomaly."""
    h = np.linalg.norm(orbit.angular_momentum, axis=-1)
    fields = orbit.gm, orbit.q, orbit.e, orbit.energy, h, orbit.inc, orbit.raan, orbit.argp
    gm, q, e, energy, h, inc, raan, argp = (np.reshape(field, (-1, 1)) for field in fields)
    with np.errstate(all="ignore"):
        # An imaginary rate turns the ellipse into a hyperbola, and a tiny one into a parabola.
        rate = np.sqrt(np.where(energy == 0, 1e-40 * gm / reach, -2 * energy) + 0j)
        sine = rate * np.sqrt(np.maximum(reach - q, 0) / (2 * np.abs(gm) * np.maximum(e, 1e-30)))
        half = np.arcsin(np.where(sine.real > 1, 1, sine)) * np.linspace(-1, 1, samples)
        along = q - 2 * gm * (np.sin(half) / rate).real ** 2
        across = h * (np.sin(2 * half) / rate).real
        from_node = (along + 1j * across) * np.exp(1j * argp)
        flat = (from_node.real + 1j * from_node.imag * np.cos(inc)) * np.exp(1j * raan)
        return np.stack([flat.real, flat.imag, from_node.imag * np.sin(inc)], axis=-1)
