"""Each format recognises itself, and gives tables of named columns for the builder."""

from __future__ import annotations

import functools
from collections.abc import Iterator

from ..delimited import find_table
from ..headings import Choices, is_header
from ..json_text import is_json
from ..table import Table
from ..text import Text
from . import ccsds, ecsv, foreign, horizons, jpl_lists, mpc, oef, replies
from .dialects import apply_dialect, has_dialect

# Each has `recognises(head)` and `tables(text)`.
_LAID_OUT = (horizons, ccsds, oef, mpc, jpl_lists)
_UNKNOWN = (
    "this is not MPCORB.DAT, a file of JPL's or another known format, nor a table headed "
    "x, y, z, vx, vy, vz or a, e, i, om, w, ma; for other headings, give columns="
)


def tables_of(text: Text, choices: Choices) -> Iterator[Table]:
    """A long file may come in several parts."""
    if not is_json(text):
        yield from _tables_of_lines(text, choices)
        return
    for part in replies.parts(text):
        if isinstance(part, Text):  # Horizons' API wraps its text
            yield from _tables_of_lines(part, choices)
        else:
            yield identified(part, choices)


def identified(table: Table, choices: Choices) -> Table:
    """A table with headings, in whatever container, as its publisher means it."""
    if table.reads_headings:
        if not _is_header([column.heading for column in table.columns], choices):
            raise table.error(_UNKNOWN)
        apply_dialect(table, choices)
    return table


def _tables_of_lines(text: Text, choices: Choices) -> Iterator[Table]:
    if ecsv.recognises(text.head):
        yield identified(ecsv.table_of(text), choices)
    elif known := next((each for each in _LAID_OUT if each.recognises(text.head)), None):
        yield from known.tables(text)
    elif table := find_table(
        text.report, text.whole(), functools.partial(_is_header, choices=choices)
    ):
        apply_dialect(table, choices)
        yield table
    else:
        raise text.report.error(foreign.refusal(text.head) or _UNKNOWN)


def _is_header(headings: list[str], choices: Choices) -> bool:
    return is_header(headings, choices) or has_dialect(headings)
