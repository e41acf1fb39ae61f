"""Trajectories against independent integrators, known orbits and conserved quantities."""

import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import apsides as ap
from tests.reference import ode, rotating
from tests.support import EARTH_MOON, JUPITER, ORBIT, moons, relative_error

CASES = {
    "barycentric": ("CR3BP", (0.01215,), ORBIT, 1.0),
    "backward, in km": ("PlanetFrame", (1.3e11, 4e5, 1.5e8), (4e5, 0, 3e4, 0.1, 0.9, 0), -4e5),
    "tiny planet": ("PlanetFrame", (1.0, 1e-15, 1.0), (4e-6, 0, 1e-6, 0, -2e-5, 3e-6), 0.4),
}


@functools.cache
def exact_end(case):
    kind, parameters, start, t = CASES[case]
    return ode.integrate(getattr(rotating, kind)(*parameters).rhs, start, 0, t)


@pytest.mark.parametrize("case", CASES)
def test_matches_mpmath(simd_target, case):
    kind, parameters, start, t = CASES[case]
    end = ap.integrate(getattr(ap, kind)(*parameters), start, t).final_state
    assert relative_error(end[:3], exact_end(case)[:3]) < 5e-15
    assert relative_error(end[3:], exact_end(case)[3:]) < 5e-15


def test_matches_scipy_given_the_same_rhs():
    theirs = solve_ivp(EARTH_MOON.rhs, (0, 3), ORBIT, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    assert abs(ap.integrate(EARTH_MOON, ORBIT, 3).final_state - theirs).max() < 1e-9


def test_arenstorfs_orbit_closes(simd_target):
    # Hairer, Norsett and Wanner, Solving Ordinary Differential Equations I, section II.0.
    start, period = [0.994, 0, 0, 0, -2.00158510637908252, 0], 17.06521656015796256
    sol = ap.integrate(ap.CR3BP(0.012277471), start, [period, -period])
    assert abs(sol.final_state - start).max() < 5e-10


def test_catalog_orbits_close(simd_target, data):
    path = data / "periodic" / "earth_moon_families.csv"
    table = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(4, 12))
    start, jacobi, period = table[:, :6], table[:, 6], table[:, 7]
    end = ap.integrate(EARTH_MOON, start, period).final_state
    assert len(end) == 125
    assert np.linalg.norm(end - start, axis=-1).max() < 2e-8
    assert abs(EARTH_MOON.jacobi(end) - jacobi).max() < 1e-11


def test_jacobi_constant_is_conserved(simd_target):
    start = moons(64)
    states = ap.integrate(JUPITER, start, JUPITER.period, samples=20).states
    assert abs(JUPITER.jacobi(states) / JUPITER.jacobi(start)[:, None] - 1).max() < 1e-13


def test_a_body_at_an_equilibrium_stays():
    sol = ap.integrate(ap.CR3BP(0.5), np.zeros(6), 1e6)
    assert sol.status == ap.Status.DONE
    assert not sol.final_state.any()
    l4 = [*EARTH_MOON.lagrange_points()[3], 0, 0, 0]
    assert abs(ap.integrate(EARTH_MOON, l4, 1000).final_state - l4).max() < 1e-13


@pytest.mark.parametrize("tol", [1e-12, 1e-8, 1e-4])
def test_error_follows_the_tolerance(simd_target, tol):
    best, loose = (ap.integrate(EARTH_MOON, ORBIT, 10, tol=x).final_state for x in (None, tol))
    assert 1e-3 * tol < abs(loose - best).max() < 3 * tol


def test_tolerance_below_rounding_is_machine_precision():
    best = ap.integrate(EARTH_MOON, ORBIT, 10).final_state
    assert np.array_equal(ap.integrate(EARTH_MOON, ORBIT, 10, tol=1e-300).final_state, best)


@given(st.floats(-10, 10), st.floats(-1e6, 1e6))
def test_going_back_returns_to_the_start(span, t0):
    there = ap.integrate(EARTH_MOON, ORBIT, t0 + span, t0=t0).final_state
    back = ap.integrate(EARTH_MOON, there, t0, t0=t0 + span).final_state
    assert abs(back - ORBIT).max() < 1e-12


@given(st.integers(-30, 30), st.integers(-30, 30))
def test_units_do_not_matter(length_exponent, time_exponent):
    length, time = 10.0**length_exponent, 10.0**time_exponent
    gm, units = length**3 / time**2, np.repeat([length, length / time], 3)
    frame, start = ap.PlanetFrame(gm, gm * JUPITER.gm_planet, length), moons(4)
    scaled = ap.integrate(frame, start * units, time).final_state / units
    assert abs(scaled - ap.integrate(JUPITER, start, 1).final_state).max() < 1e-12
