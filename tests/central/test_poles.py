"""Poles at a finite radius, and potentials that are defined on part of the axis."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import central
from tests.support import one_warning

PITS = {
    "simple": lambda r: -1 / (r - 2),
    "double": lambda r: -1 / (r - 2) ** 2,
    "multiplied out": lambda r: -1 / (r * r - 4 * r + 4),
    "weak": lambda r: -1 / r - 1e-9 / (r - 2),
    "root": lambda r: -((r - 2) ** -0.5),
    "logarithm": lambda r: np.log(1 - 2 / r),
    "with a gap": lambda r: -1 / np.sqrt((r - 1) * (r - 2)),
}


@pytest.mark.parametrize("name", PITS)
def test_an_orbit_that_reaches_an_attractive_pole_plunges(name):
    model, state = ap.CentralForce(PITS[name]), [10, 0, 0, 0, 0.01, 0]
    fates = model.fate([state, [10, 0, 0, -3, 0, 0], [10, 0, 0, 3, 0, 0]])
    assert fates.tolist() == ["plunges", "plunges", "escapes"]
    energy = model.energy(state)
    assert_allclose(model.turning_points(energy, 0.1, near=10), [2, 10], rtol=2e-8)
    with one_warning("falls into a pole"):
        assert np.isnan(model.radial_period(energy, 0.1, near=10))
    with one_warning("falls into a pole"):
        assert np.isnan(model.deflection_angle(0.1, 1))


def test_paczynski_wiita_plunges_as_the_integrator_finds():
    model, state = ap.CentralForce(PITS["simple"]), [10, 0, 0, 0, 0.1, 0]
    wall = ap.events.sphere([0, 0, 0], 2.001, terminal=True)
    assert ap.integrate(model, state, 100, events=[wall]).stopped_by == 0
    assert model.fate(state) == "plunges"
    assert model.is_stable([5.99, 6.01]).tolist() == [False, True]


@pytest.mark.parametrize("name", PITS)
def test_a_repulsive_pole_is_a_wall(name):
    model = ap.CentralForce(lambda r: -PITS[name](r))
    assert model.fate([10, 0, 0, -1e3, 0, 0]) == "escapes"
    assert 2 <= model.turning_points(1e6, 0, near=10)[0] < 2.002
    assert model.deflection_angle(0, 1e3) == -np.pi


def test_a_pole_further_out_holds_or_takes_a_body():
    state = [1, 0, 0, 30, 1, 0]
    assert ap.CentralForce(lambda r: -np.log(1 - r * r / 4)).fate(state) == "bound"
    assert ap.CentralForce(lambda r: -1 / (2 - r)).fate(state) == "plunges"


def test_a_divisor_that_cancels_is_no_pole():
    model = ap.CentralForce(lambda r: -np.tanh(r - 2) / (r - 2))
    assert model.turning_points(-np.tanh(1), 0) == pytest.approx((1, 3), rel=1e-14)


def test_the_end_of_the_domain_is_reported():
    model = ap.CentralForce(lambda r: np.sqrt(r - 2))
    with one_warning("beyond which the potential is not defined"):
        assert model.fate([10, 0, 0, 0, 0.01, 0]) == "invalid"
    with one_warning("not defined at r"):
        assert np.isnan(model.epicyclic_frequency(1))
    r = 2 + 1e-6
    assert_allclose(model.circular_radius((r**3 / 2 / (r - 2) ** 0.5) ** 0.5, near=2), r, 1e-14)


def test_a_body_aimed_inside_a_wall_is_deflected_by_it():
    found = ap.CentralForce(lambda r: (r - 2) ** -1.5).deflection_angle(1, 1)
    exact = central.deflection(lambda r: abs(r - 2) ** -1.5, 1, 1)
    assert_allclose(found, float(exact), rtol=1e-11)


@pytest.mark.parametrize("low", [1.999, 2])
def test_a_range_that_starts_at_a_pole_leaves_out_the_well_inside(low):
    model = ap.CentralForce(PITS["simple"], r_range=(low, 1e100))
    assert_allclose(model.circular_radius(10**1.5 / 8), 10, rtol=1e-14)
    assert model.fate([10, 0, 0, 0, 0.1, 0]) == "plunges"
