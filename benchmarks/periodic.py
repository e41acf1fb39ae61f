"""Periodic orbits. No peer computes a family from the mass ratio alone."""

from __future__ import annotations

import numpy as np

import apsides as ap

from .timing import Entrant, race


def p1() -> None:
    model = ap.CR3BP.named("earth-moon")

    def closure(family: ap.PeriodicOrbit) -> float:
        ends = ap.integrate(model, family.state, family.period).final_state
        return float(np.abs(ends - family.state).max())

    race(
        "P1  the Earth-Moon L2 halo family (target: under a second)",
        Entrant("apsides", lambda: ap.orbit_family(model, "halo", point=2), closure),
        error_is="largest closure",
    )


ROWS = {"P1": p1}
