"""Recipes for the planar families that circle one body."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.arguments import Floats
from .._base.bad_rows import ConvergenceError
from ..events import plane
from ..integrator.integrate import integrate_quietly
from ..rotating.circular import CR3BP
from ..rotating.frame import RotatingFrame
from .continuation import FOUND, both_ways, closing
from .libration import grown
from .shooter import MOST_STEPS, PLANAR, VX, VY, Curve, Shooter, Shot, X, holding_jacobi
from .symmetries import classified

_SMALLEST = 0.01  # Hill radii
_CENTRED = 0.25  # the lopsidedness up to which a prograde orbit is distant, not low
_PAST_THE_PITCHFORK = 2.0  # a period, in radians of the bodies' motion; the fork is near 1.2
_RESONANT = 0.25  # how far a resonant period may stray, relatively
_SHAPES = (0.5, 0.65, 0.35, 0.8, 0.2, 0.9, 0.45)  # eccentricities to start from, in turn
_ACROSS = (plane([0, 1, 0], terminal=True),)


def _outward(model: RotatingFrame) -> float:
    return math.copysign(1, model.lagrange_points()[1, X] - model._bodies[0][0])


def circles(model: RotatingFrame, sense: int) -> Curve:
    """From a small circle about the smaller body, prograde or retrograde."""
    (x, gm), radius = model._bodies[0], _SMALLEST * model._hill_radius()
    spin = sense * math.sqrt(gm / radius**3) - model.omega
    seed, offset = np.zeros((2, 6))
    seed[X], seed[VY] = x + _outward(model) * radius, _outward(model) * radius * spin
    offset[X] = 0.01 * _outward(model) * radius
    return closing(grown(Shooter(model, PLANAR), seed - offset, 2 * math.pi / abs(spin), offset, X))


def _lopsidedness(model: RotatingFrame, starts: Floats, periods: Any) -> Floats:
    """The log of the distance at the outer crossing of the x axis over that at the inner."""
    ends = integrate_quietly(model, starts, periods / 2).final_state
    own, other = (_outward(model) * (each[..., X] - model._bodies[0][0]) for each in (starts, ends))
    return np.asarray(np.sign(own) * np.log(np.abs(own / other)))


def _prograde_seeds(model: RotatingFrame, jacobi: float) -> list[Shot]:
    """The simple prograde orbits of one Jacobi constant, from west to east."""
    shooter, x, outward = Shooter(model, PLANAR), model._bodies[0][0], _outward(model)
    starts = np.zeros((400, 6))
    starts[:, X] = x + (model.lagrange_points()[1, X] - x) * np.linspace(0.02, 0.98, 400)
    starts[:, VY] = outward * np.sqrt((model.jacobi(starts) - jacobi).clip(0))
    sol = integrate_quietly(model, starts, 3 / model.omega, events=_ACROSS, max_steps=MOST_STEPS)
    ends, seeds = sol.final_state, []
    slants = np.where((sol.stopped_by == 0) & (outward * (ends[:, X] - x) < 0), ends[:, VX], np.nan)
    for i in np.flatnonzero(slants[:-1] * slants[1:] < 0):
        shot = shooter.holding(starts[i], 2 * sol.final_time[i], holding_jacobi(model, jacobi), 0.1)
        seeds += [] if shot is None else [shot]
    return seeds


def _through_seed(model: RotatingFrame, lean: int) -> Curve:
    """The prograde family that is centred, or leans east (+1) or west (-1).

    Hill's problem has a pitchfork of the three, which a real mass ratio breaks. They have all
    parted by the Jacobi constant at which the zero-velocity curve opens.
    """
    inner, outer = -2 * model.potential(model.lagrange_points()[:2])
    for jacobi in (outer, (inner + outer) / 2, inner):
        for seed in _prograde_seeds(model, jacobi):
            shape = _lopsidedness(model, seed.start, seed.period)
            if np.sign(shape) * (abs(shape) > _CENTRED) == lean:
                return both_ways(*classified(model, seed.start, seed.period))
    raise ConvergenceError(f"no such prograde orbit of {model!r} is found")


def distant_prograde(model: RotatingFrame) -> list[Curve]:
    """The small circles while they stay centred, and past any gap the large orbits."""
    small = circles(model, 1)
    is_centred = np.abs(_lopsidedness(model, small.starts, small.periods)) < _CENTRED
    count = int(np.argmin(np.append(is_centred, False)))
    if small.periods[:count].max() * model.omega > _PAST_THE_PITCHFORK:
        return [small]
    large = _through_seed(model, 0)
    top = int(np.argmax(model.jacobi(large.starts)))
    halves = large.part(slice(top, None)), large.part(slice(top, None, -1))
    lowest = min(halves, key=lambda half: model.jacobi(half.starts[-1]))
    return [small.part(slice(count + 1)), lowest]


def low_prograde(model: RotatingFrame, is_east: bool) -> Curve:
    if not is_east:
        small = circles(model, 1)
        shapes = _lopsidedness(model, small.starts, small.periods)
        if (shapes[small.periods * model.omega < _PAST_THE_PITCHFORK] < -_CENTRED).any():
            return small
    return _through_seed(model, 1 if is_east else -1)


def resonant(model: RotatingFrame, turns: int, years: int, is_east: bool) -> Curve:
    """From a Kepler ellipse about the larger body, with an apsis on the line of the bodies."""
    (small, gm_small), (x, gm) = model._bodies
    a, period = (years / turns) ** (2 / 3), 2 * math.pi * years / model.omega
    # With an even number of turns, the periapsis comes on both sides of the one orbit.
    apsis, side = (-1, 1) if is_east else (-1, -1) if turns % 2 else (1, 1)
    # Those that start beside the smaller body come last.
    for e in sorted(_SHAPES, key=lambda e: side > 0 and abs(a * (1 + apsis * e) - 1) < 0.15):
        radius = a * (1 + apsis * e)
        speed = side * (math.sqrt((1 - apsis * e) / radius) - radius)
        if found := _with_mass(gm_small / (gm_small + gm), side * radius, speed, years):
            start = np.zeros(6)
            start[[X, VY]] = x + (small - x) * side * radius, (small - x) * model.omega * found[0]
            curve = both_ways(
                *classified(model, start, found[1] / model.omega),
                until=lambda shot: abs(shot.period / period - 1) > _RESONANT,
            )
            is_cut = curve.reason == FOUND
            return curve._replace(reason="its period leaves the resonance") if is_cut else curve
    raise ConvergenceError(f"no {turns}:{years} resonant orbit of {model!r} is found near Kepler's")


def _with_mass(mu: float, place: float, speed: float, years: int) -> tuple[float, float] | None:
    """The speed and period at `place` from the larger body, as the smaller grows from zero."""
    known, slope = np.array([speed, 2 * math.pi * years]), np.zeros(2)
    reached, step = 0.0, min(mu, 1e-4)
    while reached < mu:
        step = min(step, mu - reached)
        ratio, (speed, period) = (
            mu if step == mu - reached else reached + step,
            known + step * slope,
        )
        guess = np.array([place - ratio, 0, 0, 0, speed, 0])
        shot = Shooter(CR3BP(ratio), PLANAR).correct(guess, period, np.array([1.0, 0]), 2e-3)
        if shot is None or abs(shot.period / period - 1) > 0.01:
            if (step := step / 3) < 1e-3 * min(mu, 1e-3):
                return None
            continue
        found = np.array([shot.start[VY], shot.period])
        known, slope, reached, step = found, (found - known) / step, ratio, 2 * step
    return known[0], known[1]
