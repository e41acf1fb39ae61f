"""The CCSDS Orbit Ephemeris and Orbit Parameter Messages (502.0-B), as keywords or as XML."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterator
from typing import Any

from ..._base.arguments import COMPONENTS
from ..headings import PARAMETERS
from ..report import Report
from ..table import Table, table_of_records
from ..text import Block, Text
from ..write import OEM_NOTE, OWN_UNITS, unmarked

_VERSION = re.compile(rb"""(?:^[ \t]{0,99}|id ?= ?["'])CCSDS_(OEM|OPM)_VERS""", re.MULTILINE)
_LEAF = re.compile(
    r"<(?:\w{1,9}:)?([A-Z_]{1,40})(\s[^<>]{0,200})?>([^<]*)|<(metadata|/?covarianceMatrix)>"
)
_XML_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_META = {"OBJECT_NAME": "name", "CENTER_NAME": "center", "REF_FRAME": "frame"}
_META |= {"TIME_SYSTEM": "time_scale", "OBJECT_ID": "OBJECT_ID"}
_ELEMENTS = {"e": "ECCENTRICITY", "a": "SEMI_MAJOR_AXIS"}
_SPACECRAFT = ("MASS", "SOLAR_RAD_AREA", "SOLAR_RAD_COEFF", "DRAG_AREA", "DRAG_COEFF")
_VALUES = {*_STATE, *_ELEMENTS.values(), *_SPACECRAFT, "GM"}
_UNITS = dict(zip(_STATE, ["km"] * 3 + ["km/s"] * 3, strict=True))
_UNITS |= {"SEMI_MAJOR_AXIS": "km", "GM": "km**3/s**2"}
_NOTED = "noted:"  # keeps a catalog's own extra columns apart from the keywords
_XML_MARKS = {"metadata": "META_START", "covarianceMatrix": "COVARIANCE_START"}
_XML_MARKS |= {"/covarianceMatrix": "COVARIANCE_STOP"}

_Item = tuple[int, str, str]  # the line, the keyword and its value; a line of data has no keyword


def recognises(head: bytes) -> bool:
    return bool(_VERSION.search(head))


def tables(text: Text) -> Iterator[Table]:
    found = _VERSION.search(text.head)
    assert found is not None
    block = text.whole()
    items = _xml_items(text.report, block) if found[0].startswith(b"id") else _keyword_items(block)
    message = _Message(text.report)
    for item in items:
        message.take(*item)
    table = table_of_records(text.report, message.finished(), lines=message.lines)
    meanings: dict[str, str | tuple[str, str]] = {name: name for name in OWN_UNITS}
    meanings |= {name: name for name in PARAMETERS}
    meanings |= {"epoch": ("EPOCH", "ISO"), "gm": ("gm", OWN_UNITS["gm"])}
    for quantity, keyword in [*zip(COMPONENTS, _STATE, strict=True), *_ELEMENTS.items()]:
        meanings[quantity] = keyword, message.units.get(keyword, _UNITS.get(keyword, ""))
    if table.get("GM") and not table.get("gm"):
        meanings["gm"] = "GM", message.units.get("GM", _UNITS["GM"])
    table.known_as(f"CCSDS {found[1].decode()}", meanings)
    for name in PARAMETERS:  # an extra by such a name may be text
        if field := table.fields.get(name):
            table.fields[name] = field._replace(is_told=False)
    needed = {**dict(zip(_STATE, COMPONENTS, strict=True)), "EPOCH": "epoch", **_META}
    for keyword in (*_STATE, "EPOCH", "CENTER_NAME", "TIME_SYSTEM"):
        if needed[keyword] not in table.fields:
            raise text.report.error(f"this {table.format} has no {keyword}")
    for column in table.columns:
        column.heading, column.is_text = unmarked(column.heading.removeprefix(_NOTED))
    yield table


class _Message:
    """Gathers a record for each state, with the metadata of its segment."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._records: list[dict[str, Any]] = []
        self._meta: dict[str, Any] = {}
        self._notes: dict[str, list[Any]] = {}
        self._first_of_segment, self._in_covariance = 0, False
        self.lines: list[int] = []
        self.units: dict[str, str] = {}

    def take(self, line: int, keyword: str, value: str) -> None:
        if keyword.startswith("COVARIANCE_"):
            self._in_covariance = keyword == "COVARIANCE_START"
        elif keyword == "META_START" or keyword.endswith("_VERS"):
            self._end_segment()
        elif self._in_covariance:
            return
        elif keyword in _META:
            self._meta[_META[keyword]] = value
        elif keyword == "NOTE":
            self._note(line, value)
        elif keyword == "MAN_EPOCH_IGNITION":
            self._report.remark("the message's maneuvers are left out")
        elif keyword == "EPOCH":
            self._begin(line, value)
        elif keyword in _VALUES and self._records:
            number, _, unit = value.partition("[")
            self._records[-1][keyword] = number
            if unit and self.units.setdefault(keyword, unit.strip("] ")) != unit.strip("] "):
                raise self._report.error(f"the unit of {keyword} changes", line)
        elif not keyword:
            date, *cells = value.split()
            self._begin(line, date)
            if len(cells) in (6, 9):  # accelerations may follow
                self._records[-1].update(zip(_STATE, cells, strict=False))
            else:
                self._report.add(line, f"{len(cells)} numbers after the date, not 6 or 9")

    def finished(self) -> list[dict[str, Any]]:
        self._end_segment()
        return self._records

    def _begin(self, line: int, date: str) -> None:
        self._records.append({**self._meta, "EPOCH": date})
        self.lines.append(max(line, self.lines[-1] + 1) if self.lines else line)

    def _note(self, line: int, text: str) -> None:
        try:
            heading, value = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
            is_own = heading in OWN_UNITS or heading in PARAMETERS
            self._notes.setdefault(heading if is_own else _NOTED + heading, []).append(value)
        except (ValueError, TypeError, RecursionError):
            raise self._report.error("this comment of apsides' own is damaged", line) from None

    def _end_segment(self) -> None:
        records = self._records[self._first_of_segment :]
        if len(records) * len(self._notes) > 2**24 + 100 * len(records):
            raise self._report.error("there are too many comments of apsides' own")
        for heading, values in self._notes.items():
            if len(values) not in (1, len(records)):
                raise self._report.error(
                    f"the comments that hold {heading!r} do not fit the states"
                )
            for row, record in enumerate(records):
                record[heading] = values[row % len(values)]
                if record.get("OBJECT_ID") == "UNKNOWN":
                    del record["OBJECT_ID"]
        self._meta, self._notes, self._in_covariance = {}, {}, False
        self._first_of_segment = len(self._records)


def _keyword_items(block: Block) -> Iterator[_Item]:
    has_begun = False
    for number, whole in block.numbered():
        line = whole.strip()
        keyword, is_pair, value = line.partition("=")
        has_begun = has_begun or line.startswith("CCSDS_")
        if line.startswith(OEM_NOTE + "["):
            yield number, "NOTE", line.removeprefix(OEM_NOTE)
        elif not has_begun or not line or line.upper().startswith(("COMMENT", "#", "```")):
            continue
        elif is_pair or re.fullmatch(r"[A-Z]+_(START|STOP)", line):
            yield number, keyword.strip().upper() or "?", value.strip()
        else:
            yield number, "", line


def _xml_items(report: Report, block: Block) -> Iterator[_Item]:
    """Only the leaves matter, so no parser is needed, and no entity is ever expanded."""
    text = _XML_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), block.data.decode())
    line, at = 1, 0
    for found in _LEAF.finditer(text):
        line, at = line + text.count("\n", at, found.start()), found.start()
        if found[1]:
            unit = re.search(r"""units ?= ?["']([^"']*)""", found[2] or "")
            value = html.unescape(found[3][:1000]).strip()
            yield line, found[1], f"{value} [{unit[1]}]" if unit else value
        else:
            yield line, _XML_MARKS[found[4]], ""
    if not re.search(r"</\s*(?:\w+:)?(?:oem|opm|ndm)\s*>\s*$", text[-200:]):
        raise report.error("the XML is cut short", line)
