"""JPL's lists ELEMENTS.NUMBR, ELEMENTS.UNNUM and ELEMENTS.COMET, whose rule marks the columns."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..column import Column, FixedColumn, NumberColumn, TextColumn
from ..dates import run_together
from ..table import Field, Table
from ..text import Text
from .dialects import about_the_sun

_HEADER = re.compile(
    rb"^ {0,9}(?:Num +Name|Designation) +(Epoch +[aq] +e +i +w +Node +(?:M +H +G|Tp) +Ref) *\n+"
    rb"(-[- ]*)$",
    re.MULTILINE,
)
_MEANINGS = {
    **{name: name for name in "aqeHG"},
    **{"inc": "i", "argp": "w", "raan": "Node", "mean_anomaly": "M"},
}


def recognises(head: bytes) -> bool:
    return bool(_HEADER.search(head))


def tables(text: Text) -> Iterator[Table]:
    found = _HEADER.search(text.head)
    assert found is not None
    rule_line = text.head.count(b"\n", 0, found.end()) + 1
    headings = found[1].decode().split()
    spans = [(rule.start() + 1, rule.end()) for rule in re.finditer(rb"-+", found[2])]
    if len(spans) - len(headings) not in (1, 2):
        raise text.report.error("the rule does not match the headings above it", rule_line)
    name_spans, spans = spans[: -len(headings)], spans[-len(headings) :]
    is_empty = True
    for whole in text.blocks():
        block = whole.rows(whole.lines > rule_line)
        if not len(block.lines):
            continue
        columns: list[Column] = [
            FixedColumn(heading, block, *span, is_text=heading == "Ref")
            for heading, span in zip(headings, spans, strict=True)
        ]
        table = Table(text.report, columns, block.lines)
        table.known_as("JPL ELEMENTS", {**_MEANINGS, "epoch": ("Epoch", "MJD")})
        parts = [FixedColumn("", block, *span, is_text=True).texts() for span in name_spans]
        names = map(" ".join, zip(*(part.tolist() for part in parts), strict=True))
        table.fields["name"] = Field(TextColumn.of("Name", names))
        if stamps := table.get("Tp"):
            dates = run_together(table.numbers(stamps))
            text.report.refuse(block.lines, {"Tp is no date": np.isnan(dates)})
            table.fields["tp"] = Field(NumberColumn("Tp", dates, roundings=0.0), "JD")
            columns.remove(stamps)
        is_empty = False
        yield about_the_sun(table, "TDB")
    if is_empty:
        raise text.report.error("there are no rows under this header", rule_line)
