"""From a file's columns to orbits, with each bad row reported by its line.

Whatever `Orbit` would refuse is refused here first, as its warning knows neither file nor line.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arguments import Floats
from ..twobody.orbit import Orbit
from .report import Lines, Report

# Far beyond any orbit in au and days, yet no product of such values leaves float64's range.
LARGEST = 1e30
TOO_LARGE = f"is beyond {LARGEST:g}"
_OUT_OF_RANGE = f"is outside {1 / LARGEST:g} to {LARGEST:g}"


def orbits_of(
    gm: Any,
    lines: Lines,
    report: Report,
    *,
    e: Floats,
    inc: Floats,
    **others: Floats,
) -> Orbit:
    """`others` are the rest of the arguments of `Orbit.from_elements`. Angles are in radians."""
    problems = {
        f"gm {_OUT_OF_RANGE}": _out_of_range(gm),
        "e is negative": e < 0,
        "the inclination is outside 0 to 180 degrees": (inc < 0) | (inc > np.pi),
    }
    with np.errstate(all="ignore"):
        if "a" in others:
            q = others["a"] * (1 - e)
            problems["a and e contradict each other"] = q <= 0
        else:
            q = others["q"]
            problems["the periapsis distance is not positive"] = q <= 0
        problems[f"the periapsis distance {_OUT_OF_RANGE}"] = _out_of_range(q)
        if "true_anomaly" in others:
            # The margin covers rounding, by which the kernel's own test may differ.
            past = (e >= 1) & (1 + e * np.cos(others["true_anomaly"]) <= 1e-15 * e)
            problems["the true anomaly is at or past the asymptote"] = past
    for name, values in {"e": e, **others}.items():
        problems[f"{name.replace('_', ' ')} {TOO_LARGE}"] = np.abs(values) > LARGEST
    report.refuse(lines, problems)
    elements = {"e": e, "inc": inc, **others}
    if (bad := report.among(lines)).any():
        elements = {name: np.where(bad, np.nan, values) for name, values in elements.items()}
        gm = np.where(bad, np.nan, gm) if np.ndim(gm) or _out_of_range(gm) else gm
    return Orbit.from_elements(gm, **elements)


def orbits_through(gm: Any, lines: Lines, report: Report, states: Floats) -> Orbit:
    """With a gm of NaN there are no elements, but the states are kept."""
    r, v = states[:, :3], states[:, 3:]
    distance, speed = (np.abs(vector).max(axis=-1, keepdims=True) for vector in (r, v))
    with np.errstate(all="ignore"):
        slant = np.abs(np.cross(r / distance, v / speed)).max(axis=-1)
    problems = {
        f"gm {_OUT_OF_RANGE}": _out_of_range(gm),
        f"the state {TOO_LARGE}": (np.abs(states) > LARGEST).any(axis=-1),
        "the position is at the centre": (distance[:, 0] < 1 / LARGEST) & ~np.isnan(gm),
        "the angular momentum underflows; write 0 for a tiny value": (slant > 0) & (slant < 1e-100),
    }
    report.refuse(lines, problems)
    states = np.where(report.among(lines)[:, None], np.nan, states)
    orbit = Orbit.from_state(states, np.where(_out_of_range(gm), np.nan, gm))
    if np.isnan(gm).any():
        orbit._set(state=states)
    return orbit


def _out_of_range(size: Any) -> Any:
    return (size < 1 / LARGEST) | (size > LARGEST)
