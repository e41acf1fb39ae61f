"""A table's quantities in au, days and radians, with a record of how each was read."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Floats
from .dates import Dates
from .fields import fields_of
from .headings import KINDS, Choices, advice
from .redundancy import Printed
from .table import Table
from .units import EXAMPLES, size_of

_MAY_BE_BLANK = ("epoch", "tp", "center", "frame", "time_scale")
_YEARS_DIFFER = 5e-5  # tropical, Julian and sidereal


class Quantities:
    def __init__(self, table: Table, choices: Choices) -> None:
        self.table = table
        self.fields = fields_of(table, choices)
        self.taken = {field.column for field in self.fields.values()}
        for name in _MAY_BE_BLANK:
            if name in self.fields and self.fields[name].column.is_blank():
                del self.fields[name]
        self.varying: dict[str, NDArray[Any]] = {}  # labels that differ between rows
        self.read: dict[str, tuple[str, str]] = {}  # each heading and unit
        self.dates = {
            name: Dates(table, name, self.fields[name]) for name in ("epoch", "tp") if name in self
        }
        self.read |= {name: (self.heading(name), dates.unit) for name, dates in self.dates.items()}

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def heading(self, name: str) -> str:
        return self.fields[name].column.heading

    def states_unit(self, name: str) -> bool:
        return bool(self.fields[name].unit)

    def assume(self, name: str, unit: str) -> None:
        self.fields[name] = self.fields[name]._replace(unit=unit)

    def size(self, name: str) -> float:
        """That of its unit."""
        kind = KINDS[name]
        unit = self.fields[name].unit or EXAMPLES[kind][0]
        if (size := size_of(unit, kind)) is None:
            wanted = f"known as a unit of {kind}" if kind != "number" else "that of a pure number"
            raise self.table.error(
                f"the unit of {self.heading(name)!r}, {unit[:40]!r}, is not {wanted}; convert it, "
                f"or give one such as {advice(name, self.heading(name), EXAMPLES[kind][0] or '1')}"
            )
        self.read[name] = self.heading(name), unit
        return size

    def values(self, name: str, *, required: bool = True) -> Floats:
        return self.size(name) * self.table.numbers(self.fields[name].column, required=required)

    def printed(self, name: str, *, required: bool = False) -> Printed:
        values, size = self.values(name, required=required), self.size(name)
        printed, rounding = self.fields[name].column.numbers[:2]
        if name == "period":  # JPL's 1.38e3 becomes 1380.0 once another program has saved it
            is_whole = rounding > 0.01
            for step in (1, 10, 100, 1000, 10_000) if is_whole.any() else ():
                is_whole &= (printed % step == 0) & (printed >= 100 * step)
                rounding = np.where(is_whole, np.maximum(rounding, step / 2), rounding)
        rounding = size * rounding
        if name in ("period", "mean_motion", "gm") and "y" in self.fields[name].unit.replace(
            "day", ""
        ):
            rounding = rounding + 2 * _YEARS_DIFFER * np.abs(values)
        return Printed(values, rounding)

    def label(self, name: str) -> str:
        """The one text that a column such as the centre's holds on every row that has any.

        If the rows of a plain table differ, it is blank, and their texts are in `varying`.
        """
        if name not in self:
            return ""
        texts, heading = self.fields[name].column.texts(), self.heading(name)
        filled = texts != ""
        first = str(texts[filled.argmax()])
        for row in np.flatnonzero(filled & (texts != first)):
            if str(texts[row]).casefold() == first.casefold():
                continue
            change = f"{heading!r} changes from {first[:40]!r} to {str(texts[row])[:40]!r}"
            if not (self.table.is_plain or self.table.is_presumed):
                cause = f"{change}, and a catalog has one {name.replace('_', ' ')}; split the file"
                raise self.table.report.error(cause, self.table.lines[row])
            self.varying[name], self.read[name] = texts, (heading, "")
            if name != "time_scale":
                kept = "each row keeps its own, which is in extra, and nothing is converted"
                self.table.report.remark(f"{change} on line {self.table.lines[row]}: {kept}")
            return ""
        self.read[name] = heading, ""
        return first

    def doubt(self, used: str, other: str, where: Any) -> None:
        if not np.count_nonzero(where):
            return
        first = "the state" if used == "x" else repr(self.heading(used))
        what = f"{first} and {self.heading(other)!r} disagree beyond their printed digits"
        hint = "; check their units and the gm" * (
            other in ("period", "mean_motion") or used == "x"
        )
        self.table.report.doubt(self.table.lines, where, f"{what}, and the first is used{hint}")

    def infer_unit(self, name: str, expected: Floats) -> None:
        """Takes the usual unit in which a column without one has the values expected, if any."""
        ratios = expected / self.fields[name].column.numbers.values
        if (ratios := ratios[np.isfinite(ratios) & (ratios > 0)]).size:
            ratio, kind = np.sort(ratios)[len(ratios) // 2], KINDS[name]
            gaps = {u: abs(ratio / (size_of(u, kind) or math.nan) - 1) for u in EXAMPLES[kind]}
            if gaps[unit := min(gaps, key=gaps.__getitem__)] < 0.1:
                self.assume(name, unit)
