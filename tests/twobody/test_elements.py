"""Conversions between states and elements."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import twobody as reference
from tests.support import EPS, assert_same_bits, one_warning
from tests.twobody.orbits import CURVED, KINDS, angle_error, nudged, sample, state_error

ANGLES = ("inc", "raan", "argp")
PLACES = ("true_anomaly", "mean_anomaly", "time_from_periapsis")
SPECIAL = {
    "circular equatorial": ([0, 1, 0, -1, 0, 0], 1),
    "circular retrograde": ([0, 1, 0, 1, 0, 0], 1),
    "circular polar": ([0, 0, 1, 0, 1, 0], 1),
    "circular inclined": ([0, 3, 4, -1, 0, 0], 5),
    "equatorial": ([1, 1, 0, -0.5, 0.7, 0], 1),
    "retrograde": ([1, 1, 0, 0.5, -0.7, 0], 1),
    "nearly equatorial": ([1, 1, 1e-12, -0.5, 0.7, 0], 1),
    "nearly retrograde": ([1, 1, 1e-12, 0.5, -0.7, 0], 1),
    "apoapsis": ([2, 0, 0, 0, 0.3, 0.4], 1),
    "parabolic": ([0, 3, 4, 1, 1, 0], 5),
    "repelled": ([1, 2, 3, -0.5, 0.1, 0.2], -1),
}
RADIAL = {
    "rising": ([1, 2, 2, 0.125, 0.25, 0.25], 1),
    "falling along z": ([0, 0, -1, 0, 0, 0.5], 1),
    "escaping": ([0, -1, 0, 0, -3, 0], 1),
    "repelled": ([-1, 2, 2, 1, -2, -2], -1),
}


def pick(orbit, *names):
    return {name: getattr(orbit, name) for name in names}


@functools.cache
def exact_elements(*inputs):
    return {name: float(x) for name, x in reference.elements(inputs[:6], inputs[6]).items()}


def difference(name, value, exact):
    if name in (*ANGLES, "true_anomaly"):
        return angle_error(value, exact)
    return abs(value - exact) / (max(exact, 1) if name == "e" else abs(exact))


def error_in_sensitivities(name, value, inputs, enough=20):
    exact = exact_elements(*inputs)[name]
    error, sensitivity = difference(name, value, exact), EPS
    for moved in nudged(inputs):
        if error <= enough * sensitivity:
            break
        sensitivity = max(sensitivity, difference(name, exact_elements(*moved)[name], exact))
    return error / sensitivity


@pytest.mark.parametrize("kind", [kind for kind in CURVED if kind != "circle"])
def test_elements_match_the_reference(kind, simd_target):
    state, _, gm = sample(kind)
    orbits = ap.Orbit.from_state(state, gm)
    for orbit, inputs in zip(orbits, np.column_stack([state, gm]).tolist(), strict=True):
        for name, value in pick(orbit, "q", "e", *ANGLES, *PLACES).items():
            if not (kind == "parabola" and name == "mean_anomaly"):  # It jumps at e = 1.
                assert error_in_sensitivities(name, value, inputs) <= 20, (name, inputs)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", ["circle", "near-circle", "ellipse", "hyperbola", "repelled"])
def test_reference_elements_give_the_state(kind, place, simd_target):
    state, _, gm = sample(kind)
    exact = [exact_elements(*row) for row in np.column_stack([state, gm]).tolist()]
    given = {name: [row[name] for row in exact] for name in ("q", "e", *ANGLES, place)}
    assert state_error(ap.Orbit.from_elements(gm, **given).state, state) < 1e-12


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("case", SPECIAL)
def test_round_trip_where_angles_are_undefined(case, place):
    state, gm = SPECIAL[case]
    elements = pick(ap.Orbit.from_state(state, gm), "q", "e", *ANGLES, place)
    assert state_error(ap.Orbit.from_elements(gm, **elements).state, state) < 3e-15


@pytest.mark.parametrize("place", PLACES[1:])
@pytest.mark.parametrize("case", RADIAL)
def test_round_trip_of_a_radial_orbit(case, place):
    state, gm = RADIAL[case]
    orbit = ap.Orbit.from_state(state, gm)
    assert (orbit.e, orbit.p, orbit.b) == (1, 0, 0)
    back = ap.Orbit.from_elements(gm, **pick(orbit, "a", "e", *ANGLES, place))
    assert state_error(back.state, state) < 3e-15


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "free"])
def test_an_orbit_keeps_the_digits_of_its_state(kind, simd_target):
    state, _, gm = sample(kind)
    orbit = ap.Orbit.from_state(state, gm)
    assert_same_bits(orbit.propagate(0).state, state)
    assert state_error(orbit.propagate(1e-200).state, state) < 2e-14


def test_conventions_for_undefined_angles():
    expected = {
        "circular equatorial": (0, 0, 0, np.pi / 2),
        "circular retrograde": (np.pi, 0, 0, -np.pi / 2),
        "circular polar": (np.pi / 2, 1.5 * np.pi, 0, np.pi / 2),
    }
    for case, angles in expected.items():
        found = pick(ap.Orbit.from_state(*SPECIAL[case]), *ANGLES, "true_anomaly")
        assert_allclose(list(found.values()), angles, rtol=2 * EPS)


def test_angles_are_brought_into_range():
    orbit = ap.Orbit.from_elements(1, a=1, e=0.1, inc=1, raan=-1, argp=7, mean_anomaly=4)
    expected = np.array([-1, 7, 4]) + 2 * np.pi * np.array([1, -1, -1])
    assert_allclose([orbit.raan, orbit.argp, orbit.mean_anomaly], expected, rtol=1e-15)


@pytest.mark.parametrize("e", [0.1, 0.9, 1 - 1e-10, 1, 1 + 1e-10, 3, 1e6])
def test_small_mean_anomalies_keep_their_digits(e, simd_target):
    M = np.array([1e-200, -1e-40, 1e-20, -1e-17])
    orbit = ap.Orbit.from_elements(1, q=1, e=e, mean_anomaly=M)
    assert_allclose(orbit.mean_anomaly, M, rtol=4 * EPS)
    assert_allclose(orbit.true_anomaly, ap.true_anomaly(M, e), rtol=8 * EPS)
    back = ap.Orbit.from_state(orbit.state, 1)
    assert_allclose(back.time_from_periapsis, orbit.time_from_periapsis, rtol=3e-15)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"a": 1, "e": 2}, "a > 0 contradicts e > 1"),
        ({"a": -1}, "a < 0 contradicts e < 1"),
        ({"a": np.inf, "e": 1}, "give q for a parabola"),
        ({"a": 0}, "not zero"),
        ({"q": -1}, "q must be positive"),
        ({"a": 1, "e": -0.1}, "e is negative"),
        ({"a": 1, "e": 1}, "radial orbit .* needs mean_anomaly"),
        ({"a": 1, "inc": 51.6}, "looks like degrees"),
        ({"a": 1, "inc": -0.1}, "inc is negative"),
        ({"a": 1, "gm": 0}, "gm is zero"),
        ({"q": 1, "gm": -1}, "repulsion"),
        ({"q": 1, "e": 2, "true_anomaly": 2.1}, "asymptote"),
        ({"q": 1, "e": 2, "gm": -1, "true_anomaly": 1.1}, "asymptote"),
    ],
)
def test_contradictory_elements_name_their_cause(bad, cause):
    good = {"gm": 1, "a" if "a" in bad else "q": 1, "e": 0.5, "inc": 1, "true_anomaly": 1}
    given = {name: [value, bad.get(name, value)] for name, value in good.items()}
    with one_warning(rf"{cause}.*\(1 of 2 rows, first at index 1\)") as caught:
        orbits = ap.Orbit.from_elements(**given)
    assert str(caught[0].message).count("rows") == 1
    assert_same_bits(orbits.state, [ap.Orbit.from_elements(**good).state, np.full(6, np.nan)])
    assert orbits.kind.tolist() == ["ellipse", "invalid"]
    assert np.isnan(list(pick(orbits[1], "q", "e", "a", "period", *PLACES).values())).all()


@pytest.mark.parametrize(
    ("state", "gm", "cause"), [([0, 0, 0, 1, 0, 0], 1, "centre"), ([1, 0, 0, 0, 1, 0], 0, "gm is")]
)
def test_states_without_elements(state, gm, cause):
    with one_warning(cause):
        assert ap.Orbit.from_state(state, gm).kind == "invalid"


@pytest.mark.parametrize("name", ["gm", "q", "e", *ANGLES, "mean_anomaly"])
def test_nan_passes_quietly_and_infinity_warns(name):
    good = {"gm": 1, "q": 1, "e": 0.5}
    assert np.isnan(ap.Orbit.from_elements(**good | {name: np.nan}).state).all()
    with one_warning("1 of 1"):
        assert np.isnan(ap.Orbit.from_elements(**good | {name: np.inf}).state).all()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "neither"),
        ({"a": 1, "q": 1}, "one of a and q"),
        ({"a": 1, "true_anomaly": 0, "mean_anomaly": 0}, "true_anomaly and mean_anomaly"),
        ({"a": [1, 2], "inc": [1, 2, 3]}, "inc"),
    ],
)
def test_wrong_calls(given, message):
    with pytest.raises(ValueError, match=message):
        ap.Orbit.from_elements(1, e=0, **given)
