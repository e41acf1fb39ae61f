"""SciPy's splines in one variable, as piecewise polynomials."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._base.traced import TraceError
from .switches import piecewise_polynomial
from .tables import closed, for_each, in_period
from .tracer import Tracer, traced_array

_OUTSIDE = {"extrapolate": 0, "zeros": 1, "raise": 2, "const": 3}  # UnivariateSpline's `ext`
_SPLINES = ("PPoly", "BPoly", "BSpline", "interp1d", "UnivariateSpline")
_LOCK = threading.Lock()
_own_calls: dict[type, Any] = {}  # while they are replaced; None for one that is inherited
_traces = 0


def _of_spline(spline: Any, x: Any, nu: int = 0, extrapolate: Any = None, **more: Any) -> Any:
    pieces, outside = _as_pieces(spline, extrapolate, **more)
    if nu and outside is not None and np.nan_to_num(outside).any():
        raise TraceError("cannot trace the derivative of a spline that is constant beyond its ends")
    pieces = pieces.derivative(nu) if nu else pieces
    breaks, shape = pieces.x, pieces.c.shape[2:]
    if np.iscomplexobj(pieces.c):
        raise TraceError("cannot trace a spline of complex values")
    c = pieces.c.reshape(*pieces.c.shape[:2], -1)
    # Each piece's value at its far end, against the next one's at its start.
    far = np.polynomial.polynomial.polyval(np.diff(breaks)[:, None], c[::-1], tensor=False)
    gaps = abs(far[:-1] - c[-1, 1:]) > 1e-9 * abs(c[-1]).max(axis=0)
    jumps = outside is not None or bool(gaps.any())
    origins = breaks[:-1]
    if breaks[0] > breaks[-1]:
        breaks, origins, c = breaks[::-1], origins[::-1], c[:, ::-1]
    c, origins = np.pad(c, [(0, 0), (1, 1), (0, 0)], "edge"), np.pad(origins, 1, "edge")
    if outside is not None:
        c[:, [0, -1]] = 0
        c[-1, 0], c[-1, -1] = (np.broadcast_to(value, shape).ravel() for value in outside)
    period = breaks[-1] - breaks[0] if pieces.extrapolate == "periodic" else None

    def of_tracer(item: Tracer) -> Any:
        item, columns = in_period(item, breaks[0], period), list(np.moveaxis(c, -1, 0))
        values = piecewise_polynomial(item, closed(breaks), origins, columns, jumps=jumps)
        return traced_array(values).reshape(shape)[()]

    result, rank = for_each(x, pieces, of_tracer), np.ndim(x)
    axis = getattr(spline, "axis", 0)  # where SciPy puts the axes of x
    return np.moveaxis(result, range(rank), range(axis, axis + rank)) if rank and axis else result


def _as_pieces(spline: Any, extrapolate: Any, ext: Any = None) -> tuple[Any, Any]:
    """A PPoly; and its values below and above its span, unless it extrapolates."""
    scipy, outside = sys.modules["scipy.interpolate"], None
    if isinstance(spline, scipy.interp1d):
        degree = spline._spline.k if spline._kind == "spline" else int(spline._kind == "linear")
        if not degree:
            return _as_steps(spline)
        if not (spline._extrapolate or spline.bounds_error):
            fill = spline.fill_value
            outside = fill if isinstance(fill, tuple) else (fill, fill)
        extrapolate = spline._extrapolate
        spline = scipy.make_interp_spline(spline.x, spline.y, degree, axis=spline.axis)
    elif isinstance(spline, scipy.UnivariateSpline):
        mode = spline.ext if ext is None else _OUTSIDE.get(ext, ext)
        extrapolate, ends = mode == 0, spline(spline.get_knots()[[0, -1]])
        outside, spline = {1: (0, 0), 3: ends}.get(mode), scipy.BSpline(*spline._eval_args)
    extrapolate = spline.extrapolate if extrapolate is None else extrapolate
    if isinstance(spline, scipy.BSpline):
        breaks = np.unique(spline.t[spline.k : len(spline.t) - spline.k])
        plain = scipy.BSpline(spline.t, spline.c, spline.k)
        if not spline.k and extrapolate and extrapolate != "periodic":  # its last step has no width
            outside = plain(breaks[0]), plain(breaks[-1] + 1)
        factorials = np.cumprod([1, *range(1, spline.k + 1)])
        c = np.array([plain(breaks[:-1], n) / factorials[n] for n in range(spline.k, -1, -1)])
    else:
        if isinstance(spline, scipy.BPoly):
            spline = scipy.PPoly.from_bernstein_basis(spline)
        breaks, c = spline.x, spline.c
    if outside is None and not extrapolate:
        outside = np.nan, np.nan
    return scipy.PPoly(c, breaks, extrapolate), outside


def _as_steps(table: Any) -> tuple[Any, Any]:
    """An interp1d that is constant between its points, or between their midpoints."""
    x = table.x
    breaks = np.r_[x[0], (x[1:] + x[:-1]) / 2, x[-1]] if "nearest" in table._kind else x
    levels = np.moveaxis(table((breaks[1:] + breaks[:-1]) / 2), table.axis, 0)
    beyond = (x[0] - np.ptp(x), x[-1] + np.ptp(x))
    outside = (np.nan, np.nan) if table.bounds_error else tuple(map(table, beyond))
    return sys.modules["scipy.interpolate"].PPoly(levels[None], breaks), outside


@contextlib.contextmanager
def tracing_splines() -> Iterator[None]:
    """SciPy's splines turn their argument into floats, with no hook. So for the length of a trace
    their `__call__` is wrapped. A call on numbers, from any thread, goes through unchanged."""
    global _traces
    with _LOCK:
        _traces += 1
        module = sys.modules.get("scipy.interpolate")
        for kind in filter(None, (getattr(module, name, None) for name in _SPLINES)):
            if kind not in _own_calls:
                _own_calls[kind] = vars(kind).get("__call__")
                kind.__call__ = _dispatching(kind.__call__)
    try:
        yield
    finally:
        with _LOCK:
            _traces -= 1
            while _own_calls and not _traces:
                kind, own = _own_calls.popitem()
                setattr(kind, "__call__", own) if own else delattr(kind, "__call__")


def _dispatching(on_numbers: Callable[..., Any]) -> Callable[..., Any]:
    def call(spline: Any, x: Any, *more: Any, **options: Any) -> Any:
        items = np.asarray(x)
        is_traced = items.dtype == object and any(isinstance(item, Tracer) for item in items.flat)
        return (_of_spline if is_traced else on_numbers)(spline, x, *more, **options)

    return call
