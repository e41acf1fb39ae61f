"""A table of states or elements: JPL's Small-Body Database export, or anyone's own."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._base.arguments import COMPONENTS, Floats
from .._base.calendar import MJD_ZERO, AmbiguousDateError, day_comes_first, parse_date
from ..constants import AU, DAY, GM_SUN
from ..kepler import mean_anomaly
from .catalog import KM3_PER_S2, Catalog
from .elements import orbits_of, orbits_through
from .table import Table, key_of
from .text import located

# Each unit as `key_of` spells it. The first is the default.
_LENGTH = {"au": 1.0, "km": 1 / AU, "m": 1e-3 / AU}
_SPEED = {"aud": 1.0, "auday": 1.0, "auperday": 1.0, "kms": DAY / AU, "ms": 1e-3 * DAY / AU}
_ANGLE = {"deg": math.pi / 180, "degrees": math.pi / 180, "rad": 1.0, "radians": 1.0}
_DATE = dict.fromkeys(("jd", "tdb", "jdtdb", "mjd", "cal", "date"), 1.0)

_COLUMNS: dict[str, tuple[Sequence[str], Mapping[str, float]]] = {
    **{axis: ((axis, f"r{axis}"), _LENGTH) for axis in "xyz"},
    **{f"v{axis}": ((f"v{axis}", f"{axis}dot"), _SPEED) for axis in "xyz"},
    "e": (("e", "ec", "ecc", "eccentricity"), {"": 1.0}),
    "q": (("q", "qr", "perihelion", "periheliondistance", "periapsisdistance"), _LENGTH),
    "a": (("a", "sma", "semimajoraxis"), _LENGTH),
    "inc": (("i", "in", "inc", "incl", "inclination"), _ANGLE),
    "raan": (("om", "raan", "node", "lan", "ascendingnode", "longitudeofascendingnode"), _ANGLE),
    "argp": (
        ("w", "argp", "peri", "argperi", "aop", "argumentofperihelion", "argumentofperiapsis"),
        _ANGLE,
    ),
    "omega": (("omega", "\N{GREEK SMALL LETTER OMEGA}"), _ANGLE),
    "mean": (("ma", "m", "meananomaly"), _ANGLE),
    "true": (("ta", "nu", "trueanomaly"), _ANGLE),
    "tp": (("tp", "tperi", "timeofperihelion", "timeofperiapsis"), _DATE),
    "epoch": (("epoch", "jd", "jdtdb", "mjd", "date", "time", "t"), _DATE),
}
_GM = ("gm", "gmau3d2", "gmau3day2", "gmkm3s2", "gmm3s2")
_NAMES = ("fullname", "name", "object", "designation", "pdes", "targetname", "id", "spkid")


def is_header(keys: Sequence[str]) -> bool:
    present = {name for name in _COLUMNS if not _spellings(name).keys().isdisjoint(keys)}
    return len(present.intersection(COMPONENTS)) >= 4 or ("e" in present and len(present) >= 4)


@functools.cache
def _spellings(name: str) -> dict[str, str]:
    """Each key that names a column, the preferred first, with the unit that it ends in."""
    stems, units = _COLUMNS[name]
    return {stem + unit: unit for unit in ("", *units) for stem in stems if stem + unit != "tm"}


def read_orbit_table(table: Table, gm: float | None) -> Catalog:
    is_jpl = table.find("fullname", "spkid", "pdes") is not None  # whose GM is the object's own
    epoch = _dates(table, "epoch")
    if all(_find(table, name) for name in COMPONENTS):
        unit = _unit(table, "x")
        states = np.stack([_numbers(table, name) for name in COMPONENTS], axis=-1)
        if unit != 1 and not all(_find(table, name, with_unit=True) for name in COMPONENTS):
            raise located(
                table.path, "give all six columns a unit, such as 'vx (km/s)'", table.header_line
            )
        if unit != 1 and not gm and table.find(*_GM) is None:
            raise located(
                table.path, "a table in km may be about any body; give its gm", table.header_line
            )
    if not gm and not is_jpl and (column := table.find(*_GM)) is not None:
        own_gm: Floats | float = table.numbers(column) * _gm_unit(table, column)
        center = "the body of the table's gm"
    else:
        own_gm, center = gm or GM_SUN * KM3_PER_S2, "the body of the gm given" if gm else "Sun"

    if all(_find(table, name) for name in COMPONENTS):
        if _find(table, "epoch"):
            _require(table, epoch, "epoch")
        orbit = orbits_through(own_gm, table.lines, table.bad_rows, states)
    else:
        elements, epoch = _elements(table, own_gm, epoch)
        orbit = orbits_of(own_gm, table.lines, table.bad_rows, **elements)

    frame = "Ecliptic of J2000.0" if is_jpl else "the table's own axes"
    obstacle = "the table has no epoch column" if np.isnan(epoch).all() else ""
    return Catalog(table.names(*_NAMES), epoch, orbit, center, frame, obstacle=obstacle)


def _gm_unit(table: Table, column: int) -> float:
    """By the length that its heading names, or else by that of the table's sizes."""
    units = {"km": KM3_PER_S2, "au": 1.0, "m": 1e-9 * KM3_PER_S2}
    stated = [table.unit(column), table.keys[column].removeprefix("gm")]
    stated += [_unit_name(table, name) for name in ("x", "q", "a") if _find(table, name)][:1]
    return next((units[length] for text in stated for length in units if length in text), 1.0)


def _elements(table: Table, gm: Floats | float, epoch: Floats) -> tuple[dict[str, Floats], Floats]:
    """Each row uses the size and the place that it has."""
    angles = {name: name for name in ("inc", "raan", "argp")}
    lacking = [name for name in ("raan", "argp") if not _find(table, name)]
    if len(lacking) == 1 and _find(table, "omega"):
        angles[lacking[0]] = "omega"
    for choices in (["e"], ["a", "q"], ["mean", "true", "tp"], *([x] for x in angles.values())):
        if not any(_find(table, name) for name in choices):
            listed = " or ".join(repr(_COLUMNS[name][0][0]) for name in choices)
            hint = "; a table of states needs x, y, z, vx, vy, vz" * bool(
                _find(table, "x") or _find(table, "vx")
            )
            raise located(table.path, f"there is no column {listed}{hint}", table.header_line)

    e, tp = _numbers(table, "e"), _dates(table, "tp")
    a, q, mean, true = (
        _numbers(table, name, required=False) for name in ("a", "q", "mean", "true")
    )
    with np.errstate(all="ignore"):
        q = np.where(np.isnan(q), a * (1 - e), q)
        motion = np.sqrt(gm / q**3 * np.where(e == 1, 0.5, np.abs(1 - e) ** 3))
        from_angle = np.where(np.isnan(mean), mean_anomaly(true, e), mean) / motion
        if not _find(table, "epoch"):
            epoch = tp - np.nan_to_num(-from_angle)
        elif _find(table, "tp"):
            is_blank = [not text for text in table.texts(_column(table, "epoch"))]
            epoch = np.where(is_blank, tp, epoch)
        # Near e = 1 a printed mean anomaly has few digits left.
        by_date = ~np.isnan(epoch - tp) & (np.isnan(from_angle) | (e > 0.9))
        time = np.where(by_date, epoch - tp, from_angle)
    _require(table, q, "a or q")
    # `orbits_of` has a better cause for a row with no valid q or gm.
    _require(table, np.where((q > 0) & (gm > 0), time, 0.0), "anomaly or time of periapsis")
    if _find(table, "epoch") or not np.isnan(epoch).all():
        _require(table, epoch, "epoch")
    values = {name: _numbers(table, source) for name, source in angles.items()}
    return {"e": e, "q": q, "time_from_periapsis": time, **values}, epoch


def _find(table: Table, name: str, *, with_unit: bool = False) -> bool:
    column = table.find(*_spellings(name))
    return column is not None and (not with_unit or bool(_unit_name(table, name)))


def _column(table: Table, name: str) -> int:
    column = table.find(*_spellings(name))
    assert column is not None  # callers ask `_find` first
    return column


def _unit_name(table: Table, name: str) -> str:
    column = _column(table, name)
    return key_of(table.unit(column)) or _spellings(name)[table.keys[column]]


def _unit(table: Table, name: str) -> float:
    units, stated = _COLUMNS[name][1], _unit_name(table, name)
    if stated and stated not in units:
        heading = table.headings[_column(table, name)]
        raise located(
            table.path,
            f"the unit of {heading!r} is not one of {', '.join(units)}",
            table.header_line,
        )
    return units[stated] if stated else next(iter(units.values()))


def _numbers(table: Table, name: str, *, required: bool = True) -> Floats:
    if not _find(table, name):
        return np.full(len(table.lines), np.nan)
    return table.numbers(_column(table, name), required=required) * _unit(table, name)


def _dates(table: Table, name: str) -> Floats:
    if not _find(table, name):
        return np.full(len(table.lines), np.nan)
    column = _column(table, name)
    texts, dates = table.texts(column), table.numbers(column, required=False)
    if "mjd" in table.headings[column].lower():
        return dates + MJD_ZERO
    if (small := np.flatnonzero(dates < 1e6)).size:
        cause = f"{texts[small[0]]!r} is no Julian date; head a modified one '{name}_mjd'"
        raise located(table.path, cause, table.lines[small[0]])
    day_first = day_comes_first(texts)
    for row in np.flatnonzero(~(dates < 1e7)):  # eight digits are year, month and day
        try:
            dates[row] = parse_date(texts[row], day_first=day_first)
        except AmbiguousDateError as error:
            raise located(table.path, str(error), table.lines[row]) from None
    return dates


def _require(table: Table, values: Floats, what: str) -> None:
    for row in np.flatnonzero(np.isnan(values)):
        table.bad_rows.add(table.lines[row], f"no readable {what}")
