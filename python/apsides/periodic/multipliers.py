"""The multipliers of a periodic orbit, without the pair at 1 that every orbit has.

That pair belongs to a shift along the orbit and to a change of the Jacobi constant. Rounding splits
it by the square root of the matrix's error, which can pass for an instability or hide a weak one.
"""

from __future__ import annotations

import cmath
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import Floats
from ..rotating.frame import RotatingFrame
from .shooter import VZ, Z

_ROUNDING = np.finfo(float).eps
_MARGIN = 20  # on the estimate of a multiplier's error
_PLAIN_GROWTH = 0.25  # counts even if the orbit closes badly, as a file's rounded one may


class Mode(NamedTuple):
    growth: float  # the size of the largest multiplier
    direction: Floats | None  # None unless that is above 1 by more than its error


class _Reduced(NamedTuple):
    """In `units`, with the offsets that change neither the phase nor the Jacobi constant."""

    matrix: Floats
    flow: Floats
    gradient: Floats
    basis: Floats  # (..., 6, 4)
    units: Floats


def _reduced(model: RotatingFrame, state: Floats, monodromy: Floats) -> _Reduced:
    rate = np.sqrt(model.omega**2 + np.abs(model.hessian(state[..., :3])).max(axis=(-2, -1)))
    units = np.repeat(np.stack([np.ones_like(rate), rate], axis=-1), 3, axis=-1)
    matrix = monodromy * units[..., None, :] / units[..., None]
    given = np.stack([model.rhs(0.0, state) / units, model._jacobi_gradient(state) * units], -1)
    axes = np.linalg.qr(given, mode="complete")[0]
    return _Reduced(matrix, axes[..., 0], axes[..., 1], axes[..., 2:], units)


def indices_of(model: RotatingFrame, state: Floats, monodromy: Floats) -> tuple[Any, Floats]:
    """m + 1 / m for the two pairs of multipliers (..., 2), and an estimate of the errors.

    A planar orbit gives the pair in its plane first. Another gives the greater first, or a complex
    number and its conjugate.
    """
    known = np.isfinite(monodromy).all(axis=(-2, -1))
    indices, errors = np.full((*known.shape, 2), np.nan + 0j), np.full((*known.shape, 2), np.nan)
    state, monodromy = state[known], monodromy[known]
    matrix, flow, gradient, basis, _ = _reduced(model, state, monodromy)
    inverse = basis.swapaxes(-1, -2)
    # Each index less 2 is a root of u**2 - trace u + determinant. Both keep their digits where the
    # matrix is all but the identity, as on a nearly Keplerian orbit.
    block = inverse @ matrix @ basis - np.eye(4)
    total, product = np.trace(block, axis1=-2, axis2=-1), np.linalg.det(block)
    root = np.sqrt(total**2 / 4 - product + 0j)
    large = total / 2 + np.where((total < 0) & (root.imag == 0), -root, root)
    small = product / np.where(large == 0, 1, large)
    is_turned = (large.imag == 0) & (large.real < small.real)
    excess = np.stack([np.where(is_turned, small, large), np.where(is_turned, large, small)], -1)
    defects = np.abs(inverse @ matrix @ flow[..., None]).max(axis=(-2, -1))
    defects += np.abs(gradient[..., None, :] @ matrix @ basis).max(axis=(-2, -1))
    error = _MARGIN * (defects + 10 * _ROUNDING * np.abs(matrix).max(axis=(-2, -1)))
    cofactor = np.linalg.svd(block, compute_uv=False)[..., :3].prod(axis=-1)
    blur = error[..., None] * (cofactor[..., None] + np.abs(excess))
    own = blur / np.maximum(np.abs(root)[..., None], np.sqrt(blur)) + 4 * _ROUNDING
    pairs, total = excess + 2, total + 4
    is_flat = ~state[..., [Z, VZ]].any(axis=-1)
    vertical = matrix[..., Z, Z] + matrix[..., VZ, VZ]
    pairs[is_flat] = np.stack([total - vertical, vertical], axis=-1)[is_flat]
    own[is_flat] = np.stack([error, np.minimum(error, 1e-12)], axis=-1)[is_flat]
    indices[known], errors[known] = pairs, own
    return indices, errors


def neutral_offset(model: RotatingFrame, state: Floats, monodromy: Floats, turns: int) -> Floats:
    """The offset from `state` that comes back after so many turns, at a bifurcation."""
    matrix, _, _, basis, units = _reduced(model, state, monodromy)
    shifted = basis.T @ matrix @ basis - cmath.exp(2j * cmath.pi / turns) * np.eye(4)
    offset = basis @ np.linalg.svd(shifted)[2][-1].conj()
    if turns > 2:  # of a whole plane of offsets, a symmetric orbit's branch keeps the symmetry
        offset = offset / max(offset[state != 0], key=abs)
    offset = (offset if turns > 2 else offset / max(offset, key=abs)).real
    offset[np.abs(offset) < 1e-7] = 0
    leading = next(x for x in offset[[Z, VZ, 0, 1, 3, 4]] if abs(x) > 1e-4)
    return np.asarray(offset * units * np.sign(leading))


def fastest_mode(model: RotatingFrame, state: Floats, monodromy: Floats, forward: bool) -> Mode:
    """The offset from `state` that grows fastest, forward in time or backward."""
    matrix, flow, gradient, basis, units = _reduced(model, state, monodromy)
    multipliers, vectors = np.linalg.eig(basis.T @ matrix @ basis)
    sizes = np.abs(multipliers)
    largest = int(np.argmax(sizes))

    # An exact matrix carries the flow onto itself, and keeps the Jacobi constant. What this one
    # fails by is a sample of its error, which the multiplier's condition number magnifies.
    defects = basis.T @ matrix @ flow, gradient @ matrix @ basis, 10 * _ROUNDING * matrix
    condition = np.linalg.norm(np.linalg.pinv(vectors)[largest])
    error = _MARGIN * condition * sum(np.linalg.norm(defect) for defect in defects)
    error += _MARGIN * abs(sizes.max() * sizes.min() - 1)  # multipliers pair off as m and 1 / m
    if not sizes[largest] - 1 > min(error, _PLAIN_GROWTH):
        return Mode(float(sizes[largest]), None)

    chosen = largest if forward else int(np.argmin(sizes))
    offset = basis @ vectors[:, chosen]
    offset = offset + flow * (flow @ matrix @ offset) / (multipliers[chosen] - 1)
    return Mode(float(sizes[largest]), _real_and_signed(offset * units, model.omega))


def _real_and_signed(offset: Floats, omega: float) -> Floats:
    """One real offset, the same in any units, towards +x; or if it has no x, towards +y or +z."""
    scaled = offset / np.repeat([1, omega], 3)
    # A complex pair spans a plane of offsets; this is where the largest component peaks.
    peak = scaled[np.argmax(np.abs(scaled))]
    parts = (scaled / peak).real
    return np.asarray((offset / peak).real * np.sign(parts[np.argmax(np.abs(parts) > 1e-9)]))
