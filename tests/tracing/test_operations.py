"""Every traced operation against mpmath: its value, its Taylor series and its derivative."""

import operator

import numpy as np
import pytest
from mpmath import mp

import apsides as ap
from apsides.tracing import tracer
from tests.support import one_warning, ulp_errors

from .test_own_functions import KEPLER
from .test_switches import SWITCHES

RNG = np.random.default_rng(1)


def spread(least, most, signed=True):
    sizes = np.geomspace(least, most, 41) * RNG.uniform(0.9, 1, 41)
    return np.concatenate([sizes, -sizes]) if signed else sizes


ORDINARY = np.concatenate([spread(1e-100, 1e-3), spread(1e-3, 30)])
WIDE = np.concatenate([spread(1e-300, 1e300), spread(0.01, 100)])
MODERATE = np.concatenate([spread(1e-8, 1e8), spread(0.3, 3)])
EXPONENTS = np.concatenate([ORDINARY, spread(30, 700)])
ANGLES = np.concatenate([ORDINARY, spread(30, 1e22), np.pi / 2 * np.arange(1, 9)])
INSIDE_ONE = np.concatenate([spread(1e-100, 1e-3), spread(1e-3, 1), 1 - spread(1e-15, 0.5, False)])
POSITIVE = np.concatenate([abs(WIDE), 1 + spread(1e-15, 0.5)])

# By NumPy's name: the exact function, arguments for its value, and an interval for its series.
UNARY = {
    "exp": (mp.exp, EXPONENTS, (-3, 2)),
    "exp2": (lambda x: 2**x, spread(1e-9, 4), (-3, 2)),
    "expm1": (mp.expm1, EXPONENTS, (-3, 2)),
    "log": (mp.log, POSITIVE, (0.1, 9)),
    "log2": (lambda x: mp.log(x, 2), POSITIVE, (0.1, 9)),
    "log10": (mp.log10, POSITIVE, (0.1, 9)),
    "log1p": (mp.log1p, np.concatenate([-INSIDE_ONE, abs(WIDE)]), (-0.9, 5)),
    "sqrt": (mp.sqrt, POSITIVE, (0.1, 9)),
    "cbrt": (lambda x: mp.sign(x) * mp.cbrt(abs(x)), WIDE, (-9, -0.1)),
    "sin": (mp.sin, ANGLES, (-2, 7)),
    "cos": (mp.cos, ANGLES, (-2, 7)),
    "tan": (mp.tan, ANGLES, (-1.4, 1.2)),
    "arcsin": (mp.asin, np.append(INSIDE_ONE, [-1, 1]), (-0.9, 0.8)),
    "arccos": (mp.acos, np.append(INSIDE_ONE, [-1, 1]), (-0.9, 0.8)),
    "arctan": (mp.atan, WIDE, (-5, 3)),
    "sinh": (mp.sinh, EXPONENTS, (-3, 2)),
    "cosh": (mp.cosh, EXPONENTS, (-3, 2)),
    "tanh": (mp.tanh, WIDE, (-3, 2)),
    "arcsinh": (mp.asinh, WIDE, (-5, 3)),
    "arccosh": (mp.acosh, 1 + abs(WIDE), (1.1, 9)),
    "arctanh": (mp.atanh, INSIDE_ONE, (-0.9, 0.8)),
    "negative": (operator.neg, WIDE, (-3, 2)),
    "positive": (operator.pos, WIDE, (-3, 2)),
    "conjugate": (operator.pos, WIDE, (-3, 2)),
    "square": (lambda x: x * x, MODERATE, (-3, 2)),
    "reciprocal": (lambda x: 1 / x, WIDE, (-9, -0.1)),
    **dict.fromkeys(("radians", "deg2rad"), (mp.radians, WIDE, (-3, 2))),
    **dict.fromkeys(("degrees", "rad2deg"), (mp.degrees, WIDE, (-3, 2))),
}
BINARY = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "arctan2": mp.atan2,
    "hypot": mp.hypot,
}
POWERS = [0, 1, 2, 3, 4, 7, 12, -1, -2, -3, -9, -12, 0.5, 1.5, -0.5, -1.5, -3.5, 10.5, 1 / 3, -2.7]


def assert_values(function, exact, arguments, ulps):
    model = ap.ODE(lambda t, y: [function(*y)] * len(y), len(arguments))
    points = np.transpose(arguments)
    with mp.workdps(50):
        expected = [exact(*map(mp.mpf, point)) for point in points]
    assert ulp_errors(model.rhs(0, points)[:, 0], expected).max() <= ulps


def assert_series_and_derivative(function, exact, start, end):
    """Along a line, z' = f(x) gives the integral of f, and the matrix that of its gradient."""
    start, move = np.array(start, float), np.subtract(end, start)
    model = ap.ODE(lambda t, y: [*move, function(*y[:-1])], len(start) + 1)
    with mp.workdps(25):

        def along(s):
            return exact(*(float(a) + s * float(b) for a, b in zip(start, move, strict=True)))

        # Gauss quadrature on eight panels is exact to rounding here.
        integral = float(mp.fsum(w * along(s) for s, w in QUADRATURE))
        change, size = float(along(1) - along(0)), float(max(abs(along(0)), abs(along(1))))
    for stm in False, True:
        sol = ap.integrate(model, [*start, 0], 1, stm=stm, max_steps=1000)
        assert abs(sol.final_state[-1] - integral) <= 1e-15 * size
    assert abs(sol.stm[-1, :-1] @ move - change) <= 1e-14 * size


with mp.workdps(25):
    _NODES, _WEIGHTS = mp.gauss_quadrature(24, "legendre")
    _EDGES = [mp.mpf(n) / 64 for n in (0, 1, 4, 16, 32, 48, 60, 63, 64)]
    QUADRATURE = [
        (_EDGES[i] + (x + 1) * half, w * half)
        for i in range(8)
        for half in [(_EDGES[i + 1] - _EDGES[i]) / 2]
        for x, w in zip(_NODES, _WEIGHTS, strict=True)
    ]


def test_every_operation_is_covered():
    observables = {"radial_velocity", "sky_position"}  # in tests/test_observables.py
    assert {*UNARY, *BINARY, *SWITCHES, *KEPLER, *observables} == set(tracer.UFUNCS)


@pytest.mark.parametrize("name", UNARY)
def test_function_of_one_argument(simd_target, name):
    exact, arguments, (start, end) = UNARY[name]
    assert_values(getattr(np, name), exact, [arguments], ulps=4)
    assert_series_and_derivative(getattr(np, name), exact, [start], [end])


@pytest.mark.parametrize("name", BINARY)
def test_function_of_two_arguments(simd_target, name):
    a, b = np.random.default_rng(2).uniform(-3, 3, (2, 100))
    function, exact, is_power = getattr(np, name), BINARY[name], "power" in name
    assert_values(function, exact, [abs(a) if is_power else a, b], ulps=16 if is_power else 2)
    assert_series_and_derivative(function, exact, [0.5, 2.5], [3, 0.25])
    assert_series_and_derivative(lambda x: function(x, 1.5), lambda x: exact(x, 1.5), [0.5], [3])
    assert_series_and_derivative(lambda x: function(1.5, x), lambda x: exact(1.5, x), [0.5], [3])


@pytest.mark.parametrize("exponent", [0.01, 1 / 3, -0.95, -2.7, 10.5, -33.3, 1000.1])
def test_general_power_over_the_whole_range(simd_target, exponent):
    def power(x):
        return x**exponent

    exponents = np.random.default_rng(0).uniform(-1000, 1000, 200) / max(abs(exponent), 1)
    bases = [*2**exponents, *[5e-324, 1e-310] * (abs(exponent) < 1)]
    assert_values(power, power, [bases], 2 + abs(exponent) / 5)
    model = ap.ODE(lambda t, y: [1 / (1 + y[0] ** exponent)], 1)
    assert model.rhs(0, [0])[0] == (exponent > 0)
    with pytest.warns(ap.ApsidesWarning, match="not finite"):
        assert np.isnan(model.rhs(0, [-1])[0])


@pytest.mark.parametrize("exponent", POWERS)
def test_constant_power(simd_target, exponent):
    def power(x):
        return x**exponent

    whole = exponent == int(exponent)
    assert_values(power, power, [MODERATE if whole else abs(MODERATE)], max(abs(exponent), 2))
    assert_series_and_derivative(power, power, *([[-2], [-0.5]] if whole else [[0.5], [2]]))


@pytest.mark.parametrize("exponent", [0, 1, 2, 3, 4.0, 5, np.int64(8), 25])
@pytest.mark.parametrize("start", [0, -1])
def test_whole_power_works_at_a_zero_base(simd_target, exponent, start):
    model = ap.ODE(lambda t, y: [1, y[0] ** exponent], 2)
    assert model.rhs(0, [0, 0])[1] == 0.0**exponent
    sol = ap.integrate(model, [start, 0], 1 - start, stm=True, max_steps=5000)
    exact = (1 - start ** (exponent + 1)) / (exponent + 1)
    assert sol.final_state[1] == pytest.approx(exact, rel=0, abs=1e-14)
    assert sol.stm[1, 0] == pytest.approx(1 - start**exponent, rel=0, abs=2e-14)


@pytest.mark.parametrize(
    ("name", "argument"),
    [
        *[("log", -1), ("log", 0), ("log1p", -2), ("sqrt", -1), ("arcsin", 1.1), ("arccos", -1.1)],
        *[("arccosh", 0.5), ("arccosh", -2), ("arctanh", 1), ("arctanh", -2), ("reciprocal", 0)],
        *[("exp", 800), ("sinh", -800), ("cosh", 800), ("expm1", 800)],
    ],
)
def test_outside_its_domain_a_function_costs_one_row(simd_target, name, argument):
    model = ap.ODE(lambda t, y: getattr(np, name)(y), 1)
    good = 2 if name == "arccosh" else 0.5
    with one_warning("not finite"):
        values = model.rhs(0, [[argument], [good]])[:, 0]
    np.testing.assert_allclose(values, [np.nan, getattr(np, name)(good)], rtol=1e-15)


@pytest.mark.parametrize(
    ("name", "argument"),
    [("exp", -720), ("exp", -1e9), ("expm1", -1e9), ("log", 1e-310), ("cbrt", 0), ("exp", 709.7)],
)
def test_ends_of_the_range(simd_target, name, argument):
    function = getattr(np, name)
    value = ap.ODE(lambda t, y: function(y), 1).rhs(0, [argument])[0]
    assert value == pytest.approx(function(argument), rel=1e-15, abs=1e-307)


def test_arctan2_on_the_axes(simd_target):
    points = np.array([[0, 1], [1, 0], [0, -1], [-1, 0], [0, 0], [1e-200, 1e200], [1e200, -1e200]])
    values = ap.ODE(lambda t, y: [np.arctan2(*y), 0], 2).rhs(0, points)[:, 0]
    np.testing.assert_allclose(values, np.arctan2(*points.T), rtol=3e-16)
