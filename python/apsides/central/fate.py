"""Where a state in a central potential ends up."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arguments import Floats
from .profile import ROUNDING, Profile
from .regions import BEYOND, OVERFLOW, Problems, allowed_region, problems_at
from .rowwise import by_row

_FATES = np.array(["bound", "escapes", "plunges", "invalid"])


def fates(profile: Profile, state: Floats, has_exact_tails: bool) -> Any:
    """With exact tails, a turning point beyond the profile's range is sure to exist."""

    def formula(r: Floats, outward: Floats, across: Floats) -> tuple[Floats, Problems]:
        speed_squared = outward**2 + across**2
        potential, pull, _ = profile.at(r)
        region = allowed_region(
            profile, potential + speed_squared / 2, r * across, r, holds_near=True
        )
        is_open = np.isinf(region.outer)
        is_level = np.abs(outward) <= ROUNDING * across
        circles = is_level & (np.abs(pull - across**2) <= ROUNDING * np.abs(pull))
        leaves = np.where(is_level, across**2 > pull, outward > 0)
        inner_pulls = profile.at(profile.edges[0] * np.array([1.0, 10.0]))[1]
        is_pit = (across > 0) | (inner_pulls[0] > max(inner_pulls[1], 0) * (1 + 1e-9))
        plunges = (region.inner == 0) & is_pit & ~(is_open & leaves)
        is_settled = circles | (is_open & leaves) | has_exact_tails
        return np.select([circles, plunges, is_open], [0.0, 2.0, 1.0], 0.0), {
            **problems_at(profile, r, np.hypot(outward, across)),
            OVERFLOW: np.isinf(speed_squared),
            BEYOND: region.problems[BEYOND] & ~is_settled,
        }

    with np.errstate(all="ignore"):
        r = np.hypot.reduce(state[..., :3], axis=-1)
        usable = (np.isfinite(state).all(axis=-1) & (r > 0))[..., None]
        direction = np.where(usable, state[..., :3] / r[..., None], 1.0)
        velocity = np.where(usable, state[..., 3:], np.abs(state).max(axis=-1, keepdims=True))
        outward = np.sum(direction * velocity, axis=-1)
        across = np.hypot.reduce(np.cross(direction, np.nan_to_num(velocity, posinf=0)), axis=-1)
    codes = by_row("fate", formula, r=r, outward=outward, across=across)
    return _FATES[np.nan_to_num(codes, nan=3).astype(int)]
