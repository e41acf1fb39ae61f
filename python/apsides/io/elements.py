"""From a file's columns of elements to orbits, with each bad row reported by its line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arguments import Floats
from ..twobody.orbit import Orbit
from .table import BadRows


def orbits_of(
    gm: Any,
    lines: Sequence[int] | Any,
    bad_rows: BadRows,
    *,
    e: Floats,
    inc: Floats,
    **others: Floats,
) -> Orbit:
    """`others` are the rest of the arguments of `Orbit.from_elements`. Angles are in radians."""
    problems = {
        "e is negative": e < 0,
        "the inclination is outside 0 to 180 degrees": (inc < 0) | (inc > np.pi),
    }
    if "a" in others:
        problems["a and e contradict each other"] = others["a"] * (1 - e) <= 0
    else:
        problems["the periapsis distance is not positive"] = others["q"] <= 0
    for cause, where in problems.items():
        for row in np.flatnonzero(where).tolist():
            bad_rows.add(int(lines[row]), cause)
    if bad_rows.lines():
        e = np.where(np.isin(lines, bad_rows.lines()), np.nan, e)
    bad_rows.report(len(e))
    usable = {
        name: np.where(np.isnan(e), np.nan, x) if bad_rows.lines() else x
        for name, x in {"inc": inc, **others}.items()
    }
    return Orbit.from_elements(gm, e=e, **usable)
