"""Trajectories that fail, and calls that are wrong."""

import numpy as np
import pytest

import apsides as ap
from apsides import Status
from tests.support import EARTH_MOON, JUPITER, ORBIT, assert_same_bits, moons, one_warning

# The star is too light and too far to turn a falling body aside.
LONE_PLANET = ap.PlanetFrame(gm_star=1e-30, gm_planet=1.0, a=1e12)


def test_max_steps_stops_at_a_point_of_the_trajectory(simd_target):
    with one_warning("MAX_STEPS.*1 of 2 rows, first at index 1"):
        sol = ap.integrate(EARTH_MOON, ORBIT, [0.1, 100], max_steps=7, samples=200)
    assert sol.status.tolist() == [Status.DONE, Status.MAX_STEPS]
    cut = sol[1]
    assert cut.steps == 7
    expected = ap.integrate(EARTH_MOON, ORBIT, cut.final_time).final_state
    np.testing.assert_allclose(cut.final_state, expected, rtol=0, atol=1e-14)
    assert np.array_equal(np.isnan(cut.states[:, 0]), cut.times > cut.final_time)


def test_exactly_enough_steps_is_no_failure():
    steps = ap.integrate(EARTH_MOON, ORBIT, 3).steps
    assert ap.integrate(EARTH_MOON, ORBIT, 3, max_steps=steps).status == Status.DONE


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("argument", ["state", "t", "t0"])
def test_non_finite_start_ends_that_row_alone(simd_target, argument, bad):
    arguments = {"state": moons(20), "t": np.ones(20), "t0": np.zeros(20)}
    clean = ap.integrate(JUPITER, **arguments, samples=3)
    arguments[argument].reshape(20, -1)[3, -1] = bad
    with one_warning("INVALID.*1 of 20 rows, first at index 3"):
        sol = ap.integrate(JUPITER, **arguments, samples=3)
    assert sol.status[3] == Status.INVALID
    assert np.isnan(sol.final_state[3]).all()
    assert np.isnan(sol.states[3]).all()
    assert_same_bits(np.delete(sol.states, 3, 0), np.delete(clean.states, 3, 0))


@pytest.mark.parametrize("tol", [None, 1e-9, 1e-4])
@pytest.mark.parametrize("sign", [1, -1])
def test_fall_into_a_point_mass_ends_at_the_free_fall_time(simd_target, sign, tol):
    with one_warning("SINGULAR"):
        sol = ap.integrate(LONE_PLANET, [0, 0, 1, 0, 0, 0], 5 * sign, tol=tol, max_steps=10_000)
    assert sol.status == Status.SINGULAR
    assert sol.final_time == pytest.approx(sign * np.pi / np.sqrt(8), rel=10 * (tol or 1e-15))
    assert 0 < sol.final_state[2] < 1e-8


@pytest.mark.parametrize("height", [1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("body", [0, 1])
def test_fall_into_a_body_off_the_origin(simd_target, body, height):
    mu = EARTH_MOON.mu
    fall = np.pi * np.sqrt(height**3 / (8 * (mu if body else 1 - mu)))
    with one_warning("SINGULAR"):
        sol = ap.integrate(EARTH_MOON, [body - mu + height, 0, 0, 0, -height, 0], 1.9 * fall)
    assert sol.final_time == pytest.approx(fall, rel=1e-6)


@pytest.mark.filterwarnings("ignore::apsides.ApsidesWarning")
@pytest.mark.parametrize("size", [1e30, 1e100, 1e150, 1e200, 1e300])
def test_a_huge_start_finishes_or_fails_but_does_not_crawl(size):
    sol = ap.integrate(EARTH_MOON, ORBIT + size * np.eye(6), 1, max_steps=20_000)
    assert Status.MAX_STEPS not in sol.status


def test_all_failures_share_one_warning_from_the_callers_line(simd_target):
    start = np.tile(moons(1), (2, 3, 1))
    start[0, 1], start[0, 2], start[1, 0] = 0, [1, 0, 0, 0, 0, 0], np.nan
    message = r"MAX_STEPS.*\(1, 2\).*SINGULAR.*2 of 6 rows.*\(0, 1\).*INVALID.*\(1, 0\)"
    with one_warning(message) as caught:
        sol = ap.integrate(JUPITER, start, [0.1, 0.1, 1e3], max_steps=50)
    assert caught[0].filename == __file__
    assert issubclass(caught[0].category, RuntimeWarning)
    names = " ".join(Status(status).name for status in sol.status.flat)
    assert names == "DONE SINGULAR SINGULAR INVALID DONE MAX_STEPS"
    assert_same_bits(sol.final_state[0, 1:], start[0, 1:])


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"model": "earth-moon"}, TypeError, "model must be .*got 'earth-moon'"),
        ({"state": [1, 2, 3, 4]}, ValueError, r"state must have shape \(\.\.\., 6\).*\(4,\)"),
        ({"state": [ORBIT] * 3, "t": [1, 2]}, ValueError, r"state \(3,\), t \(2,\)"),
        ({"t": None}, TypeError, "t must be real numbers; got None"),
        ({"t_eval": [0, 1], "samples": 2}, ValueError, "t_eval or samples, not both"),
        ({"t_eval": [0, 1, 0.5]}, ValueError, "t_eval must be sorted"),
        ({"t_eval": [0, np.nan]}, ValueError, "t_eval must be finite; got nan"),
        ({"t_eval": [[0, 1]]}, ValueError, r"t_eval must be one grid.*\(1, 2\)"),
        ({"samples": 1}, ValueError, "samples must be 2 or more; got 1"),
        ({"samples": 2.5}, TypeError, "samples must be a whole number; got 2.5"),
        ({"tol": 0}, ValueError, r"tol must be in \(0, 1\).*got 0"),
        ({"tol": 1}, ValueError, "tol must be .*got 1"),
        ({"max_steps": 0}, ValueError, "max_steps must be 1 or more; got 0"),
        ({"events": [lambda t, state: state[0]]}, TypeError, "events must hold Event"),
        ({"progress": "yes"}, TypeError, "progress must be .*got 'yes'"),
    ],
)
def test_wrong_call_is_explained(change, error, message):
    with pytest.raises(error, match=message):
        ap.integrate(**{"model": EARTH_MOON, "state": ORBIT, "t": 1, **change})


def falling_satellite(t, state):
    r, v = state[:3], state[3:]
    density = 2e-2 * np.exp(-(np.linalg.norm(r) - 6678) / 50)  # kg / km**3
    drag = -1e-8 * density * np.linalg.norm(v) * v
    return [*v, *(drag - 398600 * r / np.linalg.norm(r) ** 3)]


def test_a_satellite_that_crawls_underground_is_stopped():
    with one_warning("STALLED: the steps have shrunk.*terminal event"):
        sol = ap.integrate(ap.ODE(falling_satellite, 6), [6578, 0, 0, 0, 7.784, 0], 3e8)
    assert sol.status == Status.STALLED
    assert np.linalg.norm(sol.final_state[:3]) < 6378


def test_with_max_steps_it_goes_on_and_says_so():
    model, start = ap.ODE(falling_satellite, 6), [6578, 0, 0, 0, 7.784, 0]
    with pytest.raises(ap.ApsidesWarning, match=r"steps have shrunk.*It goes on"):
        ap.integrate(model, start, 3e8, max_steps=10**9)


def test_a_long_steady_run_is_left_alone():
    sol = ap.integrate(ap.ODE(lambda t, y: [y[1], -y[0]], 2), [1, 0], 1e6)
    assert sol.steps > 2**19
    assert sol.status == Status.DONE
