"""astropy's Enhanced CSV. Of its YAML header only the flat keys below are needed."""

from __future__ import annotations

import re

import numpy as np

from ..column import NumberColumn, TextColumn
from ..delimited import headings_of, table_under
from ..table import Table
from ..text import Text
from .in_memory import take_setting

_SCALAR = r"""("(?:[^"\\]|\\.)*"|'(?:[^']|'')*'|[^,{}\n]*)"""
_PAIR = re.compile(rf"(?:^|[{{,\s])(\w{{1,30}}): +{_SCALAR}")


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
    entries = _entries(_section(header, "datatype"))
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
        own = re.split(r"\n +meta:", entry)[0]
        column.unit = times.get(column.heading) or _value(own, "unit")
        column.is_text = _value(entry, "datatype") == "string"
    _join_parts(table, times)
    take_setting(table, _flat_keys(meta))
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
    found = re.search(rf"^{key}:(.*(?:\n+[- ].*)*)", header, re.MULTILINE)
    return found[1] if found else ""


def _entries(section: str) -> list[str]:
    """Those of the outermost list, whose dashes are indented as the first is."""
    first = re.search(r"^ {0,4}- ", section, re.MULTILINE)
    return re.split(f"^{first[0]}", section, flags=re.MULTILINE)[1:] if first else []


def _flat_keys(meta: str) -> dict[str, str]:
    """Those of the table itself, and not of a mapping within it."""
    if meta.lstrip().startswith("{"):
        inner = re.sub(r"\{[^{}]*\}", "", meta.strip()[1:])
        return {found[1]: found[2].strip(" '\"") for found in _PAIR.finditer(inner)}
    is_ordered = meta.lstrip().startswith("!!omap")
    entries = _entries(meta) if is_ordered else re.findall(r"^ {1,2}(\S.*)", meta, re.MULTILINE)
    return {found[1]: found[2].strip(" '\"") for found in map(_PAIR.match, entries) if found}


def _value(entry: str, key: str) -> str:
    """Quoted text is passed over, since a description may hold anything."""
    for found in _PAIR.finditer(entry):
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
