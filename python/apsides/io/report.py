"""What a reader has to say about a file: an error, or one warning."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.bad_rows import warn
from .._base.text import printable

Lines = NDArray[np.int64]  # each row's line from 1; in JSON or in memory, its place

_LINES_LISTED = 10


class FileFormatError(ValueError):
    """The message gives the file, the line where there is one, and the cause."""


class Report:
    """Collects the rows that could not be read, and doubts about those that could."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._causes: dict[int, str] = {}
        self._doubts: dict[str, tuple[int, int]] = {}  # the count of rows, and the first's line
        self._remarks: dict[str, None] = {}

    def error(self, cause: str, line: Any = None) -> FileFormatError:
        where = self.name if line is None else f"{self.name}, line {line}"
        return FileFormatError(printable(f"{where}: {cause}"))

    def add(self, line: int, cause: str) -> None:
        self._causes.setdefault(int(line), cause)

    def refuse(self, lines: Lines, problems: Mapping[str, Any]) -> None:
        """Adds the rows where each cause's mask is set."""
        for cause, where in problems.items():
            if np.count_nonzero(where):
                for line in lines[np.broadcast_to(where, len(lines))].tolist():
                    self.add(line, cause)

    def refuse_each(self, lines: Lines, where: Any, cause_of: Callable[[int], str]) -> None:
        """For a cause that quotes the row. Only the first rows' are ever shown."""
        cause = ""
        for count, row in enumerate(np.flatnonzero(where).tolist()):
            cause = cause_of(row) if count < _LINES_LISTED else cause
            self.add(lines[row], cause)

    def among(self, lines: Lines) -> NDArray[np.bool_]:
        if not self._causes:
            return np.zeros(len(lines), bool)
        return np.fromiter(map(self._causes.__contains__, lines.tolist()), bool, len(lines))

    def doubt(self, lines: Lines, where: Any, what: str) -> None:
        """Rows that are kept, though something is amiss."""
        if np.count_nonzero(where) and (doubted := lines[where & ~self.among(lines)]).size:
            count, first = self._doubts.get(what, (0, int(doubted[0])))
            self._doubts[what] = count + len(doubted), first

    def remark(self, what: str) -> None:
        self._remarks[what] = None

    def require_a_row(self, rows: int) -> None:
        if self._causes and len(self._causes) >= rows:
            first = min(self._causes)
            raise self.error(f"{self._causes[first]}; no row can be read", first)

    def finish(self, rows: int) -> None:
        self.require_a_row(rows)
        parts = []
        if lines := sorted(self._causes):
            listed = [f"line {line}: {self._causes[line]}" for line in lines[:_LINES_LISTED]]
            more = f"; and {len(lines) - len(listed)} more" if len(lines) > len(listed) else ""
            parts.append(f"{len(lines)} of {rows} rows are NaN. {'; '.join(listed)}{more}")
        for what, (count, first) in self._doubts.items():
            parts.append(f"{what} ({count} of {rows} rows, first on line {first})")
        if parts := [*parts, *self._remarks]:
            warn(f"{self.name}: {'; '.join(parts)}")
