"""A column of dates, each of which may name its own time scale."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from .._base.arguments import Floats
from .._base.calendar import (
    MJD_ZERO,
    AmbiguousDateError,
    day_comes_first,
    julian_day,
    read_date,
    split_scale,
)
from .._base.time_scales import converted, day_length
from .headings import advice
from .setting import scale_key
from .table import Field, Table

_SCALE = re.compile(
    r"(?:\b|(?<=jd)|(?<=_))(tdb|tdt|tt|tai|utc|ut1|ut|tcb|tcg|gps)(?:\b|(?=m?jd|_|g\b))"
)
_OFFSET = re.compile(r"jd\w{0,4} ?[-\N{MINUS SIGN}] ?(\d{1,9}(?:\.\d*)?)")  # as in JD - 2450000
_MJD2000_ZERO = 2_451_544.5
_ZONE = re.compile(
    r"\b(?:(?:utc?|gmt) ?[-+] ?0?[1-9]|(?:[cemp][sd]t|[cew]es?t|[bijk]st|ae[sd]t|msk|local)\b)"
)
_OTHER_COUNT = re.compile(
    r"\b(?:yr|[bj]?years?|decimalyear|unix\w*|cxcsec|plot_date|s|sec|y+ddd)\b"
)
_ORDER = re.compile(r"\b(?:(dd?\W?mm?)|mm?\W?dd?)\W?yy")  # as in dd/mm/yyyy
_DOTTED = re.compile(r"^(\d\d?)\.(\d\d?)\.(?=\d{4})")
_COUNT = re.compile(r"(m?jd)?\s*(\d{1,9}(?:\.\d*)?)")
_LAST_DIGITS = re.compile(r"(?:[.,](\d*))?\s*(?:z|[ap]m|(?<=:\d\d)[-+]\d\d:?\d\d)?$")


class Dates:
    """The unit "ISO" asks for the Gregorian calendar throughout, in place of JPL's."""

    def __init__(self, table: Table, quantity: str, field: Field) -> None:
        self._table, unit, heading = table, field.unit.casefold(), field.column.heading
        numbers = field.column.numbers
        values = table.numbers(field.column, required=False)
        self.is_missing = np.isnan(numbers.roundings)
        self.roundings = numbers.roundings.copy()
        zero = _zero_of(unit, field.column.key)
        self._days, self._seconds = values + zero, np.zeros(len(values))
        self._scales: dict[str, list[int]] = {}  # the rows that name each

        named = _SCALE.search(unit)
        self._scale = named and scale_key(named[1])
        if named and not self._scale:
            raise table.error(f"{heading!r} is in {named[1].upper()}; convert it to TDB, TT or UTC")
        if _ZONE.search(unit):
            raise table.error(f"{heading!r} is in a time zone; convert it to UTC")
        if _OTHER_COUNT.search(unit) and not np.isnan(values).all():
            cause = f"{heading!r} is in {field.unit[:40]!r}"
            raise table.error(f"{cause}; convert it to Julian or calendar dates")
        is_text = np.isinf(numbers.roundings)
        if zero:
            misfits, kind, other = values > 2e6, "modified Julian", "JD"
        elif field.is_told and "jd" in unit:
            misfits, kind, other = np.zeros(len(values), bool), "", ""
        else:
            misfits, kind, other = values < 1e6, "Julian", "MJD"
            is_text |= values >= 1e7  # eight digits are year, month and day
        if misfits.any():
            row = int(misfits.argmax())
            hint = "a modified one" if other == "MJD" else "a plain one"
            cause = f"{field.column.cell(row)[:40]!r} is no {kind} date; for {hint}, give "
            cause += f"{advice(quantity, heading, other)}, or a unit such as 'JD - 2450000'"
            raise table.report.error(cause, table.lines[row])
        if quantity == "epoch":  # a spreadsheet may save 2.46E+06
            what = f"{heading!r} is rounded to more than a day"
            table.report.doubt(table.lines, (numbers.roundings > 1) & ~is_text, what)
        self.unit = {0.0: "JD", MJD_ZERO: "MJD"}.get(zero, f"JD - {zero}")
        if is_text.any():
            self.unit = self.unit if (~is_text & ~self.is_missing).any() else "date"
            self._read_texts(field, np.flatnonzero(is_text).tolist())
            if quantity == "epoch":  # a row may do without a date of periapsis
                cause = f"is not a number or a date, in column {heading[:40]!r}"
                table.report.refuse_each(
                    table.lines,
                    is_text & np.isnan(self._days),
                    lambda row: f"{field.column.cell(row)[:40]!r} {cause}",
                )

    @property
    def scale(self) -> str | None:
        """The time scale that the heading names, or else that all the dates do."""
        dated = np.count_nonzero(~np.isnan(self._days))
        return self._scale or next((s for s, r in self._scales.items() if len(r) == dated), None)

    def are_whole_days(self) -> bool:
        """Whether none has a time of day. A whole Julian date is at noon."""
        return not ((self._days % 0.5 > 0) | (self._seconds > 0)).any()

    def julian(self, default: str, to: str) -> Floats:
        """In the time scale `to`. Dates that name none are in `default`."""
        others = np.ones(len(self._days), bool)
        dates = np.empty(len(self._days))
        for scale, rows in self._scales.items():
            others[rows] = False
            dates[rows] = self._converted(rows, scale, to)
        dates[others] = self._converted(others, self._scale or default, to)
        return dates

    def _converted(self, rows: Any, scale: str, to: str) -> Floats:
        days, seconds = self._days[rows], self._seconds[rows]
        if scale == to and not seconds.any():
            return np.asarray(days)
        return converted(days, seconds / day_length(days, scale), scale, to)

    def _read_texts(self, field: Field, rows: list[int]) -> None:
        texts = field.column.texts()[rows].tolist()
        day_first, known = day_comes_first(texts), {}
        if stated := _ORDER.search(field.unit.casefold()):
            day_first = bool(stated[1])
            texts = [_DOTTED.sub(r"\1/\2/", text) for text in texts]  # dots imply the day first
        for row, text in zip(rows, texts, strict=True):
            if text not in known:
                try:
                    known[text] = _read(text, field.unit.casefold(), day_first)
                except AmbiguousDateError as error:
                    raise self._table.report.error(str(error), self._table.lines[row]) from None
            self._days[row], self._seconds[row], self.roundings[row], scale = known[text]
            if scale and not math.isnan(self._days[row]):
                self._scales.setdefault(scale, []).append(row)


def _zero_of(unit: str, key: str) -> float:
    """The Julian date from which a column's numbers count."""
    if "mjd2000" in unit.replace(" ", "") or ("mjd" in unit and "mjd2000" in key):
        return _MJD2000_ZERO
    offset = _OFFSET.search(unit)
    return MJD_ZERO * ("mjd" in unit) + (float(offset[1]) if offset else 0.0)


def _read(text: str, unit: str, day_first: bool | None) -> tuple[float, float, float, str | None]:
    """The day, the seconds past it, the rounding in days, and the time scale."""
    rest, scale = split_scale(text)
    last = _LAST_DIGITS.search(rest[-30:])
    rounding = 0.5 * 10.0 ** -len(last[1] or "") if last else 0.5
    if found := _COUNT.fullmatch(rest):
        count, is_modified = float(found[2]), "mjd" in (found[1] or unit)
        if found[1] or is_modified or 1e6 <= count < 1e7:
            return count + MJD_ZERO * is_modified, 0.0, rounding, scale
    day, seconds = read_date(rest, day_first=day_first, reformed_only="iso" in unit.split())
    return day, seconds, rounding / 60 ** min(rest.count(":"), 2) / 24 ** (":" in rest), scale


def calendar_day(year: Floats, month: Floats, day: Floats) -> Floats:
    """The Julian date, or NaN. Day 0, as in old comets' rows, is the day before the first."""
    is_whole = (year % 1 == 0) & (np.abs(year) < 1e5) & (month % 1 == 0)
    early = day < 1
    return np.asarray(julian_day(np.where(is_whole, year, np.nan), month, day + early) - early)


def run_together(stamp: Floats) -> Floats:
    """The Julian date of numbers such as 20260131.5, whose sign is the year's."""
    size = np.abs(stamp)
    day = np.round(size % 100, 7)  # the year's digits took the rest
    return calendar_day(np.copysign(size // 10_000, stamp), size // 100 % 100, day)
