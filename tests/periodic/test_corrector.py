"""Correcting a guess onto a periodic orbit."""

import csv
import pickle

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, assert_same_bits, one_warning

# State and period, from the NASA/JPL Three-Body Periodic Orbit catalog.
ORBITS = {
    "halo": (
        [0.8305914855289327, 0, 0.11773840409877707, 0, 0.23280547742737523, 0],
        2.7865780146231787,
    ),
    "near-rectilinear": (
        [1.0271413008984338, 0, -0.18541088484930027, 0, -0.11414240782578303, 0],
        1.5786487055923444,
    ),
    "lyapunov": ([0.8145570800257362, 0, 0, 0, 0.2229214091241564, 0], 2.8733189865392443),
    "dro": ([0.8418024496290878, 0, 0, 0, 0.48447257246389236, 0], 2.4684983475251157),
    "vertical": (
        [0.8622189938900433, 0, 0, 0, 0.08861211350427135, -0.4386306579366263],
        4.0188102048786885,
    ),
}
STATE, PERIOD = ORBITS["halo"]
HOPELESS = [3, 0, 0, 5, 0, 0]  # on its way out of the system


def rough(state, seed=0):
    return state + 1e-4 * np.random.default_rng(seed).choice([-1, 1], np.shape(state))


def gap(orbit):
    end = ap.integrate(orbit.model, orbit.state, orbit.period).final_state
    return np.abs(end - orbit.state).max(axis=-1)


@pytest.mark.parametrize("name", ORBITS)
def test_rough_guess_keeps_its_jacobi_constant(name):
    state, period = ORBITS[name]
    guess = rough(state)
    orbit = ap.periodic_orbit(EARTH_MOON, guess, period * 1.001)
    assert gap(orbit) < 2e-11
    assert orbit.jacobi == pytest.approx(EARTH_MOON.jacobi(guess), abs=1e-13)
    assert orbit.period == pytest.approx(period, rel=5e-3)
    np.testing.assert_allclose(orbit.state, guess, rtol=0, atol=2e-3)


@pytest.mark.parametrize("name", ORBITS)
def test_rough_guess_with_the_period_fixed_gives_the_catalogs_orbit(simd_target, name):
    state, period = ORBITS[name]
    orbit = ap.periodic_orbit(EARTH_MOON, rough(state, 1), period, fix="period")
    assert orbit.period == period
    assert orbit.jacobi == pytest.approx(EARTH_MOON.jacobi(state), abs=1e-11)


def test_rough_guesses_along_every_family_of_the_catalog(data):
    with (data / "periodic" / "earth_moon_families.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))[2::10]
    states = np.array(
        [[row[key] for key in ("x", "y", "z", "vx", "vy", "vz")] for row in rows], float
    )
    periods = np.array([row["period"] for row in rows], float)
    orbits = ap.periodic_orbit(EARTH_MOON, rough(states), periods * 0.999)
    assert gap(orbits).max() < 1e-9
    np.testing.assert_allclose(orbits.period, periods, rtol=0.03)


@pytest.mark.parametrize(
    ("name", "fix"), [("halo", "z"), ("near-rectilinear", "x"), ("lyapunov", "x"), ("dro", "x")]
)
def test_a_coordinate_may_be_held(name, fix):
    state, period = ORBITS[name]
    axis = "xyz".index(fix)
    guess = np.array(state) * (1 + 3e-4 * (np.arange(6) != axis))
    orbit = ap.periodic_orbit(EARTH_MOON, guess, period * 1.01, fix=fix)
    np.testing.assert_allclose(orbit.state, state, rtol=0, atol=1e-10)
    assert orbit.state[axis] == guess[axis]


@pytest.mark.parametrize("fix", ["x", "z"])
def test_a_coordinate_may_be_held_anywhere_on_the_orbit(fix):
    guess = rough(ap.integrate(EARTH_MOON, STATE, 0.4).final_state)
    orbit = ap.periodic_orbit(EARTH_MOON, guess, PERIOD, fix=fix)
    assert orbit.state["xyz".index(fix)] == guess["xyz".index(fix)]
    assert gap(orbit) < 2e-11
    np.testing.assert_allclose(orbit.state, guess, rtol=0, atol=1e-3)


@pytest.mark.parametrize("fix", ["jacobi", "period"])
def test_the_quick_way_for_a_symmetric_guess_agrees_with_the_search(fix):
    guess = np.array([0.82403, 0, -0.03247, 0, 0.14448, 0])  # a third-order halo
    quick, searched = (
        ap.periodic_orbit(EARTH_MOON, each, 2.75, fix=fix) for each in (guess, guess + 1e-11)
    )
    np.testing.assert_allclose(quick.state, searched.state, rtol=0, atol=1e-7)


def test_guess_may_start_anywhere_on_the_orbit():
    state, period = ORBITS["near-rectilinear"]
    guesses = rough(ap.integrate(EARTH_MOON, state, period * np.array([0.2, 0.5, 0.9])).final_state)
    orbits = ap.periodic_orbit(EARTH_MOON, guesses, period, fix="period")
    np.testing.assert_allclose(orbits.jacobi, EARTH_MOON.jacobi(state), rtol=0, atol=1e-11)
    np.testing.assert_allclose(orbits.state[:, :3], guesses[:, :3], rtol=0, atol=5e-4)


def test_a_small_halo_does_not_become_the_lyapunov_orbit_of_its_period():
    guess = [1.180696, 1e-4, -0.017639, -1e-4, -0.157516, -1e-4]
    orbit = ap.periodic_orbit(EARTH_MOON, guess, 3.413014, fix="period")
    np.testing.assert_allclose(orbit.state, guess, rtol=0, atol=5e-4)


def test_planar_guess_stays_planar():
    orbit = ap.periodic_orbit(EARTH_MOON, [0.8146, 0, 0, 0, 0.223, 0], 2.87)
    assert not orbit.trajectory()[:, [2, 5]].any()


def test_monodromy_is_symplectic_and_carries_the_flow_onto_itself():
    orbit = ap.periodic_orbit(EARTH_MOON, STATE, PERIOD)
    flow = EARTH_MOON.rhs(0, orbit.state)
    np.testing.assert_allclose(orbit.monodromy @ flow, flow, rtol=0, atol=1e-11)
    sizes = np.sort(np.abs(np.linalg.eigvals(orbit.monodromy)))
    np.testing.assert_allclose(sizes * sizes[::-1], 1, rtol=1e-9)
    assert orbit.stability == pytest.approx(174.35045838873901, rel=1e-8)  # the catalog's


def test_units_do_not_matter():
    frame = EARTH_MOON.planet_frame()
    orbit = ap.periodic_orbit(
        frame, frame.from_cr3bp(rough(STATE)), PERIOD / frame.omega, fix="period"
    )
    assert EARTH_MOON.jacobi(frame.to_cr3bp(orbit.state)) == pytest.approx(
        EARTH_MOON.jacobi(STATE), abs=1e-11
    )


def test_a_single_orbit_moves_to_a_nearby_value():
    (moved,) = ap.periodic_orbit(EARTH_MOON, STATE, PERIOD).where(jacobi=3.08)
    assert moved.jacobi == pytest.approx(3.08, abs=1e-13)
    assert gap(moved) < 2e-11


@pytest.mark.parametrize("fix", ["jacobi", "period"])
@pytest.mark.parametrize(
    "state",
    [HOPELESS, [0.5, 0.2, 0.1, 0.3, 0.1, 0], [*EARTH_MOON.lagrange_points()[0], 0, 0, 0]],
    ids=["escaping", "too short", "at L1"],
)
def test_failure_gives_the_residual(state, fix):
    with pytest.raises(ap.ConvergenceError, match="residual"):
        ap.periodic_orbit(EARTH_MOON, state, 0.1, fix=fix)


def test_guess_at_a_body_is_an_error_and_no_warning():
    with pytest.raises(ap.ConvergenceError, match="body"):
        ap.periodic_orbit(ap.Hill(3, 1), np.zeros(6), 1)


def test_bad_rows_become_nan_with_one_warning():
    states, periods = [STATE, HOPELESS, STATE, np.full(6, np.nan)], [PERIOD, 0.1, -1, 1]
    with one_warning(r"not positive.*index 2.*residual.*1 of 4 rows, first at index 1"):
        orbits = ap.periodic_orbit(EARTH_MOON, states, periods)
    assert_same_bits(orbits.state[0], ap.periodic_orbit(EARTH_MOON, STATE, PERIOD).state)
    for values in orbits.state, orbits.period, orbits.jacobi, orbits.stability, orbits.monodromy:
        assert np.isnan(values[1:]).all()


def test_guesses_broadcast_and_orbits_pickle():
    orbits = ap.periodic_orbit(EARTH_MOON, STATE, [[PERIOD], [PERIOD * 1.001]])
    assert orbits.trajectory(5).shape == (2, 1, 5, 6)
    orbit = pickle.loads(pickle.dumps(orbits[1, 0]))
    assert_same_bits(orbit.monodromy, orbits.monodromy[1, 0])
    assert repr(orbit) == "<PeriodicOrbit: period=2.78658, jacobi=3.08121, stability=174.35>"
    assert ap.periodic_orbit(EARTH_MOON, np.empty((0, 6)), 1).shape == (0,)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"model": 0.01}, TypeError, "model.*CR3BP.*0.01"),
        ({"state": [1, 2, 3]}, ValueError, "state.*6"),
        ({"state": [np.inf] * 6}, ValueError, "state.*finite"),
        ({"period": 0}, ValueError, "period.*0"),
        ({"fix": "y"}, ValueError, "fix.*jacobi.*'y'"),
    ],
)
def test_wrong_call_is_explained(change, error, message):
    with pytest.raises(error, match=message):
        ap.periodic_orbit(**{"model": EARTH_MOON, "state": STATE, "period": PERIOD} | change)
