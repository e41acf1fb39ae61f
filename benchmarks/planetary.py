"""Planetary systems and clusters, beside REBOUND."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

import apsides as ap

from .nbody import energy_error, ias15, outer_solar_system, simulation_of, states_of
from .timing import Entrant, race, thread_scaling

ASTEROIDS, YEARS, STEP = 1000, 300.0, 0.15
MAP: dict[str, Any] = {"method": "wisdom-holman", "progress": False}


def belt() -> tuple[ap.NBody, Any]:
    giants, planets = outer_solar_system()
    rng = np.random.default_rng(3)
    a, e, inc = rng.uniform([2.1, 0, 0], [3.3, 0.2, 0.2], (ASTEROIDS, 3)).T
    raan, argp, mean = rng.uniform(0, 2 * np.pi, (3, ASTEROIDS))
    orbits = ap.Orbit.from_elements(
        giants.gm[0], a=a, e=e, inc=inc, raan=raan, argp=argp, mean_anomaly=mean
    )
    return ap.NBody(np.r_[giants.gm, np.zeros(ASTEROIDS)]), np.vstack(
        [planets, planets[0] + orbits.state]
    )


def whfast(gm: Any, start: Any, t: float, step: float, megno: bool = False) -> Any:
    simulation = simulation_of(gm, start)
    simulation.integrator, simulation.dt = "whfast", step
    simulation.integrator.safe_mode = int(megno)  # its MEGNO needs the safe mode
    if megno:
        simulation.init_megno(seed=1)
    simulation.integrate(t)
    return simulation.megno() if megno else states_of(simulation)


def _belt_error(truth: Any) -> Any:
    return lambda ends: float(np.median(np.linalg.norm((ends - truth)[5:, :3], axis=1)))


def _belt_by_taylor(model: ap.NBody, start: Any) -> Any:
    """Each body in a system of its own. An event keeps them on the Taylor method."""
    systems = np.concatenate([np.tile(start[:5], (ASTEROIDS, 1, 1)), start[5:, None]], axis=1)
    never = ap.events.sphere([0, 0, 0], 1e6, body=0)
    ends = ap.integrate(ap.NBody(model.gm[:6]), systems, YEARS, events=never).final_state
    return np.vstack([ends[0, :5], ends[:, 5]])


def n3() -> None:
    model, start = belt()
    error = _belt_error(_belt_by_taylor(model, start))
    race(
        "N3  the giants and 1,000 massless bodies for 300 years",
        Entrant(
            "apsides", lambda: ap.integrate(model, start, YEARS, progress=False).final_state, error
        ),
        Entrant("REBOUND IAS15", lambda: ias15(model, start, YEARS), error, 15),
        error_is="median au from the Taylor method",
    )


def n4() -> None:
    model, start = belt()
    error = _belt_error(_belt_by_taylor(model, start))

    def ours() -> Any:
        return ap.integrate(model, start, YEARS, step=STEP, **MAP).final_state

    race(
        "N4  N3 by Wisdom-Holman, in steps of 0.15 years",
        Entrant("apsides", ours, error),
        Entrant("REBOUND WHFast", lambda: whfast(model.gm, start, YEARS, STEP), error, 5),
        error_is="median au from the Taylor method",
    )
    thread_scaling(ours, 1.8)


def n5() -> None:
    model, start = ap.Ephemeris("builtin").system("2000-01-01")
    steps, error = 200_000, energy_error(model, start)
    race(
        "N5  the Sun and eight planets, a step of 5 days",
        Entrant(
            "apsides",
            lambda: ap.integrate(model, start, 5 * steps, step=5, **MAP).final_state,
            error,
        ),
        Entrant("REBOUND WHFast", lambda: whfast(model.gm, start, 5 * steps, 5), error, 3),
        per=steps,
        error_is="relative, of the energy",
    )


def n6() -> None:
    """Jupiter, and a Saturn of many sizes and shapes of orbit."""
    model, rng = ap.NBody([1, 9.55e-4, 2.86e-4]), np.random.default_rng(6)
    a, e = (
        rng.uniform([1, 1.5], [1, 2.3], (1024, 2)),
        rng.uniform([0.05, 0], [0.05, 0.15], (1024, 2)),
    )
    starts = model.from_elements(a=a, e=e, mean_anomaly=rng.uniform(0, 2 * np.pi, (1024, 2)))
    t, step, some = 2000 * np.pi, 2 * np.pi / 25, starts[:128]
    is_chaotic = ap.megno(model, some, t, progress=False) > 3

    def error(values: Any) -> float:
        return float(np.mean((np.array(values)[: len(some)] > 3) != is_chaotic))

    def theirs() -> Any:
        return [whfast(model.gm, start, t, step, megno=True) for start in some]

    race(
        "N6  MEGNO of 1,024 two-planet systems, for 1,000 orbits",
        Entrant("apsides", lambda: ap.megno(model, starts, t, step=step, **MAP), error),
        Entrant("REBOUND WHFast, from 128", theirs, error, 5, len(some) / len(starts)),
        error_is="share judged chaotic or not unlike the Taylor method",
    )


def n7() -> None:
    """Plummer's sphere in Henon's units, with Gaussian velocities."""
    model, rng = ap.NBody(np.full(200, 1 / 200)), np.random.default_rng(7)
    radii, directions = (
        (rng.uniform(0, 0.99, 200) ** (-2 / 3) - 1) ** -0.5,
        rng.normal(size=(200, 3)),
    )
    r = 0.589 * radii[:, None] * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    v = rng.normal(size=(200, 3)) * (6 * 0.589 * np.hypot(1, radii[:, None])) ** -0.5
    start, t = model.to_center_of_mass(np.hstack([r, v])), 8**0.5
    error = energy_error(model, start)
    race(
        "N7  a cluster of 200 equal masses for a crossing time",
        Entrant(
            "apsides", lambda: ap.integrate(model, start, t, progress=False).final_state, error
        ),
        Entrant("REBOUND IAS15", lambda: ias15(model, start, t), error, 1),
        error_is="relative, of the energy",
    )


def n8() -> None:
    model, start = outer_solar_system()
    began = time.perf_counter()
    sol = ap.integrate(model, start, 1e8, step=0.5, samples=1001, **MAP)
    seconds = time.perf_counter() - began
    errors = np.abs(model.energy(np.asarray(sol.states)) / model.energy(start) - 1)
    print(f"\nN8  the giants for 1e8 years, in steps of 0.5: {seconds:.0f} s")
    first, last = errors[:100].max(), errors[-100:].max()
    print(f"  largest error of the energy: {first:.2g} in the first tenth, {last:.2g} in the last")


ROWS = {"N3": n3, "N4": n4, "N5": n5, "N6": n6, "N7": n7, "N8": n8}
