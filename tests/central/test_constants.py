"""A constant in the potential, however large and however written, changes no orbit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.support import one_warning

C2 = 299792458.0**2
# Each is a constant less gm / r, to a part in 1e12 at the radii that are used.
FORMS = {
    "first": lambda r, gm: C2 - gm / r,
    "last": lambda r, gm: -gm / r - C2,
    "1e11": lambda r, gm: 1e11 - gm / r,
    "1e14": lambda r, gm: 1e14 - gm / r,
    "1e250": lambda r, gm: 1e250 - gm / r,
    "taken off again": lambda r, gm: (C2 - gm / r) - C2,
    "factor": lambda r, gm: C2 * (1 - gm / C2 / r),
    "root": lambda r, gm: C2 * np.sqrt(1 - 2 * gm / C2 / r),
    "exponential": lambda r, gm: C2 * np.exp(-gm / C2 / r),
    "quotient": lambda r, gm: C2 / (1 + gm / C2 / r),
}


@pytest.mark.parametrize("form", FORMS)
def test_methods_without_an_energy_agree_with_kepler(form):
    gm, r = 4.9, 1e3
    model = ap.CentralForce(lambda r: FORMS[form](r, gm))
    b, v = np.array([1e3, 100, 1e4, 1e9]), np.array([1, 0.01, 10, 1e-3])
    assert_allclose(model.deflection_angle(b, v), 2 * np.arctan(gm / b / v**2), rtol=1e-10)
    speeds = np.sqrt(2 * gm / r) * np.array([0.3, 1 - 1e-9, 1 + 1e-9, 3])
    states = [[r, 0, 0, 0.6 * speed, 0.8 * speed, 0] for speed in speeds]
    assert model.fate(states).tolist() == ["bound", "bound", "escapes", "escapes"]
    assert_allclose(model.circular_radius(np.sqrt(gm * r), near=r), r, rtol=1e-12)
    assert_allclose(model.epicyclic_frequency(r), np.sqrt(gm / r**3), rtol=1e-12)
    assert model.is_stable(r)


def test_a_strong_deflection_is_not_blamed_on_a_barrier():
    model = ap.CentralForce(lambda r: C2 - 4.9e12 / r)
    assert_allclose(model.deflection_angle(2e6, 1e3), 2 * np.arctan(2.45), rtol=1e-11)


@pytest.mark.parametrize(
    "potential",
    [
        lambda r: 4 * (r**-12 - r**-6),
        lambda r: -np.exp(-r / 5) / r,
        lambda r: -1 / (r - 0.5),
        lambda r: -1 / np.sqrt(1 + r * r),
        lambda r: np.log(r / (1 + r)),
        lambda r: -np.log(1 + r) / r,
        lambda r: r * r - r**-3,
        lambda r: -50 / (1 + np.exp((r - 6) / 0.2)),
    ],
)
def test_other_potentials_keep_their_fates_and_deflections(potential):
    plain, raised = ap.CentralForce(potential), ap.CentralForce(lambda r: potential(r) + C2)
    states = np.random.default_rng(1).normal(size=(200, 6)) * [2, 2, 2, 0.5, 0.5, 0.5]
    assert raised.fate(states).tolist() == plain.fate(states).tolist()
    if abs(plain.potential(1e50)) < 1:
        flyby = [3, 5], 2
        assert_allclose(raised.deflection_angle(*flyby), plain.deflection_angle(*flyby), rtol=1e-9)


def test_a_fate_on_a_high_plateau_names_the_noise():
    model = ap.CentralForce(lambda r: C2 * np.exp(-((r / 1e30) ** 2)) - 1 / r)
    with one_warning("rounding noise"):
        assert model.fate([1, 0, 0, 0.1, 1, 0]) == "invalid"


@pytest.mark.parametrize("method", ["turning_points", "radial_period"])
@pytest.mark.parametrize("constant", [1e12, 1e14])
def test_an_energy_that_a_constant_has_rounded_names_the_noise(method, constant):
    model = ap.CentralForce(lambda r: constant - 1 / r)
    with one_warning("rounding noise"):
        assert np.isnan(getattr(model, method)(constant - 0.3, 0.9)).all()


def test_a_barrier_that_is_lost_in_the_energy_names_the_noise():
    with one_warning("rounding noise"):
        assert np.isnan(ap.CentralForce(lambda r: C2 + np.exp(-r * r)).turning_points(C2, 0)).all()


def test_endless_ripples_on_a_constant_name_the_noise():
    with one_warning("rounding noise"):
        assert ap.CentralForce(lambda r: C2 + np.cos(r) / r).fate([10, 0, 0, 3, 1, 0]) == "invalid"


def test_a_constant_alone_is_no_force():
    model = ap.CentralForce(lambda r: C2 + 0 * r)
    assert model.fate([1, 0, 0, 0, 1e-3, 0]) == "escapes"
    assert model.deflection_angle(1, 1e-3) == 0
