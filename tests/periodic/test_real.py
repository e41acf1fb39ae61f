"""Periodic orbits among the real bodies."""

import numpy as np
import pytest

import apsides as ap
from apsides.constants import AU, DAY
from tests.periodic.support import family
from tests.support import EARTH_MOON


def perilunes(arcs):
    events = [ap.events.periapsis()]
    sol = ap.integrate(
        arcs.model, arcs.states[:-1], arcs.times[1:], t0=arcs.times[:-1], events=events
    )
    gaps = np.abs(sol.final_state - arcs.states[1:]) * AU
    assert gaps[:, :3].max() < 1e-3  # km
    assert gaps[:, 3:].max() / DAY < 1e-6
    return AU * np.linalg.norm(sol.events[0].state[:, :3], axis=1)


def test_gateway_runs_for_a_year():
    (orbit,) = family(EARTH_MOON, "halo", 2, "south").where(period=1.5092)
    arcs = orbit.in_ephemeris(ap.Ephemeris("de440"), "2027-01-01", 56)
    assert arcs.times[-1] - arcs.times[0] == pytest.approx(56 * 2 / 9 * 29.5306, abs=0.2)
    ratios = perilunes(arcs) / (orbit.periapsis * EARTH_MOON.length_unit)
    assert len(ratios) == 56
    assert np.abs(ratios - 1).max() < 0.12
    assert (arcs.states[::5, 2] < 0).all()  # its apolunes stay in the south


def test_an_orbit_that_the_earth_rules():
    orbit = family(EARTH_MOON, "resonant", None, "north", (3, 1))[30]
    assert len(perilunes(orbit.in_ephemeris(ap.Ephemeris("de440"), "2027-01-01", 3))) >= 3


def test_a_sun_earth_halo_in_a_planet_frame_and_another_frame():
    frame = ap.CR3BP.named("sun-earth").planet_frame()
    (orbit, *_) = family(frame, "halo", 2).where(amplitude_z=4e5)
    eph = ap.Ephemeris("de440")
    arcs = orbit.in_ephemeris(eph, "2027-01-01", 4, bodies=("sun", "emb"), frame="icrf")
    assert perilunes(arcs).min() == pytest.approx(orbit.periapsis, rel=0.03)
    assert np.ptp(arcs.times) / 4 == pytest.approx(orbit.period / DAY, rel=1e-3)
    assert (arcs.model.center, arcs.model.frame) == ("earth barycenter", "icrf")
    with pytest.raises(ValueError, match="give bodies="):
        orbit.in_ephemeris(eph, "2027-01-01", 4)
    with pytest.raises(ValueError, match="have a mass ratio of"):
        orbit.in_ephemeris(eph, "2027-01-01", 4, bodies=("earth", "moon"))
