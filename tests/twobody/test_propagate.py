"""`propagate` and `propagate_stm` against mpmath."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import twobody as reference
from tests.support import EPS, assert_same_bits, one_warning, relative_error
from tests.twobody.orbits import KINDS, exact_end, mixed, norm, nudged, sample, state_error

POSITION, VELOCITY = slice(0, 3), slice(3, 6)
START = [1.0, 0.2, -0.1, 0.1, 0.9, 0.3]


def error_in_sensitivities(end, inputs, part, enough=50):
    """The error over what one ulp of an input causes, or over eps. Stops once below `enough`."""
    exact = exact_end(*inputs)[part]
    error, sensitivity = relative_error(end[part], exact), EPS
    for moved in nudged(inputs):
        if error <= enough * sensitivity:
            break
        sensitivity = max(sensitivity, relative_error(exact_end(*moved)[part], exact))
    return error / sensitivity


def assert_accurate(state, dt, gm):
    ends, inputs = ap.propagate(state, dt, gm), np.column_stack([state, dt, gm]).tolist()
    for end, row in zip(ends, inputs, strict=True):
        assert error_in_sensitivities(end, row, POSITION) <= 50, row
        assert error_in_sensitivities(end, row, VELOCITY) <= 50, row


@pytest.mark.parametrize("kind", KINDS)
def test_error_is_within_fifty_times_the_sensitivity(kind, simd_target):
    assert_accurate(*sample(kind))


@pytest.mark.parametrize(
    ("state", "dt", "gm"),
    [
        pytest.param([1, 0, 0, 0, 0, 0], 1, 1, id="falls from rest"),
        pytest.param([1, 0, 0, 0, 0, 0], 1e6, -1, id="pushed from rest"),
        pytest.param([2, 0, 0, -1, 0, 0], 5, 1, id="radial parabola"),
        pytest.param([1, 0, 0, 0, 2, 0], 1e30, 2, id="parabola for ages"),
        pytest.param([1, 0, 0, 0, 2, 0], -1e100, 1, id="hyperbola for ages"),
        pytest.param(START, 1e-100, 1, id="an instant"),
        pytest.param(START, 3, 1e-40, id="faint attraction"),
        pytest.param([1e60, 0, 0, 1e-31, 1e-30, 0], 3e90, 1, id="huge units"),
        pytest.param([1e-60, 0, 0, 1e29, 1e30, 0], 3e-90, 1, id="tiny units"),
    ],
)
def test_extreme_cases(state, dt, gm, simd_target):
    assert_accurate(np.array([state], float), [dt], [gm])


def test_no_time_returns_the_input(simd_target):
    state, _, gm = mixed()
    state = np.vstack([state, [1, -0.0, 0, -0.0, 1, 0]])
    for dt in (0.0, -0.0):
        assert_same_bits(ap.propagate(state, dt, [*gm, 1]), state)
        end, stm = ap.propagate_stm(state, dt, [*gm, 1])
        assert_same_bits(end, state)
        assert (stm == np.eye(6)).all()


def test_a_radial_orbit_bounces_as_thin_ellipses_do():
    fall = np.pi / 8**0.5
    before, after, top = ap.propagate([1, 0, 0, 0, 0, 0], [fall - 0.1, fall + 0.1, 2 * fall], 1)
    assert before[0] > 0 > before[3]
    assert state_error(after, before * [1, 1, 1, -1, -1, -1]) < 1e-14
    assert_allclose(top, [1, 0, 0, 0, 0, 0], atol=2e-15)
    assert state_error(ap.propagate([1, 0, 0, 0, 1e-10, 0], fall + 0.1, 1), after) < 1e-9


def test_without_a_force_the_line_goes_through_the_centre():
    ends = ap.propagate([1, 0, 0, -1, 0, 0], [1, 3], 0)
    assert ends.tolist() == [[0, 0, 0, -1, 0, 0], [-2, 0, 0, -1, 0, 0]]


def test_a_start_at_the_centre_costs_only_its_row():
    with one_warning(r"at the centre \(1 of 2 rows, first at index 1\)"):
        ends = ap.propagate([START, [0, 0, 0, 1, 0, 0]], 1, 1)
    assert_same_bits(ends, [ap.propagate(START, 1, 1), np.full(6, np.nan)])


def test_nan_passes_quietly_and_infinity_warns():
    inputs = np.where(np.eye(8), np.nan, [*START, 1, 1])
    assert np.isnan(ap.propagate(inputs[:, :6], inputs[:, 6], inputs[:, 7])).all()
    inputs[np.isnan(inputs)] = np.inf
    with one_warning("8 of 8 rows"):
        assert np.isnan(ap.propagate(inputs[:, :6], inputs[:, 6], inputs[:, 7])).all()


def test_shapes():
    assert ap.propagate(np.empty((0, 6)), 1, 1).shape == (0, 6)
    end, stm = ap.propagate_stm([[START]] * 2, [1, 2, 3], 1)
    assert (end.shape, stm.shape) == ((2, 3, 6), (2, 3, 6, 6))
    with pytest.raises(ValueError, match="state"):
        ap.propagate([1, 0, 0], 1, 1)
    with pytest.raises(ValueError, match="dt"):
        ap.propagate([START] * 2, [1, 2, 3], 1)


@functools.cache
def exact_matrix(*inputs):
    return np.array(reference.transition_matrix(inputs[:6], *inputs[6:]), float)


def matrix_error(stm, exact):
    """The worst relative error of the four 3 by 3 blocks, each of which has its own unit."""
    blocks = [(rows, columns) for rows in (POSITION, VELOCITY) for columns in (POSITION, VELOCITY)]
    return max(
        np.abs(stm - exact)[block].max() / (np.abs(exact[block]).max() or 1) for block in blocks
    )


def assert_accurate_matrix(inputs):
    """Within 100 times what one ulp of an input does to the matrix, or 100 eps."""
    exact = exact_matrix(*inputs)
    error = matrix_error(ap.propagate_stm(inputs[:6], *inputs[6:])[1], exact)
    sensitivities = (matrix_error(exact_matrix(*moved), exact) for moved in nudged(inputs))
    assert error < 100 * EPS or any(error < 100 * s for s in sensitivities), (error, inputs)


@pytest.mark.parametrize("kind", KINDS)
def test_transition_matrix(kind, simd_target):
    assert_same_bits(ap.propagate_stm(*sample(kind))[0], ap.propagate(*sample(kind)))
    for inputs in np.column_stack(sample(kind))[:3].tolist():
        assert_accurate_matrix(inputs)


@pytest.mark.parametrize(
    ("speed", "gm"), [(1.2, 1), (2, 1), (2, -1)], ids=["ellipse", "hyperbola", "repelled"]
)
def test_transition_matrix_after_a_long_time(speed, gm, simd_target):
    assert_accurate_matrix([1.0, 0, 0, 0, speed, 0, 1e8, gm])


def test_transition_matrix_is_symplectic(simd_target):
    state, dt, gm = mixed()
    _, stm = ap.propagate_stm(state, dt, gm)
    units = np.repeat(norm(state.reshape(-1, 2, 3)), 3, axis=-1)
    stm = stm * units[:, None, :] / units[:, :, None]
    form = np.kron([[0, 1], [-1, 0]], np.eye(3))
    defect = np.abs(stm.transpose(0, 2, 1) @ form @ stm - form).max(axis=(1, 2))
    sizes = [np.abs(stm[:, part]).max(axis=(1, 2)) for part in (POSITION, VELOCITY)]
    assert (defect / (sizes[0] * sizes[1])).max() < 2e-12
