"""Calls a row kernel of the extension on broadcast arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import _core
from .arguments import Floats, Shape, common_shape, floats
from .bad_rows import Fault, warn_of_faults
from .memory import require_memory

# The kinds of fault of cpp/dispatch/rows.hpp, from 1; a kernel's own causes follow.
_COMMON_CAUSES = ("an input is infinite", "the result is not finite")


def columns(**arguments: Any) -> dict[str, Floats]:
    """Arguments that each give one number to each row."""
    return {name: floats(name, value)[..., None] for name, value in arguments.items()}


def run_quietly(
    kernel: str, inputs: Mapping[str, Floats], widths: Sequence[int], causes: Sequence[str] = ()
) -> tuple[list[Floats], list[Fault], Shape]:
    """The outputs, with `widths` columns each; the faults met; and the shape of the rows.

    The last axis of each input holds its columns, and the others broadcast.
    """
    shape = common_shape({name: array.shape[:-1] for name, array in inputs.items()})
    require_memory("the results", 8 * math.prod(shape) * sum(widths))
    # One block for all the single columns is large enough for huge pages, which fault far less.
    singles = iter(np.empty((widths.count(1), *shape, 1)))
    outputs = [next(singles) if width == 1 else np.empty((*shape, width)) for width in widths]
    met = _core.run_rows(kernel, shape, [*inputs.values(), *outputs])
    names = (*_COMMON_CAUSES, *causes)
    return outputs, [Fault(names[kind - 1], rows, first) for kind, rows, first in met], shape


def run(
    call: str,
    kernel: str,
    inputs: Mapping[str, Floats],
    widths: Sequence[int],
    causes: Sequence[str] = (),
) -> list[Any]:
    """The outputs, after one warning in the name of `call` if any row failed.

    An output of width 1 loses its last axis, and is a scalar if the inputs are one row.
    """
    outputs, faults, shape = run_quietly(kernel, inputs, widths, causes)
    warn_of_faults(call, faults, shape)
    return [array[..., 0][()] if array.shape[-1] == 1 else array for array in outputs]
