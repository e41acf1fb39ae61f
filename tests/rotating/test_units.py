"""Conversions between `CR3BP` and `PlanetFrame`, and to and from km and seconds."""

import numpy as np
import pytest

import apsides as ap
from apsides.constants import DAY, GM_EARTH, GM_MOON
from tests.support import EARTH_MOON, EPS, ORBIT

frames = pytest.mark.parametrize(
    "frame",
    [ap.PlanetFrame(8.0, 0.1, 5.2), ap.PlanetFrame(0.1, 8.0, 5.2), EARTH_MOON.planet_frame()],
    ids=["light planet", "heavy planet", "km"],
)


@frames
def test_motion_is_the_same_in_both_frames(frame):
    circular, start = frame.cr3bp(), frame.from_cr3bp(ORBIT)
    end = frame.to_cr3bp(ap.integrate(frame, start, 3 / frame.omega).final_state)
    np.testing.assert_allclose(
        end, ap.integrate(circular, ORBIT, 3).final_state, atol=5e-14, rtol=0
    )
    scaled = frame.jacobi(start) / (frame.a * frame.omega) ** 2
    assert scaled == pytest.approx(circular.jacobi(ORBIT), rel=8 * EPS)


@frames
def test_lagrange_points_keep_their_names(frame):
    states = np.hstack([frame.lagrange_points(), np.zeros((5, 3))])
    expected = frame.cr3bp().lagrange_points()
    np.testing.assert_allclose(frame.to_cr3bp(states)[:, :3], expected, rtol=0, atol=2 * EPS)


@frames
def test_conversions_are_inverses(frame):
    states = np.random.default_rng(0).normal(size=(2, 3, 6))
    np.testing.assert_allclose(
        frame.to_cr3bp(frame.from_cr3bp(states)), states, atol=4 * EPS, rtol=0
    )


def test_equal_masses_put_the_planet_at_plus_x():
    assert ap.PlanetFrame(1, 1, 2).to_cr3bp(np.zeros(6)).tolist() == [0.5, 0, 0, 0, 0, 0]


def test_planet_frame_of_a_named_system_is_in_km_and_seconds():
    frame = EARTH_MOON.planet_frame()
    assert (frame.gm_star, frame.gm_planet) == pytest.approx((GM_EARTH, GM_MOON), rel=1e-5)
    assert frame.a == EARTH_MOON.length_unit
    assert frame.period / DAY == pytest.approx(2 * np.pi * EARTH_MOON.time_unit / DAY, rel=4 * EPS)
    assert frame.cr3bp().mu == pytest.approx(EARTH_MOON.mu, rel=4 * EPS, abs=0)


def test_physical_units_scale_positions_and_velocities():
    km, seconds = EARTH_MOON.length_unit, EARTH_MOON.time_unit
    physical = EARTH_MOON.to_physical([ORBIT])
    expected = np.multiply([ORBIT], [km] * 3 + [km / seconds] * 3)
    np.testing.assert_allclose(physical, expected, rtol=EPS)
    np.testing.assert_allclose(EARTH_MOON.from_physical(physical), [ORBIT], rtol=EPS)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ap.CR3BP(0.1).to_physical(ORBIT), "CR3BP.named"),
        (lambda: ap.CR3BP(0.1).from_physical(ORBIT), "CR3BP.named"),
        (lambda: EARTH_MOON.to_physical([1, 2, 3]), "state.*6"),
        (lambda: EARTH_MOON.planet_frame().to_cr3bp([1, 2, 3]), "state.*6"),
    ],
)
def test_wrong_call_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
