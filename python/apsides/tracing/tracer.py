"""The objects that stand for a number, and for an array, while a function is traced."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import floats
from .._base.traced import Traced, TraceError
from .._base.wrappers import refuse_unit
from .graph import ONE, Graph, Value, constant
from .refusals import BRANCH, LOOK_UP, NO_ATTRIBUTE, PLAIN_FLOAT, refusal, unknown

Tracers = NDArray[np.object_]

# `vocabulary` fills these. Each of the first takes single numbers, of which at least one is traced.
UFUNCS: dict[str, Callable[..., Any]] = {}
FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {}

_CONSTANT = "a constant of a traced function"


def _operator(ufunc: np.ufunc, reflected: bool = False) -> Any:
    def method(self: Tracer, *others: Any) -> Any:
        inputs = (*others, self) if reflected else (self, *others)
        if others and isinstance(others[0], list | tuple | np.ndarray):
            return _ufunc_of_objects(self, ufunc, "__call__", *inputs)
        return UFUNCS[ufunc.__name__](*inputs)

    return method


def _ufunc_of_objects(_: Any, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    for item in inputs:
        if not isinstance(item, Traced | TracedArray | float):
            refuse_unit(_CONSTANT, item)
    arrays = [np.asarray(item, dtype=object) for item in inputs]
    targets = options.get("out")
    if targets:
        options["out"] = tuple(x.view(np.ndarray) if type(x) is TracedArray else x for x in targets)
    if ufunc is np.add and method != "__call__":  # np.sum counts conditions
        arrays = [np.asarray(array * 1.0, dtype=object) for array in arrays]
    is_for_objects = set(ufunc.types[0]) <= set("O->")  # from np.vectorize or np.frompyfunc
    if ufunc.signature is None and not is_for_objects:
        if ufunc.__name__ not in UFUNCS or method in ("at", "reduceat"):
            refusal(unknown(ufunc.__name__))()
        options.pop("dtype", None)
        ufunc = _elementwise(ufunc)
    result = getattr(ufunc, method)(*arrays, **options)
    return targets[0] if targets and len(targets) == 1 else _wrapped(result)


def _elementwise(ufunc: np.ufunc) -> Any:
    def apply(*items: Any) -> Any:
        is_traced = any(isinstance(item, Tracer) for item in items)
        return (UFUNCS[ufunc.__name__] if is_traced else ufunc)(*items)

    # With an identity, even None, it may reduce several axes at once.
    return np.frompyfunc(apply, ufunc.nin, ufunc.nout, identity=None)


def _function_of_objects(
    _: Any, function: Any, types: Any, arguments: Iterable[Any], options: dict[str, Any]
) -> Any:
    own = FUNCTIONS.get(function) or getattr(function, "_implementation", function)
    return _wrapped(own(*arguments, **options))


def _wrapped(result: Any) -> Any:
    if type(result) is tuple or type(result) is list:
        return type(result)(map(_wrapped, result))
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(TracedArray) if result.ndim else result[()]
    return result


class TracedArray(np.ndarray):
    """On a plain array of objects, NumPy would ask each comparison for a Python bool."""

    __array_ufunc__ = _ufunc_of_objects
    __array_function__: Any = _function_of_objects


class Tracer(Traced):
    """NumPy applies a function to a plain array of objects by each one's method of that name."""

    __slots__ = ("graph", "value")
    shape, ndim, size = (), 0, 1

    def __init__(self, graph: Graph, value: Value) -> None:
        self.graph = graph
        self.value = value

    __array_ufunc__ = _ufunc_of_objects
    __array_function__ = _function_of_objects

    __add__ = __radd__ = _operator(np.add)
    __mul__ = __rmul__ = _operator(np.multiply)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, reflected=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, reflected=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, reflected=True)
    __mod__, __rmod__ = _operator(np.remainder), _operator(np.remainder, reflected=True)
    __floordiv__ = _operator(np.floor_divide)
    __rfloordiv__ = _operator(np.floor_divide, reflected=True)
    __divmod__, __rdivmod__ = _operator(np.divmod), _operator(np.divmod, reflected=True)
    __neg__, __pos__, __abs__ = _operator(np.negative), _operator(np.positive), _operator(np.abs)
    __floor__, __ceil__, __trunc__ = _operator(np.floor), _operator(np.ceil), _operator(np.trunc)
    __lt__, __le__ = _operator(np.less), _operator(np.less_equal)
    __gt__, __ge__ = _operator(np.greater), _operator(np.greater_equal)
    __eq__, __ne__ = _operator(np.equal), _operator(np.not_equal)
    __and__, __rand__ = _operator(np.logical_and), _operator(np.logical_and, reflected=True)
    __or__, __ror__ = _operator(np.logical_or), _operator(np.logical_or, reflected=True)
    __xor__ = __rxor__ = _operator(np.logical_xor)
    __invert__ = _operator(np.logical_not)
    real = property(__pos__)

    __float__ = __complex__ = refusal(PLAIN_FLOAT)
    __int__ = __index__ = __hash__ = refusal(LOOK_UP)

    def __bool__(self) -> bool:
        return bool(self.value.coefficient) if self.value.node == ONE else refusal(BRANCH)()

    def __round__(self, decimals: int | None = None) -> Any:
        return np.round(self, decimals or 0)

    def astype(self, kind: Any) -> Any:
        """As in `(x > 0).astype(float)`."""
        kind = np.dtype(kind).kind
        return self != 0 if kind == "b" else np.trunc(self) if kind in "iu" else 1.0 * self

    def __repr__(self) -> str:
        return "<traced number>"

    def __getattr__(self, name: str) -> Any:
        if name not in UFUNCS:
            raise AttributeError(f"{NO_ATTRIBUTE} {name!r}")
        return lambda *others: UFUNCS[name](self, *others)

    @staticmethod
    def gathered(value: Any) -> Any:
        if not isinstance(value, list | tuple | np.ndarray):
            return value
        try:
            return floats("an argument", value)
        except TraceError:
            return _wrapped(np.asarray(value, dtype=object))


class Condition(Tracer):
    """What a comparison gives."""

    __slots__ = ()


def traced_array(items: Any) -> Any:
    return np.asarray(items, dtype=object).view(TracedArray)


def graph_of(*items: Any) -> Graph:
    return next(item.graph for item in items if isinstance(item, Tracer))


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


def lifted(formula: Callable[..., Value]) -> Callable[..., Tracer]:
    """A function of a graph and its values, as one of tracers and numbers."""

    def function(*items: Any) -> Tracer:
        graph = graph_of(*items)
        return Tracer(graph, formula(graph, *(value_in(graph, item) for item in items)))

    return function
