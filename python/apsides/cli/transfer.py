"""`apsides transfer`."""

from __future__ import annotations

import argparse

from .. import constants, plot
from .._base.arguments import number, positive
from ..twobody.transfers import bielliptic, hohmann
from .options import add_plot_argument, picture_for
from .output import add_output_arguments, check_table_path, write_table

SUMMARY = "cost a transfer between circular orbits"
DESCRIPTION = """\
Give the burns (km/s; negative is braking) and the time (s) of a Hohmann transfer
between two radii in km from the body's centre, or with --via a bi-elliptic one.

examples:
  apsides transfer 6678 42164
  apsides transfer 1 1.524 --au --plot mars.png"""

_BODIES = [name[len("RADIUS_") :].lower() for name in constants.__all__ if "RADIUS_" in name]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("r1", type=float, metavar="R1")
    parser.add_argument("r2", type=float, metavar="R2")
    parser.add_argument("--via", type=float, metavar="R", help="the apoapsis in between")
    parser.add_argument("--au", action="store_true", help="the radii are in au")
    centre = parser.add_mutually_exclusive_group()
    centre.add_argument(
        "--body",
        type=str.lower,
        choices=_BODIES,
        metavar="NAME",
        help=f"{', '.join(_BODIES)} (default: earth, or with --au sun)",
    )
    centre.add_argument("--gm", type=float, help="of any other body, in km^3/s^2")
    add_plot_argument(parser, "the transfer")
    add_output_arguments(parser, "the table")


def run(options: argparse.Namespace) -> None:
    check_table_path(options.output)
    picture, body = picture_for(options), options.body or ("sun" if options.au else "earth")
    unit, km = ("au", constants.AU) if options.au else ("km", 1.0)
    r1, r2 = positive("R1", options.r1), positive("R2", options.r2)
    if options.gm is None:
        gm = getattr(constants, f"GM_{body.upper()}")
        if min(r1, r2) * km < getattr(constants, f"RADIUS_{body.upper()}"):
            raise ValueError(
                f"{min(r1, r2):g} {unit} is inside the {body}; give radii, not altitudes"
            )
    else:
        gm, body = positive("--gm", options.gm), "transfer"
    # With radii in `unit` and speeds in km/s, the unit of time is `km` seconds.
    if options.via is None:
        transfer = hohmann(r1, r2, gm / km)
    else:
        far = number("--via", options.via, "at least R1 and R2", lambda r: r >= max(r1, r2))
        transfer = bielliptic(r1, r2, far, gm / km)
    burns = {f"burn{n}_km_s": burn for n, burn in enumerate(transfer.burns, 1)}
    seconds = transfer.time * km
    write_table({**burns, "dv_km_s": transfer.dv, "time_s": seconds}, options)
    if picture is not None:
        time = f"{seconds / constants.DAY:.4g} days" if seconds > 2e5 else f"{seconds / 3600:.3g} h"
        title = f"{body.capitalize()}: burns of {transfer.dv:.4g} km/s in all, over {time}"
        plot.transfer(transfer, unit=unit, ax=picture.axes).set_title(title, fontsize="medium")
        picture.save()
