"""The vector and element tables of JPL's Horizons, plain or CSV."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .. import constants
from .._base.arguments import COMPONENTS, Floats
from .catalog import KM3_PER_S2, Catalog
from .elements import orbits_of, orbits_through
from .table import Table, checked_name, find_table
from .text import FilePath, located

_UNITS = {
    "AU-D": (1.0, 1.0),
    "KM-D": (1 / constants.AU, 1.0),
    "KM-S": (1 / constants.AU, 1 / constants.DAY),
}
_BODIES = {
    "10": "SUN", "199": "MERCURY", "299": "VENUS", "399": "EARTH", "301": "MOON", "499": "MARS",
    "599": "JUPITER", "699": "SATURN", "799": "URANUS", "899": "NEPTUNE", "999": "PLUTO",
    "901": "CHARON", "1": "MERCURY", "2": "VENUS",
}  # fmt: skip
_SYSTEMS = dict(
    zip(
        "3456789", ["EARTH", "MARS", "JUPITER", "SATURN", "URANUS", "NEPTUNE", "PLUTO"], strict=True
    )
)
_ELEMENTS = ("qr", "ec", "in", "om", "w", "ta")
_TIMES = {"jdtdb": "TDB", "jdct": "TDB", "jdtt": "TT", "jdut": "UT"}
_HEADER_LINE = re.compile(r"\s*([A-Za-z][A-Za-z -]{1,30}?)\s*:([^{]*)")
_PLAIN_VALUE = re.compile(r"([A-Za-z]{1,3}) ?= *(\S+)")


def read_horizons(path: FilePath, lines: list[str], gm: float | None) -> Catalog:
    marks = [
        i
        for i, line in enumerate(lines)
        if line.lstrip(' "').upper().startswith(("$$SOE", "$$EOE"))
    ]
    if len(marks) != 2:
        cause = "needs one $$SOE and one $$EOE: it is cut short, or holds several tables"
        raise located(path, cause, marks[-1] + 1 if marks else None)
    above = [line for line in lines[: marks[0]] if line.strip()]
    found = filter(None, map(_HEADER_LINE.match, above))
    header = {match[1].lower(): match[2].strip() for match in found}
    units = header.get("output units", "")[:4].upper()
    if units not in _UNITS:
        raise located(
            path, "this is not a table of vectors or elements with its 'Output units' line"
        )
    length, time = _UNITS[units]

    table = _table(path, lines, above, *marks)
    scale = next(key for key in table.keys if key in _TIMES)
    epoch = table.numbers(table.keys.index(scale))
    gm = gm or _stated_gm(header, length**3 / time**2) or _known_gm(header)
    center = re.sub(r"\(-?\d+\)$", "", header.get("center body name", "an unnamed centre")).strip()
    if set(COMPONENTS) <= set(table.keys):
        states = _columns(table, COMPONENTS).T * np.repeat([length, length / time], 3)
        orbit = orbits_through(gm or np.nan, table.lines, table.bad_rows, states)
    elif set(_ELEMENTS) <= set(table.keys) and gm:
        q, e, *degrees = _columns(table, _ELEMENTS)
        angles = dict(
            zip(("inc", "raan", "argp", "true_anomaly"), np.radians(degrees), strict=True)
        )
        orbit = orbits_of(gm, table.lines, table.bad_rows, q=q * length, e=e, **angles)
    else:
        raise located(
            path, "needs positions and velocities, or elements and their gm", marks[0] + 1
        )

    frame = "; ".join(
        header[key]
        for key in ("reference frame", "coordinate systm", "reference plane")
        if key in header
    )
    obstacle = (
        f"no point mass of known gm is at {center}; choose a body's centre, or give gm= (--gm)"
    )
    names = [checked_name(path, header.get("target body name", ""))] * len(epoch)
    return Catalog(names, epoch, orbit, center, frame, _TIMES[scale], "" if gm else obstacle)


def _table(path: FilePath, lines: list[str], above: list[str], start: int, end: int) -> Table:
    heading = next(
        (line for line in reversed(above) if line.lstrip(' "').upper().startswith("JD")), ""
    )
    body = lines[start + 1 : end]
    if any("=" in line for line in body[:3]):
        return _plain_table(path, heading, body, start + 2)
    table = find_table(
        path, [heading, *body], lambda keys: len(keys) > 3 and keys[0] in _TIMES, start + 1
    )
    if table is None or table.header_line != start + 1:  # a later one has rows above it
        raise located(path, "found no heading, such as JDTDB, above $$SOE", start + 1)
    return table


def _plain_table(path: FilePath, heading: str, body: list[str], first_line: int) -> Table:
    """Each record is a line with its Julian date, and then lines of NAME= value."""
    records: list[tuple[int, dict[str, str]]] = []
    scale = heading.split()[0] if heading and heading.split()[0].lower() in _TIMES else "JDTDB"
    for number, line in enumerate(body, first_line):
        is_values = _PLAIN_VALUE.match(line.strip())
        if line.strip() and not (is_values and records):
            records.append((number, {scale: line.split()[0]}))
        elif is_values:
            values = {name.upper(): value for name, value in _PLAIN_VALUE.findall(line)}
            if not values.keys().isdisjoint(records[-1][1]):  # a record that has lost its date
                records.append((number, {scale: ""}))
            records[-1][1].update(values)
    present = {name for _, record in records[:50] for name in record}
    names = [scale, *(name for name in map(str.upper, COMPONENTS + _ELEMENTS) if name in present)]
    # "?" keeps a record that has none of these from passing for an empty row.
    rows = ((number, [record.get(name) or "?" for name in names]) for number, record in records)
    return Table(path, names, rows, first_line - 1)


def _columns(table: Table, keys: Sequence[str]) -> Floats:
    return np.array([table.numbers(table.keys.index(key)) for key in keys])


def _stated_gm(header: dict[str, str], unit: float) -> float | None:
    found = re.match(r"\d+[.,]?\d*([ED][-+]?\d+)?", header.get("keplerian gm", "").upper())
    if found is None:
        return None
    text = header["keplerian gm"].lower()
    unit = 1.0 if "au^3" in text else KM3_PER_S2 if "km^3/s^2" in text else unit
    return float(found[0].replace("D", "E").replace(",", ".")) * unit


def _known_gm(header: dict[str, str]) -> float | None:
    """The centre's, plus the target's if that is known too. A barycentre is no point mass."""
    centre, target = (
        re.findall(r"\((\d+)\)$", header.get(f"{role} body name", ""))
        for role in ("center", "target")
    )
    if (
        not centre
        or centre[0] not in _BODIES
        or header.get("center-site name", "BODY CENTER").upper() != "BODY CENTER"
    ):
        return None
    names = [_BODIES[centre[0]]]
    if target and target[0] in _BODIES:
        names.append(_BODIES[target[0]])
    elif target and target[0] in _SYSTEMS and centre == ["10"]:
        names.append(f"{_SYSTEMS[target[0]]}_SYSTEM")
    return KM3_PER_S2 * sum(float(getattr(constants, f"GM_{name}")) for name in names)
