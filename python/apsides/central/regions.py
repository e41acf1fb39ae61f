"""The circular orbits at an angular momentum, and the ranges of r that an energy allows.

Every argument here is flat, with one number for each row.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.arguments import Floats
from .profile import ROUNDING, Mask, Profile, bisect

Problems = dict[str, Mask]

BEYOND = "a turning point lies beyond r_range"
UNDERFLOW = "the force underflows; choose other units"
OVERFLOW = "the energy overflows; choose other units"
OUTSIDE = "outside r_range, or where the potential overflows"


def problems_at(profile: Profile, r: Floats, speed: Floats | float = 0.0) -> Problems:
    return {f"r is {OUTSIDE}": profile.is_outside(r), UNDERFLOW: profile.underflows(r, speed)}


def circular_orbits(profile: Profile, h: Floats) -> tuple[Floats, Mask]:
    """One radius, or NaN, for each stretch between the profile's edges; and which are stable."""

    def pulled_in(r: Floats) -> Mask:
        return profile.at(r)[1] > (h[:, None] / r) ** 2

    edges = np.broadcast_to(profile.edges, (len(h), len(profile.edges)))
    inward = pulled_in(edges)
    found, stable = inward[:, 1:] != inward[:, :-1], inward[:, 1:]
    outer = np.where(found, edges[:, 1:], edges[:, :-1])
    radii = bisect(lambda r: pulled_in(r) != stable, edges[:, :-1], outer)
    # A change of sign may also be a pole, or a force that has underflowed.
    balance = profile.at(radii)[1] / (h[:, None] / radii) ** 2
    found &= np.where(h[:, None] == 0, profile.stiffness(radii) != 0, np.abs(balance - 1) < 1e-3)
    return np.where(found, radii, np.nan), stable & found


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
        "there are several circular orbits; choose one with near=": ambiguous,
    }


class Region(NamedTuple):
    """A turning point beyond the range is NaN."""

    inner: Floats  # 0 if it reaches the centre
    outer: Floats  # infinite if it is open
    deepest: Floats
    problems: Problems


def allowed_region(
    profile: Profile, energy: Floats, h: Floats, near: Floats | None, *, holds_near: bool = False
) -> Region:
    """The region nearest to `near`; without that, the only well, or else the only region."""
    rows, edges = np.arange(len(h)), np.broadcast_to(profile.edges, (len(h), len(profile.edges)))
    radii, _ = circular_orbits(profile, h)
    # The effective potential is monotonic between these.
    parts = [edges, np.where(np.isnan(radii), edges[:, :-1], radii)]
    if near is not None:
        parts.append(np.clip(near, edges[:, 0], edges[:, -1])[:, None])
    knots = np.sort(np.hstack(parts), axis=-1)
    depth, spin = energy[:, None] - profile.effective(knots, h[:, None]), (h[:, None] / knots) ** 2
    # The energy of a circular orbit may round to just below the bottom of its well.
    is_bottom = (knots[:, :, None] == radii[:, None, :]).any(axis=-1) & (
        profile.stiffness(knots) > 0
    )
    slack = np.where(is_bottom, ROUNDING * (np.abs(profile.at(knots)[0]) + spin), 0.0)
    allowed = (depth >= -slack) & np.isfinite(spin)
    if holds_near and near is not None:
        allowed |= knots == near[:, None]

    begins = allowed & ~np.pad(allowed[:, :-1], [(0, 0), (1, 0)])
    labels = np.where(allowed, np.cumsum(begins, axis=-1), 0)
    ambiguous = np.zeros(len(h), bool)
    if near is None:
        in_well = allowed & (labels != labels[:, :1]) & (labels != labels[:, -1:])
        candidates = begins & np.where(in_well.any(axis=-1, keepdims=True), in_well, True)
        chosen, ambiguous = np.argmax(candidates, axis=-1), candidates.sum(axis=-1) > 1
    else:
        chosen = _nearest(knots, allowed, near)
    region = allowed & (labels == labels[rows, chosen][:, None])
    last_knot = knots.shape[-1] - 1
    first, last = np.argmax(region, axis=-1), last_knot - np.argmax(region[:, ::-1], axis=-1)

    inside = knots[rows, np.stack([first, last])]
    outside = knots[rows, np.clip(np.stack([first - 1, last + 1]), 0, last_knot)]
    ends = bisect(lambda r: profile.effective(r, h) <= energy, inside, outside)
    deepest = knots[rows, np.argmax(np.where(region, depth, -np.inf), axis=-1)]
    is_open = np.stack([first == 0, last == last_knot])
    beyond = is_open & [tail.turns_back(energy, h) for tail in profile.tails]
    problems = {
        "the energy is below the effective potential everywhere in r_range": ~allowed.any(axis=-1),
        "this energy allows several regions; choose one with near=": ambiguous,
        UNDERFLOW: (profile.underflows(ends, h / ends) & ~is_open).any(axis=0),
        BEYOND: beyond.any(axis=0),
    }
    inner, outer = np.where(beyond, np.nan, np.where(is_open, [[0.0], [np.inf]], ends))
    return Region(inner, outer, deepest, problems)


def _nearest(radii: Floats, among: Mask, near: Floats) -> np.typing.NDArray[np.intp]:
    distances = np.where(among, np.abs(np.log(radii) - np.log(near[:, None])), np.inf)
    nearest: np.typing.NDArray[np.intp] = np.argmin(distances, axis=-1)
    return nearest
