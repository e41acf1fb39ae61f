"""The tides, as formulas that a traced function can hold. See tides.hpp for their forms."""

from __future__ import annotations

from typing import Any

import numpy as np


def _dot(a: Any, b: Any) -> Any:
    return np.sum(a * b, axis=-1, keepdims=True)


def tidal_tensor(r: Any, gm: Any, *, corotating: bool = False) -> Any:
    square, outer = _dot(r, r)[..., None], r[..., :, None] * r[..., None, :]
    shape = 3 * outer / square - np.diag([not corotating, not corotating, True])
    return np.expand_dims(gm, (-2, -1)) * square**-1.5 * shape


def tidal_acceleration(offset: Any, r: Any, gm: Any) -> Any:
    square, moved = _dot(r, r), _dot(r + offset, r + offset)
    ratio = np.sqrt(moved / square)
    excess = _dot(offset, offset + 2 * r) / square * (ratio + 1 / (1 + ratio))  # ratio**3 - 1
    return np.expand_dims(gm, -1) * moved**-1.5 * (excess * r - offset)


def equilibrium_tide(
    gm_perturber: Any, distance: Any, gm_body: Any, radius: Any, angle: Any
) -> Any:
    legendre = 1.5 * np.cos(angle) ** 2 - 0.5
    return gm_perturber / gm_body * radius * (radius / distance) ** 3 * legendre


def hill_radius(gm_planet: Any, gm_star: Any, a: Any, e: Any = 0) -> Any:
    return a * (1 - e) * np.cbrt(gm_planet / (3 * (gm_star + gm_planet)))
