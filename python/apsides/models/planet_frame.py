"""The rotating frame of a star and a planet, centred on the planet."""

from __future__ import annotations

import math

from ..arguments import positive
from .rotating import RotatingFrame


class PlanetFrame(RotatingFrame):
    """The planet at the origin and the star at (+a, 0, 0), in the caller's units.

    The frame turns about +z at `omega` = sqrt((gm_star + gm_planet) / a**3). Near the planet the
    star's pull and the centrifugal force almost cancel, and the force keeps its accuracy there.

    >>> frame = ap.PlanetFrame(gm_star=1.0, gm_planet=1e-3, a=5.2)
    >>> round(frame.hill_radius, 4), round(frame.period, 2)
    (0.3604, 74.47)
    """

    gm_star: float
    gm_planet: float
    a: float

    def __init__(self, gm_star: float, gm_planet: float, a: float) -> None:
        gm_star, gm_planet = positive("gm_star", gm_star), positive("gm_planet", gm_planet)
        a = positive("a", a)
        self._set(gm_star=gm_star, gm_planet=gm_planet, a=a)
        self._place(gm_planet, gm_star, a, shift=0.0, axis=a * (gm_star / (gm_star + gm_planet)))
        positive("(gm_star + gm_planet) / a**3", self.omega**2)

    @property
    def period(self) -> float:
        """The planet's year, 2 pi / omega."""
        return 2 * math.pi / self.omega

    @property
    def hill_radius(self) -> float:
        """(gm_planet / (3 omega**2)) ** (1/3)."""
        return self.a * math.pow(self.gm_planet / (3 * (self.gm_star + self.gm_planet)), 1 / 3)

    def __repr__(self) -> str:
        return f"PlanetFrame(gm_star={self.gm_star!r}, gm_planet={self.gm_planet!r}, a={self.a!r})"
