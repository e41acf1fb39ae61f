"""Where columns say one thing twice: the one with the most digits is used, and the rest checked.

Each choice is made row by row. Every quantity comes with its rounding, half a unit of its last
digit, and two disagree only if no values that round to them could agree.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import Floats
from ..kepler import mean_anomaly
from ..twobody.orbit import Orbit

SIZES = ("q", "a", "apoapsis", "mean_motion", "period")
_PLACES = ("mean_anomaly", "true_anomaly", "time_from_periapsis", "tp")
NEED_GM = ("mean_motion", "period")
_FINEST = 1e-12  # digits beyond this are noise, and decide no choice
_SLACK = 1e-9  # publishers' constants differ by less
_MARGIN = 1.05  # for terms of second order
_DATE_SPACING = 5e-10  # of float64, in days


class Printed(NamedTuple):
    value: Floats
    rounding: Floats

    @property
    def relative(self) -> Floats:
        return self.rounding / np.abs(self.value)


# Takes the quantity that was used, the one that disagrees with it, and where.
Doubt = Callable[[str, str, Any], None]


class Size(NamedTuple):
    q: Floats
    q_error: Floats  # relative
    a_error: Floats


def best_size(given: Mapping[str, Printed], gm: Printed, doubt: Doubt) -> Size:
    """The periapsis distance, from whichever of `SIZES` are given."""
    e, de = given["e"]
    names = [name for name in SIZES if name in given]
    q, error, slope = map(np.array, zip(*(_size(n, given[n], e, gm) for n in names), strict=True))
    error = np.maximum(error, _FINEST)

    def gap_to(pick: Any) -> Any:
        """In units of what rounding allows."""
        q0, error0, slope0 = (_picked(each, pick) for each in (q, error, slope))
        from_e = de * (np.abs(slope - slope0) + slope * error + slope0 * error0)
        allowed = np.abs(q) * error + np.abs(q0) * (error0 + _SLACK) + from_e
        return np.abs(np.abs(q) - np.abs(q0)) / (_MARGIN * allowed)

    usable = (q > 0) & np.isfinite(q)
    first = usable.argmax(axis=0)
    disagrees, q0 = gap_to(first) > 1, _picked(q, first)
    # Near e = 1 the last digit of e can spoil a q that is worked out from any other size.
    usable &= disagrees | (first > 0) | (names[0] != "q") | (np.abs(q / q0 - 1) <= 3 * error[0])
    usable &= ~(disagrees & np.isin(names, NEED_GM)[:, None])  # the gm may be what is wrong
    pick = np.where(usable.any(axis=0), np.where(usable, error, np.inf).argmin(axis=0), first)
    _tell(doubt, names, pick, disagrees if (pick == first).all() else gap_to(pick) > 1)
    # The rounding of e falls on whichever of q and a was not printed.
    is_q, from_e = (pick == 0) & (names[0] == "q"), de / np.abs(1 - e)
    own = _picked(error, pick) + de * (np.array(names) == "apoapsis")[pick]
    return Size(_picked(q, pick), own + np.where(is_q, 0, from_e), own + np.where(is_q, from_e, 0))


def _size(name: str, given: Printed, e: Floats, gm: Printed) -> tuple[Floats, Floats, Floats]:
    """The q that it implies, its own relative error, and how fast that q changes with e."""
    value, error = given.value, given.relative
    error = np.where(error < 1, error / (1 - error), np.inf)
    if name == "q":
        return value, error, np.zeros(len(e))
    if name == "a":
        return value * (1 - e), error, np.abs(value)
    if name == "apoapsis":
        far = np.where(e < 1, value, np.nan)
        return far * (1 - e) / (1 + e), error, 2 * far / (1 + e) ** 2
    motion = value if name == "mean_motion" else 2 * np.pi / np.where(e < 1, value, np.nan)
    a = np.cbrt(gm.value / np.where((e != 1) & (motion > 0), motion, np.nan) ** 2)
    return a * np.abs(1 - e), (2 * error + gm.relative) / 3 + _SLACK, a


def mean_motion(gm: Any, q: Floats, e: Floats) -> Floats:
    return np.asarray(
        np.sqrt(gm / q * np.where(e == 1, 0.5, np.abs(1 - e)))
        * np.where(e == 1, 1, np.abs(1 - e))
        / q
    )


def best_time(given: Mapping[str, Printed], gm: Printed, size: Size, doubt: Doubt) -> Floats:
    """The time from periapsis. `given["tp"]` is the time from that date to the epoch."""
    e = given["e"].value
    motion = mean_motion(gm.value, size.q, e)
    period = np.where(e < 1, 2 * np.pi / motion, np.inf)
    drift = _scaled(size.a_error, gm)  # of the mean motion
    # Near e = 1 the time fixes the position; elsewhere the mean anomaly does. An option is judged
    # by its error in that one.
    is_eccentric = e > 0.9
    options = {}
    for name in (name for name in _PLACES if name in given):
        value, error = given[name]
        if name == "true_anomaly":
            time, error = _from_true_anomaly(given[name], given["e"], size.q, gm, is_eccentric)
            spread = _times(
                nearest(time, period), np.where(is_eccentric, _scaled(size.q_error, gm), 0)
            )
        elif name == "mean_anomaly":
            time, error = value / motion, error / motion
            spread = _times(np.abs(nearest(time, period)) + error, np.where(is_eccentric, drift, 0))
        else:
            time, error = value, error + 2 * _DATE_SPACING
            spread = _times(np.where(is_eccentric, time - nearest(time, period), time), drift)
        # Where all have full precision, an angle wins, except near e = 1.
        finest = np.where(is_eccentric & (not name.endswith("anomaly")), 0, 10 * _FINEST / motion)
        options[name] = time, np.maximum(error + spread, finest)
    time, error = map(np.array, zip(*options.values(), strict=True))
    pick = np.where(np.isfinite(time), np.fmin(error, 1e300), np.inf).argmin(axis=0)
    best = _picked(time, pick)
    allowed = _MARGIN * (error + _picked(error, pick)) + _SLACK / motion
    _tell(doubt, list(options), pick, np.abs(nearest(time - best, period)) > allowed)
    return best


def _scaled(size_error: Floats, gm: Printed) -> Any:
    """The relative error of a time that goes as sqrt(size**3 / gm); infinite if it is not small."""
    error = 1.5 * size_error + gm.relative / 2 + _SLACK / 10
    return np.where(error < 0.3, error / (1 - error), np.inf)


def _times(time: Any, relative: Any) -> Any:
    return np.where(time == 0, 0, np.abs(time) * relative)


def _from_true_anomaly(
    true: Printed, e: Printed, q: Floats, gm: Printed, is_eccentric: Any
) -> tuple[Any, Any]:
    """The time, and its error from the roundings of the anomaly and of e."""
    motion = mean_motion(gm.value, q, e.value)
    time = mean_anomaly(true.value, e.value) / motion
    period = np.where(e.value < 1, 2 * np.pi / motion, np.inf)

    def change(others: Any) -> Any:
        gaps = np.abs(nearest(others - time, period))
        return np.where(np.isnan(gaps), np.inf, gaps).max(axis=0)

    sides = np.array([[-1.0], [1.0]])
    other_e = np.maximum(e.value + sides * e.rounding, 0)
    other_motion = np.where(is_eccentric, mean_motion(gm.value, q, other_e), motion)
    within_a_turn = nearest(true.value, 2 * np.pi)
    from_e = change(mean_anomaly(within_a_turn, other_e) / other_motion)
    return time, from_e + change(mean_anomaly(true.value + sides * true.rounding, e.value) / motion)


def nearest(time: Any, period: Any) -> Any:
    """The time less whole periods, within half a period of zero."""
    return np.where(np.isfinite(period), time - period * np.round(time / period), time)


def check_states(orbit: Orbit, given: Mapping[str, Printed], error: Floats, doubt: Doubt) -> None:
    """Elements printed beside states, whose relative error is given, must describe their conic."""
    r = np.linalg.norm(orbit.state[:, :3], axis=-1)
    slack = 12 * (error + _SLACK)
    if "e" in given:
        e, de = given["e"]
        allowed = de + slack * (1 + r * (orbit.state[:, 3:] ** 2).sum(axis=-1) / orbit.gm)
        doubt("x", "e", np.abs(orbit.e - e) > _MARGIN * allowed)
    if "a" in given:
        a = np.abs(given["a"].value)
        allowed = 2 * given["a"].relative / a + slack * (1 / r + 1 / a)
        doubt("x", "a", np.abs(1 / np.abs(orbit.a) - 1 / a) > allowed)
    # An angle is ill defined on a radial orbit, and some are on a flat or a circular one.
    speed = np.linalg.norm(orbit.state[:, 3:], axis=-1)
    slack = slack * r * speed / np.sqrt(orbit.gm * orbit.q * (1 + orbit.e))
    tilt, shape = np.sin(orbit.inc), np.where(orbit.e < 0.9, orbit.e * (1 - orbit.e) ** 2, 0)
    definition = {"inc": 1.0, "raan": tilt, "argp": tilt * np.minimum(orbit.e, 1)}
    for name, firmness in (definition | {"mean_anomaly": shape}).items():
        if name in given:
            doubt("x", name, angles_differ(given[name], getattr(orbit, name), slack / firmness))


def angles_differ(printed: Printed, other: Floats, error: Floats) -> Any:
    gap = np.abs(nearest(printed.value - other, 2 * np.pi))
    return gap > _MARGIN * (printed.rounding + error + _SLACK)


def _picked(options: Any, pick: Any) -> Floats:
    return np.asarray(options[pick, np.arange(len(pick))])


def _tell(doubt: Doubt, names: list[str], pick: Any, disagrees: Any) -> None:
    if disagrees.any():
        for used, name in enumerate(names):
            for other, where in zip(names, disagrees, strict=True):
                doubt(name, other, where & (pick == used))
