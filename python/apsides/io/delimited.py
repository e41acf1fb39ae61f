"""A table with a header, as people and spreadsheets save one."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .column import Column, TextColumn, stem_and_unit
from .headings import KINDS, spelling_of
from .report import Report
from .table import Table
from .text import LONGEST_LINE, Block, Spans
from .units import is_unit

_SPACES, _WIDE_SPACES = " ", "_"  # any white space; two or more characters of it
_SEPARATORS = (",", ";", "\t", "|", _WIDE_SPACES, _SPACES)
_LINES_ABOVE_HEADER = 200
_ROWS_SAMPLED = 20
_ODD_LINES_SEARCHED = 1000
_LINES_OF_A_ROW = 100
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
            if block.line(row).startswith(b"#") and _opens_with_header(body, is_header):
                continue
            separator, headings = ways[0]
            if separator == _WIDE_SPACES:  # a header may be spaced more widely than its rows
                separator, headings = max(ways, key=lambda way: _rows_that_fit(body, *way))
            table = table_under(report, headings, body, separator, int(block.lines[row]))
            _remark_on_rows_above(table, block.rows(slice(row)), separator)
            _refuse_other_headers(table, body, separator, is_header)
            table.comments = [line for _, line in block.rows(slice(row)).numbered()]
            return table
    return None


def _opens_with_header(body: Block, is_header: Callable[[list[str]], bool]) -> bool:
    """Comments apart. If so, a comment above that lists the columns is not the header."""
    lines = map(body.line, range(min(len(body.lines), _LINES_ABOVE_HEADER)))
    first = next((line for line in lines if not line.startswith(b"#")), b"")
    return any(is_header(headings) for _, headings in _ways_to_split(first))


def _refuse_other_headers(
    table: Table, body: Block, separator: str, is_header: Callable[[list[str]], bool]
) -> None:
    """Joined files may differ in the order or the units of their columns."""
    own = [_meaning(column.heading) for column in table.columns]
    pairs = zip(table.columns, own, strict=True)
    if (numeric := next((c for c, m in pairs if m and m[0] in ("e", "x")), None)) is None:
        return
    if len(table.lines) == len(body.lines) and not numeric.numbers.unreadable:
        return
    is_odd = np.ones(len(body.lines), bool)
    is_odd[np.searchsorted(body.lines, table.lines)] = np.isinf(numeric.numbers.roundings)
    for row in np.flatnonzero(is_odd)[:_ODD_LINES_SEARCHED].tolist():
        headings = headings_of(body.line(row), separator)
        if len(headings) == len(own) and [*map(_meaning, headings)] != own and is_header(headings):
            cause = "a second header has other columns or units than the first; split the file"
            if not body.line(row).startswith(b"#"):
                raise table.report.error(cause, body.lines[row])
            table.report.remark(f"if line {body.lines[row]} is no comment, {cause}")
            return


def _meaning(heading: str) -> tuple[str, str] | None:
    """The quantity and the unit, if it is a number of the orbit."""
    if (spelled := spelling_of(heading)) is None or KINDS.get(spelled.quantity) == "text":
        return None
    quantity = spelled.stem if spelled.quantity == "omega" else spelled.quantity
    return quantity, (spelled.suffix or stem_and_unit(heading)[1]).casefold()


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
    units = [""] * width
    if separator in (_SPACES, _WIDE_SPACES) and (noted := _units_in_comment(body)):
        if len(noted) == width:
            units = noted
        else:
            report.remark(
                f"line {body.lines[0]} lacks a unit or - for each column, and is not read"
            )
        body = body.rows(slice(1, None))
    cells, counts, filled, fits = _split(body, separator, width)
    if not fits.all() and (whole := _with_rows_rejoined(body, fits, separator, width)):
        body = whole
        cells, counts, filled, fits = _split(body, separator, width)
    keep = (filled > 0) & ~_repeats(headings, body.data, cells)
    for row in np.flatnonzero(keep & (~fits | _may_be_rules(body.data, cells))).tolist():
        text = body.line(row)
        is_note = text.lstrip(b' "').startswith(_NOTES) and (not fits[row] or b"```" in text)
        keep[row] = not (is_note or _RULE.fullmatch(text))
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


def _split(
    body: Block, separator: str, width: int
) -> tuple[Spans, NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
    cells, (counts, filled) = _core.split_cells(body.data, body.spans, separator, width)
    return cells, counts, filled, (counts >= width) & (filled <= width)


def _units_in_comment(body: Block) -> list[str]:
    """Among spaces, the # that opens a row of units would count as a cell."""
    if not len(body.lines) or not (line := body.line(0)).startswith(b"#"):
        return []
    texts = [text.strip("()[]") for text in line.lstrip(b"# ").decode().split()]
    words = [text for text in texts if text.strip("-1")]
    return texts if sum(map(is_unit, words)) >= max(2, len(words) - 1) else []


def _with_rows_rejoined(
    body: Block, fits: NDArray[np.bool_], separator: str, width: int
) -> Block | None:
    """A quoted cell may hold line breaks. Two whole rows with stray quotes are never joined."""
    if b'"' not in body.data:
        return None
    near = ~fits
    near[:-1] |= ~fits[1:]
    near[1:] |= ~fits[:-1]
    odd = [row for row in np.flatnonzero(near).tolist() if body.line(row).count(b'"') % 2]
    pairs = [
        (first, last)
        for first, last in itertools.pairwise(odd)
        if last - first < _LINES_OF_A_ROW
        and np.count_nonzero(fits[first : last + 1]) < 2
        and body.spans[last, 1] - body.spans[first, 0] <= LONGEST_LINE
        and not body.line(first).startswith(b"#")
    ]
    if not pairs:
        return None
    firsts, lasts = np.array(pairs).T
    joined = np.stack([body.spans[firsts, 0], body.spans[lasts, 1]], axis=-1)
    are_rows = _core.split_cells(body.data, joined, separator, 0)[1][0] == width
    spans, keep = body.spans.copy(), np.ones(len(fits), bool)
    for first, last in itertools.compress(pairs, are_rows):
        if keep[first]:
            spans[first, 1], keep[first + 1 : last + 1] = spans[last, 1], False
    return None if keep.all() else Block(body.data, spans[keep], body.lines[keep])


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
