"""The circular restricted three-body problem."""

from __future__ import annotations

import re
from typing import Any

from ..arguments import number, one_of
from .rotating import RotatingFrame
from .systems import SYSTEMS


class CR3BP(RotatingFrame):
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
        allowed = "in (0, 0.5], the smaller body's share of the total mass"
        mu = number("mu", mu, allowed, lambda x: 0 < x <= 0.5)
        self._set(mu=mu)
        self._place(1 - mu, mu, 1.0, shift=-mu, axis=0.0)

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

    def _second_is_smaller(self) -> bool:
        return True  # by convention at equal masses too

    def _identity(self) -> tuple[Any, ...]:
        return self.mu, self.name

    def __repr__(self) -> str:
        return f"CR3BP.named({self.name!r})" if self.name else f"CR3BP(mu={self.mu!r})"
