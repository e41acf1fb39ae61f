"""`apsides sky`."""

from __future__ import annotations

import argparse
import math
from typing import Any

import numpy as np

from .. import plot
from .._base.arguments import Floats, positive
from .._base.dates import as_julian_date
from .._base.memory import require_memory
from .._base.text import printable
from ..constants import AU
from .options import (
    add_ephemeris_argument,
    add_file_arguments,
    add_plot_argument,
    catalog_for,
    ephemeris_for,
    picture_for,
)
from .output import add_output_arguments, check_table_path, write_table

SUMMARY = "say where the bodies of a file stand in the sky"
DESCRIPTION = """\
Give each body's astrometric right ascension and declination (ICRF, degrees),
its motion, distances, phase, elongation, altitude and magnitude. The orbits are
flown under the pull of the planets. Dates are in UTC, unless they end in
another scale.

examples:
  apsides sky MPCORB.DAT --at now --observer X05 --brighter 12 --above 30
  apsides sky CometEls.txt --name Encke --at 2027-01-01 --until 2027-04-01 --plot encke.png
  apsides sky CometEls.txt --at 2027-01-01T22:00 --observer=-3.19,55.92,146"""

_MOST_DRAWN = 2000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, picks=True)
    add = parser.add_argument
    add("--at", required=True, metavar="DATE", help="ISO date, Julian date or now")
    add("--until", metavar="DATE", help="go on to this date")
    add("--step", type=float, default=1.0, metavar="DAYS", help="with --until (default: 1)")
    add(
        "--observer",
        default="500",
        metavar="CODE",
        help="an MPC code, a body, or EAST,NORTH,HEIGHT in degrees and metres "
        "(default: 500, the Earth's centre)",
    )
    add("--brighter", type=float, metavar="MAG", help="keep the places brighter than this")
    add("--above", type=float, metavar="DEG", help="keep the places above this altitude")
    add_ephemeris_argument(parser, "de440")
    add_plot_argument(parser, f"the first {_MOST_DRAWN} bodies")
    add_output_arguments(parser, "the table")


def run(options: argparse.Namespace) -> None:
    check_table_path(options.output, source=options.file)
    picture, ephemeris = picture_for(options), ephemeris_for(options)
    dates, observer = _dates(options), _observer(options.observer)
    # A wrong observer shows before a long file is read.
    sun = ephemeris.sky("sun" if options.observer != "sun" else "earth", dates[0], observer)
    if options.above is not None and np.isnan(sun.altitude) and not np.isnan(sun.ra):
        raise ValueError("--above needs an --observer on the ground")
    sky = catalog_for(options)[:, None].sky(dates, observer, ephemeris=ephemeris)
    is_kept = np.ones(sky.shape, bool)
    if options.brighter is not None:
        if np.isnan(sky.magnitude).all() and not np.isnan(sky.ra).all():
            raise ValueError("--brighter needs magnitudes in the file: H, or M1 and K1")
        is_kept &= sky.magnitude < options.brighter
    if options.above is not None:
        is_kept &= sky.altitude > math.radians(options.above)
    write_table(sky[is_kept]._columns(), options)
    if picture is not None:
        if not is_kept.any():
            raise ValueError("no place is bright and high enough, so there is nothing to draw")
        plot.sky(sky[np.flatnonzero(is_kept.any(axis=1))[:_MOST_DRAWN]], ax=picture.axes)
        title = (
            f"{options.at}{f' to {options.until}' * bool(options.until)}, from {options.observer}"
        )
        picture.axes.set_title(printable(title), fontsize="medium", parse_math=False, usetex=False)
        picture.save()


def _dates(options: argparse.Namespace) -> Floats:
    """In UTC."""
    first = float(as_julian_date(options.at, scale="utc"))
    days = float(as_julian_date(options.until, scale="utc")) - first if options.until else 0.0
    if days < 0:
        raise ValueError(f"--until must not be before --at; got {options.until!r}")
    steps = days / positive("--step", options.step) + 1e-6
    require_memory("the dates", 400 * steps)
    return first + float(options.step) * np.arange(math.floor(steps) + 1.0)


def _observer(text: str) -> Any:
    if "," not in text:
        return text
    try:
        east, north, height = map(float, text.split(","))
    except ValueError:
        east = north = height = math.nan
    if not (abs(east) <= 360 and abs(north) <= 90 and abs(height) < 1e5):
        raise ValueError(
            f"--observer must be EAST,NORTH,HEIGHT in degrees and metres; got {text!r}"
        )
    return math.radians(east), math.radians(north), height / (1000 * AU)
