"""The constants, against facts that are known independently of them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from apsides import constants

# The Sun's mass over that of each system (IAU 2009), and equatorial gravity in m/s**2.
PLANETS = {
    "MERCURY": (6.0236e6, 3.70),
    "VENUS": (408523.719, 8.87),
    "EARTH": (328900.56, 9.80),
    "MARS": (3098703.59, 3.71),
    "JUPITER": (1047.348644, 24.79),
    "SATURN": (3497.9018, 10.44),
    "URANUS": (22902.98, 8.87),
    "NEPTUNE": (19412.26, 11.15),
}


@pytest.mark.parametrize("name", PLANETS)
def test_planets(name):
    ratio, gravity = PLANETS[name]
    gm, radius = getattr(constants, f"GM_{name}"), getattr(constants, f"RADIUS_{name}")
    system = getattr(constants, f"GM_{name}_SYSTEM", gm)
    assert_allclose(constants.GM_SUN / system, ratio, rtol=1e-5)
    assert_allclose(1000 * gm / radius**2, gravity, atol=0.005)
    assert 0 <= system / gm - 1 < (0.0124 if name == "EARTH" else 3e-4)


def test_sun_and_moon():
    assert (constants.AU, constants.DAY, constants.RADIUS_SUN) == (149597870.7, 86400, 695700)
    gauss = np.sqrt(constants.GM_SUN / constants.AU**3) * constants.DAY
    assert_allclose(gauss, 0.01720209895, rtol=1e-11)
    assert_allclose(constants.GM_EARTH / constants.GM_MOON, 81.30057, rtol=1e-7)
    assert_allclose(1000 * constants.GM_MOON / constants.RADIUS_MOON**2, 1.62, atol=0.005)
    assert_allclose(constants.GM_EARTH + constants.GM_MOON, constants.GM_EARTH_SYSTEM, rtol=1e-15)
    assert_allclose(constants.GM_PLUTO + constants.GM_CHARON, constants.GM_PLUTO_SYSTEM, rtol=1e-5)


def test_every_public_name_is_a_float_and_positive_but_for_two_harmonics():
    values = [getattr(constants, name) for name in constants.__all__]
    assert {type(value) for value in values} == {float}
    assert {value for value in values if value <= 0} == {constants.J3_EARTH, constants.J4_EARTH}


def test_constants_of_physics_and_of_the_earth():
    from scipy import constants as codata

    assert_allclose([constants.G * 1e9, constants.C * 1e3], [codata.G, codata.c], rtol=1e-15)
    assert_allclose(2 * np.pi / constants.SPIN_EARTH, 86164.1, rtol=1e-7)  # the stellar day
    harmonics = constants.J2_EARTH, constants.J3_EARTH, constants.J4_EARTH
    assert_allclose(harmonics, [1.08263e-3, -2.5327e-6, -1.6196e-6], rtol=3e-4)  # EGM96
