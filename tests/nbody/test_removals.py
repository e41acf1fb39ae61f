"""Mergers and escapes, by both methods."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap

from ..support import assert_same_bits, one_warning
from .support import GM, MAP, METHODS, MODEL, START, YEAR, massless, with_massless

pytestmark = pytest.mark.parametrize("method", METHODS, ids=["adaptive", "map"])
CROWDED = ap.NBody([1, *np.linspace(1e-3, 3e-3, 5)], radii=[0.05] + [0.01] * 5, escape_distance=4)
STARTS = CROWDED.from_elements(
    a=1.15 ** np.arange(5),
    e=0.02,
    inc=0.01,
    mean_anomaly=np.random.default_rng(2).uniform(0, YEAR, (40, 5)),
)


def test_mergers_keep_mass_and_momentum(method):
    model, start = (
        ap.NBody(CROWDED.gm, radii=CROWDED.radii),
        STARTS + np.array([1, 2, 3, 0.1, 0.2, 0.3]),
    )
    sol = ap.integrate(model, start, 300, **method)
    left = ap.NBody(sol.final_gm)
    assert len(sol.removed) > 60
    assert_allclose(sol.final_gm.sum(axis=-1), model.gm.sum(), rtol=5e-16)
    assert_allclose(left.momentum(sol.final_state), model.momentum(start), rtol=3e-14)
    assert_allclose(left.center_of_mass(sol.final_state)[:, :3], [[31, 62, 93]] * 40, rtol=3e-14)
    is_gone = np.zeros(sol.final_gm.shape, bool)
    is_gone[sol.removed.index, sol.removed.body] = True
    assert (is_gone == (sol.final_gm == 0)).all()
    assert (is_gone == np.isnan(sol.final_state).all(axis=-1)).all()


@pytest.mark.parametrize("way", [1, -1])
def test_the_first_is_where_the_events_put_it(method, way):
    plain, options = ap.NBody(CROWDED.gm), {"t0": 7}
    events = plain.collision_events(CROWDED.radii)
    events = [ap.Event(event.g, terminal=True) for event in events]
    exact = ap.integrate(plain, STARTS, 7 + 12 * way, events=events, **options)
    sol = ap.integrate(CROWDED, STARTS, 7 + 12 * way, **options, **method)
    rows = np.flatnonzero(exact.status == ap.Status.EVENT)
    assert len(rows) > 3
    assert np.unique(sol.removed.index).tolist() == rows.tolist()
    for row in rows:
        removed, (light, heavy) = sol[row].removed, plain.pairs[exact.stopped_by[row]]
        assert (removed.body[0], removed.into[0]) == (light, heavy)
        assert removed.time[0] == pytest.approx(
            exact.final_time[row], abs=1e-3 if method else 1e-10
        )
        assert_allclose(
            removed.state[0], exact.final_state[row, light], atol=5e-3 if method else 1e-9
        )


def test_the_same_bits_in_any_batch(method, simd_target, threads):
    threads(2)
    sol = ap.integrate(CROWDED, STARTS, 150, samples=3, **method)
    assert set(sol.removed.into) > {-1}
    with ThreadPoolExecutor(2) as pool:
        spread = ap.integrate(CROWDED, STARTS, 150, samples=3, executor=pool, **method)
    for ours, theirs in [
        (sol, spread),
        *((sol[n], ap.integrate(CROWDED, STARTS[n], 150, samples=3, **method)) for n in (5, 33)),
    ]:
        assert_same_bits(ours.states, theirs.states)
        assert_same_bits(ours.final_gm, theirs.final_gm)
        for name in ("index", "body", "into", "time", "state"):
            assert_same_bits(getattr(ours.removed, name), getattr(theirs.removed, name))


def test_massless_bodies_are_swallowed_or_escape(method):
    radii = np.r_[0.2, 0.02, 0.02, 0.02, np.zeros(60)]
    model, start = with_massless(
        massless(60, (0.9, 3), (0.3, 0.95)), radii=radii, escape_distance=4.5
    )
    sol = ap.integrate(model, start, 40, samples=81, **method)
    removed = sol.removed
    assert set(removed.into) > {-1, 0}
    assert_same_bits(sol.final_gm, model.gm)
    others = ap.integrate(MODEL, START, removed.time).final_state[
        np.arange(len(removed)), removed.into
    ]
    distances = np.linalg.norm(
        (removed.state - others * (removed.into >= 0)[:, None])[:, :3], axis=1
    )
    expected = np.where(removed.into < 0, 4.5, radii[removed.into])
    assert_allclose(
        distances[removed.time > 0], expected[removed.time > 0], atol=1e-5 if method else 1e-11
    )
    assert (np.isnan(sol.states[:, removed.body, 0]) == (sol.times[:, None] > removed.time)).all()
    left = sol.states[1:, 4:, :3]
    assert np.nanmax(np.linalg.norm(left, axis=-1)) < 4.5
    assert np.nanmin(np.linalg.norm(left - sol.states[1:, :1, :3], axis=-1)) > 0.2


@pytest.mark.parametrize("gm", [0, 1e-15])
def test_no_fast_light_pair_passes_through_itself(method, gm):
    plain = ap.NBody([1, 1e-14, gm])
    meeting = [[0] * 6, [1, 0, 0, 0, 1, 0], [1, 0, 5e-7, 0, -1, 0]]
    starts = ap.integrate(plain, meeting, -np.linspace(1, 2, 30)).final_state
    sol = ap.integrate(ap.NBody(plain.gm, radii=[0, 1e-6, 0]), starts, 2.5, **method)
    assert_allclose(sol.removed.time, np.linspace(1, 2, 30), atol=1e-6)


def test_a_merger_keeps_the_volume(method):
    start = [[0] * 6, [1.5, 0, 0, 0, 0, 0], [30, 0, 0, -1, 0, 0]]
    sol = ap.integrate(ap.NBody([1e-20, 1e-20, 0], radii=[1, 1, 0]), start, 40, **method)
    assert (sol.removed.body.tolist(), sol.removed.into.tolist()) == ([1, 2], [0, 0])
    assert_allclose(sol.removed.time, [0, 30 - 0.75 - 2 ** (1 / 3)], atol=1e-12)


def test_a_run_goes_on_from_its_end(method):
    half = ap.integrate(ap.NBody(GM, escape_distance=3), START, 9, **method)
    assert (half.removed.body.tolist(), half.removed.time.tolist()) == ([3], [0])
    rest = ap.integrate(ap.NBody(half.final_gm), half.final_state, 9, **method)
    assert_allclose(
        rest.final_state[:3], ap.integrate(ap.NBody(GM[:3]), START[:3], 18).final_state, atol=1e-5
    )


def test_an_added_force_brings_a_planet_down(method):
    def drag(t, state):
        return -0.01 * (state[:, 3:] - state[0, 3:]) * [[0], [1], [0]]

    plain = ap.NBody([1, 1e-4, 1e-4])
    start, radii = plain.from_elements(a=[1, 4], e=0.01), [0.5, 0, 0]
    exact = ap.integrate(plain.perturbed(drag), start, 99, events=plain.collision_events(radii))
    sol = ap.integrate(ap.NBody(plain.gm, radii=radii).perturbed(drag), start, 99, **method)
    assert sol.removed.time == pytest.approx([exact.final_time], abs=1e-2 if method else 1e-11)
    assert np.isfinite(sol.final_state[[0, 2]]).all()


def test_megno_is_nan_after_a_removal(method):
    values = ap.megno(CROWDED, STARTS[:9], 10, **method)
    assert (
        np.isnan(values) == (ap.integrate(CROWDED, STARTS[:9], 10).final_gm == 0).any(axis=1)
    ).all()
    assert 0 < np.isnan(values).sum() < 9


def test_other_options_are_refused_with_what_to_use(method):
    with pytest.raises(ValueError, match="default method" if method is MAP else "collision_events"):
        ap.integrate(CROWDED, STARTS[0], 1, dense=True, **method)
    with one_warning("MAX_STEPS"):
        assert ap.integrate(CROWDED, STARTS[0], 9, max_steps=3, **method).steps == 3


@pytest.mark.parametrize(
    "shape",
    [
        lambda t, r, at: np.where((t > at) & (t < at + 0.01), 1, 0),
        lambda t, r, at: np.where(abs(t - at) < 0.003, 1, 0),
        lambda t, r, at: np.where(t < at, -1e-4, 0),
        lambda t, r, at: np.where(r > 0.8 + at / 20, -1e-3, 0),
        lambda t, r, at: np.exp(-(((t - at) / 0.002) ** 2)),
    ],
    ids=["burn", "short burn", "end of a disc", "edge of a disc", "pulse"],
)
def test_adaptive_steps_keep_switches_and_pulses(method, shape):
    def force(t, state, at):
        return state[:, 3:] * [[0], [1]] * shape(t, np.linalg.norm(state[1, :3]), at)

    plain, args = ap.NBody([1, 1e-3]), [np.linspace(2, 6, 25)]
    start = plain.from_elements(a=[1], e=0.2)
    exact = ap.integrate(plain.perturbed(force), start, 7, args=args)
    model, method = ap.NBody(plain.gm, radii=0.39).perturbed(force), method and MAP | {"step": 0.6}
    # With such radii and such a step, the map hands everything over.
    assert_allclose(
        ap.integrate(model, start, 7, args=args, **method).final_state,
        exact.final_state,
        atol=1e-11,
    )
