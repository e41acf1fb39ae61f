"""What `integrate` gives: paths, and the hits of events."""

from __future__ import annotations

import reprlib
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import COMPONENTS, floats, one_of, whole_number
from .._base.bad_rows import warn
from ..integrator.model import Model
from ..integrator.solution import EventHits, Solution
from .space import columns_of, draw_paths, mark_landmarks, space_axes, unit_of
from .style import PALETTE, axes_or_new, colours, name_axes
from .time_axis import time_axis_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def trajectories(
    states_or_solution: Solution | ArrayLike,
    *,
    model: Model | None = None,
    plane: str = "xy",
    unit: str | None = None,
    color: str | None = None,
    ax: Axes | None = None,
    time_axis: int | None = None,
) -> Axes:
    """Paths through states (..., samples, 6) or positions (..., samples, 3), each ending in a dot.

    A `Solution` needs `samples` or `t_eval`. A rotating `model` adds the bodies and Lagrange points
    that are in view. `plane` is "xy", "xz" or "yz", and `unit` names the lengths on the axes.

    The bare states of an `NBody` have the shape (..., samples, N, 6). `time_axis`, -2 or -3, tells
    the two shapes apart, and so does `model`. Without either, time is the axis along which the
    positions follow the velocities, and a warning says if the states do not show one.

    >>> model = ap.CR3BP(0.01)
    >>> sol = ap.integrate(model, [0.5, 0, 0, 0, 0.9, 0], 20, samples=1000)
    >>> ax = ap.plot.trajectories(sol, model=model)
    """
    columns = columns_of(plane)
    if model is not None and not isinstance(model, Model):
        raise TypeError(f"model must be a Model or None; got {reprlib.repr(model)}")
    one_of("time_axis", time_axis, (None, -2, -3))
    if isinstance(states_or_solution, Solution):
        if states_or_solution.states is None:
            raise ValueError(
                "states_or_solution has no states to draw: give integrate samples= or t_eval="
            )
        states = states_or_solution.states
        has_bodies = states.ndim - len(states_or_solution.shape) == 3
    else:
        states = floats("states_or_solution", states_or_solution)
        has_bodies = model is not None and len(model.state_shape) == 2
        has_bodies = has_bodies if time_axis is None else time_axis == -3
    if states.ndim < 2 + has_bodies or states.shape[-1] not in (3, 6) or not states.size:
        wanted = "(..., samples, N, 6)" if has_bodies else "(..., samples, 6) or (..., samples, 3)"
        raise ValueError(f"states_or_solution must have shape {wanted}; got shape {states.shape}")
    if not np.isfinite(states[..., columns]).all(axis=-1).any():
        raise ValueError("states_or_solution must hold at least one finite position; got none")
    if model is None and time_axis is None and not isinstance(states_or_solution, Solution):
        if (time_axis := time_axis_of(states)) is None:
            warn(
                f"trajectories: states of shape {states.shape} do not show which axis is time, so "
                "it is taken as -2, as in an ensemble. Give model=, or time_axis=-2, or for the "
                "bodies of an NBody time_axis=-3"
            )
        has_bodies = time_axis == -3
    if has_bodies:
        states = states.swapaxes(-2, -3)
    paths = states[..., columns].reshape(-1, states.shape[-2], 2)
    passed = np.isfinite(paths[..., 0] + paths[..., 1])
    ends = paths[np.arange(len(paths)), -1 - passed[:, ::-1].argmax(axis=1)]

    ax = space_axes(ax, plane, unit or unit_of(model))
    each = states.shape[-3] if has_bodies else len(paths)
    shades = color or colours(each) * (len(paths) // each)
    draw_paths(ax, paths, colors=shades)
    ax.scatter(ends[:, 0], ends[:, 1], s=20 if len(paths) <= 20 else 3, color=shades, zorder=3)
    mark_landmarks(ax, model, columns)
    return ax


def poincare_section(
    hits: EventHits,
    *,
    x: str | int = "x",
    y: str | int = "vx",
    color: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A dot for each hit of an event, `sol.events[i]`, in colours that cycle by trajectory.

    `x` and `y` choose the components, in the model's units: "x", "y", "z", "vx", "vy" or "vz" of a
    state of six, or an index into any flattened state. The defaults suit the section y = 0.

    >>> section = ap.events.plane([0, 1, 0], direction=+1)
    >>> sol = ap.integrate(ap.CR3BP(0.01), [0.5, 0, 0, 0, 0.9, 0], 200, events=[section])
    >>> ax = ap.plot.poincare_section(sol.events[0])
    """
    if not isinstance(hits, EventHits):
        raise TypeError(f"hits must be one item of a Solution's events; got {reprlib.repr(hits)}")
    size = int(np.prod(hits.state.shape[1:]))
    columns = [_component("x", x, size), _component("y", y, size)]
    points = hits.state.reshape(-1, size)[:, columns]

    ax = axes_or_new(ax)
    turn = hits.index % len(PALETTE)
    dot = float(np.clip(150 / max(len(points), 1) ** 0.5, 1, 4))
    for number in np.unique(turn):
        shade = color or PALETTE[number]
        ax.plot(*points[turn == number].T, "o", ms=dot, mew=0, color=shade, rasterized=dot == 1)
    name_axes(ax, *(name if isinstance(name, str) else f"state[{name}]" for name in (x, y)))
    return ax


def _component(name: str, value: str | int, size: int) -> int:
    if isinstance(value, str) and size == 6:
        return COMPONENTS.index(one_of(name, value, COMPONENTS))
    if isinstance(value, str) or whole_number(name, value, least=0) >= size:
        raise ValueError(f"{name} must be an index from 0 to {size - 1}; got {value!r}")
    return int(value)
