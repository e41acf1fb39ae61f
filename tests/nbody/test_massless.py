"""Massless bodies on steps of their own, and clusters."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap

from ..support import assert_same_bits, one_warning
from .support import GM, MAP, METHODS, START, by_taylor, gaps, massless, with_massless

CROSSERS = massless(70, (0.9, 2.5), (0.1, 0.7))


@pytest.mark.parametrize("t", [15, -15])
def test_they_agree_with_the_taylor_method(t, simd_target):
    model, start = with_massless(CROSSERS[:12])
    ours, exact = ap.integrate(model, start, t, samples=9), by_taylor(model, start, t, samples=9)
    assert gaps(ours.states, exact.states).max() < 2e-11
    assert np.median(gaps(ours.final_state, exact.final_state)) < 2e-13


@pytest.mark.parametrize("method", METHODS)
def test_the_same_bits_however_they_are_laid_out(method, simd_target, threads):
    threads(2)
    model, start = with_massless(CROSSERS)
    ends = ap.integrate(model, start, 40, **method).final_state
    order = np.random.default_rng(1).permutation(len(start))
    assert_same_bits(
        ap.integrate(ap.NBody(model.gm[order]), start[order], 40, **method).final_state, ends[order]
    )
    small, systems = ap.NBody([*GM, 0]), np.array([[*START, own] for own in CROSSERS])
    apart = ap.integrate(small, systems, 40, **method).final_state
    assert_same_bits(apart[:, -1], ends[4:])
    assert_same_bits(apart[-1, :4], ends[:4])
    threads(1)
    assert_same_bits(ap.integrate(small, systems[9], 40, **method).final_state, apart[9])


@pytest.mark.parametrize("method", METHODS)
def test_a_fall_into_the_star_costs_the_others_nothing(method):
    model = ap.NBody([1, 0, 0])
    start = np.array([[0] * 6, [2, 0, 0, 0, 0, 0], [0, 3, 0, 0.5, 0, 0]])
    with one_warning("body 1 fell into body 0"):
        sol = ap.integrate(model, start, 9, samples=10, **method)
    assert (sol.status, sol.final_time) == (ap.Status.DONE, 9)
    assert_allclose(sol.removed.time, [np.pi], rtol=1e-9)
    assert np.isnan(sol.states[:, 1, 0]).tolist() == [False] * 4 + [True] * 6
    assert_allclose(sol.final_state[2], ap.propagate(start[2], 9, 1), atol=1e-13)


@pytest.mark.parametrize("method", METHODS)
def test_a_bad_start_costs_the_others_nothing(method):
    model, start = with_massless(CROSSERS[:3])
    expected = ap.integrate(model, start, 5, **method).final_state.copy()
    expected[5] = start[5] = np.nan
    assert_same_bits(ap.integrate(model, start, 5, **method).final_state, expected)
    start[5] = np.inf
    with one_warning("massless body's start"):
        assert_same_bits(ap.integrate(model, start, 5, **method).final_state, expected)


def test_a_satellite_stays_with_its_planet():
    model, start = with_massless([START[1] + [0.003, 0, 0, 0, 0.55, 0.1]])
    assert (
        gaps(
            ap.integrate(model, start, 9).final_state, by_taylor(model, start, 9).final_state
        ).max()
        < 1e-9
    )


@pytest.mark.parametrize("count", [17, 40])
def test_a_cluster_agrees_with_the_taylor_method(count, simd_target):
    rng = np.random.default_rng(count)
    model, start = ap.NBody(rng.uniform(0.2, 2, count) / count), rng.normal(size=(count, 6)) * 0.5
    ours, exact = ap.integrate(model, start, 1, samples=5), by_taylor(model, start, 1, samples=5)
    assert gaps(ours.states, exact.states).max() < 1e-11
    assert model.energy(ours.final_state) == pytest.approx(model.energy(start), rel=2e-14)
    assert_same_bits(ap.integrate(model, [start / 2, start], 1).final_state[1], ours.final_state)


def test_point_masses_that_collide_end_their_system():
    with one_warning("SINGULAR"):
        sol = ap.integrate(
            ap.NBody([1, 1, 0]), [[0] * 6, [4, 0, 0, 0, 0, 0], [0, 9, 0, 0, 0, 0]], 9, **MAP
        )
    assert sol.final_time == pytest.approx(2 * np.pi, rel=1e-9)
    assert np.isfinite(sol.final_state).all()


def test_a_looser_tolerance_takes_fewer_steps():
    model, start = with_massless(CROSSERS[:5])
    tight, loose = (ap.integrate(model, start, 30, tol=tol) for tol in (None, 1e-8))
    assert loose.steps < tight.steps
    assert gaps(loose.final_state, tight.final_state).max() < 1e-6
