"""The seven Kepler ufuncs: accuracy, bad input, and their conduct as ufuncs."""

import functools
import itertools
import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import apsides as ap
from tests.reference import kepler
from tests.support import EPS, assert_same_bits, one_warning, ulp_errors

PI = np.pi
HUGE = np.finfo(float).max
# Each ufunc of two arguments, with a valid e and an invalid one.
BINARY = {
    ap.eccentric_anomaly: (0.7, 1 + EPS),
    ap.hyperbolic_anomaly: (1.7, 1 - EPS / 2),
    ap.true_anomaly: (0.7, -1e-300),
    ap.true_anomaly_sincos: (1.7, -1.0),
    ap.true_anomaly_partials: (0.7, -1.0),
    ap.mean_anomaly: (0.7, -1.0),
}
binary = pytest.mark.parametrize("ufunc", BINARY)
every = pytest.mark.parametrize("ufunc", [*BINARY, ap.parabolic_anomaly])


def call(ufunc, M, **options):
    return ufunc(M, *BINARY.get(ufunc, ())[:1], **options)


def cases(conic):
    """(M, e): a grid of the extremes, then ordinary values, then many scales at random."""
    rng, n = np.random.default_rng(1), 100
    tiny = [0, 1e-300, -1e-200, 1e-30, 1e-16, 1e-8, 1e-3]
    large = [1, PI, -PI, 3.1415927, 2 * PI, 2000 * PI, -1e9, 2.0**53, 1e22, 1e100, HUGE]
    gaps = 10 ** rng.uniform(-16, 0, n)
    edges, plain, near_one = {
        "ellipse": ([0, 1e-20, 0.5, 0.99, 1 - 1e-8, 1 - EPS / 2], rng.random(n), 1 - gaps),
        "parabola": ([1], np.ones(n), np.ones(n)),
        "hyperbola": ([1 + EPS, 1 + 1e-8, 1.01, 2, 1e6, 1e30], rng.uniform(1, 5, n), 1 + gaps),
    }[conic]
    scattered = rng.choice([-1, 1], n) * 10 ** rng.uniform(-25, 12, n)
    grid = list(itertools.product(tiny + large, edges))
    return np.vstack([grid, np.c_[rng.uniform(-7, 7, n), plain], np.c_[scattered, near_one]]).T


@functools.cache
def reference(name, conic):
    """The arguments of a ufunc, and its exact results."""
    M, e = cases(conic)
    if name == "mean_anomaly":
        # At an asymptote the answer hangs on the last bit of the angle.
        M = ap.true_anomaly(M, e) * np.where(e > 1, 0.9, 1)
    if name == "true_anomaly_partials":
        M, e = M[abs(M) < 1e13][::2], e[abs(M) < 1e13][::2]
    arguments = (M,) if name == "parabolic_anomaly" else (M, e)
    return arguments, [getattr(kepler, name)(*row) for row in zip(*arguments, strict=True)]


def assert_within(ulps, values, exact, arguments, floor=0.0):
    errors = ulp_errors(values, exact, floor)
    worst = np.argmax(errors)
    assert errors[worst] <= ulps, f"at {[float(column[worst]) for column in arguments]}"


@pytest.mark.parametrize(
    ("name", "conic", "ulps"),
    [
        ("eccentric_anomaly", "ellipse", 2),
        ("eccentric_anomaly", "parabola", 2),
        ("hyperbolic_anomaly", "hyperbola", 2),
        ("hyperbolic_anomaly", "parabola", 2),
        ("parabolic_anomaly", "parabola", 2),
        ("true_anomaly", "ellipse", 4),
        ("true_anomaly", "parabola", 3),
        ("true_anomaly", "hyperbola", 4),
        ("mean_anomaly", "ellipse", 10),
        ("mean_anomaly", "parabola", 6),
        ("mean_anomaly", "hyperbola", 16),
    ],
)
def test_matches_mpmath(simd_target, name, conic, ulps):
    arguments, exact = reference(name, conic)
    assert_within(ulps, getattr(ap, name)(*arguments), exact, arguments)


@pytest.mark.parametrize("conic", ["ellipse", "parabola", "hyperbola"])
def test_sine_and_cosine_match_mpmath(simd_target, conic):
    arguments, exact = reference("true_anomaly_sincos", conic)
    sine, cosine = ap.true_anomaly_sincos(*arguments)
    exact_sine, exact_cosine = zip(*exact, strict=True)
    # Only the sine's zero at periapsis keeps its relative accuracy.
    assert_within(5, sine, exact_sine, arguments, floor=np.where(cosine > 0, 0, 0.5))
    assert_within(5, cosine, exact_cosine, arguments, floor=0.5)


@pytest.mark.parametrize("conic", ["ellipse", "hyperbola"])
def test_partials_match_mpmath(simd_target, conic):
    (M, e), exact = reference("true_anomaly_partials", conic)
    nu, by_M, by_e = ap.true_anomaly_partials(M, e)
    _, exact_by_M, exact_by_e = zip(*exact, strict=True)
    assert_same_bits(nu, ap.true_anomaly(M, e))
    assert_within(12, by_M, exact_by_M, (M, e))
    # The derivative by e is a multiple of the sine, and shares its zero at apoapsis.
    floor = ((e < 1) & (abs(M) > 2)) / np.sqrt(abs(1 - e * e))
    assert_within(8, by_e, exact_by_e, (M, e), floor)


def test_partials_of_a_parabola_hold_periapsis_and_time_fixed(simd_target):
    M, gap = np.array([-30, -0.2, 1e-3, 1.5, 4]), 2.0**-20
    _, by_M, by_e = ap.true_anomaly_partials(M, 1)
    above, below = ap.true_anomaly(M * np.sqrt(2 * gap**3), [[1 + gap], [1 - gap]])
    np.testing.assert_allclose(by_e, (above - below) / (2 * gap), rtol=1e-8)
    np.testing.assert_allclose(by_M, 2 / (1 + ap.parabolic_anomaly(M) ** 2) ** 2, rtol=8 * EPS)


def test_hard_cases(simd_target, data):
    listed = json.loads((data / "hard_cases.json").read_text())
    listed = [case for case in listed if case["kind"] == "kepler"]
    assert listed
    for case in listed:
        M, e, expected = case["input"]["M"], case["input"]["e"], case["expected"]
        solve = ap.eccentric_anomaly if e <= 1 else ap.hyperbolic_anomaly
        values = solve(M, e), ap.true_anomaly(M, e)
        errors = ulp_errors(values, [expected["anomaly"], expected["true_anomaly"]])
        assert errors.max() <= 2, case["note"]


finite = st.floats(allow_nan=False, allow_infinity=False)


@given(finite, st.floats(0, 1))
def test_eccentric_anomaly_is_accurate_anywhere(M, e):
    assert ulp_errors([ap.eccentric_anomaly(M, e)], [kepler.eccentric_anomaly(M, e)]) <= 2


@given(finite, st.floats(1, HUGE))
def test_hyperbolic_anomaly_is_accurate_anywhere(M, e):
    assert ulp_errors([ap.hyperbolic_anomaly(M, e)], [kepler.hyperbolic_anomaly(M, e)]) <= 4


@given(finite, st.floats(0, HUGE))
def test_true_anomaly_is_odd_and_in_range(M, e):
    nu, (sine, cosine) = ap.true_anomaly(M, e), ap.true_anomaly_sincos(M, e)
    assert abs(nu) <= PI
    assert ap.true_anomaly(-M, e) == -nu
    assert max(abs(sine), abs(cosine)) <= 1
    assert (sine, cosine) == pytest.approx((np.sin(nu), np.cos(nu)), abs=6 * EPS)


@given(st.floats(-3, 3), st.floats(0, 0.9) | st.just(1.0) | st.floats(1.1, 100))
def test_mean_anomaly_inverts_true_anomaly(M, e):
    assert ap.mean_anomaly(ap.true_anomaly(M, e), e) == pytest.approx(M, rel=1e-13, abs=1e-300)


@binary
def test_invalid_e_spoils_only_its_element(simd_target, ufunc):
    good, bad = BINARY[ufunc]
    with one_warning("invalid value", RuntimeWarning):
        result = np.array(ufunc(0.5, [good, bad, good, np.inf]))
    assert np.isnan(result[..., 1::2]).all()
    assert_same_bits(result[..., ::2], ufunc(0.5, [good, good]))


@binary
def test_errstate_governs_a_fault_on_any_thread(threads, ufunc):
    threads(4)
    good, bad = BINARY[ufunc]
    e = np.append(np.full(50_000, good), bad)
    with np.errstate(invalid="raise"), pytest.raises(FloatingPointError):
        ufunc(0.5, e)
    with np.errstate(invalid="ignore"):
        assert np.isnan(ufunc(0.5, e)).sum() == ufunc.nout


@every
def test_infinite_angle_is_invalid_and_nan_is_silent(simd_target, ufunc):
    with one_warning("invalid value", RuntimeWarning):
        assert np.isnan(call(ufunc, [np.inf, -np.inf])).all()
    with np.errstate(all="raise"):
        assert np.isnan(call(ufunc, np.nan)).all()
        assert ufunc.nin == 1 or np.isnan(ufunc(0.5, np.nan)).all()
        assert np.isfinite(call(ufunc, [0, 5e-324, 1e-300, 1e300, -HUGE])).all()


def test_no_mean_anomaly_beyond_the_asymptotes():
    with one_warning("invalid value", RuntimeWarning):
        M = ap.mean_anomaly([2.09, 2.1, -PI], 2)
    assert np.isnan(M).tolist() == [False, True, True]


@every
def test_behaves_as_a_ufunc(ufunc):
    assert isinstance(ufunc, np.ufunc)
    assert pickle.loads(pickle.dumps(ufunc)) is ufunc
    M = np.linspace(-2, 2, 300)
    expected = np.reshape(call(ufunc, M), (ufunc.nout, -1))
    strided = np.zeros((300, ufunc.nout)).T
    call(ufunc, M, out=tuple(strided), where=M > 0)
    assert_same_bits(strided, np.where(M > 0, expected, 0))
    in_place = np.tile(M, (ufunc.nout, 1))
    call(ufunc, in_place[0], out=tuple(in_place))
    assert_same_bits(in_place, expected)
    with pytest.raises(TypeError):
        call(ufunc, 1j)


@every
def test_bits_do_not_depend_on_batch_or_threads(simd_target, threads, ufunc):
    rng, n = np.random.default_rng(2), 30_001
    M = rng.normal(size=n) * 10.0 ** rng.choice([-290, -9, 0, 0, 0, 7, 200], n)
    e = rng.choice([0, 0.3, 0.9, 1 - 1e-12, 1, 1 + 1e-9, 3, np.nan], n)
    arguments = np.array([M, e][: ufunc.nin])
    with np.errstate(invalid="ignore"):
        threads(1)
        whole = np.array(ufunc(*arguments))
        threads(3)
        assert_same_bits(ufunc(*arguments[:, :4:-1]), whole[..., :4:-1])
        assert_same_bits([ufunc(*row) for row in arguments.T[:200]], whole.T[:200])
