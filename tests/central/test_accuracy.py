"""Each method against mpmath and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.central.potentials import model_of, pair
from tests.reference import central
from tests.support import relative_error

EXPONENTS = [-2.9, -2.5, -2, -1.3, -1, -0.999, 0, 0.5, 1, 6]
ORBITS = [
    *((n, inner, 1) for n in EXPONENTS for inner in (1 - 1e-6, 0.9, 1e-6)),
    *(("isochrone", inner, 2) for inner in (1.99999, 1.8, 0.5, 1e-6)),
    *(("yukawa", inner, 2) for inner in (1.99999, 1.8, 0.5, 1e-6)),
    *((n, inner, 1) for n in (-2.5, -1, 0.5) for inner in (0.91, 0.3)),
    (-0.999999, 0.9, 1),
    ("isochrone", 0.01, 0.0112),
    ("lennard-jones", 1.15, 1.15001),
    ("lennard-jones", 1.1, 1.2),
    ("lennard-jones", 1.02, 1.8),
    ("double-well", 0.8, 1.3),
    ("double-well", 2.7, 3.3),
    ("double-well", 0.3, 4),
    ("schwarzschild", 12, 12.001),
    ("schwarzschild", 7, 40),
]


@pytest.mark.parametrize(("case", "inner", "outer"), ORBITS)
def test_bound_orbits(case, inner, outer):
    model, potential = pair(case)
    energy, h = central.constants(potential, inner, outer)
    *ends, angle, period = central.bound_orbit(potential, energy, h, (inner, outer))
    # One rounding of the energy moves an apsis by about eps (energy / speed**2) / eccentricity.
    tolerance = 1e-13 + 3e-15 * max(1, abs(energy) * (inner / h) ** 2) / (1 - inner / outer)
    for found, exact in zip(model.turning_points(energy, h, near=outer), ends, strict=True):
        assert relative_error(found, exact) < tolerance
    assert relative_error(model.apsidal_angle(energy, h, near=outer), angle) < 1e-10
    assert relative_error(model.radial_period(energy, h, near=outer), period) < 1e-10


@pytest.mark.parametrize(
    ("case", "r"),
    [
        *((n, r) for n in EXPONENTS for r in (1e-3, 70)),
        ("isochrone", 0.3),
        ("yukawa", 2),
        ("lennard-jones", 1.2),
        ("double-well", 1.1),
        ("double-well", 3.1),
        ("schwarzschild", 12),
    ],
)
def test_circular_orbits(case, r):
    model, potential = pair(case)
    value, h, square = (float(x) for x in central.circle(potential, r))
    assert_allclose(model.potential(r), value, rtol=1e-14)
    assert_allclose(model.effective_potential(r, h), value + (h / r) ** 2 / 2, rtol=1e-13)
    assert_allclose(model.circular_radius(h, near=r), r, rtol=2e-14)
    assert_allclose(model.epicyclic_frequency(r), square**0.5, rtol=1e-14)
    assert model.is_stable(r)
    energy = model.effective_potential(r, h)
    assert_allclose(model.radial_period(energy, h, near=r), 2 * np.pi / square**0.5, rtol=1e-11)
    assert_allclose(model.apsidal_angle(energy, h, near=r), np.pi * h / r**2 / square**0.5, 1e-11)


@pytest.mark.parametrize(
    ("case", "b", "v_inf"),
    [
        *(((-1, n), b, 1) for n in (-1.2, -2, -3, -5.5) for b in (1e-4, 1, 1e4)),
        *((n, b, 1) for n in (-1.2, -2.5) for b in (0.01, 1e4)),
        (-3, 1.01, 1),
        (-5, 2, 1),
        ("isochrone", 0.01, 0.5),
        ("yukawa", 1, 0.7),
        ("yukawa", 60, 1),
        ("lennard-jones", 0.5, 1),
        ("lennard-jones", 1.5, 2),
        ("schwarzschild", 30, 0.3),
    ],
)
def test_deflection(case, b, v_inf):
    model, potential = pair(case)
    exact = central.deflection(potential, b, v_inf)
    assert relative_error(model.deflection_angle(b, v_inf), exact) < 1e-11


@pytest.mark.parametrize("gm", [2, -2])
def test_inverse_square_deflection_is_rutherfords(gm):
    b = np.geomspace(1e-8, 1e8, 33)
    found = ap.PowerLaw(gm, -2).deflection_angle(b, 0.7)
    assert_allclose(found, ap.deflection_angle(b, 0.7, gm), rtol=1e-10)


def test_kepler_and_hooke_orbits_close_at_any_energy():
    h = np.concatenate([np.geomspace(1e-8, 0.5, 60), 1 - np.geomspace(1e-16, 0.5, 200)])
    for n, energy, angle, period in [(-2, -0.5, np.pi, 2 * np.pi), (1, 1, np.pi / 2, np.pi)]:
        assert_allclose(model_of(n).apsidal_angle(energy, h), angle, rtol=1e-10)
        assert_allclose(model_of(n).radial_period(energy, h), period, rtol=1e-10)


@pytest.mark.parametrize("energy", [-0.01, -0.3, -0.49, -0.4999])
def test_isochrone_has_its_closed_forms_from_the_halo_to_the_core(energy):
    model = model_of("isochrone")
    circular = (1 + 2 * energy) / np.sqrt(-2 * energy)
    h = circular * np.concatenate([np.geomspace(1e-6, 0.5, 20), 1 - np.geomspace(1e-9, 0.5, 60)])
    assert_allclose(model.radial_period(energy, h), 2 * np.pi / (-2 * energy) ** 1.5, rtol=1e-10)
    assert_allclose(model.apsidal_angle(energy, h), np.pi / 2 * (1 + h / np.hypot(h, 2)), 1e-10)


def test_a_constant_in_the_potential_leaves_a_weak_deflection_alone():
    b = np.geomspace(1, 1e8, 5)
    found = ap.CentralForce(lambda r: 1 - 1 / r).deflection_angle(b, 1)
    assert_allclose(found, ap.deflection_angle(b, 1, 1), rtol=1e-10)
