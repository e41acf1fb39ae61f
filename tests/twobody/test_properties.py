"""Symmetries that hold for every orbit, on inputs that Hypothesis chooses."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

import apsides as ap
from tests.twobody.orbits import norm, state_error

# Eighths make exact circles, parabolas and radial orbits likely.
numbers = st.integers(-16, 16).map(lambda n: n / 8) | st.floats(-2, 2)
positions = st.tuples(numbers, numbers, numbers).filter(lambda r: norm(r) > 0.3)
states = st.builds(lambda r, *v: np.array([*r, *v]), positions, numbers, numbers, numbers)
times, gms = st.floats(-5, 5), st.sampled_from([1.0, 2.0, 0.01, -1.0])


def away_from_the_centre(state, dt, gm):
    end = ap.propagate(state, dt, gm)
    assert np.isfinite(end).all()
    assume(norm(end[:3]) > 0.1)
    return end


@given(states, times, times, gms)
def test_two_steps_make_one(state, first, second, gm):
    middle = away_from_the_centre(state, first, gm)
    end = away_from_the_centre(state, first + second, gm)
    assert norm(ap.propagate(middle, second, gm) - end) < 1e-10 * norm(end)


@given(states, times, gms)
def test_reversing_the_velocity_reverses_time(state, dt, gm):
    flip = np.repeat([1, -1], 3)
    end = away_from_the_centre(state, dt, gm)
    assert norm(flip * ap.propagate(flip * state, -dt, gm) - end) < 1e-13 * norm(end)


@given(states, times, gms, st.integers(-60, 60), st.integers(-60, 60))
def test_units_do_not_matter(state, dt, gm, length_power, time_power):
    length, time = 2.0**length_power, 2.0**time_power
    units = np.repeat([length, length / time], 3)
    end = away_from_the_centre(state, dt, gm)
    scaled = ap.propagate(state * units, dt * time, gm * length**3 / time**2)
    assert norm(scaled / units - end) < 1e-12 * norm(end)


@given(states, times, gms)
def test_elements_and_states_propagate_alike(state, dt, gm):
    end = away_from_the_centre(state, dt, gm)
    assert norm(ap.Orbit.from_state(state, gm).propagate(dt).state - end) < 1e-11 * norm(end)


@given(positions, positions, st.floats(0.5, 20), st.booleans())
def test_lambert_arrives(r1, r2, tof, prograde):
    assume(norm(np.cross(r1, r2)) > 1e-6)
    v1, v2 = ap.lambert(r1, r2, tof, 1, prograde=prograde)
    assert state_error(ap.propagate([*r1, *v1], tof, 1), [*r2, *v2]) < 1e-10
