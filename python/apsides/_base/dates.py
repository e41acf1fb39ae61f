"""Dates, as Julian dates. Nothing here changes a time scale, except astropy's own Time."""

from __future__ import annotations

import datetime
import math
import re
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .arguments import Floats, floats

MJD_ZERO = 2_400_000.5
_UNIX_ZERO = 2_440_587.5
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES.split(), 1)}
_CLOCK = re.compile(
    r"[t\s](\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d*)?))? ?([ap]m)?"
    r" ?(?:z|utc?|tdb|tt|([-+]\d\d):?(\d\d)?)?$"
)
_DAY = r"(?P<day>\d{1,2}(?:[.,]\d*)?)"
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?P<year>-?\d{{3,4}})[-/.\s]+(?P<month>\d{{1,2}}|[a-z]{{3,9}})[-/.\s]+{_DAY}",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d(?:[.,]\d*)?)",
        r"(?P<day>\d{1,2})[-/.\s]+(?P<month>[a-z]{3,9})[-/.,\s]+(?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})\.?\s+(?P<day>\d{1,2}),?\s+(?P<year>\d{4})",
        r"(?P<day>\d{1,2})\.(?P<month>\d{1,2})\.(?P<year>\d{4})",
    )
]
_YEAR_LAST = re.compile(r"(\d{1,2})[-/](\d{1,2})[-/](\d{4})")


class AmbiguousDateError(ValueError):
    pass


def julian_day(year: Any, month: Any, day: Any, *, reformed_only: bool = False) -> Any:
    """For arrays too; NaN for a day that the month lacks. Year 0 is 1 BC.

    As in JPL's files, the calendar is Julian before 15 October 1582, unless `reformed_only`.
    """
    gregorian = reformed_only | (year * 10_000 + month * 100 + day >= 1582_10_15)

    def day_zero(month: Any) -> Any:
        years, months = year + (month - 3) // 12, (month - 3) % 12  # from March of year 0
        skipped = np.where(gregorian, years // 100 - years // 400 - 2, 0)
        return 365 * years + years // 4 + (153 * months + 2) // 5 - skipped + 1_721_116.5

    start = day_zero(month)
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (start + day < day_zero(month + 1) + 1)
    return np.where(exists, start + day, np.nan)[()]


def day_comes_first(texts: Sequence[str]) -> bool | None:
    """What a column of dates like 21/01/2022 shows about its own order, if anything."""
    pairs = [found.groups() for found in map(_YEAR_LAST.match, texts) if found]
    first, second = (any(int(pair[i]) > 12 for pair in pairs) for i in (0, 1))
    return first if first != second else None


def parse_date(text: str, *, day_first: bool | None = None, reformed_only: bool = False) -> float:
    """NaN if it is no date."""
    if len(rest := text.strip()) > 80:
        return math.nan
    rest = rest.lower().removeprefix("a.d.").strip().replace("\N{MINUS SIGN}", "-")
    hours = 0.0
    if clock := _CLOCK.search(rest):
        hour, minute, second, half, zone_hour, zone_minute = clock.groups("")
        seconds = float(second.replace(",", ".") or 0)
        if int(hour) > 24 or int(minute) > 59 or seconds >= 61:
            return math.nan
        if abs(int(zone_hour or 0)) > 23 or int(zone_minute or 0) > 59:
            return math.nan
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        hours += int(minute) / 60 + seconds / 3600
        hours -= int(zone_hour or 0) + int(f"{zone_hour[:1]}{zone_minute or 0}") / 60
        rest = rest[: clock.start()].strip()
    if found := _YEAR_LAST.fullmatch(rest):
        first, second, year = found.groups()
        if day_first is None and int(first) != int(second) and max(int(first), int(second)) <= 12:
            raise AmbiguousDateError(
                f"{str(text)!r} may be day/month or month/day; write year-month-day"
            )
        day, month = (first, second) if day_first or int(first) > 12 else (second, first)
    elif found := next(filter(None, (form.fullmatch(rest) for form in _FORMS)), None):
        year, month, day = found.group("year", "month", "day")
    else:
        return math.nan
    number = int(month) if month.isdigit() else _MONTHS.get(month[:3], 0)
    date = julian_day(int(year), number, float(day.replace(",", ".")), reformed_only=reformed_only)
    return float(date) + hours / 24


def as_julian_date(date: Any) -> Floats:
    """Julian dates, text, datetimes, datetime64s or an astropy Time, one or an array."""
    if hasattr(date, "tdb") and hasattr(date, "jd1"):
        return floats("date", date.tdb.jd)
    if not isinstance(getattr(date, "unit", ""), str):  # pandas names its dates' resolution so
        return floats("date", date)  # which refuses a Quantity
    try:
        array = np.asarray(date)
    except ValueError:
        raise ValueError(f"date must be rectangular; got {reprlib.repr(date)}") from None
    if array.dtype.kind == "M":
        micros = (array.astype("M8[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "us")
        return np.asarray(micros / 86_400e6 + _UNIX_ZERO)
    if array.dtype.kind in "UO":
        return np.reshape([_one_date(item) for item in array.flat], array.shape).astype(float)
    dates = floats("date", date)
    if dates.size and ((dates > 1000) & (dates < 100_000)).all():
        raise ValueError(
            f"date must be a Julian date, not a year or a modified one; got {dates.flat[0]:g}. "
            f"Add {MJD_ZERO} to an MJD, or if you mean it, write 'JD {dates.flat[0]:g}'"
        )
    return dates


def _one_date(item: Any) -> float:
    if isinstance(item, datetime.date):
        item = item.isoformat()
    if not isinstance(item, str):
        is_date = isinstance(item, np.datetime64) or hasattr(item, "jd1")
        return float(as_julian_date(item) if is_date else floats("date", item))
    if found := re.fullmatch(
        r"(?:jd\s*|(?=\d{7}\b))(\d{1,7}(?:\.\d*)?)", item.strip(), re.IGNORECASE
    ):
        return float(found[1])
    if item in ("now", "today"):
        return float(as_julian_date(np.datetime64(str(item))))
    if math.isnan(date := parse_date(item, reformed_only=True)):
        raise ValueError(
            "date must be a Julian date such as 2461041.5, or a date such as 2026-01-01 or "
            f"2026-01-01T12:00; got {reprlib.repr(str(item))}"
        )
    return date
