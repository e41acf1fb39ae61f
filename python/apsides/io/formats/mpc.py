"""The fixed-width files of the IAU Minor Planet Center: MPCORB.DAT and CometEls.txt."""

from __future__ import annotations

import re
import string
from collections.abc import Iterator

import numpy as np

from ..._base.calendar import julian_day
from ..column import Column, FixedColumn, NumberColumn, TextColumn
from ..dates import calendar_day, run_together
from ..report import Report
from ..setting import GAUSS_GM
from ..table import Field, Table
from ..text import Block, Text
from .dialects import MPC_ANGLES, MPC_COMET_MAGNITUDES, about_the_sun

_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase
_LETTERS = string.ascii_uppercase.replace("I", "")
_DIGIT_VALUES = np.array([_DIGITS.find(chr(code)) for code in range(256)])

# Each field's first and last column, counting from 1.
_ASTEROID = {
    "H": (9, 13), "G": (15, 19), "M": (27, 35), "Peri": (38, 46), "Node": (49, 57), "i": (60, 68),
    "e": (71, 79),
}  # fmt: skip
_COMET = {
    "q": (31, 39), "e": (42, 49), "Peri": (52, 59), "Node": (62, 69), "i": (72, 79),
    "H": (92, 95), "G": (97, 100),
}  # fmt: skip
_PERIHELION = {"the year": (15, 18), "the month": (20, 21), "the day": (23, 29)}
_ASTEROID_ROW = re.compile(rb"^.{19} [I-L]\d\d[1-9A-C][1-9A-V] [ \d]{3}\.\d{5}  [ \d]{3}\.", re.M)
_COMET_ROW = re.compile(
    rb"^.{4}[CPDXIA].{8}[ -][ \d-]{3}\d [ \d]\d [ \d]\d(?:\.[ \d]{4}| {5}) [ \d]\d[. ]", re.M
)
_ROW_OPENING = re.compile(rb"[\w~]\w{4,6} +-?\d+\.\d|[ \d]{4}[CPDXIA][\w/ -]{7}  [ \d*-]{3}[\d*]")


def recognises(head: bytes) -> bool:
    return bool(_ASTEROID_ROW.search(head) or _COMET_ROW.search(head))


def tables(text: Text) -> Iterator[Table]:
    asteroid = _ASTEROID_ROW.search(text.head)
    found = asteroid or _COMET_ROW.search(text.head)
    assert found is not None
    line = text.head.count(b"\n", 0, found.start()) + 1
    for block in text.blocks():
        if len(block.lines) and block.lines[0] < line:
            block = block.rows(slice(_header_length(block, line), None))
        if len(block.lines):
            table = (_asteroids if asteroid else _comets)(text.report, block)
            yield about_the_sun(table, "TT", GAUSS_GM)


def _header_length(block: Block, recognised_line: int) -> int:
    """Damaged rows may come before the first that is recognised. A header has few digits."""
    first = int(np.searchsorted(block.lines, recognised_line))
    for above in reversed(range(first)):
        line = block.line(above)
        if line.startswith(b"-" * 100):  # the rule under MPCORB.DAT's header
            return above + 1
        if _ROW_OPENING.match(line) or len(re.findall(rb"\d", line)) > 30:
            first = above
    return first


def _asteroids(report: Report, block: Block) -> Table:
    columns: list[Column] = [FixedColumn(name, block, *at) for name, at in _ASTEROID.items()]
    columns.append(FixedColumn("U", block, 106, 106, is_text=True))
    table = Table(report, columns, block.lines)
    meanings = {"mean_anomaly": "M", "e": "e", "H": "H", "G": "G"} | MPC_ANGLES
    table.known_as("MPCORB", meanings)

    packed = FixedColumn("", block, 21, 25, is_text=True).texts().astype("U5").view(np.uint32)
    century, tens, units, month, day = _DIGIT_VALUES[np.minimum(packed, 255)].reshape(-1, 5).T
    epoch = julian_day(100 * century + 10 * tens + units, month, day)
    epoch[(century < 10) | (np.minimum(tens, units) < 0) | (np.maximum(tens, units) > 9)] = np.nan
    report.refuse(block.lines, {"columns 21-25 do not hold a packed date": np.isnan(epoch)})
    table.fields["epoch"] = Field(NumberColumn("Epoch", epoch, roundings=0.0), "JD")

    a: Column = FixedColumn("a", block, 93, 103)
    if a.numbers.missing:  # left out where it would overflow its field
        motion = np.radians(FixedColumn("n", block, 81, 91).numbers.values)
        is_blank = np.isnan(a.numbers.roundings) & (motion > 0)
        sizes = np.where(is_blank, np.cbrt(GAUSS_GM / motion**2), a.numbers.values)
        report.refuse_each(block.lines, np.isnan(sizes), a.complaint)
        a = NumberColumn("a", sizes, roundings=0.0)
    table.fields["a"] = Field(a)

    readable = FixedColumn("Readable designation", block, 167, 194, is_text=True)
    table.fields["name"] = Field(_or_packed(readable, block, 7))
    return table


def _comets(report: Report, block: Block) -> Table:
    table = Table(report, [FixedColumn(n, block, *at) for n, at in _COMET.items()], block.lines)
    table.known_as("CometEls", {"q": "q", "e": "e"} | MPC_ANGLES | MPC_COMET_MAGNITUDES)
    parts = (table.numbers(FixedColumn(name, block, *at)) for name, at in _PERIHELION.items())
    perihelion = calendar_day(*parts)
    report.refuse(block.lines, {"the date of perihelion does not exist": np.isnan(perihelion)})
    stamps = FixedColumn("", block, 82, 89, is_text=True).numbers
    epoch = run_together(stamps.values)
    is_given = ~np.isnan(stamps.roundings)  # an unperturbed solution has none
    report.refuse(block.lines, {"columns 82-89 do not hold an epoch": np.isnan(epoch) & is_given})
    table.fields["tp"] = Field(NumberColumn("T", perihelion, roundings=0.0), "JD")
    table.fields["epoch"] = Field(NumberColumn("Epoch", epoch, roundings=0.0), "JD")
    readable = FixedColumn("Designation and name", block, 103, 158, is_text=True)
    table.fields["name"] = Field(_or_packed(readable, block, 12))
    return table


def _or_packed(readable: FixedColumn, block: Block, width: int) -> Column:
    """A row that is cut before its name goes by the designation in its first columns."""
    if not readable.numbers.missing:
        return readable
    packed = FixedColumn("", block, 1, width, is_text=True).texts().tolist()
    pairs = zip(readable.texts().tolist(), packed, strict=True)
    return TextColumn.of(readable.heading, [name or unpacked(code) for name, code in pairs])


def _base_62(digits: str) -> int:
    return sum(_DIGITS.index(digit) * 62**place for place, digit in enumerate(reversed(digits)))


def unpacked(packed: str) -> str:
    """An asteroid's packed designation as people write it; anything else as it is."""
    if re.fullmatch(r"[0-9A-Za-z]\d{4}", packed, re.ASCII):
        return f"({_DIGITS.index(packed[0]) * 10_000 + int(packed[1:])})"
    if re.fullmatch(r"~[0-9A-Za-z]{4}", packed):
        return f"({620_000 + _base_62(packed[1:])})"
    if found := re.fullmatch(r"(PL|T[123])S(\d{4})", packed):
        return f"{found[2]} {found[1][0]}-{found[1][1]}"
    if re.fullmatch(r"[I-L]\d\d[A-Y][0-9A-Za-z]\d[A-Z]", packed, re.ASCII):
        cycle = _DIGITS.index(packed[4]) * 10 + int(packed[5])
        year = f"{_DIGITS.index(packed[0])}{packed[1:3]}"
        year = f"A{year[1:]}" if year < "1925" else year  # before the system began
        return f"{year} {packed[3]}{packed[6]}{cycle or ''}"
    if re.fullmatch(r"_[0-9A-Za-z][A-Y][0-9A-Za-z]{4}", packed):  # from a half-month's 620th cycle
        cycle, letter = divmod(_base_62(packed[3:]), 25)
        return f"{2000 + _DIGITS.index(packed[1])} {packed[2]}{_LETTERS[letter]}{620 + cycle}"
    return packed
