"""A table with a header, as people and spreadsheets save one."""

from __future__ import annotations

import csv
import math
import re
import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Floats
from .._base.bad_rows import warn
from .._base.text import from_cell
from .text import MOST_JSON_BYTES, FilePath, located

_SEPARATORS = (",", ";", "\t", "|", "  ", " ")
_LINES_ABOVE_HEADER = 200
_LINES_LISTED = 10
_LONGEST_NAME = 256  # in an array, every name takes the room of the longest
# A pattern that can match in two ways, or seeks a bracket in vain, takes quadratic time on a line.
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPELLINGS = str.maketrans({"D": "e", "d": "e", "\N{MINUS SIGN}": "-"})
_UNIT = re.compile(r"[(\[\uff08](.*?)(?:[)\]\uff09]|$)")  # full-width brackets too
_SPACED_HEADING = re.compile(r"[^\s(\[]+(?:\s*[(\[].*?(?:[)\]]|$))?")


def key_of(heading: str) -> str:
    """A heading without its unit, case, spaces and punctuation: "X0 (LU) " is "x0"."""
    return re.sub(r"[\W_]+", "", _UNIT.sub("", heading).casefold())


def checked_name(path: FilePath, name: str, line: int | None = None) -> str:
    if len(name) > _LONGEST_NAME:
        raise located(path, f"a name may hold {_LONGEST_NAME} characters at most", line)
    return name


class BadRows:
    """Collects the rows of a file that could not be read, for one warning."""

    def __init__(self, path: FilePath) -> None:
        self._path = path
        self._causes: dict[int, str] = {}

    def add(self, line: int, cause: str) -> None:
        self._causes.setdefault(line, cause)

    def refuse(self, lines: Sequence[int] | Any, problems: Mapping[str, Any]) -> None:
        """Adds the rows, whose lines are given, where each cause's mask is set."""
        for cause, where in problems.items():
            if np.any(where):
                for line in np.asarray(lines)[np.broadcast_to(where, len(lines))].tolist():
                    self.add(line, cause)

    def among(self, lines: Sequence[int] | Any) -> NDArray[np.bool_]:
        return np.isin(lines, list(self._causes))

    def report(self, rows: int) -> None:
        if not self._causes:
            return
        lines = sorted(self._causes)
        if len(lines) >= rows:
            raise located(self._path, f"{self._causes[lines[0]]}; no row can be read", lines[0])
        listed = [f"line {line}: {self._causes[line]}" for line in lines[:_LINES_LISTED]]
        more = f"; and {len(lines) - len(listed)} more" if len(lines) > len(listed) else ""
        warn(f"{self._path}: {len(lines)} of {rows} rows are NaN. {'; '.join(listed)}{more}")


class Table:
    """The rows under a header. `lines` numbers each row's line in the file, from 1."""

    guards_names = True  # as CSV does, with an apostrophe

    def __init__(
        self, path: FilePath, headings: list[str], rows: Iterator[tuple[int, list[str]]], line: int
    ) -> None:
        self.path = path
        self.header_line = line
        width = max((column + 1 for column, heading in enumerate(headings) if heading), default=0)
        self.headings = headings = headings[:width]
        self.keys = [key_of(heading) for heading in headings]
        self.bad_rows = BadRows(path)
        self.lines: list[int] = []
        self._rows: list[list[str]] = []
        self._first_with: dict[str, tuple[int, str]] = {}
        blank = [""] * width  # shared, or short rows under a wide header fill the memory
        for line, cells in rows:
            is_note = cells and cells[0].startswith(("#", "```")) and len(cells) < width
            if not any(cells) or is_note or cells[:width] == headings:
                continue
            if len(cells) < width or any(cells[width:]):
                self.bad_rows.add(line, f"{len(cells)} fields under a header of {width}")
                cells = blank
            self.lines.append(line)
            self._rows.append(cells)
        if not self._rows:
            raise located(path, "there are no rows under this header", self.header_line)

    def find(self, *keys: str) -> int | None:
        """The column with the first of these keys that is present."""
        key = next((key for key in keys if key in self.keys), None)
        if key is None:
            return None
        if self.keys.count(key) > 1:
            same = [repr(h) for h, k in zip(self.headings, self.keys, strict=True) if k == key]
            raise located(self.path, f"{' and '.join(same)} name one thing", self.header_line)
        return self.keys.index(key)

    def unit(self, column: int) -> str:
        """What the heading has in brackets, in lower case."""
        found = _UNIT.search(self.headings[column])
        return found.group(1).strip().casefold() if found else ""

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self._rows]

    def names(self, *keys: str) -> list[str]:
        """The column with the first of these keys, or else the rows' numbers."""
        if (column := self.find(*keys)) is None:
            return [str(row + 1) for row in range(len(self.lines))]
        names = map(from_cell if self.guards_names else str, self.texts(column))
        cells = zip(names, self.lines, strict=True)
        return [checked_name(self.path, name, line) for name, line in cells]

    def numbers(self, column: int, *, required: bool = True) -> Floats:
        """NaN where a cell holds no number. In a required column, that makes a bad row."""
        values = np.array(list(map(self._number, self.texts(column), self.lines)))
        if required:
            for row in np.flatnonzero(np.isnan(values)):
                cell, heading = self._rows[row][column], self.headings[column]
                cause = f"{cell[:40]!r} is not a number" if cell else "no value"
                self.bad_rows.add(self.lines[row], f"{cause} in column {heading[:40]!r}")
        return values

    def _number(self, cell: str, line: int) -> float:
        text = cell.removeprefix("'").translate(_SPELLINGS)
        mark = "," if "," in text else "." if "." in text else ""
        text = text.replace(",", ".")
        if not _NUMBER.fullmatch(text) or math.isinf(value := float(text)):
            return math.nan
        if mark and mark not in self._first_with:
            self._first_with[mark] = line, cell
            self._refuse_mixed_marks()
        return value

    def _refuse_mixed_marks(self) -> None:
        if len(self._first_with) == 2:
            (line, comma), (other, point) = self._first_with[","], self._first_with["."]
            cause = (
                f"{comma!r} is ambiguous, as line {other} has {point!r}: "
                "use one decimal mark throughout, and no thousands separators"
            )
            raise located(self.path, cause, line)


def find_table(
    path: FilePath,
    lines: Sequence[str],
    is_header: Callable[[Sequence[str]], bool],
    first_line: int = 1,
) -> Table | None:
    """The table under the first line whose keys, with some separator, satisfy `is_header`."""
    for above, line in enumerate(lines[:_LINES_ABOVE_HEADER]):
        for separator in _SEPARATORS:
            if separator.strip(" ") not in line:  # spaces stand for any white space
                continue
            headings = _cells(line.lstrip("# "), separator)
            if separator == " ":
                headings = _SPACED_HEADING.findall(line.lstrip("# "))
            if is_header([key_of(heading) for heading in headings]):
                rows = enumerate(
                    (_cells(row, separator) for row in lines[above + 1 :]), above + first_line + 1
                )
                return Table(path, headings, rows, above + first_line)
    return None


def table_of_records(path: FilePath, records: list[Any]) -> Table:
    """A JSON array of objects, as the commands write it. Its entries count as lines from 1."""
    headings = list(records[0])

    def cells(record: Any) -> list[str]:
        values = record.get if isinstance(record, dict) else lambda _: record
        return [cell_of(values(heading)) for heading in headings]

    if len(headings) * len(records) > MOST_JSON_BYTES / 4:  # short records under a wide first one
        raise located(path, "the records do not share their keys")
    table = Table(path, [*map(cell_of, headings)], enumerate(map(cells, records), 1), 1)
    table.guards_names = False
    return table


def cell_of(value: Any) -> str:
    """Short, however long or deep the value is. What is cut is no number."""
    text = value.strip() if isinstance(value, str) else reprlib.repr(value)
    return text if len(text) <= _LONGEST_NAME else f"{text[:200]}..."


def has_columns(keys: Sequence[str], columns: Mapping[str, Sequence[str]]) -> bool:
    return all(not set(spellings).isdisjoint(keys) for spellings in columns.values())


def _cells(line: str, separator: str) -> list[str]:
    # Each line is parsed alone, so that a stray quote cannot swallow the rows after it.
    if separator == "  ":  # aligned columns, whose headings and names may hold single spaces
        cells = [cell.strip('"') for cell in re.split(r"\s{2,}", line.strip())]
    elif '"' not in line:
        cells = line.split(None if separator == " " else separator)
    else:
        line = line.strip() if separator == " " else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]
