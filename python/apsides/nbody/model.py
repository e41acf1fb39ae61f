"""N point masses."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import (
    GM_DECADES,
    RADIUS_DECADES,
    SIZE_DECADES,
    Floats,
    common_shape,
    floats,
    in_working_range,
    with_trailing_shape,
)
from .._base.bad_rows import map_rows
from .._base.memory import require_memory
from .._base.traced import traceable
from .._core import Recurrence
from ..integrator.event import Action, Event
from ..integrator.model import Model, check_args, traced_rhs
from ..tracing.recording import Inputs
from ..tracing.tape import Fused
from .events import Centre, Collision, Escape, Pairs

_BYTES_A_PAIR = 1400  # its series and, for a moment, the drafts of its sums


class NBody(Model):
    """Two or more bodies with `gm` >= 0, in an inertial frame. States are (..., N, 6).

    Massless bodies feel the others but not each other, and cost little. Energy and momenta are
    times G, as they are weighed by `gm`.

    >>> pair = ap.NBody([1, 1])
    >>> print(pair.energy([[0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 1, 0]]))
    -0.5
    """

    gm: Floats
    _largest = 10.0**SIZE_DECADES

    def __init__(self, gm: ArrayLike) -> None:
        masses = np.array(floats("gm", gm))
        if masses.ndim != 1 or len(masses) < 2:
            raise ValueError(f"gm must have shape (N,), for N >= 2; got shape {masses.shape}")
        if not (np.isfinite(masses).all() and (masses >= 0).all() and masses.any()):
            raise ValueError(
                f"gm must be finite, not negative and not all 0; got {reprlib.repr(gm)}"
            )
        in_working_range("the largest gm", masses.max(), GM_DECADES)
        self._set(gm=masses, state_shape=(len(masses), 6))

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """Each (i, j), i < j, in which a body has mass: the order of `collision_events`."""
        pairs = ((i, j) for i, others in self._partners() for j in others.tolist())
        return Pairs(sorted((min(pair), max(pair)) for pair in pairs))

    @traceable(traced_rhs)
    def rhs(self, t: ArrayLike, state: ArrayLike, *args: ArrayLike) -> Floats:
        """The derivative of states (..., N, 6), or of the flat (6 N,) that `solve_ivp` passes.

        >>> print(ap.NBody([1, 2]).rhs(0, [[0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0]])[:, 3])
        [ 2. -1.]
        """
        check_args(args, 0)
        if floats("state", state).shape == (6 * len(self.gm),):
            return self.rhs(t, floats("state", state).reshape(self.state_shape)).ravel()
        state, t = self._states(state), floats("t", t)
        shape, size = common_shape({"t": t.shape, "state": state.shape[:-2]}), 6 * len(self.gm)
        inputs = np.empty((*shape, size + 1))
        inputs[..., :-1], inputs[..., -1] = state.reshape(*state.shape[:-2], size), t
        with np.errstate(all="ignore"):
            derivative = self._derivative(np.broadcast_to(state, shape + self.state_shape))
        return self._checked_rhs(derivative.reshape(*shape, size), inputs)

    def energy(self, state: ArrayLike) -> Any:
        """G times the total energy of states (..., N, 6)."""
        return self._map("energy", self._energy, state)

    def momentum(self, state: ArrayLike) -> Floats:
        """G times the total momentum, (..., 3)."""
        return self._map("momentum", lambda s: _weighed(self.gm, s[..., 3:]), state)

    def angular_momentum(self, state: ArrayLike) -> Floats:
        """G times the total angular momentum about the origin, (..., 3)."""
        return self._map(
            "angular_momentum", lambda s: _weighed(self.gm, np.cross(s[..., :3], s[..., 3:])), state
        )

    def center_of_mass(self, state: ArrayLike) -> Floats:
        """Its state, (..., 6)."""
        return self._map("center_of_mass", self._center, state)

    def to_center_of_mass(self, state: ArrayLike) -> Floats:
        """The states (..., N, 6) relative to their centre of mass.

        >>> print(ap.NBody([3, 1]).to_center_of_mass([[0] * 6, [4, 0, 0, 0, 0, 0]])[:, 0])
        [-1.  3.]
        """
        return self._map("to_center_of_mass", lambda s: s - self._center(s)[..., None, :], state)

    def collision_events(
        self, radii: ArrayLike, *, terminal: int = True, action: Action = None
    ) -> list[Event]:
        """For each of `pairs`, the event of their touching. `radii` is one number, or N.

        >>> pair, start = ap.NBody([1, 1]), [[0] * 6, [1, 0, 0, 0, 0, 0]]
        >>> sol = ap.integrate(pair, start, 1, events=pair.collision_events(0.25))
        >>> print(sol.final_time.round(4))
        0.6427
        """
        sizes = floats("radii", radii)
        if sizes.shape not in ((), self.gm.shape) or not (np.isfinite(sizes) & (sizes >= 0)).all():
            raise ValueError(
                f"radii must be 1 or {len(self.gm)} numbers >= 0; got {reprlib.repr(radii)}"
            )
        in_working_range("the largest of radii", sizes.max() or 1, RADIUS_DECADES)
        sizes = np.broadcast_to(sizes, self.gm.shape)
        gaps = (Collision(i, j, float(sizes[i] + sizes[j])) for i, j in self.pairs)
        return [Event(gap, direction=-1, terminal=terminal, action=action) for gap in gaps]

    def escape_events(
        self, distance: float, *, terminal: int = True, action: Action = None
    ) -> list[Event]:
        """For each body, the event of its going out past `distance` from the centre of mass.

        >>> len(ap.NBody([1, 1, 1]).escape_events(100))
        3
        """
        distance = in_working_range("distance", distance, RADIUS_DECADES)
        centre = Centre(tuple((self.gm / self.gm.sum()).tolist()))
        gaps = (Escape(i, centre, distance) for i in range(len(self.gm)))
        return [Event(gap, direction=+1, terminal=terminal, action=action) for gap in gaps]

    def _states(self, state: ArrayLike) -> Floats:
        return with_trailing_shape("state", state, self.state_shape)

    @traceable(lambda self, call, formula, state: formula(state))
    def _map(self, call: str, formula: Callable[[Floats], Any], state: ArrayLike) -> Floats:
        return map_rows(call, formula, self._states(state), 2)

    def _energy(self, state: Floats) -> Any:
        total = np.sum(self.gm * np.sum(state[..., 3:] ** 2, axis=-1), axis=-1) / 2
        for i, others in self._partners():
            if (others := others[self.gm[others] > 0]).size:
                distance = np.hypot.reduce(state[..., others, :3] - state[..., i, None, :3], -1)
                total = total - self.gm[i] * np.sum(self.gm[others] / distance, axis=-1)
        return total

    def _center(self, state: Floats) -> Any:
        return _weighed(self.gm / self.gm.sum(), state)

    def _partners(self) -> Iterator[tuple[int, Any]]:
        """Each body with mass, and the others that it is paired with; every pair comes once."""
        for i in np.flatnonzero(self.gm).tolist():
            yield i, np.flatnonzero((np.arange(len(self.gm)) > i) | (self.gm == 0))

    def _fused(self, stm: bool) -> Fused | None:
        massive = int(np.count_nonzero(self.gm))
        pairs = massive * (len(self.gm) - (massive + 1) / 2)
        require_memory(f"the series of {pairs:.3g} pairs of bodies", pairs * _BYTES_A_PAIR)
        return None if stm else (Recurrence.nbody, self.gm.tolist())

    def _equations(self, inputs: Inputs) -> Sequence[Any]:
        return list(self._derivative(inputs.state).flat)

    def _derivative(self, state: NDArray[Any]) -> NDArray[Any]:
        """Of numbers or of tracers."""
        derivative = np.zeros_like(state)
        derivative[..., :3] = state[..., 3:]
        for i, others in self._partners():
            if not others.size:
                continue
            d = state[..., others, :3] - state[..., i, None, :3]
            pull = np.sum(d * d, axis=-1, keepdims=True) ** -1.5 * d
            derivative[..., i, 3:] += np.sum(self.gm[others, None] * pull, axis=-2)
            derivative[..., others, 3:] -= self.gm[i] * pull
        return derivative

    def _identity(self) -> tuple[Any, ...]:
        return (self.gm.tobytes(),)

    def __repr__(self) -> str:
        return f"NBody(gm={reprlib.repr(self.gm.tolist())})"


def _weighed(weights: Floats, values: Floats) -> Any:
    return np.sum(weights[:, None] * values, axis=-2)
