"""Ready-made events, for states that begin x, y, z, vx, vy, vz."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .arguments import finite_vector, number
from .integrator.event import Event
from .tracing.tracer import Tracers

__all__ = ["sphere"]

_Vector = tuple[float, float, float]


def sphere(
    center: ArrayLike, radius: float, *, direction: int = 0, terminal: bool = False
) -> Event:
    """Crossings of the sphere about `center` (x, y, z). `direction` +1 is outward, -1 inward.

    >>> moon = ap.events.sphere([0.99, 0, 0], 0.005, terminal=True)
    >>> ap.integrate(ap.CR3BP(0.01), [0.97, 0, 0, 0, 0, 0], 1, events=[moon]).status
    <Status.EVENT: 1>
    """
    g = _Sphere(
        finite_vector("center", center),
        number("radius", radius, "positive and below 1e150", lambda r: 0 < r < 1e150),
    )
    return Event(g, direction=direction, terminal=terminal)


@dataclass(frozen=True)
class _Sphere:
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
