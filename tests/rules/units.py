"""Dimensions, and changes of unit by powers of two, which are exact."""

from typing import Any, NamedTuple

import numpy as np


class Dimension(NamedTuple):
    """Powers of length and time, for a whole value or along its last axes."""

    length: Any
    time: Any

    def __call__(self, value):
        return Quantity(np.array(value, float), self)

    def exponent(self, units):
        return self.length * units[0] + self.time * units[1]


class Quantity(NamedTuple):
    value: np.ndarray
    dimension: Dimension


_RATES = np.array([0, 0, 0, -1, -1, -1])

ONE = Dimension(0, 0)
LENGTH, AREA, TIME, RATE = Dimension(1, 0), Dimension(2, 0), Dimension(0, 1), Dimension(0, -1)
SPEED, ACCELERATION, GRADIENT = Dimension(1, -1), Dimension(1, -2), Dimension(0, -2)
GM, ENERGY, AREA_RATE = Dimension(3, -2), Dimension(2, -2), Dimension(2, -1)
STATE, STATE_RATE = Dimension(1, _RATES), Dimension(1, _RATES - 1)
TRANSITION = Dimension(0, _RATES[:, None] - _RATES)

# Each keeps one thing fixed: times, lengths, speeds, gm or accelerations.
_DIRECTIONS = [(1, 0), (0, 1), (1, 1), (2, 3), (2, 1)]
# Near 1e150; where squares overflow or are subnormal; near 1e300; and subnormal.
_REACHES = [500, 530, 1000, 1060]
# A nucleus in SI units, and a cluster of galaxies in CGS.
REALISTIC = [(-50, -76), (84, 58)]


def rescaled(quantities, units):
    with np.errstate(over="ignore", under="ignore"):
        return {
            k: np.ldexp(x, dimension.exponent(units)) for k, (x, dimension) in quantities.items()
        }


def extreme_units(quantities, sample=None):
    """Binary exponents of length and time that take some input far out, and round none."""
    if sample:
        return [units for units in sample if _is_exact(quantities, units)]
    found = []
    for direction in _DIRECTIONS:
        fastest = max(
            (np.abs(x.dimension.exponent(direction)).max() for x in quantities.values()), default=0
        )
        for reach in _REACHES if fastest else ():
            for step in (reach // int(fastest), -(reach // int(fastest))):
                units = (direction[0] * step, direction[1] * step)
                if _is_exact(quantities, units):
                    found.append(units)
    return found


def _is_exact(quantities, units):
    with np.errstate(over="ignore", under="ignore"):
        for value, dimension in quantities.values():
            exponent = dimension.exponent(units)
            if (np.ldexp(np.ldexp(value, exponent), -exponent) != value).any():
                return False
    return True


def agrees(result, ordinary, dimension, units, tolerance):
    """Where a result in these units is the ordinary one, as nearly as float64 can hold that.

    Errors are relative to the largest component of the same dimension.
    """
    exponent = dimension.exponent(units)
    with np.errstate(all="ignore"):
        exact = result == np.ldexp(ordinary, exponent)
    if exact.all():
        return exact
    exponent = np.broadcast_to(exponent, ordinary.shape)
    size = np.zeros(ordinary.shape)
    for value in set(exponent.ravel().tolist()):
        size[exponent == value] = np.abs(ordinary[exponent == value]).max()
    with np.errstate(all="ignore"):
        allowed = tolerance * size + np.ldexp(4 * 5e-324, -exponent)
        low, high = np.ldexp(ordinary - allowed, exponent), np.ldexp(ordinary + allowed, exponent)
        return (
            (low <= result) & (result <= high) & (np.isfinite(allowed) | (np.abs(result) < 2e-323))
        )
