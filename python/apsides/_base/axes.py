"""The two sets of axes of the Solar System. They differ by a turn about x."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .arguments import one_of

OBLIQUITY = math.radians(84381.448 / 3600)  # JPL's and the MPC's ecliptic of J2000
_TILTS = {"ecliptic": OBLIQUITY, "icrf": 0.0}


def frame_name(frame: Any) -> str:
    return one_of("frame", frame.lower() if isinstance(frame, str) else frame, tuple(_TILTS))


def tilt_of(frame: str) -> float:
    """The angle that turns a vector in these axes into one in the ICRF."""
    return _TILTS[frame_name(frame)]


def turned(vectors: Any, angle: float) -> Any:
    """Positions (..., 3) or states (..., 6), turned about x. They may be traced."""
    if not angle:
        return vectors
    y, z, result = vectors[..., 1::3], vectors[..., 2::3], np.copy(vectors, subok=True)
    result[..., 1::3] = math.cos(angle) * y - math.sin(angle) * z
    result[..., 2::3] = math.cos(angle) * z + math.sin(angle) * y
    return result
