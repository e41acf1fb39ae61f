"""Which moons a planet keeps."""

import pickle

import numpy as np
import pytest

import apsides as ap
from tests.support import JUPITER, assert_same_bits, one_warning

HILL = JUPITER.hill_radius


@pytest.mark.parametrize(("inc", "low", "high"), [(0, 0.485, 0.495), (np.pi, 0.925, 0.96)])
def test_circular_moons_are_first_lost_at_the_known_limits(inc, low, high):
    a = np.arange(60, 201) / 200
    lost = ap.moon_survey(JUPITER, a * HILL, inc=inc).fate != "bound"
    # Moons at the edge are chaotic, so rounding moves the first loss by a step of the scan.
    assert low - 0.0051 < a[lost][0] < high + 0.0051
    assert lost[a > high + 0.02].all()


def test_fates_and_lifetimes():
    a, e = HILL * np.array([0.2, 1.2, 0.02]), [0, 0, 0.9]
    survey = ap.moon_survey(JUPITER, a, e, mean_anomaly=np.pi, orbits=5, planet_radius=0.01 * HILL)
    assert survey.fate.tolist() == ["bound", "escaped", "collided"]
    assert survey.lifetime[0] == survey.duration == 5 * JUPITER.period
    assert 0 < survey.lifetime[1] < survey.duration
    # So deep in the planet's well, the fall from apoapsis to r = a / 2 is Kepler's.
    E = np.arccos(0.5 / 0.9)
    fall = (np.pi - E + 0.9 * np.sin(E)) * np.sqrt(a[2] ** 3 / JUPITER.gm_planet)
    assert survey.lifetime[2] == pytest.approx(fall, rel=1e-3)


def test_tilted_moon_escapes_when_integrate_says():
    a, e, inc = 0.9 * HILL, 0.2, 0.6
    q, speed = a * (1 - e), np.sqrt(JUPITER.gm_planet * (1 + e) / (a * (1 - e)))
    start = [q, 0, 0, 0, speed * np.cos(inc) - JUPITER.omega * q, speed * np.sin(inc)]
    escape = ap.events.sphere([0, 0, 0], 2 * HILL, terminal=True)
    expected = ap.integrate(JUPITER, start, 100, events=[escape]).final_time
    survey = ap.moon_survey(JUPITER, a, e, inc=inc)
    assert (survey.shape, survey.fate) == ((), "escaped")
    assert survey.lifetime == pytest.approx(expected, rel=1e-9)


def test_a_start_on_or_beyond_a_boundary_ends_at_once():
    survey = ap.moon_survey(JUPITER, HILL * np.array([0.05, 0.1, 2, 3]), planet_radius=0.1 * HILL)
    assert survey.fate.tolist() == ["collided", "collided", "escaped", "escaped"]
    assert not survey.lifetime.any()


@pytest.mark.parametrize("mu", [1e-20, 1e-8, 0.01, 0.5])
def test_any_mass_ratio_and_any_units(mu):
    a, frame = np.array([0.2, 1.5]), ap.PlanetFrame(1.3e20 * (1 - mu), 1.3e20 * mu, 1.5e11)
    in_metres = ap.moon_survey(frame, a * frame.hill_radius, orbits=5)
    plain = ap.moon_survey(ap.CR3BP(mu), a * np.cbrt(mu / 3), orbits=5)
    assert in_metres.fate.tolist() == plain.fate.tolist() == ["bound", "escaped"]
    np.testing.assert_allclose(in_metres.lifetime * frame.omega, plain.lifetime, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "bad"), [("a", 0), ("a", np.inf), ("e", 1), ("inc", 180), ("mean_anomaly", np.inf)]
)
def test_bad_moon_is_invalid_with_one_warning(name, bad):
    elements = {"a": 0.3 * HILL, "e": 0, "inc": 0, "mean_anomaly": 0}
    elements[name] = [elements[name], np.nan, bad]
    with one_warning(f"moon_survey: {name} must .*1 of 3 rows, first at index 2"):
        survey = ap.moon_survey(JUPITER, **elements, orbits=1)
    assert survey.fate.tolist() == ["bound", "invalid", "invalid"]
    assert np.isnan(survey.lifetime[1:]).all()


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"frame": "sun-jupiter"}, TypeError, "frame must be .*got 'sun-jupiter'"),
        ({"orbits": 0}, ValueError, "orbits must be positive.*got 0"),
        ({"planet_radius": -1}, ValueError, "planet_radius must be .*got -1"),
        ({"a": [1, 2], "e": [0, 0, 0]}, ValueError, r"a \(2,\), e \(3,\)"),
    ],
)
def test_wrong_call_is_explained(change, error, message):
    with pytest.raises(error, match=message):
        ap.moon_survey(**{"frame": JUPITER, "a": 0.01, **change})


def test_survey_is_an_immutable_array():
    survey = ap.moon_survey(JUPITER, HILL * np.array([0.2, 0.7]), inc=[[0], [np.pi]], orbits=5)
    assert repr(survey) == "<MoonSurvey of shape (2, 2): 3 bound, 1 escaped>"
    assert survey[:, 1].fate.tolist() == ["escaped", "bound"]
    assert_same_bits(pickle.loads(pickle.dumps(survey)).lifetime, survey.lifetime)
    with pytest.raises(ValueError, match="read-only"):
        survey.fate[0] = "bound"


def test_one_moon_of_a_survey_is_that_moons_survey():
    moon = ap.moon_survey(JUPITER, HILL * np.array([0.2, 0.7]), orbits=5)[1]
    assert (moon.shape, moon.a, moon.fate, moon.frame) == ((), 0.7 * HILL, "escaped", JUPITER)
    assert_same_bits(moon.lifetime, ap.moon_survey(JUPITER, moon.a, orbits=5).lifetime)
