"""A result depends neither on the units nor on the form in which the potential is written."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.central.catalogue import CATALOGUE, UNITS, exact, model_in
from tests.reference import central

FORMS = [(name, i) for name, entry in CATALOGUE.items() for i in range(len(entry.forms))]


@functools.cache
def reference(name):
    (inner, outer), flyby, _ = CATALOGUE[name]
    potential = exact(name)
    energy, h = central.constants(potential, inner, outer)
    orbit = central.bound_orbit(potential, energy, h, (inner, outer))
    circle = central.circle(potential, (inner + outer) / 2)
    turn = float(central.deflection(potential, *flyby)) if flyby else None
    return energy, h, np.array(orbit, float), np.array(circle, float), turn


def check(name, form, units, constant):
    entry, (a, v) = CATALOGUE[name], units
    model = model_in(entry.forms[form], units, constant)
    energy, h, (inner, outer, angle, period), (value, spin, square), turn = reference(name)
    r = sum(entry.apsides) / 2 * a
    orbit = {"energy": (energy + constant) * v**2, "h": h * a * v, "near": r}
    state = np.array([inner * a, 0, 0, 0, h / inner * v, 0])
    close = functools.partial(assert_allclose, rtol=1e-9)

    close(model.potential(r), (value + constant) * v**2)
    close(model.energy(state), orbit["energy"])
    close(model.circular_radius(spin * a * v, near=r), r)
    close(model.epicyclic_frequency(r), square**0.5 * v / a)
    assert model.is_stable(r)
    close(model.turning_points(**orbit), [inner * a, outer * a])
    close(model.apsidal_angle(**orbit), angle)
    close(model.radial_period(**orbit), period * a / v)
    assert model.fate(state) == "bound"
    end = ap.integrate(model, state, period * a / v).final_state
    close(end[:2] / (inner * a), [np.cos(2 * angle), np.sin(2 * angle)], atol=1e-9)
    if entry.flyby:
        b, v_inf = entry.flyby
        close(model.deflection_angle(b * a, v_inf * v), turn)
        assert model.fate([outer * a, 0, 0, 20 * v, v, 0]) == "escapes"
        assert model.turning_points((constant + 1) * v**2, 50 * a * v, near=1e3 * a)[1] == np.inf


@pytest.mark.parametrize(("name", "form"), FORMS)
def test_every_form_in_any_units_agrees_with_mpmath(name, form):
    rng = np.random.default_rng(FORMS.index((name, form)))
    units = list(UNITS.values())[rng.integers(len(UNITS))] * rng.uniform(0.5, 2, 2)
    check(name, form, units, constant=rng.choice([0, 0, 3, -200]))
