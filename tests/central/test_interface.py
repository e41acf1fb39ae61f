"""The choice of a well, bad rows, wrong calls, arrays and pickling."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.central.potentials import model_of
from tests.support import assert_same_bits, one_warning

CALLS = {
    "effective_potential": (1.5, 0.5),
    "circular_radius": (0.5,),
    "epicyclic_frequency": (1.5,),
    "turning_points": (-0.2, 0.5),
    "apsidal_angle": (-0.2, 0.5),
    "radial_period": (-0.2, 0.5),
    "deflection_angle": (1.5, 0.5),
}


def test_near_chooses_among_wells():
    model = model_of("double-well")
    inner, outer = model.turning_points(0.25, 0, near=[0.1, 1, 3, 50])
    assert_allclose(inner, np.repeat([2 - 1.5**0.5, 2 + 0.5**0.5], 2), rtol=1e-15)
    assert_allclose(outer, np.repeat([2 - 0.5**0.5, 2 + 1.5**0.5], 2), rtol=1e-15)
    assert_allclose(model.circular_radius(0, near=[1.1, 2.1, 3.1]), [1, 2, 3], rtol=1e-15)


def test_a_lone_well_beside_a_plunge_needs_no_choice():
    model = model_of("schwarzschild")
    assert_allclose(model.circular_radius(4), 12, rtol=1e-14)
    assert_allclose(model.circular_radius(4, near=3), 4, rtol=1e-14)
    assert model.is_stable([4, 12]).tolist() == [False, True]
    assert model.turning_points(-0.03, 4) == model.turning_points(-0.03, 4, near=12)
    assert model.turning_points(-0.03, 4, near=1)[0] == 0
    states = [[12, 0, 0, v, 1 / 3, 0] for v in (-0.1, -0.5, 0.5)]
    assert model.fate(states).tolist() == ["bound", "plunges", "escapes"]


def test_r_range_limits_the_search():
    model = ap.CentralForce(lambda r: (r - 1) ** 2 * (r - 3) ** 2, r_range=(2.1, 10))
    assert_allclose(model.circular_radius(0), 3, rtol=1e-15)


@pytest.mark.parametrize(
    ("case", "call", "arguments", "cause"),
    [
        ("double-well", "turning_points", (0.5, 0.1), "several regions"),
        ("double-well", "radial_period", (0.5, 0.1), "several regions"),
        ("double-well", "circular_radius", (0.1,), "several circular"),
        ("schwarzschild", "apsidal_angle", (-0.01, 2), "reaches the centre"),
        ("schwarzschild", "circular_radius", (2,), "no circular"),
        ("schwarzschild", "epicyclic_frequency", (4,), "unstable"),
        (-2, "turning_points", (-1, 1), "below the effective"),
        (-2, "apsidal_angle", (1, 1), "not bound"),
        (-2, "effective_potential", (-1, 1), "not positive"),
        (-2, "radial_period", (np.inf, 1), "infinite"),
        (-2, "deflection_angle", (-1, 1), "negative"),
        (-1, "deflection_angle", (1, 1), "level off"),
        (-3, "deflection_angle", (0.5, 1), "reaches the centre"),
        (-3, "circular_radius", (1,), "n = -3"),
        (-3, "turning_points", (-0.5, 1), "below the effective"),
        ((-1, -2), "circular_radius", (1,), "no circular"),
        ((-1, -2), "epicyclic_frequency", (1,), "repels"),
    ],
)
def test_a_row_without_an_answer_says_why(case, call, arguments, cause):
    with one_warning(cause):
        assert np.isnan(getattr(model_of(case), call)(*arguments)).all()


@pytest.mark.parametrize("case", [-2.2, "isochrone"])
@pytest.mark.parametrize("call", CALLS)
def test_rows_are_independent(case, call):
    method, (first, *rest) = getattr(model_of(case), call), CALLS[call]
    values = first * np.array([1, np.nan, 0.5, np.inf, 1.2])
    with one_warning("1 of 5 rows, first at index 3"):
        batch = np.array(method(values, *rest))
    assert np.isnan(batch[..., [1, 3]]).all()
    for i in (0, 1, 2, 4):
        assert_same_bits(batch[..., i], method(values[i], *rest))
    assert np.shape(method(np.empty((0, 3)), *rest))[-2:] == (0, 3)


def test_fate_of_bad_and_empty_states():
    model = model_of(-2)
    assert model.fate(np.empty((0, 6))).shape == (0,)
    assert model.fate([[1, 0, 0, 0, 1, 0], [1, 0, 0, np.nan, 1, 0]]).tolist()[1] == "invalid"
    for state in ([0, 0, 0, 0, 1, 0], [1, 0, 0, np.inf, 1, 0]):
        with one_warning("fate"):
            assert model.fate(state) == "invalid"


@pytest.mark.parametrize(
    ("call", "error", "name"),
    [
        (lambda: ap.PowerLaw(np.nan, 1), ValueError, "k"),
        (lambda: ap.PowerLaw(1, "two"), TypeError, "n"),
        (lambda: ap.CentralForce(3), TypeError, "potential"),
        (lambda: ap.CentralForce(np.log, r_range=(2, 1)), ValueError, "r_range"),
        (lambda: model_of(1).apsidal_angle([1, 2], [1, 2, 3]), ValueError, "energy"),
        (lambda: model_of(1).apsidal_angle(None, 1), TypeError, "energy"),
        (lambda: model_of(1).fate([1, 2, 3]), ValueError, "state"),
    ],
)
def test_wrong_calls(call, error, name):
    with pytest.raises(error, match=rf"\b{name}\b"):
        call()


@pytest.mark.parametrize("case", [-2.2, "isochrone"])
def test_pickling(case):
    model = model_of(case)
    copy = pickle.loads(pickle.dumps(model))
    assert copy == model
    assert copy.apsidal_angle(-0.2, 0.5) == model.apsidal_angle(-0.2, 0.5)
