import numpy as np
import pytest

import apsides as ap

from ..support import assert_same_bits
from .cases import DRAGGED, MARKS, PLANETS, START, SYSTEM

pytestmark = MARKS


def test_flow_is_integrate(face):
    starts, times = np.array([START, START]) * [[1], [1.1]], [0.3, 0.8]
    sol = ap.integrate(DRAGGED, starts, 1, t_eval=times, args=([[0.1], [0.2], [0.3]],))
    options = {"args": ([[0.1], [0.2], [0.3]],)}
    assert_same_bits(face.ours.flow(DRAGGED, starts, 1, **options), sol.final_state)
    assert_same_bits(face.ours.flow(DRAGGED, starts, 1, t_eval=times, **options), sol.states)
    assert face.ours.flow(DRAGGED, starts, 1, t_eval=[], **options).shape == (3, 2, 0, 6)
    assert face.ours.flow(DRAGGED, starts[:0], 1, args=(0.1,)).shape == (0, 6)


def test_a_point_mass_has_the_derivatives_of_propagate(face):
    def pull(t, y, gm):
        return np.concatenate([y[3:], -gm * y[:3] / np.linalg.norm(y[:3]) ** 3])

    model, row = ap.ODE(pull, 6), [[*START, 2.0, 0.5, 1.1]]
    flown = face.derivative(
        lambda x: face.ours.flow(model, x[:6], x[6], t0=x[7], args=(x[8],)), row, "jacrev"
    )
    closed = face.derivative(lambda x: face.ours.propagate(x[:6], x[6] - x[7], x[8]), row, "jacfwd")
    np.testing.assert_allclose(flown, closed, atol=1e-12)


def test_derivatives_cross_a_switch(face):
    model = ap.ODE(lambda t, y, a: [np.where(y[0] < 1, a, 3.0)], 1)
    found = face.derivative(
        lambda x: face.ours.flow(model, x[:1], 2, args=(x[1],)), [[0, 2]], "jacrev"
    )
    np.testing.assert_allclose(found[0, 0], [1.5, 0.75])  # y = 1 + 3 (2 - (1 - y0) / a)


@pytest.mark.parametrize("t", [2.0, -2.0])
def test_a_start_on_a_switch_has_the_rate_of_the_side_that_it_moves_to(face, t):
    model = ap.ODE(lambda t, y: [y[1], -y[0] - 0.1 * np.sign(y[1])], 2)

    def end(times):
        return face.ours.flow(model, [1, 0], times[0], t0=times[1])

    by_t, by_t0 = face.derivative(end, [[t, 0]], "jacfwd")[0].T
    np.testing.assert_allclose(by_t0, -by_t, atol=1e-14)


def test_both_ends_on_a_switch_in_time_use_the_branch_between_them(face):
    model = ap.ODE(lambda t, y: [np.where(t < 0, 5.0, np.where(t < 1, 1.0, 3.0))], 1)

    def end(times):
        return face.ours.flow(model, [0], times[0], t0=times[1])

    found = face.derivative(end, [[0, 1], [1, 0], [0.5, 0.5]], "jacrev")
    np.testing.assert_array_equal(found[:, 0], [[1, -1]] * 3)


def test_transits_that_a_failure_loses_have_no_zero_gradient(face):
    def times(state):
        return face.ours.transit_times(SYSTEM, state, 14, count=1, max_steps=2)

    assert np.isnan(face.derivative(times, [PLANETS], "jacfwd")).all()


def test_the_solar_system(face):
    model, t0 = ap.SolarSystem(ap.Ephemeris("de440")), 2_460_000.5
    start, times = [2.5, 0, 0.1, 0, 0.011, 0.001], [t0 + 10, t0 + 30]
    sol = ap.integrate(model, start, times[-1], t0=t0, t_eval=times, sensitivity=True)

    def states(x):
        return face.ours.flow(model, x, times[-1], t0=t0, t_eval=times)

    np.testing.assert_allclose(face.derivative(states, [start, start]), [sol.states] * 2, 1e-12)
    assert_same_bits(face.derivative(states, [start], "jacrev")[0], sol.sensitivities)
    by_t = face.derivative(lambda t: face.ours.flow(model, start, t, t0=t0), times[-1:], "jacfwd")
    np.testing.assert_allclose(by_t[0], model.rhs(times[-1], sol.final_state), 1e-12)


def test_what_is_not_reached_is_nan(face):
    def fall(x):
        return face.ours.flow(ap.PointMass(1), x, 2, t_eval=[0.5, 1.5, 3])

    rows = [[1, 0, 0, 0, 1, 0], [1, 0, 0, 0, 0, 0], [np.nan, 0, 0, 0, 1, 0]]
    reached = [[True, True, False], [True, False, False], [False] * 3]
    for modes in ((), ("jacfwd",)):
        found = face.derivative(fall, rows, *modes).reshape(3, 3, -1)
        assert np.isfinite(found).all(axis=-1).tolist() == reached
        assert np.isfinite(found).any(axis=-1).tolist() == reached
    ends = np.asarray(face.ours.flow(ap.PointMass(1), rows, 2))
    assert np.isnan(ends).all(axis=-1).tolist() == [False, True, True]
    assert np.isnan(np.asarray(face.ours.flow(ap.PointMass(1), rows[0], 99, max_steps=3))).all()


def test_each_row_of_a_vmap_may_have_its_own_times(face):
    grids = [[0.1, 0.2, 0.3], [0.9, 0.5, 0.4], [0.1, 0.9, 0.5]]
    model = ap.ODE(lambda t, y: y, 1)
    found = face.derivative(lambda t: face.ours.flow(model, [1], 1, t_eval=t), grids)
    np.testing.assert_allclose(found[:2, :, 0], np.exp(grids[:2]))
    assert np.isnan(found[2]).all()


def test_transits_are_those_of_numpy_and_empty_places_have_no_derivative(face):
    expected = ap.transit_times(SYSTEM, PLANETS, 14, sensitivity=True)

    def times(gm):
        return face.ours.transit_times(SYSTEM, PLANETS, 14, count=4, gm=gm)

    found, by_gm = (face.derivative(times, [SYSTEM.gm], *modes)[0] for modes in ((), ("jacrev",)))
    for body, count in {1: 4, 2: 2}.items():
        own = expected[expected.body == body][:count]
        np.testing.assert_allclose(found[body - 1, :count], own.time, 1e-14)
        np.testing.assert_allclose(by_gm[body - 1, :count], own.by_gm, 1e-13)
    assert np.isnan(found[1, 2:]).all()
    assert (by_gm[1, 2:] == 0).all()


def test_masses_may_differ_between_systems(face):
    model = ap.NBody([[1, 1e-3, 2e-3], [1, 0, 1e-2]])
    expected = ap.integrate(model, PLANETS, 5).final_state
    np.testing.assert_allclose(face.ours.flow(model, PLANETS, 5), expected, atol=1e-13)
    np.testing.assert_allclose(
        face.ours.flow(SYSTEM, PLANETS, 5, gm=model.gm), expected, atol=1e-13
    )
    assert np.isnan(np.asarray(face.ours.flow(SYSTEM, PLANETS, 5, gm=[1, -1e-3, 0]))).all()


def test_refusals(face):
    flow = face.ours.flow
    with pytest.raises(NotImplementedError, match="first derivatives only"):
        face.derivative(lambda x: flow(ap.CR3BP(0.01), x, 1), [START], "jacrev", "jacfwd")
    with pytest.raises(ValueError, match="mergers and escapes have no derivatives"):
        flow(ap.NBody(SYSTEM.gm, radii=0.01), PLANETS, 1)
    with pytest.raises(TypeError, match="gm= is for an NBody"):
        flow(ap.CR3BP(0.01), START, 1, gm=[1, 2])
    with pytest.raises(ValueError, match="args must hold 1 value"):
        flow(DRAGGED, START, 1)
    with pytest.raises(ValueError, match="t_eval must be sorted"):
        flow(ap.CR3BP(0.01), START, 1, t_eval=[0.1, 0.5, 0.3])
    with pytest.raises(TypeError, match="model must be an NBody"):
        face.ours.transit_times(ap.CR3BP(0.01), START, 1, count=1)
