"""`apsides family`."""

from __future__ import annotations

import argparse
import sys

import numpy as np

from .. import plot
from .._base.arguments import COMPONENTS
from ..constants import DAY
from ..periodic.family import orbit_family
from .options import SYSTEM_HELP, add_plot_argument, picture_for, system, title_of
from .output import add_output_arguments, check_table_path, write_table

SUMMARY = "compute a family of periodic orbits"
DESCRIPTION = """\
Follow a family from its smallest member to its end, or find the members with
one period or Jacobi constant. The bodies are 1 apart and circle once in a time
2 pi; a named system also gets periods in days. `apsides integrate` reads the
table back.

examples:
  apsides family earth-moon halo --point 2 --branch south --plot halos.png
  apsides family earth-moon halo --point 2 --days 6.56"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("system", type=system, metavar="SYSTEM", help=SYSTEM_HELP)
    kinds = ("lyapunov", "halo", "vertical", "dro")
    parser.add_argument("kind", choices=kinds, metavar="KIND", help=", ".join(kinds))
    parser.add_argument("--point", metavar="N", help="1, 2 or 3 (default: 1; none for dro)")
    parser.add_argument("--branch", choices=("north", "south"), default="north", help="of a halo")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--period", type=float, help="only the members with this period")
    only.add_argument("--days", type=float, help="likewise, in days")
    only.add_argument("--jacobi", type=float, help="only the members with this Jacobi constant")
    add_plot_argument(parser, "the orbits")
    parser.add_argument("--plane", choices=("xy", "xz", "yz"), help="of the picture")
    add_output_arguments(parser, "the table")


def run(options: argparse.Namespace) -> None:
    check_table_path(options.output)
    model, picture, period = options.system, picture_for(options), options.period
    if options.days is not None:
        if not model.time_unit:
            raise ValueError("--days needs a named system; give --period")
        period = options.days * DAY / model.time_unit
    point = options.point or (None if options.kind == "dro" else "1")
    point = point and f"L{point.upper().removeprefix('L')}"
    orbits = family = orbit_family(model, options.kind, point=point, branch=options.branch)
    if period is not None or options.jacobi is not None:
        orbits = family.where(period=period, jacobi=options.jacobi)
        if not len(orbits):
            name, values = (
                ("period", family.period) if options.jacobi is None else ("jacobi", family.jacobi)
            )
            if options.days is not None:
                name, values = "days", values * model.time_unit / DAY
            span = f"{name} {values.min():g} to {values.max():g}"
            raise ValueError(f"no member has that value; the family spans {span}")
    elif sys.stderr.isatty():
        print(
            f"{len(family)} orbits; the family stops because {family.stop_reason}", file=sys.stderr
        )

    columns = dict(zip(COMPONENTS, orbits.state.T, strict=True))
    columns |= {"jacobi": orbits.jacobi, "period": orbits.period, "stability": orbits.stability}
    if model.time_unit:
        columns["period_days"] = orbits.period * model.time_unit / DAY
    write_table(columns | {"mu": np.full(len(orbits), model.mu)}, options)
    if picture is not None:
        plane = options.plane or ("yz" if options.kind in ("halo", "vertical") else "xy")
        plot.family(orbits, plane=plane, ax=picture.axes)
        picture.axes.set_title(f"{title_of(model)}: {f'{point} ' if point else ''}{options.kind}")
        picture.save()
