"""One catalog from the parts of a long file, in little more memory than the result takes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..twobody.orbit import Orbit
from .catalog import Catalog
from .report import Report

_ROWS_AT_ONCE = 2**12
# The C library moves a larger block without copying it. A smaller one needs room to spare, or the
# copies would take quadratic time.
_REMAPPED = 2**25


class _Growing:
    """An array that is extended in place. Rows that are skipped are NaN, or blank."""

    def __init__(self, like: NDArray[Any]) -> None:
        self._memory = np.empty(0, np.uint8)
        self.array = np.empty((0, *like.shape[1:]), like.dtype)

    def put(self, start: int, values: NDArray[Any]) -> None:
        if (self.array.dtype.kind == "f") != (values.dtype.kind == "f"):
            self.array, values = _as_text(self.array), _as_text(values)
        end, kind = len(self.array), np.promote_types(self.array.dtype, values.dtype)
        shape = start + len(values), *values.shape[1:]
        if self.array.base is self._memory and kind.kind != "O":
            self._extend(shape, kind)
        else:
            earlier = self.array
            self._memory = np.empty(math.prod(shape) * kind.itemsize * (kind.kind != "O"), np.uint8)
            self.array = np.ndarray(shape, kind, None if kind.kind == "O" else self._memory)
            self.array[:end] = earlier
        self.array[end:start] = np.nan if kind.kind == "f" else ""
        self.array[start:] = values

    def _extend(self, shape: tuple[int, ...], kind: np.dtype[Any]) -> None:
        old, end = self.array.dtype, len(self.array)
        del self.array  # its memory may move
        if (size := math.prod(shape) * kind.itemsize) > self._memory.size:
            self._memory.resize(max(size, min(size * 5 // 4, _REMAPPED)), refcheck=False)
        self.array = np.ndarray(shape, kind, self._memory)
        if kind != old:  # longer text: each row moves up, the last first
            narrow: NDArray[Any] = np.ndarray(end, old, self._memory)
            for first in reversed(range(0, end, _ROWS_AT_ONCE)):
                some = narrow[first : first + _ROWS_AT_ONCE].copy()
                self.array[first : first + len(some)] = some


def _as_text(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind != "f":
        return values
    return np.array([str(v).removesuffix(".0") * (v == v) for v in values.tolist()], str)


def joined(parts: Iterator[Catalog], report: Report) -> Catalog:
    first = next(parts)
    if (second := next(parts, None)) is None:
        return first
    arrays: dict[tuple[str, str], _Growing] = {}
    rows, columns, obstacle = 0, first.columns, first._obstacle
    for part in itertools.chain([first, second], parts):
        if part._setting() != first._setting():
            raise report.error(f"the centre, frame or time scale changes after row {rows}")
        fields = {("orbit", k): v for k, v in vars(part.orbit).items() if k != "shape"}
        fields |= {("extra", heading): values for heading, values in part.extra.items()}
        fields |= {("own", "names"): part.names, ("own", "epoch"): part.epoch}
        for key, values in fields.items():
            arrays.setdefault(key, _Growing(values)).put(rows, values)
        rows += len(part)
        columns, obstacle = {**part.columns, **columns}, obstacle and part._obstacle
    whole: dict[str, dict[str, Any]] = {"orbit": {"shape": (rows,)}, "extra": {}, "own": {}}
    for (owner, name), growing in arrays.items():
        growing.put(rows, np.empty_like(growing.array[:0]))
        whole[owner][name] = growing.array
    names, epoch, orbit = whole["own"]["names"], whole["own"]["epoch"], Orbit._of(whole["orbit"])
    catalog = Catalog(names, epoch, orbit, first.center, first.frame, first.time_scale, obstacle)
    return catalog._described(first.format, columns, whole["extra"])
