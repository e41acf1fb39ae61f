"""Which column holds which quantity: as the caller says, else the format, else the headings."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

import numpy as np

from .column import Column, TextColumn, stem_and_unit
from .headings import KINDS, PARAMETERS, PLACES, Choices, Spelling, advice, spelling_of
from .setting import center_key
from .table import Field, Table
from .units import EXAMPLES, fits, size_of

_CAPITALS = "MP"  # the other single letters are usually small
_CLOCK = re.compile("(?:epoch)?(?:time|clock|timeofday)?(utc|ut|tt|tdb|tai)?")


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
        if "epoch" in fields:
            fields["epoch"] = _with_clock(table, fields["epoch"])
        first = table.columns[0]
        if "name" not in {*fields, *told} and is_index(first) and first.numbers.unreadable:
            fields["name"] = Field(first, is_told=False)
    return fields


def is_index(column: Column) -> bool:
    """Whether it is headed as pandas heads an index that has no name."""
    return column.heading in ("", "Unnamed: 0")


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
    if quantity == "center" and column.key.endswith("body"):
        return spelled if any(map(center_key, set(column.texts().tolist()))) else None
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
        if (quantity, by_case) == ("argp", "raan") and "om" in stems and "raan" not in told:
            heading = rival[0].heading
            raise table.error(
                f"'om' and {heading!r} may each be the node; say which is, as in "
                f"columns={{'raan': {heading!r}, 'argp': 'om'}}"
            )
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


def _with_clock(table: Table, date: Field) -> Field:
    """A column of times of day completes one of dates, and may name their time scale."""
    for time in table.columns:
        named = time.key and _CLOCK.fullmatch(time.key)
        if not named or time is date.column or not time.numbers.unreadable:
            continue
        clocks, days = time.texts().tolist(), date.column.texts().tolist()
        are_clocks = any(re.match(r"\d\d?:", clock) for clock in clocks)
        if are_clocks and date.column.numbers.unreadable and not any(":" in day for day in days):
            cells = map(" ".join, zip(days, clocks, strict=True))
            column = TextColumn.of(f"{date.column.heading}, {time.heading}", cells)
            units = date.unit, time.unit, stem_and_unit(time.heading)[1], named[1]
            return date._replace(column=column, unit=" ".join(filter(None, units)))
    return date


def _differ(first: Field, second: Field, kind: str) -> bool:
    sizes = [
        size_of(field.unit or EXAMPLES[kind][0], kind) or math.nan for field in (first, second)
    ]
    (x, dx), (y, dy) = (
        (field.column.numbers.values * size, field.column.numbers.roundings * size)
        for field, size in zip((first, second), sizes, strict=True)
    )
    return bool((np.abs(x - y) > dx + dy + 1e-7 * np.abs(x)).any())
