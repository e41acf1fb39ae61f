"""Hohmann and bi-elliptic transfers."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import maneuvers as reference
from tests.support import assert_same_bits, one_warning, ulp_errors
from tests.twobody.orbits import decades, norm, state_error


@pytest.mark.parametrize("name", ["hohmann", "bielliptic"])
def test_each_burn_matches_the_reference_however_small(name, simd_target):
    rng = np.random.default_rng(3)
    r1, gm = decades(rng, -3, 9, (2, 80))
    r2 = r1 * (1 + decades(rng, -13, 6, 80)) ** rng.choice([-1, 1], 80)
    far = [np.maximum(r1, r2) * (1 + decades(rng, -10, 6, 80))] if name == "bielliptic" else []
    transfer = getattr(ap, name)(r1, r2, *far, gm)
    burns, times = zip(*map(getattr(reference, name), r1, r2, *far, gm), strict=True)
    assert ulp_errors(transfer.burns.ravel(), np.ravel(burns)).max() < 6
    assert ulp_errors(transfer.time, times).max() < 4
    assert_allclose(transfer.dv, np.abs(np.array(burns, float)).sum(axis=-1), rtol=1e-15)


@pytest.mark.parametrize("radii", [(1, 4), (4, 1), (2, 2), (1, 3, 5), (3, 1, 5), (1, 3, 3)])
def test_flying_the_burns_reaches_the_final_circle(radii):
    gm, (r1, r2, *far) = 2.5, radii
    transfer = (ap.bielliptic if far else ap.hohmann)(*radii, gm)
    stops = np.array([r1, *far, r2])
    legs = np.pi * np.sqrt(((stops[:-1] + stops[1:]) / 2) ** 3 / gm)
    state = np.array([r1, 0, 0, 0, np.sqrt(gm / r1), 0])
    path = transfer.trajectory(41)
    for i, (burn, time) in enumerate(zip(transfer.burns, [*legs, 0], strict=True)):
        if i == len(legs):
            assert state_error(path[-1], state) < 1e-13
        state[3:] *= 1 + burn / norm(state[3:])
        if i == 0:
            assert state_error(path[0], state) < 1e-15
        state = ap.propagate(state, time, gm)
    side = 1 if far else -1
    assert state_error(state, side * np.array([r2, 0, 0, 0, np.sqrt(gm / r2), 0])) < 1e-13
    assert_allclose(transfer.time, legs.sum(), rtol=1e-15)


@pytest.mark.parametrize(("r1", "r2"), [(1, 3), (3, 1)])
def test_trajectory_lies_on_the_two_half_ellipses(r1, r2):
    path = ap.bielliptic(r1, r2, 5, 1).trajectory(40)
    angles = np.unwrap(np.arctan2(path[:, 1], path[:, 0]))
    assert_allclose(angles, np.linspace(0, 2 * np.pi, 40), atol=2e-15)
    orbits = ap.Orbit.from_state(path, 1)
    assert_allclose(orbits.q, np.repeat([r1, r2], 20), rtol=3e-15)
    assert_allclose(orbits.apoapsis, 5, rtol=5e-15)


def test_trajectory_reaches_a_distant_apoapsis():
    assert_allclose(ap.bielliptic(1, 20, 1e10, 1).trajectory(3)[1, 0], -1e10, rtol=1e-14)


def saving(ratio, beyond):
    """What a bi-elliptic transfer by way of `beyond` times r2 saves on Hohmann's."""
    return ap.hohmann(1, ratio, 1).dv - ap.bielliptic(1, ratio, ratio * beyond, 1).dv


def test_bielliptic_is_never_cheaper_below_the_first_threshold():
    assert (
        saving(np.linspace(1.01, 11.93876546, 50)[:, None], np.geomspace(1.001, 1e15)) < 0
    ).all()
    assert saving(11.93876548, 1e15) > 0


def test_bielliptic_is_always_cheaper_above_the_second_threshold():
    assert (saving(np.geomspace(15.58171875, 1e4)[:, None], 1 + np.geomspace(1e-5, 1e15)) > 0).all()
    assert saving(15.5817, 1 + 1e-6) < 0


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (ap.hohmann, ([1, 0], 2, 1), "must be positive"),
        (ap.hohmann, (1, [2, -2], 1), "must be positive"),
        (ap.hohmann, (1, 2, [1, -1]), "must be positive"),
        (ap.bielliptic, (1, 2, 3, [1, 0]), "must be positive"),
        (ap.bielliptic, (1, 2, [3, 1.5], 1), "r_apoapsis is below"),
    ],
)
def test_bad_rows(function, arguments, cause):
    with one_warning(f"{cause}.*1 of 2 rows, first at index 1"):
        transfer = function(*arguments)
    for values in (transfer.burns, transfer.dv, transfer.time, transfer.trajectory(5)):
        assert np.isfinite(values[0]).all()
        assert np.isnan(values[1]).all()


def test_transfers_index_and_pickle():
    grid = pickle.loads(pickle.dumps(ap.hohmann([[1], [2]], [3, 4, 5], 1)))
    one = ap.hohmann(2, 5, 1)
    assert (grid.shape, grid.trajectory(7).shape) == ((2, 3), (2, 3, 7, 6))
    assert_same_bits(grid[1, 2].burns, one.burns)
    assert_same_bits(grid.trajectory(7)[1, 2], one.trajectory(7))
    assert repr(grid[1, 2]) == repr(one)
    assert not grid.burns.flags.writeable
    with pytest.raises(ValueError, match="samples"):
        one.trajectory(1)
