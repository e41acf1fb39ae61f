"""`out=` may overlap an input of any ufunc."""

import itertools

import numpy as np
import pytest

import apsides as ap

UFUNCS = [name for name in ap.__all__ if isinstance(getattr(ap, name), np.ufunc)]
ECCENTRICITIES = {"eccentric_anomaly": (0, 1), "hyperbolic_anomaly": (1, 3)}
# The input and the output, as views of one buffer that is longer by one.
OVERLAPS = {
    "the same": (np.s_[:-1], np.s_[:-1]),
    "ahead": (np.s_[:-1], np.s_[1:]),
    "behind": (np.s_[1:], np.s_[:-1]),
    "reversed": (np.s_[1:], np.s_[:0:-1]),
}


@pytest.mark.parametrize("size", [5, 1000, 300_000])
@pytest.mark.parametrize("name", UFUNCS)
def test_out_may_overlap_any_input(name, size, threads):
    threads(3)
    ufunc, rng = getattr(ap, name), np.random.default_rng(size)
    e = rng.uniform(*ECCENTRICITIES.get(name, (0, 2)), size)
    angle = rng.uniform(-2, 2, size)
    if name != "mean_anomaly":
        angle[::4] *= 10.0 ** rng.integers(-12, 12, angle[::4].size)  # for the rarer branches
    inputs = [angle, e][: ufunc.nin]
    if ufunc.nin > 2:
        inputs = [angle, *rng.uniform(0.1, 0.9, (ufunc.nin - 1, size))]
    expected = np.reshape(ufunc(*inputs), (ufunc.nout, size))
    buffer, results = np.empty(size + 1), np.empty_like(expected)
    cases = list(itertools.product(range(ufunc.nin), OVERLAPS, range(ufunc.nout)))
    if size > 1000:  # the outputs take turns
        cases = [case for n, case in enumerate(cases) if case[2] == n // ufunc.nout % ufunc.nout]
    for i, overlap, j in cases:
        given, out = list(inputs), list(results)
        given[i], out[j] = (buffer[view] for view in OVERLAPS[overlap])
        given[i][:] = inputs[i]
        results.fill(np.nan)
        ufunc(*given, out=tuple(out))
        wrong = sum(map(np.count_nonzero, map(np.not_equal, out, expected)))
        assert wrong == 0, f"input {i}, output {j}: {overlap}"


@pytest.mark.parametrize("name", UFUNCS)
@pytest.mark.parametrize("kind", [float, np.float64])
def test_plain_floats_give_what_arrays_give(name, kind):
    ufunc = getattr(ap, name)
    for given in itertools.product([-0.0, 0.3, 1, 2.5, 1e300, np.nan], repeat=ufunc.nin):
        with np.errstate(invalid="ignore"):
            found, expected = ufunc(*map(kind, given)), ufunc(*map(np.array, given))
        assert repr(found) == repr(expected)
    with np.errstate(invalid="raise"), pytest.raises(FloatingPointError):
        ufunc(*[kind("inf")] * ufunc.nin)
