"""One ordinary call of each function."""

import numpy as np
import pytest

import apsides as ap

MARKS = [pytest.mark.large, pytest.mark.filterwarnings("ignore:.*torch.jit.script.* is deprecated")]

DRAGGED = ap.CR3BP(0.01).perturbed(lambda t, y, drag: -drag * np.cos(t) * y[3:])
START = [0.5, 0.1, 0.05, 0.1, 0.9, 0.1]
SYSTEM = ap.NBody([1, 1e-3, 2e-3])
PLANETS = SYSTEM.from_elements(period=[3, 6.2], e=[0.05, 0.1], inc=[1.56, 1.58], argp=[1, 2])
CLOSED_FORMS = {
    "eccentric_anomaly": ([0.3, 8.0], [[0.1], [0.9]]),
    "hyperbolic_anomaly": ([0.3, -8.0], 1.5),
    "parabolic_anomaly": ([0.3, -8.0],),
    "true_anomaly": ([0.3, 8.0], [[0.1], [2.0]]),
    "true_anomaly_sincos": ([0.3, 8.0], [[0.1], [2.0]]),
    "true_anomaly_partials": ([0.3, 8.0], [[0.1], [2.0]]),
    "mean_anomaly": ([0.3, -1.5], [[0.1], [2.0]]),
    "radial_velocity": ([1.0, 9.0], 4.0, 0.5, [[0.1], [0.6]], 1.0, 3.0),
    "sky_position": ([1.0, 9.0], 4.0, 0.5, [[0.1], [0.6]], 2.0, 1.0, 2.0, 4.0),
    "periapsis_time": (1.0, 4.0, [0.1, 0.6], [[1.0], [4.0]]),
    "conjunction_time": (1.0, 4.0, [0.1, 0.6], [[1.0], [4.0]]),
    "propagate": (START, [0.3, -2.0], [[1.0], [0.1]]),
    "lambert": ([1.0, 0.1, 0.2], [[-0.3, 1.2, 0.1], [0.2, -1.0, 0.3]], [[2.0], [0.8]], 1.1),
}


def calls(ours):
    """By name, each function of arrays alone, and its arguments."""

    def flow(state, t, t0, drag):
        return ours.flow(DRAGGED, state, t, t0=t0, args=(drag,))

    def samples(state, t0, times, drag):
        return ours.flow(DRAGGED, state, 1.5, t0=t0, t_eval=times, args=(drag,))

    def transits(state, t0, gm):
        return ours.transit_times(SYSTEM, state, 14, t0=t0, count=2, gm=1e-3 * gm)

    return {name: (getattr(ours, name), given) for name, given in CLOSED_FORMS.items()} | {
        "flow": (flow, (START, [1.0, -0.5], 0.2, [[0.1], [0.3]])),
        "samples": (samples, (START, 0.2, [0.4, 0.9, 1.2], [0.1, 0.3])),
        "transit_times": (transits, (PLANETS, 0.1, [[1e3, 1, 2], [1e3, 2, 1]])),
    }


NAMES = [*CLOSED_FORMS, "flow", "samples", "transit_times"]
