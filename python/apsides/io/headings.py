"""Which column holds which quantity: as the caller says, else the format, else the headings."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import COMPONENTS
from .column import Column, key_of, stem_and_unit
from .table import Field, Table
from .units import EXAMPLES, fits, size_of

Choices = Mapping[str, tuple[str, str] | None]  # the caller's heading and unit for each quantity

# Each quantity's kind, and the keys of its headings, the preferred first.
_QUANTITIES = {
    "name": "text fullname name object designation pdes targetname objectname objid id spkid",
    "epoch": "date epoch jd mjd juliandate datetime date time t",
    **{axis: f"length {axis} r{axis}" for axis in "xyz"},
    **{f"v{axis}": f"speed v{axis} {axis}dot" for axis in "xyz"},
    "e": "number e ec ecc eccentricity",
    "q": "length q qr perihelion periheliondistance periheliondist periapsisdistance",
    "a": "length a sma semimajoraxis",
    "apoapsis": "length ad apoapsis aphelion apheliondistance apheliondist apoapsisdistance",
    "period": "duration per period orbitalperiod pr p",
    "mean_motion": "rate n meanmotion meandailymotion",
    "inc": "angle i in inc incl inclination",
    "raan": "angle om raan node lan ascendingnode longitudeofascendingnode longnode raofascnode",
    "argp": "angle w argp peri argperi aop argumentofperihelion argumentofperiapsis "
    "argumentofperigee argofpericenter",
    "longitude_of_periapsis": "angle varpi pomega longperi longitudeofperihelion "
    "longitudeofperiapsis \N{GREEK SMALL LETTER PI}",
    "mean_anomaly": "angle ma m meananomaly",
    "true_anomaly": "angle ta nu trueanomaly \N{GREEK SMALL LETTER NU}",
    "mean_longitude": "angle meanlongitude meanlong",
    "tp": "date tp tperi timeofperihelion timeofperiapsis periheliondate periheliontime",
    "time_from_periapsis": "duration timefromperiapsis",
    "gm": "gm gm",
    "center": "text center centre centername",
    "frame": "text frame refframe",
    "time_scale": "text timescale timesystem",
}
# These go to `extra`. In a plain table their headings must be just so, in capitals.
PARAMETERS = {
    **dict.fromkeys(("H", "G", "M1", "K1"), "magnitude"),
    **dict.fromkeys(("A1", "A2", "A3"), "acceleration"),
    **{"DT": "duration", "R0": "length"},
    **dict.fromkeys(("ALN", "NK", "NM", "NN"), "number"),
}
KINDS = {quantity: words.split()[0] for quantity, words in _QUANTITIES.items()} | PARAMETERS
PLACES = ("mean_anomaly", "true_anomaly", "tp", "time_from_periapsis", "mean_longitude")
_STEMS = {
    key: (quantity, rank)
    for quantity, words in _QUANTITIES.items()
    for rank, key in enumerate(words.split()[1:])
} | dict.fromkeys(("omega", "\N{GREEK SMALL LETTER OMEGA}"), ("omega", 0))
_LONGEST_STEM = max(map(len, _STEMS))
_CAPITALS = "MP"  # the other single letters are usually small


class Spelling(NamedTuple):
    quantity: str
    rank: int
    stem: str  # in the heading's own case
    suffix: str  # the unit that the heading ends in, as in x_km


@functools.lru_cache(1024)
def spelling_of(heading: str) -> Spelling | None:
    key, stem = key_of(heading), stem_and_unit(heading)[0]
    if stem in PARAMETERS:
        return Spelling(stem, 0, stem, "")
    letters = [found.start() for found in re.finditer(r"[^\W_]", stem[:100])]
    for cut in range(min(len(key), len(letters), _LONGEST_STEM), 0, -1):
        if key[:cut] in _STEMS:
            quantity, rank = _STEMS[key[:cut]]
            own = stem[letters[0] : letters[cut - 1] + 1]
            suffix = stem[letters[cut] :] if cut < len(letters) else ""
            is_a_word = suffix and len(stem) == 2  # such as "pm"
            if not suffix or (fits(suffix, KINDS.get(quantity, "angle")) and not is_a_word):
                return None if own == "p" else Spelling(quantity, rank, own, suffix)
    return None


def choices_of(columns: Any) -> Choices:
    """The argument `columns`, checked."""
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must be a dictionary such as {{'a': 'sma'}}; got {columns!r}")
    choices: dict[str, tuple[str, str] | None] = {}
    for name, choice in columns.items():
        spelled = spelling_of(name) if isinstance(name, str) else None
        quantity = {"Q": "apoapsis", "Omega": "raan", "omega": "argp"}.get(name, name)
        if quantity not in KINDS and spelled and not spelled.suffix:
            quantity = spelled.quantity
        if quantity not in KINDS:
            raise ValueError(f"columns has {name!r}, which is not one of {', '.join(KINDS)}")
        pair = (choice, "") if isinstance(choice, str) else choice
        if pair is not None:
            if not (isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[0], str)):
                wanted = "a heading, a heading and a unit, or None"
                raise TypeError(f"columns[{name!r}] must be {wanted}; got {choice!r}")
            pair = pair[0], str(pair[1] or "")
        choices[quantity] = pair
    return choices


def is_header(headings: Sequence[str], choices: Choices) -> bool:
    present = {found.quantity for found in map(spelling_of, headings) if found}
    names = {*headings, *(stem_and_unit(heading)[0] for heading in headings)} if choices else ()
    present |= {quantity for quantity, pair in choices.items() if pair and pair[0] in names}
    present -= {"name", "center", "frame", "time_scale", *PARAMETERS}
    return len(present.intersection(COMPONENTS)) >= 4 or len(present) >= 5 - ("e" in present)


def fields_of(table: Table, choices: Choices) -> dict[str, Field]:
    told = {q: pair and _chosen(table, q, *pair) for q, pair in choices.items()}
    chosen = [field.column for field in told.values() if field]
    for quantity, field in table.fields.items():
        if not (field and field.column in chosen):
            told.setdefault(quantity, field)
    fields = {quantity: field for quantity, field in told.items() if field}
    if table.reads_headings:
        taken = {field.column for field in fields.values()}
        found: dict[str, list[tuple[Column, Spelling]]] = {}
        for column in table.columns:
            if column not in taken and (spelled := _fitting_spelling(column)):
                found.setdefault(spelled.quantity, []).append((column, spelled))
        _settle_letter_case(table, found, set(told))
        for quantity, rivals in found.items():
            if rivals and quantity not in told:
                fields[quantity] = _best(table, quantity, rivals)
    return fields


def advice(quantity: str, heading: str = "its heading", unit: str = "") -> str:
    return f"columns={{{quantity!r}: {(heading, unit) if unit else heading!r}}}"


def _chosen(table: Table, quantity: str, heading: str, unit: str) -> Field:
    same = [column for column in table.columns if column.heading == heading]
    same = same or [c for c in table.columns if stem_and_unit(c.heading)[0] == heading]
    known = [field for field in table.fields.values() if field and field.column.heading == heading]
    if len(same := same or [field.column for field in known[:1]]) != 1:
        listed = ", ".join(repr(column.heading[:40]) for column in table.columns[:80])
        count = "several columns are" if same else "no column is"
        raise table.error(f"{count} headed {heading!r}, as columns= asks; there are {listed}")
    unit = unit or (known[0].unit if known else _unit(table, same[0], quantity))
    return Field(same[0], unit)


def _fitting_spelling(column: Column) -> Spelling | None:
    """A lone letter with another kind of unit, such as M (kg), is another quantity."""
    spelled = spelling_of(column.heading)
    unit = column.unit or stem_and_unit(column.heading)[1]
    if spelled and unit and (spelled.stem in ("m", "M", "n", "N", "P", "Q", "E", *PARAMETERS)):
        is_needed = spelled.stem in ("A1", "A2", "A3")  # dropping these would change the orbit
        return spelled if is_needed or fits(unit, KINDS[spelled.quantity]) else None
    return spelled


def _unit(table: Table, column: Column, quantity: str) -> str:
    """From a row of units or the like, the heading's brackets and its ending, which must agree."""
    kind, (stem, bracketed) = KINDS[quantity], stem_and_unit(column.heading)
    if kind == "text":
        return ""
    if spelled := spelling_of(column.heading):
        suffix = spelled.suffix
    else:
        endings = (stem[found.end() :] for found in re.finditer(r"[\W_]+", stem[:100]))
        suffix = next((ending for ending in endings if fits(ending, kind)), "")
    stated = [unit for unit in (column.unit, bracketed, suffix) if unit.strip("- ")]
    if kind == "date":
        return " ".join(["MJD"] * ("mjd" in column.key and "mjd" not in suffix.lower()) + stated)
    if len({size_of(unit, kind) for unit in stated}) > 1:
        raise table.error(
            f"{column.heading!r} is given the units {' and '.join(map(repr, stated))}; "
            f"choose with {advice(quantity, column.heading, stated[0])}"
        )
    return stated[0] if stated else ""


def _settle_letter_case(
    table: Table, found: dict[str, list[tuple[Column, Spelling]]], told: set[str]
) -> None:
    """Q and q, M and m, Omega and omega differ, unless the whole header is in one case."""
    stems = [spelled.stem for rivals in found.values() for _, spelled in rivals]

    def take(quantity: str, stem: str) -> list[tuple[Column, Spelling]]:
        rivals = found.get(quantity, [])
        found[quantity] = [rival for rival in rivals if rival[1].stem != stem]
        return [rival for rival in rivals if rival[1].stem == stem]

    def has(quantity: str) -> bool:
        return quantity in told or bool(found.get(quantity))

    if capital := take("q", "Q"):
        is_far = has("q") or _is_apoapsis(table, capital[0][0], found, stems)
        found.setdefault("apoapsis" if is_far else "q", []).extend(capital)

    small = take("mean_anomaly", "m")
    if small and (small[0][1].suffix or small[0][0].unit or stem_and_unit(small[0][0].heading)[1]):
        found["mean_anomaly"] += small  # its unit is an angle's
    elif small and not any(map(has, (*PLACES, "x"))):
        _require_an_anomaly(table, small[0][0], stems)
        found["mean_anomaly"] = small
    if len(found["mean_anomaly"]) > 1:
        found["mean_anomaly"] += take("mean_anomaly", "M")[: not found["mean_anomaly"]]

    omegas = found.pop("omega", [])
    lacking = [quantity for quantity in ("raan", "argp") if not has(quantity)]
    if has("longitude_of_periapsis") and len(omegas) == 1 and len(lacking) == 2:
        lacking = ["raan"] if omegas[0][1].stem[0].isupper() else ["argp"]
    for rival in omegas:
        by_case = "raan" if rival[1].stem[0].isupper() else "argp"
        quantity = lacking[0] if len(omegas) == len(lacking) == 1 else by_case
        if quantity in lacking:
            found.setdefault(quantity, []).append(rival)


def _is_apoapsis(
    table: Table,
    column: Column,
    found: Mapping[str, list[tuple[Column, Spelling]]],
    stems: list[str],
) -> bool:
    if any(stem[0].islower() for stem in stems):
        return True
    if found.get("a"):
        far, a = column.numbers.values, found["a"][0][0].numbers.values
        return bool(np.count_nonzero((far > a) & (a > 0)) > np.count_nonzero(far < a))
    if "E" in stems or all(map(str.isupper, stems)):
        return False
    raise table.error(
        f"{column.heading!r} may be the distance of periapsis or of apoapsis; say which with "
        f"{advice('q', column.heading)} or {advice('apoapsis', column.heading)}"
    )


def _require_an_anomaly(table: Table, column: Column, stems: list[str]) -> None:
    """A small m is one only in a header of small letters, beside an angle, with an angle's size."""
    place = table.columns.index(column)
    beside = [spelling_of(c.heading) for c in table.columns[max(place - 1, 0) : place + 2]]
    angles = sum(KINDS.get(found.quantity, "angle") == "angle" for found in beside if found)
    largest = np.fmax.reduce(np.abs(column.numbers.values))
    if angles < 2 or any(stem[0].isupper() for stem in stems) or 0 < largest < 1 or largest > 360:
        raise table.error(
            f"{column.heading!r} may be a mass, and nothing else places the body on its orbit; "
            f"if it is the mean anomaly, give {advice('mean_anomaly', column.heading)}"
        )


def _best(table: Table, quantity: str, rivals: list[tuple[Column, Spelling]]) -> Field:
    """Of several columns for one number, any will do if they agree."""
    kind = KINDS[quantity]
    if len(rivals) > 1:
        usual = [
            r for r in rivals if len(s := r[1].stem) > 1 or s.isupper() == (s.upper() in _CAPITALS)
        ]
        rivals = [rival for rival in usual if not rival[0].is_blank()] or usual or rivals
        rivals.sort(key=lambda r: (r[1].rank, r[0].key.endswith(("cal", "str")), len(r[1].suffix)))
    first, *others = (Field(column, _unit(table, column, quantity), False) for column, _ in rivals)
    for other in others:
        if kind in ("text", "date") or quantity == "period":  # a period is checked against a
            is_rival = other.column.heading == first.column.heading
        else:
            is_rival = _differ(first, other, kind)
        if is_rival:
            raise table.error(
                f"{first.column.heading!r} and {other.column.heading!r} name one thing; "
                f"choose with {advice(quantity, other.column.heading)}"
            )
    return first


def _differ(first: Field, second: Field, kind: str) -> bool:
    sizes = [
        size_of(field.unit or EXAMPLES[kind][0], kind) or math.nan for field in (first, second)
    ]
    (x, dx), (y, dy) = (
        (field.column.numbers.values * size, field.column.numbers.roundings * size)
        for field, size in zip((first, second), sizes, strict=True)
    )
    return bool((np.abs(x - y) > dx + dy + 1e-7 * np.abs(x)).any())
