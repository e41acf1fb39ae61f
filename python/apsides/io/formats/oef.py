"""OrbFit's Orbital Element Files, as ESA's NEOCC, AstDyS and NEODyS serve them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._base.arguments import COMPONENTS
from ..column import NumberColumn
from ..headings import PARAMETERS
from ..setting import ECLIPTIC, GAUSS_GM, ICRF
from ..table import Field, Table, table_of_records
from ..text import Text
from .dialects import about_the_sun

_FORMAT = re.compile(rb"^ {0,9}format *= *'OEF", re.MULTILINE | re.IGNORECASE)
_ELEMENTS = {
    "KEP": ("a", "e", "inc", "raan", "argp", "mean_anomaly"),
    "COM": ("q", "e", "inc", "raan", "argp", "tp"),
    "COT": ("q", "e", "inc", "raan", "argp", "true_anomaly"),
    "EQU": ("a", "h", "k", "p", "q", "mean_longitude"),
    "CAR": COMPONENTS,
}
_FRAMES = {"ECLM J2000": ECLIPTIC, "EQUM J2000": ICRF}
_ONE_LINE = re.compile(r"\s*(?:'([^']*)'|(\S+))(.*)")
_KEYWORDS = {*_ELEMENTS, "MJD", "JD", "MAG", "LSP", "NGR", "COV", "COR", "NOR", "RMS", "EIG", "WEA"}


def recognises(head: bytes) -> bool:
    return bool(_FORMAT.search(head))


def tables(text: Text) -> Iterator[Table]:
    header: dict[str, str] = {}
    records: list[dict[str, Any]] = []
    lines: list[int] = []
    in_header = True
    for number, whole in text.whole().numbered():
        line = whole.partition("!")[0].rstrip()
        if not line:
            continue
        if line.lstrip().upper().startswith("END_OF_HEADER"):
            in_header = False
        elif found := re.match(r"\s*(\w+)\s*=(.*)", line):
            key, value = found[1].lower(), " ".join(found[2].replace("'", " ").upper().split())
            if header.setdefault(key, value) != value and key in ("refsys", "rectype", "elem"):
                raise text.report.error(f"{key} changes within the file; split it", number)
        elif in_header:
            continue
        elif "elem" in header and header.get("rectype") == "1L":
            records.append(_one_line_record(line, header["elem"]))
            lines.append(number)
        elif records and (line.split()[0] in _KEYWORDS or re.match(r" [A-Z]{3} +[-+.\d]", line)):
            if not _add(records[-1], *line.split()):  # a record that has lost its name
                records.append({"name": ""})
                lines.append(number)
                _add(records[-1], *line.split())
        else:
            records.append({"name": line.strip(" '")})
            lines.append(number)
    table = table_of_records(text.report, records, lines=lines)
    if len(kinds := set(table.texts("kind")) - {""}) != 1:
        wanted = f"one kind of elements among {', '.join(_ELEMENTS)}"
        raise text.report.error(f"an OEF file needs {wanted}; got {sorted(kinds)}")
    kind = kinds.pop()
    if kind != "COM" and not table.get("MJD"):
        text.report.remark("no record has a line MJD or JD, so the epochs are unknown")
    table.columns = [column for column in table.columns if column.heading != "kind"]
    same = {name: name for name in ("name", "time_scale", *_ELEMENTS[kind], *PARAMETERS)}
    if kind == "EQU":
        same = {name: name for name in same if name not in ("h", "k", "p", "q")}
    table.known_as("OEF", {**same, "epoch": ("MJD", "MJD"), "tp": ("tp", "MJD")})
    if kind == "EQU":
        _from_equinoctial(table)
    about_the_sun(table, "TT", GAUSS_GM)
    refsys = header.get("refsys", "ECLM J2000")
    table.frame = _FRAMES.get(refsys, refsys)
    yield table


def yarkovsky(value: str) -> dict[str, str]:
    """From OrbFit's parameter, in 1e-10 au/day**2 at 1 au. It falls as the square of distance."""
    try:
        push = float(value.lower().replace("d", "e")) * 1e-10
    except ValueError:
        push = math.nan
    if not abs(push) > 0:
        return {}
    return {"A2": repr(push), "ALN": "1", "NK": "0", "NM": "2", "NN": "0", "R0": "1"}


def _one_line_record(line: str, kind: str) -> dict[str, Any]:
    found = _ONE_LINE.match(line)
    assert found is not None
    record, cells = {"name": found[1] or found[2]}, found[3].split()
    _add(record, "MJD", *cells[:1])
    _add(record, kind, *cells[1:7])
    _add(record, "MAG", *cells[7:9])
    return record


def _add(record: dict[str, Any], keyword: str, *cells: str) -> bool:
    """False if the record has its elements already."""
    if keyword in _ELEMENTS:
        if "kind" in record:
            return False
        values = cells if len(cells) == 6 else [""] * 6
        record |= {"kind": keyword, **dict(zip(_ELEMENTS[keyword], values, strict=True))}
    elif keyword == "MJD":
        record |= dict(zip(("MJD", "time_scale"), cells or [""], strict=False))
    elif keyword == "JD" and cells:  # a column of dates may hold such text
        record |= dict(zip(("MJD", "time_scale"), (f"JD {cells[0]}", *cells[1:]), strict=False))
    elif keyword == "MAG":
        record |= dict(zip("HG", cells, strict=False))
    elif keyword == "NGR" and len(cells) == 2:
        record |= {"area to mass (m^2/t)": cells[0], **yarkovsky(cells[1])}
    elif keyword == "NGR":  # another model, whose units the file does not give
        record |= {f"NGR{place}": cell for place, cell in enumerate(cells[:9], 1)}
    return True


def _from_equinoctial(table: Table) -> None:
    """h and k are e times the sine and cosine of the longitude of perihelion. p and q are
    tan(i / 2) times those of the node."""
    columns = [column for column in table.columns if column.heading in ("h", "k", "p", "q")]
    h, k, p, q = map(table.numbers, columns)
    table.columns = [column for column in table.columns if column not in columns]
    table.fields["e"] = Field(NumberColumn("h, k", np.hypot(h, k), roundings=0.0))
    for quantity, heading, angle in (
        ("inc", "p, q", 2 * np.arctan(np.hypot(p, q))),
        ("raan", "p, q", np.arctan2(p, q)),
        ("longitude_of_periapsis", "h, k", np.arctan2(h, k)),
    ):
        table.fields[quantity] = Field(NumberColumn(heading, angle, roundings=0.0), "rad")
