"""The non-gravitational push on a comet or an asteroid, with JPL's names for its parameters.

It is (A1, A2, A3) g(r) along the radius, across it in the orbit's plane, and along the orbit's
pole, where g(r) = ALN (r / R0)**-NM (1 + (r / R0)**NN)**-NK, and r is the distance DT days before.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.arguments import Floats
from .._base.bad_rows import warn
from ..tracing.anomalies import eccentric_anomaly, hyperbolic_anomaly, parabolic_anomaly
from ..tracing.tracer import Tracer

PUSHES, SHAPE = ("A1", "A2", "A3"), ("ALN", "NK", "NM", "NN", "R0")
NAMES = (*PUSHES, *SHAPE, "DT")  # in the order of `Outgassing` in forces.hpp
LAWS = {
    "comet": (0.1112620426, 4.6142, 2.15, 5.093, 2.808),  # water ice, after Marsden et al. 1973
    "asteroid": (1.0, 0.0, 2.0, 0.0, 1.0),  # sunlight's inverse square
}
_COMET = re.compile(r"\s*(\d+[PDI]\b|\d*[PCDXI]/|[PCDX][I-K]\d\d[A-Z]\w\d\w\b)")
_ASTEROID = re.compile(r"\s*(\(?\d|A/|\(?A\d{3} [A-Z]{2})")
_NEARLY_PARABOLIC = 1e-6


def parameters_of(names: Any, extra: Mapping[str, Any]) -> Floats | None:
    """A catalog's, (rows, 9); None if no row has a push. What a row leaves out is JPL's default."""
    given = {name: np.ravel(extra[name]) for name in NAMES if name in extra}
    given = {name: values for name, values in given.items() if values.dtype.kind in "fiu"}
    is_pushed = np.any([np.nan_to_num(given[name]) != 0 for name in PUSHES if name in given], 0)
    if not is_pushed.any():
        return None
    rows = np.flatnonzero(is_pushed)
    own = np.stack([given[n][rows] if n in given else np.full(len(rows), np.nan) for n in NAMES], 1)
    defaults = np.tile([0, 0, 0, *LAWS["comet"], 0], (len(rows), 1))
    unsure = []
    for place in np.flatnonzero(np.isnan(own[:, 3:8]).all(axis=1)):
        if _COMET.match(name := str(np.ravel(names)[rows[place]])):
            continue
        is_named = _ASTEROID.match(name) and not name.strip().isdecimal()
        # Sunlight pushes no known asteroid by a thousandth of what gas does a usual comet.
        if is_named or np.nanmax(np.abs(own[place, :3])) < 1e-11:
            defaults[place, 3:8] = LAWS["asteroid"]
        if not is_named:
            unsure.append((name, defaults[place, 4] == 0))
    if unsure:
        warn(
            f"{len(unsure)} rows have A1, A2 or A3 with no g(r), and no name that tells a comet "
            f"from an asteroid. The first, {unsure[0][0]!r}, is taken by its push to be "
            f"{'an asteroid' if unsure[0][1] else 'a comet'}; "
            "columns ALN, NK, NM, NN and R0 settle it"
        )
    if (is_bad := (own[:, 7] <= 0) | np.isinf(own).any(axis=1)).any():
        name = str(np.ravel(names)[rows[is_bad.argmax()]])
        warn(f"{is_bad.sum()} rows have an infinite parameter or R0 <= 0, first {name!r}")
        own[is_bad] = np.inf
    values = np.zeros((len(is_pushed), len(NAMES)))
    values[rows] = np.where(np.isnan(own), defaults, own)
    return values


def push(r: Any, v: Any, gm: float, given: Mapping[str, Any]) -> Any:
    """From a traced heliocentric state. Each parameter is a number, or traced."""
    a1, a2, a3, alpha, k, m, n, r0, delay = (given[name] for name in NAMES)
    distance = np.sqrt(r @ r)
    is_delayed = isinstance(delay, Tracer) or delay != 0
    ratio = (_distance_before(r, v, gm, delay) if is_delayed else distance) / r0
    total = a1 / distance * r
    if any(isinstance(each, Tracer) or each != 0 for each in (a2, a3)):
        momentum = np.cross(r, v)
        pole = momentum / np.sqrt(momentum @ momentum)
        total = total + a2 / distance * np.cross(pole, r) + a3 * pole
    return alpha * ratio**-m * (1 + ratio**n) ** -k * total


def _distance_before(r: Any, v: Any, gm: float, delay: Any) -> Any:
    """On the osculating conic, which may be of any kind."""
    distance, radial, momentum = np.sqrt(r @ r), r @ v / gm**0.5, np.cross(r, v)
    inverse_a, p = 2 / distance - v @ v / gm, momentum @ momentum / gm
    e = np.sqrt(1 - p * inverse_a)
    q, elapsed = p / (1 + e), gm**0.5 * delay

    rate = np.sqrt(inverse_a)
    anomaly = np.arctan2(radial * rate, 1 - distance * inverse_a)
    anomaly = eccentric_anomaly(anomaly - rate * (radial + inverse_a * elapsed), e)
    ellipse = q + 2 * e / inverse_a * np.sin(anomaly / 2) ** 2

    rate = np.sqrt(-inverse_a)
    mean = rate * (radial + inverse_a * elapsed) - np.arcsinh(radial * rate / e)
    hyperbola = q - 2 * e / inverse_a * np.sinh(hyperbolic_anomaly(mean, e) / 2) ** 2

    tangent = radial / np.sqrt(p)
    parabola = q * (1 + parabolic_anomaly(tangent + tangent**3 / 3 - 2 * elapsed / p**1.5) ** 2)
    gap = q * inverse_a  # 1 - e
    return np.select(
        [gap > _NEARLY_PARABOLIC, gap < -_NEARLY_PARABOLIC], [ellipse, hyperbola], parabola
    )
