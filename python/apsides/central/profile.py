"""A potential on arrays of radii, and where its circular orbits change character."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import Floats
from ..tracing.derivatives import gradients
from ..tracing.graph import ZERO, Value, constant
from ..tracing.recording import Inputs, Recording
from ..tracing.tape import program_of
from ..tracing.tracer import Tracer
from .tail import Tail

Mask = NDArray[np.bool_]
ROUNDING = 4 * np.finfo(float).eps
_SCANNED_PER_DECADE = 400
_SMALLEST = 1e-300  # that keeps all its digits, with a margin


class Profile:
    def __init__(self, potential: Recording, r_range: tuple[float, float], factor: float) -> None:
        """`factor` is a constant factor of U, which can hide the underflow of the rest."""
        inputs = Inputs.fresh((3,), 0)
        graph, r = inputs.graph, inputs.state[0]

        def by_log_r(value: Value) -> Value:
            (gradient,) = gradients(graph, [value], {r.value.node: {0: constant(1.0)}})
            product: Tracer = r * Tracer(graph, gradient.get(0, ZERO))
            return product.value

        value = potential.replay(inputs._replace(state=inputs.state[:1]))[0].value
        slope = by_log_r(value)
        self._program = program_of(inputs, [value, slope, by_log_r(slope)])
        self.edges = self._scan(*r_range)
        """The ends of the range and, between them, each radius where r**3 U' turns."""
        low, high = self.edges[[0, -1]]
        steps = min(2.0, (high / low) ** (1 / 16)) ** np.array([2, 1, 0])
        with np.errstate(all="ignore"):
            self.tails = [Tail(r, self.at(r)[0]) for r in (low * steps, high / steps)]
        is_constant = not gradients(graph, [value], {r.value.node: {0: constant(1.0)}})[0]
        self._floor = 0.0 if is_constant or not factor else _SMALLEST * max(abs(factor), 1.0)

    def at(self, r: Floats) -> tuple[Floats, Floats, Floats]:
        """U, and its first two derivatives by ln r. The first is the circular speed squared."""
        table = np.zeros((r.size, 4))  # the program's state, which begins with r, and its time
        table[:, 0] = r.ravel()
        values = _core.evaluate(self._program, table).reshape(*r.shape, 3)
        return values[..., 0], values[..., 1], values[..., 2]

    def effective(self, r: Floats, h: Floats) -> Floats:
        """Where the two terms cancel to rounding, as they do everywhere at n = -3, it is zero."""
        spin = (h / r) ** 2 / 2
        total = self.at(r)[0] + spin
        return np.where(np.abs(total) < ROUNDING * spin, 0.0, total)

    def rise(self, r0: Floats, u: Floats) -> Floats:
        """U(r0 exp(u)) - U(r0) from the force, for where a large constant in U would swamp it."""
        nodes, weights = gauss_rule(32)
        slopes = self.at(r0[..., None] * np.exp(u[..., None] * nodes))[1]
        change: Floats = u * np.sum(slopes * weights, axis=-1)
        return change

    def stiffness(self, r: Floats) -> Floats:
        """(r times the epicyclic frequency) squared, with what is only rounding set to zero."""
        return _stiffness(*self.at(r)[1:])

    def is_outside(self, r: Floats) -> Mask:
        outside: Mask = (r < self.edges[0]) | (r > self.edges[-1])
        return outside

    def underflows(self, r: Floats, speed: Floats | float = 0.0) -> Mask:
        """Where the derivatives have lost digits that would count beside this speed."""
        _, slope, bend = self.at(r)
        size = np.maximum(np.maximum(np.abs(slope), np.abs(bend)), ROUNDING * speed**2)
        lost: Mask = size < self._floor * np.maximum(r, 1) ** 2
        return lost

    def _scan(self, low: float, high: float) -> Floats:
        decades = np.log10(high) - np.log10(low)
        r = np.geomspace(low, high, 2000 + int(decades * _SCANNED_PER_DECADE))
        with np.errstate(all="ignore"):
            values = np.array(self.at(r))
            usable = np.flatnonzero((np.abs(values) < 1e300).all(axis=0))
            if usable.size < 2:
                raise ValueError(
                    f"potential must be finite somewhere; got one that is not finite for r in "
                    f"[{low:g}, {high:g}]"
                )
            r, values = r[usable], values[:, usable]
            # Where the derivatives underflow, their signs mean nothing.
            signs = np.where(np.abs(values[1]) > 1e-290, np.sign(_stiffness(*values[1:])), 0)
            known, signs = r[signs != 0], signs[signs != 0]
            flips = np.flatnonzero(signs[1:] != signs[:-1])
            turns = bisect(
                lambda x: self.stiffness(x) * signs[flips] > 0, known[flips], known[flips + 1]
            )
        return np.concatenate([r[:1], turns, r[-1:]])


def _stiffness(slope: Floats, bend: Floats) -> Floats:
    total = 2 * slope + bend
    return np.where(np.abs(total) <= 8 * ROUNDING * np.abs(slope), 0.0, total)


@functools.lru_cache(maxsize=32)
def profile_of(potential: Recording, r_range: tuple[float, float], factor: float) -> Profile:
    return Profile(potential, r_range, factor)


@functools.cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def bisect(holds: Callable[[Floats], Any], inside: Floats, outside: Floats) -> Floats:
    """The last positive double from `inside` towards `outside` at which `holds` is true.

    Halving the bit patterns reaches it in 63 steps from any range, and each row on its own.
    """
    good, bad = (np.array(x).view(np.int64) for x in np.broadcast_arrays(inside, outside))
    while (is_apart := np.abs(gap := bad - good) > 1).any():
        middle = good + gap // 2
        is_good = holds(middle.view(np.float64)) & is_apart
        good, bad = np.where(is_good, middle, good), np.where(is_good, bad, middle)
    found: Floats = good.view(np.float64)
    return found
