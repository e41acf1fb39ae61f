"""A table with a header, as people and spreadsheets save one."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .column import Column, TextColumn
from .report import Report
from .table import Table
from .text import Block, Spans
from .units import is_unit

_SPACES, _WIDE_SPACES = " ", "_"  # any white space; two or more characters of it
_SEPARATORS = (",", ";", "\t", "|", _WIDE_SPACES, _SPACES)
_LINES_ABOVE_HEADER = 200
_ROWS_SAMPLED = 20
_SPACED_HEADING = re.compile(r'"([^"]*)"|([^\s(\[]+(?:\s*[(\[].*?(?:[)\]]|$))?)')
_RULE = re.compile(rb"[\s:|+,;]*[-=]{2}[-=\s:|+,;]*")
_NOTES = (b"#", b"```")


def find_table(
    report: Report, block: Block, is_header: Callable[[list[str]], bool]
) -> Table | None:
    """The table under the first line whose headings, with some separator, satisfy `is_header`."""
    for row in range(min(len(block.lines), _LINES_ABOVE_HEADER)):
        if ways := [way for way in _ways_to_split(block.line(row)) if is_header(way[1])]:
            body = block.rows(slice(row + 1, None))
            separator, headings = ways[0]
            if separator == _WIDE_SPACES:  # a header may be spaced more widely than its rows
                separator, headings = max(ways, key=lambda way: _rows_that_fit(body, *way))
            table = table_under(report, headings, body, separator, int(block.lines[row]))
            _remark_on_rows_above(table, block.rows(slice(row)), separator)
            return table
    return None


def headings_of(line: bytes, separator: str) -> list[str]:
    line = line.lstrip(b"# ")
    if separator == _SPACES:
        return [quoted or plain for quoted, plain in _SPACED_HEADING.findall(line.decode())]
    span = np.array([[0, len(line)]], np.uint32)
    most = 1 + (len(line) // 2 if separator == _WIDE_SPACES else line.count(separator.encode()))
    cells, counts = _core.split_cells(line, span, separator, most)
    headings: list[str] = (
        TextColumn("", line, cells[: counts[1, 0], 0], is_csv=True).texts().tolist()
    )
    return headings


def table_under(
    report: Report, headings: list[str], body: Block, separator: str, line: int
) -> Table:
    """Empty rows, rules, notes and repeated headers are left out. Any other line is a row."""
    width = len(headings)
    if width * len(body.lines) > 2 * len(body.data) + 100_000:  # they would fill the memory
        raise report.error(f"the rows are far short of {width} fields; no row can be read", line)
    cells, (counts, filled) = _core.split_cells(body.data, body.spans, separator, width)
    fits = (counts >= width) & (filled <= width)
    keep = (filled > 0) & ~_repeats(headings, body.data, cells)
    for row in np.flatnonzero(keep & (~fits | _may_be_rules(body.data, cells))).tolist():
        text = body.line(row)
        is_note = text.lstrip(b' "').startswith(_NOTES) and (not fits[row] or b"```" in text)
        keep[row] = not (is_note or _RULE.fullmatch(text))
    units = [""] * width
    if keep.any() and fits[first := keep.argmax()]:
        stated = TextColumn("", body.data, cells[:, first].copy(), is_csv=True)
        if stated.numbers.missing + stated.numbers.unreadable >= width - 1:
            texts = [text.strip("#()[] ") for text in stated.texts().tolist()]
            if sum(map(is_unit, texts)) >= max(1, sum(map(bool, texts)) // 2):
                units, keep[first] = texts, False
    if not keep.all():
        cells, counts, fits = cells.compress(keep, axis=1), counts[keep], fits[keep]
    if not len(lines := body.lines[keep]):
        raise report.error("there are no rows under this header", line)
    if not fits.all():
        report.refuse_each(lines, ~fits, lambda r: f"{counts[r]} fields under a header of {width}")
        cells[:, ~fits] = 0
    columns: list[Column] = []
    for heading, spans, unit in zip(headings, cells, units, strict=True):
        columns.append(TextColumn(heading, body.data, spans, is_csv=True))
        columns[-1].unit = unit
    return Table(report, columns, lines, line)


def _ways_to_split(line: bytes) -> Iterator[tuple[str, list[str]]]:
    for separator in _SEPARATORS:
        if separator in (_SPACES, _WIDE_SPACES) or separator.encode() in line:
            headings = headings_of(line, separator)
            if separator != "\t" or all(headings[1:]):  # several tabs in a row only align
                yield separator, headings


def _rows_that_fit(body: Block, separator: str, headings: list[str]) -> int:
    counts = _core.split_cells(body.data, body.spans[:_ROWS_SAMPLED], separator, 0)[1]
    return int(np.count_nonzero(counts[0] == len(headings)))


def _may_be_rules(data: bytes, cells: Spans) -> NDArray[np.bool_]:
    """The rows whose second cell ends as a rule's does. Only they need a closer look."""
    ends = cells[min(1, len(cells) - 1), :, 1].astype(np.intp)
    last = np.frombuffer(data, np.uint8)[ends - 1]
    return np.asarray((last == ord("-")) | (last == ord("=")) | (last == ord(":")))


def _repeats(headings: list[str], data: bytes, cells: Spans) -> NDArray[np.bool_]:
    """The rows that are the header again, as where files are joined."""
    rows = np.arange(cells.shape[1])
    for heading, spans in zip(headings[1:], cells[1:], strict=True):
        same = spans[rows, 1] - spans[rows, 0] == len(heading.encode(errors="replace"))
        if (rows := rows[same]).size:
            rows = rows[TextColumn("", data, spans[rows]).texts() == heading]
        if not rows.size:
            break
    repeats = np.zeros(cells.shape[1], bool)
    repeats[rows] = True
    return repeats


def _remark_on_rows_above(table: Table, above: Block, separator: str) -> None:
    """A sorted file may have its header among the rows."""
    if len(above.lines):
        width = len(table.columns)
        cells, counts = _core.split_cells(above.data, above.spans, separator, width)
        for row in np.flatnonzero(counts[0] >= width).tolist():
            values = TextColumn("", above.data, cells[:, row].copy()).numbers.values
            if np.count_nonzero(~np.isnan(values)) >= 5 and b"#" not in above.line(row)[:2]:
                table.report.remark(
                    f"line {above.lines[row]} is above the header, and was left out"
                )
                return
