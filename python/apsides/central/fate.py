"""Where a state in a central potential ends up."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arguments import Floats
from .formula import ROUNDING
from .profile import Profile
from .regions import BEYOND, NOISE, OVERFLOW, UNDEFINED, Problems, allowed_region, problems_at
from .rowwise import by_row
from .survey import Border

_FATES = np.array(["bound", "escapes", "plunges"])


def fates(profile: Profile, state: Floats, has_exact_tails: bool) -> Any:
    """With exact tails, a turning point beyond the profile's range is sure to exist."""

    def formula(**columns: Floats) -> tuple[Any, Problems]:
        position, velocity = np.split(np.stack(list(columns.values()), axis=-1), 2, axis=-1)
        r = np.hypot.reduce(position, axis=-1)
        direction = position / r[:, None]
        outward = np.sum(direction * velocity, axis=-1)
        across = np.hypot.reduce(np.cross(direction, velocity), axis=-1)
        speed_squared = outward**2 + across**2
        potential, pull, _ = profile.at(r)
        energy = potential + speed_squared / 2
        fate, problems, outer = _outcome(profile, energy, r, outward, across)
        # Noise counts only if it can change the answer.
        noise = profile.potential_noise(r) + 8 * ROUNDING * np.abs(potential)
        if profile.is_noisy:
            # Noise at the far end of the path counts too, unless the speed there dwarfs it.
            far = np.fmin(outer, profile.edges[-1])
            far_noise = profile.potential_noise(far)
            is_felt = far_noise > 1e-3 * np.abs(energy - profile.at(far)[0])
            noise = np.where(is_felt, np.maximum(noise, far_noise), noise)
        in_doubt = noise > 1e-9 * (speed_squared + np.abs(pull))
        if (rows := np.flatnonzero(in_doubt)).size:
            (lower, below, _), (higher, above, _) = (
                _outcome(profile, shifted[rows], r[rows], outward[rows], across[rows])
                for shifted in (energy - noise, energy + noise)
            )
            in_doubt[rows] = (lower != higher) | (
                (below[BEYOND] != above[BEYOND]) & (not has_exact_tails)
            )
        problems[BEYOND] &= not has_exact_tails
        return fate, {
            "r is not positive": r == 0,
            **problems_at(profile, r, np.hypot(outward, across)),
            OVERFLOW: np.isinf(speed_squared),
            NOISE: in_doubt,
            **problems,
        }

    columns = dict(zip(("x", "y", "z", "vx", "vy", "vz"), np.moveaxis(state, -1, 0), strict=True))
    return by_row("fate", formula, profile.rows_at_once, "invalid", **columns)


def _outcome(
    profile: Profile, energy: Floats, r: Floats, outward: Floats, across: Floats
) -> tuple[Any, Problems, Floats]:
    """The fates, the rows that have none, and the greatest radii (exact only if U is noisy)."""
    region = allowed_region(
        profile, energy, r * across, r, holds_near=True, is_rough=not profile.is_noisy
    )
    pull = profile.derivatives(r)[0]
    is_level = np.abs(outward) <= ROUNDING * across
    circles = is_level & (np.abs(pull - across**2) <= ROUNDING * np.abs(pull))
    leaves = np.where(is_level, across**2 > pull, outward > 0)
    inner_pulls = profile.derivatives(profile.edges[0] * np.array([1.0, 10.0]))[0]
    is_pit = (across > 0) | (inner_pulls[0] > max(inner_pulls[1], 0) * (1 + 1e-9))

    # What ends the motion on each side: a body comes back from anything else.
    below, above = np.where(region.borders > Border.WALL, region.borders, Border.NONE)
    below = np.where((region.inner == 0) & is_pit, Border.PIT, below)
    above = np.where(np.isinf(region.outer), Border.RANGE, above)
    ahead, behind = np.where(leaves, [above, below], [below, above])
    met = np.select([circles, ahead != Border.NONE], [Border.NONE, ahead], behind)
    fate = _FATES[(met == Border.RANGE) + 2 * (met == Border.PIT)]
    is_settled = circles | (ahead != Border.NONE)
    problems = {BEYOND: region.problems[BEYOND] & ~is_settled, UNDEFINED: met == Border.END}
    return fate, problems, region.outer
