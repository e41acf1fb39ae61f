from fractions import Fraction

import astropy.units as u
import dask.array
import numpy as np
import pandas
import pytest
from astropy.table import MaskedColumn

import apsides as ap

from .reference import observables as exact
from .support import EPS, assert_same_bits, one_warning, relative_error


def orbits(count=120):
    """t, period, t_periapsis, e: at Julian dates, and often close to a sharp periapsis."""
    rng = np.random.default_rng(1)
    period, t_periapsis = 10 ** rng.uniform(-2, 4, count), rng.uniform(2.4e6, 2.5e6, count)
    e = np.where(rng.random(count) < 0.5, rng.random(count), 1 - 10 ** -rng.uniform(1, 15, count))
    e[:5] = 0
    phase = rng.choice([-0.5, 0.5], count) * 10 ** -(
        rng.choice([0.1, 1, 9], count) ** rng.random(count)
    )
    return t_periapsis + period * (rng.integers(-999, 999, count) + phase), period, t_periapsis, e


ANGLES = np.random.default_rng(2).uniform(-7, 7, (3, 120))


def test_radial_velocity_against_mpmath(simd_target):
    given = *orbits(), ANGLES[0], np.full(120, 3.0)
    rows = zip(ap.radial_velocity(*given), *given, strict=True)
    assert max(abs(ours - exact.radial_velocity(*row)) for ours, *row in rows) < 3 * 6 * EPS


def test_sky_position_against_mpmath(simd_target):
    given = *orbits(), np.full(120, 3.0), *ANGLES
    rows = zip(np.transpose(ap.sky_position(*given)), *given, strict=True)
    assert max(relative_error(ours, exact.sky_position(*row)) for ours, *row in rows) < 6 * EPS


@pytest.mark.parametrize("name", ["periapsis_time", "conjunction_time"])
def test_conjunctions_against_mpmath(simd_target, name):
    _, period, _, e = orbits()
    argp = np.r_[np.pi / 2, -np.pi / 2, 1.5707, -1.5707, ANGLES[0, 4:]]
    rows = zip(getattr(ap, name)(0, period, e, argp), period, e, argp, strict=True)
    assert max(relative_error(x, getattr(exact, name)(0, *row)) for x, *row in rows) < 10 * EPS


@pytest.mark.parametrize("t", [1e12, 3e15, 1e30, -1e300])
def test_the_phase_is_exact_after_any_number_of_turns(simd_target, t):
    rest = (Fraction(t) - Fraction(0.3)) % Fraction(0.7)
    expected = ap.radial_velocity(float(rest), 0.7, 0, 0.3, 1, 1)
    assert ap.radial_velocity(t, 0.7, 0.3, 0.3, 1, 1) == pytest.approx(expected, abs=1e-14)


def test_both_agree_with_an_orbit():
    angles = {"inc": 2.1, "raan": 0.7, "argp": 4.0}
    t = np.linspace(-20, 20, 50)
    orbit = ap.Orbit.from_elements(3, period=11, e=0.8, time_from_periapsis=t - 2, **angles)
    a = orbit.a[0]
    sky = ap.sky_position(t, 11, 2, 0.8, a, *angles.values())
    np.testing.assert_allclose(np.transpose(sky), orbit.state[:, :3], atol=3e-14)
    size = 2 * np.pi / 11 * a * np.sin(2.1) / 0.6
    np.testing.assert_allclose(
        ap.radial_velocity(t, 11, 2, 0.8, 4, size), orbit.state[:, 5], atol=1e-13
    )


def test_at_conjunction_the_star_is_behind_its_planet():
    argp = np.linspace(-7, 7, 29)
    t_periapsis = ap.periapsis_time(5, 3, 0.6, argp)
    north, east, away = ap.sky_position(5, 3, t_periapsis, 0.6, 1, np.pi / 2, 0, argp)
    assert np.hypot(north, east).max() < 1e-14
    assert (away > 0).all()
    assert (np.abs(t_periapsis - 5) <= 1.5).all()
    np.testing.assert_allclose(ap.conjunction_time(t_periapsis, 3, 0.6, argp), 5)


def test_shared_angles_give_the_bits_of_separate_ones(simd_target):
    t, angle = np.linspace(0, 9, 70), np.resize([-1.0, 1.0, 0.0, -0.0, 2.5], 70)
    mixed = ap.sky_position(t, 4, 0, 0.3, 1, angle, angle, angle)
    for i in range(70):
        assert_same_bits(
            ap.sky_position(t[i], 4, 0, 0.3, 1, *[angle[i]] * 3), np.array(mixed)[:, i]
        )


@pytest.mark.parametrize(("period", "e"), [(0, 0.1), (-1, 0.1), (1, 1), (1, -0.1), (np.inf, 0.1)])
def test_a_bad_row_is_nan_alone(period, e):
    with one_warning("invalid value", RuntimeWarning):
        velocity = ap.radial_velocity(0, [period, 1], 0, [e, 0], 0, 2)
    np.testing.assert_array_equal(velocity, [np.nan, 2])
    with one_warning("periapsis_time: (e is not|period is not|an input is infinite)"):
        assert np.isnan(ap.periapsis_time(0, period, e, 0))


def test_quantities_are_converted_and_the_scale_keeps_its_unit():
    t = np.array([1.0, 200.0])
    plain = ap.radial_velocity(t, 365.25, 2, 0.3, np.pi / 3, 5)
    velocity = ap.radial_velocity(
        t * u.day, 1 * u.yr, 48 * u.h, 30 * u.percent, 60 * u.deg, 5 * u.m / u.s
    )
    np.testing.assert_allclose(velocity.to_value("m/s"), plain)
    assert type(ap.radial_velocity(t, 365.25, 2, 0.3, 60 * u.deg, 5)) is np.ndarray
    north, _, _ = ap.sky_position(0, 4, 0, 0, 2 * u.mas, 10 * u.deg, 0, 0)
    assert north == 2 * u.mas
    column = MaskedColumn(t, mask=[False, True], unit="d")
    masked = ap.radial_velocity(column, 1 * u.yr, 2 * u.day, 0.3, np.pi / 3, 5)
    np.testing.assert_allclose(masked, [plain[0], np.nan])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ((1 * u.day, 3, 0, 0.1, 0, 1), "on each time, or on none; got t in d, period in none"),
        ((1 * u.m, 3 * u.m, 0 * u.m, 0.1, 0, 1), "a unit of time"),
        ((1, 3, 0, 0.1 * u.deg, 0, 1), "e given to radial_velocity must be a pure number"),
        ((1, 3, 0, 0.1, 1 * u.m, 1), "argp given to radial_velocity must be an angle"),
        ((np.datetime64("2020"), 3, 0, 0.1, 1, 1), "t given to radial_velocity .* a date"),
    ],
)
def test_units_that_do_not_fit_are_refused(given, message):
    with pytest.raises(TypeError, match=message):
        ap.radial_velocity(*given)


def test_tables_and_chunks_keep_their_kind():
    t, orbit = np.linspace(0, 9, 10), (4, 0, 0.3, 1, 1, 2, 3)
    expected = ap.sky_position(t, *orbit)
    lazy = ap.sky_position(dask.array.from_array(t, 3), *orbit)
    assert_same_bits(dask.compute(*lazy), expected)
    series = ap.sky_position(pandas.Series(t, index=t + 1), *orbit)
    assert series[1].index[0] == 1
    assert_same_bits(series, expected)


def test_both_can_be_traced():
    def rates(t, y, e):
        return [ap.radial_velocity(t, 4, 1, e, 2, 3), *ap.sky_position(t, 4, 1, e, 2, 1, 2, 3)]

    model = ap.ODE(rates, 4)
    np.testing.assert_allclose(model.rhs(2.5, np.zeros(4), 0.7), rates(2.5, None, 0.7), rtol=1e-14)
    assert abs(ap.integrate(model, np.zeros(4), 4, args=(0.7,)).final_state[0]) < 1e-14
