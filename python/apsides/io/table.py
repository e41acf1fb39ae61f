"""What every format hands to the builder: named columns, and what it knows about them."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Floats
from .column import LONGEST_NAME, Column, TextColumn
from .report import FileFormatError, Lines, Report

_MOST_BLANKS = 2**20  # short rows under many headings would fill the memory


class Field(NamedTuple):
    """The column that holds a quantity, and its unit: "" if nothing states it."""

    column: Column
    unit: str = ""
    is_told: bool = True  # by the format or the caller, and not read from the heading


@dataclasses.dataclass
class Table:
    report: Report
    columns: list[Column]
    lines: Lines
    header_line: int | None = None
    format: str = "table"
    fields: dict[str, Field | None] = dataclasses.field(default_factory=dict)
    """By quantity. None says that no column holds it, whatever the headings suggest."""
    reads_headings: bool = True
    """Whether the quantities that `fields` leaves out are sought by their headings."""
    center: str = ""
    frame: str = ""
    time_scale: str = ""
    gm: float | None = None
    """In au**3 / day**2. NaN says that the centre is no point mass."""
    is_presumed: bool = False
    """The centre, frame and time scale are only the custom of such tables, and yield to options."""
    doubtful_gm: str = ""
    """Why the column of gm cannot be taken without being told, if so."""
    comments: list[str] = dataclasses.field(default_factory=list)
    """The lines above the header."""
    _marks: dict[str, tuple[int, str]] = dataclasses.field(default_factory=dict)

    @property
    def is_plain(self) -> bool:
        """Whether only its headings and units say what it holds."""
        return self.format in ("table", "ECSV")

    @property
    def decimal_mark(self) -> str:
        """That of the numbers read so far, if they have one."""
        return next(iter(self._marks), "")

    def known_as(self, name: str, meanings: Mapping[str, str | tuple[str, str]]) -> Table:
        """Gives each quantity its heading, or its heading and unit. Absent ones are passed over."""
        self.format, self.reads_headings = name, False
        for quantity, meaning in meanings.items():
            heading, unit = (meaning, "") if isinstance(meaning, str) else meaning
            if (column := self.get(heading)) is not None:
                self.fields[quantity] = Field(column, column.unit or unit)
        return self

    def error(self, cause: str) -> FileFormatError:
        return self.report.error(cause, self.header_line)

    def get(self, heading: str) -> Column | None:
        return next((column for column in self.columns if column.heading == heading), None)

    def find(self, *keys: str) -> Column | None:
        """The column with the first of these keys that is present."""
        for key in keys:
            if len(same := [column for column in self.columns if column.key == key]) > 1:
                raise self.error(
                    f"{' and '.join(repr(c.heading) for c in same[:4])} name one thing"
                )
            if same:
                return same[0]
        return None

    def texts(self, heading: str) -> list[str]:
        """Blank if there is no such column."""
        column = self.get(heading)
        return [""] * len(self.lines) if column is None else column.texts().tolist()

    def names(self, column: Column | None, first_row: int = 1) -> NDArray[np.str_]:
        """The column's text, or else the rows' numbers."""
        if column is None:
            rows = np.arange(first_row, first_row + len(self.lines))
            return rows.astype(f"U{len(str(rows[-1]))}")
        names = column.texts()
        if names.dtype == object:
            lengths = np.fromiter(map(len, names), int)
            if lengths.max() > LONGEST_NAME:
                cause = f"a name may hold {LONGEST_NAME} characters at most"
                raise self.report.error(cause, self.lines[lengths.argmax()])
        return names.astype(str, copy=False)

    def numbers(self, column: Column, *, required: bool = True) -> Floats:
        """NaN where a cell holds no number. In a required column, that makes a bad row."""
        numbers = column.numbers
        for mark, row in ((".", numbers.first_point), (",", numbers.first_comma)):
            if row >= 0 and mark not in self._marks:
                self._marks[mark] = self.lines[row], column.cell(row)
        if len(self._marks) == 2:
            (line, comma), (other, point) = self._marks[","], self._marks["."]
            cause = (
                f"{comma!r} is ambiguous, as line {other} has {point!r}: "
                "use one decimal mark throughout, and no thousands separators"
            )
            raise self.report.error(cause, line)
        if required and (numbers.missing or numbers.unreadable):
            self.report.refuse_each(self.lines, np.isnan(numbers.values), column.complaint)
        return numbers.values


def table_of_records(
    report: Report, records: Sequence[Any], first_line: int = 1, lines: Any = None
) -> Table:
    """A row for each dictionary, and a column for each key that any of them has."""
    if not records:
        raise report.error("there are no orbits in it")
    lines = first_line + np.arange(len(records)) if lines is None else np.array(lines)
    rows = [record if isinstance(record, dict) else {} for record in records]
    others = np.array([not isinstance(record, dict) for record in records])
    report.refuse(lines, {"the entry is not an object": others})
    headings = dict.fromkeys(heading for row in rows for heading in row)
    if len(headings) * len(rows) > max(_MOST_BLANKS, 16 * sum(map(len, rows))):
        raise report.error("the records do not share their keys")
    columns = [TextColumn.of(key.strip(), [row.get(key) for row in rows]) for key in headings]
    return Table(report, [*columns], lines)


def table_of_rows(report: Report, headings: Sequence[str], rows: Sequence[Any]) -> Table:
    """From lists of values, which count as lines from 1."""
    if not rows:
        raise report.error("there are no rows under this header")
    width, kept = len(headings), []
    blank = [None] * width
    for line, row in enumerate(rows, 1):
        if (count := len(row) if isinstance(row, list) else 1) != width or count == 1:
            report.add(line, f"{count} fields under a header of {width}")
            row = blank
        kept.append(row)
    if width * sum(row is blank for row in kept) > _MOST_BLANKS:
        raise report.error(f"too many rows lack the header's {width} fields")
    columns = map(TextColumn.of, headings, zip(*kept, strict=True))
    return Table(report, [*columns], np.arange(1, len(rows) + 1))
