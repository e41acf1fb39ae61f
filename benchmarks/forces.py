"""Low orbits under the ready-made forces."""

from __future__ import annotations

import math
from typing import Any

import heyoka
import numpy as np
from scipy.integrate import solve_ivp

import apsides as ap
from apsides.constants import AU, DAY, GM_EARTH, J2_EARTH, RADIUS_EARTH, RADIUS_SUN

from .timing import Entrant, race

BALLISTIC = 2.2e-8  # km**2 / kg
SUN, STRENGTH = AU * np.array([0.8, 0.55, 0.24]), 6e-11 * AU**2
HEIGHTS = np.arange(100.0, 1001, 20)
LOG_DENSITIES = np.log(ap.forces.standard_atmosphere(RADIUS_EARTH + HEIGHTS))
EARTH = ap.PointMass(GM_EARTH).perturbed(ap.forces.zonal(GM_EARTH, RADIUS_EARTH, J2_EARTH))
_SAMPLED = 3  # of the orbits, by SciPy


def low_orbits(count: int) -> Any:
    rng = np.random.default_rng(5)
    inc, raan, argp, mean = rng.uniform(0, [[np.pi], *[[2 * np.pi]] * 3], (4, count))
    a, e = RADIUS_EARTH + rng.uniform(380, 600, count), rng.uniform(0, 0.01, count)
    return ap.Orbit.from_elements(
        GM_EARTH, a=a, e=e, inc=inc, raan=raan, argp=argp, mean_anomaly=mean
    ).state


def _gravity_and_drag(state: Any, density: Any, sqrt: Any) -> list[Any]:
    """On scalars, for the peers."""
    x, y, z, vx, vy, vz = state
    square = x * x + y * y + z * z
    pull, flat = -GM_EARTH * square**-1.5, 1.5 * J2_EARTH * RADIUS_EARTH**2 / square
    level = pull * (1 + flat * (1 - 5 * z * z / square))
    drag = -BALLISTIC / 2 * density(sqrt(square)) * sqrt(vx * vx + vy * vy + vz * vz)
    return [
        vx,
        vy,
        vz,
        level * x + drag * vx,
        level * y + drag * vy,
        (level + 2 * pull * flat) * z + drag * vz,
    ]


def _tabulated(distance: Any) -> Any:
    return np.exp(np.interp(distance - RADIUS_EARTH, HEIGHTS, LOG_DENSITIES))


def _light(r: Any, d: Any, dot: Any) -> float:
    a, b, c = math.asin(RADIUS_SUN / d), math.asin(RADIUS_EARTH / r), math.acos(dot / (r * d))
    if not b - a < c < a + b:
        return float(c >= a + b)
    x = (c * c + a * a - b * b) / (2 * c)
    y = math.sqrt(max(a * a - x * x, 0))
    return 1 - (a * a * math.atan2(y, x) + b * b * math.atan2(y, c - x) - c * y) / (math.pi * a * a)


def _sunlit(t: float, state: Any) -> list[float]:
    """The quickest that Python runs it: on floats, with no arrays."""
    values, away = state.tolist(), (state[:3] - SUN).tolist()
    r, d = math.hypot(*values[:3]), math.hypot(*away)
    light = _light(r, d, sum(p * q for p, q in zip(values, away, strict=False)))
    rates = _gravity_and_drag(values, _tabulated, math.sqrt)
    return [
        *rates[:3],
        *(f + light * STRENGTH / d**3 * u for f, u in zip(rates[3:], away, strict=True)),
    ]


def _with_numpy(t: float, state: Any) -> Any:
    """As a textbook's vectors are usually written for SciPy."""
    r, v = state[:3], state[3:]
    away = r - SUN
    distance, d = np.linalg.norm(r), np.linalg.norm(away)
    flat = 1.5 * J2_EARTH * (RADIUS_EARTH / distance) ** 2
    gravity = (
        -GM_EARTH
        * r
        / distance**3
        * (1 + flat * (np.array([1, 1, 3]) - 5 * (r[2] / distance) ** 2))
    )
    drag = -BALLISTIC / 2 * _tabulated(distance) * np.linalg.norm(v) * v
    return np.concatenate(
        [v, gravity + drag + _light(distance, d, r @ away) * STRENGTH * away / d**3]
    )


def f2() -> None:
    start = ap.Orbit.from_elements(GM_EARTH, a=RADIUS_EARTH + 280, e=0.001, inc=0.9).state

    def density(distance: Any, exp: Any = np.exp) -> Any:
        return 0.25 * exp((RADIUS_EARTH + 200 - distance) / 37)

    model = EARTH.perturbed(ap.forces.drag(density, BALLISTIC))
    ground = ap.events.sphere([0, 0, 0], RADIUS_EARTH, terminal=True)
    state = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    rates = _gravity_and_drag(state, lambda r: density(r, heyoka.exp), heyoka.sqrt)
    stop = heyoka.t_event(sum(x**2 for x in state[:3]) - RADIUS_EARTH**2)
    peer = heyoka.taylor_adaptive(list(zip(state, rates, strict=True)), start, t_events=[stop])

    def theirs() -> float:
        peer.time, peer.state[:] = 0.0, start
        peer.reset_cooldowns()
        peer.propagate_until(1e9)
        return float(peer.time)

    reference = theirs()
    race(
        "F2  a low orbit with J2 and drag, to the ground",
        Entrant(
            "apsides",
            lambda: ap.integrate(model, start, 1e9, events=ground).final_time,
            lambda t: abs(t - reference),
        ),
        Entrant("heyoka", theirs, lambda t: abs(t - reference), 1),
        error_is="seconds from heyoka's landing",
    )


def f3() -> None:
    starts = low_orbits(1024)
    sunlight = ap.forces.radiation(STRENGTH, SUN, shadow=(RADIUS_EARTH, RADIUS_SUN))
    model = EARTH.perturbed(ap.forces.drag(_tabulated, BALLISTIC), sunlight)

    def scipy(f: Any, tol: float = 1e-12, longest: float = np.inf) -> Any:
        options = {"rtol": tol, "atol": tol, "max_step": longest}
        flights = (solve_ivp(f, (0, DAY), s, "DOP853", **options) for s in starts[:_SAMPLED])
        return np.array([flight.y[:, -1] for flight in flights])

    reference = scipy(_sunlit, 3e-14, 4)

    share = _SAMPLED / len(starts)

    def error(ends: Any) -> float:
        return float(np.abs(ends[:_SAMPLED] - reference)[:, :3].max())

    race(
        "F3  1,024 low orbits for a day, with J2, a table of densities and a conical shadow",
        Entrant("apsides", lambda: ap.integrate(model, starts, DAY).final_state, error),
        Entrant("SciPy DOP853 at 1e-12, arrays", lambda: scipy(_with_numpy), error, 200, share),
        Entrant("the same, on floats", lambda: scipy(_sunlit), error, 200, share),
        error_is="km from DOP853 in steps of 4 s",
    )


ROWS = {"F2": f2, "F3": f3}
