"""What cannot be traced, and what to write instead."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn

from .._base.traced import TraceError

BRANCH = (
    "Python's own branch on the state or time (if, and, or, not, min, max, a < x < b). For "
    "`a if x > 0 else b` write np.where(x > 0, a, b), join conditions with & | ~, and use "
    "np.minimum and np.maximum. To compare an array of traced numbers, build it with np.stack, "
    "not np.array"
)
PLAIN_FLOAT = (
    "a conversion of the state or time to a plain float. Write np.sin for math.sin, and likewise "
    "for the rest of math; np.zeros_like(y) for an np.zeros(n) that is then filled; and no "
    "dtype=float. For a table look-up use np.interp, or a spline of SciPy in one variable"
)
LOOK_UP = (
    "a table look-up or index by the state or time. Write np.interp or a SciPy spline for a table, "
    "np.where or np.select for a choice, and np.floor for int"
)
NO_ATTRIBUTE = "a traced number has no attribute"


def refusal(reason: str) -> Callable[..., NoReturn]:
    def refuse(*_: object, **__: object) -> NoReturn:
        raise TraceError(f"cannot trace {reason}")

    return refuse


def unknown(name: str) -> str:
    return (
        f"the function {name}. Write it with + - * / **, NumPy's elementary functions and "
        "np.where, or tabulate it for SciPy's CubicSpline"
    )


def explained(error: Exception) -> Exception | None:
    """A TraceError for a failure that NumPy or SciPy met on an array of tracers, if it is one."""
    if isinstance(error.__cause__, TraceError):
        return error.__cause__
    message = str(error)
    if "dtype('O')" in message or "object arrays" in message or "with a sequence" in message:
        return TraceError(f"cannot trace {PLAIN_FLOAT}")
    if isinstance(error, IndexError) and ("only integers" in message or "of integer" in message):
        return TraceError(f"cannot trace {LOOK_UP}")
    if NO_ATTRIBUTE in message:
        return TraceError(f"cannot trace {unknown(f'that failed ({message})')}")
    of_array = (
        "has no callable",
        "not supported for the input types",
        "'float' object has no attribute",
    )
    if any(phrase in message for phrase in of_array):
        return TraceError(
            f"cannot trace this function of an array ({message}). Build the array with np.stack, "
            "or apply the function to one element at a time"
        )
    return None
