"""The methods of a `RotatingFrame`, as formulas that a traced function can hold."""

from __future__ import annotations

from typing import Any

import numpy as np


def potential(frame: Any, r: Any) -> Any:
    wells = (gm / np.linalg.norm(r - np.array([x, 0, 0]), axis=-1) for x, gm in frame._bodies)
    return frame._spin_potential(*np.moveaxis(r, -1, 0)) - sum(wells)


def force(frame: Any, r: Any) -> Any:
    return frame.acceleration(np.concatenate([r, np.zeros(r.shape)], axis=-1))


def jacobi(frame: Any, state: Any) -> Any:
    return -2 * frame.potential(state[..., :3]) - np.sum(state[..., 3:] ** 2, axis=-1)


def to_inertial(frame: Any, state: Any, t: Any) -> Any:
    x, y, z, vx, vy, vz = np.moveaxis(state, -1, 0)
    x, omega = x - frame._axis, frame.omega
    return _turned(omega * t, x, y, z, vx - omega * y, vy + omega * x, vz)


def from_inertial(frame: Any, state: Any, t: Any) -> Any:
    (x, y, z, vx, vy, vz), omega = np.moveaxis(state, -1, 0), frame.omega
    turned = _turned(-omega * t, x, y, z, vx + omega * y, vy - omega * x, vz)
    return turned + np.array([frame._axis, 0, 0, 0, 0, 0])


def _turned(angle: Any, x: Any, y: Any, z: Any, vx: Any, vy: Any, vz: Any) -> Any:
    c, s = np.cos(angle), np.sin(angle)
    parts = c * x - s * y, s * x + c * y, z, c * vx - s * vy, s * vx + c * vy, vz
    return np.stack(np.broadcast_arrays(*parts), axis=-1)
