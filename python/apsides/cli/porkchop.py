"""`apsides porkchop`."""

from __future__ import annotations

import argparse
import math

import numpy as np

from .. import plot
from .._base.arguments import Floats
from .._base.calendar import as_datetime
from .._base.dates import as_julian_date
from .._base.text import printable
from ..constants import AU, DAY
from ..solar_system.ephemeris import Ephemeris
from ..twobody.lambert import lambert
from ..twobody.orbit import Orbit
from ..twobody.transfers import hohmann
from .options import add_ephemeris_argument, add_plot_argument, ephemeris_for, picture_for
from .output import add_output_arguments, check_table_path, write_table

SUMMARY = "find when to leave one planet for another"
DESCRIPTION = """\
Solve Lambert's problem about the Sun on a grid of departures and times of flight,
for prograde transfers of less than one turn, and give the one with the least
launch energy (C3, in km^2/s^2). Dates are in TDB.

examples:
  apsides porkchop earth mars --plot mars.png
  apsides porkchop earth venus --from 2028-01-01 --to 2028-07-01 --flight 80 220 --all"""

_MOST_STEPS = 800  # along each side of the grid
_LONGEST_WAIT = 3652.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("origin", metavar="FROM")
    add("target", metavar="TO")
    add("--from", dest="start", default="today", metavar="DATE", help="first departure (today)")
    add("--to", dest="stop", metavar="DATE", help="last departure (one synodic period later)")
    add(
        "--flight",
        type=float,
        nargs=2,
        metavar=("LEAST", "MOST"),
        help="days of flight (0.4 to 1.8 times Hohmann's)",
    )
    add("--all", action="store_true", help="give the whole grid")
    add_ephemeris_argument(parser, "builtin")
    add_plot_argument(parser, "the contours of C3")
    add_output_arguments(parser, "the table")


def run(options: argparse.Namespace) -> None:
    check_table_path(options.output)
    picture, ephemeris = picture_for(options), ephemeris_for(options)
    dates, days = _grid(ephemeris, options)
    leaves, arrives = dates[:, None], dates[:, None] + days
    start, end = ephemeris.state(options.origin, leaves), ephemeris.state(options.target, arrives)
    first, last = lambert(start[..., :3], end[..., :3], days, ephemeris.gm("sun"))
    launch, arrival = (
        np.linalg.norm(v - body[..., 3:], axis=-1) * (AU / DAY)
        for v, body in ((first, start), (last, end))
    )
    columns = {
        "departure_tdb": np.datetime_as_string(as_datetime(leaves)),
        "arrival_tdb": np.datetime_as_string(as_datetime(arrives)),
        "flight_days": days,
        "c3_km2_s2": launch**2,
        "arrival_v_inf_km_s": arrival,
    }
    rows = slice(None) if options.all else [np.nanargmin(launch)]
    write_table(
        {k: np.broadcast_to(v, launch.shape).ravel()[rows] for k, v in columns.items()}, options
    )
    if picture is not None:
        ceiling = 5 * math.ceil(min(np.nanmedian(launch**2), 3 * np.nanmin(launch**2) + 10) / 5)
        names = {"label": "launch C3 (km²/s²)", "time_unit": "days"}
        plot.porkchop(
            as_datetime(dates), days, launch**2, ceiling=ceiling, ax=picture.axes, **names
        )
        title = printable(f"{options.origin.title()} to {options.target.title()}")
        picture.axes.set_title(title, fontsize="medium", parse_math=False, usetex=False)
        picture.save()


def _grid(ephemeris: Ephemeris, options: argparse.Namespace) -> tuple[Floats, Floats]:
    """The departures, and the days of flight."""
    start, gm = float(as_julian_date(options.start)), ephemeris.gm("sun")
    _require_span(ephemeris, start)
    states = ephemeris.state([options.origin, options.target], start)
    if min(np.linalg.norm(r) for r in (*states[:, :3], states[0, :3] - states[1, :3])) < 0.02:
        raise ValueError(
            "FROM and TO must be two bodies on separate orbits about the Sun; "
            f"got {options.origin!r} and {options.target!r}"
        )
    orbits = Orbit.from_state(states, gm)
    if options.stop is None:
        stop = start + math.ceil(min(1 / abs(np.subtract(*1 / orbits.period)), _LONGEST_WAIT))
    elif not (stop := float(as_julian_date(options.stop))) > start:
        raise ValueError(f"--to must be after --from; got {options.stop!r}")
    usual = hohmann(orbits.a[0], orbits.a[1], gm).time
    least, most = options.flight or np.ceil(usual * np.array([0.4, 1.8]))
    if not 0 < least < most:
        raise ValueError(f"--flight must be two rising, positive numbers; got {least:g} {most:g}")
    _require_span(ephemeris, stop + most)
    return _steps(start, stop), _steps(least, most)


def _require_span(ephemeris: Ephemeris, date: float) -> None:
    if not ephemeris.span[0] <= date <= ephemeris.span[1]:
        first, last = as_datetime(ephemeris.span).astype("M8[D]")
        raise ValueError(f"the dates must lie in the ephemeris's span, {first} to {last}")


def _steps(first: float, last: float) -> Floats:
    """Of a power of two of days."""
    step = 2.0 ** math.ceil(math.log2((last - first) / _MOST_STEPS))
    return first + step * np.arange((last - first) // step + 1)
