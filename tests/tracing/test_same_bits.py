"""Tapes, matrices and dense output give the same bits alone, in any batch and on any threads."""

import numpy as np
import pytest

import apsides as ap
from apsides.tracing.vocabulary import TAPE_FUNCTIONS
from tests.support import EARTH_MOON, ORBIT, assert_same_bits

pytestmark = pytest.mark.filterwarnings("ignore::apsides.ApsidesWarning")

COUNT = 40


def every_function(t, s, k):
    inside = 0.5 + 0.3 * np.sin(s[0] + t)
    total = sum(getattr(np, name)(inside + (name == "arccosh")) for name in TAPE_FUNCTIONS)
    return [0.01 * total, k * np.arctan2(s[1], 2 + inside), inside**0.3 / 9 - k * s[5]]


MODELS = {"fused": EARTH_MOON, "tape": EARTH_MOON.perturbed(every_function)}
EVENTS = (
    ap.events.plane([0, 1, 0]),
    ap.Event(lambda t, s: np.sin(3 * t) - s[0]),
    ap.events.sphere([0, 0, 0], 0.7, terminal=True),
)
OPTIONS = {
    "plain": {},
    "stm": {"stm": True},
    "dense": {"dense": True},
    "everything": {"stm": True, "dense": True, "events": EVENTS, "samples": 5, "tol": 1e-8},
}


def ensemble():
    rng = np.random.default_rng(8)
    start, t = ORBIT + rng.normal(0, 0.08, (COUNT, 6)), rng.uniform(-2, 2, COUNT)
    # An invalid row, one on a point mass, a planar one, and one with no time to run.
    start[2], start[3], start[4, 2::3], t[5] = np.nan, [-EARTH_MOON.mu, 0, 0, 0, 0, 0], 0, 0
    return start, t, rng.uniform(0, 0.1, COUNT)


def selections(threads):
    threads(1)
    yield from range(8)
    for thread_count, size in (1, 2), (1, 3), (1, 5), (1, 9), (2, 17), (1, 33), (3, COUNT):
        threads(thread_count)
        yield np.random.default_rng(size).permutation(COUNT)[:size]


def results(sol, dense):
    yield from (sol.final_state, sol.final_time, sol.steps, sol.stopped_by, sol.states, sol.stm)
    for hits in sol.events:
        yield from (hits.index, hits.time, hits.state)
    if dense:
        yield sol(0.37 * sol.final_time)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_integrate(simd_target, threads, model, options):
    start, t, k = ensemble()

    def run(rows):
        args = (k[rows],) * model.parameters
        return ap.integrate(model, start[rows], t[rows], args=args, max_steps=300, **options)

    whole, dense = run(slice(None)), "dense" in options
    for rows in selections(threads):
        for pair in zip(results(run(rows), dense), results(whole[rows], dense), strict=True):
            assert_same_bits(*pair)


def test_rhs_and_megno(simd_target, threads):
    start, t, k = ensemble()
    rhs, megno = MODELS["tape"].rhs(t, start, k), ap.megno(EARTH_MOON, start, t, max_steps=300)
    for rows in selections(threads):
        assert_same_bits(MODELS["tape"].rhs(t[rows], start[rows], k[rows]), rhs[rows])
        assert_same_bits(ap.megno(EARTH_MOON, start[rows], t[rows], max_steps=300), megno[rows])
