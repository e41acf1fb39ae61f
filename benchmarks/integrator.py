"""The integrator, on an ensemble and on one orbit."""

from __future__ import annotations

from typing import Any

import heyoka
import numpy as np

import apsides as ap

from .heyoka_cr3bp import Batches, Single, from_heyoka, to_heyoka
from .timing import Entrant, race, thread_scaling

MU = 0.012277471
MODEL = ap.CR3BP(MU)
ENSEMBLE_TIME = 20.0
ARENSTORF = np.array([0.994, 0, 0, 0, -2.00158510637908252240537862224, 0])
ARENSTORF_PERIOD = 17.0652165601579625588917206249


def ensemble(count: int = 4096) -> Any:
    rng = np.random.default_rng(1)
    starts = np.zeros((count, 6))
    x = starts[:, 0] = rng.uniform(0.2, 0.8, count)
    starts[:, 2] = rng.uniform(-0.05, 0.05, count)
    starts[:, 4] = rng.uniform(0.8, 1.05, count) * np.sqrt((1 - MU) / (x + MU)) - x
    return starts


def _race_ensemble(title: str, model: Any, target: float) -> None:
    starts = ensemble()
    peer = Batches(heyoka.model.cr3bp(mu=MU), to_heyoka(starts), ENSEMBLE_TIME)

    def drift(ends: Any) -> float:
        return float(np.median(np.abs(MODEL.jacobi(ends) - MODEL.jacobi(starts))))

    race(
        title,
        Entrant("apsides", lambda: ap.integrate(model, starts, ENSEMBLE_TIME).final_state, drift),
        Entrant(peer.name, peer, lambda ends: drift(from_heyoka(ends)), target),
        error_is="median Jacobi drift",
    )


def _closure(end: Any) -> float:
    return float(np.max(np.abs(end - ARENSTORF)))


def i1() -> None:
    _race_ensemble("I1  4,096 trajectories of the CR3BP", MODEL, 3)
    starts = ensemble()
    thread_scaling(lambda: ap.integrate(MODEL, starts, ENSEMBLE_TIME), 1.8)


def i2() -> None:
    peer = Single(heyoka.model.cr3bp(mu=MU), to_heyoka(ARENSTORF), ARENSTORF_PERIOD)
    race(
        "I2  one Arenstorf orbit",
        Entrant(
            "apsides",
            lambda: ap.integrate(MODEL, ARENSTORF, ARENSTORF_PERIOD).final_state,
            _closure,
        ),
        Entrant("heyoka", peer, lambda end: _closure(from_heyoka(end)), 1.7),
        error_is="closure",
    )


ROWS = {"I1": i1, "I2": i2}
