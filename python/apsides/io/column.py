"""A column of a table: its heading, and its cells as numbers or as text."""

from __future__ import annotations

import abc
import functools
import itertools
import re
import reprlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import Floats
from .._base.text import from_cell
from .text import Block, Spans

LONGEST_NAME = 256  # in an array, every name takes the room of the longest
_MOST_WHOLE = 2.0**53
_LEAST_OF_LENGTH = np.array([0, 0, *10.0 ** np.arange(1, 17)])  # whole numbers, by their digits
_CELLS_SAMPLED = 100
# A pattern that can match in two ways, or seeks a bracket in vain, takes quadratic time on a line.
_UNIT = re.compile(r"[(\[\uff08](.*?)(?:[)\]\uff09]+|$)")  # full-width brackets too


@functools.lru_cache(1024)
def stem_and_unit(heading: str) -> tuple[str, str]:
    """The heading without what it has in brackets, and that: "X0 (LU) " is "X0" and "LU"."""
    return _UNIT.sub("", heading).strip(), " ".join(_UNIT.findall(heading)).strip()


@functools.lru_cache(1024)
def key_of(heading: str) -> str:
    """A heading without its unit, case, spaces and punctuation: "X0 (LU) " is "x0"."""
    return re.sub(r"[\W_]+", "", stem_and_unit(heading)[0].casefold())


class Numbers(NamedTuple):
    values: Floats  # NaN where a cell holds no number
    roundings: Floats  # half a unit of the last digit; NaN if missing, infinite if unreadable
    missing: int  # how many cells are blank, or say that there is no value
    unreadable: int
    first_point: int = -1  # the first row with a decimal point, if any
    first_comma: int = -1


class Column(abc.ABC):
    is_text = False  # so declared, whatever its cells look like
    numbers: Numbers

    def __init__(self, heading: str, unit: str = "") -> None:
        self.heading, self.key = heading, key_of(heading)
        self.unit = unit  # stated apart from the heading

    @abc.abstractmethod
    def texts(self) -> NDArray[Any]:
        """An array of objects if any cell is longer than a name may be."""

    @abc.abstractmethod
    def cell(self, row: int) -> str: ...

    @abc.abstractmethod
    def contents(self, mark: str = "") -> NDArray[Any]:
        """Numbers if every cell is one or is missing, and else text.

        Identifiers such as 007 are text, and so is 1,234 if the decimal `mark` is a point.
        """

    def is_blank(self) -> bool:
        return self.numbers.missing == len(self.numbers.values)

    def complaint(self, row: int) -> str:
        cause = f"{cell[:40]!r} is not a number" if (cell := self.cell(row)) else "no value"
        return f"{cause} in column {self.heading[:40]!r}"


class TextColumn(Column):
    """Cells that stay in the file's text until they are asked for."""

    def __init__(self, heading: str, data: bytes, spans: Spans, *, is_csv: bool = False) -> None:
        super().__init__(heading)
        self._data, self._spans, self._is_csv = data, spans, is_csv

    @classmethod
    def of(cls, heading: str, values: Iterable[Any], unit: str = "") -> TextColumn:
        cells = [cell_of(value).encode(errors="surrogatepass") for value in values]
        edges = [0, *itertools.accumulate(map(len, cells))]
        spans = np.array([edges[:-1], edges[1:]], np.uint32).T.copy()
        column = cls(heading, b"".join(cells), spans)
        column.unit = unit
        return column

    @classmethod
    def repeated(cls, heading: str, text: str, rows: int) -> TextColumn:
        data = text.encode()
        return cls(heading, data, np.full((rows, 2), [0, len(data)], np.uint32))

    @functools.cached_property
    def numbers(self) -> Numbers:  # type: ignore[override]
        return Numbers(*_core.cell_numbers(self._data, self._spans))

    def texts(self) -> NDArray[Any]:
        codes = _core.cell_characters(self._data, self._spans, self._is_csv, LONGEST_NAME)
        if codes is None:
            return np.array([self.cell(row) for row in range(len(self._spans))], object)
        texts: NDArray[Any] = codes.view(f"U{codes.shape[1]}")[:, 0]
        if self._is_csv:
            for row in np.flatnonzero(codes[:, 0] == ord("'")):
                texts[row] = from_cell(str(texts[row]))
        return texts

    def cell(self, row: int) -> str:
        codes = _core.cell_characters(self._data, self._spans[row : row + 1], self._is_csv, 2**30)
        assert codes is not None
        text = str(codes.view(f"U{codes.shape[1]}")[0, 0])
        return from_cell(text) if self._is_csv else text

    def contents(self, mark: str = "") -> NDArray[Any]:
        # Most text shows in the first rows.
        first = Numbers(*_core.cell_values(self._data, self._spans[:9]))
        if self.is_text or first.unreadable:
            return self.texts()
        if first.missing and np.array_equal(*self._spans.T):  # no memory for an empty column
            return np.broadcast_to(np.nan, len(self._spans))
        numbers = Numbers(*_core.cell_values(self._data, self._spans))
        has_point, has_comma = numbers.first_point >= 0, numbers.first_comma >= 0
        if numbers.unreadable or (has_comma and (has_point or mark == ".")):
            return self.texts()
        is_label = not (has_point or has_comma) and self._has_identifiers(numbers.values)
        return self.texts() if is_label else numbers.values

    def _has_identifiers(self, values: Floats) -> bool:
        """Whether a cell of digits alone has leading zeros, or more digits than float64 keeps."""
        lengths = self._spans[:, 1] - self._spans[:, 0]
        is_padded = (values >= 0) & (values < _LEAST_OF_LENGTH.take(lengths, mode="clip"))
        rows = np.flatnonzero(is_padded | ((lengths > 15) & (values >= _MOST_WHOLE)))
        return any(self.cell(row).isdigit() for row in rows[:_CELLS_SAMPLED].tolist())


class FixedColumn(TextColumn):
    """The same bytes of every line, counted from 1 as publishers do."""

    def __init__(
        self, heading: str, block: Block, first: int, last: int, *, is_text: bool = False
    ) -> None:
        spans = _core.cut_cells(block.data, block.spans, first - 1, last, not is_text)
        super().__init__(heading, block.data, spans)
        self.is_text, self._place = is_text, f"columns {first}-{last}"

    def complaint(self, row: int) -> str:
        return f"{self._place} do not hold {self.heading}"


class NumberColumn(Column):
    """Numbers that were never text, or that a format has worked out."""

    def __init__(
        self, heading: str, values: NDArray[Any], unit: str = "", *, roundings: Any = None
    ) -> None:
        super().__init__(heading, unit)
        self._values, self._roundings = values, roundings

    @functools.cached_property
    def numbers(self) -> Numbers:  # type: ignore[override]
        values = self._values.astype(np.float64)
        missing, infinite = np.isnan(values), np.isinf(values)
        roundings = self._roundings
        if roundings is None:  # the shortest text of a number shows how it was rounded
            texts = (text.removesuffix(".0") for text in self._values.astype(str).tolist())
            roundings = TextColumn.of("", texts).numbers.roundings
        roundings = np.where(missing, np.nan, np.where(infinite, np.inf, roundings))
        values[infinite] = np.nan
        return Numbers(values, roundings, int(missing.sum()), int(infinite.sum()))

    def texts(self) -> NDArray[Any]:
        return np.array([self.cell(row) for row in range(len(self._values))], str)

    def cell(self, row: int) -> str:
        value = self._values[row]
        return "" if value != value else str(value).removesuffix(".0")

    def contents(self, mark: str = "") -> NDArray[Any]:
        values = self._values.astype(np.float64)
        is_long = self._values.dtype.kind in "iu" and (np.abs(values) >= _MOST_WHOLE).any()
        return self.texts() if is_long else values


def cell_of(value: Any) -> str:
    """The text of a JSON value. That of a list or an object is short, however deep it is."""
    if isinstance(value, str):
        return value.strip()
    return "" if value is None else reprlib.repr(value)
