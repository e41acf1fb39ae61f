"""Zero-velocity curves in the plane of the two bodies, without a grid.

With r_i the distances from the bodies and m_i their mass fractions, the Jacobi constant at rest is
3 - m_1 m_2 + the sum of m_i u_i**2, where u = (r - 1) sqrt(1 + 2 / r). In (u_1, u_2) a curve is
therefore an ellipse, of which the arcs that make a triangle with the two bodies are real.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._base.arguments import Floats


def highest_jacobi(mu: float) -> float:
    """Above it, rounding spoils the oval of the larger body, or that of the smaller."""
    return min(1e5, 3 + 1e10 * mu)


def curves_of(mu: float, collinear: Floats, jacobi: float, samples: int) -> list[Floats]:
    """In separations, with the smaller body at the origin and the larger at x = -1."""
    weights = np.sqrt([mu, 1 - mu])
    height = (jacobi - 3) + mu * (1 - mu)
    if height <= 0:
        return []

    def upper_half(angle: Floats) -> tuple[Floats, Floats]:
        """x, and y**2."""
        u = math.sqrt(height) * np.stack([np.cos(angle), np.sin(angle)], axis=-1) / weights
        small, large = np.moveaxis(_distance(u), -1, 0)
        x = ((large - 1) * (large + 1) - small**2) / 2
        return x, (small - x) * (small + x)

    ends = sorted(_angles_on_axis(weights, collinear, height))
    if not ends:  # the islands about L4 and L5
        island = _evenly_spaced(upper_half, 0, 2 * math.pi, np.linspace(0, 1, samples))
        return [island, island * [1, -1, 1]]
    curves = []
    for first, last in zip(ends, [*ends[1:], ends[0] + 2 * math.pi], strict=True):
        if upper_half(np.array((first + last) / 2))[1] > 0:
            there_and_back = np.linspace(1, -1, samples)
            curve = _evenly_spaced(upper_half, first, last, 1 - np.abs(there_and_back))
            curve[:, 1] *= np.sign(there_and_back) * (np.abs(there_and_back) < 1)
            curves.append(curve)
    return curves


def _distance(u: Floats) -> Floats:
    """The inverse of u(r): the roots of r**3 - (3 + u**2) r + 2, by Viete's formula."""
    excess = u * u / 3
    angle = np.arctan(np.sqrt(excess * (3 + excess * (3 + excess))))
    outer = 2 * np.sqrt(1 + excess) * np.cos((np.pi - angle) / 3)
    inner = 4 / (outer**2 + np.sqrt(outer**4 + 8 * outer))
    distance: Floats = np.where(u > 0, outer, inner)
    return distance


def _angles_on_axis(weights: Floats, collinear: Floats, height: float) -> list[float]:
    """Where the curves cross the x axis: on both sides of each collinear point below `height`."""
    from scipy.optimize import brentq

    def scaled_u(x: float) -> Floats:
        r = np.abs([x, x + 1])
        u: Floats = np.array([r[0] - 1, x if x > -1 else -x - 2]) * np.sqrt(1 + 2 / r)
        return weights * u

    def surplus(x: float) -> float:
        return float(np.sum(scaled_u(x) ** 2)) - height

    inner, outer, far = collinear
    near_small, near_large = np.maximum(weights**2 / (height + 3), [0, 1e-15])
    beyond = 2 + math.sqrt(height + 3)
    stretches = (
        (-1 + near_large, -inner, -near_small),
        (near_small, outer, beyond),
        (-beyond, -1 - far, -1 - near_large),
    )
    roots = [
        brentq(surplus, point, end, xtol=1e-300, maxiter=2000)
        for left, point, right in stretches
        if surplus(point) < 0
        for end in (left, right)
    ]
    return [math.atan2(*scaled_u(x)[::-1]) for x in roots]


def _evenly_spaced(
    upper_half: Callable[[Floats], tuple[Floats, Floats]], first: float, last: float, shares: Floats
) -> Floats:
    """The points at these shares of an arc's length."""

    def points(phase: Floats) -> Floats:
        # y grows as the root of the angle from an end, which the cosine undoes.
        x, y_squared = upper_half(first + (last - first) * (1 - np.cos(phase)) / 2)
        return np.stack([x, np.sqrt(np.maximum(y_squared, 0)), np.zeros_like(x)], axis=-1)

    fine = np.linspace(0, 1, 4 * len(shares))
    phase = np.pi * fine
    for wanted in (fine, fine, shares):
        lengths = np.append(0, np.linalg.norm(np.diff(points(phase), axis=0), axis=-1).cumsum())
        phase = np.interp(wanted * lengths[-1], lengths, phase)
    return points(phase)
