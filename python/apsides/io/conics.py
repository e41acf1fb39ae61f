"""From a table's quantities to its orbits, by way of states if it has them and else elements."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arguments import COMPONENTS, Floats
from ..twobody.orbit import Orbit
from .column import stem_and_unit
from .elements import orbits_of, orbits_through
from .headings import KINDS, PLACES, Choices, advice, spelling_of
from .quantities import Quantities
from .redundancy import (
    NEED_GM,
    SIZES,
    Printed,
    angles_differ,
    best_size,
    best_time,
    check_states,
    mean_motion,
    nearest,
)
from .units import EXAMPLES, fits

_USUAL = {"inc": "i", "raan": "om", "argp": "w", "mean_anomaly": "ma", "true_anomaly": "ta"}
_NEEDED = (("e",), SIZES, PLACES, ("inc",), ("raan",), ("argp", "longitude_of_periapsis"))
_SLIGHT_TILT = np.radians(5)
_FEWEST_ANGLES = 6  # the chance that so many in degrees are all below 2 pi is 3e-11


def has_states(given: Quantities, choices: Choices) -> bool:
    """States are preferred to elements, unless the caller names elements alone."""
    named = {name for name, choice in choices.items() if choice}
    has_elements = all(any(name in given for name in each) for each in _NEEDED)
    if has_elements and named.isdisjoint(COMPONENTS) and named.intersection(_USUAL):
        return False
    return all(name in given for name in COMPONENTS)


def from_states(given: Quantities, gm: Printed, *, checks_gm: bool) -> Orbit:
    table = given.table
    unstated = [name for name in COMPONENTS if not given.states_unit(name)]
    if unstated and any(given.size(name) != 1 for name in COMPONENTS):
        heading = given.heading(unstated[0])
        unit = "km/s" if unstated[0].startswith("v") else "km"
        raise table.error(
            f"give all six columns a unit, such as '{heading} ({unit})' or "
            f"{advice(unstated[0], heading, unit)}"
        )
    states = np.stack([given.values(name) for name in COMPONENTS], axis=-1)
    orbit = orbits_through(gm.value, table.lines, table.report, states)
    checked = [name for name in ("e", "a", "inc", "raan", "argp", "mean_anomaly") if name in given]
    # An angle without a unit may be in either.
    checked = [name for name in checked if name in ("e", "a") or given.states_unit(name)]
    if checks_gm and (others := {name: given.printed(name) for name in checked}):
        roundings = np.stack([given.printed(name).rounding for name in COMPONENTS], axis=-1)
        sizes = np.abs(states).reshape(-1, 2, 3).max(axis=-1)
        error = (roundings.reshape(-1, 2, 3).max(axis=-1) / sizes).max(axis=-1) + gm.relative
        check_states(orbit, others, error, given.doubt)
    return orbit


def require_elements(given: Quantities) -> None:
    for choices in _NEEDED:
        if not any(name in given for name in choices):
            _refuse_unknown_unit(given, choices)
            listed = " or ".join(repr(_USUAL.get(name, name)) for name in choices[:3])
            hint = "; a table of states needs x, y, z, vx, vy, vz" * ("x" in given or "vx" in given)
            raise given.table.error(
                f"there is no column {listed}; name it with {advice(choices[0])}{hint}"
            )


def _refuse_unknown_unit(given: Quantities, wanted: tuple[str, ...]) -> None:
    """A column may have been passed over for its unit, as with n (deg)."""
    for column in given.table.columns:
        spelled = spelling_of(column.heading)
        unit = column.unit or stem_and_unit(column.heading)[1]
        if spelled and spelled.quantity in wanted and unit and column not in given.taken:
            name, kind = spelled.quantity, KINDS[spelled.quantity]
            if name in ("period", "mean_motion") and not fits(unit, kind):
                raise given.table.error(
                    f"the unit of {column.heading!r}, {unit[:40]!r}, is not known as a unit of "
                    f"{kind}; give one such as {advice(name, column.heading, EXAMPLES[kind][0])}"
                )


def from_elements(
    given: Quantities, gm: Printed, dates: dict[str, Floats], *, checks_gm: bool
) -> tuple[Orbit, Floats]:
    """The orbits and their epochs. A row with a date of periapsis needs no epoch of its own."""
    table = given.table
    _check_angle_units(given)
    e = given.printed("e", required=True)
    angles = _orientation(given)
    sizes = _sizes(given, e, gm, checks_gm=checks_gm)
    places = _places(given, angles)
    epoch = dates.get("epoch", np.full(len(table.lines), np.nan))
    is_undated = given.dates["epoch"].is_missing if "epoch" in dates else np.isnan(epoch)
    if "tp" in dates:
        places["tp"] = Printed(epoch - dates["tp"], given.dates["tp"].roundings)

    if len(sizes) == len(places) == 1 and sizes.keys() < {"a", "q"}:  # nothing to choose
        (size,), (place,) = sizes, places
        time = places[place].value
        place = "time_from_periapsis" if place == "tp" else place
        others = {size: sizes[size].value}
    else:
        best = best_size({"e": e, **sizes}, gm, given.doubt)
        doubt = given.doubt if checks_gm else lambda *_: None
        time, place = best_time({"e": e, **places}, gm, best, doubt), "time_from_periapsis"
        others = {"q": best.q}
        table.report.refuse(table.lines, {"no readable a or q": np.isnan(best.q)})
    q = others["q"] if "q" in others else others["a"] * (1 - e.value)
    if "tp" in dates and is_undated.any():
        time = np.where(is_undated & np.isnan(time), 0.0, time)
        # Publishers give the passage that is nearest the epoch.
        period = np.where(e.value < 1, 2 * np.pi / mean_motion(gm.value, q, e.value), np.inf)
        epoch = np.where(is_undated, dates["tp"] + nearest(time, period), epoch)
    # `orbits_of` has a better cause for a row with no valid q or gm.
    is_sound = (q > 0) & (gm.value > 0) & (e.value >= 0)
    problems = {
        "no readable epoch": np.isnan(epoch) & bool(dates) & is_sound,
        "no readable anomaly or time of periapsis": ~np.isfinite(time) & is_sound,
    }
    table.report.refuse(table.lines, problems)
    others[place] = time
    return orbits_of(
        gm.value, table.lines, table.report, e=e.value, **_upright(angles), **others
    ), epoch


def _sizes(given: Quantities, e: Printed, gm: Printed, *, checks_gm: bool) -> dict[str, Printed]:
    names = [name for name in SIZES if name in given]
    if not checks_gm:  # the table's periods belong to another gm
        names = [name for name in names if name not in NEED_GM] or names
    sizes = {n: given.printed(n, required=len(names) == 1) for n in names if n not in NEED_GM}
    lengths = dict(sizes)
    for name in (name for name in names if name in NEED_GM):
        if not given.states_unit(name):
            if not lengths:
                unit = "day" if name == "period" else "deg/day"
                raise given.table.error(
                    f"the size of the orbit rests on {given.heading(name)!r}, which has no unit; "
                    f"give one, as in {advice(name, given.heading(name), unit)}"
                )
            first, (value, _) = next(iter(lengths.items()))
            q = value if first == "q" else value * (1 - e.value)
            q = q / (1 + e.value) if first == "apoapsis" else q
            motion = mean_motion(gm.value, q, e.value)
            given.infer_unit(name, motion if name == "mean_motion" else 2 * np.pi / motion)
        sizes[name] = given.printed(name)
    return sizes


def _orientation(given: Quantities) -> dict[str, Printed]:
    angles = {name: given.printed(name, required=True) for name in ("inc", "raan")}
    if "argp" in given:
        angles["argp"] = given.printed("argp", required=True)
        if "longitude_of_periapsis" in given:
            rest = _less(given.printed("longitude_of_periapsis"), angles["raan"])
            is_prograde = angles["inc"].value < np.pi / 2  # beyond that, its definitions differ
            differs = angles_differ(rest, angles["argp"].value, angles["argp"].rounding)
            given.doubt("argp", "longitude_of_periapsis", differs & is_prograde)
        return angles
    longitude = given.printed("longitude_of_periapsis", required=True)
    return angles | {"argp": _less(longitude, angles["raan"])}


def _places(given: Quantities, angles: dict[str, Printed]) -> dict[str, Printed]:
    names = [name for name in PLACES if name in given]
    places = {n: given.printed(n, required=len(names) == 1) for n in names if n != "tp"}
    if longitude := places.pop("mean_longitude", None):
        rest = _less(_less(longitude, angles["raan"]), angles["argp"])
        if mean := places.get("mean_anomaly"):
            is_prograde = angles["inc"].value < np.pi / 2
            given.doubt("mean_anomaly", "mean_longitude", angles_differ(rest, *mean) & is_prograde)
        else:
            places["mean_anomaly"] = rest
            given.fields["mean_anomaly"] = given.fields["mean_longitude"]
    return places


def _less(first: Printed, second: Printed) -> Printed:
    return Printed(first.value - second.value, first.rounding + second.rounding)


def _upright(angles: dict[str, Printed]) -> dict[str, Any]:
    """Mean elements may tilt slightly below zero, which is the same plane with its nodes swapped.
    Pi itself may be rounded up."""
    (inc, rounding), raan, argp = angles["inc"], angles["raan"].value, angles["argp"].value
    if ((inc < 0) | (inc > np.pi)).any():
        turn = np.pi * ((inc < 0) & (inc > -_SLIGHT_TILT))
        inc = np.where((inc > np.pi) & (inc - np.minimum(rounding, 5e-3) <= np.pi), np.pi, inc)
        inc, raan, argp = np.where(turn, -inc, inc), raan + turn, argp - turn
    return {"inc": inc, "raan": raan, "argp": argp}


def _check_angle_units(given: Quantities) -> None:
    """Angles without a unit are in degrees, unless the table itself suggests radians."""
    angles = [name for name in given.fields if KINDS[name] == "angle"]
    unstated = [name for name in angles if not given.states_unit(name)]
    if not unstated or not given.table.is_plain:
        return
    values = np.abs([given.fields[name].column.numbers.values for name in unstated])
    if not 0 < np.fmax.reduce(values, axis=None) < 6.3:
        return
    hint = f"give each its unit, as in {advice(unstated[0], given.heading(unstated[0]), 'rad')}"
    if any(given.states_unit(name) and given.size(name) == 1 for name in angles):
        raise given.table.error(f"some angles are in radians, and the others may be too; {hint}")
    if len(np.unique(values[values % 1 > 0])) >= _FEWEST_ANGLES:
        given.table.report.remark(f"the angles were read as degrees, but look like radians; {hint}")
