"""Kepler's equation."""

from __future__ import annotations

from typing import Any

import exoplanet_core
import heyoka
import kepler
import numpy as np

import apsides as ap

from .timing import Entrant, race, thread_scaling


def _workload(count: int) -> tuple[Any, Any, Any]:
    """M, e, and E refined by a Newton step in extended precision."""
    rng = np.random.default_rng(1)
    mean, e = rng.uniform(0, 2 * np.pi, count), rng.uniform(0, 1, count)
    near = ap.eccentric_anomaly(mean, e).astype(np.longdouble)
    return mean, e, near - (near - e * np.sin(near) - mean) / (1 - e * np.cos(near))


def k1() -> None:
    mean, e, exact = _workload(10**6)
    variables = heyoka.make_vars("e", "M")
    compiled = heyoka.cfunc([heyoka.kepE(*variables)], variables)
    stacked = np.array([e, mean])

    def error(anomaly: Any) -> float:
        return float(np.max(np.abs(anomaly - exact)))

    race(
        "K1  eccentric_anomaly, a value of 1,000,000",
        Entrant("apsides", lambda: ap.eccentric_anomaly(mean, e), error),
        Entrant("heyoka kepE", lambda: compiled(stacked), error, 6),
        Entrant("kepler.py", lambda: kepler.solve(mean, e), error, 12),
        per=len(mean),
        error_is="largest, in radians",
    )
    thread_scaling(lambda: ap.eccentric_anomaly(mean, e), 1.5)


def k2() -> None:
    mean, e, exact = _workload(10**6)
    true = 2 * np.arctan2(np.sqrt(1 + e) * np.sin(exact / 2), np.sqrt(1 - e) * np.cos(exact / 2))

    def error(pair: Any) -> float:
        return float(np.max(np.hypot(pair[0] - np.sin(true), pair[1] - np.cos(true))))

    race(
        "K2  true_anomaly_sincos, a value of 1,000,000",
        Entrant("apsides", lambda: ap.true_anomaly_sincos(mean, e), error),
        Entrant("exoplanet-core", lambda: exoplanet_core.kepler(mean, e), error, 8),
        per=len(mean),
        error_is="largest, in radians",
    )


def k3() -> None:
    mean, e, exact = _workload(100)

    def error(anomaly: Any) -> float:
        return float(np.max(np.abs(anomaly - exact)))

    race(
        "K3  eccentric_anomaly, a call of 100 values",
        Entrant("apsides", lambda: ap.eccentric_anomaly(mean, e), error),
        Entrant("kepler.py", lambda: kepler.solve(mean, e), error, 5),
        error_is="largest, in radians",
    )


ROWS = {"K1": k1, "K2": k2, "K3": k3}
