"""N bodies: one planetary system, and an ensemble of triples."""

from __future__ import annotations

from typing import Any

import heyoka
import numpy as np
import rebound

import apsides as ap
from apsides import constants

from .heyoka_runs import Batches, Single
from .timing import Entrant, race

YEARS = 1e5
TRIPLES, TRIPLE_TIME = 2048, 10.0

# a (au), e, and in degrees inc, raan, argp and the mean anomaly: close to the real ones in 2000.
_GIANTS = np.array(
    [
        [5.203, 0.048, 1.30, 100.5, 274.3, 19.7],
        [9.537, 0.054, 2.49, 113.7, 338.9, 317.4],
        [19.189, 0.047, 0.77, 74.0, 96.9, 142.3],
        [30.070, 0.009, 1.77, 131.8, 273.2, 259.9],
    ]
)


def outer_solar_system() -> tuple[ap.NBody, Any]:
    """In au and years."""
    names = ("SUN", "JUPITER_SYSTEM", "SATURN_SYSTEM", "URANUS_SYSTEM", "NEPTUNE_SYSTEM")
    gm = np.array([getattr(constants, f"GM_{name}") for name in names])
    gm *= (365.25 * constants.DAY) ** 2 / constants.AU**3
    (a, e), (inc, raan, argp, mean) = _GIANTS.T[:2], np.radians(_GIANTS.T[2:])
    planets = ap.Orbit.from_elements(
        gm[0] + gm[1:], a=a, e=e, inc=inc, raan=raan, argp=argp, mean_anomaly=mean
    )
    model = ap.NBody(gm)
    return model, model.to_center_of_mass(np.vstack([np.zeros(6), planets.state]))


def simulation_of(gm: Any, start: Any) -> Any:
    """Massless bodies must come last."""
    simulation = rebound.Simulation()
    for m, (x, y, z, vx, vy, vz) in zip(gm.tolist(), start.tolist(), strict=True):
        simulation.add(m=m, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    if not gm.all():
        simulation.N_active = int(np.count_nonzero(gm))
    return simulation


def states_of(simulation: Any) -> Any:
    return np.array([[*body.xyz, *body.vxyz] for body in simulation.particles])


def ias15(model: ap.NBody, start: Any, t: float, epsilon: float | None = None) -> Any:
    simulation = simulation_of(model.gm, start)
    if epsilon is not None:
        simulation.integrator.epsilon = epsilon
    simulation.integrate(t)
    return states_of(simulation)


def energy_error(model: ap.NBody, starts: Any) -> Any:
    def error(ends: Any) -> float:
        ends = np.reshape(ends, (-1, *model.state_shape))
        before = np.reshape(model.energy(starts), -1)[: len(ends)]
        return float(np.median(np.abs(model.energy(ends) / before - 1)))

    return error


def n1() -> None:
    model, start = outer_solar_system()
    peer = Single(heyoka.model.nbody(5, masses=model.gm), start.ravel(), YEARS)
    error = energy_error(model, start)
    race(
        "N1  the Sun and four giants for 100,000 years",
        Entrant(
            "apsides", lambda: ap.integrate(model, start, YEARS, progress=False).final_state, error
        ),
        Entrant("heyoka", peer, error, 1.5),
        Entrant("REBOUND IAS15", lambda: ias15(model, start, YEARS), error, 8),
        error_is="relative, of the energy; target 3e-14",
    )


def n2() -> None:
    model = ap.NBody([1.0, 1.0, 1.0])
    starts = np.random.default_rng(1).normal(size=(TRIPLES, 3, 6)) * np.repeat([1, 0.3], 3)
    peer = Batches(heyoka.model.nbody(3), starts.reshape(TRIPLES, 18), TRIPLE_TIME)
    error, some = energy_error(model, starts), starts[:256]
    race(
        "N2  2,048 random triples to t = 10",
        Entrant("apsides", lambda: ap.integrate(model, starts, TRIPLE_TIME).final_state, error),
        Entrant(peer.name, peer, error),
        Entrant(
            "REBOUND IAS15, from 256",
            lambda: [ias15(model, start, TRIPLE_TIME) for start in some],
            error,
            share=len(some) / TRIPLES,
        ),
        error_is="median relative, of the energy",
    )


ROWS = {"N1": n1, "N2": n2}
