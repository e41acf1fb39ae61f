"""The fixed-width files of the IAU Minor Planet Center: MPCORB.DAT and CometEls.txt."""

from __future__ import annotations

import re
import string
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Floats
from .._base.calendar import julian_day
from ..twobody.orbit import Orbit
from .catalog import Catalog
from .elements import orbits_of
from .table import BadRows
from .text import FilePath, line_bounds

_GAUSS_GM = 0.01720209895**2  # the Minor Planet Center's own gm of the Sun
_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase
_DIGIT_VALUES = np.array([_DIGITS.find(chr(code)) for code in range(256)])
_ROWS_AT_ONCE = 8192
_SPACE = ord(" ")

# Each field's first and last byte, counting from 0. A space comes before and after each.
_ASTEROID = {
    "M": (26, 34),
    "argp": (37, 45),
    "raan": (48, 56),
    "inc": (59, 67),
    "e": (70, 78),
    "a": (92, 102),
}
_COMET = {
    "year": (14, 17), "month": (19, 20), "day": (22, 28), "q": (30, 38), "e": (41, 48),
    "argp": (51, 58), "raan": (61, 68), "inc": (71, 78),
}  # fmt: skip
ASTEROID_ROW = re.compile(rb"^.{19} [I-L]\d\d[1-9A-C][1-9A-V] [ \d]{3}\.\d{5}  [ \d]{3}\.", re.M)
COMET_ROW = re.compile(rb"^.{4}[CPDXIA].{8}[ -][ \d-]{3}\d [ \d]\d [ \d]\d\.\d{4} [ \d]\d\.", re.M)


class Rows:
    """The data rows: all that follow the header, blank lines aside."""

    def __init__(self, path: FilePath, data: bytes, first_match: int) -> None:
        starts, ends = line_bounds(path, data)
        self._codes = np.frombuffer(data.ljust(256), np.uint8)
        first = int(np.searchsorted(starts, first_match))
        # Damaged rows may come before the first that is recognised. A header has few digits.
        for above in reversed(range(first)):
            text = data[starts[above] : ends[above]]
            if text.startswith(b"-" * 100):  # the rule under MPCORB.DAT's header
                first = above + 1
                break
            if len(re.findall(rb"\d", text)) > 30:
                first = above
        keep = np.arange(len(starts)) >= first
        opening = self._codes[np.minimum(starts + 4, len(data) - 1)]
        for line in np.flatnonzero(keep & ((ends - starts < 79) | (opening <= _SPACE))):
            keep[line] = bool(data[starts[line] : ends[line]].strip())
        self._starts, self._lengths = starts[keep], (ends - starts)[keep]
        self.lines = np.flatnonzero(keep) + 1
        self.bad_rows = BadRows(path)

    def field(self, first: int, last: int, rows: slice = slice(None)) -> NDArray[np.uint8]:
        """Those bytes of the rows, with spaces past a row's end."""
        offsets, starts, lengths = (
            np.arange(first, last + 1),
            self._starts[rows],
            self._lengths[rows],
        )
        windows = np.lib.stride_tricks.sliding_window_view(self._codes, len(offsets))
        block: NDArray[np.uint8] = windows[np.minimum(starts + first, len(windows) - 1)]
        short = np.flatnonzero(lengths <= last)[:, None]
        for some in np.array_split(short, 1 + len(short) // _ROWS_AT_ONCE):
            places = np.minimum(starts[some] + offsets, len(self._codes) - 1)
            block[some[:, 0]] = np.where(offsets < lengths[some], self._codes[places], _SPACE)
        return block

    def texts(self, first: int, last: int) -> NDArray[np.str_]:
        block = self.field(first, last)
        stripped = np.char.strip(block.view(f"S{block.shape[1]}")[:, 0])
        if block.max() >= 128:
            return np.char.decode(stripped, "utf-8", "replace")  # a column may split a character
        return stripped.view(np.uint8).astype(np.uint32).view(f"U{stripped.itemsize}")

    def numbers(self, fields: Mapping[str, tuple[int, int]]) -> dict[str, Floats]:
        """The fields must be in order."""
        spans = list(fields.values())
        left, values = spans[0][0] - 1, np.empty((len(fields), len(self.lines)))
        for at in range(0, len(self.lines), _ROWS_AT_ONCE):
            rows = slice(at, at + _ROWS_AT_ONCE)
            block = self.field(left, spans[-1][1] + 1, rows)
            for column, (first, last) in zip(values, spans, strict=True):
                cells = block[:, first - 1 - left : last + 2 - left]
                fits = (
                    (cells[:, 0] == _SPACE)
                    & (cells[:, -1] == _SPACE)
                    & (self._lengths[rows] > last)
                )
                column[rows] = np.where(fits, _decimals(cells), np.nan)
        values[np.isinf(values)] = np.nan
        for column, (name, (first, last)) in zip(values, fields.items(), strict=True):
            self.refuse(np.isnan(column), f"columns {first + 1}-{last + 1} do not hold {name}")
        return dict(zip(fields, values, strict=True))

    def release_text(self) -> None:
        self._codes = self._codes[:0].copy()

    def refuse(self, where: Any, cause: str) -> None:
        self.bad_rows.refuse(self.lines, {cause: where})


def _decimals(block: NDArray[np.uint8]) -> Floats:
    """Rows laid out like the first are summed digit by digit, which is exact and much quicker."""
    codes, values = np.ascontiguousarray(block[:, :-1].T), np.zeros(len(block))
    point, regular = int(np.argmax(codes[:, 0] == ord("."))), block[:, -1] == _SPACE
    if point == len(codes) - 1:  # a point alone would sum to 0
        regular[:] = False
    leading = np.ones(len(block), bool)
    for place, column in enumerate(codes):
        if place == point:
            regular &= column == ord(".")
            continue
        digit = column - np.uint8(ord("0"))
        leading &= (column == _SPACE) & (place < point)
        regular &= leading | (digit < 10)
        values *= 10
        values += digit * ~leading
    values /= 10.0 ** (len(codes) - 1 - point)
    if not regular.all():
        others = np.ascontiguousarray(block[~regular])
        values[~regular] = _floats(others.view(f"S{block.shape[1]}")[:, 0])
    return values


def _floats(cells: NDArray[np.bytes_]) -> Floats:
    try:
        with np.errstate(over="ignore"):
            return cells.astype(np.float64)
    except ValueError:
        if len(cells) == 1:
            return np.array([np.nan])
        return np.concatenate([_floats(half) for half in np.array_split(cells, 2)])


def read_asteroids(rows: Rows, gm: float | None) -> Catalog:
    century, tens, units, month, day = _DIGIT_VALUES.astype(np.int32)[rows.field(20, 24)].T
    epoch = julian_day(100 * century + 10 * tens + units, month, day)
    epoch[(century < 10) | (np.minimum(tens, units) < 0) | (np.maximum(tens, units) > 9)] = np.nan
    rows.refuse(np.isnan(epoch), "columns 21-25 do not hold a packed date")
    values = rows.numbers(_ASTEROID)
    names = rows.texts(166, 193)
    if (unnamed := np.flatnonzero(names == "")).size:
        names = names.astype("U28", copy=False)  # the names present may all be shorter
        names[unnamed] = [unpacked(packed) for packed in rows.texts(0, 6)[unnamed]]
    rows.release_text()
    orbit = _orbits(rows, gm, values, a=values["a"], mean_anomaly=np.radians(values["M"]))
    return Catalog(names, epoch, orbit, time_scale="TT")


def read_comets(rows: Rows, gm: float | None) -> Catalog:
    values = rows.numbers(_COMET)
    year = np.where((values["year"] % 1 == 0) & (abs(values["year"]) < 1e4), values["year"], np.nan)
    perihelion = julian_day(year, values["month"], values["day"])
    rows.refuse(np.isnan(perihelion), "the date of perihelion does not exist")
    stamps = rows.field(81, 88).view("S8")[:, 0]
    stamp = _floats(stamps)
    stamp[abs(stamp) >= 1e8] = np.nan  # "inf" and exponents parse too
    epoch = julian_day(stamp // 10_000, stamp // 100 % 100, stamp % 100)
    rows.refuse(np.isnan(epoch) & (stamps != b" " * 8), "columns 82-89 do not hold an epoch")
    epoch = np.where(np.isnan(epoch), perihelion, epoch)  # an unperturbed solution has none
    orbit = _orbits(rows, gm, values, q=values["q"], time_from_periapsis=epoch - perihelion)
    names = rows.texts(102, 157)
    return Catalog(np.where(names == "", rows.texts(0, 11), names), epoch, orbit, time_scale="TT")


def _orbits(
    rows: Rows, gm: float | None, values: Mapping[str, Floats], **size_and_place: Floats
) -> Orbit:
    angles = {name: np.radians(values[name]) for name in ("inc", "raan", "argp")}
    return orbits_of(
        gm or _GAUSS_GM, rows.lines, rows.bad_rows, e=values["e"], **size_and_place, **angles
    )


def unpacked(packed: str) -> str:
    """An asteroid's packed designation as people write it; anything else as it is."""
    if re.fullmatch(r"[0-9A-Za-z]\d{4}", packed, re.ASCII):
        return f"({_DIGITS.index(packed[0]) * 10_000 + int(packed[1:])})"
    if re.fullmatch(r"~[0-9A-Za-z]{4}", packed):
        return f"({620_000 + sum(_DIGITS.index(c) * 62**i for i, c in enumerate(packed[:0:-1]))})"
    if found := re.fullmatch(r"(PL|T[123])S(\d{4})", packed):
        return f"{found[2]} {found[1][0]}-{found[1][1]}"
    if re.fullmatch(r"[I-L]\d\d[A-Y][0-9A-Za-z]\d[A-Z]", packed, re.ASCII):
        cycle = _DIGITS.index(packed[4]) * 10 + int(packed[5])
        return f"{_DIGITS.index(packed[0])}{packed[1:3]} {packed[3]}{packed[6]}{cycle or ''}"
    return packed
