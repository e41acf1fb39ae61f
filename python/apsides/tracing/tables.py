"""Tables as piecewise polynomials: `np.interp`, and what it shares with splines."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arguments import Floats, floats
from .._base.traced import TraceError
from .switches import floor, piecewise_polynomial
from .tracer import TracedArray, Tracer, traced_array


def interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    """`np.interp`, for a traced x or traced values."""
    if isinstance(xp := Tracer.gathered(xp), TracedArray):
        raise TraceError("cannot trace np.interp by its xp, which must be fixed numbers")
    if isinstance(fp := Tracer.gathered(fp), TracedArray):  # it is linear in them
        if left is not None or right is not None:
            raise TraceError("cannot trace np.interp with both traced fp and left or right")
        hats = np.eye(len(fp))
        return sum(
            value * interp(x, xp, hat, period=period) for value, hat in zip(fp, hats, strict=True)
        )
    xp, fp = floats("xp", xp), floats("fp", fp)
    if xp.ndim != 1 or xp.shape != fp.shape or not xp.size:
        raise ValueError(f"xp and fp must have one shape (n,); got {xp.shape} and {fp.shape}")
    if period is not None:
        period, left, right = abs(period), None, None
        order = np.argsort(xp % period)
        xp, fp = (xp % period)[order], fp[order]
        xp, fp = np.r_[xp[-1] - period, xp, xp[0] + period], np.r_[fp[-1], fp, fp[0]]
    if not (np.isfinite(xp).all() and (np.diff(xp) >= 0).all()):
        raise ValueError("np.interp needs xp that are finite and rise; sort the table")
    ends = [fp[0] if left is None else left, fp[-1] if right is None else right]
    with np.errstate(all="ignore"):
        slopes = np.where(np.diff(xp) > 0, np.diff(fp) / np.diff(xp), 0.0)
    coefficients = np.array([np.r_[0, slopes, 0], np.r_[ends[0], fp[:-1], ends[1]]], np.float64)
    jumps = ends != [fp[0], fp[-1]] or not np.diff(xp).all()
    return for_each(
        x,
        lambda item: np.interp(item, xp, fp, left, right, period),
        lambda item: piecewise_polynomial(
            in_period(item, 0, period), closed(xp), np.r_[xp[0], xp], [coefficients], jumps=jumps
        )[0],
    )


def closed(knots: Floats) -> Floats:
    """The last knot belongs to the last piece."""
    return np.append(knots[:-1], np.nextafter(knots[-1], np.inf))


def in_period(x: Tracer, first: float, period: float | None) -> Any:
    return x if period is None else x - period * floor((x - first) / period, jumps=False)


def for_each(x: Any, of_number: Callable[[Any], Any], of_tracer: Callable[[Tracer], Any]) -> Any:
    items = np.asarray(x, dtype=object)
    results = [of_tracer(i) if isinstance(i, Tracer) else of_number(i) for i in items.flat]
    whole = traced_array(results)
    return whole.reshape(items.shape + whole.shape[1:])[()]
