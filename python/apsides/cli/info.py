"""`apsides info`."""

from __future__ import annotations

import argparse

import numpy as np

from .._base.arguments import Floats
from .._base.text import printable
from ..io.units import KM3_PER_S2
from .options import add_file_arguments, catalog_for

SUMMARY = "show how a file of orbits is read"
DESCRIPTION = """\
Show a file's format, centre, frame, time scale and gm, the heading and unit
from which each quantity is taken, the other columns, and the first orbit.
The options settle what the file leaves open, as they do for `apsides propagate`.

examples:
  apsides info MPCORB.DAT
  apsides info moons.csv --center jupiter --columns a=sma:km,mean_anomaly=M"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)


def run(options: argparse.Namespace) -> None:
    catalog = catalog_for(options)
    is_bad = np.isnan(catalog.orbit.state[:, 0])
    first = catalog[int(is_bad.argmin())]
    orbit = first.orbit
    degrees = np.degrees([orbit.inc, orbit.raan, orbit.argp, orbit.true_anomaly])
    angles = "inc = {:.9g}, raan = {:.9g}, argp = {:.9g}, true anomaly = {:.9g}".format(*degrees)
    facts = [
        ("format", catalog.format),
        ("rows", f"{len(catalog):,}" + f", of which {is_bad.sum():,} are NaN" * int(is_bad.any())),
        ("center", catalog.center),
        ("frame", catalog.frame),
        ("time scale", catalog.time_scale),
        ("gm", _span(catalog.orbit.gm / KM3_PER_S2, "{} km^3/s^2")),
        ("epoch", _span(catalog.epoch, "JD {}")),
        ("columns", ""),
        *((f"  {name}", f"{head!r}  {unit}") for name, (head, unit) in catalog.columns.items()),
        ("extra", ", ".join(catalog.extra) or "none"),
        ("first orbit", str(first.names)),
    ]
    if np.isnan(orbit.q):
        facts.append(("", f"state = {orbit.state.tolist()} in au and au/day"))
    else:
        facts.append(("", f"a = {orbit.a:.9g} au, q = {orbit.q:.9g} au, e = {orbit.e:.9g}"))
        facts.append(("", f"{angles} degrees"))
    if catalog._obstacle:
        facts.append(("cannot move", catalog._obstacle))
    width = max(len(label) for label, _ in facts)
    for label, text in facts:
        print(printable(f"{label:<{width}}  {text}".rstrip()))


def _span(values: Floats, form: str) -> str:
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if np.isnan(low):
        return "unknown"
    return form.format(f"{low:.13g}" if low == high else f"{low:.13g} to {high:.13g}")
