"""Potentials that are no power law at the end of the range."""

import numpy as np
import pytest

import apsides as ap
from tests.support import one_warning

UNBOUNDED = [
    lambda r: np.log(2 + r),
    lambda r: np.log(np.log(2 + r)),
    lambda r: np.log(np.log(np.log(20 + r))),
    lambda r: np.sqrt(np.log(2 + r)),
    lambda r: np.log(2 + r) ** 0.01,
    lambda r: np.log(r) + 2 * np.sin(np.log(r)),
    lambda r: np.log(r) + 0.5 * np.cos(np.log(r)),
]


@pytest.mark.parametrize("potential", UNBOUNDED)
@pytest.mark.parametrize("constant", [0, 1e17])
@pytest.mark.parametrize("high", [1e6, 1e100])
def test_nothing_escapes_a_potential_that_grows_without_limit(potential, constant, high):
    model = ap.CentralForce(lambda r: potential(r) + constant, r_range=(1e-100, high))
    with one_warning("beyond r_range"):
        assert model.fate([1, 0, 0, 400, 1.2, 0]) == "invalid"


@pytest.mark.parametrize("power", [0.5, 1, 2, 5])
def test_a_slow_approach_to_zero_holds_every_negative_energy(power):
    model = ap.CentralForce(lambda r: -(np.log(2 + r) ** -power))
    with one_warning("beyond r_range"):
        assert np.isnan(model.turning_points(0.01 * model.potential(1e100), 0.1)[1])
    assert model.fate([1, 0, 0, 4, 1.2, 0]) == "escapes"


@pytest.mark.parametrize("potential", [lambda r: 1 / np.log(2 + r), lambda r: np.log(r) / r])
def test_a_falling_tail_lets_a_body_go(potential):
    assert ap.CentralForce(potential).fate([10, 0, 0, 0.01, 0.01, 0]) == "escapes"


def test_a_small_limit_is_not_taken_for_zero():
    model = ap.CentralForce(lambda r: 5e-6 - 1 / r, r_range=(1e-3, 1e3))
    with one_warning("beyond r_range"):
        assert np.isnan(model.turning_points(1e-6, 1)[1])
