"""The map: its formula, its order, its hand-overs, and the same bits in every layout."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap

from ..reference import wisdom_holman as reference
from ..support import assert_same_bits, one_warning
from .support import GM, MAP, MODEL, START, YEAR, by_taylor, gaps, massless, with_massless


def fly(model, state, t, step=MAP["step"], **options):
    return ap.integrate(model, state, t, method="wisdom-holman", step=step, **options)


def planets(count, rows=(), seed=0, mass=3e-5):
    rng = np.random.default_rng(seed)
    model = ap.NBody(np.r_[1, mass * rng.uniform(0.1, 1, count)])
    e, inc, argp, anomaly = rng.uniform(0, [0.08, 0.1, YEAR, YEAR], (*rows, count, 4)).T.swapaxes(
        1, -1
    )
    a = 1.5 ** np.arange(count)
    return model, model.from_elements(a=a, e=e, inc=inc, argp=argp, mean_anomaly=anomaly)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 8, 9, 17])
def test_it_is_the_map_of_the_hamiltonian(count, simd_target):
    model, start = planets(count)
    start = start + np.array([3, 2, 1, 0.1, 0.2, 0.3])
    expected = reference.flown(model.gm, start, 0.25, 30)
    assert_allclose(fly(model, start, 7.5, 0.25).final_state, expected, rtol=1e-14, atol=3e-13)


@pytest.mark.parametrize("place", [1, 3, 4])
def test_a_massless_body_takes_that_map_too(place, simd_target):
    own = massless(1, {1: (0.5, 0.5), 3: (2.7, 2.7), 4: (6, 6)}[place], (0.1, 0.1))
    gm, start = np.insert(GM, place, 0), np.insert(START, place, own, axis=0)
    ours = fly(ap.NBody(gm), start, 2, 1 / 16).final_state
    assert_allclose(ours, reference.flown(gm, start, 1 / 16, 32), rtol=0, atol=1e-11)


@pytest.mark.parametrize("e", [0, 0.5, 0.99, 1, 3])
@pytest.mark.parametrize("way", [1, -1])
def test_two_bodies_keep_to_their_conic(e, way):
    model = ap.NBody([1, 0.3])
    start = model.from_elements(q=[0.3 if e else 1], e=e, true_anomaly=-1.5 * way)
    end = model.orbits(fly(model, start, 20 * way, 0.05).final_state).state
    assert_allclose(end, model.orbits(start).propagate(20 * way).state, rtol=0, atol=3e-11)


def test_the_corrector_leaves_an_error_of_the_masses_squared():
    errors = []
    for mass in (1e-3, 1e-4):
        model, start = planets(2, mass=mass)
        states = fly(model, start, 300, YEAR / 60, samples=41).states
        errors.append(np.abs(model.energy(states) / model.energy(start) - 1).max())
    assert errors[0] < 1e-8
    assert errors[1] < errors[0] / 40


def test_the_energy_does_not_drift():
    errors = np.abs(
        MODEL.energy(fly(MODEL, START, 1e5, samples=200).states) / MODEL.energy(START) - 1
    )
    assert errors[100:].max() < 1.5 * errors[:100].max() < 1e-8


def test_samples_and_the_end_leave_the_trajectory_alone():
    model, start = with_massless(massless(9, (0.7, 1.6), (0.1, 0.6)))
    times = np.sort(np.r_[0, 50, 8 * MAP["step"], np.random.default_rng(1).uniform(0, 50, 300)])
    sol = fly(model, start, 50, 0.1, t_eval=times)
    assert_same_bits(sol.states[0], start)
    assert_same_bits(sol.states[-1], sol.final_state)
    assert_same_bits(sol.final_state, fly(model, start, 50, 0.1).final_state)
    assert_same_bits(sol.states[::7], fly(model, start, 50, 0.1, t_eval=times[::7]).states)
    assert_same_bits(sol.states[::-1], fly(model, start, 50, 0.1, t_eval=times[::-1]).states)
    assert_allclose(sol.states[150], fly(model, start, times[150], 0.1).final_state, atol=1e-12)
    early = by_taylor(model, start, 5)(times[times < 5])
    assert gaps(sol.states[times < 5], early).max() < 5e-5


@pytest.mark.parametrize("count", [1, 2, 3, 8, 14])
@pytest.mark.parametrize("mass", [1e-5, 8e-3], ids=["calm", "with encounters"])
def test_the_same_bits_alone_in_lanes_and_on_threads(count, mass, simd_target, threads):
    threads(2)
    model, starts = planets(count, (19,), mass=mass)
    ends = np.linspace(-40, 90, 19)
    together = fly(model, starts, ends, samples=4)
    assert_same_bits(
        together.states,
        [fly(model, *row, samples=4).states for row in zip(starts, ends, strict=True)],
    )
    values = ap.megno(model, starts, ends, **MAP)
    assert_same_bits(
        values[::6], [ap.megno(model, starts[n], ends[n], **MAP) for n in range(0, 19, 6)]
    )


def test_the_order_of_the_bodies_does_not_matter():
    order = [2, 3, 0, 1]
    shuffled = fly(ap.NBody(GM[order]), START[order], 100).final_state
    assert_same_bits(shuffled, fly(MODEL, START, 100).final_state[order])


@pytest.mark.parametrize("gm", [0, 1e-12, 1e-3])
@pytest.mark.parametrize("speed", [0.05, 0.3, 2])
@pytest.mark.parametrize("miss", [1e-5, 3e-3])
def test_no_encounter_is_stepped_through(gm, speed, miss):
    model = ap.NBody([*GM, gm])
    speed = np.sqrt(speed**2 + 2 * (GM[1] + gm) / miss)
    closest = np.vstack([START, START[1] + [0, 0, miss, 0.6 * speed, -0.8 * speed, 0]])
    starts = by_taylor(model, closest, np.linspace(-2, -2.1, 5)).final_state
    ours, exact = fly(model, starts, 4, 0.05).final_state, by_taylor(model, starts, 4).final_state
    assert np.median(gaps(ours, exact)[:, -1]) < 1e-6 / miss
    assert np.abs(model.energy(ours) / model.energy(starts) - 1).max() < (
        1e-6 if gm > 1e-6 else 1e-8
    )


@pytest.mark.parametrize("gm", [0, 1e-4])
@pytest.mark.parametrize("q", [0.1, 1e-2, 1e-4])
def test_nor_is_a_deep_periapsis(gm, q):
    model = ap.NBody([*GM, gm])
    comet = ap.Orbit.from_elements(
        1, q=q, e=1 - q / 2.5, inc=1, mean_anomaly=np.linspace(-1, -1.1, 9)
    )
    starts = np.concatenate([np.tile(START, (9, 1, 1)), START[0] + comet.state[:, None]], axis=1)
    assert (
        gaps(fly(model, starts, 12).final_state, by_taylor(model, starts, 12).final_state).max()
        < 3e-7
    )


def test_a_moon_and_a_planet_of_two_stars():
    with_moon = np.vstack([START, START[1] + [0.01, 0, 0, 0, 0.1**0.5, 0]])
    twins = ap.NBody([1, 0.8, 1e-3])
    for model, start in (
        (ap.NBody([*GM, 1e-7]), with_moon),
        (twins, twins.from_elements(a=[1, 5], e=0.1)),
    ):
        assert (
            gaps(
                fly(model, start, 30, 0.1).final_state, by_taylor(model, start, 30).final_state
            ).max()
            < 1e-4
        )


def test_a_long_step_is_warned_of():
    with one_warning("1/10 of the shortest period"):
        sol = fly(MODEL, START, 50, YEAR / 4)
    assert gaps(sol.final_state, ap.integrate(MODEL, START, 50).final_state).max() < 1e-4


def migration(t, state, rate):
    return -rate * np.cos(t / 9) * (state[:, 3:] - state[0, 3:]) + [0, 0, 1e-6]


@pytest.mark.parametrize("way", [1, -1])
def test_added_forces_are_kicks(way):
    model, rates = MODEL.perturbed(migration), np.linspace(0, 1e-3, 9)
    sol = fly(model, START, 5 + 40 * way, 0.1, t0=5, args=[rates])
    exact = ap.integrate(model, START, 5 + 40 * way, t0=5, args=[rates])
    assert gaps(sol.final_state, exact.final_state).max() < 1e-5
    assert_same_bits(
        sol.final_state[5], fly(model, START, 5 + 40 * way, 0.1, t0=5, args=[rates[5]]).final_state
    )


def test_relativity_turns_the_periapsis():
    force = ap.forces.relativity(1, 300)
    model = ap.NBody([1, 0]).perturbed(lambda t, state: [[0, 0, 0], force(t, state[1] - state[0])])
    end = fly(model, model.from_elements(a=[1], e=0.2), 100 * YEAR).final_state
    assert model.orbits(end).argp[0] == pytest.approx(100 * 6 * np.pi / (300**2 * 0.96), rel=2e-3)


def test_a_table_need_only_cover_the_run():
    from scipy.interpolate import CubicSpline

    wind = CubicSpline([0, 3, 7, 10], [0, 1e-5, 2e-5, 0], extrapolate=False)
    model = MODEL.perturbed(lambda t, state: wind(t) * state[:, :3])
    assert (
        gaps(fly(model, START, 10).final_state, ap.integrate(model, START, 10).final_state).max()
        < 1e-6
    )


def test_megno_tells_chaos_from_order():
    model = ap.NBody([1, 1e-3, 1e-3])
    starts = model.from_elements(a=[[1, 2.3], [1, 1.8], [1, 1.39]], e=0.05, mean_anomaly=[0, 2])
    mapped, exact = (ap.megno(model, starts, 6000, **method) for method in (MAP, {}))
    assert_allclose(mapped[:2], exact[:2], atol=0.05)
    assert min(mapped[2], exact[2]) > 10


@pytest.mark.parametrize("e", [0.1, 0.99], ids=["on the map", "with hand-overs"])
def test_megno_of_a_kepler_orbit_is_two(e):
    model = ap.NBody([1, 0])
    for each in (model, model.perturbed(lambda t, state: 1e-3 * state[:, :3])):
        assert ap.megno(each, model.from_elements(a=[1], e=e), 1e4, **MAP) == pytest.approx(
            2, abs=0.03
        )


def test_executors_steps_and_bad_rows():
    model, starts = planets(2, (70,))
    starts[3, 1, 0] = np.nan
    with one_warning("INVALID"), ThreadPoolExecutor(2) as pool:
        spread = fly(model, starts, 9, executor=pool)
    with one_warning("INVALID"):
        assert_same_bits(spread.final_state, fly(model, starts, 9).final_state)
    assert np.isnan(spread.final_state).any(axis=(1, 2)).nonzero()[0].tolist() == [3]
    with one_warning("MAX_STEPS"):
        sol = fly(MODEL, START, 99, 0.125, max_steps=16)
    assert (sol.steps, sol.final_time) == (16, 2)
    assert_allclose(sol.final_state, fly(MODEL, START, 2, 0.125).final_state, atol=1e-8)
    assert_same_bits(fly(MODEL, START, 0).final_state, START)
    assert fly(MODEL, starts[:0, :1].repeat(4, 1), 1).shape == (0,)


@pytest.mark.parametrize("power", [-150, 150])
def test_units_change_nothing(power):
    length, time = 2.0**power, 2.0 ** (power // 2)
    model, start = with_massless(massless(5, (0.8, 1.4), (0.1, 0.7)))
    unit = np.repeat([length, length / time], 3)
    scaled = ap.NBody(model.gm * length**3 / time**2)
    assert_same_bits(
        fly(scaled, start * unit, 30 * time, 0.1 * time).final_state / unit,
        fly(model, start, 30, 0.1).final_state,
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "wisdom-holman"}, "needs step="),
        ({"step": 0.1}, "step= is for"),
        ({"method": "whfast"}, "method must be"),
        (MAP | {"step": -1}, "step must be"),
        (MAP | {"step": 1e-30}, "too short"),
        (MAP | {"dense": True}, "does not take dense="),
        (MAP | {"stm": True}, "does not take stm="),
        (MAP | {"events": MODEL.escape_events(9)}, "does not take events="),
    ],
)
def test_what_it_cannot_do_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        ap.integrate(MODEL, START, 1, **options)


def test_it_is_for_n_bodies():
    with pytest.raises(ValueError, match="is for an NBody"):
        fly(ap.CR3BP(0.1), START[1], 1)
