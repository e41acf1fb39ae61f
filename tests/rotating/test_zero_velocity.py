"""The region that a Jacobi constant allows, and the curves that bound it."""

import numpy as np
import pytest
from matplotlib.path import Path

import apsides as ap
from tests.support import EARTH_MOON, EPS

MODELS = [
    EARTH_MOON,
    ap.CR3BP(0.3),
    ap.CR3BP(3e-6),
    ap.CR3BP(1e-10),
    ap.PlanetFrame(1.327e11, 1.267e8, 7.785e8),
    ap.PlanetFrame(1.0, 4.0, 2.0),
]
COUNTS = [3, 2, 1, 2, 0]  # above L1's constant, then below each of L1, L2, L3 and L4's


def critical(model):
    return -2 * model.potential(model.lagrange_points()[:4])


def between_critical(model):
    c = critical(model)
    return [2 * c[0] - c[3], *(c[:-1] + c[1:]) / 2, 2 * c[3] - c[0]]


def assert_closed_on_level(model, curve, jacobi, tolerance=20 * EPS):
    np.testing.assert_allclose(curve[0], curve[-1], rtol=0, atol=1e-14 * np.abs(curve).max())
    # Rounding a position moves the potential by the force times that rounding.
    size = np.abs(model.lagrange_points()).max()
    slack = jacobi + 2 * size * np.linalg.norm(model.force(curve), axis=-1)
    assert (np.abs(2 * model.potential(curve) + jacobi) / slack).max() < tolerance
    assert (curve[:, 2] == 0).all()


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("regime", range(5))
def test_curves_are_closed_even_and_on_the_level(model, regime):
    jacobi = between_critical(model)[regime]
    curves = model.zero_velocity_curves(jacobi, 401)
    assert len(curves) == COUNTS[regime]
    for curve in curves:
        assert curve.shape == (401, 3)
        assert_closed_on_level(model, curve, jacobi)
        steps = np.linalg.norm(np.diff(curve, axis=0), axis=-1)
        assert steps.max() < 1.5 * np.median(steps)


def test_an_even_number_of_samples_is_evenly_spaced_too():
    (curve,) = EARTH_MOON.zero_velocity_curves(3.1)
    steps = np.linalg.norm(np.diff(curve, axis=0), axis=-1)
    assert steps.max() < 1.5 * np.median(steps)


@pytest.mark.parametrize("regime", range(4))
def test_curves_enclose_exactly_the_forbidden_region(regime):
    jacobi = between_critical(EARTH_MOON)[regime]
    r = np.random.default_rng(0).uniform(-1.6, 1.6, (2000, 3)) * [1, 1, 0]
    r = r[np.abs(2 * EARTH_MOON.potential(r) + jacobi) > 1e-3]
    curves = EARTH_MOON.zero_velocity_curves(jacobi)
    crossings = sum(Path(curve[:, :2]).contains_points(r[:, :2]) for curve in curves)
    np.testing.assert_array_equal(EARTH_MOON.is_allowed(r, jacobi), crossings % 2 == 0)


@pytest.mark.parametrize("point", range(4))
def test_count_changes_at_each_lagrange_point(point):
    level = critical(EARTH_MOON)[point]
    counts = [len(EARTH_MOON.zero_velocity_curves(level + d)) for d in (1e-12, -1e-12)]
    assert counts == COUNTS[point : point + 2]


@pytest.mark.parametrize("model", [EARTH_MOON, ap.CR3BP(0.5), ap.CR3BP(3e-6)], ids=repr)
def test_curves_through_the_lagrange_points_stay_on_the_level(model):
    for jacobi in critical(model)[:3]:
        curves = model.zero_velocity_curves(jacobi)
        assert curves
        for curve in curves:
            assert_closed_on_level(model, curve, jacobi)


def test_equal_masses_open_l2_and_l3_together():
    model = ap.CR3BP(0.5)
    assert [len(model.zero_velocity_curves(c)) for c in (4.1, 3.7, 3.2, 2.7)] == [3, 2, 2, 0]


@pytest.mark.parametrize(("mu", "jacobi"), [(0.01, 100), (0.5, 1e4), (1e-8, 3.1), (1e-12, 3.0001)])
def test_a_high_constant_leaves_a_small_oval_about_each_body(mu, jacobi):
    frame = ap.CR3BP(mu).planet_frame()
    curves = frame.zero_velocity_curves(jacobi)
    assert len(curves) == 3
    oval = min(curves, key=lambda curve: np.abs(curve).max())
    np.testing.assert_allclose(np.linalg.norm(oval, axis=-1), 2 * mu / (jacobi - 3), rtol=0.01)
    for curve in curves:
        assert_closed_on_level(frame, curve, jacobi, tolerance=5e-12)


@pytest.mark.parametrize("samples", [8, 9, 101])
@pytest.mark.parametrize("jacobi", [3.3, 3.0])
def test_any_number_of_samples(samples, jacobi):
    for curve in EARTH_MOON.zero_velocity_curves(jacobi, samples):
        assert curve.shape == (samples, 3)
        assert_closed_on_level(EARTH_MOON, curve, jacobi)


def test_allowed_region_broadcasts_and_holds_for_hill():
    allowed = ap.Hill(3, 1).is_allowed([[1, 0, 0], [0.1, 0, 0], [0, 0, 2]], [[8.9], [9.1]])
    assert allowed.tolist() == [[True, True, False], [False, True, False]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: EARTH_MOON.zero_velocity_curves(np.nan), "jacobi.*nan"),
        (lambda: EARTH_MOON.zero_velocity_curves(3.1, 2), "samples.*8.*2"),
        (lambda: EARTH_MOON.is_allowed([1, 0], 3), "r must.*3"),
        (lambda: EARTH_MOON.is_allowed(np.ones((2, 3)), [3, 3, 3]), r"r.*\(2,\).*jacobi.*\(3,\)"),
    ],
)
def test_wrong_call_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(("mu", "jacobi"), [(0.5, 1e8), (1e-16, 10)])
def test_ovals_too_small_to_resolve_are_refused(mu, jacobi):
    with pytest.raises(ValueError, match="jacobi must be finite and at most"):
        ap.CR3BP(mu).zero_velocity_curves(jacobi)
