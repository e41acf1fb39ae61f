"""The integrals over an orbit: its radial period, apsidal angle and deflection.

Each is put in a variable in which the integrand is smooth and even at the turning points, so the
midpoint rule converges exponentially. Every argument is flat, with one number for each row.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Floats
from .formula import ROUNDING
from .profile import TOLERATED, Profile, gauss_rule
from .regions import NOISE, POLE, Problems, Region, allowed_region
from .survey import Border

Rows = NDArray[np.intp]

UNCONVERGED = "the integral does not converge, as at the top of a barrier"
FELT_NOISE = 1e-10  # enough to keep an integral from converging
_NARROW = 0.1  # in ln r; across less than this, E - U_eff has lost too many digits
_SWAMPED = 100  # likewise where the energy is this many times its height above the well's bottom
_MOST_NODES = 10_000
_VALUES_AT_ONCE = 30_000
_FARTHEST = 90.0  # in ln r, for a deflection
_FELT = 40.0  # in ln r; further out, the rounding of U is lost in a deflection


def half_orbit(
    profile: Profile, energy: Floats, h: Floats, near: Floats | None, is_angle: bool
) -> tuple[Floats, Problems]:
    """The angle, or the time, from periapsis to apoapsis, and the rows that have none."""
    region = allowed_region(profile, energy, h, near)
    noise = np.maximum(region.noise, profile.force_noise(region.outer))
    region = region._replace(noise=noise, problems={**region.problems, NOISE: noise > TOLERATED})
    values = _over_half_orbit(profile, energy, np.abs(h), region, is_angle)
    is_noise = noise > np.where(np.isfinite(values), TOLERATED, FELT_NOISE)
    # A constant rounds the energy. That counts only if it moves the answer: in a core it does not.
    if (rows := np.flatnonzero(region.blur > FELT_NOISE)).size:
        higher, spin = energy[rows] + 2 * np.spacing(np.abs(energy[rows])), np.abs(h[rows])
        shifted = allowed_region(profile, higher, spin, region.deepest[rows])
        change = _over_half_orbit(profile, higher, spin, shifted, is_angle) - values[rows]
        is_moved = ~(np.abs(change) <= TOLERATED * values[rows])
        has_ends = (region.inner[rows] > 0) & np.isfinite(region.outer[rows])
        is_noise[rows] |= is_moved & (has_ends | (region.blur[rows] > TOLERATED))
    return values, {
        **region.problems,
        POLE: (region.borders == Border.PIT).any(axis=0),
        "the orbit is not bound": np.isinf(region.outer),
        "the orbit reaches the centre": region.inner == 0,
        NOISE: is_noise,
        UNCONVERGED: ~np.isfinite(values),
    }


def _over_half_orbit(
    profile: Profile, energy: Floats, h: Floats, region: Region, is_angle: bool
) -> Floats:
    """With ln r = middle - half cos(phase)."""
    has_answer = ~np.any(list(region.problems.values()), axis=0)
    has_answer &= (region.borders != Border.PIT).all(axis=0)
    centre = np.where(has_answer, region.deepest, np.nan)
    low, high = np.log(region.inner / centre), np.log(region.outer / centre)
    spare = np.maximum(energy - profile.effective(centre, h), 0)
    is_narrow = high - low < _NARROW
    if is_narrow.any():  # a well may be narrower still, as beside a pole
        r = np.stack([region.inner, centre, region.outer])[:, is_narrow]
        bends = profile.at(r)[2] + 2 * (h[is_narrow] / r) ** 2
        is_narrow[is_narrow] = bends.max(axis=0) < 3 * bends.min(axis=0)
    is_swamped = (np.abs(energy) > _SWAMPED * spare) & np.isfinite(high - low) & ~is_narrow
    for these, refine in ((is_narrow, _narrow_ends), (is_swamped, _swamped_ends)):
        ends = np.stack([low[these], high[these]])
        low[these], high[these] = refine(profile, centre[these], h[these], spare[these], ends)

    def mean(rows: Rows, phase: Floats) -> Floats:
        first, last, r0, spin = (x[rows, None] for x in (low, high, centre, h))
        share = np.sin(np.pi * phase / 2) ** 2
        u = first + (last - first) * share
        r = r0 * np.exp(u)
        # (radial speed)**2 / ((u - first)(last - u)): the second divided difference of 2 U_eff.
        squeeze = 2 * (energy[rows, None] - profile.effective(r, spin))
        if (deep := is_swamped[rows]).any():
            squeeze[deep] = 2 * (
                spare[rows[deep], None] - _climb(profile, r0[deep], spin[deep], u[deep])
            )
        squeeze /= (last - first) ** 2 * share * (1 - share)
        if (close := is_narrow[rows]).any():
            sides = (
                _bend(profile, r0[close], spin[close], u[close], end[close])
                for end in (first, last)
            )
            squeeze[close] = 2 * (share * next(sides) + (1 - share) * next(sides))
        result: Floats = np.pi * np.mean((spin / r if is_angle else r) / np.sqrt(squeeze), axis=-1)
        return result

    return _converged(mean, np.flatnonzero(np.isfinite(high - low)), region.noise, 12)


def _bend(profile: Profile, r0: Floats, h: Floats, start: Floats, end: Floats) -> Floats:
    """The mean over s in [0, 1] of (1 - s) U_eff'' at start + s (end - start), in ln(r / r0)."""
    s, weights = gauss_rule(10)
    r = r0[..., None] * np.exp(start[..., None] + s * (end - start)[..., None])
    bend = profile.at(r)[2] + 2 * (h[..., None] / r) ** 2
    total: Floats = np.sum(bend * (1 - s) * weights, axis=-1)
    return total


def _narrow_ends(
    profile: Profile, centre: Floats, h: Floats, spare: Floats, ends: Floats
) -> Floats:
    """Near a circle, bisection finds each end only to the root of rounding, and lopsidedly.

    Taylor's formula about the circular orbit gives both from one `spare` energy.
    """
    sides = np.array([[-1.0], [1.0]])
    for _ in range(8):
        ends = sides * np.sqrt(spare / _bend(profile, centre, h, np.zeros_like(ends), ends))
    return ends


def _climb(profile: Profile, centre: Floats, h: Floats, u: Floats) -> Floats:
    """U_eff at ln(r / centre) = u, above its value at the centre."""
    start, end = profile.at(centre)[0], profile.at(centre * np.exp(u))[0]
    # The rule can miss a sharp feature on the way, which the plain difference cannot.
    slack = 4 * ROUNDING * (np.abs(start) + np.abs(end))
    if profile.is_noisy:
        slack = slack + profile.errors(centre)[0] + profile.errors(centre * np.exp(u))[0]
    rise = profile.rise(centre, u, 32)
    rise = np.where(np.abs(rise - (end - start)) > slack, end - start, rise)
    return rise + (h / centre) ** 2 * np.expm1(-2 * u) / 2


def _swamped_ends(
    profile: Profile, centre: Floats, h: Floats, spare: Floats, ends: Floats
) -> Floats:
    """Newton's method makes the ends exact roots of `_climb` = `spare`."""
    for _ in range(3):
        r = centre * np.exp(ends)
        ends = ends - (_climb(profile, centre, h, ends) - spare) / (profile.at(r)[1] - (h / r) ** 2)
    return ends


def deflection(
    profile: Profile, energy: Floats, h: Floats, closest: Floats, noise: Floats
) -> Floats:
    """With r = closest cosh(t). Less the straight path, so that a weak turn keeps its digits."""

    def mean(rows: Rows, phase: Floats) -> Floats:
        r0, spin = closest[rows, None], h[rows, None]
        stretch = np.cosh(_FARTHEST * phase)
        r = r0 * stretch
        straight = (spin / r0 * np.tanh(_FARTHEST * phase)) ** 2  # its radial speed, squared
        potential = profile.at(r)[0]
        if (past := r > profile.edges[-1]).any():
            potential[past] = profile.tails[1].at(r[past])
        at_closest, slope, _ = profile.at(r0)
        fall = at_closest - potential
        size = np.abs(at_closest) + profile.potential_noise(r0) / ROUNDING
        if (deep := np.flatnonzero(size > _SWAMPED * np.abs(slope))).size:
            # From node to node, so that more nodes resolve a sharp feature here too.
            u = np.append(0, np.log1p(2 * np.sinh(_FARTHEST * phase / 2) ** 2))
            u = u[u < _FELT]
            steps = profile.rise(r0[deep] * np.exp(u[:-1]), np.diff(u), 5)
            fall[deep, : len(u) - 1] = -np.cumsum(steps, axis=-1)
        gain = 2 * fall / straight
        slow = (2 * (energy[rows, None] - potential) - (spin / r) ** 2) / straight
        root = np.sqrt(np.where(gain > -0.5, 1 + gain, slow))
        result: Floats = -2 * _FARTHEST * np.mean(gain / (root * (1 + root) * stretch), axis=-1)
        return result

    has_answer = (closest > 0) & (h > 0) & np.isfinite(energy) & (noise <= TOLERATED)
    return _converged(mean, np.flatnonzero(has_answer), noise, 360)


def _converged(
    mean: Callable[[Rows, Floats], Floats], rows: Rows, noise: Floats, nodes: int
) -> Floats:
    """Triples the nodes until a row settles; its error is then about the cube of the change."""
    result, before = np.full(len(noise), np.nan), np.full(len(rows), np.nan)
    # The turning points magnify noise, and more nodes only make that worse.
    tolerance = np.clip(100 * noise, 1e-8, 1e-5)
    while rows.size and nodes <= _MOST_NODES:
        phase = (np.arange(nodes) + 0.5) / nodes
        parts = np.array_split(rows, min(-(-len(rows) * nodes // _VALUES_AT_ONCE), len(rows)))
        now = np.concatenate([mean(part, phase) for part in parts])
        settled = np.abs(now - before) <= tolerance[rows] * np.abs(now) + 1e-300
        result[rows[settled]] = now[settled]
        rows, before, nodes = rows[~settled], now[~settled], 3 * nodes
    return result
