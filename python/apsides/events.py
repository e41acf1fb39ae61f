"""Ready-made events, for states that begin x, y, z, vx, vy, vz."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ._base.arguments import RADIUS_DECADES, finite_vector, in_working_range, number
from .integrator.event import Event, ReadyMade
from .tracing.tracer import Tracers

__all__ = ["apoapsis", "periapsis", "plane", "sphere"]

_Vector = tuple[float, float, float]


def sphere(
    center: ArrayLike, radius: float, *, direction: int = 0, terminal: bool = False
) -> Event:
    """Crossings of the sphere about `center` (x, y, z). `direction` +1 is outward, -1 inward.

    >>> moon = ap.events.sphere([0.99, 0, 0], 0.005, terminal=True)
    >>> ap.integrate(ap.CR3BP(0.01), [0.97, 0, 0, 0, 0, 0], 1, events=[moon]).status
    <Status.EVENT: 1>
    """
    g = _Sphere(finite_vector("center", center), in_working_range("radius", radius, RADIUS_DECADES))
    return Event(g, direction=direction, terminal=terminal)


def plane(
    normal: ArrayLike, offset: float = 0, *, direction: int = 0, terminal: bool = False
) -> Event:
    """Crossings of the plane normal . r = offset. `direction` +1 is along `normal` (x, y, z).

    >>> section = ap.events.plane([0, 1, 0], direction=+1)
    >>> sol = ap.integrate(ap.CR3BP(0.01), [0.5, 0, 0, 0, 0.9, 0], 10, events=[section])
    >>> sol.events[0].state.shape
    (2, 6)
    """
    g = _Plane(finite_vector("normal", normal), number("offset", offset))
    if not any(g.normal):
        raise ValueError(f"normal must not be zero; got {g.normal}")
    return Event(g, direction=direction, terminal=terminal)


def periapsis(center: ArrayLike, *, terminal: bool = False) -> Event:
    """Each closest approach to the fixed point `center` (x, y, z).

    >>> closest = ap.events.periapsis([-0.01, 0, 0], terminal=True)
    >>> ap.integrate(ap.CR3BP(0.01), [0.5, 0, 0, 0, 0.6, 0], 10, events=[closest]).status
    <Status.EVENT: 1>
    """
    return Event(_RadialMotion(finite_vector("center", center)), direction=+1, terminal=terminal)


def apoapsis(center: ArrayLike, *, terminal: bool = False) -> Event:
    """Each farthest point from the fixed point `center` (x, y, z).

    >>> ap.events.apoapsis([0, 0, 0])
    Event(r . v about (0.0, 0.0, 0.0), direction=-1, terminal=False)
    """
    return Event(_RadialMotion(finite_vector("center", center)), direction=-1, terminal=terminal)


@dataclass(frozen=True)
class _Plane(ReadyMade):
    normal: _Vector
    offset: float
    degree = 1

    def __repr__(self) -> str:
        return f"plane({self.normal}, {self.offset!r})"

    def __call__(self, t: Any, state: Tracers) -> Any:
        return _leading(state, 3) @ self.normal - self.offset


@dataclass(frozen=True)
class _RadialMotion(ReadyMade):
    center: _Vector

    def __repr__(self) -> str:
        return f"r . v about {self.center}"

    def __call__(self, t: Any, state: Tracers) -> Any:
        return (_leading(state, 6)[:3] - self.center) @ state[3:6]


@dataclass(frozen=True)
class _Sphere(ReadyMade):
    center: _Vector
    radius: float

    def __repr__(self) -> str:
        return f"sphere({self.center}, {self.radius!r})"

    def __call__(self, t: Any, state: Tracers) -> Any:
        x, y, z = _leading(state, 3) - self.center
        # Spheres about points of the x axis share the sum in brackets.
        return x * x + (y * y + z * z) - self.radius**2


def _leading(state: Tracers, count: int) -> Tracers:
    if state.ndim != 1 or len(state) < count:
        wanted = ", ".join(("x", "y", "z", "vx", "vy", "vz")[:count])
        raise ValueError(f"this event needs a state that begins {wanted}; got shape {state.shape}")
    return state[:count]
