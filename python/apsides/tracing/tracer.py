"""The object that stands for a number while a function is traced."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._base.wrappers import refuse_unit
from .graph import ONE, Graph, TraceError, Value, constant

Tracers = NDArray[np.object_]

# The functions that the tape has an operation for.
TAPE_FUNCTIONS = (
    *("exp", "expm1", "log", "log1p", "cbrt"),
    *("sin", "cos", "tan", "arcsin", "arccos", "arctan"),
    *("sinh", "cosh", "tanh", "arcsinh", "arccosh", "arctanh"),
)

_BRANCH = (
    "a comparison or branch on the state or time (if, <, ==, min, max, np.where, np.clip). "
    "Stop at the switch with a terminal Event and restart, or blend the two sides with np.tanh"
)
_PLAIN_FLOAT = (
    "a conversion of the state or time to a plain float. Write np.sin for math.sin, and likewise "
    "for the rest of math; np.zeros_like(y) for an np.zeros(n) that is then filled; no "
    "dtype=float; and a smooth formula, such as a fitted polynomial, for a table look-up "
    "(np.interp, a spline)"
)
_LOOK_UP = (
    "a table look-up or rounding by the state or time (an index, int, round, //, %). "
    "Write a smooth formula, such as a fitted polynomial, or np.sin for what is periodic"
)
_CORNER = (
    "abs or sign, which is not smooth at zero. For a length write np.linalg.norm; otherwise stop "
    "at the zero with a terminal Event, or round the corner with np.sqrt(x**2 + small**2)"
)


_CONSTANT = "a constant of a traced function"
_NO_ATTRIBUTE = "a traced number has no attribute"


def _refusal(reason: str) -> Callable[..., NoReturn]:
    def refuse(*_: object, **__: object) -> NoReturn:
        raise TraceError(f"cannot trace {reason}")

    return refuse


def _operator(combine: Callable[[Graph, Value, Value], Value], reflected: bool = False) -> Any:
    def method(self: Tracer, other: Any) -> Any:
        if isinstance(other, list | tuple | np.ndarray):
            refuse_unit(_CONSTANT, other)
            return np.frompyfunc(lambda item: method(self, item), 1, 1)(np.asarray(other, object))
        x, y = self.value, value_in(self.graph, other)
        return Tracer(self.graph, combine(self.graph, *((y, x) if reflected else (x, y))))

    return method


def _subtract(graph: Graph, x: Value, y: Value) -> Value:
    return graph.add(x, graph.scale(-1.0, y))


def _power(graph: Graph, x: Value, y: Value) -> Value:
    if y.node == ONE:
        return graph.power(x, y.coefficient)
    return graph.function("exp", graph.multiply(y, graph.function("log", x)))


class Tracer:
    """NumPy applies a function to an array of objects by calling each one's method of that name."""

    __slots__ = ("graph", "value")

    def __init__(self, graph: Graph, value: Value) -> None:
        self.graph = graph
        self.value = value

    __add__ = __radd__ = _operator(Graph.add)
    __mul__ = __rmul__ = _operator(Graph.multiply)
    __sub__ = _operator(_subtract)
    __rsub__ = _operator(_subtract, reflected=True)
    __truediv__ = _operator(Graph.divide)
    __rtruediv__ = _operator(Graph.divide, reflected=True)
    __pow__ = _operator(_power)
    __rpow__ = _operator(_power, reflected=True)
    arctan2 = _operator(lambda graph, y, x: graph.function("arctan2", y, x))

    __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = _refusal(_BRANCH)
    __float__ = __complex__ = _refusal(_PLAIN_FLOAT)
    __int__ = __index__ = __round__ = __floor__ = __ceil__ = __trunc__ = _refusal(_LOOK_UP)
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __hash__ = _refusal(_LOOK_UP)
    __divmod__ = __rdivmod__ = rint = _refusal(_LOOK_UP)
    __abs__ = fabs = _refusal(_CORNER)

    def __neg__(self) -> Any:
        return self * -1.0

    def __pos__(self) -> Tracer:
        return self

    real = property(__pos__)

    def __repr__(self) -> str:
        return "<traced number>"

    def __getattr__(self, name: str) -> Any:
        if name not in _FUNCTIONS:
            raise AttributeError(f"{_NO_ATTRIBUTE} {name!r}")
        return lambda *others: _FUNCTIONS[name](self, *others)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or ufunc.__name__ not in _FUNCTIONS:
            _refusal(_UNSMOOTH_UFUNCS.get(ufunc.__name__) or _unknown(ufunc.__name__))()

        def apply(*items: Any) -> Any:
            traced = (Tracer(self.graph, value_in(self.graph, item)) for item in items)
            return _FUNCTIONS[ufunc.__name__](*traced)

        for item in inputs:
            if not isinstance(item, Tracer):
                refuse_unit(_CONSTANT, item)
        arrays = (np.asarray(item, dtype=object) for item in inputs)
        return np.frompyfunc(apply, ufunc.nin, 1)(*arrays, **options)


def value_in(graph: Graph, item: Any) -> Value:
    if isinstance(item, np.ndarray) and item.ndim == 0 and not hasattr(item, "unit"):
        item = item[()]
    if isinstance(item, Tracer):
        if item.graph is not graph:
            raise TraceError("cannot trace a value that was kept from an earlier call")
        return item.value
    if not isinstance(item, numbers.Real | np.bool_):
        raise TraceError(f"cannot trace {item!r}: use plain real numbers, without units")
    return constant(float(item))


def _unknown(name: str) -> str:
    known = ", ".join(("sqrt", *TAPE_FUNCTIONS, "arctan2"))
    return f"the function {name}. Write it with + - * / ** and NumPy's {known}"


def _tape_function(name: str) -> Callable[[Tracer], Tracer]:
    return lambda x: Tracer(x.graph, x.graph.function(name, x.value))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _tape_function(name) for name in TAPE_FUNCTIONS},
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "conjugate": operator.pos,
    "arctan2": Tracer.arctan2,
    "square": lambda x: x * x,
    "sqrt": lambda x: x**0.5,
    "reciprocal": lambda x: 1.0 / x,
    "hypot": lambda x, y: (x * x + y * y) ** 0.5,
    "exp2": lambda x: 2.0**x,
    "log2": lambda x: x.log() / math.log(2),
    "log10": lambda x: x.log() / math.log(10),
    **dict.fromkeys(("radians", "deg2rad"), lambda x: x * (math.pi / 180)),
    **dict.fromkeys(("degrees", "rad2deg"), lambda x: x * (180 / math.pi)),
}

_UNSMOOTH_UFUNCS = {
    **dict.fromkeys(("absolute", "fabs", "sign", "copysign"), _CORNER),
    **dict.fromkeys(("maximum", "minimum", "fmax", "fmin", "clip", "heaviside"), _BRANCH),
    **dict.fromkeys(("less", "less_equal", "greater", "greater_equal"), _BRANCH),
    **dict.fromkeys(("equal", "not_equal", "isnan", "isfinite"), _BRANCH),
    **dict.fromkeys(("floor", "ceil", "rint", "trunc", "remainder", "floor_divide"), _LOOK_UP),
}


def explained(error: Exception) -> Exception | None:
    """A TraceError for a failure that NumPy or SciPy met on an array of tracers, if it is one."""
    if isinstance(error.__cause__, TraceError):
        return error.__cause__
    message = str(error)
    if "dtype('O')" in message or "object arrays" in message or "with a sequence" in message:
        return TraceError(f"cannot trace {_PLAIN_FLOAT}")
    if isinstance(error, IndexError) and "only integers" in message:
        return TraceError(f"cannot trace {_LOOK_UP}")
    if _NO_ATTRIBUTE in message:
        return TraceError(f"cannot trace {_unknown(f'that failed ({message})')}")
    of_array = (
        "has no callable",
        "not supported for the input types",
        "'float' object has no attribute",
    )
    if any(phrase in message for phrase in of_array):
        return TraceError(
            f"cannot trace this function of an array ({message}). Apply it to one element at a time"
        )
    return None
