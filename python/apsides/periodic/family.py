"""Families of periodic orbits, from nothing but the model."""

from __future__ import annotations

import math

import numpy as np

from .._base.arguments import Floats, number, one_of
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame
from ..rotating.primaries import TwoPrimaries
from .continuation import follow
from .corrector import ConvergenceError, as_rotating
from .orbit import PeriodicOrbit
from .symmetric import HALO, PLANAR, VERTICAL, VY, VZ, Shooter, Shot, X, Z

_SYMMETRIES = {"lyapunov": PLANAR, "halo": HALO, "vertical": VERTICAL, "dro": PLANAR}
_WIDEST_GAP = 1e-7  # in velocity, relative
_SMALLEST_DRO = 0.01  # Hill radii
# Below these, rounding stalls a family. A smaller body at the origin keeps more digits.
_LEAST_MASS_RATIO, _LEAST_AT_ORIGIN = 1e-21, 1e-30


def orbit_family(
    model: RotatingFrame, kind: str, *, point: int | str | None = None, branch: str = "north"
) -> PeriodicOrbit:
    """A family of a `CR3BP`, `PlanetFrame` or `Hill`, in order from its smallest member.

    `kind` is "lyapunov", "halo" or "vertical", about `point` 1, 2 or 3 (or "L1" and so on); or
    "dro", the distant retrograde orbits of the smaller body. A "north" halo begins with its larger
    excursion towards +z, and "south" is its mirror image. `.stop_reason` says why the family ends.
    The mass ratio must be at least 1e-21, or 1e-30 for a `PlanetFrame`'s planet.

    >>> model = ap.CR3BP.named("earth-moon")
    >>> halos = ap.orbit_family(model, "halo", point=2, branch="south")
    >>> print(halos.where(period=6.56 * 86400 / model.time_unit).jacobi.round(4))
    [3.0489]
    """
    model = as_rotating(model)
    if isinstance(model, TwoPrimaries):
        least = _LEAST_MASS_RATIO if model._bodies[0][0] else _LEAST_AT_ORIGIN
        allowed = f"at least {least:g} (for a smaller body, use Hill)"
        number("model's mass ratio", model._mass_ratio(), allowed, lambda x: x >= least)
    shooter = Shooter(model, _SYMMETRIES[one_of("kind", kind, _SYMMETRIES)])
    one_of("branch", branch, ("north", "south"))
    if kind == "dro":
        if point is not None:
            raise ValueError(f"a 'dro' circles the smaller body and takes no point; got {point!r}")
        members, reason = _retrograde(shooter)
    else:
        builder = {"lyapunov": _lyapunov, "halo": _halo, "vertical": _vertical}[kind]
        members, reason = builder(shooter, _point_index(model, point))
    starts = np.array([member.start for member in members])
    if kind == "halo":
        larger = max(members[0].start[Z], members[0].end[Z], key=abs)
        starts[:, Z] *= math.copysign(1, larger) * (1 if branch == "north" else -1)
    periods = np.array([member.period for member in members])
    if (count := _closing(shooter, starts, periods)) < len(starts):
        starts, periods = starts[:count], periods[:count]
        reason = "its orbits start too near a body to close in float64"
    return PeriodicOrbit._of(model, starts, periods, _shooter=shooter, stop_reason=reason)


def _closing(shooter: Shooter, starts: Floats, periods: Floats) -> int:
    """How many members there are up to the first that rounding keeps from closing."""
    gaps = np.abs(integrate_quietly(shooter.model, starts, periods).final_state - starts)
    speeds = np.maximum(np.abs(starts[:, VY]), shooter.model._hill_radius() * shooter.model.omega)
    closes = gaps[:, 3:].max(axis=-1) < _WIDEST_GAP * speeds
    return len(starts) if closes.all() else max(int(np.argmin(closes)), 2)


def _point_index(model: RotatingFrame, point: int | str | None) -> int:
    numbers = range(1, min(len(model.lagrange_points()), 3) + 1)
    choices = [*numbers, *(f"L{n}" for n in numbers)]
    chosen = one_of("point", point.upper() if isinstance(point, str) else point, choices)
    return choices.index(chosen) % len(numbers)


def _small_amplitude(shooter: Shooter, point: Floats) -> tuple[float, float]:
    """As a length and as a share of the point's distance from its body; rounding sets a floor."""
    distance = math.hypot(*shooter.from_nearest_body(point)[0])
    share = min(max(1e-5, 1e-7 * abs(point[X]) / distance), 1e-2)
    return share * distance, share


def _first(shooter: Shooter, guess: Floats, held: int) -> tuple[Shot, Floats]:
    """The member that shares the guess's component `held`, and the unit vector of that."""
    along = np.equal(shooter.symmetry.free, held).astype(float)
    shot = shooter.correct(guess, along, farthest=0.1)
    if shot is None:
        raise ConvergenceError(f"the family of {shooter.model!r} cannot be started in float64")
    return shot, along


def _lyapunov(shooter: Shooter, index: int, to_halo: bool = False) -> tuple[list[Shot], str]:
    model = shooter.model
    point = model.lagrange_points()[index]
    amplitude, share = _small_amplitude(shooter, point)
    # Start on the side away from the nearest body, where the large orbits stay slow.
    side = math.copysign(1, point[X] - model._bodies[-1 if index == 2 else 0][0])
    _, in_plane, vertical = model.lagrange_stability().frequencies[index]
    guess = np.append(point, np.zeros(3))
    guess[X] += side * amplitude
    guess[VY] = (
        -side * amplitude * (in_plane**2 + model.omega**2 + 2 * vertical**2) / (2 * model.omega)
    )
    first, along = _first(shooter, guess, X)

    def has_branched(shot: Shot) -> bool:
        return to_halo and bool(shot.end_by_start[VZ, Z] * first.end_by_start[VZ, Z] < 0)

    return follow(shooter, first, side * share * along, has_branched)


def _halo(shooter: Shooter, index: int) -> tuple[list[Shot], str]:
    """It branches from the first Lyapunov orbit on which a small z also closes."""
    from scipy.optimize import brentq

    planar = shooter._replace(symmetry=PLANAR)
    members, reason = _lyapunov(planar, index, to_halo=True)
    if reason != "found":
        raise ConvergenceError(f"no halo branches from this Lyapunov family before {reason}")
    pair = np.array([member.start for member in members[-2:]])

    def member_at(place: float) -> Shot:
        if (shot := planar.between(pair, place)) is None:
            raise ConvergenceError("the corrector does not converge where the halos branch off")
        return shot

    branching = brentq(lambda place: member_at(place).end_by_start[VZ, Z], 0, 1, xtol=1e-9)
    guess = member_at(branching).start.copy()
    guess[Z], share = _small_amplitude(shooter, guess)
    first, along = _first(shooter, guess, Z)
    return follow(shooter, first, share * along)


def _vertical(shooter: Shooter, index: int) -> tuple[list[Shot], str]:
    guess = np.append(shooter.model.lagrange_points()[index], np.zeros(3))
    guess[Z], share = _small_amplitude(shooter, guess)
    first, along = _first(shooter, guess, Z)
    return follow(shooter, first, share * along)


def _retrograde(shooter: Shooter) -> tuple[list[Shot], str]:
    model = shooter.model
    x, gm = model._bodies[0]
    side = math.copysign(1, model.lagrange_points()[1, X] - x)
    radius = _SMALLEST_DRO * model._hill_radius()
    guess = np.zeros(6)
    guess[X], guess[VY] = x + side * radius, -side * (math.sqrt(gm / radius) + model.omega * radius)
    first, along = _first(shooter, guess, X)
    return follow(shooter, first, side * 0.01 * along)
