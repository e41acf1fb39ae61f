"""The derivatives of `propagate` and `lambert`, from the transition matrix of two-body motion."""

from __future__ import annotations

import math
from typing import Any

from .anomalies import Linear, Value
from .operation import Array, Arrays, Library, Operation, RowKernel, on_rows, side_by_side


def _dot(a: Array, b: Array) -> Array:
    return (a * b).sum(-1)[..., None]


def _times(matrix: Array, vector: Array) -> Array:
    return (matrix * vector[..., None, :]).sum(-1)


def _stumpff(xp: Any, z: Array) -> Arrays:
    """c1, c2, c3 and 3 c5 - c4. Each branch sees only arguments at which it is finite."""
    small, bound = abs(z) < 6, z > 0
    near, far = xp.where(small, z, 0.0), xp.where(small, 6.0, z)
    c4 = c5 = 0.0
    for k in range(13, -1, -1):
        c4 = 1 / math.factorial(4 + 2 * k) - near * c4
        c5 = 1 / math.factorial(5 + 2 * k) - near * c5
    c3 = 1 / 6 - near * c5
    series = 1 - near * c3, 0.5 - near * c4, c3, 3 * c5 - c4
    x = xp.sqrt(abs(far))
    opened = xp.where(bound, 0.0, x)
    c1 = xp.where(bound, xp.sin(x), xp.sinh(opened)) / x
    c2 = (1 - xp.where(bound, xp.cos(x), xp.cosh(opened))) / far
    closed = c1, c2, (1 - c1) / far, (c2 - 3 * (1 - c1) / far) / far
    return [xp.where(small, *pair) for pair in zip(series, closed, strict=True)]


def _matrix_formula(library: Library, state: Array, dt: Array, gm: Array, end: Array) -> Arrays:
    """The blocks of cpp/include/apsides/twobody/transition.hpp, for second derivatives alone."""
    xp = library.xp
    r0, v0, r, v = state[..., :3], state[..., 3:], end[..., :3], end[..., 3:]
    dt, gm = dt[..., None], gm[..., None]
    start, distance = xp.sqrt(_dot(r0, r0)), xp.sqrt(_dot(r, r))
    beta = 2 * gm / start - _dot(v0, v0)
    s = (beta * dt + _dot(r, v) - _dot(r0, v0)) / gm  # the universal anomaly
    c1, c2, c3, secular = _stumpff(xp, beta * s * s)
    g1, g2, g3, secular = s * c1, s**2 * c2, s**3 * c3, gm * s**5 * secular
    f_rate, g_rate, c = -g1 / (distance * start), -g2 / distance, secular - dt * g2
    kick, lag, pull = f_rate * r0 + g_rate * v0, r - dt * v, gm * g2
    dv, moved = gm * kick, r * _dot(r, v) - v * distance**2
    eye = library.constant([[1.0, 0, 0], [0, 1, 0], [0, 0, 1]], state)

    def block(diagonal: Array, *pairs: tuple[Array, Array]) -> Array:
        return sum((a[..., None] * b[..., None, :] for a, b in pairs), diagonal[..., None] * eye)

    r_by_r = block(
        1 - pull / start, (distance * dv, kick), ((pull * lag + gm * secular * v) / start**3, r0)
    )
    r_by_v = block(dt - gm * g3, (g2 * (lag - r0) + secular * v, v0), (-g2 * dv, r0))
    v_by_r = block(
        gm * f_rate,
        (-gm * f_rate * r / distance**2, r),
        (gm * f_rate * moved / distance, kick),
        (-dv / start**2 - gm * gm * c * r / (distance * start) ** 3, r0),
        (-r / distance**2, dv),
    )
    v_by_v = block(1 + gm * g_rate, (start * dv, kick), (r / distance**3, pull * r0 - gm * c * v0))
    halves = [side_by_side(xp, *pair) for pair in ((r_by_r, r_by_v), (v_by_r, v_by_v))]
    return [xp.concatenate(halves, -2).reshape(*s.shape[:-1], 36)]


def _matrix(library: Library, state: Array, dt: Array, gm: Array, _: Array) -> Arrays:
    inputs = [state, dt[..., None], gm[..., None]]
    return library.run(RowKernel("propagate_stm"), inputs, [6, 36])[1:]


_transition = Operation(_matrix, (True, False, False, True), (True,), formula=_matrix_formula)


def _flight(library: Library, state: Array, dt: Array, gm: Array, end: Array) -> Arrays:
    """The end's derivatives by the start, by dt and by gm."""
    xp, (flat,) = library.xp, _transition(library, state, dt, gm, end)
    matrix, r, v = flat.reshape(*flat.shape[:-1], 6, 6), end[..., :3], end[..., 3:]
    squared, dt, gm = _dot(r, r), dt[..., None], gm[..., None]
    by_dt = side_by_side(xp, v, -(gm / squared) * (r / xp.sqrt(squared)))
    # Speeds times k, times over k and gm times k**2 leave the path as it is.
    change = side_by_side(xp, 0 * v, v) - _times(matrix[..., 3:], state[..., 3:]) + dt * by_dt
    return matrix, by_dt, change / (2 * gm)


def _propagate(library: Library, value: Value, state: Array, dt: Array, gm: Array) -> Linear:
    (end,) = value()
    return [end], [_flight(library, state, dt, gm, end)]


def _inverse(xp: Any, matrix: Array) -> Array:
    """Of 3 by 3 matrices. A singular one spoils its own row alone."""
    scale = abs(matrix).sum(-1).sum(-1)[..., None, None]
    a, b, c = ((matrix / scale)[..., i] for i in range(3))
    rows = [xp.linalg.cross(*pair) for pair in ((b, c), (c, a), (a, b))]
    return xp.stack(rows, -2) / (_dot(a, rows[0])[..., None] * scale)


def _lambert(
    library: Library, value: Value, r1: Array, r2: Array, tof: Array, gm: Array, *choice: Array
) -> Linear:
    """v1 is whatever keeps the flight from r1 ending at r2."""
    (v1, v2), xp = value(), library.xp
    start, end = side_by_side(xp, r1, v1), side_by_side(xp, r2, v2)
    matrix, by_tof, by_gm = _flight(library, start, tof, gm, end)
    aim, carry = _inverse(xp, matrix[..., :3, 3:]), matrix[..., 3:, 3:]
    by_r1, scalars = -aim @ matrix[..., :3, :3], (by_tof, by_gm)
    first = [-_times(aim, each[..., :3]) for each in scalars]
    second = [each[..., 3:] + _times(carry, own) for each, own in zip(scalars, first, strict=True)]
    fixed = [None] * len(choice)
    return [v1, v2], [
        [by_r1, aim, *first, *fixed],
        [matrix[..., 3:, :3] + carry @ by_r1, carry @ aim, *second, *fixed],
    ]


_PROPAGATE = on_rows("propagate", [6, 1, 1], [6], rule=_propagate)
_LAMBERT = on_rows("lambert", [3, 3, 1, 1, 1, 1, 3, 2], [3, 3], rule=_lambert)


def _units(xp: Any, r: Array, gm: Array) -> tuple[Array, Array]:
    """A length and a speed that have no derivatives. In SI units, float32 cannot hold r**4."""
    sizes = abs(r).sum(-1), abs(gm)
    length, pull = (xp.round(xp.log2(xp.where(x > 0, x, 1.0)) / 2) for x in sizes)
    return 4.0**length, 2.0 ** (pull - length)


def propagate(library: Library, state: Array, dt: Array, gm: Array) -> Arrays:
    if state.dtype.itemsize == 8:
        return _PROPAGATE(library, state, dt, gm)
    length, speed = _units(library.xp, state[..., :3], gm)
    units = library.xp.stack([length] * 3 + [speed] * 3, -1)
    scaled = state / units, dt * (speed / length), gm / length / speed / speed
    return [_PROPAGATE(library, *scaled)[0] * units]


def lambert(
    library: Library, r1: Array, r2: Array, tof: Array, gm: Array, *choice: Array
) -> Arrays:
    if r1.dtype.itemsize == 8:
        return _LAMBERT(library, r1, r2, tof, gm, *choice)
    length, speed = _units(library.xp, r1, gm)
    ends = (r / length[..., None] for r in (r1, r2))
    scaled = *ends, tof * (speed / length), gm / length / speed / speed
    return [v * speed[..., None] for v in _LAMBERT(library, *scaled, *choice)]
