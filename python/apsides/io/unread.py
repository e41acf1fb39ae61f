"""Warnings of columns and comments that are not read, but would change the orbits if they were."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from . import setting
from .column import Column
from .headings import KINDS, Choices, advice, spelling_of
from .quantities import Quantities
from .units import EXAMPLES, size_of

_PART_OF_DAY = re.compile(
    "(?:epoch|m?jd|day)?(?:time|clock|timeofday|hours?|hr|hhmm(?:ss)?|sod|sec(?:ond)?s?(?:ofday)?"
    "|fr|frac|fraction|(?<=jd)2)(?:utc?|tt|tdb|tai)?|utc?"
)
_PUSHES = ("A1", "A2", "A3")
_CENTRES = ("primary", "parent", "parentbody", "origin", "host", "planet")
_UNITS = re.compile("(?:angle|angular|length|distance|position)?units?")
_NO_OFFSET = re.compile(r"(?:z|utc?|gmt|etc/utc)?[-+0:.]*|nan|tt|tdb|tai", re.IGNORECASE)
_STATEMENT = re.compile(r"[#\s]*(\w[\w ]{3,20})[:=]([^,;]{1,60})")


def remark_on_unread(given: Quantities, told: Choices, center: str, frame: str, scale: str) -> None:
    """What they mean is only likely, so nothing is changed."""
    table = given.table
    for column in table.columns:
        if column not in given.taken and (what := _doubt(given, told, column, center)):
            table.report.remark(f"{column.heading[:40]!r} {what}")
    settled: dict[str, tuple[Callable[[str], str | None], str]] = {
        "center": (setting.center_key, center),
        "frame": (setting.frame_key, frame),
        "time_scale": (setting.scale_key, scale),
    }
    for found in filter(None, map(_STATEMENT.match, table.comments)):
        if (spelled := spelling_of(found[1])) and spelled.quantity in settled:
            (key_of, used), stated = settled[spelled.quantity], found[2].strip()
            if key_of(stated) and key_of(used) not in (None, key_of(stated)):
                hint = f"{spelled.quantity}={key_of(stated)!r}"
                table.report.remark(f"the comment {found[0].strip()!r} is not read; give {hint}")


def _doubt(given: Quantities, told: Choices, column: Column, center: str) -> str:
    def cells() -> set[str]:
        return set(column.texts().tolist()) - {""}

    epoch = given.dates.get("epoch")
    if epoch and "epoch" not in told and _PART_OF_DAY.fullmatch(column.key):
        is_joined = given.heading("epoch").endswith(f", {column.heading}")
        if not is_joined and epoch.are_whole_days() and _may_be_within_a_day(column):
            return (
                f"may be the time of day, and is not added to {given.heading('epoch')!r}; join "
                f"them, or confirm the epoch with {advice('epoch', given.heading('epoch'))}"
            )
    elif epoch and column.key in ("tz", "timezone", "utcoffset"):
        if not all(map(_NO_OFFSET.fullmatch, cells())):
            return "is not applied to the dates; convert them to UTC"
    elif column.key in _CENTRES and "center" not in told and "center" not in given:
        own = setting.center_key(center)
        is_a_name = column.key == "planet" and own in ("sun", "ssb")
        if own and not is_a_name and set(map(setting.center_key, cells())) - {None, own}:
            hint = f"{advice('center', column.heading)} or columns={{'center': None}}"
            return f"may be the centre, which is taken as {center}; give {hint}"
    elif (name := column.key.upper()) in (*_PUSHES, "DT") and name not in told:
        pushes = [each for each in given.table.columns if each.key.upper() in _PUSHES]
        # A larger number is something else, such as a star's semi-major axis.
        sizes = [np.abs(each.numbers.values) for each in pushes]
        if any(((size > 0) & (size < 1e-5)).any() for size in sizes):
            return f"may be the non-gravitational {name}, and is not read; name it {name!r}"
    elif _UNITS.fullmatch(column.key):
        for name, (_, unit) in given.read.items():
            if (kind := KINDS[name]) in ("length", "angle") and not given.states_unit(name):
                usual = size_of(EXAMPLES[kind][0], kind)
                if other := next((c for c in cells() if size_of(c, kind) not in (None, usual)), ""):
                    hint = advice(name, given.heading(name), other)
                    return f"is not read, so {given.heading(name)!r} is in {unit}; give {hint}"
    return ""


def _may_be_within_a_day(column: Column) -> bool:
    values = column.numbers.values
    if np.isnan(values).all():
        clocks = (c for c in column.texts().tolist() if re.match(r"\d\d?[:h]", c))
        return any(re.search("[1-9]", clock) for clock in clocks)
    # hhmmss is the largest way to write one.
    return bool(np.nanmin(values) > -1 and 0 < np.nanmax(np.abs(values)) < 240_000)
