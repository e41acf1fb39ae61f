"""The multipliers of a periodic orbit, without the pair at 1 that every orbit has.

That pair belongs to a shift along the orbit and to a change of the Jacobi constant. Rounding splits
it by the square root of the matrix's error, which can pass for an instability or hide a weak one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.arguments import Floats
from ..rotating.frame import RotatingFrame
from .segments import jacobi_gradient

_ROUNDING = np.finfo(float).eps
_MARGIN = 20  # on the estimate of a multiplier's error
_PLAIN_GROWTH = 0.25  # counts even if the orbit closes badly, as a file's rounded one may


class Mode(NamedTuple):
    growth: float  # the size of the largest multiplier
    direction: Floats | None  # None unless that is above 1 by more than its error


def fastest_mode(model: RotatingFrame, state: Floats, monodromy: Floats, forward: bool) -> Mode:
    """The offset from `state` that grows fastest, forward in time or backward."""
    rate = np.sqrt(model.omega**2 + np.abs(model.hessian(state[:3])).max())
    units = np.repeat([1, rate], 3)
    matrix = monodromy * units / units[:, None]
    flow, gradient = model.rhs(0.0, state) / units, jacobi_gradient(model, state) * units
    # The columns of `basis` are the offsets that change neither the phase nor the Jacobi constant.
    axes = np.linalg.qr(np.column_stack([flow, gradient]), mode="complete")[0]
    flow, gradient, basis = axes[:, 0], axes[:, 1], axes[:, 2:]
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
