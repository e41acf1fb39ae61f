"""Kepler's problem as a model."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._base.arguments import GM_DECADES, Floats, in_working_range
from .power_law import PowerLaw


class PointMass(PowerLaw):
    """The pull of `gm` > 0 at the origin: the base for an orbit about one body, in any units.

    Add the rest with `perturbed` and `apsides.forces`. It has every method of `CentralForce`.

    >>> earth = ap.PointMass(ap.constants.GM_EARTH)
    >>> print(earth.energy([7000, 0, 0, 0, 7.5, 0]).round(3))
    -28.818
    """

    gm: float

    def __init__(self, gm: float) -> None:
        super().__init__(in_working_range("gm", gm, GM_DECADES), -2)
        self._set(gm=self.k)

    def acceleration(self, state: ArrayLike) -> Floats:
        """-gm r / |r|**3, (..., 3), at states (..., 6).

        >>> print(ap.PointMass(4).acceleration([2, 0, 0, 0, 1, 0]) + 0)
        [-1.  0.  0.]
        """
        return self.rhs(0, state)[..., 3:]

    def __repr__(self) -> str:
        return f"PointMass(gm={self.gm!r})"
