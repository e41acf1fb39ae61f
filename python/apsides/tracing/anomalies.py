"""The Kepler ufuncs on traced numbers, from the tape's two solvers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import kepler
from .switches import chosen, floor
from .tracer import Tracer, graph_of, lifted, value_in

eccentric_anomaly = lifted(lambda graph, m, e: graph.function("eccentric_anomaly", m, e))
hyperbolic_anomaly = lifted(lambda graph, m, e: graph.function("hyperbolic_anomaly", m, e))


def parabolic_anomaly(mean: Any) -> Any:
    return 2 * np.sinh(np.arcsinh(1.5 * mean) / 3)


def _half_angle(mean: Any, e: Any) -> Any:
    """The sine and cosine of half the true anomaly, times one positive number."""

    def ellipse(mean: Any, e: Any) -> tuple[Any, Any]:
        half = eccentric_anomaly(mean, e) / 2
        return np.sqrt(1 + e) * np.sin(half), np.sqrt(1 - e) * np.cos(half)

    def hyperbola(mean: Any, e: Any) -> tuple[Any, Any]:
        return np.sqrt(e + 1) * np.tanh(hyperbolic_anomaly(mean, e) / 2), np.sqrt(e - 1)

    return _by_kind(mean, e, ellipse, lambda mean, _: (parabolic_anomaly(mean), 1.0), hyperbola)


def true_anomaly_sincos(mean: Any, e: Any) -> tuple[Any, Any]:
    sine, cosine = _half_angle(mean, e)
    size = sine * sine + cosine * cosine
    return 2 * sine * cosine / size, (cosine - sine) * (cosine + sine) / size


def true_anomaly(mean: Any, e: Any) -> Any:
    return 2 * np.arctan2(*_half_angle(chosen(e < 1, _first_turn(mean), mean), e))


def true_anomaly_partials(mean: Any, e: Any) -> tuple[Any, Any, Any]:
    sine, cosine = true_anomaly_sincos(mean, e)
    closeness = 1 + e * cosine

    def conic(_: Any, e: Any) -> tuple[Any, Any]:
        gap = (1 - e) * (1 + e)
        return closeness**2 * abs(gap) ** -1.5, sine * (1 + closeness) / gap

    def parabola(mean: Any, _: Any) -> tuple[Any, Any]:
        d = parabolic_anomaly(mean)
        return closeness**2 / 2, d * (0.5 - d**2 / 2 - 0.4 * d**4) / (1 + d**2) ** 2

    return true_anomaly(mean, e), *_by_kind(mean, e, conic, parabola, conic)


def mean_anomaly(true: Any, e: Any) -> Any:
    def ellipse(half: Any, e: Any) -> tuple[Any]:
        anomaly = 2 * np.arctan2(np.sqrt(1 - e) * np.sin(half), np.sqrt(1 + e) * np.cos(half))
        return ((1 - e) * anomaly - e * _beyond_linear(anomaly, np.sin, -1),)

    def parabola(half: Any, _: Any) -> tuple[Any]:
        return (np.tan(half) + np.tan(half) ** 3 / 3,)

    def hyperbola(half: Any, e: Any) -> tuple[Any]:
        anomaly = 2 * np.arctanh(np.sqrt((e - 1) / (e + 1)) * np.tan(half))
        return ((e - 1) * anomaly + e * _beyond_linear(anomaly, np.sinh, 1),)

    return _by_kind(_first_turn(true) / 2, e, ellipse, parabola, hyperbola)[0]


def radial_velocity(t: Any, period: Any, t_periapsis: Any, e: Any, argp: Any, size: Any) -> Any:
    anomaly, minor_axis = _on_ellipse(t, period, t_periapsis, e)
    along = minor_axis * np.cos(anomaly) * np.cos(argp) - np.sin(anomaly) * np.sin(argp)
    return size * minor_axis * along / (1 - e + 2 * e * np.sin(anomaly / 2) ** 2)


def sky_position(
    t: Any, period: Any, t_periapsis: Any, e: Any, a: Any, inc: Any, raan: Any, argp: Any
) -> tuple[Any, Any, Any]:
    anomaly, minor_axis = _on_ellipse(t, period, t_periapsis, e)
    x, y = a * (1 - e - 2 * np.sin(anomaly / 2) ** 2), a * minor_axis * np.sin(anomaly)
    node, across = x * np.cos(argp) - y * np.sin(argp), x * np.sin(argp) + y * np.cos(argp)
    level, sine, cosine = across * np.cos(inc), np.sin(raan), np.cos(raan)
    return node * cosine - level * sine, node * sine + level * cosine, across * np.sin(inc)


def _on_ellipse(t: Any, period: Any, t_periapsis: Any, e: Any) -> tuple[Any, Any]:
    """The eccentric anomaly, and the minor axis over the major."""
    if not (isinstance(e, Tracer) or 0 <= e < 1):
        raise ValueError(f"e must be in [0, 1); got {e!r}")
    if not (isinstance(period, Tracer) or period > 0):
        raise ValueError(f"period must be positive; got {period!r}")
    mean = 2 * np.pi * (t - t_periapsis) / period
    return kepler.eccentric_anomaly(mean, e), np.sqrt((1 - e) * (1 + e))


def _beyond_linear(x: Any, sine: Any, sign: int) -> Any:
    """sin x - x or sinh x - x, by its series where the two would cancel."""
    series, square = 1.0, sign * x * x
    for n in range(15, 3, -2):
        series = 1 + series * square / (n * (n - 1))
    small = 0.25 - x * x
    return chosen(np.heaviside(small, 0), x * square * series / 6, sine(x) - x)


def _first_turn(angle: Any) -> Any:
    turns = angle / (2 * np.pi) + 0.5
    return angle - 2 * np.pi * (floor(turns) if isinstance(turns, Tracer) else np.floor(turns))


def _by_kind(angle: Any, e: Any, *formulas: Callable[[Any, Any], Any]) -> Any:
    """The formulas are those of the ellipse, the parabola and the hyperbola."""
    if not isinstance(e, Tracer):
        if not e >= 0:
            raise ValueError(f"e must not be negative; got {e!r}")
        return formulas[int(np.sign(e - 1)) + 1](angle, e)
    graph = graph_of(e)
    angle = Tracer(graph, value_in(graph, angle))
    kinds = zip(*(formula(angle, e) for formula in formulas), strict=True)
    return tuple(chosen(e < 1, low, chosen(e > 1, high, one)) for low, one, high in kinds)
