"""One periodic orbit, or an array of them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Floats, common_shape, floats, number, one_of, positive, states
from .._base.bad_rows import faults_where, warn, warn_of_faults
from .._base.frozen import FrozenArray
from ..integrator.integrate import integrate_quietly
from ..integrator.solution import Status
from ..rotating.frame import RotatingFrame
from .corrector import ConvergenceError, as_rotating, check_guess, corrected
from .manifold import manifold_starts
from .search import along_family, near_members
from .symmetric import Shooter


class PeriodicOrbit(FrozenArray):
    """From `periodic_orbit`, `orbit_family` or `read_periodic_orbits`, in the units of `model`.

    >>> family = ap.orbit_family(ap.CR3BP.named("earth-moon"), "lyapunov", point=1)
    >>> print(family[0].period.round(4), family[0].stability.round(1))
    2.6916 1337.7
    """

    model: RotatingFrame
    state: Floats
    """A point of each orbit, (..., 6)."""
    period: Any
    jacobi: Any
    stability: Any
    """(|m| + 1 / |m|) / 2 for the largest multiplier m: 1 if the orbit is linearly stable."""
    monodromy: Floats
    """The transition matrix over one period from `state`, (..., 6, 6)."""
    stop_reason: str | None = None
    """Why a family ends where it does."""
    _shooter: Shooter | None = None  # set while the orbits are neighbours along one family

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError(
            "get a PeriodicOrbit from periodic_orbit, orbit_family or read_periodic_orbits"
        )

    @classmethod
    def _of(
        cls, model: RotatingFrame, state: Floats, period: Floats, **fields: Any
    ) -> PeriodicOrbit:
        sol = integrate_quietly(model, state, period, stm=True, max_steps=10**6)
        assert sol.stm is not None
        done = sol._status == Status.DONE
        monodromy = np.where(done[..., None, None], sol.stm, np.nan)
        largest = np.full(done.shape, np.nan)
        largest[done] = np.abs(np.linalg.eigvals(monodromy[done])).max(axis=-1)
        orbit = object.__new__(cls)
        orbit._set(
            shape=sol.shape, model=model, state=state, period=period[()], monodromy=monodromy
        )
        orbit._set(
            **{"jacobi": model.jacobi(state), "stability": (largest + 1 / largest) / 2, **fields}
        )
        return orbit

    def __getitem__(self, index: Any) -> PeriodicOrbit:
        part: PeriodicOrbit = super().__getitem__(index)
        places = np.arange(len(self))[index] if self._shooter else np.zeros(0)
        if not (places.ndim == 1 and len(places) > 1 and (np.abs(np.diff(places)) == 1).all()):
            part._set(_shooter=None)
        part._set(stop_reason=None)
        return part

    def where(self, *, period: float | None = None, jacobi: float | None = None) -> PeriodicOrbit:
        """Every member with this period or Jacobi constant, corrected onto it, as an array.

        A family is searched along its whole length. Any other array, such as a file's, is searched
        from the orbits whose values lie nearest.

        >>> family = ap.orbit_family(ap.CR3BP.named("earth-moon"), "dro")
        >>> print(family.where(jacobi=3.0).period.round(4))
        [1.5776]
        """
        if (period is None) == (jacobi is None):
            raise ValueError("give exactly one of period and jacobi")
        name = "period" if jacobi is None else "jacobi"
        target = positive(name, period) if jacobi is None else number(name, jacobi)
        values = np.ravel(getattr(self, name))
        if self._shooter is not None:
            found = along_family(self._shooter, self.state, values, name, target)
        else:
            members = self.state.reshape(-1, 6), np.ravel(self.period), values
            found = near_members(self.model, *members, name, target)
        starts = np.reshape([state for state, _ in found], (-1, 6))
        return self._of(self.model, starts, np.array([period for _, period in found]))

    def manifold(
        self, kind: str, *, samples: int = 50, displacement: float | None = None, side: int = 0
    ) -> Floats:
        """Start states (..., n, 6) on the "unstable" or "stable" manifold; fly the second back.

        They lie a distance `displacement` (by default 1e-5 Hill radii) from `samples` points at
        even times round the orbit. `side` +1 or -1 takes the half that leaves `state` towards +x or
        -x; 0 takes both, +1 first, so that n is 2 `samples`.

        >>> model = ap.CR3BP.named("earth-moon")
        >>> orbit = ap.orbit_family(model, "lyapunov", point=1).where(jacobi=3.15)[0]
        >>> ap.integrate(model, orbit.manifold("unstable"), 5, samples=200).states.shape
        (100, 200, 6)
        """
        return manifold_starts(
            self.model, self.state, self.period, self.monodromy, kind, samples, displacement, side
        )

    def trajectory(self, samples: int = 201) -> Floats:
        """States (..., samples, 6) at even times round each orbit. An odd number includes the
        half period, where a symmetric orbit has its closest or farthest point.

        >>> ap.orbit_family(ap.Hill(3, 1), "dro")[:4].trajectory().shape
        (4, 201, 6)
        """
        sol = integrate_quietly(self.model, self.state, self.period, samples=samples)
        return np.array(sol.states)

    def __repr__(self) -> str:
        if self.shape:
            return f"<PeriodicOrbit array of shape {self.shape} in {self.model!r}>"
        values = (f"{name}={getattr(self, name):g}" for name in ("period", "jacobi", "stability"))
        return f"<PeriodicOrbit: {', '.join(values)}>"


def periodic_orbit(
    model: RotatingFrame, state: ArrayLike, period: ArrayLike, *, fix: str = "jacobi"
) -> PeriodicOrbit:
    """Corrects guesses (..., 6) at periodic orbits of a `CR3BP`, `PlanetFrame` or `Hill`.

    The orbit keeps the guess's Jacobi constant, or with `fix="period"` the `period` given, and its
    `state` is the point beside the guess. Where no orbit beside the guess has that value, as past
    a fold of the family, it is the nearest orbit, with a warning. "Beside" is within 5% of the
    orbit's size and speed, or up to 30% for a rough guess. One guess with no orbit beside it raises
    `ConvergenceError`, with the residual; in an array it becomes NaN, with a warning.

    >>> model = ap.CR3BP.named("earth-moon")
    >>> orbit = ap.periodic_orbit(model, [0.82, 0, 0, 0, 0.16, 0], 2.78, fix="period")
    >>> print(orbit.jacobi.round(3))
    3.165
    """
    model, holds_jacobi = as_rotating(model), one_of("fix", fix, ("jacobi", "period")) == "jacobi"
    state, period = states("state", state), floats("period", period)
    shape = common_shape({"state": state.shape[:-1], "period": period.shape})
    state, period = np.broadcast_to(state, (*shape, 6)), np.broadcast_to(period, shape)
    if not shape and not (np.isfinite(state).all() and positive("period", period)):
        raise ValueError(f"state must be finite; got {state}")
    starts, periods = np.full(state.shape, np.nan), np.full(shape, np.nan)
    usable = np.isfinite(state).all(axis=-1) & np.isfinite(period) & (period > 0)
    first_failure, let_go = "", np.zeros(shape, bool)
    for index in filter(usable.__getitem__, np.ndindex(shape)):
        try:
            check_guess(model, state[index])
            jacobi = model.jacobi(state[index]) if holds_jacobi else None
            found = corrected(model, state[index], float(period[index]), jacobi)
            starts[index], periods[index] = found.state, found.period
            let_go[index] = not found.holds
        except ConvergenceError as error:
            if not shape:
                raise
            first_failure = first_failure or str(error)
    held = "Jacobi constant" if holds_jacobi else "period"
    took_nearest = f"no orbit beside the guess has its {held}, so the nearest orbit is given"
    missing = np.isnan(state).any(axis=-1) | np.isnan(period)
    problems = {
        "the state is infinite, or the period is not positive and finite": ~usable & ~missing,
        first_failure: usable & np.isnan(periods),
        took_nearest: let_go,
    }
    if shape:
        warn_of_faults("periodic_orbit", faults_where(problems), shape)
    elif let_go:
        got, asked = model.jacobi(np.stack([starts, state])) if holds_jacobi else (periods, period)
        warn(f"periodic_orbit: {took_nearest}; it has {got:.12g}, not {asked:.12g}")
    return PeriodicOrbit._of(model, starts, periods)
