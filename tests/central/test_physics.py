"""The rules of stability and boundedness, confirmed by integration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.central.potentials import model_of

CENTRE = [0, 0, 0]


def flown_fate(model, state):
    walls = [ap.events.sphere(CENTRE, r, terminal=True) for r in (1e-3, 1e3)]
    stopped_by = ap.integrate(model, state, 1e4 if model.n < -1 else 500, events=walls).stopped_by
    return ["plunges", "escapes", "bound"][stopped_by]


@pytest.mark.parametrize(
    ("k", "n", "outward", "across", "fate"),
    [
        *((1, n, 2, 2, "bound") for n in (-1, -0.5, 0, 1, 3.5)),
        *((1, n, 0.1, 1, "bound") for n in (-2.5, -2, -1.5)),
        *((1, n, 0.1, 2.5, "escapes") for n in (-2.5, -2, -1.5)),
        (1, -3, 0, 0.9, "plunges"),
        (1, -3, 0.1, 0.9, "plunges"),
        (1, -3, 1, 0.9, "escapes"),
        (1, -3, -1, 1.1, "escapes"),
        (1, -3, 0.2, 1, "escapes"),
        (1, -3, -0.2, 1, "plunges"),
        *((1, n, 0, 0.99, "plunges") for n in (-3.5, -5)),
        *((1, n, 0, 1.01, "escapes") for n in (-3.5, -5)),
        (1, -4, -2, 1.1, "plunges"),
        (1, -2, 0.5, 0, "plunges"),
        *((-1, n, -1, 0.5, "escapes") for n in (-4, -2, -1, 1)),
    ],
)
def test_fate(k, n, outward, across, fate):
    model, state = ap.PowerLaw(k, n), [1, 0, 0, outward, across, 0]
    assert flown_fate(model, state) == fate
    assert model.fate(state) == fate


@pytest.mark.parametrize("n", [-5, -3.2, -3, -2.8, -2, -1, 2])
def test_a_nudged_circle_survives_only_above_minus_three(n):
    model, walls = model_of(n), [ap.events.sphere(CENTRE, r, terminal=True) for r in (0.99, 1.01)]
    sol = ap.integrate(model, [1, 0, 0, 1e-3, 1, 0], 100, events=walls)
    assert (sol.status == ap.Status.DONE) == model.is_stable(1) == (n > -3)


@pytest.mark.parametrize("n", [-2.9, -2, -1, 0.5, 1, 6])
def test_radial_frequency_is_root_of_n_plus_three_times_the_orbital(n):
    events = [ap.events.periapsis(CENTRE)]
    times = ap.integrate(model_of(n), [1, 0, 0, 1e-6, 1, 0], 50, events=events).events[0].time
    assert_allclose(2 * np.pi / np.diff(times).mean(), np.sqrt(n + 3), rtol=2e-9)


@pytest.mark.parametrize("case", [-2.5, -1, 0.5, "isochrone", "yukawa", "double-well"])
def test_flown_orbit_has_the_predicted_apsides(case, simd_target):
    model, state = model_of(case), [1, 0, 0, 0, 0.25, 0]
    energy, h = model.energy(state), model.angular_momentum(state)[2]
    end = ap.integrate(model, state, model.radial_period(energy, h, near=1) / 2).final_state
    ends = model.turning_points(energy, h, near=1)
    assert_allclose(sorted([1, np.hypot(*end[:2])]), ends, rtol=1e-11)
    assert_allclose(model.angular_momentum(end), [0, 0, h], rtol=1e-13)
    whole = ap.integrate(model, state, model.radial_period(energy, h, near=1)).final_state
    angle = 2 * model.apsidal_angle(energy, h, near=1)
    assert_allclose(whole[:2], [np.cos(angle), np.sin(angle)], rtol=0, atol=1e-10)


def test_potential_of_a_circle_rises_with_half_the_squared_frequency():
    model = model_of(0.5)
    rise = model.effective_potential([0.9999, 1.0001], 1).mean() - model.effective_potential(1, 1)
    assert_allclose(rise, 3.5 * 1e-8 / 2, rtol=1e-6)


def test_radial_orbit_passes_through_a_smooth_centre():
    model, state = model_of("isochrone"), [1, 0, 0, 0, 0, 0]
    period = 2 * np.pi / (-2 * model.energy(state)) ** 1.5
    assert model.fate(state) == "bound"
    assert_allclose(ap.integrate(model, state, period).final_state, np.negative(state), atol=1e-14)
