import numpy as np

import apsides as ap

YEAR = 2 * np.pi
MAP = {"method": "wisdom-holman", "step": YEAR / 40}
METHODS = [{}, MAP]
GM = np.array([1, 1e-3, 3e-4, 5e-5])
ELEMENTS = {"a": [1, 1.9, 3.5], "e": [0.05, 0.04, 0.1], "inc": [0.02, 0.05, 0.01]}
ELEMENTS |= {"argp": [1, 2, 3], "mean_anomaly": [0, 2, 5]}
MODEL = ap.NBody(GM)
START = MODEL.from_elements(**ELEMENTS)


def by_taylor(model, state, t, **options):
    """Dense output keeps every body on the Taylor method."""
    return ap.integrate(model, state, t, dense=True, **options)


def massless(count, a, e, seed=0):
    """States about body 0 of `START`, with a and e in these ranges."""
    rng = np.random.default_rng(seed)
    angles = dict(
        zip(("raan", "argp", "mean_anomaly"), rng.uniform(0, YEAR, (3, count)), strict=True)
    )
    sizes = {
        "a": rng.uniform(*a, count),
        "e": rng.uniform(*e, count),
        "inc": rng.uniform(0, 0.2, count),
    }
    return START[0] + ap.Orbit.from_elements(1, **sizes, **angles).state


def with_massless(states, **options):
    return ap.NBody(np.r_[GM, np.zeros(len(states))], **options), np.vstack([START, states])


def gaps(a, b):
    return np.linalg.norm((a - b)[..., :3], axis=-1)
