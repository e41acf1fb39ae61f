"""Runs every kernel on seeded inputs: `answers.py write FILE`, then elsewhere `compare FILE`.

The parity tests vouch for the machine that writes. Their mpmath takes hours under emulation.
"""

import platform
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import apsides as ap

ROWS = 1001
TOLERANCE = 1e-11  # of a row's largest value; without fused multiply-add, roundings differ


def forced(t: Any, y: Any) -> list[Any]:
    return [y[1], np.exp(-t) * np.arctan(y[0]) - np.sin(y[0]) * (1 + y[0] ** 2) ** 0.3]


def answers() -> Iterator[tuple[str, Any]]:
    uniform = np.random.default_rng(0).uniform
    mean, e, tof = uniform([-40, 0, 1], [40, 1, 9], (ROWS, 3)).T
    state = uniform([1, -1, -1, -1, 0, -1], [2, 1, 1, 1, 1, 1], (ROWS, 6))
    r, v = state[:, :3], state[:, 3:]
    yield "eccentric_anomaly", ap.eccentric_anomaly(mean, e)
    yield "hyperbolic_anomaly", ap.hyperbolic_anomaly(mean, 1 + e)
    yield "parabolic_anomaly", ap.parabolic_anomaly(mean)
    yield "true_anomaly_partials", np.transpose(ap.true_anomaly_partials(mean, 2 * e))
    yield "true_anomaly_sincos", np.transpose(ap.true_anomaly_sincos(mean, 2 * e))
    yield "mean_anomaly", ap.mean_anomaly(mean, e)
    yield "propagate", ap.propagate(state, mean, 1)
    yield "propagate_stm", ap.propagate_stm(state, tof, 1)[1]
    yield "elements", ap.Orbit.from_state(state, 1).equinoctial
    yield "locate", ap.Orbit.from_elements(1, q=tof, e=2 * e, inc=e, mean_anomaly=mean).state
    yield "lambert", np.hstack(ap.lambert(r, v, tof, 1))
    yield "bielliptic", ap.bielliptic(e, tof, 10, 1).burns
    yield "flyby", ap.flyby(r, v, e, 1).v_out
    yield "tidal_acceleration", ap.tidal_acceleration(v, r, 1)
    frame, plane = ap.CR3BP(0.01), ap.events.plane([0, 1, 0])
    yield "hessian", frame.hessian(r)
    yield "lagrange_points", frame.lagrange_points()
    bodies = ap.NBody([3, 2, 0, 1])
    flights = {
        "CR3BP": (frame, 2 * state),
        "NBody": (
            bodies,
            state[:80].reshape(20, 4, 6) + np.outer([0, 3, 6, 9], [1, 1, 1, 0, 0, 0]),
        ),
        "ODE": (ap.ODE(forced, 2), state[:, :2]),
    }
    for name, (model, starts) in flights.items():
        yield f"{name}, ensemble", ap.integrate(model, starts[:20], 2, samples=3).states
        yield f"{name}, alone", ap.integrate(model, starts[0], 2, dense=True)(tof[:9] / 5)
        yield f"{name}, matrix", ap.integrate(model, starts[:2], 2, stm=True).stm
    yield "events", ap.integrate(frame, 2 * state[:20], 9, events=plane).events[0].time


def main(action: str, path: str) -> None:
    print(f"{action}: {platform.machine()}, {ap.simd_target()}")
    found = dict(answers())
    if action == "write":
        np.savez(path, **found)
        return
    errors = {}
    for name, expected in np.load(path).items():
        rows, difference = (
            np.abs(x).reshape(len(x), -1) for x in (expected, found[name] - expected)
        )
        errors[name] = np.max(difference.max(axis=1) / rows.max(axis=1))
        print(f"  {name:<24}{errors[name]:.1e}")
    sys.exit(not all(error <= TOLERANCE for error in errors.values()))


if __name__ == "__main__":
    main(*sys.argv[1:])
