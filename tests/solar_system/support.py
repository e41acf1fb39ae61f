import numpy as np

import apsides as ap

PLANETS = ap.Ephemeris("de440")
GM = PLANETS.gm("sun")
T0 = 2461041.5
KM = 1 / ap.constants.AU
METRE = KM / 1000
BELT = np.array([2.2, 0.5, 0.1, -0.003, 0.011, 0.002])


def metres(a, b):
    return np.linalg.norm((np.asarray(a) - b)[..., :3], axis=-1) / METRE


def near(body, offset, velocity, date=T0, **setting):
    """A state from an offset in km and km/s."""
    return PLANETS.state(body, date, **setting) + np.r_[offset, np.multiply(velocity, 86_400)] * KM


def catalog_of(states, epoch=T0, **setting):
    states = np.atleast_2d(states)
    names, epochs = [f"row {n}" for n in range(len(states))], np.broadcast_to(epoch, len(states))
    return ap.Catalog(names, epochs, ap.Orbit.from_state(states, GM), **setting)


def mixed_states(count, seed=0):
    """From the main belt to Sun-skirting orbits."""
    rng = np.random.default_rng(seed)
    angles = dict(
        zip(("inc", "raan", "argp", "mean_anomaly"), rng.uniform(0, 3, (4, count)), strict=True)
    )
    a, e = rng.uniform(0.8, 3.5, count), rng.uniform(0, 0.9, count)
    return ap.Orbit.from_elements(GM, a=a, e=e, **angles).state
