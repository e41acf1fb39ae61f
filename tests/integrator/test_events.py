"""Sphere events, mostly on a Kepler ellipse whose crossings are known."""

import pickle

import numpy as np
import pytest

import apsides as ap
from apsides import Status
from apsides.events import sphere
from tests.support import JUPITER, assert_same_bits, moons

ORIGIN = (0, 0, 0)
FRAME = ap.PlanetFrame(gm_star=1e-30, gm_planet=1.0, a=1e12)
# a = 1 and e = 0.5, so r runs from 0.5 to 1.5 and back in a time 2 pi.
PERIAPSIS = (0.5, 0, 0, 0, np.sqrt(1.5), np.sqrt(1.5))
PERIOD = 2 * np.pi


def time_out_to(radius):
    E = np.arccos(2 * (1 - radius))
    return E - 0.5 * np.sin(E)


def fly(t, *events, start=PERIAPSIS, **options):
    return ap.integrate(FRAME, start, t, events=events, **options)


def distance(state, center=ORIGIN):
    return np.linalg.norm(state[..., :3] - center, axis=-1)


@pytest.mark.parametrize("sign", [1, -1])
def test_direction_is_that_of_forward_time(simd_target, sign):
    sol = fly(2 * PERIOD * sign, *(sphere(ORIGIN, 1.2, direction=d) for d in (0, sign, -sign)))
    first = time_out_to(1.2)
    times = sign * np.array([first, PERIOD - first, PERIOD + first, 2 * PERIOD - first])
    for hits, expected in zip(sol.events, [times, times[::2], times[1::2]], strict=True):
        np.testing.assert_allclose(hits.time, expected, rtol=1e-14)
        np.testing.assert_allclose(distance(hits.state), 1.2, rtol=1e-15)
    assert (sol.status, sol.stopped_by) == (Status.DONE, -1)


def test_earliest_terminal_event_ends_the_trajectory(simd_target):
    radii, ends = [1.002, 0.999, 1.0, 1.001], [True, False, True, False]
    events = [sphere(ORIGIN, r, terminal=end) for r, end in zip(radii, ends, strict=True)]
    sol = fly(5, *events, samples=100)
    assert (sol.status, sol.stopped_by) == (Status.EVENT, 2)
    assert [len(hits) for hits in sol.events] == [0, 1, 1, 0]
    assert sol.final_time == sol.events[2].time[0] == pytest.approx(time_out_to(1), rel=1e-14)
    assert_same_bits(sol.final_state, sol.events[2].state[0])
    assert np.array_equal(np.isnan(sol.states[:, 0]), sol.times > sol.final_time)


@pytest.mark.parametrize("depth", [1e-4, 1e-8, 1e-12])
def test_a_graze_within_one_step_gives_both_hits_and_a_miss_none(simd_target, depth):
    grazed, missed = fly(5, sphere(ORIGIN, 1.5 - depth), sphere(ORIGIN, 1.5 + depth)).events
    expected = np.pi - time_out_to(1.5 - depth)
    np.testing.assert_allclose(grazed.time - np.pi, [-expected, expected], rtol=1e-2)
    assert missed.state.shape == (0, 6)


@pytest.mark.parametrize("tol", [None, 1e-6])
@pytest.mark.parametrize("reset_clock", [False, True])
def test_restarting_from_a_hit_moves_on(simd_target, reset_clock, tol):
    event, state, t0, elapsed = sphere(ORIGIN, 1.2, terminal=True), PERIAPSIS, 0, []
    for _ in range(30):
        sol = fly(t0 + 10, event, start=state, t0=t0, tol=tol)
        elapsed.append(sol.final_time - t0)
        state, t0 = sol.final_state, 0 if reset_clock else sol.final_time
    inside = 2 * time_out_to(1.2)
    expected = np.resize([PERIOD - inside, inside], 29)
    np.testing.assert_allclose(elapsed[1:], expected, rtol=1e3 * (tol or 1e-15))


def test_a_run_split_at_a_hit_counts_it_once(simd_target):
    event = sphere(ORIGIN, 1.2)
    times = fly(60, event).events[0].time
    before = fly(times, event)
    after = fly(60, event, start=before.final_state, t0=times)
    rows = np.concatenate([before.events[0].index, after.events[0].index])
    assert np.bincount(rows).tolist() == [len(times)] * len(times)


@pytest.mark.parametrize("tol", [None, 1e-5])
def test_hits_are_ordered_and_match_a_fine_sampling(simd_target, tol):
    center, radius = np.array([0.01, -0.005, 0.002]), 0.03
    start = moons(24).reshape(4, 6, 6)
    sol = ap.integrate(JUPITER, start, 3, events=sphere(center, radius), samples=3000, tol=tol)
    hits, outside = sol.events[0], distance(sol.states, center).reshape(24, -1) > radius
    rows, intervals = np.nonzero(np.diff(outside))
    assert len(rows) > 50
    assert np.array_equal(hits.index, rows)
    assert np.array_equal(np.searchsorted(sol.times[0, 0], hits.time) - 1, intervals)
    np.testing.assert_allclose(distance(hits.state, center), radius, rtol=1e-14)


def test_watching_does_not_disturb_the_trajectory():
    watched = fly(20, sphere(ORIGIN, 1.2), sphere([1e6, 0, 0], 1))
    np.testing.assert_allclose(watched.final_state, fly(20).final_state, rtol=0, atol=1e-12)


def test_events_are_immutable_and_picklable():
    event = sphere(ORIGIN, 1.2, direction=-1, terminal=True)
    expected = fly(9, event).final_time
    assert fly(9, pickle.loads(pickle.dumps(event))).final_time == expected
    with pytest.raises(AttributeError, match="immutable"):
        event.terminal = False


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"center": [0, 0]}, ValueError, r"center must be three finite numbers; got \[0, 0\]"),
        ({"center": [0, 0, np.nan]}, ValueError, "center must be"),
        ({"radius": 0}, ValueError, "radius must be positive.*got 0"),
        ({"direction": 2}, ValueError, "direction must be one of -1, 0, 1; got 2"),
        ({"terminal": "no"}, TypeError, "terminal must be True or False; got 'no'"),
    ],
)
def test_wrong_sphere_is_explained(change, error, message):
    with pytest.raises(error, match=message):
        sphere(**{"center": ORIGIN, "radius": 1, **change})


@pytest.mark.parametrize(
    ("f", "start", "level"),
    [
        (lambda t, y: -y, [1], 0),
        (lambda t, y: 1 - y, [0], 1),
        (lambda t, y: [y[1], -y[0] - 3 * y[1]], [1, 0], 0),
    ],
)
def test_an_asymptote_is_no_root(simd_target, f, start, level):
    event, ends = ap.Event(lambda t, y: y[0] - level), [36, 37, 40, 100, 200, 760, 5000]
    assert len(ap.integrate(ap.ODE(f, len(start)), start, ends, events=event).events[0]) == 0
