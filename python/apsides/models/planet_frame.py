"""The rotating frame of a star and a planet, centred on the planet."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import rows
from ..arguments import (
    GM_DECADES,
    Floats,
    in_working_range,
    positive,
    states,
    vectors,
)
from ..bad_rows import map_rows
from .cr3bp import CR3BP
from .hill import Hill
from .primaries import TwoPrimaries


class PlanetFrame(TwoPrimaries):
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
        axis = a * (gm_star / (gm_star + gm_planet))
        self._place(gm_planet, gm_star, a, shift=0.0, axis=axis, small=int(gm_star < gm_planet))
        self._check_scales("a", a)
        in_working_range("gm_planet / gm_star", gm_planet / gm_star, GM_DECADES)

    @property
    def period(self) -> float:
        """The planet's year, 2 pi / omega."""
        return 2 * math.pi / self.omega

    @property
    def hill_radius(self) -> float:
        """(gm_planet / (3 omega**2)) ** (1/3)."""
        return self._hill_radius(int(self.gm_star < self.gm_planet))

    def hill(self) -> Hill:
        """The tidal limit of this frame. `hill_residual` is what it leaves out.

        >>> ap.PlanetFrame(3, 1, 1).hill()
        Hill(gm_planet=1.0, omega=2.0)
        """
        return Hill(self.gm_planet, self.omega)

    def hill_residual(self, r: ArrayLike) -> Floats:
        """`force(r)` less `hill().force(r)`, (..., 3), without the planet's pull that both share.

        >>> print(ap.PlanetFrame(1, 1e-15, 1).hill_residual([1e-3, 0, 0])[0].round(8))
        3e-06
        """
        r = vectors("r", r)
        inputs = {"r": r, "star": np.array([-self.a, 0, 0, self.gm_star])}
        tide: Floats = rows.run(
            "hill_residual", "tidal_acceleration", inputs, [3], ["r is at the star"]
        )[0]
        tide -= self.omega**2 * np.array([2, -1, -1]) * np.where(np.isnan(tide), 0, r)
        return tide

    def cr3bp(self) -> CR3BP:
        """The same system, barycentric and dimensionless. Its unit of time is 1 / `omega`.

        >>> ap.PlanetFrame(3, 1, 7).cr3bp()
        CR3BP(mu=0.25)
        """
        return CR3BP(self._mass_ratio())

    def to_cr3bp(self, state: ArrayLike) -> Floats:
        """States (..., 6) in the frame and units of `cr3bp()`.

        >>> print(ap.PlanetFrame(3, 1, 2).to_cr3bp([1, 0, 1, 0, 0, 0]) + 0)
        [0.25 0.   0.5  0.   0.   0.  ]
        """
        units, planet = self._cr3bp_axes()
        return map_rows("to_cr3bp", lambda s: s / units + planet, states("state", state), 1)

    def from_cr3bp(self, state: ArrayLike) -> Floats:
        """The inverse of `to_cr3bp`.

        >>> print(ap.PlanetFrame(3, 1, 2).from_cr3bp([-0.25, 0, 0, 0, 0, 0])[0])  # the star
        2.0
        """
        units, planet = self._cr3bp_axes()
        return map_rows("from_cr3bp", lambda s: (s - planet) * units, states("state", state), 1)

    def _cr3bp_axes(self) -> tuple[Floats, Floats]:
        """The CR3BP's signed unit of each component, and the planet's state in it."""
        outward, mu = self._outward(), self._mass_ratio()
        lengths = np.array([outward, outward, self.a])
        planet = np.array([1 - mu if outward < 0 else -mu, 0, 0, 0, 0, 0])
        return np.concatenate([lengths, lengths * self.omega]), planet

    def __repr__(self) -> str:
        return f"PlanetFrame(gm_star={self.gm_star!r}, gm_planet={self.gm_planet!r}, a={self.a!r})"
