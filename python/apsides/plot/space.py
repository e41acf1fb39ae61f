"""What the pictures of space share: a projection, paths in it, and a model's landmarks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import Floats, one_of
from ..integrator.model import Model, Perturbed
from ..rotating.circular import CR3BP
from ..rotating.er3bp import ER3BP
from ..rotating.frame import RotatingFrame
from .style import axes_or_new, name_axes, write_beside

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection


def columns_of(plane: str) -> list[int]:
    return ["xyz".index(letter) for letter in one_of("plane", plane, ("xy", "xz", "yz"))]


def space_axes(ax: Axes | None, plane: str, unit: str | None) -> Axes:
    """Named axes of equal scale. Limits that are left free grow to fill the box."""
    ax = axes_or_new(ax)
    suffix = f" ({unit})" if unit else ""
    name_axes(ax, plane[0] + suffix, plane[1] + suffix)
    is_shared = any(ax in group for group in (ax.get_shared_x_axes(), ax.get_shared_y_axes()))
    ax.set_aspect("equal", adjustable="box" if is_shared else "datalim")
    return ax


def frame_view(ax: Axes, left: float, right: float, bottom: float, top: float) -> None:
    ax.set_adjustable("box")
    ax.set(xlim=(left, right), ylim=(bottom, top))


def draw_paths(ax: Axes, paths: Floats, **style: Any) -> LineCollection:
    """Paths (n, samples, 2) as one artist, fainter as they crowd. NaN leaves a gap."""
    from matplotlib.collections import LineCollection

    count = max(len(paths), 1)
    weight = {"linewidth": 1.3 if count <= 20 else 0.6, "alpha": np.clip(6 / count**0.5, 0.05, 1)}
    lines = LineCollection(list(paths), **{**weight, **style})
    ax.add_collection(lines, autolim=False)
    ax.update_datalim(paths.reshape(-1, 2))
    ax.autoscale_view()
    return lines


def mark_origin(ax: Axes) -> None:
    ax.plot(0, 0, "+", color="black", markersize=9, zorder=4)


def unperturbed(model: Model | None) -> Model | None:
    while isinstance(model, Perturbed):
        model = model.unperturbed
    return model


def unit_of(model: Model | None) -> str | None:
    return "separations" if isinstance(unperturbed(model), CR3BP | ER3BP) else None


def mark_landmarks(ax: Axes, model: Model | None, columns: list[int]) -> None:
    """The bodies and Lagrange points of a rotating frame. They do not widen the view."""
    from matplotlib.lines import Line2D

    model = unperturbed(model)
    if isinstance(model, ER3BP):
        model = CR3BP(model.mu)
    if not isinstance(model, RotatingFrame):
        return
    heaviest = max(gm for _, gm in model._bodies)
    for place, gm in model._bodies:
        x, y = np.array([place, 0, 0])[columns]
        size = 9 if gm == heaviest else 6
        ax.add_artist(Line2D([x], [y], marker="o", ms=size, color="black", mec="white", zorder=5))
    names: dict[tuple[float, float], list[str]] = {}
    for number, (x, y) in enumerate(model.lagrange_points()[:, columns], 1):
        names.setdefault((x, y), []).append(f"L{number}")  # seen edge on, some coincide
    smaller = min(model._bodies, key=lambda body: body[1])[0]  # L1 and L2 are named away from it
    for (x, y), together in names.items():
        ax.add_artist(Line2D([x], [y], marker="X", ms=7, color="black", mec="white", zorder=4))
        write_beside(ax, ", ".join(together), x, y, left=columns[0] == 0 and x < smaller)
