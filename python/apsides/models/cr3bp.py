"""The circular restricted three-body problem."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import GM_DECADES, Floats, number, one_of, states
from ..bad_rows import map_rows
from .primaries import TwoPrimaries
from .systems import SYSTEMS

if TYPE_CHECKING:
    from .planet_frame import PlanetFrame


class CR3BP(TwoPrimaries):
    """The circular restricted three-body problem, barycentric and dimensionless.

    `mu`, in (0, 0.5], is the smaller body's share of the mass. The bodies lie at (-mu, 0, 0) and
    (1 - mu, 0, 0), and turn about +z once in a time 2 pi.

    >>> ap.CR3BP(0.01)
    CR3BP(mu=0.01)
    """

    mu: float
    name: str | None = None
    length_unit: float | None = None
    """The distance between the bodies in km, for a named system."""
    time_unit: float | None = None
    """The seconds in which the bodies turn by a radian, for a named system."""
    radii: tuple[float, float] | None = None
    """The radii of the larger and the smaller body in the model's length, for a named system."""
    source: str | None = None
    """Where a named system's numbers come from."""

    def __init__(self, mu: float) -> None:
        if isinstance(mu, str):
            raise TypeError(f"mu must be a number; got {mu!r}. For a name, use CR3BP.named")
        allowed = "in (0, 0.5], the smaller body's share of the total mass"
        mu = number("mu", mu, allowed, lambda x: 0 < x <= 0.5)
        number("mu", mu, f"at least 1e-{GM_DECADES}", lambda x: x >= 10.0**-GM_DECADES)
        self._set(mu=mu)
        self._place(1 - mu, mu, 1.0, shift=-mu, axis=0.0, small=1)

    @classmethod
    def named(cls, name: str) -> CR3BP:
        """A real system, with its `length_unit`, `time_unit`, `radii` and `source`.

        The names are sun-earth, sun-jupiter, earth-moon, mars-phobos, jupiter-europa,
        saturn-enceladus, saturn-titan and pluto-charon.

        >>> ap.CR3BP.named("earth-moon").length_unit
        389703.264829278
        """
        if not isinstance(name, str):
            raise TypeError(f"name must be text such as 'earth-moon'; got {name!r}")
        spelled = re.sub(r"[\s_/\N{EN DASH}-]+", "-", name.strip().lower())
        name = one_of("name", spelled if spelled in SYSTEMS else name, SYSTEMS)
        system = SYSTEMS[name]
        model = cls(system.mu)
        model._set(
            name=name,
            length_unit=system.length_unit,
            time_unit=system.time_unit,
            radii=tuple(radius / system.length_unit for radius in system.radii),
            source=system.source,
        )
        return model

    def to_physical(self, state: ArrayLike) -> Floats:
        """A named system's states (..., 6) in km and km/s, in the same rotating axes.

        >>> print(ap.CR3BP.named("earth-moon").to_physical([1, 0, 0, 0, 1, 0])[4].round(3))
        1.018
        """
        return map_rows("to_physical", lambda s: s * self._state_units(), states("state", state), 1)

    def from_physical(self, state: ArrayLike) -> Floats:
        """The inverse of `to_physical`.

        >>> print(ap.CR3BP.named("pluto-charon").from_physical([9800, 0, 0, 0, 0, 0])[0])
        0.5
        """
        state = states("state", state)
        return map_rows("from_physical", lambda s: s / self._state_units(), state, 1)

    def planet_frame(self) -> PlanetFrame:
        """The same system centred on the smaller body: in km and s if named, else in these units.

        Its `from_cr3bp` and `to_cr3bp` convert states.

        >>> ap.CR3BP(0.25).planet_frame()
        PlanetFrame(gm_star=0.75, gm_planet=0.25, a=1.0)
        """
        from .planet_frame import PlanetFrame

        length, time = self.length_unit or 1.0, self.time_unit or 1.0
        total = length**3 / time**2
        return PlanetFrame((1 - self.mu) * total, self.mu * total, length)

    def _state_units(self) -> Floats:
        if self.length_unit is None or self.time_unit is None:
            raise ValueError(f"{self!r} has no km or seconds; use a system of CR3BP.named")
        return np.repeat([self.length_unit, self.length_unit / self.time_unit], 3)

    def _identity(self) -> tuple[Any, ...]:
        return self.mu, self.name

    def __repr__(self) -> str:
        return f"CR3BP.named({self.name!r})" if self.name else f"CR3BP(mu={self.mu!r})"
