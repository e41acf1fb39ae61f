"""Switches and tables give NumPy's and SciPy's values, and their integrals to rounding."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import interpolate
from scipy.integrate import quad

import apsides as ap

SWITCHES = {
    **dict.fromkeys(["less", "less_equal", "equal", "not_equal", "greater_equal", "greater"], 2),
    **dict.fromkeys(["logical_and", "logical_or", "logical_xor", "maximum", "minimum"], 2),
    **dict.fromkeys(["fmax", "fmin", "copysign", "heaviside", "floor_divide", "remainder"], 2),
    **dict.fromkeys(["fmod", "logaddexp"], 2),
    **dict.fromkeys(["logical_not", "absolute", "fabs", "sign", "floor", "ceil", "trunc"], 1),
    "rint": 1,
    # These are met by their operators, among the formulas below.
    **dict.fromkeys(["bitwise_and", "bitwise_or", "bitwise_xor", "invert", "clip", "divmod"], 0),
}
KNOTS = np.array([0, 0.7, 1.5, 2, 3.25, 4])
VALUES = np.array([1, -2, 0.5, 3, 2, 1.0])
BSPLINE = interpolate.make_interp_spline(KNOTS, VALUES)
FORMULAS = {
    "where": lambda x: np.where(x > 1, np.sin(x), x * x),
    "window": lambda x: np.where((x > 0.5) & (x <= 2) | (x > 4), 2 * x, -1),
    "not": lambda x: np.where(~(x < 1) ^ (x > 3), 1.0, x),
    "as a factor": lambda x: (x > 1) * x + (x < 3).astype(float),
    "select": lambda x: np.select([x < 0, x < 2], [x, x**2], 7),
    "piecewise": lambda x: np.piecewise(x, [x < 2, x < 0], [np.cos, 3.0, lambda u: u * u]),
    "nan in the other branch": lambda x: np.where(x > 1, np.log(x - 0.5), np.sqrt(2 - x)),
    "nan as the other branch": lambda x: np.where(x < 99, x, np.nan),
    "nan in a condition": lambda x: np.where((x > 1) & (np.sqrt(x - 0.5) > 1.5), 1.0, 0.0),
    "nested": lambda x: np.where(x > 1, np.where(np.log(x) > 1, 1.0, 2.0), 3.0),
    "abs of a sine": lambda x: abs(np.sin(3 * x)),
    "square wave": lambda x: np.sign(np.sin(3 * x + 1)),
    "clip": lambda x: np.clip(2 * np.sin(x), -1, 0.5),
    "open clip": lambda x: np.clip(x, 0, np.inf) + np.clip(x, None, 2),
    "grazing clip": lambda x: np.clip(np.sin(x), -1, 1),
    "sawtooth": lambda x: x % 0.75,
    "duty cycle": lambda x: np.where(divmod(x, 1)[1] < 0.25, x, 0),
    "parity": lambda x: np.floor(x) % 2 * x + np.round(x, 1),
    "largest": lambda x: np.max(np.stack([x, 2 - x, 1.5 + 0 * x])),
    "any": lambda x: np.any(np.stack([x, 2 - x]) > 3) * 1.0,
    "contact": lambda x: np.maximum(np.sin(2 * x), 0) ** 1.5,
    "root of abs": lambda x: np.sqrt(abs(x - 1)),
    "semicircle": lambda x: np.where(abs(x - 2) < 1, np.sqrt(1 - (x - 2) ** 2), 0),
    "arccos": lambda x: np.arccos(np.clip(x - 2, -1, 1)),
    "x log x": lambda x: np.where(x > 1, (x - 1) * np.log(x - 1), 0),
    "bump": lambda x: np.where(abs(x - 2) < 1, np.exp(-1 / (1 - (x - 2) ** 2)), 0),
    "saturated": lambda x: np.where(np.minimum(x, 1) < 1, 1.0, 0) + 2 * (np.clip(x, 0, 2) >= 2),
    "dead band": lambda x: np.sign(x - np.clip(x, 0.5, 2)) + np.ceil(np.clip(x, 0, 3)),
    "plateau": lambda x: np.where(np.interp(x, [0, 1, 2, 3], [0, 1, 1, 0]) >= 1, 1.0, 0),
    "count": lambda x: np.sum(np.stack([x, 3 - x]) > 1) + np.isclose(x, 2, atol=0.5),
    "sinc": lambda x: np.sinc(x + 1),
    "vectorize": lambda x: np.vectorize(lambda u: u * u)(np.stack([x, x]))[0],
    "previous": interpolate.interp1d(
        KNOTS + 0.01, VALUES, "previous", bounds_error=False, fill_value=0
    ),
    "nearest": interpolate.interp1d(KNOTS, VALUES, "nearest", fill_value="extrapolate"),
    "steps": lambda x: interpolate.make_interp_spline(KNOTS + 0.01, VALUES, 0)(x),
    "interp": lambda x: np.interp(x, KNOTS, VALUES),
    "interp with ends": lambda x: np.interp(x, KNOTS, VALUES, left=5, right=-5),
    "interp with a step": lambda x: np.interp(x, [0, 1, 1, 2], [0, 1, 3, 2]),
    "interp with a period": lambda x: np.interp(x, [0.2, 0.9, 1.4], [1, 4, 2], period=1.5),
    "interp of a sine": lambda x: np.interp(2 + 2.5 * np.sin(x), KNOTS, VALUES),
    "CubicSpline": interpolate.CubicSpline(KNOTS, VALUES),
    "periodic": interpolate.CubicSpline(KNOTS, VALUES, bc_type="periodic"),
    "derivative": lambda x: interpolate.CubicSpline(KNOTS, VALUES)(x, 2),
    "vectors": lambda x: interpolate.CubicSpline(KNOTS, [VALUES, KNOTS**2], axis=1)(x) @ [1, 2],
    "Pchip": interpolate.PchipInterpolator(KNOTS, VALUES),
    "falling PPoly": interpolate.PPoly([[1, -1, 2], [0, 3, 1]], [3.1, 2.1, 1.1, 0.1]),
    "BPoly": interpolate.BPoly([[1, 2], [3, -1], [0, 2]], [0, 1, 3]),
    "BSpline": BSPLINE,
    "UnivariateSpline": interpolate.UnivariateSpline(KNOTS, VALUES, s=0, ext=3),
    "interp1d": interpolate.interp1d(KNOTS, VALUES, bounds_error=False, fill_value=(1, 2)),
    "cubic interp1d": interpolate.interp1d(KNOTS, VALUES, "cubic", fill_value="extrapolate"),
}


def on_numbers(formula, x):
    with np.errstate(all="ignore"):
        return float(formula(np.float64(x)))


@pytest.mark.parametrize("name", [name for name, count in SWITCHES.items() if count])
def test_ufunc_gives_numpys_values(simd_target, name):
    ufunc, grid = getattr(np, name), [-2.5, -1.5, -1, 0, 0.25, 0.5, 1, 2, 2.5, 7]
    pairs = np.array([(a, b) for a in grid for b in grid if b or "o" not in name or "log" in name])
    pairs = pairs[pairs[:, 1] != 0] if name == "remainder" else pairs
    model = ap.ODE(lambda t, y: [ufunc(*y[: ufunc.nin]), ufunc(*y[: ufunc.nin, None])[0]], 2)
    expected = ufunc(*pairs.T[: ufunc.nin]).astype(float)
    np.testing.assert_allclose(model.rhs(0, pairs).T, [expected] * 2, rtol=5e-16, atol=0)


@pytest.mark.parametrize("name", FORMULAS)
def test_values_and_integral(simd_target, name):
    formula = FORMULAS[name]
    model = pickle.loads(pickle.dumps(ap.ODE(lambda t, y: [1, formula(y[0])], 2)))
    x = np.r_[np.random.default_rng(0).uniform(-1, 5, 40), KNOTS, 1]
    expected = [on_numbers(formula, item) for item in x]
    np.testing.assert_allclose(model.rhs(0, np.c_[x, x])[:, 1], expected, rtol=1e-13, atol=1e-14)

    sol = ap.integrate(model, [[-0.9, 1], [4.9, 1]], [5.8, -5.8], dense=True, max_steps=3000)
    # The steps end on the switches, so between them the formula is smooth for SciPy.
    ends = np.r_[sol[0]._dense._records[0][: sol.steps[0], 0] - 0.9, 4.9]
    pieces = [(a, b) for a, b in itertools.pairwise(ends) if b - a > 1e-13]
    area = sum(quad(lambda x: on_numbers(formula, x), *p, full_output=1)[0] for p in pieces)
    np.testing.assert_allclose(sol.final_state[:, 1] - 1, [area, -area], rtol=0, atol=2e-11)


@pytest.mark.parametrize("name", ["window", "sawtooth", "interp", "abs of a sine"])
def test_a_switch_costs_about_one_step(name):
    sol = ap.integrate(ap.ODE(lambda t, y: FORMULAS[name](t), 1), [0], 4.9, t0=-0.9)
    assert sol.steps <= 25


def test_rows_keep_their_bits_in_any_company(simd_target, threads):
    def f(t, y):
        pushes = (FORMULAS[name](2 * y[0]) for name in ("nested", "contact", "Pchip"))
        return [y[1], 0.1 * sum(pushes) - 4 * y[0]]

    model, starts = ap.ODE(f, 2), np.random.default_rng(1).uniform(0.5, 2, (19, 2))
    threads(2)
    together = ap.integrate(model, starts, 6, sensitivity=True)
    plain = ap.integrate(model, starts, 6)
    for start, row, plain_row in zip(starts, together, plain, strict=True):
        alone = ap.integrate(model, start, 6, sensitivity=True)
        assert (alone.final_state == row.final_state).all()
        assert (alone.final_sensitivity == row.final_sensitivity).all()
        assert (ap.integrate(model, start, 6).final_state == plain_row.final_state).all()


@pytest.mark.parametrize("name", ["bump", "x log x", "semicircle", "root of abs", "arccos"])
def test_a_branch_that_is_singular_at_its_edge_keeps_the_energy(simd_target, name):
    formula = FORMULAS[name]
    model = ap.ODE(lambda t, y: [y[1], 0.1 * formula(2 * y[0]) - 4 * y[0]], 2)
    starts = np.random.default_rng(1).uniform(0.5, 2, (60, 2))
    turn = ap.Event(lambda t, y: y[1], direction=-1, terminal=3)
    tops = ap.integrate(model, starts, 99, events=turn).events[0].state[:, 0].reshape(60, 3)
    np.testing.assert_allclose(tops, tops[:, [0, 0, 0]], rtol=1e-13)


def test_splines_are_left_as_they_were():
    before = dict(vars(interpolate.PPoly)), interpolate.BSpline.__call__
    ap.ODE(lambda t, y: BSPLINE(t) + BSPLINE(1.0), 1)
    assert (dict(vars(interpolate.PPoly)), interpolate.BSpline.__call__) == before


def test_a_table_ends_where_it_does_not_extrapolate():
    spline = interpolate.CubicSpline(KNOTS, VALUES, extrapolate=False)
    with pytest.warns(ap.ApsidesWarning, match="SINGULAR.*1 of 2"):
        sol = ap.integrate(ap.ODE(lambda t, y: spline(t), 1), [0], [4, 5])
    np.testing.assert_allclose(sol.final_time, 4, rtol=1e-12)
    np.testing.assert_allclose(sol.final_state, spline.integrate(0, 4), rtol=1e-12)


def test_a_falling_table_is_refused():
    with pytest.raises(ValueError, match="sort the table"):
        ap.ODE(lambda t, y: np.interp(t, KNOTS[::-1], VALUES), 1)


def test_what_cannot_take_a_switch_says_so():
    with pytest.raises(TypeError, match=r"switch.*CentralForce.*PointMass"):
        ap.CentralForce(lambda r: np.where(r < 1, -1.0, 0.0))
    with pytest.raises(ValueError, match=r"megno.*sensitivity=True"):
        ap.megno(ap.ODE(lambda t, y: [y[1], -np.sign(y[0])], 2), [1, 0], 10)
    stiffening = ap.ODE(lambda t, y: [y[1], -y[0] * abs(y[0])], 2)
    assert ap.megno(stiffening, [1, 0], 3000) == pytest.approx(2, abs=0.1)
