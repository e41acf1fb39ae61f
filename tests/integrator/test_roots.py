"""Every root of a traced event is found, once and in order, forward and backward."""

import pickle

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, ORBIT

CLOCK = ap.ODE(lambda t, y: 1, 1)
CIRCLE = ap.ODE(lambda t, y: [y[1], -y[0]], 2)
KEPLER = ap.ODE(lambda t, s: [*s[3:], *(-s[:3] / np.linalg.norm(s[:3]) ** 3)], 6)
FIRST = ap.Event(lambda t, y: y[0])
BOTH_WAYS = pytest.mark.parametrize("way", [1, -1], ids=["forward", "backward"])
TOLERANCES = pytest.mark.parametrize("tol", [None, 1e-9, 1e-4])


def clock_roots(g, span, way, **options):
    """The roots of g(t, y) with y = t, in rising order if they came in order of travel."""
    t0, t = span[::way]
    sol = ap.integrate(CLOCK, [t0], t, t0=t0, events=ap.Event(g), max_steps=20_000, **options)
    return sol.events[0].time[::way]


def assert_roots(found, expected, error):
    assert found.shape == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=error)


@BOTH_WAYS
@TOLERANCES
def test_three_roots_of_a_cubic(simd_target, way, tol):
    model = ap.ODE(lambda t, y: 3 * t**2 + 12 * t - 4, 1)
    (t0, y0), (t, _) = [(-8, -120), (4, 120)][::way]
    events = [ap.Event(FIRST.g, direction=d) for d in (0, 1, -1)]
    sol = ap.integrate(model, [y0], t, t0=t0, events=events, tol=tol)
    for hits, roots in zip(sol.events, ([-6, -2, 2], [-6, 2], [-2]), strict=True):
        assert_roots(hits.time[::way], roots, 1e-14)


@BOTH_WAYS
def test_grazing_pair(simd_target, way):
    found = clock_roots(lambda t, y: (y[0] - 1) * (y[0] - 1 - 1e-6), (0, 3), way)
    assert_roots(found, [1, 1 + 1e-6], 2e-9)
    assert_roots(clock_roots(lambda t, y: (y[0] - 1) ** 2 + 1e-12, (0, 3), way), [], 0)
    near_top = ap.Event(lambda t, y: y[0] - np.cos(5e-7))
    sol = ap.integrate(CIRCLE, [np.cos(1), way * np.sin(1)], 2 * way, events=near_top)
    assert_roots(way * sol.events[0].time, [1 - 5e-7, 1 + 5e-7], 2e-9)


@BOTH_WAYS
@pytest.mark.parametrize("model", [CIRCLE, EARTH_MOON], ids=["tape", "fused"])
@pytest.mark.filterwarnings("ignore:.*MAX_STEPS")
def test_root_on_the_end_or_middle_of_a_step(simd_target, model, way):
    start = [1, 0] if model is CIRCLE else ORBIT
    at_time = ap.Event(lambda t, y, when: t - when)

    def run(when, **options):
        return ap.integrate(model, start, 8 * way, events=at_time, args=(when,), **options)

    ends = np.array([run(99, max_steps=n).final_time for n in range(1, 6)])
    when = np.concatenate(
        [ends, np.nextafter(ends, 99), np.nextafter(ends, -99), ends[:-1] + np.diff(ends) / 2]
    )
    hits = run(when).events[0]
    assert hits.index.tolist() == list(range(len(when)))
    assert_roots(hits.time, when, 2e-15)


@BOTH_WAYS
def test_root_at_the_end_is_a_hit_and_at_the_start_is_not(simd_target, way):
    found = clock_roots(lambda t, y: y[0] * (y[0] - 2) * (y[0] - 4), (0, 4), way)
    assert_roots(found, [2, 4] if way > 0 else [0, 2], 2e-15)


@BOTH_WAYS
@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_multiple_root_is_one_hit(way, order):
    found = clock_roots(lambda t, y: (y[0] - 1) ** order, (0, 2), way)
    assert_roots(found, [1], 1e-15 ** (1 / order))


@BOTH_WAYS
@pytest.mark.parametrize(
    "g",
    [
        lambda t, s: 0,
        lambda t, s: 1,
        lambda t, s: s[2],
        lambda t, s: np.sin(s[2]) * s[0],
        lambda t, s: np.sin(s[0]) ** 2 + np.cos(s[0]) ** 2 - 1,
    ],
    ids=["zero", "one", "planar", "function of planar", "zero to rounding"],
)
@pytest.mark.parametrize("model", [KEPLER, EARTH_MOON], ids=["tape", "fused"])
def test_function_that_is_constant_throughout_has_no_hits(model, g, way):
    event = ap.Event(g, terminal=True)
    sol = ap.integrate(model, [0.5, 0, 0, 0, 1, 0], 10 * way, events=event, max_steps=2000)
    assert (sol.status, len(sol.events[0])) == (ap.Status.DONE, 0)


@BOTH_WAYS
@TOLERANCES
def test_event_much_faster_than_the_state(way, tol):
    found = clock_roots(lambda t, y: np.sin(50 * y[0]), (0.01, 10), way, tol=tol)
    assert_roots(found, np.arange(1, 160) * np.pi / 50, 1e-14)


@BOTH_WAYS
def test_event_of_high_degree_and_narrow_event(way):
    assert_roots(clock_roots(lambda t, y: t**30 - 1, (0, 2), way), [1], 1e-15)
    found = clock_roots(lambda t, y: np.exp(-(((t - 5) / 0.3) ** 2)) - np.exp(-1), (0, 10), way)
    assert_roots(found, [4.7, 5.3], 1e-14)


@BOTH_WAYS
@TOLERANCES
@pytest.mark.parametrize("reset_clock", [False, True])
@pytest.mark.parametrize(
    "g", [lambda t, y: y[0], lambda t, y: np.exp(y[0]) - 1], ids=["linear", "curved"]
)
def test_restarts_neither_stall_nor_repeat(g, reset_clock, tol, way):
    event, phase = ap.Event(g, terminal=True), np.linspace(0.1, 3, 9)
    state, t0, gaps = np.transpose([np.sin(phase), np.cos(phase)]), 0, []
    for _ in range(100):
        sol = ap.integrate(CIRCLE, state, t0 + 10 * way, t0=t0, events=event, tol=tol)
        gaps.append(sol.final_time - t0)
        state, t0 = sol.final_state, 0 if reset_clock else sol.final_time
    np.testing.assert_allclose(gaps[1:], way * np.pi, rtol=tol or 1e-13)


def test_bouncing_ball(simd_target):
    fall, ground = ap.ODE(lambda t, y: [y[1], -2], 2), ap.Event(FIRST.g, terminal=True)
    state, times = [1, 0], [0]
    for _ in range(30):
        sol = ap.integrate(fall, state, 100, t0=times[-1], events=ground)
        state = sol.final_state * [1, -0.8]
        times.append(sol.final_time)
    np.testing.assert_allclose(np.diff(times[1:]), 2 * 0.8 ** np.arange(1, 30), rtol=1e-9)


@BOTH_WAYS
def test_many_events_stop_at_the_earliest_terminal_one(simd_target, way):
    levels = np.random.default_rng(4).permutation(100) + 1
    events = [ap.Event(lambda t, y, c=c: y[0] - way * c, terminal=bool(c >= 70)) for c in levels]
    sol = ap.integrate(CLOCK, [0], 200 * way, events=events)
    assert (levels[sol.stopped_by], sol.final_time) == (70, 70 * way)
    for level, hits in zip(levels, sol.events, strict=True):
        assert_roots(hits.time, [way * level] * int(level <= 70), 2e-14)


def test_simultaneous_events_are_all_recorded():
    stop = ap.Event(FIRST.g, terminal=True)
    sol = ap.integrate(CIRCLE, [1, 0], 5, events=[FIRST, stop, stop, FIRST])
    assert (sol.stopped_by, [len(hits) for hits in sol.events]) == (1, [1, 1, 1, 1])


@BOTH_WAYS
@TOLERANCES
def test_apsides_and_planes_of_an_ellipse(simd_target, way, tol):
    start = ap.Orbit.from_elements(1, e=0.6, a=1, inc=0.5, mean_anomaly=0).state
    events = [ap.events.periapsis([0, 0, 0]), ap.events.apoapsis([0, 0, 0])]
    events += [ap.events.plane([0, 0, 2], direction=1), ap.events.plane([2, 0, 0], -1.2)]
    sol = ap.integrate(KEPLER, start, 4.2 * np.pi * way, events=events, tol=tol)
    minor = np.array([1, -1, 1, -1]) * (np.pi / 2 - 0.6) / np.pi + [0, 2, 2, 4]
    for hits, expected in zip(sol.events, ([2, 4], [1, 3], [2, 4], minor), strict=True):
        assert_roots(way * hits.time / np.pi, expected, 100 * (tol or 1e-15))
    # The state lies on the surface to rounding, whatever the tolerance.
    np.testing.assert_allclose(sol.events[3].state[:, 0], -0.6, rtol=2e-15)
    closest = sol.events[0].state
    np.testing.assert_allclose(np.sum(closest[:, :3] * closest[:, 3:], axis=1), 0, atol=2e-15)


def test_poincare_section_of_a_thousand_trajectories():
    start = np.zeros((1000, 6))
    start[:, 0] = np.linspace(0.2, 0.5, 1000)
    start[:, 4] = start[:, 0] ** -0.5 - start[:, 0]
    section = ap.events.plane([0, 1, 0], direction=1)
    sol = ap.integrate(EARTH_MOON, start, 10, events=section, samples=300)
    hits, y = sol.events[0], sol.states[..., 1]
    counts = ((y[:, :-1] < 0) & (y[:, 1:] >= 0)).sum(axis=1)
    assert np.array_equal(hits.index, np.repeat(np.arange(1000), counts))
    assert counts.min() >= 2
    assert (np.diff(hits.time)[np.diff(hits.index) == 0] > 0).all()
    assert abs(hits.state[:, 1]).max() < 1e-15
    jacobi = EARTH_MOON.jacobi(start)[hits.index]
    np.testing.assert_allclose(EARTH_MOON.jacobi(hits.state), jacobi, rtol=1e-14)


def test_an_event_made_from_a_lambda_pickles():
    event = ap.Event(lambda t, y: y[0] - 0.5, direction=-1, terminal=True)
    ap.integrate(CIRCLE, [1, 0], 5, events=event)
    sol = ap.integrate(CIRCLE, [1, 0], 5, events=pickle.loads(pickle.dumps(event)))
    assert sol.final_time == pytest.approx(np.pi / 3, rel=1e-15)


def test_wrong_event_is_explained():
    with pytest.raises(ValueError, match="normal must not be zero"):
        ap.events.plane([0, 0, 0])
    with pytest.raises(ValueError, match="begins x, y, z, vx, vy, vz"):
        ap.integrate(CIRCLE, [1, 0], 1, events=ap.events.periapsis([0, 0, 0]))
    with pytest.raises(ValueError, match="must return 1 number; got 2"):
        ap.integrate(CIRCLE, [1, 0], 1, events=ap.Event(lambda t, y: y))
