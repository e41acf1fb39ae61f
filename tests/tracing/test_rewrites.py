"""The tracer's algebra must not change what a function computes."""

import random

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import apsides as ap

# Written for x < 0 < y, and a parameter p < 0.
EXPRESSIONS = """
    (x**2)**0.5; (x**-2)**0.5; (x**-2)**-1.5; (x**-1)**-1; (x**-3)**2; (x**-1)**4; (x**4)**0.25
    (y**0.5)**0.5; (y**1.5)**-2; (y**0.5)**3; (y**0.3)**2; (y**-1)**0.5; ((x**-2)**0.5)**3
    (-x)**0.5; (-2*x)**1.5; (-2*y)**3; (-2*y)**-2; (-3*y)**5; (-(x**-1))**0.5; (x*-y)**0.5
    (y-x)**0.5; (x-y)**3; (x-y)*(y-x); (x-y)/(y-x); (-(-x)**0.5)**2; ((-x)**0.5)**-3*x
    x*x**-1; x**-1*x**-2; x**-2*x**3; y/y**0.5; y**0.5/y; y**0.5*y**0.5; x/x; 1/(1/x); y/x**-2
    1/y**0.3; x/(2*y**1.5); x/(-y**0.5); x**0; 0*x; 0/x; 1**x; x-x; x+y-x; (x+1)-(1+x); 2*x-x-x
    (x-x)**2+y; (x-x)**0; np.cos(x-x); np.sqrt(y-y)+x; (x-x+2)**y; y**(x-x+2); (x/x*3)**-2
    (x-x+2)**0.5*y; (x-x-2)**5*y; np.sin(x/x)*y; np.arctan2(0,x)*y; np.arctan2(y,0)*x
    1e200*x*1e-200; (1e-80*x)*(1e-80*y)*1e160; (1e60*x)**2*1e-120; (1e90*x)/(1e-90*y)*1e-180
    (1e-150*x)*(1e150*y); (1e40*x)**3/1e120; (1e-20*x)**-3*1e-60; 1e-300*x/1e-300
    x; -x; t; p; 3; -p; p*p; p*x; x/p; p/x; np.exp(p)*x; np.sin(p*t); y**p; (-p)**x; p**3+p**-2
    x*y+x*t; x*y-x*y*t+x*x; x*y+y*t+t*x; x*(y+1)+x*(y+2); x*y+2*(x*y+t); p*x+p*y+x*y+p
    (x*y+1)+(x*y+2)*t; (x*y+t)+y*x; x*y+x*t+np.sin(x*y+x*t); x*np.sin(y)-x*np.cos(y)+y*np.sin(y)
    (x+y)-(x+t); (x+p)-(y+p); np.arctan2(x,p); np.arctan2(p,y); np.arctan2(x,x); np.hypot(x,p)
    np.sin(np.sin(np.cos(x))); np.exp(x)*np.expm1(x); np.tan(x/3)**2+np.tan(x/3); np.tanh(x)-1
    np.cbrt(x)**3; np.log(y)+1/y; np.arcsinh(x)*(1+x*x)**-0.5; np.sinh(x)*y+np.cosh(x)*y; y**y
"""


def function_of(source):
    return eval(f"lambda t, x, y, p: {source}", {"np": np})


@pytest.mark.parametrize(
    "source", [s.strip() for s in EXPRESSIONS.replace("\n", ";").split(";") if s.strip()]
)
def test_expression_keeps_its_value_series_and_gradient(source):
    f, p = function_of(source), -0.7
    model = ap.ODE(lambda t, s, p: [-0.5, 0.75, f(t, s[0], s[1], p)], 3)
    nodes, weights = np.polynomial.legendre.leggauss(30)
    t = (nodes + 1) / 2
    x, y = -0.8 - 0.5 * t, 0.6 + 0.75 * t

    def mean(x, y):
        return (f(t, x, y, p) + 0 * t) @ weights / 2

    values = model.rhs(t, np.transpose([x, y, t]), p)[:, 2]
    np.testing.assert_allclose(values, f(t, x, y, p), rtol=2e-15, atol=1e-15)
    for stm in False, True:
        sol = ap.integrate(model, [-0.8, 0.6, 0], 1, args=(p,), stm=stm, max_steps=500)
        assert sol.final_state[2] == pytest.approx(mean(x, y), rel=1e-14, abs=1e-14)
    h = 1e-5
    gradient = np.array([mean(x + h, y) - mean(x - h, y), mean(x, y + h) - mean(x, y - h)]) / 2 / h
    np.testing.assert_allclose(sol.stm[2, :2], gradient, rtol=1e-8, atol=1e-9)


# Each is smooth for all real a, b and c.
FORMS = [
    *("a+b", "a-b", "a*b", "a*b+a*c", "a*b-c*b+a*a", "2.5*a-b/3", "-a", "1-a", "a**2", "a**3"),
    *("a/(2+b*b)", "a/(-1-b**2)**3", "((-1-a*a)**-2)**0.5", "a/np.sqrt(1+b*b+c*c)**3"),
    *("(1+a*a)**0.3", "(1+a*a)*(1+a*a)**-1.5", "(2+np.cos(a))**np.sin(b)", "(a+b)-a", "a-a"),
    *("np.sin(a)", "np.cos(a)*b", "np.tanh(a)", "np.arctan(a)", "np.exp(-a*a)", "np.arcsinh(a)"),
    *("np.log(1+a*a)", "np.arctan2(a,1+b*b)", "np.cbrt(-1-a*a)", "np.hypot(a,1)"),
]


def random_system(seed):
    """Three equations that draw on one pool of terms, so that many terms are shared."""
    rng = random.Random(seed)
    terms = [
        (eval(f"lambda a, b, c: {rng.choice(FORMS)}", {"np": np}), rng.choices(range(6 + i), k=3))
        for i in range(14)
    ]
    outputs = [rng.sample(range(20), 3) for _ in range(3)]

    def f(t, y, p):
        pool = [*y, t, p, 0.75]
        for form, operands in terms:
            pool.append(form(*(pool[i] for i in operands)))
        return [np.arctan(pool[a] * pool[b] - pool[c]) for a, b, c in outputs[:2]] + [
            pool[outputs[2][0]] / 4
        ]

    return f


@pytest.mark.parametrize("seed", range(60))
def test_random_system_matches_numpy_and_scipy(seed):
    f, rng = random_system(seed), np.random.default_rng(seed)
    model = ap.ODE(f, 3)
    t, p, *y = rng.uniform(-1, 1, (5, 20))
    expected = np.transpose(np.broadcast_arrays(*f(t, y, p), t)[:3])
    np.testing.assert_allclose(model.rhs(t, np.transpose(y), p), expected, rtol=1e-13, atol=1e-14)

    start, end, args = rng.uniform(-1, 1, 3), 0.5 * (-1) ** seed, (p[0],)
    theirs = solve_ivp(f, (0, end), start, "DOP853", args=args, rtol=1e-12, atol=1e-13).y[:, -1]
    sol = ap.integrate(model, start, end, args=args, stm=True, max_steps=2000)
    np.testing.assert_allclose(sol.final_state, theirs, rtol=0, atol=3e-11)
    moved = start + 1e-5 * np.array([np.eye(3), -np.eye(3)])
    ahead, behind = ap.integrate(model, moved, end, args=args, max_steps=2000).final_state
    np.testing.assert_allclose((ahead + behind) / 2 - theirs, 0, atol=1e-8)
    np.testing.assert_allclose(sol.stm, (ahead - behind).T / 2e-5, rtol=0, atol=1e-8)


def test_outputs_may_be_inputs_constants_or_repeats(simd_target):
    model = ap.ODE(lambda t, y, p: [y[0], y[0], t, p, 2, 0, y[5]], 7)
    sol = ap.integrate(model, [1, 0, 0, 0, 0, 4, 0], 2, args=(3,))
    np.testing.assert_allclose(sol.final_state, [np.e**2, np.e**2 - 1, 2, 6, 4, 4, 8], rtol=5e-16)


def test_sums_keep_their_order_of_rounding():
    model = ap.ODE(lambda t, y: [(y[0] - y[1]) + y[2], (y[0] + y[2]) - y[1], 0], 3)
    assert model.rhs(0, [1e20, 1e20, 1]).tolist() == [1, 0, 0]


def test_a_parameter_as_exponent_needs_a_positive_base():
    model = ap.ODE(lambda t, y, n: y**n, 1)
    with pytest.warns(ap.ApsidesWarning, match="2 of 3 rows"):
        rates = model.rhs(0, [[-2], [0], [2]], 3)[:, 0]
    np.testing.assert_allclose(rates, [np.nan, np.nan, 8], rtol=1e-15)
