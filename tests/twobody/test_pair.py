"""Two finite masses."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.support import assert_same_bits, one_warning
from tests.twobody.orbits import dot, norm, state_error, vector_error

S1, S2 = np.random.default_rng(1).normal(size=(2, 20, 6))
masses = pytest.mark.parametrize(("gm1", "gm2"), [(3, 1), (0.1, 2), (-3, -1)])


@masses
def test_reduction(gm1, gm2):
    pair = ap.TwoBody(gm1, gm2)
    centre, relative = pair.reduce(S1, S2)
    assert state_error(centre, (gm1 * S1 + gm2 * S2) / (gm1 + gm2)) < 1e-15
    assert_same_bits(relative, S2 - S1)
    assert state_error(np.array(pair.expand(centre, relative)), [S1, S2]) < 2e-15


@masses
def test_kinetic_energy_and_angular_momentum_go_with_the_reduced_mass(gm1, gm2):
    pair = ap.TwoBody(gm1, gm2)
    centre, relative = pair.reduce(S1, S2)
    for measure in (lambda s: s[:, 3:] ** 2, lambda s: np.cross(s[:, :3], s[:, 3:])):
        total = gm1 * measure(S1 - centre) + gm2 * measure(S2 - centre)
        assert vector_error(pair.reduced_gm * measure(relative), total) < 1e-14


@masses
def test_each_body_obeys_newtons_law(gm1, gm2):
    step = 1e-5
    one, two = ap.TwoBody(gm1, gm2).propagate(S1, S2, 0.5 + step * np.array([[-1], [0], [1]]))
    apart = (two - one)[1, :, :3]
    pull = apart / (norm(apart) * dot(apart, apart))[:, None]
    for body, acceleration in ((one, gm2 * pull), (two, -gm1 * pull)):
        rate = (body[2] - body[0]) / (2 * step)
        assert state_error(rate, np.hstack([body[1, :, 3:], acceleration])) < 1e-7


def test_a_massless_body_leaves_the_other_alone():
    one, two = ap.TwoBody(2, 0).propagate(np.zeros(6), S2, 1.5)
    assert (one == 0).all()
    assert state_error(two, ap.propagate(S2, 1.5, 2)) < 2e-15


def test_no_time_returns_the_input():
    assert_same_bits(ap.TwoBody(3, 1).propagate(S1, S2, 0), [S1, S2])


def test_coincident_bodies_warn():
    with one_warning("1 of 2 rows, first at index 0"):
        ends = np.array(ap.TwoBody(3, 1).propagate(S1[0], S1[:2], 1))
    assert np.isnan(ends[:, 0]).all()
    assert np.isfinite(ends[:, 1]).all()


@pytest.mark.parametrize("gms", [(1, -1), (0, 0), (np.nan, 1), (np.inf, 1), ([1, 2], 1)])
def test_impossible_masses(gms):
    with pytest.raises((ValueError, TypeError), match="gm1"):
        ap.TwoBody(*gms)


def test_is_a_picklable_immutable_value():
    pair = pickle.loads(pickle.dumps(ap.TwoBody(3, 1)))
    assert repr(pair) == "TwoBody(gm1=3.0, gm2=1.0)"
    assert_allclose([pair.gm, pair.reduced_gm], [4, 0.75], rtol=0)
    with pytest.raises(AttributeError, match="immutable"):
        pair.gm1 = 2
