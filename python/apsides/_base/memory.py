"""Refuses results that cannot fit. Linux would grant the memory, and later kill the process."""

from __future__ import annotations

import functools
import math
import re

_ALWAYS_FITS = 2**24
_SHARE = 0.95  # the interpreter and the system need the rest


def require_memory(what: str, size: float) -> None:
    """`size` is in bytes."""
    if size > _ALWAYS_FITS and size > _SHARE * _capacity():
        raise MemoryError(
            f"{what} would take {size / 1e9:.3g} GB, and this process can have "
            f"{_capacity() / 1e9:.3g} GB in all: split the work into several calls"
        )


@functools.cache
def _capacity() -> float:
    """The machine's memory and swap, or a container's limit if that is lower."""
    totals = re.findall(r"(?:Mem|Swap)Total: *(\d+) kB", _text_of("/proc/meminfo"))
    limits = [
        _text_of(f"/sys/fs/cgroup/{name}").strip()
        for name in ("memory.max", "memory/memory.limit_in_bytes")
    ]
    machine = 1024 * sum(map(int, totals)) or math.inf
    return min([machine, *(int(limit) for limit in limits if limit.isdecimal())])


def _text_of(path: str) -> str:
    try:
        with open(path, encoding="ascii") as file:
            return file.read()
    except OSError:
        return ""
