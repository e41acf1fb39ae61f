"""Radial velocities, places on the sky and conjunctions, by the textbook's true anomaly."""

from mpmath import mp

from . import kepler


def _true_anomaly(t, period, t_periapsis, e):
    return kepler.true_anomaly(2 * mp.pi * (mp.mpf(t) - t_periapsis) / period, e)


@mp.workprec(400)
def radial_velocity(t, period, t_periapsis, e, argp, semi_amplitude):
    true = _true_anomaly(t, period, t_periapsis, e)
    return semi_amplitude * (mp.cos(argp + true) + e * mp.cos(argp))


@mp.workprec(400)
def sky_position(t, period, t_periapsis, e, a, inc, raan, argp):
    true, e = _true_anomaly(t, period, t_periapsis, e), mp.mpf(e)
    r, u = a * (1 - e * e) / (1 + e * mp.cos(true)), argp + true
    return (
        r * (mp.cos(raan) * mp.cos(u) - mp.sin(raan) * mp.sin(u) * mp.cos(inc)),
        r * (mp.sin(raan) * mp.cos(u) + mp.cos(raan) * mp.sin(u) * mp.cos(inc)),
        r * mp.sin(u) * mp.sin(inc),
    )


@mp.workprec(400)
def conjunction_time(t_periapsis, period, e, argp):
    return t_periapsis + kepler.mean_anomaly(mp.pi / 2 - argp, e) * period / (2 * mp.pi)


@mp.workprec(400)
def periapsis_time(t_conjunction, period, e, argp):
    return t_conjunction - conjunction_time(0, period, e, argp)
