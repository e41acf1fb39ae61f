"""What lies beyond the range searched, or where the force underflows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.central.potentials import model_of
from tests.support import one_warning

KEPLER = ap.CentralForce(lambda r: -1 / r)
PLUMMER = ap.CentralForce(lambda r: -1 / np.sqrt(1 + r * r), r_range=(1e-3, 1e3))
BARRIER = ap.CentralForce(lambda r: -(r**-3), r_range=(1e-3, 1))


@pytest.mark.parametrize(
    ("method", "arguments", "cause"),
    [
        (KEPLER.turning_points, (-1e-300, 1), "beyond r_range"),
        (KEPLER.turning_points, (-1, 1e-80), "beyond r_range"),
        (PLUMMER.turning_points, (-1e-4, 1), "beyond r_range"),
        (PLUMMER.radial_period, (-0.5, 1e-5), "beyond r_range"),
        (BARRIER.turning_points, (1e-3, 1), "beyond r_range"),
        (model_of(-1).turning_points, (450, 1), "beyond r_range"),
        (ap.PowerLaw(-1e110, -2).deflection_angle, (1, 1), "beyond r_range"),
        (KEPLER.deflection_angle, (1e101, 1), "b is outside r_range"),
        (KEPLER.deflection_angle, (1, 1e200), "energy overflows"),
        (PLUMMER.epicyclic_frequency, (1e4,), "r is outside r_range"),
        (ap.PowerLaw(1e100, -5).epicyclic_frequency, (1e55,), "underflows"),
        (model_of(-5).rhs, (0, [1e55, 0, 0, 0, 0, 0]), "working range"),
    ],
)
def test_it_is_reported(method, arguments, cause):
    with one_warning(cause):
        assert np.isnan(method(*arguments)).all()


@pytest.mark.parametrize(
    "model",
    [KEPLER, PLUMMER, ap.CentralForce(lambda r: -np.log(1 + r) / r), model_of(-1.001)],
    ids=["kepler", "plummer", "nfw", "almost logarithmic"],
)
def test_an_orbit_with_just_the_energy_to_escape_is_open(model):
    assert model.turning_points(0, 1)[1] == np.inf


def test_only_a_power_law_knows_a_fate_that_is_settled_beyond_the_range():
    fast = [1, 0, 0, 30, 1, 0]
    assert model_of(-1).fate(fast) == model_of(-2.9).fate([1, 0, 0, 0, 1e-8, 0]) == "bound"
    with one_warning("beyond r_range"):
        assert ap.CentralForce(np.log).fate(fast) == "invalid"


def test_a_deflection_counts_the_path_beyond_the_range():
    assert_allclose(KEPLER.deflection_angle(1e99, 1), 2e-99, rtol=1e-9)


@pytest.mark.parametrize(("k", "n", "r"), [(1e-176, 6, 1e28), (1e-166, -13, 1e-15)])
def test_a_steep_law_works_in_extreme_real_units(k, n, r):
    assert_allclose(ap.PowerLaw(k, n).rhs(0, [r, 0, 0, 1e7, 0, 0])[3], -k * r**n, rtol=1e-14)
