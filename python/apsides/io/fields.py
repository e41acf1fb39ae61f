"""Which column holds which quantity: as the caller says, else the format, else the headings."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

import numpy as np

from .column import Column, TextColumn, stem_and_unit
from .headings import KINDS, PARAMETERS, PLACES, Choices, Spelling, advice, spelling_of
from .table import Field, Table
from .units import EXAMPLES, fits, size_of

_CAPITALS = "MP"  # the other single letters are usually small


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
    """A column that an orbit can do without is something else if its unit or its cells say so,
    as with M (kg), or the number of a frame of a film."""
    if (spelled := spelling_of(column.heading)) is None:
        return None
    quantity, unit = spelled.quantity, column.unit or stem_and_unit(column.heading)[1]
    if quantity == "frame":
        return spelled if np.isnan(column.numbers.values).all() else None
    is_spare = quantity in ("apoapsis", "period", "mean_motion")
    if is_spare and column.numbers.unreadable and np.isnan(column.numbers.values).all():
        return None
    is_spare |= spelled.stem in ("m", "M", "Q", "E")
    is_spare |= PARAMETERS.get(quantity, "acceleration") != "acceleration"
    return None if is_spare and unit and not fits(unit, KINDS[quantity]) else spelled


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
        if (first.column.key, other.column.key) == ("date", "time"):
            return first._replace(column=_with_clock(first.column, other.column))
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


def _with_clock(date: Column, time: Column) -> Column:
    """A column of times of day completes one of dates."""
    pairs = list(zip(date.texts().tolist(), time.texts().tolist(), strict=True))
    if any(":" in day for day, _ in pairs) or not any(":" in clock for _, clock in pairs):
        return date
    return TextColumn.of(f"{date.heading}, {time.heading}", map(" ".join, pairs))


def _differ(first: Field, second: Field, kind: str) -> bool:
    sizes = [
        size_of(field.unit or EXAMPLES[kind][0], kind) or math.nan for field in (first, second)
    ]
    (x, dx), (y, dy) = (
        (field.column.numbers.values * size, field.column.numbers.roundings * size)
        for field, size in zip((first, second), sizes, strict=True)
    )
    return bool((np.abs(x - y) > dx + dy + 1e-7 * np.abs(x)).any())
