"""The corrector gives an orbit beside the guess or fails, in any frame and units."""

import warnings

import numpy as np
import pytest

import apsides as ap
from tests.periodic.support import family, scipy_gap
from tests.support import EARTH_MOON, assert_same_bits, one_warning

SUN_EARTH = ap.CR3BP(3.0542e-6)
SMALL_HALO = [1.00838, 0, 1e-4, 0, 0.00975, 0], 3.102
HOWELL = [0.801, 0, 0.299, 0, 0.312, 0], 2.034  # rounded, for a mass ratio of 0.04
NEAREST = "no orbit beside the guess has its {}, so the nearest orbit is given"


def test_a_small_halo_guessed_past_its_familys_start_stays_that_halo():
    with one_warning(NEAREST.format("Jacobi constant")):
        orbit = ap.periodic_orbit(SUN_EARTH, *SMALL_HALO)
    halo = [1.008428111, 0, 1e-4, 0, 0.00981034, 0]
    np.testing.assert_allclose(orbit.state, halo, rtol=0, atol=1e-5)
    assert np.abs(orbit.state - SMALL_HALO[0]).max() < 6.1e-5  # as near as that halo is
    assert orbit.period == pytest.approx(3.102626, abs=1e-5)
    assert scipy_gap(orbit) < 1e-10


def test_a_guess_above_the_peak_of_the_jacobi_constant_gives_the_nearest_halo():
    with one_warning(NEAREST.format("Jacobi constant") + r"; it has [\d.]+, not [\d.]+"):
        orbit = ap.periodic_orbit(ap.CR3BP(0.04), *HOWELL)
    np.testing.assert_allclose(orbit.state, HOWELL[0], rtol=0, atol=5e-4)
    assert orbit.period == pytest.approx(HOWELL[1], abs=5e-3)
    assert scipy_gap(orbit) < 1e-11


def test_an_array_counts_its_nearest_orbits_in_the_one_warning():
    model = ap.CR3BP(0.04)
    member = family(model, "halo", 1)[30]
    states = [member.state, HOWELL[0], [3, 0, 0, 5, 0, 0], HOWELL[0]]
    with one_warning(r"residual.*1 of 4 rows.*nearest orbit.*2 of 4 rows, first at index 1"):
        orbits = ap.periodic_orbit(model, states, [member.period, HOWELL[1], 0.1, HOWELL[1]])
    with one_warning("nearest"):
        assert_same_bits(orbits.state[1], ap.periodic_orbit(model, *HOWELL).state)
    assert np.isnan(orbits.period).tolist() == [False, False, True, False]


@pytest.mark.parametrize("excess", [1e-6, 1e-3])
def test_a_period_past_the_familys_longest_gives_the_nearest_orbit(excess):
    halos = family(EARTH_MOON, "halo", 1)
    tip = halos[int(np.argmax(np.diff(halos.period) < 0))]
    period = tip.period * (1 + 1e-4 + excess)
    assert not halos[:60].where(period=period)
    with one_warning(NEAREST.format("period")):
        orbit = ap.periodic_orbit(EARTH_MOON, tip.state, period, fix="period")
    np.testing.assert_allclose(orbit.state, tip.state, rtol=0, atol=1e-6)
    assert scipy_gap(orbit) < 1e-10


def test_a_period_that_only_a_far_larger_orbit_has_is_let_go():
    small = family(EARTH_MOON, "lyapunov", 1)[10]
    with one_warning(NEAREST.format("period")):
        orbit = ap.periodic_orbit(EARTH_MOON, small.state, small.period * 1.001, fix="period")
    np.testing.assert_allclose(orbit.state, small.state, rtol=0, atol=1e-7)


@pytest.mark.parametrize("fix", ["jacobi", "period"])
def test_an_orbit_at_a_fold_is_its_own_correction(fix):
    halos = family(EARTH_MOON, "halo", 1)
    steps = np.diff(getattr(halos, fix))
    for tip in halos[np.flatnonzero(steps[1:] * steps[:-1] < 0) + 1]:
        orbit = ap.periodic_orbit(EARTH_MOON, tip.state, tip.period, fix=fix)
        np.testing.assert_allclose(orbit.state, tip.state, rtol=0, atol=1e-9)


def test_a_rough_period_does_not_matter_when_the_jacobi_constant_is_held():
    member = family(EARTH_MOON, "dro")[150]
    orbit = ap.periodic_orbit(EARTH_MOON, member.state, 1.15 * member.period)
    assert orbit.period == pytest.approx(member.period, rel=1e-11)


def test_a_guess_rounded_at_a_close_pass_keeps_to_its_family():
    orbits = family(SUN_EARTH, "lyapunov", 1)
    member = orbits[int(np.argmax(orbits.period > 8.6))]
    orbit, _ = correct(SUN_EARTH, member.state.round(4), member.period, "jacobi")
    assert orbit.period == pytest.approx(member.period, rel=1e-2)


def test_a_single_orbit_keeps_to_its_family_on_the_way_to_a_far_value():
    halos = family(EARTH_MOON, "halo", 2, "south")
    (moved,) = halos[20].where(period=2.9)
    np.testing.assert_allclose(moved.jacobi, halos.where(period=2.9).jacobi[0], rtol=1e-12)
    assert not halos[20].where(period=3.45)  # only a Lyapunov orbit has it


def correct(model, state, period, fix):
    """The orbit, and whether it came with the warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        orbit = ap.periodic_orbit(model, state, period, fix=fix)
    assert len(caught) <= 1
    assert all(w.category is ap.ApsidesWarning and "nearest" in str(w.message) for w in caught)
    return orbit, bool(caught)


def rough_members(model, kind, point, seed):
    """Guesses, with the orbit's size: at a random member, and where each value first turns."""
    rng, orbits = np.random.default_rng(seed), family(model, kind, point)
    usable = np.arange(14, len(orbits) // 2)
    for fix in "jacobi", "period":
        steps = np.abs(np.gradient(getattr(orbits, fix)))
        for member in orbits[[rng.choice(usable), usable[np.argmin(steps[usable])]]]:
            size = np.ptp(member.trajectory()[:, :3], axis=0).max()
            error = 10 ** rng.uniform(-6, -3) * rng.uniform(-1, 1, 7)
            yield member.state + size * error[:6], member.period * (1 + error[6]), fix, size


KINDS = [("lyapunov", 2), ("halo", 1), ("vertical", 2), ("dro", None)]


@pytest.mark.parametrize(("kind", "point"), KINDS)
@pytest.mark.parametrize("mu", [3.0542e-6, 0.5])
def test_the_orbit_is_beside_the_guess_and_holds_its_value_or_says_so(mu, kind, point):
    model = ap.CR3BP(mu)
    for guess, period, fix, size in rough_members(model, kind, point, seed=1):
        orbit, warned = correct(model, guess, period, fix)
        assert np.linalg.norm((orbit.state - guess)[:3]) < (2e-3 if warned else 0.06) * size
        asked = model.jacobi(guess) if fix == "jacobi" else period
        assert (abs(getattr(orbit, fix) / asked - 1) > 1e-12) == warned
        assert scipy_gap(orbit) < 1e-8


@pytest.mark.parametrize(("seed", "mu"), [(0, 1e-9), (1, 3.0542e-6), (2, 0.01215), (3, 0.3)])
def test_the_orbit_does_not_depend_on_the_frame_or_the_units(seed, mu):
    model = ap.CR3BP(mu)
    frames = [
        ap.PlanetFrame(gm * (1 - mu), gm * mu, a)
        for gm, a in [(1, 1), (1.327e20, 1.496e11), (1.327e26, 1.496e13)]  # reduced, SI and CGS
    ]
    for guess, period, fix, size in rough_members(model, *KINDS[seed], seed):
        expected, warned = correct(model, guess, period, fix)
        for frame in frames:
            orbit, also_warned = correct(frame, frame.from_cr3bp(guess), period / frame.omega, fix)
            assert also_warned == warned
            state = frame.to_cr3bp(orbit.state)
            np.testing.assert_allclose(state, expected.state, rtol=0, atol=1e-6 * size)
            assert orbit.period * frame.omega == pytest.approx(expected.period, rel=1e-8)


@pytest.mark.parametrize(("gm", "omega"), [(3.986e14, 1.991e-7), (1e-12, 40.0)])
def test_the_orbit_of_hills_problem_does_not_depend_on_the_units(gm, omega):
    model, other = ap.Hill(3, 1), ap.Hill(gm, omega)
    units = other.hill_radius * np.repeat([1, omega], 3)
    for guess, period, fix, size in rough_members(model, "halo", 1, seed=5):
        expected, warned = correct(model, guess, period, fix)
        orbit, also_warned = correct(other, guess * units, period / omega, fix)
        assert also_warned == warned
        np.testing.assert_allclose(orbit.state / units, expected.state, rtol=0, atol=1e-8 * size)
