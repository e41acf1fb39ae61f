"""Constants of the Solar System, in km and seconds.

`GM_*` (km**3 / s**2) are those of JPL's ephemeris DE440, as NAIF's gm_de440.tpc lists them.
`GM_<PLANET>` is the planet alone, and `GM_<PLANET>_SYSTEM` includes its moons.
`RADIUS_*` (km) are equatorial, from NAIF's pck00011.tpc, which follows the IAU's 2015 report.
`J2_EARTH` to `J4_EARTH` are DE440's zonal harmonics, for `RADIUS_EARTH`.

>>> from apsides.constants import AU, DAY, GM_SUN
>>> print(round((GM_SUN * DAY**2 / AU**3) ** 0.5, 11))  # Gauss's constant
0.01720209895
"""

from typing import Final

AU: Final = 149_597_870.7
"""The astronomical unit in km, exact by IAU 2012 Resolution B2."""
DAY: Final = 86_400.0
"""The day in seconds, exact."""
G: Final = 6.67430e-20
"""The constant of gravitation in km**3 / (kg s**2), from CODATA 2018."""
C: Final = 299_792.458
"""The speed of light in km / s, exact."""

J2_EARTH: Final = 1.08262539e-3
J3_EARTH: Final = -2.53241e-6
J4_EARTH: Final = -1.619898e-6
SPIN_EARTH: Final = 7.292115e-5
"""The Earth's mean angular velocity in radians / s, from the IERS Conventions."""

GM_SUN: Final = 1.3271244004127942e11
GM_MERCURY: Final = 2.2031868551400003e4
GM_VENUS: Final = 3.24858592e5
GM_EARTH: Final = 3.9860043550702266e5
GM_MOON: Final = 4.9028001184575496e3
GM_MARS: Final = 4.282837362069909e4
GM_JUPITER: Final = 1.266865319003704e8
GM_SATURN: Final = 3.793120623436167e7
GM_URANUS: Final = 5.793951256527211e6
GM_NEPTUNE: Final = 6.835103145462294e6
GM_PLUTO: Final = 8.696138177608748e2
GM_CHARON: Final = 1.058799888601881e2

GM_EARTH_SYSTEM: Final = 4.0350323562548019e5
GM_MARS_SYSTEM: Final = 4.2828375815756102e4
GM_JUPITER_SYSTEM: Final = 1.2671276409999998e8
GM_SATURN_SYSTEM: Final = 3.7940584841799997e7
GM_URANUS_SYSTEM: Final = 5.7945563999999985e6
GM_NEPTUNE_SYSTEM: Final = 6.8365271005803989e6
GM_PLUTO_SYSTEM: Final = 975.5

RADIUS_SUN: Final = 695_700.0
RADIUS_MERCURY: Final = 2_440.53
RADIUS_VENUS: Final = 6_051.8
RADIUS_EARTH: Final = 6_378.1366
RADIUS_MOON: Final = 1_737.4
RADIUS_MARS: Final = 3_396.19
RADIUS_JUPITER: Final = 71_492.0
RADIUS_SATURN: Final = 60_268.0
RADIUS_URANUS: Final = 25_559.0
RADIUS_NEPTUNE: Final = 24_764.0
RADIUS_PLUTO: Final = 1_188.3
RADIUS_CHARON: Final = 606.0

__all__ = [name for name in dir() if name.isupper()]
