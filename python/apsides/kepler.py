"""Kepler's equation for every conic, and what is seen of an orbit, as NumPy ufuncs.

Angles are in radians.
"""

from __future__ import annotations

import functools

import numpy as np

from . import _core
from ._base import ufunc_door
from ._base.neighbours import ANGLE, MEANINGS, NUMBER, SCALE, TIME, Meaning, introduce

_RULES = """
Arguments broadcast. An argument that is infinite or out of range gives NaN in that element and
NumPy's "invalid value" warning, which `np.errstate` governs.
"""
_ON_CONIC = {"the anomaly": ANGLE, "e": NUMBER}
_TIMING = {"t": TIME, "period": TIME, "t_periapsis": TIME, "e": NUMBER}


def _ufunc(name: str, meaning: Meaning, summary: str, example: str) -> np.ufunc:
    ufunc = _core.make_ufunc(name, f"{summary}\n{_RULES}\n{example}\n", ufunc_door.call)
    MEANINGS[ufunc] = meaning
    if hasattr(ufunc, "__dict__"):  # from NumPy 2.2
        # Without these, pickle searches every loaded module for the name, and may find a peer's.
        ufunc.__dict__.update(__module__=__name__, __qualname__=name)
        ufunc.__dict__.update(outer=functools.partial(ufunc_door.outer, ufunc))
    return ufunc


eccentric_anomaly = _ufunc(
    "eccentric_anomaly",
    Meaning(_ON_CONIC, (ANGLE,)),
    """E with E - e sin E = M, from (M, e): on the same revolution as M, within 2 ulp.

M is any finite angle in radians, and 0 <= e <= 1.""",
    """>>> print(ap.eccentric_anomaly([0.5, 7.0], 0.3).round(6))
[0.69125  7.246291]""",
)

hyperbolic_anomaly = _ufunc(
    "hyperbolic_anomaly",
    Meaning(_ON_CONIC, (ANGLE,)),
    """H with e sinh H - H = M, from (M, e), within 4 ulp. M is any finite number, and e >= 1.""",
    """>>> print(ap.hyperbolic_anomaly(2.0, 1.5).round(6))
1.612686""",
)

parabolic_anomaly = _ufunc(
    "parabolic_anomaly",
    Meaning({"the anomaly": ANGLE}, (NUMBER,)),
    """D = tan(true anomaly / 2) with D + D**3 / 3 = M, from M, within 4 ulp.

M = sqrt(gm / (2 q**3)) t is any finite number, where t is the time from periapsis.""",
    """>>> print(ap.parabolic_anomaly(12.0))
3.0""",
)

true_anomaly = _ufunc(
    "true_anomaly",
    Meaning(_ON_CONIC, (ANGLE,)),
    """The true anomaly in [-pi, pi] radians, from (M, e), for any finite M and e >= 0.

At e = 1, M is that of `parabolic_anomaly`.""",
    """>>> print(ap.true_anomaly(1.0, [0.0, 0.5, 1.0, 2.0]).round(4))
[1.     2.0308 1.3709 1.1786]""",
)

true_anomaly_sincos = _ufunc(
    "true_anomaly_sincos",
    Meaning(_ON_CONIC, (NUMBER, NUMBER)),
    """The sine and cosine of `true_anomaly(M, e)`, faster than the angle itself.""",
    """>>> sine, cosine = ap.true_anomaly_sincos(1.0, 0.5)
>>> print(sine.round(4), cosine.round(4))
0.896 -0.444""",
)

true_anomaly_partials = _ufunc(
    "true_anomaly_partials",
    Meaning(_ON_CONIC, (ANGLE, NUMBER, ANGLE)),
    """`true_anomaly(M, e)`, its derivative by M, and its derivative by e.

M changes its meaning at e = 1. There, the derivative by e holds the periapsis distance and the
time from periapsis fixed.""",
    """>>> print(np.round(ap.true_anomaly_partials(1.0, 0.5), 4))
[2.0308 0.9319 2.1243]""",
)

mean_anomaly = _ufunc(
    "mean_anomaly",
    Meaning(_ON_CONIC, (ANGLE,)),
    """The inverse of `true_anomaly`, from (true anomaly, e), for e >= 0.

An ellipse's M is in [-pi, pi]. A hyperbola has none at or beyond its asymptotes.""",
    """>>> print(ap.mean_anomaly(ap.true_anomaly(1.0, 0.5), 0.5).round(12))
1.0""",
)

radial_velocity = _ufunc(
    "radial_velocity",
    Meaning(_TIMING | {"argp": ANGLE, "semi_amplitude": SCALE}, (SCALE,)),
    """K (cos(argp + f) + e cos argp), from (t, period, t_periapsis, e, argp, semi_amplitude).

It is positive away from the observer, and `argp` is that of the body observed: the star's, in a
search for planets. The times share any unit, with period > 0, and Julian dates keep their digits.
0 <= e < 1.""",
    """>>> print(ap.radial_velocity([0, 5], 10, 0, 0.5, 0, 2).round(12))
[ 3. -1.]""",
)

sky_position = _ufunc(
    "sky_position",
    Meaning(_TIMING | {"a": SCALE, "inc": ANGLE, "raan": ANGLE, "argp": ANGLE}, (SCALE,) * 3),
    """North, east and away, from (t, period, t_periapsis, e, a, inc, raan, argp).

These are offsets from the focus, in the unit of `a`, which may be an angle. `raan` runs from north
through east to the node where the body recedes. Times and e are as in `radial_velocity`.""",
    """>>> print(np.round(ap.sky_position(1, 4, 0, 0, 2, np.pi / 3, 0, 0), 6) + 0)
[0.       1.       1.732051]""",
)

introduce()
