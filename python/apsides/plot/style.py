"""What the plots share. Matplotlib is imported only when something is drawn."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from .._base.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette, whose colours stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, "#56B4E9")


def require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib")
    except ImportError as error:
        raise ImportError(
            "plots need Matplotlib, from the extra apsides[plot]: in a clone, pip install '.[plot]'"
        ) from error


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (7, 5.5)) -> Axes:
    if ax is not None:
        return ax
    require_matplotlib()
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def plain(text: object) -> str:
    """A user's text as any picture can hold it. It keeps its lines."""
    return "\n".join(map(printable, str(text).split("\n")))


def name_axes(ax: Axes, x: str, y: str) -> None:
    """The names may hold a user's text, so they are never markup."""
    ax.set_xlabel(plain(x), parse_math=False, usetex=False)
    ax.set_ylabel(plain(y), parse_math=False, usetex=False)


def write_beside(ax: Axes, text: str, x: float, y: float, *, left: bool = False) -> None:
    """Plain text beside a point, on white so that it reads on any ground."""
    ax.annotate(
        plain(text),
        (x, y),
        xytext=(-5 if left else 5, 5),
        ha="right" if left else "left",
        textcoords="offset points",
        fontsize="small",
        color="black",
        parse_math=False,
        usetex=False,
        in_layout=False,
        zorder=5,
        bbox={"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.75, "linewidth": 0},
    )


def legend_below(ax: Axes, columns: int = 2) -> None:
    """Under the axes, where it covers nothing."""
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        ncols=columns,
        frameon=False,
        fontsize="small",
    )


def colours(count: int) -> list[str]:
    """One for each of a few things. A crowd is all blue."""
    return list(PALETTE[:count]) if count <= len(PALETTE) else [BLUE] * count
