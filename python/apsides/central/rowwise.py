"""The rules for bad rows, for formulas that NumPy runs on flat arrays."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Floats, common_shape, floats
from .._base.bad_rows import faults_where, warn_of_faults
from .regions import Problems

_ROWS_AT_ONCE = 8192
_RADII = ("r", "near")


def by_row(
    call: str, formula: Callable[..., tuple[Floats, Problems]], **arguments: ArrayLike | None
) -> Any:
    """`formula` takes the flat arguments, and gives values (..., rows) and the rows that fail.

    A row fails for the first cause that applies. The values come back as (..., *shape).
    """
    arrays = {
        name: floats(name, value)
        for name, value in arguments.items()
        if value is not None or name != "near"
    }
    shape = common_shape({name: array.shape for name, array in arrays.items()})
    size = math.prod(shape)
    parts: list[Floats] = []
    failures: Problems = {}
    for first in range(0, max(size, 1), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        flat = {name: np.broadcast_to(array, shape).flat[rows] for name, array in arrays.items()}
        failed = np.isnan(list(flat.values())).any(axis=0)
        problems = {"an input is infinite": np.isinf(list(flat.values())).any(axis=0)}
        problems |= {f"{name} is not positive": flat[name] <= 0 for name in _RADII if name in flat}
        unusable = failed | np.any(list(problems.values()), axis=0)
        with np.errstate(all="ignore"):
            safe = {name: np.where(unusable, 1.0, x) for name, x in flat.items()}
            values, own = formula(**{**arguments, **safe})
        problems |= own
        problems["the result is not finite"] = np.isnan(values).any(
            axis=tuple(range(values.ndim - 1))
        )
        for cause, mask in problems.items():
            failures.setdefault(cause, np.zeros(size, bool))[rows] = mask & ~failed
            failed = failed | mask
        parts.append(np.where(failed, np.nan, values))
    warn_of_faults(call, faults_where(failures), shape)
    values = np.concatenate(parts, axis=-1)
    return values.reshape(values.shape[:-1] + shape)[()]
