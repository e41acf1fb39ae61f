"""State transition matrices, of fused and of traced models."""

import numpy as np
import pytest
from scipy.linalg import expm

import apsides as ap
from tests.support import EARTH_MOON, JUPITER, ORBIT, moons, one_warning

KEPLER = ap.ODE(lambda t, s: [*s[3:], *(-s[:3] / np.linalg.norm(s[:3]) ** 3)], 6)
SPIN = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 0]])


def traced(model):
    return model.perturbed(lambda t, s: [0, 0, 0])


CASES = {
    "cr3bp": (EARTH_MOON, ORBIT, 1),
    "traced cr3bp": (traced(EARTH_MOON), ORBIT, 1),
    "planet": (JUPITER, moons(1)[0], JUPITER.omega),
    "traced planet": (traced(JUPITER), moons(1)[0], JUPITER.omega),
    "kepler": (KEPLER, [1, 0, 0.1, 0.1, 1.1, 0.2], 0),
}
EARTH_MOON_BOTH = pytest.mark.parametrize(
    "model", [EARTH_MOON, traced(EARTH_MOON)], ids=["fused", "traced"]
)


def assert_close(actual, expected, error):
    """Relative to the largest entry of each matrix."""
    size = abs(expected).max(axis=(-2, -1), keepdims=True)
    assert (abs(actual - expected) / size).max() <= error


def differences(model, start, t, h):
    moves = h * np.array([1, -1, 2, -2])[:, None, None] * np.eye(6)
    starts = np.asarray(start)[..., None, None, :] + moves
    ends = ap.integrate(model, starts, np.asarray(t)[..., None, None]).final_state
    return np.einsum("k,...kji->...ij", np.array([8, -8, -1, 1]) / (12 * h), ends)


def assert_symplectic(stm, omega, error):
    """In a rotating frame the momentum is v + omega x r."""
    form = np.block([[2 * omega * SPIN, np.eye(3)], [-np.eye(3), np.zeros((3, 3))]])
    defect = abs(np.swapaxes(stm, -1, -2) @ form @ stm - form).max(axis=(-2, -1))
    assert (defect / abs(stm).max(axis=(-2, -1)) ** 2).max() <= error


@pytest.mark.parametrize("t", [2, -2])
@pytest.mark.parametrize(("model", "start", "omega"), CASES.values(), ids=CASES)
def test_matrix_matches_differences_and_is_symplectic(simd_target, model, start, omega, t):
    sol = ap.integrate(model, start, t, stm=True)
    assert_close(sol.stm, differences(model, start, t, 1e-6), 3e-9)
    assert_symplectic(sol.stm, omega, 3e-15)
    plain = ap.integrate(model, start, t).final_state
    np.testing.assert_allclose(sol.final_state, plain, rtol=0, atol=1e-13)


@pytest.mark.parametrize("tol", [None, 1e-8])
def test_point_mass_matches_propagate_stm(simd_target, tol):
    start = ap.Orbit.from_elements(1, e=[0, 0.5, 0.9, 1, 3], q=1, inc=0.4, true_anomaly=-1).state
    sol = ap.integrate(KEPLER, start, 15, stm=True, tol=tol)
    assert_close(sol.stm, ap.propagate_stm(start, 15, 1)[1], 30 * (tol or 1e-15))


@EARTH_MOON_BOTH
@pytest.mark.parametrize("point", range(5))
def test_at_a_lagrange_point(simd_target, model, point):
    r = EARTH_MOON.lagrange_points()[point]
    state = np.array([*r, 0, 0, 0])
    # The force's gradient is plus or minus the Hessian, by the sign of the potential.
    hessian = EARTH_MOON.hessian(r)
    jacobian = np.block([[0 * SPIN, np.eye(3)], [-np.sign(hessian[2, 2]) * hessian, -2 * SPIN]])
    assert_close(ap.integrate(model, state, 2, stm=True).stm, expm(2 * jacobian), 1e-12)


def test_at_an_exact_equilibrium(simd_target):
    pendulum = ap.ODE(lambda t, y: [y[1], -np.sin(y[0])], 2)
    c, s = np.cos(100), np.sin(100)
    assert_close(
        ap.integrate(pendulum, [0, 0], 100, stm=True).stm, np.array([[c, s], [-s, c]]), 1e-14
    )


@pytest.mark.parametrize("n", [0, 1, 19, 20, 30])
def test_jacobian_that_varies_while_the_state_rests(simd_target, n):
    model = ap.ODE(lambda t, y: (n + 1) * t**n * y, 1)
    sol = ap.integrate(model, [0], 1, stm=True, max_steps=5000)
    assert sol.stm[0, 0] == pytest.approx(np.e, rel=1e-14)


@pytest.mark.parametrize("n", [3, 7, 18])
def test_matrix_whose_series_has_gaps(simd_target, n):
    model = ap.ODE(lambda t, y: n * t ** (n - 1) * y, 1)
    sol = ap.integrate(model, [0], 1.1, stm=True, max_steps=5000)
    assert sol.stm[0, 0] == pytest.approx(np.exp(1.1**n), rel=1e-13)


@pytest.mark.parametrize("dim", [1, 2, 5, 9, 17])
def test_linear_system_with_a_parameter(simd_target, dim):
    matrix, k = np.random.default_rng(dim).normal(size=(dim, dim)), np.array([0, 0.5, -1])
    model = ap.ODE(lambda t, y, k: k * (matrix @ y) + 1, dim)
    sol = ap.integrate(model, np.ones(dim), 1, args=(k,), stm=True)
    assert_close(sol.stm, expm(k[:, None, None] * matrix), 3e-14)  # the error is mostly expm's


@EARTH_MOON_BOTH
def test_at_a_terminal_event_the_time_is_held_fixed(simd_target, model):
    stop = ap.events.plane([1, 0, 0], terminal=True)
    sol = ap.integrate(model, ORBIT, 10, events=stop, stm=True)
    assert sol.status == ap.Status.EVENT
    assert_close(sol.stm, ap.integrate(model, ORBIT, sol.final_time, stm=True).stm, 5e-15)


@EARTH_MOON_BOTH
def test_rows_without_a_run(model):
    with one_warning("INVALID"):
        sol = ap.integrate(model, ORBIT, [0, np.nan, 1], stm=True)
    assert np.array_equal(sol.stm[0], np.eye(6))
    assert np.isnan(sol.stm[1]).all()
    assert np.isfinite(sol.stm[2]).all()
    assert ap.integrate(model, np.empty((0, 6)), 1, stm=True).stm.shape == (0, 6, 6)
    assert ap.integrate(model, ORBIT, 1).stm is None


def test_too_large_a_matrix_is_refused():
    with pytest.raises(ValueError, match="300 components at most; got 301"):
        ap.integrate(ap.ODE(lambda t, y: y, 301), np.ones(301), 1, stm=True)


@pytest.mark.parametrize("prepare", [lambda model: model, traced], ids=["fused", "traced"])
def test_stability_of_the_jpl_families(data, prepare):
    table = np.genfromtxt(data / "periodic/earth_moon_families.csv", delimiter=",", names=True)
    start = np.transpose([table[name] for name in ("x", "y", "z", "vx", "vy", "vz")])
    model = prepare(ap.CR3BP(table["mu"][0]))
    stm = ap.integrate(model, start, table["period"], stm=True).stm
    largest = abs(np.linalg.eigvals(stm)).max(axis=-1)
    assert len(largest) == 125
    np.testing.assert_allclose((largest + 1 / largest) / 2, table["stability"], rtol=1e-4)
    # One orbit passes 7e-5 from the Moon's centre. Most keep the form to rounding.
    assert_symplectic(stm, 1, 1e-9)
    assert_close(stm, differences(model, start, table["period"], 1e-8), 1e-4)
