"""The rotating frames against their mpmath references."""

import functools

import numpy as np
import pytest

import apsides as ap
from tests.reference import rotating
from tests.support import EPS, directions, relative_error

MODELS = [
    ("CR3BP", (0.5,)),
    ("CR3BP", (0.01215,)),
    ("CR3BP", (1e-10,)),
    ("PlanetFrame", (1.0, 1e-3, 5.2)),
    ("PlanetFrame", (1.327e20, 3.986e14, 1.496e11)),
    ("PlanetFrame", (2.0, 1.5, 0.3)),
]
models = pytest.mark.parametrize(("kind", "parameters"), MODELS, ids=str)


@functools.cache
def field_reference(kind, parameters, method):
    """Points all about the system and close to each body, and the exact values there."""
    model, rng = getattr(ap, kind)(*parameters), np.random.default_rng(3)
    a, bodies = (1, [-model.mu, 1 - model.mu]) if kind == "CR3BP" else (model.a, [0, model.a])
    r = a * directions(rng, 24) * np.geomspace(1e-6, 100, 24)[:, None]
    r[:, 0] += np.tile(bodies, 12)
    states = np.hstack([r, rng.normal(size=(24, 3)) * a * model.omega / 2])
    points = states if method in ("acceleration", "jacobi") else r
    exact = getattr(getattr(rotating, kind)(*parameters), method)
    return points, [exact(point) for point in points.tolist()]


@models
def test_field_matches_mpmath(simd_target, kind, parameters):
    model = getattr(ap, kind)(*parameters)
    for method in "potential", "force", "hessian", "acceleration", "jacobi":
        points, exact = field_reference(kind, parameters, method)
        errors = list(map(relative_error, getattr(model, method)(points), exact))
        assert np.max(errors) < 16 * EPS, f"{method} at {points[np.argmax(errors)].tolist()}"


@functools.cache
def cancellation_reference(mass_ratio):
    """From 1e-12 to 0.1 of the star's distance, in any direction and along x and z."""
    parameters, rng = (3.7, 3.7 * mass_ratio, 1.9), np.random.default_rng(4)
    ways = np.vstack([directions(rng, 3), [[1, 0, 0], [-1, 0, 0], [0, 0, 1]]])
    r = (1.9 * np.geomspace(1e-12, 0.1, 12)[:, None, None] * ways).reshape(-1, 3)
    return parameters, r, [rotating.PlanetFrame(*parameters).force(point) for point in r.tolist()]


@pytest.mark.parametrize("mass_ratio", [1e-3, 1e-9, 1e-15, 1e-30])
def test_force_is_accurate_where_star_and_centrifugal_force_cancel(simd_target, mass_ratio):
    parameters, r, exact = cancellation_reference(mass_ratio)
    assert np.max(list(map(relative_error, ap.PlanetFrame(*parameters).force(r), exact))) < 1e-14


@pytest.mark.parametrize("mass_ratio", [1e-3, 1e-9, 1e-15])
def test_force_is_accurate_along_the_planets_orbit(simd_target, mass_ratio):
    """Here the tide cancels as well: along the y axis, and on the circle about the star."""
    angle = np.geomspace(1e-8, 0.5, 16)
    tangent = np.c_[0 * angle, angle, 0 * angle]
    circle = np.c_[2 * np.sin(angle / 2) ** 2, np.sin(angle), 0 * angle]
    r, parameters = 1.9 * np.vstack([tangent, circle]), (3.7, 3.7 * mass_ratio, 1.9)
    exact = map(rotating.PlanetFrame(*parameters).force, r.tolist())
    errors = list(map(relative_error, ap.PlanetFrame(*parameters).force(r), exact))
    assert np.max(errors) < 1e-13, f"at {r[np.argmax(errors)].tolist()}"


@functools.cache
def lagrange_reference(kind, parameters):
    return getattr(rotating, kind)(*parameters).lagrange_points()


@pytest.mark.parametrize(
    ("kind", "parameters"), [*MODELS, ("PlanetFrame", (1.0, 1e-15, 1.0))], ids=str
)
def test_lagrange_points_match_mpmath(simd_target, kind, parameters):
    points = getattr(ap, kind)(*parameters).lagrange_points()
    exact = np.array(lagrange_reference(kind, parameters), dtype=float)
    np.testing.assert_allclose(points, exact, rtol=4 * EPS, atol=EPS if kind == "CR3BP" else 0)


@models
def test_inertial_frame_matches_the_textbook_formula(simd_target, kind, parameters):
    model = getattr(ap, kind)(*parameters)
    gm_star, gm_planet, a = parameters if kind == "PlanetFrame" else (0, 1, 1)
    omega, axis = np.sqrt((gm_star + gm_planet) / a**3), a * gm_star / (gm_star + gm_planet)
    rng, units = np.random.default_rng(5), np.repeat([a, a * omega], 3)
    state, t = rng.normal(size=(40, 6)) * units, rng.uniform(-7, 7, 40) / omega
    x, y, z, vx, vy, vz = state.T
    turn, offset = np.exp(1j * omega * t), x - axis + 1j * y
    r, v = turn * offset, turn * (vx + 1j * vy + 1j * omega * offset)
    inertial = np.c_[r.real, r.imag, z, v.real, v.imag, vz]
    assert abs((model.to_inertial(state, t) - inertial) / units).max() < 1e-14
    assert abs((model.from_inertial(inertial, t) - state) / units).max() < 1e-14
