"""What each of NumPy's functions means on traced numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import anomalies
from .graph import ONE, Graph, Value
from .refusals import LOOK_UP, refusal
from .switches import by_sign, chosen, compared, floor, maximum, minimum, truth
from .tables import interp
from .tracer import FUNCTIONS, UFUNCS, Condition, Tracer, graph_of, lifted, value_in

# The functions that the tape has an operation for.
TAPE_FUNCTIONS = (
    *("exp", "expm1", "log", "log1p", "cbrt"),
    *("sin", "cos", "tan", "arcsin", "arccos", "arctan"),
    *("sinh", "cosh", "tanh", "arcsinh", "arccosh", "arctanh"),
)


def _tape_function(name: str) -> Any:
    return lifted(lambda graph, *values: graph.function(name, *values))


def _power(graph: Graph, x: Value, y: Value) -> Value:
    if y.node == ONE:
        return graph.power(x, y.coefficient)
    return graph.function("exp", graph.multiply(y, graph.function("log", x)))


def _comparison(*entries: float) -> Any:
    return _condition(lambda a, b: compared(a, b, *entries))


def _condition(formula: Callable[..., Any]) -> Any:
    def function(*items: Any) -> Any:
        result = formula(*items)
        return Condition(result.graph, result.value) if isinstance(result, Tracer) else result

    return function


def _add(a: Any, b: Any) -> Any:
    if isinstance(a, Condition) and isinstance(b, Condition):
        refusal(
            "the sum of two conditions, which is their `or` in NumPy but a count in Python. "
            "Write p | q, or 1.0 * p + q"
        )()
    graph = graph_of(a, b)
    return Tracer(graph, graph.add(value_in(graph, a), value_in(graph, b)))


def _sinc(x: Any) -> Any:
    return np.where(x == 0, 1.0, np.sin(np.pi * x) / (np.pi * x))


def _absolute(x: Tracer) -> Any:
    return x * by_sign(x, -1, 0, 1, math.nan, jumps=False)


def _rint(x: Any) -> Any:
    """A tie goes to the even number."""
    nearest = floor(x + 0.5)
    return nearest - (x + 0.5 == nearest) * (nearest % 2)


def _where(condition: Any, *branches: Any) -> Any:
    if len(branches) != 2:
        refusal(LOOK_UP)()
    arrays = (np.asarray(item, dtype=object) for item in (condition, *branches))
    return np.frompyfunc(lambda when, yes, no: chosen(truth(when), yes, no), 3, 1)(*arrays)


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _where(condition, choice, default)
    return default


def _piecewise(x: Any, condlist: Any, funclist: Any, *more: Any, **options: Any) -> Any:
    conditions = condlist if isinstance(condlist, list | tuple) else [condlist]
    values = [f(x, *more, **options) if callable(f) else f for f in funclist]
    default = values.pop() if len(values) == len(conditions) + 1 else 0
    return _select(conditions[::-1], values[::-1], default)  # here the last that holds wins


def _clip(a: Any, a_min: Any = None, a_max: Any = None, **named: Any) -> Any:
    low, high = named.pop("min", a_min), named.pop("max", a_max)
    if any(value is not None for value in named.values()):
        refusal(f"np.clip with {', '.join(named)}")()
    a = a if low is None else np.maximum(a, low)
    return a if high is None else np.minimum(a, high)


def _round(a: Any, decimals: int = 0) -> Any:
    return np.rint(a * 10.0**decimals) / 10.0**decimals


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord not in (None, 1, 2, np.inf) or (ord is not None and axis is None and np.ndim(x) > 1):
        refusal(f"np.linalg.norm with ord={ord!r}")()
    if ord in (None, 2):
        return np.sqrt(np.sum(x * x, axis=axis, keepdims=keepdims))
    return (np.sum if ord == 1 else np.max)(abs(x), axis=axis, keepdims=keepdims)


UFUNCS.update(
    {name: _tape_function(name) for name in (*TAPE_FUNCTIONS, "arctan2")},
    add=_add,
    subtract=lifted(lambda graph, x, y: graph.add(x, graph.scale(-1.0, y))),
    multiply=lifted(Graph.multiply),
    divide=lifted(Graph.divide),
    power=lifted(_power),
    float_power=lifted(_power),
    negative=lambda x: x * -1.0,
    positive=lambda x: x,
    conjugate=lambda x: x,
    square=lambda x: x * x,
    sqrt=lambda x: x**0.5,
    reciprocal=lambda x: 1.0 / x,
    hypot=lambda x, y: (x * x + y * y) ** 0.5,
    logaddexp=lambda x, y: maximum(x, y) + np.log1p(np.exp(-abs(x - y))),
    exp2=lambda x: 2.0**x,
    log2=lambda x: x.log() / math.log(2),
    log10=lambda x: x.log() / math.log(10),
    **dict.fromkeys(("radians", "deg2rad"), lambda x: x * (math.pi / 180)),
    **dict.fromkeys(("degrees", "rad2deg"), lambda x: x * (180 / math.pi)),
)
UFUNCS.update(
    less=_comparison(1, 0, 0, 0),
    less_equal=_comparison(1, 1, 0, 0),
    equal=_comparison(0, 1, 0, 0),
    not_equal=_comparison(1, 0, 1, 1),
    greater_equal=_comparison(0, 1, 1, 0),
    greater=_comparison(0, 0, 1, 0),
    # As choices, so that the second counts only where the first leaves the answer open.
    **dict.fromkeys(
        ("logical_and", "bitwise_and"), _condition(lambda p, q: chosen(truth(p), truth(q), 0.0))
    ),
    **dict.fromkeys(
        ("logical_or", "bitwise_or"), _condition(lambda p, q: chosen(truth(p), 1.0, truth(q)))
    ),
    **dict.fromkeys(("logical_xor", "bitwise_xor"), lambda p, q: truth(p) != truth(q)),
    **dict.fromkeys(("logical_not", "invert"), _condition(lambda p: chosen(truth(p), 0.0, 1.0))),
    **dict.fromkeys(("absolute", "fabs"), _absolute),
    **dict.fromkeys(("maximum", "fmax"), maximum),
    **dict.fromkeys(("minimum", "fmin"), minimum),
    clip=_clip,
    sign=lambda x: by_sign(x, -1, 0, 1, math.nan, jumps=True),
    copysign=lambda x, y: abs(x) * chosen(y < 0, -1.0, 1.0),
    heaviside=lambda x, at_zero: compared(x, 0, 0, 0, 1, math.nan) + (x == 0) * at_zero,
    floor=floor,
    ceil=lambda x: -floor(-x),
    trunc=lambda x: chosen(x < 0, -floor(-x), floor(x)),
    rint=_rint,
    floor_divide=lambda x, y: floor(x / y),
    remainder=lambda x, y: x - y * floor(x / y),
    fmod=lambda x, y: x - y * np.trunc(x / y),
    divmod=lambda x, y: (x // y, x % y),
    **{
        name: getattr(anomalies, name)
        for name in (
            *("eccentric_anomaly", "hyperbolic_anomaly", "parabolic_anomaly", "mean_anomaly"),
            *("true_anomaly", "true_anomaly_sincos", "true_anomaly_partials"),
            *("radial_velocity", "sky_position"),
        )
    },
)
_FUNCTIONS: dict[Any, Any] = {
    np.where: _where,
    np.select: _select,
    np.piecewise: _piecewise,
    np.clip: _clip,
    np.interp: interp,
    np.sinc: _sinc,
    np.isclose: lambda a, b, rtol=1e-5, atol=1e-8: abs(a - b) <= atol + rtol * abs(b),
    np.linalg.norm: _norm,
    **dict.fromkeys((np.round, np.around), _round),
    **dict.fromkeys((np.searchsorted, np.digitize, np.argmax, np.argmin), refusal(LOOK_UP)),
}
FUNCTIONS.update(_FUNCTIONS)
