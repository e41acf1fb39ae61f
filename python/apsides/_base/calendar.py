"""The calendar, and the ways of writing a date. Nothing here changes a time scale."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

MJD_ZERO = 2_400_000.5
UNIX_ZERO = 2_440_587.5
_ORDINAL_ZERO = 1_721_424.5
_LONGEST = 80
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES.split(), 1)}
_SCALE = re.compile(r"(?<![a-z])\s*\(?(utc?|tai|tt|tdb)\)?$")
_FRACTION = r"(?P<fraction>[.,]\d*)?"
_ZONE = r" ?(?:z|gmt|(?P<sign>[-+])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?$"
_CLOCKS = [
    re.compile(form + _ZONE)
    for form in (
        rf"[t\s](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d))?{_FRACTION}"
        r" ?(?P<half>[ap]m)?",
        # With no colon, only ISO 8601's T or a whole ISO date shows where the clock starts.
        r"(?:(?<=\d)t|(?<=\d{4}-\d\d-\d\d) |(?<=\d{8}) )"
        rf"(?P<hour>\d\d)(?P<minute>\d\d)?(?P<second>\d\d)?{_FRACTION}",
    )
]
_WEEK = re.compile(r"(\d{4})-?w(\d\d)(?:-?(\d))?")
_DAY_OF_YEAR = re.compile(r"(\d{4})(-?)(\d{3})")
_DAY = r"(?P<day>\d{1,2}(?:[.,]\d*)?)"
_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<year>\d{3,4}|[-+]\d{3,6})[-/.\s]+(?P<month>\d{1,2}|[a-z]{3,9})[-/.\s]+" + _DAY,
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d(?:[.,]\d*)?)",
        r"(?P<day>\d{1,2})[-/.\s]+(?P<month>[a-z]{3,9})[-/.,\s]+(?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})\.?\s+(?P<day>\d{1,2}),?\s+(?P<year>\d{4})",
        r"(?P<day>\d{1,2})\.(?P<month>\d{1,2})\.(?P<year>\d{4})",
    )
]
_YEAR_LAST = re.compile(r"(\d{1,2})[-/](\d{1,2})[-/](\d{4})")


class AmbiguousDateError(ValueError):
    pass


class Reading(NamedTuple):
    """A date and a clock at Greenwich. In a leap second, `seconds` passes 86,400."""

    day: float  # the Julian date of the midnight before
    seconds: float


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


def as_datetime(julian: Any) -> Any:
    """Finite Julian dates as NumPy's, to the nearest second."""
    seconds = np.round((np.asarray(julian) - UNIX_ZERO) * 86_400).astype(np.int64)
    return seconds.astype("M8[s]")[()]


def day_comes_first(texts: Sequence[str]) -> bool | None:
    """What a column of dates like 21/01/2022 shows about its own order, if anything."""
    pairs = [found.groups() for found in map(_YEAR_LAST.match, texts) if found]
    first, second = (any(int(pair[i]) > 12 for pair in pairs) for i in (0, 1))
    return first if first != second else None


def split_scale(text: str) -> tuple[str, str | None]:
    """The text in lower case, and apart from it the time scale that it ends in."""
    text = text.strip().lower()
    found = _SCALE.search(text) if len(text) <= _LONGEST else None
    return (text[: found.start()], found[1]) if found else (text, None)


def read_date(text: str, *, day_first: bool | None = None, reformed_only: bool = False) -> Reading:
    """Of text in lower case. The day is NaN if it is no date."""
    if len(text) > _LONGEST:
        return Reading(math.nan, 0)
    rest = text.removeprefix("a.d.").strip().replace("\N{MINUS SIGN}", "-")
    days, seconds = 0.0, 0.0
    if clock := _CLOCKS[0].search(rest) or _CLOCKS[1].search(rest):
        days, seconds = _time_of_day(clock.groupdict(""))
        rest = rest[: clock.start()].strip()
    start = _day(rest, text, day_first, reformed_only, has_clock=clock is not None) + days
    fraction = (start - 0.5) % 1
    return Reading(start - fraction, seconds + 86_400 * fraction)


def _time_of_day(clock: dict[str, str]) -> tuple[float, float]:
    """The days that the zone carries over, or NaN if there is no such time; and the seconds."""
    hour, minute, second, zone_hour, zone_minute = (
        int(clock[part] or 0) for part in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    last = 1 if clock["second"] else 60 if clock["minute"] else 3600
    seconds = second + last * float("0." + clock["fraction"][1:])
    if half := clock.get("half"):
        if hour > 12 and half == "am":
            return math.nan, 0
        hour = hour % 12 + 12 * (half == "pm") if hour <= 24 else hour
    if (hour, minute, seconds) > (24, 0, 0) or max(minute, second - 1, zone_minute) > 59:
        return math.nan, 0
    zone = (60 * zone_hour + zone_minute) * (-1 if clock["sign"] == "-" else 1)
    days, minutes = divmod(60 * hour + minute - zone, 1440)
    return days if zone_hour < 24 else math.nan, 60 * minutes + seconds


def _day(
    rest: str, text: str, day_first: bool | None, reformed_only: bool, *, has_clock: bool
) -> float:
    if found := _YEAR_LAST.fullmatch(rest):
        first, second, year = found.groups()
        if day_first is None and int(first) != int(second) and max(int(first), int(second)) <= 12:
            raise AmbiguousDateError(
                f"{str(text)!r} may be day/month or month/day; write year-month-day"
            )
        day, month = (first, second) if day_first or int(first) > 12 else (second, first)
    elif found := next(filter(None, (form.fullmatch(rest) for form in _FORMS)), None):
        year, month, day = found.group("year", "month", "day")
    elif found := _WEEK.fullmatch(rest):
        try:
            weekday = datetime.date.fromisocalendar(*map(int, found.groups("1")))
        except ValueError:
            return math.nan
        return weekday.toordinal() + _ORDINAL_ZERO
    elif (found := _DAY_OF_YEAR.fullmatch(rest)) and (found[2] or has_clock):  # else a Julian date
        start, end = julian_day(int(found[1]) + np.arange(2), 1, 1, reformed_only=reformed_only)
        return float(start + int(found[3]) - 1) if 1 <= int(found[3]) <= end - start else math.nan
    else:
        return math.nan
    number = int(month) if month.isdigit() else _MONTHS.get(month[:3], 0)
    date = julian_day(int(year), number, float(day.replace(",", ".")), reformed_only=reformed_only)
    return float(date)
