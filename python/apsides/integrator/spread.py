"""Spreading an ensemble over a `concurrent.futures` executor, in chunks of rows."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .._base.arguments import Floats, Shape
from .dense import DenseOutput
from .progress import Progress
from .solution import EventHits, Solution

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

# Enough chunks to keep a cluster busy to the end, each with enough rows to fill the lanes.
_CHUNKS, _FEWEST_ROWS, _MOST_ROWS = 256, 32, 16_384
_IN_FLIGHT = 1024
_Result = TypeVar("_Result")
PerRow = Sequence[tuple[Floats, Shape]]


def spread(
    executor: Executor,
    fly: Callable[..., Solution],
    shape: Shape,
    per_row: PerRow,
    report: Progress,
) -> Solution:
    """Calls `fly` on chunks of the `per_row` arrays, each given with the shape of one row."""
    total, flat = math.prod(shape), _flat(shape, per_row)
    size = chunk_size(total)
    chunks = (
        [array[first : first + size].copy() for array in flat]
        for first in range(0, max(total, 1), size)
    )
    parts: dict[int, Solution] = {}
    with contextlib.closing(results_on(executor, fly, chunks)) as results:
        for number, part in results:
            parts[number] = part
            report(min(len(parts) * size, total))
    return _joined([parts[number] for number in sorted(parts)], shape)


def in_groups(
    labels: Any, fly: Callable[..., Solution], shape: Shape, per_row: PerRow, report: Progress
) -> Solution:
    """Calls `fly` on the rows that share each label."""
    flat, labels = _flat(shape, per_row), np.broadcast_to(labels, shape).ravel()
    order, parts, done = np.argsort(labels, kind="stable"), [], 0
    for rows in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        progress = functools.partial(lambda before, more, _: report(before + more), done)
        parts.append(fly(*(array[rows] for array in flat), progress=progress))
        done += len(rows)
    solution: Solution = _joined(parts, order.shape)[np.argsort(order).reshape(shape)]
    return solution


def _flat(shape: Shape, per_row: PerRow) -> list[Floats]:
    total = math.prod(shape)
    return [np.broadcast_to(array, shape + row).reshape(total, *row) for array, row in per_row]


def chunk_size(total: int) -> int:
    return min(max(-(-total // _CHUNKS), _FEWEST_ROWS), _MOST_ROWS)


def results_on(
    executor: Executor, work: Callable[..., _Result], chunks: Iterable[Sequence[Any]]
) -> Generator[tuple[int, _Result], None, None]:
    """Each chunk's number and work(*chunk), as they finish."""
    from concurrent.futures import FIRST_COMPLETED, wait

    if not callable(getattr(executor, "submit", None)) or hasattr(executor, "get_executor"):
        hint = "for Dask, client.get_executor()"
        raise TypeError(
            f"executor must be a concurrent.futures.Executor ({hint}); got {executor!r}"
        )
    numbered = enumerate(chunks)
    running: dict[Future[_Result], int] = {}
    try:
        while True:
            for number, chunk in itertools.islice(numbered, _IN_FLIGHT - len(running)):
                running[executor.submit(work, *chunk)] = number
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()


def _joined(parts: Sequence[Solution], shape: Shape) -> Solution:
    def whole(name: str, of: Sequence[Any] = parts) -> Any:
        array = np.concatenate([getattr(part, name) for part in of])
        array.setflags(write=False)
        return array.reshape(shape + array.shape[1:])

    solution = Solution(
        shape, *map(whole, ("final_state", "_final_time", "_status", "_steps", "_stopped_by"))
    )
    extras = ["times", "states", "stm", "final_sensitivity", "sensitivities", "final_gm"]
    extras += ["_remarks", "_struck", "_megno"]
    if any(part._remarks is not None for part in parts):
        for part in parts:
            part._set(
                _remarks=np.zeros(part.shape, np.int8) if part._remarks is None else part._remarks
            )
    optional = [name for name in extras if getattr(parts[0], name) is not None]
    solution._set(**{name: whole(name) for name in optional})
    firsts = np.cumsum([0, *map(len, parts)])

    def together(hits: Sequence[EventHits]) -> EventHits:
        fields = {
            name: np.concatenate([getattr(some, name) for some in hits]) for name in vars(hits[0])
        }
        fields["index"] = np.concatenate([some.index + firsts[n] for n, some in enumerate(hits)])
        return type(hits[0])(**fields)

    events = map(together, zip(*(part.events for part in parts), strict=True))
    solution._set(events=tuple(events), _surfaces=parts[0]._surfaces)
    solution._set(_removed=together([part._removed for part in parts]))
    if dense := [part._dense for part in parts if part._dense is not None]:
        records = np.concatenate([some._records[0] for some in dense])
        ends = solution._final_time, solution.final_state
        solution._set(_dense=DenseOutput(records, solution._steps, whole("_start", dense), *ends))
    return solution
