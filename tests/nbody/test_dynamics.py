"""Classical problems by each of our methods, and by REBOUND's IAS15."""

import numpy as np
import pytest
import rebound
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.stats import ks_2samp

import apsides as ap

from .support import YEAR, by_taylor


def simulation_of(model, start):
    simulation = rebound.Simulation()
    for m, (x, y, z, vx, vy, vz) in zip(model.gm, start, strict=True):
        simulation.add(m=m, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    return simulation


def states_at(simulation, t):
    simulation.integrate(t)
    return np.array([[*body.xyz, *body.vxyz] for body in simulation.particles])


def by_every_method(model, start, t, step, samples):
    """By IAS15, the Taylor method, the default and the map."""
    simulation, options = simulation_of(model, start), {"samples": samples}
    return [
        np.array([states_at(simulation, time) for time in np.linspace(0, t, samples)]),
        by_taylor(model, start, t, **options).states,
        ap.integrate(model, start, t, **options).states,
        ap.integrate(model, start, t, method="wisdom-holman", step=step, **options).states,
    ]


@pytest.mark.parametrize("gm", [0, 1e-3])
def test_kozai_cycles(gm):
    model, inc = ap.NBody([1, gm, 1]), np.radians(70)
    start = model.from_elements(a=[1, 12], e=[0.02, 0], inc=[inc, 0], argp=[np.pi / 2, 0])
    peer, *ours = (
        model.orbits(s).e[:, 0] for s in by_every_method(model, start, 20_000, 0.15, 400)
    )
    assert peer.max() == pytest.approx(np.sqrt(1 - 5 / 3 * np.cos(inc) ** 2), abs=0.02)
    for e, allowed in zip(ours, (1e-9, 1e-9, 1e-3), strict=True):
        assert_allclose(e, peer, atol=allowed)


def test_a_trojans_libration():
    model = ap.NBody([1, 1e-3, 0])
    start = model.from_elements(
        a=1, e=0, true_anomaly=[0, np.pi / 3 + 0.05], coordinates="heliocentric"
    )
    leads = []
    for states in by_every_method(model, start, 130 * YEAR, YEAR / 25, 1024):
        planet, trojan = ((states[:, k] - states[:, 0]) @ [1, 1j, 0, 0, 0, 0] for k in (1, 2))
        leads.append(np.angle(trojan / planet) - np.pi / 3)
    for lead, allowed in zip(leads[1:], (1e-10, 1e-10, 1e-4), strict=True):
        assert_allclose(lead, leads[0], atol=allowed)
    cycles = np.abs(np.fft.rfft(leads[-1], 2**16))[64:].argmax() / 64 + 1
    assert 130 / cycles == pytest.approx((27 / 4 * 1e-3) ** -0.5, rel=0.01)


def test_a_resonant_pairs_transit_times():
    model = ap.NBody([1, 1e-4, 1e-4])
    start = model.from_elements(a=[1, 2.02 ** (2 / 3)], e=0.01, inc=np.pi / 2, mean_anomaly=[0, 1])
    found = ap.transit_times(model, start, 200 * YEAR)
    times, simulation = found.time[found.body == 1], simulation_of(model, start)
    variations = times - np.polyval(np.polyfit(np.arange(200), times, 1), np.arange(200))
    assert np.abs(np.fft.rfft(variations)).argmax() == 2  # the super-period is 101 orbits

    def across(t):
        states = states_at(simulation, t)
        return states[1, 0] - states[0, 0]

    assert_allclose(
        [brentq(across, t - 0.1, t + 0.1, xtol=1e-13) for t in times[::20]], times[::20], atol=1e-10
    )
    mapped = ap.integrate(model, start, times[-1], t_eval=times, method="wisdom-holman", step=0.2)
    assert np.abs(mapped.states[:, 1, 0] - mapped.states[:, 0, 0]).max() < 1e-5


def test_the_statistics_of_jupiter_crossers():
    rng, count, t = np.random.default_rng(5), 150, 30 * YEAR
    model = ap.NBody([1, 1e-3, 0])
    own = rng.uniform([0.8, 0.3, 0, 0, 0], [1.3, 0.5, 0.3, YEAR, YEAR], (count, 5))
    a, e, inc, argp, anomaly = np.stack(
        [np.tile([1, 0, 0, 0, 0], (count, 1)), own], axis=-1
    ).swapaxes(0, 1)
    starts = model.from_elements(
        a=a, e=e, inc=inc, argp=argp, mean_anomaly=anomaly, coordinates="heliocentric"
    )
    ends = [
        np.array([states_at(simulation_of(model, start), t) for start in starts]),
        ap.integrate(model, starts, t, max_steps=10**6).final_state,
        ap.integrate(model, starts, t).final_state,
        ap.integrate(model, starts, t, method="wisdom-holman", step=0.1).final_state,
    ]

    def jacobi(states):
        r, v = states[:, 2, :3], states[:, 2, 3:]
        potential = (model.gm[:2] / np.linalg.norm(states[:, :2, :3] - r[:, None], axis=-1)).sum(1)
        return 2 * potential - (v * v).sum(axis=1) + 2 * 1.001**0.5 * np.cross(r, v)[:, 2]

    peer = model.orbits(ends[0]).energy[:, 1]
    assert np.median(np.abs(peer / model.orbits(starts).energy[:, 1] - 1)) > 0.03
    for end, allowed in zip(ends[1:], (1e-10, 1e-10, 2e-5), strict=True):
        assert ks_2samp(model.orbits(end).energy[:, 1], peer, method="asymp").pvalue > 0.5
        assert np.abs(jacobi(end) - jacobi(starts)).max() < allowed
