"""The named systems of `CR3BP.named`, with their sources."""

from __future__ import annotations

import math
from typing import NamedTuple

from .. import constants as c


class System(NamedTuple):
    mu: float
    length_unit: float  # km
    time_unit: float  # s
    radii: tuple[float, float]  # km, the larger body first
    source: str


_CATALOG = "NASA/JPL Three-Body Periodic Orbit catalog; larger body's radius from NAIF pck00011"


def _from_masses(
    gm_large: float, gm_small: float, distance: float, radii: tuple[float, float], source: str
) -> System:
    total = gm_large + gm_small
    source = f"gm from JPL DE440; radii from NAIF pck00011; distance from {source}"
    return System(gm_small / total, distance, math.sqrt(distance**3 / total), radii, source)


SYSTEMS = {
    "sun-earth": System(3.0542e-6, c.AU, 5022635.34820215, (c.RADIUS_SUN, 6378.0), _CATALOG),
    "sun-jupiter": _from_masses(
        c.GM_SUN,
        c.GM_JUPITER_SYSTEM,
        5.202887 * c.AU,
        (c.RADIUS_SUN, c.RADIUS_JUPITER),
        "JPL's Approximate Positions of the Planets, table 1",
    ),
    "earth-moon": System(
        1.215058560962404e-2, 389703.264829278, 382981.289129055, (c.RADIUS_EARTH, 1737.1), _CATALOG
    ),
    "mars-phobos": System(
        1.611081404409632e-8, 9468.25503898377, 4451.83899462989, (c.RADIUS_MARS, 11.267), _CATALOG
    ),
    "jupiter-europa": System(
        2.52801752854e-5, 668518.69872684, 48562.3417930319, (c.RADIUS_JUPITER, 1560.8), _CATALOG
    ),
    "saturn-enceladus": System(
        1.901109735892602e-7, 238529.333386019, 18913.2798604104, (c.RADIUS_SATURN, 252.1), _CATALOG
    ),
    "saturn-titan": System(
        2.366393158331484e-4,
        1195677.15191758,
        212238.272684231,
        (c.RADIUS_SATURN, 2574.7),
        _CATALOG,
    ),
    "pluto-charon": _from_masses(
        c.GM_PLUTO,
        c.GM_CHARON,
        19_600.0,
        (c.RADIUS_PLUTO, c.RADIUS_CHARON),
        "JPL's mean elements of the planetary satellites",
    ),
}
