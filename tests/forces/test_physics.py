"""What the forces do to orbits."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import apsides as ap
from apsides import constants as c
from apsides import forces

EARTH = ap.PointMass(c.GM_EARTH)
FLATTENING = forces.zonal(c.GM_EARTH, c.RADIUS_EARTH, c.J2_EARTH)
SHADOW, SUN = (c.RADIUS_EARTH, c.RADIUS_SUN), c.AU * np.array([0.8, 0.55, 0.24])


def test_the_node_and_the_perigee_drift():
    a = c.RADIUS_EARTH + 340
    start = ap.Orbit.from_elements(c.GM_EARTH, a=a, e=60 / a, inc=np.radians(51.43), argp=1)
    turn = 2 * np.pi / 0.163 * np.degrees(3600)  # of the perigee, which averages its long terms
    sol = ap.integrate(EARTH.perturbed(FLATTENING), start.state, turn, samples=20_000)
    orbits = ap.Orbit.from_state(sol.states, c.GM_EARTH)
    rates = [
        np.polyfit(sol.times / 3600, np.degrees(np.unwrap(x)), 1)[0]
        for x in (orbits.raan, orbits.argp)
    ]
    np.testing.assert_allclose(rates, [-0.216, 0.163], atol=1e-3)


def test_mercurys_perihelion_advances():
    model = ap.PointMass(c.GM_SUN).perturbed(forces.relativity(c.GM_SUN, c.C))
    start = ap.Orbit.from_elements(c.GM_SUN, a=0.38709893 * c.AU, e=0.20563069).state
    century = 36525 * c.DAY
    last = ap.integrate(model, start, century, events=ap.events.periapsis()).events[0]
    advance = np.degrees(np.arctan2(*last.state[-1, 1::-1])) * 3600 * century / last.time[-1]
    assert advance == pytest.approx(42.98, abs=0.005)


def test_a_third_body_is_the_three_body_problem():
    moon = ap.Orbit.from_elements(1.01, a=5, e=0.3, inc=0.4)
    start = [1, 0, 0, 0, 1, 0.1]
    bodies = ap.integrate(ap.NBody([1, 0.01, 0]), [np.zeros(6), moon.state, start], 60).final_state
    flown = ap.integrate(ap.PointMass(1.01), moon.state, 60, dense=True)
    for position in flown, lambda t: moon.propagate(t).state:
        sol = ap.integrate(ap.PointMass(1).perturbed(forces.third_body(0.01, position)), start, 60)
        np.testing.assert_allclose(sol.final_state, bodies[2] - bodies[0], atol=3e-13)


def restarted(f, start, end, surfaces):
    """SciPy, stopped and started again at each root of `surfaces`. The last of them ends it."""
    t, state, sides = 0.0, start, [np.sign(g(start)) for g in surfaces]
    while True:
        events = [lambda t, s, g=g: g(s) for g in surfaces]
        for event, side in zip(events, sides, strict=True):
            event.terminal, event.direction = True, -side
        options = {"rtol": 1e-13, "atol": 1e-13, "events": events}
        sol = solve_ivp(f, (t, end), state, "DOP853", max_step=60, **options)
        # The step that found the root ran past it, so it is flown again up to there.
        step = solve_ivp(f, sol.t[-2:], sol.y[:, -2], "DOP853", rtol=1e-13, atol=1e-13)
        t, state, which = sol.t[-1], step.y[:, -1], np.argmax([len(x) for x in sol.t_events])
        if sol.status == 0 or which == len(surfaces) - 1:
            return t, state
        sides[which] *= -1


def test_a_low_orbit_decays_to_the_ground():
    heights = np.arange(0.0, 221, 20)
    logs = np.log(forces.standard_atmosphere(c.RADIUS_EARTH + heights))
    air = forces.drag(lambda r: np.exp(np.interp(r - c.RADIUS_EARTH, heights, logs)), 1e-8)
    model = EARTH.perturbed(FLATTENING, air, forces.radiation(1e-8 * c.AU**2, SUN, shadow=SHADOW))
    start = ap.Orbit.from_elements(c.GM_EARTH, a=c.RADIUS_EARTH + 165, e=0.001, inc=0.9).state
    ground = ap.events.sphere([0, 0, 0], c.RADIUS_EARTH, terminal=True)
    sol = ap.integrate(model, start, 1e9, events=ground)

    def shadow_edge(s, side):
        r, d = np.linalg.norm(s[:3]), np.linalg.norm(s[:3] - SUN)
        apart = np.arccos(s[:3] @ (s[:3] - SUN) / (r * d))
        return apart - np.arcsin(min(c.RADIUS_EARTH / r, 1)) - side * np.arcsin(c.RADIUS_SUN / d)

    surfaces = [lambda s, side=side: shadow_edge(s, side) for side in (-1, 1)]
    surfaces += [lambda s, h=h: np.linalg.norm(s[:3]) - c.RADIUS_EARTH - h for h in heights[::-1]]
    time, state = restarted(model.rhs, start, 1e9, surfaces)
    assert sol.final_time > 3 * 5400
    assert sol.final_time == pytest.approx(time, abs=5e-6)
    np.testing.assert_allclose(sol.final_state, state, rtol=0, atol=3e-5)


@pytest.mark.parametrize("sun_radius", [c.RADIUS_SUN, 0])
@pytest.mark.parametrize("sun", [SUN, [c.AU, 0, 0]])
def test_sensitivities_cross_a_shadow(sun, sun_radius):
    def sunlight(t, state, strength):
        return forces.radiation(strength * 1e-7 * c.AU**2, sun, shadow=(SHADOW[0], sun_radius))(
            t, state
        )

    model, x = EARTH.perturbed(sunlight), np.array([7000, 0, 0, 0, 7.6, 0, 1])
    sol = ap.integrate(model, x[:6], 12_000, args=(1,), sensitivity=True)
    steps = np.diag([0.1] * 3 + [1e-4] * 3 + [0.1])
    moved = x + np.multiply.outer([1, -1, 2, -2], steps)
    ends = ap.integrate(model, moved[..., :6], 12_000, args=(moved[..., 6],)).final_state
    slopes = (8 * (ends[0] - ends[1]) - (ends[2] - ends[3])).T / (12 * steps.diagonal())
    np.testing.assert_allclose(
        sol.final_sensitivity * steps.diagonal(), slopes * steps.diagonal(), atol=1e-8
    )
