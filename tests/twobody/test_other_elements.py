"""Elements by period, by longitudes and in equinoctial form."""

import numpy as np
import pytest

import apsides as ap

from ..support import assert_same_bits, one_warning

RNG = np.random.default_rng(3)
ANGLES = dict(zip(("inc", "raan", "argp"), RNG.uniform(0, [3, 6, 6], (50, 3)).T, strict=True))
ORBITS = ap.Orbit.from_elements(
    2, a=3, e=RNG.uniform(0, 0.95, 50), mean_anomaly=RNG.uniform(-3, 3, 50), **ANGLES
)


def test_e_may_be_left_out():
    assert_same_bits(
        ap.Orbit.from_elements(1, a=2).state, ap.Orbit.from_elements(1, a=2, e=0).state
    )


@pytest.mark.parametrize("place", ["mean_longitude", "true_longitude", "mean_anomaly"])
@pytest.mark.parametrize("periapsis", ["argp", "longitude_of_periapsis"])
@pytest.mark.parametrize("size", ["period", "q"])
def test_an_orbit_is_made_again_from_its_own_attributes(place, periapsis, size):
    given = {name: getattr(ORBITS, name) for name in ("e", "inc", "raan", place, periapsis, size)}
    np.testing.assert_allclose(ap.Orbit.from_elements(2, **given).state, ORBITS.state, atol=1e-13)


def test_longitudes_count_from_the_x_axis():
    orbit = ap.Orbit.from_elements(
        4 * np.pi**2, period=8, raan=1, longitude_of_periapsis=2, mean_longitude=np.pi / 2
    )
    np.testing.assert_allclose(orbit.state, [0, 4, 0, -np.pi, 0, 0], atol=4e-15)
    assert (orbit.argp, orbit.mean_anomaly) == pytest.approx((1, np.pi / 2 - 2))


def test_systems_take_the_same_keywords():
    model = ap.NBody([1, 1e-3, 1e-3])
    orbits = model.orbits(model.from_elements(period=[3, 7], mean_longitude=[1, 2]))
    np.testing.assert_allclose([orbits.period, orbits.mean_longitude], [[3, 7], [1, 2]])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"a": 1, "period": 2}, "got a and period"),
        ({"a": 1, "argp": 0, "longitude_of_periapsis": 1}, "not both"),
        ({"a": 1, "mean_anomaly": 0, "mean_longitude": 1}, "mean_anomaly and mean_longitude"),
    ],
)
def test_contradictions_are_refused(given, message):
    with pytest.raises(ValueError, match=message):
        ap.Orbit.from_elements(1, **given)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"period": [1, -1]}, "period must be positive"),
        ({"period": 1, "e": [0, 2]}, "only a closed orbit has a period"),
        ({"q": 1, "e": [0, 1], "mean_longitude": 1}, "an open orbit has no mean_longitude"),
    ],
)
def test_a_bad_row_has_one_cause(given, cause):
    with one_warning(f"^Orbit.from_elements: {cause}[^(]*\\(1 of 2 rows, first at index 1\\)$"):
        state = ap.Orbit.from_elements(1, **given).state
    assert np.isnan(state).all(axis=1).tolist() == [False, True]


@pytest.mark.parametrize(("gm", "e"), [(2, 0), (2, 1e-12), (2, 0.7), (2, 1), (2, 3), (-2, 3)])
@pytest.mark.parametrize("inc", [0, 1e-12, 1, 3.1])
def test_equinoctial_elements_go_both_ways(gm, e, inc):
    orbit = ap.Orbit.from_elements(gm, q=1.5, e=e, inc=inc, raan=5, argp=4, true_anomaly=[-1, 0.5])
    again = ap.Orbit.from_equinoctial(orbit.equinoctial, gm)
    np.testing.assert_allclose(again.state, orbit.state, atol=1e-13)


def test_equinoctial_elements_against_walkers_formula():
    p, f, g, h, k, longitude = elements = 2, 0.3, -0.4, 0.7, -1.1, 4
    sine, cosine = np.sin(longitude), np.cos(longitude)
    direction = [
        (1 + h * h - k * k) * cosine + 2 * h * k * sine,
        (1 - h * h + k * k) * sine + 2 * h * k * cosine,
        2 * (h * sine - k * cosine),
    ]
    expected = p / (1 + f * cosine + g * sine) / (1 + h * h + k * k) * np.array(direction)
    np.testing.assert_allclose(ap.Orbit.from_equinoctial(elements, 3).state[:3], expected, 4e-15)
    with one_warning("from_equinoctial: p must be positive [^;]*$"):
        ap.Orbit.from_equinoctial([0, 0, 0, 0, 0, 0], 1)
