"""Getting from one orbit to another: transfers, flybys and launch windows."""

from __future__ import annotations

import reprlib
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import floats, number
from .._base.wrappers import bare
from ..twobody.flyby import Flyby
from ..twobody.transfers import Transfer
from .space import columns_of, mark_origin, space_axes
from .style import (
    BLUE,
    GREEN,
    ORANGE,
    RED,
    axes_or_new,
    legend_below,
    name_axes,
    plain,
    write_beside,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def transfer(
    transfer_or_flyby: Transfer | Flyby,
    *,
    plane: str = "xy",
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One `Transfer` with its two circles and its burns, or one `Flyby` as its body sees it.

    All is in the units that made it, and `unit` names the lengths on the axes. A flyby may also be
    seen in the `plane` "xz" or "yz".

    >>> ax = ap.plot.transfer(ap.hohmann(6678, 42164, ap.constants.GM_EARTH), unit="km")
    """
    given = transfer_or_flyby
    if not isinstance(given, Transfer | Flyby):
        raise TypeError(
            f"transfer_or_flyby must be a Transfer or a Flyby; got {reprlib.repr(given)}"
        )
    if given.shape:
        raise ValueError(f"transfer_or_flyby must be a single one; got shape {given.shape}")
    columns = columns_of(plane)
    if isinstance(given, Transfer) and plane != "xy":
        raise ValueError(f"plane must be 'xy' for a Transfer, which lies in it; got {plane!r}")
    if not np.isfinite(given.time if isinstance(given, Transfer) else given.turn_angle):
        raise ValueError(f"transfer_or_flyby must be valid; got {given!r}")
    if isinstance(given, Flyby) and given.periapsis == 0:
        raise ValueError("transfer_or_flyby must have a periapsis above 0 to be drawn; got 0")
    path = given.trajectory(801)[:, columns]

    ax = space_axes(ax, plane, unit)
    mark_origin(ax)
    ax.plot(*path.T, color=BLUE, zorder=3, label=type(given).__name__.lower())
    for step in (200, 600):
        head = {"arrowstyle": "-|>", "color": BLUE, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", tuple(path[step + 1]), tuple(path[step]), size=16, arrowprops=head)
    if isinstance(given, Transfer):
        circle = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
        for end, name, colour, dashes in ((0, "first", GREEN, "--"), (-1, "last", ORANGE, "-.")):
            ring = given.radii[end] * circle
            ax.plot(ring.real, ring.imag, dashes, color=colour, label=f"{name} orbit")
        for count, (radius, burn) in enumerate(zip(given.radii, given.burns, strict=True)):
            x = radius * (-1) ** count
            ax.plot(x, 0, "o", color=RED, zorder=4, label=f"burn {count + 1}: {burn:+.4g}")
            write_beside(ax, str(count + 1), x, 0)
        title = f"total Δv {given.dv:.4g}, time {given.time:.5g}"
    else:
        ax.plot(*path[400], "o", color=RED, zorder=4, label=f"periapsis, {given.periapsis:.5g}")
        title = f"turned by {abs(np.degrees(given.turn_angle)):.1f}°, v∞ = {given.v_inf:.4g}"
    ax.set_title(title, fontsize="medium")
    legend_below(ax, 3)
    return ax


def porkchop(
    departure: ArrayLike,
    time_of_flight: ArrayLike,
    cost: ArrayLike,
    *,
    ceiling: float | None = None,
    label: str = "cost",
    time_unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Contours of `cost` (n, m) over `departure` (n,) and `time_of_flight` (m,), with its least.

    Both axes must rise, and `departure` may be NumPy dates. NaN is left blank, and so are costs
    over `ceiling`, which is the median by default. `label` names the cost on the colour bar, and
    `time_unit` the times on the axes.

    >>> day, flight = np.linspace(0, 90, 30), np.linspace(100, 300, 40)
    >>> cost = 3 + np.hypot(day[:, None] - 40, flight - 200) / 20
    >>> ax = ap.plot.porkchop(day, flight, cost, label="km/s", time_unit="days")
    """
    dates = bare("departure", departure)
    is_dated = dates.dtype.kind == "M"
    x = _rising("departure", dates if is_dated else floats("departure", dates))
    y = _rising("time_of_flight", floats("time_of_flight", time_of_flight))
    z = floats("cost", cost)
    if z.shape != (len(x), len(y)):
        raise ValueError(
            f"cost must have shape {len(x), len(y)}, departure by time_of_flight; got {z.shape}"
        )
    z = np.where(np.isfinite(z), z, np.nan)
    if np.isnan(z).all():
        raise ValueError("cost must hold at least one finite value; got none")
    row, column = np.unravel_index(np.nanargmin(z), z.shape)
    least = z[row, column]
    if ceiling is None:
        top = np.nanmedian(z) if np.nanmedian(z) > least else least + (abs(least) or 1)
    else:
        top = number("ceiling", ceiling, f"above the least cost, {least:g}", lambda c: c > least)

    ax = axes_or_new(ax)
    from matplotlib import dates as calendar
    from matplotlib import ticker

    levels = np.asarray(ticker.MaxNLocator(12, steps=[1, 2, 5]).tick_values(least, top))
    levels = np.append(levels[levels < top - 1e-9 * (top - least)], levels[-1])
    if ceiling is not None:
        levels[-1] = top
    filled = ax.contourf(x, y, z.T, levels=levels, cmap="viridis")
    ax.figure.colorbar(filled, ax=ax).set_label(plain(label or ""), parse_math=False, usetex=False)
    ax.plot(x[row], y[column], "*", color="white", mec="black", ms=13, clip_on=False)
    write_beside(ax, f"{least:.4g}", x[row], y[column])
    if is_dated:
        locator = ax.xaxis.get_major_locator()
        ax.xaxis.set_major_formatter(calendar.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    suffix = f" ({time_unit})" if time_unit else ""
    name_axes(ax, "departure" + ("" if is_dated else suffix), "time of flight" + suffix)
    return ax


def _rising(name: str, values: NDArray[Any]) -> NDArray[Any]:
    """A row or a column, as broadcasting leaves it, is flattened."""
    flat = values.ravel()
    if flat.size < 2 or flat.size != max(values.shape):
        raise ValueError(f"{name} must be one axis of 2 or more values; got shape {values.shape}")
    if not (np.isfinite(flat).all() and (flat[1:] > flat[:-1]).all()):
        raise ValueError(f"{name} must be finite and rising; got {reprlib.repr(flat.tolist())}")
    return flat
