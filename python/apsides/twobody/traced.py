"""A fixed conic at a traced time, as a formula that a traced function can hold."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from .._base.traced import TraceError
from ..kepler import eccentric_anomaly, hyperbolic_anomaly, parabolic_anomaly


class TracedOrbit:
    """What `Orbit.propagate` gives for a traced time."""

    def __init__(self, state: Any) -> None:
        self.state = state

    def __getattr__(self, name: str) -> NoReturn:
        raise TraceError(f"cannot trace the {name} of an Orbit at a traced time; only its state")


def states_after(orbit: Mapping[str, Any], dt: Any) -> Any:
    """`orbit` holds the fields of an `Orbit`."""
    names = ("gm", "q", "e", "_beta", "inc", "raan", "argp", "time_from_periapsis")
    distance = np.linalg.norm(orbit["state"][..., :3], axis=-1)
    rows = np.broadcast(*(orbit[name] for name in names), distance, np.asarray(dt, object))
    return np.stack([_state(*row) for row in rows]).reshape(*rows.shape, 6)


def _state(
    gm: float,
    q: float,
    e: float,
    beta: float,
    inc: float,
    raan: float,
    argp: float,
    since: float,
    distance: float,
    dt: Any,
) -> Any:
    if not gm > 0 or not np.isfinite(q) or (q == 0 and beta == 0):
        raise TraceError("cannot trace an orbit that is repelled, invalid, or a radial parabola")
    # A rounded e near 1 agrees with q or with a, not both. Keep what counts more at the start.
    if q > 0 and (distance * beta / gm) ** 2 <= abs(1 - e):
        beta = gm * (1 - e) / q
    time = since + dt
    if beta == 0:
        d = parabolic_anomaly(np.sqrt(gm / (2 * q)) / q * time)
        drop, across, cosine = q * d * d, np.sqrt(2 * q / gm) * d, 1.0
    else:
        a, speed = gm / abs(beta), np.sqrt(abs(beta))
        solve, sine = (eccentric_anomaly, np.sin) if beta > 0 else (hyperbolic_anomaly, np.sinh)
        anomaly = solve(speed / a * time, min(e, 1) if beta > 0 else max(e, 1))
        drop, across = 2 * a * sine(anomaly / 2) ** 2, sine(anomaly) / speed
        cosine = 1 - beta / gm * drop
    # `drop` is how far the body lies behind periapsis along the axis, and h `across` to its side.
    h, r = np.sqrt(gm * q * (1 + e)), q + e * drop
    towards, aside = _axes(inc, raan, argp)
    position = (q - drop) * towards + h * across * aside
    return np.concatenate([position, -gm * across / r * towards + h * cosine / r * aside])


def _axes(inc: float, raan: float, argp: float) -> tuple[Any, Any]:
    """Towards periapsis, and a quarter turn on."""
    node = np.array([np.cos(raan), np.sin(raan), 0])
    tilt = 0.0 if inc == np.pi else np.sin(inc)
    ahead = np.array([-node[1] * np.cos(inc), node[0] * np.cos(inc), tilt])
    return np.cos(argp) * node + np.sin(argp) * ahead, np.cos(argp) * ahead - np.sin(argp) * node
