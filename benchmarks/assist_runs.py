"""ASSIST needs an older REBOUND, so this runs in an environment of its own, and imports nothing of
ours. It answers pickled requests on standard input with pickled states on standard output."""

from __future__ import annotations

import pickle
import sys
from typing import Any

import assist
import numpy as np
import rebound

J2000 = 2_451_545.0


def fly(
    ephemeris: Any,
    states: Any,
    start: float,
    end: float,
    epsilon: float | None,
    batch: int,
    push: dict[str, float],
    shortest: float = 0.0,
) -> list[list[float]]:
    """States are barycentric, in the ICRF. `push` has JPL's names, and is the same for all."""
    ends = []
    for first in range(0, len(states), batch):
        simulation = rebound.Simulation()
        extras = assist.Extras(simulation, ephemeris)
        simulation.t = start - J2000
        simulation.ri_ias15.min_dt = shortest
        if epsilon is not None:
            simulation.ri_ias15.epsilon = epsilon
        for x, y, z, vx, vy, vz in states[first : first + batch]:
            simulation.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
        if push:
            extras.particle_params = np.tile([push[f"A{n}"] for n in (1, 2, 3)], simulation.N)
            for name in ("ALN", "NK", "NM", "NN", "R0"):
                setattr(extras, "alpha" if name == "ALN" else name.lower(), push[name])
        simulation.integrate(end - J2000)
        ends += [[*body.xyz, *body.vxyz] for body in simulation.particles]
    return ends


if __name__ == "__main__":
    kernels = assist.Ephem(*sys.argv[1:])
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        pickle.dump(fly(kernels, *pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.flush()
