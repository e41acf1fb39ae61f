"""Gravity assists."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import maneuvers as reference
from tests.support import EPS, assert_same_bits, one_warning, relative_error
from tests.twobody.orbits import decades, norm, state_error, vector_error

V_IN, V_BODY = np.array([2, 1, 0.5]), np.array([1, -0.2, 0.1])
either_sign = pytest.mark.parametrize("gm", [0.4, -0.4])


@pytest.mark.parametrize("sign", [1, -1])
def test_matches_the_reference(sign, simd_target):
    rng = np.random.default_rng(4)
    v_in, v_body = rng.normal(size=(2, 40, 3))
    gm, angle = sign * decades(rng, -3, 3, 40), rng.uniform(-7, 7, 40)
    periapsis = np.abs(gm) / norm(v_in - v_body) ** 2 * (decades(rng, -8, 8, 40) + 1.1 * (1 - sign))
    found = ap.flyby(v_in, v_body, periapsis, gm, plane_angle=angle)
    exact = map(reference.flyby, v_in, v_body, periapsis, gm, angle)
    for one, (v_out, turn, gain), body in zip(found, exact, v_body, strict=True):
        assert relative_error(one.v_out, v_out) < 16 * EPS
        assert relative_error(one.turn_angle, turn) < 8 * EPS
        largest_gain = norm(body) * one.v_inf * abs(one.turn_angle)
        assert abs(one.energy_gain - gain) < 8 * EPS * largest_gain


@either_sign
def test_only_the_direction_changes_and_angle_zero_gains_most(gm):
    found = ap.flyby(V_IN, V_BODY, 0.5, gm, plane_angle=np.arange(24) * np.pi / 12)
    assert_allclose(norm(found.v_out - V_BODY), norm(V_IN - V_BODY), rtol=1e-15)
    assert (found.energy_gain.argmax(), found.energy_gain.argmin()) == (0, 12)


def test_a_full_turn_and_none():
    assert vector_error(ap.flyby(V_IN, V_BODY, 0, 1).v_out, 2 * V_BODY - V_IN) < 4 * EPS
    assert vector_error(ap.flyby(V_IN, V_BODY, 1, 0).v_out, V_IN) < 2 * EPS


def test_parallel_velocities_turn_left():
    quarter_turn = np.sqrt(2) - 1
    v_in, v_body = [[3, 0, 0], [1, 0, 0], [0, 1, 0]], [[2, 0, 0], [2, 0, 0], [0, 0, 0]]
    v_out = ap.flyby(v_in, v_body, quarter_turn, 1).v_out
    assert_allclose(v_out, [[2, 1, 0], [2, -1, 0], [-1, 0, 0]], atol=1e-15)
    x, y, z = ap.flyby([0, 0, 3], [0, 0, 2], quarter_turn, 1).v_out
    assert_allclose([np.hypot(x, y), z], [1, 2], rtol=1e-15)


def test_velocities_parallel_within_rounding_turn_by_the_whole_angle():
    v_in = V_BODY * np.linspace(1.1, 9, 50)[:, None]
    found = ap.flyby(v_in, V_BODY, 0.5, 1, plane_angle=1)
    assert_allclose(norm(found.v_out - V_BODY), found.v_inf, rtol=3e-15)
    chord = 2 * found.v_inf * np.sin(found.turn_angle / 2)
    assert_allclose(norm(found.v_out - v_in), chord, rtol=2e-14)


@either_sign
def test_trajectory_joins_the_two_velocities(gm):
    found = ap.flyby(V_IN, V_BODY, 0.5, gm, plane_angle=[0, 1, 4])
    path = found.trajectory(21, extent=1e15)
    assert vector_error(path[:, 0, 3:] + V_BODY, V_IN) < 1e-14
    assert vector_error(path[:, -1, 3:] + V_BODY, found.v_out) < 1e-14
    assert_allclose(norm(path[..., :3]).min(axis=-1), 0.5, rtol=1e-15)
    assert state_error(found[1].trajectory(), found.trajectory()[1]) == 0


@pytest.mark.parametrize(
    ("v_in", "periapsis", "gm", "cause"),
    [(V_IN, -1, 1, "negative"), (V_IN, 0.1, -1, "repulsion"), (V_BODY, 1, 1, "no encounter")],
)
def test_bad_rows(v_in, periapsis, gm, cause):
    with one_warning(f"{cause}.*1 of 2 rows, first at index 1"):
        found = ap.flyby([V_IN, v_in], V_BODY, [1, periapsis], [1, gm])
    for values in (found.v_out, found.turn_angle, found.energy_gain, found.trajectory(5)):
        assert np.isfinite(values[0]).all()
        assert np.isnan(values[1]).all()


def test_a_pass_through_the_centre_has_no_trajectory():
    with one_warning("centre|periapsis"):
        assert np.isnan(ap.flyby(V_IN, V_BODY, 0, 1).trajectory(3)).all()


def test_flybys_index_and_pickle():
    grid = pickle.loads(pickle.dumps(ap.flyby(V_IN, V_BODY, [[1], [2]], 1, plane_angle=[0, 1, 2])))
    one = ap.flyby(V_IN, V_BODY, 2, 1, plane_angle=1)
    assert grid.shape == (2, 3)
    assert_same_bits(grid[1, 1].v_out, one.v_out)
    assert repr(grid[1, 1]) == repr(one)
    assert not grid.v_out.flags.writeable
