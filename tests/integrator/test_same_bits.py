"""A trajectory's bits are the same alone, in any batch and on any number of threads."""

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, JUPITER, ORBIT, assert_same_bits, moons

pytestmark = pytest.mark.filterwarnings("ignore::apsides.ApsidesWarning")

COUNT = 101
EVENTS = ap.events.sphere([0.01, 0, 0], 0.03), ap.events.sphere([0, 0, 0], 0.06, terminal=True)
OPTIONS = {
    "plain": {},
    "samples": {"samples": 7},
    "events": {"events": EVENTS, "t_eval": np.linspace(-4, 4, 9)},
    "loose": {"events": EVENTS, "samples": 7, "tol": 1e-7, "max_steps": 60},
}


def assert_same_solution(actual, expected):
    for name in "final_state", "final_time", "steps", "stopped_by", "times", "states":
        assert_same_bits(getattr(actual, name), getattr(expected, name))
    assert np.array_equal(actual.status, expected.status)
    for ours, theirs in zip(actual.events, expected.events, strict=True):
        for name in "index", "time", "state":
            assert_same_bits(getattr(ours, name), getattr(theirs, name))


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
@pytest.mark.parametrize("model", [JUPITER, EARTH_MOON], ids=["planet", "barycentric"])
def test_rows_do_not_depend_on_their_company(simd_target, threads, model, options):
    rng = np.random.default_rng(6)
    start = moons(COUNT) if model is JUPITER else ORBIT + rng.normal(0, 0.3, (COUNT, 6))
    t0, t = rng.uniform(-4, 4, (2, COUNT))
    # An invalid row, one on a point mass, a planar one, and one with no time to run.
    on_body = [0 if model is JUPITER else -model.mu, 0, 0, 0, 0, 0]
    start[2], start[5], start[7, 2::3], t[9] = np.nan, on_body, 0, t0[9]

    def run(rows):
        return ap.integrate(model, start[rows], t[rows], t0=t0[rows], **options)

    threads(1)
    whole = run(slice(None))
    for row in range(12):
        assert_same_solution(run(row), whole[row])
    for thread_count, size in (1, 2), (1, 3), (1, 9), (2, 17), (2, COUNT), (5, COUNT):
        threads(thread_count)
        rows = rng.permutation(COUNT)[:size]
        assert_same_solution(run(rows), whole[rows])
