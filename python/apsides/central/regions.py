"""The circular orbits at an angular momentum, and the ranges of r that an energy allows.

Every argument here is flat, with one number for each row.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import Floats
from .formula import ROUNDING, Mask, bisect
from .profile import TOLERATED, Profile
from .survey import Border

Problems = dict[str, Mask]

BEYOND = "a turning point lies beyond r_range"
UNDERFLOW = "the force underflows; choose other units"
OVERFLOW = "the energy overflows; choose other units"
OUTSIDE = "outside r_range, or where the potential overflows"
NOISE = "rounding noise in the potential decides the result; write it in a form that cancels less"
UNDEFINED = "the orbit reaches a radius beyond which the potential is not defined"
POLE = "the orbit falls into a pole of the potential"


def problems_at(profile: Profile, r: Floats, speed: Floats | float = 0.0) -> Problems:
    return {
        "the potential is not defined at r": profile.is_undefined(r),
        f"r is {OUTSIDE}": profile.is_outside(r),
        UNDERFLOW: profile.underflows(r, speed),
    }


def circular_orbits(profile: Profile, h: Floats) -> tuple[Floats, Mask]:
    """One radius, or NaN, for each stretch between the profile's edges; and which are stable."""
    edges = profile.edges
    inward = profile.derivatives(edges)[0] > (h[:, None] / edges) ** 2
    rows, stretches = np.nonzero((inward[:, 1:] != inward[:, :-1]) & ~profile.is_gap)
    spin, stable = h[rows], inward[rows, stretches + 1]
    found = bisect(
        lambda r: (profile.derivatives(r)[0] > (spin / r) ** 2) != stable,
        edges[stretches],
        edges[stretches + 1],
    )
    # A change of sign may also be a force that has underflowed.
    is_real = ((spin / found) ** 2 > 1e-290) | (np.abs(profile.stiffness(found)) > 1e-290)
    radii = np.full((len(h), len(edges) - 1), np.nan)
    radii[rows, stretches] = np.where(is_real, found, np.nan)
    return radii, inward[:, 1:] & ~np.isnan(radii)


def circular_radius(profile: Profile, h: Floats, near: Floats | None) -> tuple[Floats, Problems]:
    radii, stable = circular_orbits(profile, h)
    exists = ~np.isnan(radii)
    if near is None:
        candidates = np.where(stable.any(axis=-1, keepdims=True), stable, exists)
        chosen, ambiguous = np.argmax(candidates, axis=-1), candidates.sum(axis=-1) > 1
    else:
        chosen, ambiguous = _nearest(radii, exists, near), np.zeros(len(h), bool)
    radius = radii[np.arange(len(h)), chosen]
    return radius, {
        "there is no circular orbit with this h in r_range": ~exists.any(axis=-1),
        UNDERFLOW: profile.underflows(radius),
        NOISE: profile.force_noise(radius) > TOLERATED,
        "there are several circular orbits; choose one with near=": ambiguous,
    }


class Region(NamedTuple):
    """A turning point beyond the range is NaN."""

    inner: Floats  # 0 if it reaches the centre
    outer: Floats  # infinite if it is open
    deepest: Floats
    borders: np.typing.NDArray[np.int8]  # the `Border` that it reaches inward, and outward
    noise: Floats  # relative, in its turning points
    problems: Problems
    blur: Floats  # likewise, from the rounding of an energy that holds a large constant


def allowed_region(
    profile: Profile,
    energy: Floats,
    h: Floats,
    near: Floats | None,
    *,
    holds_near: bool = False,
    is_rough: bool = False,
) -> Region:
    """The region nearest to `near`; without that, the only well, or else the only region.

    A rough one has the right borders, but saves the search for its turning points.
    """
    rows = np.arange(len(h))
    knots, below, above, is_bottom, added = _knots(profile, h, near)
    depth, spin = energy[:, None] - profile.effective(knots, h[:, None]), (h[:, None] / knots) ** 2
    allowed = (depth >= 0) & np.isfinite(spin)
    # The energy of a circular orbit may round to just below the bottom of its well.
    if (short := is_bottom & ~allowed).any():
        slack = ROUNDING * (np.abs(profile.at(knots[short])[0]) + spin[short])
        allowed[short] = depth[short] >= -slack - profile.errors(knots[short])[0]
    allowed |= (below == Border.PIT) | (above == Border.PIT)  # however slowly U falls there
    if holds_near and near is not None:
        allowed |= knots == near[:, None]

    begins = allowed.copy()
    begins[:, 1:] &= ~allowed[:, :-1] | (below[:, 1:] != Border.NONE)
    labels = np.where(allowed, np.cumsum(begins, axis=-1), 0)
    ambiguous = np.zeros(len(h), bool)
    if near is None:
        exits = np.maximum(below, above)
        at = np.nonzero((exits != Border.NONE) & (exits != Border.WALL))
        leaks = np.zeros((len(h), knots.shape[-1] + 1), bool)  # by label
        leaks[at[0], labels[at]] = True
        wells = begins & ~leaks[rows[:, None], labels]
        candidates = np.where(wells.any(axis=-1, keepdims=True), wells, begins)
        chosen, ambiguous = np.argmax(candidates, axis=-1), candidates.sum(axis=-1) > 1
    else:
        chosen = _nearest(knots, allowed, near)
    region = allowed & (labels == labels[rows, chosen][:, None])
    last_knot = knots.shape[-1] - 1
    first, last = np.argmax(region, axis=-1), last_knot - np.argmax(region[:, ::-1], axis=-1)

    borders = np.stack([below[rows, first], above[rows, last]])
    is_open, turns = borders == Border.RANGE, borders == Border.NONE
    # The brackets skip the knot of `near`, so that the result's bits do not depend on it.
    onward, limits = np.array([[-1], [1]]), np.stack([first, last])
    inside = knots[rows, limits - onward * ((limits == added) & (first < last))]
    past = limits + onward * (1 + (limits + onward == added))
    outside = knots[rows, np.clip(past, 0, last_knot)]
    ends = bisect(
        lambda r: profile.effective(r, h) <= energy,
        inside,
        np.where(turns & (not is_rough), outside, inside),
    )
    lowest = np.argmax(np.where(region, depth, -np.inf), axis=-1)
    beyond = is_open & [tail.turns_back(energy, h) for tail in profile.tails]
    noise = np.zeros(len(h))
    steepness = np.abs(profile.derivatives(ends)).sum(axis=0) + (h / ends) ** 2
    blur = np.where(turns, np.fmax(np.spacing(np.abs(energy)) / steepness, 0), 0).max(0)
    # With no turning point, a barrier may still hide in the rounding.
    greatest_depth = np.abs(depth[rows, lowest]) + 1e-290
    blur = np.where(turns.any(axis=0), blur, np.spacing(np.abs(energy)) / greatest_depth)
    if profile.is_noisy:
        noise = np.where(turns, np.fmax(profile.potential_noise(ends) / steepness, 0), 0).max(0)
    problems = {
        "the energy is below the effective potential everywhere in r_range": ~allowed.any(axis=-1),
        "this energy allows several regions; choose one with near=": ambiguous,
        UNDERFLOW: (profile.underflows(ends, h / ends) & turns).any(axis=0),
        BEYOND: beyond.any(axis=0),
        UNDEFINED: (borders == Border.END).any(axis=0),
        NOISE: noise > TOLERATED,
    }
    inner, outer = np.where(beyond, np.nan, np.where(is_open, [[0.0], [np.inf]], ends))
    return Region(inner, outer, knots[rows, lowest], borders, noise, problems, blur)


def _knots(profile: Profile, h: Floats, near: Floats | None) -> tuple[Floats, Any, Any, Mask, Any]:
    """Radii between which the effective potential is monotonic, in order for each row.

    With them come the `Border` below and above each, and whether it is the bottom of a well.
    Last is the index at which `near` was added, or -2.
    """
    radii, stable = circular_orbits(profile, h)
    edges = profile.edges
    knots = np.empty((len(h), 2 * len(edges) - 1))
    below, above = np.zeros((2, *knots.shape), np.int8)
    is_bottom = np.zeros(knots.shape, bool)
    knots[:, ::2], knots[:, 1::2] = edges, np.where(np.isnan(radii), edges[:-1], radii)
    below[:, ::2], above[:, ::2], is_bottom[:, 1::2] = profile.below, profile.above, stable
    # The knot of a gap repeats the edge below it, so the border moves up to that knot.
    above[:, 1::2], above[:, :-1:2] = profile.above[:-1], Border.NONE
    if near is None:
        return knots, below, above, is_bottom, -2
    # It goes in as a knot with no border. Where it cannot, the first edge is repeated.
    has_place = (near > edges[0]) & (near < edges[-1]) & ~profile.is_undefined(near)
    has_place &= ~np.isin(near, edges)
    extra = np.where(has_place, near, edges[0])[:, None]
    knots = np.hstack([knots, extra])
    order = np.arange(len(h))[:, None], np.argsort(knots, axis=-1, kind="stable")
    below, above, is_bottom = (
        np.hstack([marks, np.zeros(extra.shape, marks.dtype)])[order]
        for marks in (below, above, is_bottom)
    )
    return knots[order], below, above, is_bottom, np.argmax(order[1], axis=-1)


def _nearest(radii: Floats, among: Mask, near: Floats) -> np.typing.NDArray[np.intp]:
    distances = np.where(among, np.abs(np.log(radii) - np.log(near[:, None])), np.inf)
    nearest: np.typing.NDArray[np.intp] = np.argmin(distances, axis=-1)
    return nearest
