"""`apsides propagate`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np

from .. import plot
from ..arguments import COMPONENTS
from ..io.catalog import KM3_PER_S2
from ..io.dates import as_julian_date
from ..io.read import read_orbits
from .options import add_plot_argument, picture_for
from .output import add_output_arguments, check_writable, printable, write_table

SUMMARY = "move the orbits of a file to a date"
DESCRIPTION = """\
Move each orbit of MPCORB.DAT, CometEls.txt, a Horizons table, a Small-Body
Database export or your own table to a date, by two-body motion: the planets'
pull is left out. Gives positions in au and velocities in au/day, about the
file's own centre and in its frame. The date is in its time scale (TDB or TT).

example:
  apsides propagate CometEls.txt --to 2027-01-01 -o comets.csv --plot comets.png"""

_MOST_DRAWN, _MOST_LABELLED = 2000, 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--to", required=True, metavar="DATE", help="ISO date, or Julian date")
    parser.add_argument("--gm", type=float, help="of the centre in km^3/s^2 (default: the file's)")
    add_plot_argument(parser, f"the first {_MOST_DRAWN} orbits")
    add_output_arguments(parser, "the table")


def run(options: argparse.Namespace) -> None:
    check_writable(options.output, source=options.file)
    picture, date = picture_for(options), as_julian_date(options.to)
    catalog = read_orbits(options.file, gm=None if options.gm is None else options.gm * KM3_PER_S2)
    states = catalog.states_at(date)
    columns = {"name": catalog.names, "jd": np.broadcast_to(date, catalog.shape)}
    write_table(columns | dict(zip(COMPONENTS, states.T, strict=True)), options)
    if sys.stderr.isatty():
        summary = f"au and au/day about {catalog.center}; {catalog.frame}; {catalog.time_scale}"
        print(printable(summary), file=sys.stderr)
    if picture is not None:
        drawn = catalog[:_MOST_DRAWN]
        labels = drawn.names.tolist() if len(drawn) <= _MOST_LABELLED else None
        plot.orbits(drawn.orbit.propagate(date - drawn.epoch), labels=labels, ax=picture.axes)
        picture.axes.set(xlabel="x (au)", ylabel="y (au)", title=f"Julian date {date}")
        picture.save()
