"""The derivatives of Kepler's equation and of the observables.

No difference in them cancels as e nears 1, and none divides by e. To that end the kernels also give
sin E and 1 - cos E, or the true anomaly's sine and cosine with q / r.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from .operation import Array, Arrays, Library, Operation, Partials, Through, on_rows

Value = Callable[[], Arrays]
Linear = tuple[Arrays, Partials]


def _elementwise(name: str, inputs: int, outputs: int) -> Callable[[Any], Operation]:
    return lambda rule: on_rows(name, [1] * inputs, [1] * outputs, rule=rule)


def _eccentric_slopes(e: Array, sine: Array, versine: Array) -> tuple[Array, Array]:
    """Of E, by M and by e."""
    rate = 1 / ((1 - e) + e * versine)
    return rate, sine * rate


def _parts_by(sine: Array, versine: Array, *slopes: Array | None) -> Partials:
    """The partials of sin E and 1 - cos E, from those of E."""
    return _turned(-sine, 1 - versine, *slopes)


@_elementwise("eccentric_parts", 2, 2)
def _eccentric_parts(library: Library, value: Value, mean: Array, e: Array) -> Linear:
    parts = value()
    return parts, _parts_by(*parts, *_eccentric_slopes(e, *parts))


@_elementwise("eccentric_anomaly", 2, 1)
def eccentric_anomaly(library: Library, value: Value, mean: Array, e: Array) -> Linear:
    return value(), [_eccentric_slopes(e, *_eccentric_parts(library, mean, e))]


@_elementwise("hyperbolic_anomaly", 2, 1)
def hyperbolic_anomaly(library: Library, value: Value, mean: Array, e: Array) -> Linear:
    (anomaly,) = value()
    sinh = (mean + anomaly) / e
    rate = 1 / ((e - 1) + (mean + anomaly) * library.xp.tanh(anomaly / 2))
    return [anomaly], [[rate, -sinh * rate]]


@_elementwise("parabolic_anomaly", 1, 1)
def parabolic_anomaly(library: Library, value: Value, mean: Array) -> Linear:
    (anomaly,) = value()
    return [anomaly], [[1 / (1 + anomaly * anomaly)]]


@_elementwise("conic_parts", 2, 5)
def _conic_parts(library: Library, value: Value, mean: Array, e: Array) -> Linear:
    """sin f, cos f, the closeness (1 + e cos f) / (1 + e), and f's derivatives by M and by e."""
    xp, parabola = library.xp, e == 1
    sine, cosine, closeness, by_mean, by_e = parts = value()
    versine = xp.where(cosine > 0, sine * sine / (1 + abs(cosine)), 1 - cosine)
    share, per_gap = 1 / (1 + e), 1 / xp.where(parabola, math.inf, 1 - e)
    closer = -e * sine * share * by_mean, -(e * sine * by_e + versine * share) * share
    mixed = by_mean * (2 * closer[1] / closeness + share / 2 + 1.5 * per_gap)
    twice_by_e = by_e * (1 + cosine * (share + closeness)) + sine * (closer[1] - share * share)
    return parts, [
        *_turned(sine, cosine, by_mean, by_e),
        closer,
        [2 * by_mean * closer[0] / closeness, mixed],
        [mixed, xp.where(parabola, math.nan, twice_by_e * per_gap)],  # M's meaning changes there
    ]


def _turned(sine: Array, cosine: Array, *slopes: Array | None) -> Partials:
    """The partials of an angle's sine and cosine, from its own."""
    return [[None if x is None else factor * x for x in slopes] for factor in (cosine, -sine)]


@_elementwise("true_anomaly", 2, 1)
def true_anomaly(library: Library, value: Value, mean: Array, e: Array) -> Linear:
    return value(), [_conic_parts(library, mean, e)[3:]]


@_elementwise("true_anomaly_sincos", 2, 2)
def true_anomaly_sincos(library: Library, _: Value, mean: Array, e: Array) -> Linear:
    sine, cosine, _, *slopes = _conic_parts(library, mean, e)
    return [sine, cosine], Through([cosine, -sine], slopes)


def true_anomaly_partials(library: Library, mean: Array, e: Array) -> Arrays:
    return *true_anomaly(library, mean, e), *_conic_parts(library, mean, e)[3:]


def _mean_slopes(library: Library, mean: Array, e: Array) -> Arrays:
    """Of M, by the true anomaly and by e."""
    by_mean, by_e = _conic_parts(library, mean, e)[3:]
    return 1 / by_mean, -by_e / by_mean


@_elementwise("mean_anomaly", 2, 1)
def mean_anomaly(library: Library, value: Value, true: Array, e: Array) -> Linear:
    (mean,) = value()
    return [mean], [_mean_slopes(library, mean, e)]


def _across_to_conjunction(name: str, sign: int) -> Operation:
    def rule(
        library: Library, value: Value, t: Array, period: Array, e: Array, argp: Array
    ) -> Linear:
        (result,) = value()
        one = 0 * result + 1  # NaN in a bad row
        (by_period,) = operation(library, 0 * t, one, e, argp)
        by_true, by_e = _mean_slopes(library, sign * 2 * math.pi * by_period, e)
        scale = sign * period / (2 * math.pi)
        return [result], [[one, by_period, scale * by_e, -scale * by_true]]

    operation = _elementwise(name, 4, 1)(rule)
    return operation


periapsis_time = _across_to_conjunction("periapsis_time", -1)
conjunction_time = _across_to_conjunction("conjunction_time", 1)


def _by_times(by_mean: Array, t: Array, period: Array, t_periapsis: Array) -> list[Array]:
    """A partial by M, as those by t, the period and the time of periapsis."""
    by_t = by_mean * (2 * math.pi / period)
    return [by_t, by_t * ((t_periapsis - t) / period), -by_t]


@_elementwise("radial_velocity_parts", 6, 3)
def _radial_velocity_parts(library: Library, value: Value, *inputs: Array) -> Linear:
    (*times, e, argp, size), xp = inputs, library.xp
    _, sine, versine = outputs = value()
    rate, anomaly_by_e = _eccentric_slopes(e, sine, versine)
    squared = (1 - e) * (1 + e)
    minor, sin_argp, cos_argp = xp.sqrt(squared), xp.sin(argp), xp.cos(argp)
    # sin f, cos f + e, and sin(argp + f)
    across, along = minor * sine * rate, squared * (1 - versine) * rate
    latitude = sin_argp * ((1 - e) - versine) * rate + cos_argp * across
    true_by_e = anomaly_by_e * (1 + squared * rate) / minor
    own = [
        *_by_times(-size * latitude * minor * rate * rate, *times),
        size * (cos_argp - latitude * true_by_e),
        -size * (along * sin_argp + across * cos_argp),
        along * cos_argp - across * sin_argp,
    ]
    slopes = *_by_times(rate, *times), anomaly_by_e, None, None
    return outputs, [own, *_parts_by(sine, versine, *slopes)]


@_elementwise("sky_position_parts", 8, 5)
def _sky_position_parts(library: Library, value: Value, *inputs: Array) -> Linear:
    (*times, e, a, inc, raan, argp), xp = inputs, library.xp
    north, east, away, sine, versine = outputs = value()
    rate, anomaly_by_e = _eccentric_slopes(e, sine, versine)
    minor = xp.sqrt((1 - e) * (1 + e))
    (sin_inc, cos_inc), (sin_raan, cos_raan), (sin_argp, cos_argp) = (
        (xp.sin(angle), xp.cos(angle)) for angle in (inc, raan, argp)
    )

    def on_sky(x: Array, y: Array) -> Arrays:
        node, across = x * cos_argp - y * sin_argp, x * sin_argp + y * cos_argp
        level = across * cos_inc
        return (
            node * cos_raan - level * sin_raan,
            node * sin_raan + level * cos_raan,
            across * sin_inc,
        )

    x, y, y_by_anomaly = (1 - e) - versine, minor * sine, minor * (1 - versine)
    others = (
        on_sky(-a * (1 + sine * anomaly_by_e), a * anomaly_by_e * x / minor),
        on_sky(x, y),
        (away * sin_raan, -away * cos_raan, a * (x * sin_argp + y * cos_argp) * cos_inc),
        (-east, north, None),
        on_sky(-a * y, a * x),
    )
    by_mean = on_sky(-a * sine * rate, a * y_by_anomaly * rate)
    own = [[*_by_times(by_mean[i], *times), *(each[i] for each in others)] for i in range(3)]
    slopes = *_by_times(rate, *times), anomaly_by_e, *[None] * 4
    return outputs, [*own, *_parts_by(sine, versine, *slopes)]


def radial_velocity(library: Library, *inputs: Array) -> Arrays:
    return _radial_velocity_parts(library, *inputs)[:1]


def sky_position(library: Library, *inputs: Array) -> Arrays:
    return _sky_position_parts(library, *inputs)[:3]
