"""Kepler's equation for every conic, as NumPy ufuncs. Angles are in radians."""

from __future__ import annotations

import functools

import numpy as np

from . import _core
from ._base import ufunc_door
from ._base.neighbours import introduce

_RULES = """
Arguments broadcast. An argument that is infinite or out of range gives NaN in that element and
NumPy's "invalid value" warning, which `np.errstate` governs.
"""
_RESULT_UNITS: dict[np.ufunc, tuple[str, ...]] = {}


def _ufunc(name: str, units: tuple[str, ...], summary: str, example: str) -> np.ufunc:
    """`units` are those of the results."""
    door = functools.partial(ufunc_door.call, units)
    ufunc = _core.make_ufunc(name, f"{summary}\n{_RULES}\n{example}\n", door)
    _RESULT_UNITS[ufunc] = units
    if hasattr(ufunc, "__dict__"):  # from NumPy 2.2
        # Without these, pickle searches every loaded module for the name, and may find a peer's.
        ufunc.__dict__.update(__module__=__name__, __qualname__=name)
        ufunc.__dict__.update(outer=functools.partial(ufunc_door.outer, units, ufunc))
    return ufunc


eccentric_anomaly = _ufunc(
    "eccentric_anomaly",
    ("rad",),
    """E with E - e sin E = M, from (M, e): on the same revolution as M, within 2 ulp.

M is any finite angle in radians, and 0 <= e <= 1.""",
    """>>> print(ap.eccentric_anomaly([0.5, 7.0], 0.3).round(6))
[0.69125  7.246291]""",
)

hyperbolic_anomaly = _ufunc(
    "hyperbolic_anomaly",
    ("rad",),
    """H with e sinh H - H = M, from (M, e), within 4 ulp. M is any finite number, and e >= 1.""",
    """>>> print(ap.hyperbolic_anomaly(2.0, 1.5).round(6))
1.612686""",
)

parabolic_anomaly = _ufunc(
    "parabolic_anomaly",
    ("",),
    """D = tan(true anomaly / 2) with D + D**3 / 3 = M, from M, within 4 ulp.

M = sqrt(gm / (2 q**3)) t is any finite number, where t is the time from periapsis.""",
    """>>> print(ap.parabolic_anomaly(12.0))
3.0""",
)

true_anomaly = _ufunc(
    "true_anomaly",
    ("rad",),
    """The true anomaly in [-pi, pi] radians, from (M, e), for any finite M and e >= 0.

At e = 1, M is that of `parabolic_anomaly`.""",
    """>>> print(ap.true_anomaly(1.0, [0.0, 0.5, 1.0, 2.0]).round(4))
[1.     2.0308 1.3709 1.1786]""",
)

true_anomaly_sincos = _ufunc(
    "true_anomaly_sincos",
    ("", ""),
    """The sine and cosine of `true_anomaly(M, e)`, faster than the angle itself.""",
    """>>> sine, cosine = ap.true_anomaly_sincos(1.0, 0.5)
>>> print(sine.round(4), cosine.round(4))
0.896 -0.444""",
)

true_anomaly_partials = _ufunc(
    "true_anomaly_partials",
    ("rad", "", "rad"),
    """`true_anomaly(M, e)`, its derivative by M, and its derivative by e.

M changes its meaning at e = 1. There, the derivative by e holds the periapsis distance and the
time from periapsis fixed.""",
    """>>> print(np.round(ap.true_anomaly_partials(1.0, 0.5), 4))
[2.0308 0.9319 2.1243]""",
)

mean_anomaly = _ufunc(
    "mean_anomaly",
    ("rad",),
    """The inverse of `true_anomaly`, from (true anomaly, e), for e >= 0.

An ellipse's M is in [-pi, pi]. A hyperbola has none at or beyond its asymptotes.""",
    """>>> print(ap.mean_anomaly(ap.true_anomaly(1.0, 0.5), 0.5).round(12))
1.0""",
)

introduce(_RESULT_UNITS)
