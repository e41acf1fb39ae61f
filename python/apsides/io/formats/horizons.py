"""The vector and element tables of JPL's Horizons: with labels, without them, or as CSV."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from ..._base.arguments import COMPONENTS
from ..column import TextColumn, key_of
from ..delimited import find_table
from ..headings import PARAMETERS
from ..report import Report
from ..setting import gm_of
from ..table import Field, Table, table_of_records
from ..text import Block, Text
from ..units import size_of
from .foreign import OBSERVER_TABLE

_UNITS = {"AU-D": ("au", "day"), "KM-D": ("km", "day"), "KM-S": ("km", "s")}
_BODIES = {
    "10": "sun", "199": "mercury", "299": "venus", "399": "earth", "301": "moon", "499": "mars",
    "599": "jupiter", "699": "saturn", "799": "uranus", "899": "neptune", "999": "pluto",
    "901": "charon", "1": "mercury", "2": "venus",
}  # fmt: skip
_ELEMENTS = {"q": "qr", "e": "ec", "inc": "in", "raan": "om", "argp": "w", "true_anomaly": "ta"}
_TIMES = {"jdtdb": "TDB", "jdct": "TDB", "jdtt": "TT", "jdut": "UT"}
_MARK = re.compile(rb'^[ "]{0,99}\$\$[SE]OE', re.MULTILINE | re.IGNORECASE)
_HEADER_LINE = re.compile(r"\s*([A-Za-z][A-Za-z -]{1,30}?)\s*:([^{]*)")
_PADDING = ' \t,;"'  # a spreadsheet fills out every line with separators
_LABELLED = re.compile(r"\b([A-Za-z]\w{0,9}) ?= *([^\s=]+)(?![^\s])")
_DATE_LINE = re.compile(r"\s*\S+\s*(?:=|A\.D\.|B\.C\.|$)")
_ERA = re.compile(r"A\.D\.|B\.C\.")
_PHYSICAL = re.compile(r"(?:Asteroid|Comet) (?:physical|non-grav)")


def recognises(head: bytes) -> bool:
    return bool(_MARK.search(head))


def tables(text: Text) -> Iterator[Table]:
    report, block = text.report, text.whole()
    places = [found.start() for found in _MARK.finditer(block.data)]
    marks = np.searchsorted(block.spans[:, 0], places).tolist()
    above = [line for _, line in block.rows(slice(marks[0])).numbered()]
    if any(line.lstrip(' "').startswith("Date_") for line in above):
        raise report.error(OBSERVER_TABLE)
    if len(marks) != 2:
        cause = "needs one $$SOE and one $$EOE: it is cut short, or holds several tables"
        raise report.error(cause, block.lines[marks[-1]])
    header = {m[1].lower(): m[2].strip(_PADDING) for m in map(_HEADER_LINE.match, above) if m}
    if (units := _UNITS.get(header.get("output units", "")[:4].upper())) is None:
        raise report.error(
            "this is not a table of vectors or elements with its 'Output units' line"
        )

    table = _table(report, block, above, *marks)
    table.header_line = int(block.lines[marks[0]])
    _name_quantities(table, *units)
    name = header.get("target body name", "")
    table.fields["name"] = Field(TextColumn.repeated("Target body name", name, len(table.lines)))
    for parameter, value in _parameters(above).items():
        table.fields[parameter] = Field(TextColumn.repeated(parameter, value, len(table.lines)))

    if "GEOMETRIC" not in (kind := header.get("output type", "GEOMETRIC")).upper():
        report.remark(f"the output type is {kind[:60]!r}, and an orbit needs geometric states")
    site = header.get("center-site name", "BODY CENTER")
    table.center = re.sub(r"\(-?\d+\)$", "", header.get("center body name", "")).strip()
    table.gm = _stated_gm(header, *units)
    if site.upper() not in ("BODY CENTER", "GEOCENTRIC"):
        table.center = f"{site} on {table.center}"
    elif table.gm is None:
        table.gm = _known_gm(header)
    table.center = table.center or "an unnamed centre"
    keys = "reference frame", "coordinate systm", "reference plane"
    table.frame = "; ".join(header[key] for key in keys if key in header)
    yield table


def _table(report: Report, block: Block, above: list[str], start: int, end: int) -> Table:
    opens = [row for row, line in enumerate(above) if line.lstrip(' "').upper().startswith("JD")]
    body = block.rows(slice(start + 1, end))
    headings = above[opens[-1] :] if opens else ["JDTDB"]
    if len(headings[0].split()) <= 2 and not re.search("[,;|]", headings[0]):
        names = [name for line in headings[1:] if "*" not in line for name in line.split()]
        return _plain_table(report, headings[0].split()[0], names, body)

    def is_header(names: list[str]) -> bool:
        return len(names) > 3 and key_of(names[0]) in _TIMES

    table = find_table(report, block.rows([opens[-1], *range(start + 1, end)]), is_header)
    if table is None or table.header_line != block.lines[opens[-1]]:
        raise report.error("found no heading, such as JDTDB, above $$SOE", block.lines[start])
    return table


def _plain_table(report: Report, date: str, names: list[str], body: Block) -> Table:
    """Each record is a line with its Julian date, and then lines of values, labelled or not."""
    records: list[dict[str, str]] = []
    lines: list[int] = []
    unlabelled: dict[int, list[str]] = {}
    for number, line in body.numbered():
        is_labelled = _LABELLED.match(line.lstrip()) and not _ERA.search(line)
        values = dict(_LABELLED.findall(line)) if is_labelled else {}
        is_date = not values and (not records or bool(_DATE_LINE.match(line)))
        if is_date or not records or not values.keys().isdisjoint(records[-1]):
            records.append({date: re.split(r"[\s=]", line.strip())[0] * is_date})
            lines.append(number)
        if values:
            records[-1].update(values)
        elif not is_date and "=" not in line:
            unlabelled.setdefault(len(records) - 1, []).extend(line.split())
    for row, cells in unlabelled.items():
        if len(cells) == len(names):
            records[row] = dict(zip(names, cells, strict=True)) | records[row]
        elif len(records[row]) == 1:
            report.add(lines[row], f"{len(cells)} values under {len(names)} headings")
    return table_of_records(report, records, lines=lines)


def _name_quantities(table: Table, length: str, time: str) -> None:
    if (epoch := table.find(*_TIMES)) is None:
        raise table.error("found no heading, such as JDTDB, above $$SOE")
    table.time_scale, table.reads_headings = _TIMES[epoch.key], False
    table.fields["epoch"] = Field(epoch, "JD")
    for kind, keys in (("vectors", {name: name for name in COMPONENTS}), ("elements", _ELEMENTS)):
        if all(columns := [table.find(key) for key in keys.values()]):
            table.format = f"Horizons {kind}"
            for quantity, column in zip(keys, filter(None, columns), strict=True):
                unit = f"{length}/{time}" if quantity[0] == "v" else length * (quantity in "xyzq")
                table.fields[quantity] = Field(column, unit)
            return
    raise table.error(
        f"needs positions and velocities, or elements, under headings such as {epoch.heading}; "
        "ask Horizons for a state vector (table 2 or 3)"
    )


def _parameters(above: list[str]) -> dict[str, str]:
    """A small body's magnitudes and non-gravitational parameters."""
    first = next((row for row, line in enumerate(above) if _PHYSICAL.match(line)), len(above))
    pairs = [pair for line in above[first:] if line[0] == " " for pair in _LABELLED.findall(line)]
    return {k.upper(): v for k, v in pairs if k.upper() in PARAMETERS and v != "n.a."}


def _stated_gm(header: dict[str, str], length: str, time: str) -> float | None:
    text = header.get("keplerian gm", "").lower()
    if (found := re.match(r"(\d+[.,]?\d*(?:[ed][-+]?\d+)?)\s*(\S*)", text)) is None:
        return None
    size = size_of(found[2], "gm") or size_of(f"{length}^3/{time}^2", "gm") or math.nan
    return float(found[1].replace("d", "e").replace(",", ".")) * size or None


def _known_gm(header: dict[str, str]) -> float | None:
    """The centre's, plus the target's if that is known too."""
    centre, target = (
        "".join(re.findall(r"\((\d+)\)$", header.get(f"{role} body name", "")))
        for role in ("center", "target")
    )
    if centre not in _BODIES:
        return None
    if centre == "10" and target in list("3456789"):
        return gm_of("sun") + gm_of(f"{_BODIES[f'{target}99']}_system")
    return gm_of(_BODIES[centre]) + (gm_of(_BODIES[target]) if target in _BODIES else 0)
