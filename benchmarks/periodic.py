"""Periodic orbits. No peer computes a family from the mass ratio alone."""

from __future__ import annotations

import importlib.util
import logging
import time
from typing import Any

import numpy as np

import apsides as ap
from apsides.periodic.family import POINTS

from .timing import Entrant, duration, race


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


def p2() -> None:
    """hiten is 750 MB, so this row runs only where it is installed."""
    if importlib.util.find_spec("hiten") is None:
        print("\nP2  needs hiten, which the extra leaves out")
        return
    import hiten

    logging.disable(logging.WARNING)
    point = hiten.System.from_bodies("earth", "moon").get_libration_point(1)
    model, options = ap.CR3BP(point.mu), {"amplitude_z": 0.2, "zenith": "northern"}
    guess = point.create_orbit("halo", **options).initial_state  # Richardson's third order
    period = 2 * np.pi / model.lagrange_stability().frequencies[0, 1]

    def theirs() -> tuple[Any, float]:
        orbit = point.create_orbit("halo", initial_state=guess.copy())
        orbit.correct()
        return orbit.initial_state, orbit.period

    def ours(fix: str) -> tuple[Any, float]:
        orbit = ap.periodic_orbit(model, guess, period, fix=fix)
        return orbit.state, orbit.period

    def closure(orbit: tuple[Any, float]) -> float:
        return float(np.abs(ap.integrate(model, *orbit).final_state - orbit[0]).max())

    race(
        "P2  periodic_orbit from a third-order guess at a halo, holding z",
        Entrant("apsides", lambda: ours("z"), closure),
        Entrant("hiten", theirs, closure, 8),
        Entrant("apsides, holding jacobi", lambda: ours("jacobi"), closure),
        error_is="closure",
    )


def p3() -> None:
    print("\nP3  the slowest kind of family in each system (target: under 5 s)")
    recipes: list[tuple[str, dict[str, Any]]] = [
        *((kind, {"point": n}) for kind, points in POINTS.items() for n in points if n < 5),
        *((kind, {}) for kind in ("butterfly", "dragonfly", "dro", "dpo")),
        *(("lpo", {"branch": side}) for side in ("east", "west")),
        *(("resonant", {"resonance": each}) for each in ((1, 2), (2, 3), (3, 4), (2, 1), (4, 1))),
    ]
    for name in ("earth-moon", "saturn-titan", "jupiter-europa", "sun-earth"):
        times = []
        for kind, options in recipes:
            began = time.perf_counter()
            ap.orbit_family(ap.CR3BP.named(name), kind, **options)
            times.append((time.perf_counter() - began, f"{kind} {options or ''}"))
        middle, (longest, which) = np.median([t for t, _ in times]), max(times)
        print(f"  {name:<16}{duration(longest):>8} for {which}; median {duration(float(middle))}")


ROWS = {"P1": p1, "P2": p2, "P3": p3}
