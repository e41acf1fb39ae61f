"""Elements, masses that differ between systems, and transits."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import apsides as ap

from ..support import assert_same_bits, one_warning
from .support import ELEMENTS, GM, MAP, METHODS, MODEL, START, YEAR

KINDS = ["jacobi", "heliocentric", "barycentric"]
WALKERS = GM * np.random.default_rng(1).uniform(0.5, 1.5, (11, 4))
EDGE_ON = MODEL.from_elements(**ELEMENTS | {"inc": [1.56, 1.57, 1.55]})


@pytest.mark.parametrize("kind", KINDS)
def test_elements_there_and_back(kind):
    model = ap.NBody(WALKERS * [1, 300, 0, 900])
    state = model.from_elements(coordinates=kind, **ELEMENTS)
    assert np.abs(model.center_of_mass(state)).max() < 1e-15
    orbits = model.orbits(state + np.arange(6), coordinates=kind)
    for name in ("a", "e", "inc", "argp"):
        assert_allclose(getattr(orbits, name), np.tile(ELEMENTS[name], (11, 1)), atol=1e-12)


def test_what_each_kind_is_about():
    for k in (1, 2, 3):
        inner, total = GM[:k] @ START[:k] / GM[:k].sum(), GM.sum()
        about = [
            (inner, GM[: k + 1].sum()),
            (START[0], GM[0] + GM[k]),
            (0, (total - GM[k]) ** 3 / total**2),
        ]
        for kind, (centre, gm) in zip(KINDS, about, strict=True):
            orbit = MODEL.orbits(START, coordinates=kind)[k - 1]
            assert_allclose([*orbit.state, orbit.gm], [*(START[k] - centre), gm], atol=1e-15)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: MODEL.from_elements(a=[1, 2], e=0), "broadcast"),
        (lambda: ap.NBody([1, 1]).from_elements(a=[1, 2], e=0), "N - 1"),
        (lambda: MODEL.orbits(START, coordinates="polar"), "coordinates"),
        (lambda: ap.NBody([0, 1]).from_elements(a=1, e=0), "body 0"),
        (lambda: ap.integrate(ap.NBody(WALKERS), [START] * 2, 1), "the model's gm"),
        (lambda: ap.NBody([[1, 1], [0, 0]]), "not all 0"),
        (lambda: ap.NBody(GM, radii=[1, 2]), "radii"),
        (lambda: ap.transit_times(MODEL, START, 1, observer=[0, 0, 0]), "observer"),
    ],
)
def test_a_wrong_call_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("method", METHODS)
def test_each_system_has_the_bits_of_its_own_masses(method, simd_target):
    gm = WALKERS.copy()
    gm[2, 2], gm[7] = 0, gm[7, ::-1]
    starts = np.array([START] * 7 + [START[::-1]] + [START] * 3)
    model = pickle.loads(pickle.dumps(ap.NBody(gm)))
    sol = ap.integrate(model, starts, [[30], [-9]], samples=3, **method)
    assert_same_bits(sol.final_gm, [gm, gm])
    for row in range(11):
        alone = ap.integrate(ap.NBody(gm[row]), starts[row], [30, -9], samples=3, **method)
        assert_same_bits(sol.states[:, row], alone.states)
    with ThreadPoolExecutor(2) as pool:
        assert_same_bits(
            ap.integrate(model, starts, 30, executor=pool, **method).final_state, sol.final_state[0]
        )


def test_such_masses_go_with_everything_else():
    def drag(t, state, rate):
        return -rate * state[:, 3:]

    def results(gm):
        model = ap.NBody(gm)
        dragged, events = model.perturbed(drag), model.escape_events(3.6, terminal=False)
        sol = ap.integrate(
            dragged, START, 30, events=events, sensitivity=True, dense=True, args=[1e-4]
        )
        assert len(sol.events[3]) == np.size(gm) // 4
        return [
            *(sol.final_sensitivity, sol(7), sol.events[3].time.reshape(sol.shape)),
            *(ap.megno(model, START, 30), ap.megno(model, START, 30, **MAP)),
            ap.integrate(dragged, START, 9, args=[1e-4], **MAP).final_state,
            *(model.rhs(0, START), dragged.rhs(0, START, 0.1), model.energy(START)),
            *(model.to_center_of_mass(START), model.angular_momentum(START)),
            ap.three_body_outcome(ap.NBody(gm[..., :3]), START[:3]).escaper,
        ]

    for together, alone in zip(results(WALKERS[:3]), results(WALKERS[2]), strict=True):
        assert_allclose(together[2], alone, rtol=1e-9, atol=1e-12)


def test_megno_stops_at_a_terminal_event():
    def outside(t, state, radius):
        return state[3, :3] @ state[3, :3] - radius**2

    values = ap.megno(MODEL, START, 50, events=ap.Event(outside, terminal=True), args=[[3.6, 9]])
    assert np.isnan(values[0])
    assert values[1] == pytest.approx(ap.megno(MODEL, START, 50), rel=1e-9)


def test_the_planets_of_an_ephemeris():
    planets = ap.Ephemeris("de440")
    model, start = planets.system(2451545.0)
    end = ap.integrate(model, start, 3650, method="wisdom-holman", step=4).final_state
    assert np.abs(end - planets.system(2451545.0 + 3650)[1])[:, :3].max() < 2e-5
    assert planets.system([2451545.0] * 3, ["sun", "jupiter"])[1].shape == (3, 2, 6)


@pytest.mark.parametrize("observer", [(0, 0, -1), (3, 0.1, 4)])
@pytest.mark.parametrize("t", [60, -60])
def test_transits_are_the_least_distances_in_front(observer, t):
    found = ap.transit_times(MODEL, EDGE_ON, t, observer=observer)
    sol, towards = ap.integrate(MODEL, EDGE_ON, t, dense=True), observer / np.linalg.norm(observer)

    def on_sky(time, body):
        r, v = np.moveaxis((sol(time)[..., body, :] - sol(time)[..., 0, :]).reshape(-1, 2, 3), 1, 0)
        return np.cross(r, towards), np.cross(v, towards), r @ towards

    grid, expected = np.sort(np.linspace(0, t, 999)), []
    for body in (1, 2, 3):
        r, v, depth = on_sky(grid, body)
        for n in np.flatnonzero((np.diff(np.sign((r * v).sum(axis=1))) > 0) & (depth[1:] > 0)):
            time = brentq(
                lambda t, k=body: np.vdot(*on_sky(t, k)[:2]), *grid[n : n + 2], xtol=1e-14
            )
            expected.append((time, body, np.linalg.norm(on_sky(time, body)[0])))
    expected.sort(key=lambda row: abs(row[0]))
    assert_allclose(np.transpose([found.time, found.body, found.impact]), expected, atol=1e-12)


def test_derivatives_of_transits_agree_with_differences():
    found = ap.transit_times(MODEL, EDGE_ON, 40, sensitivity=True)
    steps = 1e-6 * np.array([1, -1])[:, None, None]
    by_gm = ap.transit_times(ap.NBody(GM + steps * np.eye(4)), EDGE_ON, 40)
    by_state = ap.transit_times(MODEL, EDGE_ON + (steps * np.eye(24)).reshape(2, 24, 4, 6), 40)
    for moved, expected in ((by_gm, found.by_gm), (by_state, found.by_state)):
        plus, minus = moved.time.reshape(2, -1, len(found))
        assert_allclose(
            (plus - minus).T / 2e-6, expected.reshape(len(found), -1), rtol=1e-6, atol=1e-6
        )
    walkers = ap.transit_times(ap.NBody([WALKERS[0], GM]), EDGE_ON, 40, sensitivity=True)
    assert_same_bits(walkers[walkers.index == 1].by_gm, found.by_gm)


def test_transits_end_with_a_merger():
    model = ap.NBody([1, 1e-3], radii=[0.2, 0])
    start = model.from_elements(a=[1], e=0.9, inc=np.pi / 2, argp=np.pi / 2, mean_anomaly=1)
    with one_warning("merger"):
        assert len(ap.transit_times(model, start, 9 * YEAR)) == 1


def test_backward_transits_end_with_an_escape():
    model = ap.NBody([1, 1e-3, 1e-2], escape_distance=5)
    start = model.from_elements(q=[1, 2], e=[0, 2], inc=1.57)
    with one_warning("escape"):
        assert (
            ap.transit_times(model, start, -30).time.min()
            > ap.integrate(model, start, -30).removed.time
        )


def test_no_mass_counts_twice_and_no_batch_is_too_small():
    with pytest.raises(ValueError, match="count twice"):
        ap.Ephemeris("builtin").system(2451545.0, ["sun", "earth barycenter", "moon"])
    assert ap.integrate(ap.NBody(WALKERS[:0]), START, 5, **MAP).shape == (0,)
