"""N bodies against mpmath, known solutions and the other models."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import nbody
from tests.support import assert_same_bits, one_warning, relative_error

PAIR, AT_REST = ap.NBody([1, 1]), [[0] * 6, [1, 0, 0, 0, 0, 0]]
GM = [1, 0, 0.3, 0.7]


def cloud(*shape):
    return np.random.default_rng(1).normal(size=(*shape, 6)) * [2, 2, 2, 0.4, 0.4, 0.4]


def end(model, state, t):
    return ap.integrate(model, state, t).final_state


@pytest.fixture(scope="module")
def exact():
    return nbody.flow(GM, cloud(4).ravel().tolist(), 0.5)


@pytest.mark.parametrize("copies", [1, 9])
def test_matches_mpmath(exact, simd_target, copies):
    assert relative_error(end(ap.NBody(GM), [cloud(4)] * copies, 0.5)[-1], exact) < 3e-16


def test_rhs_and_sums_match_their_definitions():
    model, state = ap.NBody(GM), cloud(4)
    flat = state.ravel().tolist()
    assert relative_error(model.rhs(0, flat), nbody.derivative(GM, flat)) < 1e-15
    assert relative_error(model.energy(state), nbody.energy(GM, flat)) < 1e-14
    assert_allclose(model.momentum(state), GM @ state[:, 3:], atol=1e-15)
    assert_allclose(model.angular_momentum(state), GM @ np.cross(state[:, :3], state[:, 3:]), 1e-14)
    assert_allclose(model.to_center_of_mass(state), state - GM @ state / 2, atol=1e-15)


def test_burrau(simd_target):
    model, start = ap.NBody([3, 4, 5]), np.pad([[1, 3], [-2, -1], [1, -1]], [(0, 0), (0, 4)])
    final = end(model, start, 100)
    outcome = ap.three_body_outcome(model, final)
    assert outcome.escaper == 0
    assert_allclose([outcome.binary.a, outcome.binary.e], [0.5525, 0.9887], rtol=0, atol=1e-4)
    assert abs(model.energy(final) / model.energy(start) - 1) < 5e-11


def test_figure_eight_closes(data):
    orbit = json.loads((data / "published.json").read_text("utf-8"))["figure_eight"]
    start = np.hstack([np.pad(orbit[key], [(0, 0), (0, 1)]) for key in ("positions", "velocities")])
    assert_allclose(end(ap.NBody(orbit["masses"]), start, orbit["period"]), start, 0, 5e-8)


def test_two_bodies_follow_their_conic():
    start = cloud(20, 2)
    expected = np.stack(ap.TwoBody(1, 0.3).propagate(start[:, 0], start[:, 1], 10), axis=1)
    assert_allclose(end(ap.NBody([1, 0.3]), start, 10), expected, rtol=0, atol=1e-13)


def test_massless_third_body_follows_the_restricted_problem():
    frame = ap.CR3BP(0.125)
    start = [[-0.125, 0, 0, 0, 0, 0], [0.875, 0, 0, 0, 0, 0], [0.3, 0, 0.05, 0, 0.9, 0.1]]
    final = end(ap.NBody([0.875, 0.125, 0]), frame.to_inertial(start, 0), 3)
    assert_allclose(frame.from_inertial(final[2], 3), end(frame, start[2], 3), rtol=0, atol=1e-13)


def test_a_hundred_bodies_conserve_energy_and_momenta(simd_target):
    model, start = ap.NBody(np.linspace(0, 0.02, 100)), cloud(100)
    final = end(model, start, 0.2)
    for quantity in (model.energy, model.momentum, model.angular_momentum):
        assert relative_error(quantity(final), quantity(start)) < 1e-14
    assert_allclose(end(model, final, -0.2), start, rtol=0, atol=1e-13)


def test_massless_bodies_may_share_a_place():
    start = [[0] * 6, [1, 0, 0, 0, 1, 0], [1, 0, 0, 0, 1, 0]]
    assert_allclose(end(ap.NBody([1, 0, 0]), start, 2 * np.pi), start, rtol=0, atol=1e-14)


def test_true_collision(simd_target):
    with one_warning("(?i)singular"):
        sol = ap.integrate(PAIR, AT_REST, 1)
    assert sol.status == ap.Status.SINGULAR
    assert abs(sol.final_time - np.pi / 4) < 1e-14
    assert np.isfinite(sol.final_state).all()
    assert_allclose(sol.final_state[:, 0], 0.5, atol=1e-8)


@pytest.mark.parametrize("offset", [2.0**10, 2.0**20, 2.0**30])
def test_close_pair_far_from_the_origin(offset, simd_target):
    start = np.array([[0, 0, 0, 0, -0.1, 0], [1, 0, 0, 0, 0.1, 0]])
    far = end(PAIR, start + offset * np.array([1, 1, 1, 0, 0, 0]), 5)
    assert_allclose(far[:, 3:], end(PAIR, start, 5)[:, 3:], rtol=0, atol=1e-12)


def test_collision_event():
    model, start = ap.NBody([0, 1, 1]), [[50, 0, 0, 0, 0, 0], *AT_REST]
    sol = ap.integrate(model, start, 1, events=model.collision_events([0, 0.2, 0.3]))
    assert model.pairs[sol.stopped_by] == (1, 2)
    assert_allclose(sol.final_time, np.pi / 8 + 0.25, rtol=1e-15)


def test_escape_event():
    model, start = ap.NBody([3, 1]), [[0] * 6, [1, 0, 0, 0, 4, 0]]
    sol = ap.integrate(model, start, 100, events=model.escape_events(20))
    assert sol.stopped_by == 1
    assert_allclose(np.linalg.norm(model.to_center_of_mass(sol.final_state)[1, :3]), 20, 1e-14)


@pytest.mark.parametrize("kind", ["collision_events", "escape_events"])
def test_events_that_never_happen_change_nothing(kind):
    model, start = ap.NBody(np.full(12, 0.01)), cloud(12)
    events = getattr(model, kind)(1e-6 if kind == "collision_events" else 100)
    assert_allclose(
        ap.integrate(model, start, 0.01, events=events).final_state,
        end(model, start, 0.01),
        atol=1e-14,
    )


def test_stm_matches_differences():
    model, start, moves = ap.NBody(GM), cloud(4), 1e-5 * np.eye(24).reshape(24, 4, 6)
    slopes = (end(model, start + moves, 1) - end(model, start - moves, 1)).reshape(24, 24) / 2e-5
    assert_allclose(ap.integrate(model, start, 1, stm=True).stm, slopes.T, rtol=0, atol=1e-9)


@pytest.mark.parametrize("gm", [[1, 2], [1, 2, 3], GM, [0.1] * 7 + [0] * 4])
def test_same_bits_alone_in_batches_and_on_any_threads(gm, simd_target, threads):
    model, start = ap.NBody(gm), cloud(37, len(gm))
    threads(1)
    batch = end(model, start, 3)
    for rows in (0, 36, slice(5, 7), slice(3, 14)):
        assert_same_bits(end(model, start[rows], 3), batch[rows])
    threads(3)
    assert_same_bits(end(model, start, 3), batch)


def test_bad_rows_and_empty_arrays():
    start = np.array([cloud(2), np.zeros((2, 6))])
    with one_warning("index 1"):
        assert np.isnan(PAIR.energy(start)).tolist() == [False, True]
    with one_warning("index 1"):
        assert_same_bits(end(PAIR, start, 1)[0], end(PAIR, start[0], 1))
    assert end(PAIR, start[:0], 1).shape == PAIR.rhs(0, start[:0]).shape == (0, 2, 6)
    assert PAIR.energy(start[:0]).shape == (0,)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        *((lambda gm=gm: ap.NBody(gm), "gm") for gm in (1, [1], [0, 0], [1, -1], [1, np.nan])),
        (lambda: PAIR.energy(cloud(3)), "state"),
        (lambda: end(PAIR, cloud(3), 1), "state"),
        (lambda: PAIR.collision_events([1, 2, 3]), "radii"),
        (lambda: PAIR.escape_events(0), "distance"),
    ],
)
def test_wrong_calls(call, name):
    with pytest.raises(ValueError, match=name):
        call()


def test_pickling():
    model, events = pickle.loads(pickle.dumps((PAIR, PAIR.collision_events(0.25))))
    assert model == PAIR
    assert not model.gm.flags.writeable
    assert ap.integrate(model, AT_REST, 1, events=events).status == ap.Status.EVENT
