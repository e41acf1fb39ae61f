"""A kernel with its derivative rule, and what each library must supply to run one."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn, Protocol

import numpy as np

from .. import _core
from .._base.arguments import Floats, Shape, common_shape, floats
from .._base.memory import require_memory

TIMES = {"t", "t0", "t_eval", "t_periapsis", "t_conjunction"}
LEAST_DATE = 2**15  # modified Julian dates lie above it, and float32 would move them by minutes

Array = Any
"""An array of JAX or a tensor of PyTorch."""
Arrays = Sequence[Array]
Partials = Sequence[Sequence[Array | None]]
"""By output and then by input; None is zero. After the rows' axes, each has the output's own axis
and then the input's, where they have one."""


class Through(NamedTuple):
    """In place of `Partials`, where all the outputs depend on one number. It saves products."""

    by_number: Arrays
    number_by: Arrays


class Kernel(Hashable, Protocol):
    """Numbers to numbers, on rows whose columns lie along the last axis."""

    @property
    def broadcasts(self) -> bool: ...

    def task(self) -> _core.Task | None:
        """None if it needs Python."""

    def run(self, inputs: list[Floats], outputs: list[Floats]) -> None: ...


class Library(Protocol):
    xp: Any
    """`jax.numpy` or `torch`. The rules use only what the two have in common."""

    def arrays(self, given: dict[str, Any]) -> tuple[list[Array], Callable[[Array], Array]]:
        """A user's arguments in the working precision, and what turns a result back."""

    def constant(self, values: Any, like: Array) -> Array: ...

    def is_known(self, value: Any) -> bool:
        """Whether NumPy may read it now."""

    def is_traced(self, value: Any) -> bool:
        """Whether NumPy can never read it."""

    def run(self, kernel: Kernel, inputs: Arrays, widths: Sequence[int]) -> Arrays:
        """The outputs, with `widths` columns each. Nothing is differentiated through this."""

    def apply(self, operation: Operation, inputs: Arrays) -> Arrays: ...


@dataclass(frozen=True, eq=False)
class Operation:
    """`inputs` and `outputs` say which have an axis of their own, after those of the rows.

    The derivatives come from `rule(library, value, *inputs)`, which gives the outputs and their
    `Partials`, and may take the former from `value()`. A rule is written in operations, so it can
    be differentiated in turn. With no rule, the library differentiates `formula(library, *inputs)`.
    """

    compute: Callable[..., Arrays]
    inputs: tuple[bool, ...]
    outputs: tuple[bool, ...]
    rule: Callable[..., tuple[Arrays, Partials]] | None = None
    formula: Callable[..., Arrays] | None = None

    def __call__(self, library: Library, *inputs: Array) -> Arrays:
        # With equal ranks, a batch axis that `vmap` puts in front lines up.
        ranks = [x.ndim - own for x, own in zip(inputs, self.inputs, strict=True)]
        padded = [
            x if rank == max(ranks) else x.reshape((1,) * (max(ranks) - rank) + tuple(x.shape))
            for x, rank in zip(inputs, ranks, strict=True)
        ]
        return library.apply(self, padded)

    def formula_by(self, library: Library, inputs: Arrays, places: list[int]) -> Any:
        """`formula`, as a function of the inputs in those places alone."""
        formula: Any = self.formula

        def function(*moved: Array) -> Arrays:
            given = dict(enumerate(inputs)) | dict(zip(places, moved, strict=True))
            return tuple(formula(library, *given.values()))

        return function

    def pushed(self, outputs: Arrays, partials: Partials, tangents: Arrays, xp: Any) -> list[Array]:
        """The outputs' tangents. An input's is None where it is zero."""
        if isinstance(partials, Through):
            change = _sum_of_products(partials.number_by, tangents)
            return [x * change for x in partials.by_number]
        results = []
        for output, has_axis, row in zip(outputs, self.outputs, partials, strict=True):
            terms = []
            for partial, tangent, sums in zip(row, tangents, self.inputs, strict=True):
                if partial is not None and tangent is not None:
                    if has_axis:
                        tangent = tangent[..., None, :] if sums else tangent[..., None]
                    terms.append((partial * tangent).sum(-1) if sums else partial * tangent)
            total = _total(terms) if terms else xp.zeros_like(output)
            results.append(xp.broadcast_to(total, output.shape))
        return results

    def pulled(self, partials: Partials, cotangents: Arrays, place: int) -> Array | None:
        """The cotangent of one input, not yet summed over the rows that share it."""
        if isinstance(partials, Through):
            total = _sum_of_products(partials.by_number, cotangents)
            return None if total is None else total * partials.number_by[place]
        terms, has_axis = [], self.inputs[place]
        for row, cotangent, sums in zip(partials, cotangents, self.outputs, strict=True):
            if row[place] is not None and cotangent is not None:
                term = row[place] * (cotangent[..., None] if has_axis else cotangent)
                terms.append(term.sum(-1 - has_axis) if sums else term)
        return _total(terms)


def _total(terms: Arrays) -> Array | None:
    return sum(terms[1:], terms[0]) if terms else None


def _sum_of_products(factors: Arrays, changes: Arrays) -> Any:
    return _total([x * y for x, y in zip(factors, changes, strict=True) if y is not None])


def needed(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        advice = f"apsides.{name} needs {name}: pip install {name}"
        raise ModuleNotFoundError(advice, name=name) from None


def no_second_derivative(*_: Any) -> NoReturn:
    raise NotImplementedError(
        "flow and transit_times have first derivatives only. For a fit, use the Gauss-Newton "
        "matrix J.T @ J of the Jacobian, or take differences of the gradient"
    )


@dataclass(frozen=True)
class RowKernel:
    name: str
    broadcasts = True

    def task(self) -> _core.Task:
        return _core.Task.rows(self.name)

    def run(self, inputs: list[Floats], outputs: list[Floats]) -> None:
        self.task().run(inputs, outputs)


def on_rows(name: str, inputs: Sequence[int], outputs: Sequence[int], rule: Any) -> Operation:
    """A row kernel, with so many columns in each input and output. One column is no axis."""

    def compute(library: Library, *arrays: Array) -> Arrays:
        columns = [x if n > 1 else x[..., None] for x, n in zip(arrays, inputs, strict=True)]
        results = library.run(RowKernel(name), columns, outputs)
        return [x if n > 1 else x[..., 0] for x, n in zip(results, outputs, strict=True)]

    return Operation(compute, tuple(n > 1 for n in inputs), tuple(n > 1 for n in outputs), rule)


def rows_of(inputs: Arrays) -> Shape:
    return np.broadcast_shapes(*(tuple(x.shape[:-1]) for x in inputs))


def run_in_numpy(kernel: Kernel, inputs: Sequence[Any], widths: Sequence[int]) -> list[Floats]:
    shape = rows_of(inputs)
    require_memory("the results", 8 * int(np.prod(shape)) * sum(widths))
    outputs = [np.empty((*shape, width)) for width in widths]
    kernel.run([np.ascontiguousarray(x, np.float64) for x in inputs], outputs)
    return outputs


def side_by_side(xp: Any, *parts: Array) -> Array:
    """Joins the last axes, and broadcasts the others."""
    shape = rows_of(parts)
    return xp.concatenate([xp.broadcast_to(x, (*shape, x.shape[-1])) for x in parts], -1)


def checked(
    library: Library, given: dict[str, Any], **trailing: Shape
) -> tuple[list[Array], Callable[[Array], Array]]:
    """`Library.arrays`, once the shapes are seen to fit.

    `trailing` holds any axes of their own, or (-1,) for a grid.
    """
    # A plain number takes the precision of the arrays beside it, but a date needs all of its own.
    for name in TIMES & given.keys():
        if type(given[name]) in (float, int, list) and library.is_known(given[name]):
            dates = floats(name, given[name])
            given = given | {name: dates} if (np.abs(dates) > LEAST_DATE).any() else given
    arrays, finish = library.arrays(given)
    leading = {}
    for name, array in zip(given, arrays, strict=True):
        shape, own = tuple(array.shape), trailing.get(name, ())
        if own == (-1,):
            if len(shape) != 1:
                raise ValueError(f"{name} must be one grid of shape (n,); got shape {shape}")
        elif own and shape[-len(own) :] != own:
            wanted = ", ".join(["...", *map(str, own)])
            raise ValueError(f"{name} must have shape ({wanted}); got shape {shape}")
        leading[name] = shape[: len(shape) - len(own)]
    common_shape(leading)
    return arrays, finish
