"""The tidal field across a body."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import finite_vector, floats, positive
from ..tides.fields import tidal_acceleration
from .space import columns_of, frame_view, space_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def tidal_field(
    r: ArrayLike,
    gm: float,
    radius: float,
    *,
    plane: str = "xy",
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Arrows of `tidal_acceleration` in and on a body of this `radius`, cut through its centre.

    The body is at `r` (x, y, z) from a mass `gm` at the origin; one number is a distance along +x.
    The axes are offsets from the body's centre, in any lengths, which `unit` names. Arrows and
    their colours show the part of the field that lies in `plane`: "xy", "xz" or "yz".

    >>> ax = ap.plot.tidal_field(384_400, ap.constants.GM_MOON, 6371, unit="km")
    """
    columns = columns_of(plane)
    centre = np.array(finite_vector("r", r) if floats("r", r).ndim else (positive("r", r), 0, 0))
    gm, radius = positive("gm", gm), positive("radius", radius)
    distance = np.linalg.norm(centre)
    if radius >= distance:
        raise ValueError(f"radius must be less than the distance r, {distance:g}; got {radius!r}")
    rings = [k / 3 * np.exp(2j * np.pi * np.arange(8 * k) / (8 * k)) for k in (1, 2, 3)]
    spots = radius * np.concatenate(rings)
    offsets = np.zeros((len(spots), 3))
    offsets[:, columns] = np.column_stack([spots.real, spots.imag])
    u, v = tidal_acceleration(offsets, centre, gm)[:, columns].T
    size = np.hypot(u, v)

    ax = space_axes(ax, plane, unit)
    from matplotlib import patches

    ax.add_patch(patches.Circle((0, 0), radius, facecolor="0.93", edgecolor="0.5", zorder=0))
    scale = size.max() / (0.4 * radius)
    arrows = ax.quiver(
        spots.real, spots.imag, u, v, size, angles="xy", scale_units="xy", scale=scale
    )
    arrows.set(cmap="viridis", clim=(0, size.max()))
    ax.figure.colorbar(arrows, ax=ax, label="tidal acceleration")
    if (length := np.linalg.norm(centre[columns])) > 0:
        x, y = -centre[columns] / length * radius
        ax.annotate(
            "to the mass",
            (0.95 * x - 1.25 * y, 0.95 * y + 1.25 * x),
            xytext=(0.25 * x - 1.25 * y, 0.25 * y + 1.25 * x),
            arrowprops={"arrowstyle": "->"},
            ha="center",
            va="center",
            fontsize="small",
        )
    frame_view(ax, -1.6 * radius, 1.6 * radius, -1.6 * radius, 1.6 * radius)
    return ax
