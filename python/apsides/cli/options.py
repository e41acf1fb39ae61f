"""Arguments that several commands share."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ..rotating.circular import CR3BP
from ..rotating.systems import SYSTEMS
from .output import check_writable, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SYSTEM_HELP = f"a mass ratio in (0, 0.5], or one of {', '.join(SYSTEMS)}"


def system(text: str) -> CR3BP:
    try:
        mu = float(text)
    except ValueError:
        mu = None
    try:
        return CR3BP.named(text) if mu is None else CR3BP(mu)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be {SYSTEM_HELP}; got {text!r}") from None


def title_of(model: CR3BP) -> str:
    return model.name.title().replace("-", "\N{EN DASH}") if model.name else f"mu = {model.mu:g}"


def shows_progress() -> bool:
    return sys.stderr.isatty()


def add_plot_argument(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--plot", type=Path, metavar="FILE", help=f"draw {what} (.png, .svg, .pdf)")


def picture_for(options: argparse.Namespace) -> Picture | None:
    return None if options.plot is None else Picture(options.plot, size=(7.5, 6))


class Picture:
    """A figure to be saved. Making it first shows any fault of the path before the work is done."""

    def __init__(self, path: Path, size: tuple[float, float]) -> None:
        from ..plot.style import require_matplotlib

        require_matplotlib()
        from matplotlib.figure import Figure

        check_writable(path)
        self._path = path
        self.figure = Figure(figsize=size, dpi=150, layout="constrained")
        self.axes: Axes = self.figure.add_subplot()
        self._format = path.suffix[1:].lower() or "png"
        if self._format == "pgf":
            raise ValueError(f"{path}: .pgf would hand names to TeX; use .png, .svg or .pdf")
        if self._format not in self.figure.canvas.get_supported_filetypes():
            raise ValueError(f"{path}: a picture's name must end in .png, .svg or .pdf")

    def save(self) -> None:
        with replacing(self._path) as draft:
            self.figure.savefig(draft, format=self._format)
