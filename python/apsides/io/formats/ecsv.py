"""astropy's Enhanced CSV. Of its YAML header only the flat keys below are needed."""

from __future__ import annotations

import re

import numpy as np

from ..column import NumberColumn, TextColumn
from ..delimited import headings_of, table_under
from ..table import Table
from ..text import Text
from .in_memory import SETTING_KEYS, take_setting

_SCALAR = r"""("(?:[^"\\]|\\.)*"|'(?:[^']|'')*'|[^,{}\n]*)"""


def recognises(head: bytes) -> bool:
    return head[:200].lstrip().startswith(b"# %ECSV")


def table_of(text: Text) -> Table:
    block, comments = text.whole(), []
    for _, line in block.numbered():
        if not line.lstrip().startswith("#"):
            break
        comments.append(line.lstrip()[2:])
    else:
        raise text.report.error("there are no rows under this header")
    header, row = "\n".join(comments), len(comments)
    separator = "," if re.search(r"""^delimiter: *['"]?,""", header, re.MULTILINE) else " "
    headings = headings_of(block.line(row), separator)
    entries = re.split(r"^ {0,2}- ", _section(header, "datatype"), flags=re.MULTILINE)[1:]
    if len(entries) != len(headings) or len(headings) < 2:
        cause = (
            f"the ECSV header describes {len(entries)} columns, and this line has {len(headings)}"
        )
        raise text.report.error(cause, block.lines[row])
    body = block.rows(slice(row + 1, None))
    table = table_under(text.report, headings, body, separator, int(block.lines[row]))
    table.format = "ECSV"
    meta = _section(header, "meta")
    times = _time_columns(meta)
    for column, entry in zip(table.columns, entries, strict=True):
        column.unit = times.get(column.heading) or _value(entry, "unit")
        column.is_text = _value(entry, "datatype") == "string"
    _join_parts(table, times)
    take_setting(table, {key: _value(meta.partition("__serial")[0], key) for key in SETTING_KEYS})
    return table


def _join_parts(table: Table, times: dict[str, str]) -> None:
    """astropy may write a mask as a column of its own, and a Time as two numbers."""
    parts = {column.heading: column for column in table.columns}
    columns = []
    for column in table.columns:
        owner, _, part = column.heading.rpartition(".")
        if (part == "mask" and owner in parts) or (part == "jd2" and f"{owner}.jd1" in parts):
            continue
        if part == "jd1" and (second := parts.get(f"{owner}.jd2")):
            days = column.numbers.values + second.numbers.values
            unit = f"JD {times.get(owner, '').rpartition(' ')[2]}"
            column = NumberColumn(owner, days, unit, roundings=0.0)
        elif mask := parts.get(f"{column.heading}.mask"):
            cells, is_text = np.where(mask.texts() == "True", "", column.texts()), column.is_text
            column = TextColumn.of(column.heading, cells.tolist(), column.unit)
            column.is_text = is_text
        columns.append(column)
    table.columns = columns


def _section(header: str, key: str) -> str:
    found = re.search(rf"^{key}:(.*(?:\n[- ].*)*)", header, re.MULTILINE)
    return found[1] if found else ""


def _value(entry: str, key: str) -> str:
    """Quoted text is passed over, since a description may hold anything."""
    for found in re.finditer(rf"(?:^|[{{,\s])(\w{{1,30}}): +{_SCALAR}", entry):
        if found[1] == key:
            return found[2].strip(" '\"")
    return ""


def _time_columns(meta: str) -> dict[str, str]:
    """The format and scale of each astropy Time, as a unit such as "mjd utc"."""
    units = {}
    parts = re.split(r"^ {4}(\S[^:\n]*):$", meta, flags=re.MULTILINE)
    for heading, entry in zip(parts[1::2], parts[2::2], strict=True):
        if "astropy.time" in entry:
            form = _value(entry, "format")
            form = "ISO" if form.startswith(("iso", "fits", "date", "yday")) else form
            units[heading.strip("'\"")] = f"{form} {_value(entry, 'scale')}"
    return units
