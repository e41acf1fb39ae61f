"""Where rounding swamps a formula, as it does log(1 + r) / r at 1e-20, and what stands in there."""

from __future__ import annotations

import numpy as np

from .._base.arguments import Floats
from .formula import Formula, Mask

TRUSTED = 1e-5  # the share of noise up to which a formula shows the shape of its potential
_CLEAN = 1e-9  # with less noise than this, nothing can improve on a formula
_POWER_LIKE = 1e-3  # the most that the exponent of a power law drifts in an e-fold of r


def noise_share(values: Floats, errors: Floats) -> Floats:
    """The relative error of U or of its derivatives, whichever is worse. An underflow has none."""
    sizes = np.abs(values)
    shares = (errors[:2] + [[0], [1]] * errors[2]) / (sizes[:2] + sizes[1:] + 1e-290)
    worse: Floats = shares.max(axis=0)
    return np.where(np.isnan(worse), np.inf, worse)


def has_trend(r: Floats, values: Floats) -> bool:
    """Whether the last samples follow a power law or die away, and do not oscillate."""
    slopes, powers = values[1, -4:], values[2, -4:] / values[1, -4:]
    ratios = slopes[1:] / slopes[:-1]
    is_power = np.abs(np.diff(powers) / np.diff(np.log(r[-4:]))) < 0.1
    dies_away = (ratios > 0) & (ratios < 1) & (powers[1:] * (r[-1] - r[0]) < 0)
    return bool(is_power.all() or (dies_away.all() and np.abs(powers).max() < 1e4))


class Continuation:
    """U = offset + scale x**power, or a logarithm, where x is r over the last trusted radius."""

    def __init__(self, formula: Formula, r: Floats, values: Floats, errors: Floats) -> None:
        """The samples run towards the noise, and stop at the last one that is trusted."""
        share, powers = noise_share(values, errors), values[2] / values[1]
        drift = np.abs(np.gradient(powers, np.log(r)))
        # Further on, the power law fits better but there is more noise.
        is_late = np.minimum.accumulate(share[::-1])[::-1] > _CLEAN
        misfit = np.nan_to_num(share + drift, nan=np.inf)
        best = np.argmin(np.where(is_late, misfit, np.inf))
        at = best if is_late[best] and misfit[best] < _POWER_LIKE else -1
        self.start, self._is_inner = r[at], r[-1] < r[0]
        self._misfit = min(3 * (share[at] + np.fmax(drift[at], 0)), 1.0)
        self._slope, self._power = values[1, at], np.nan_to_num(powers[at])

        # Whether it is exactly a logarithm or an inverse square decides fates.
        simple = np.round(2 * self._power) / 2
        self._is_simple = abs(self._power - simple) < self._misfit < 10 * _POWER_LIKE
        if self._is_simple:
            self._power = simple
        self._scale = self._slope / self._power if self._power else 0.0
        # U keeps its digits longer than its slope does, so the offset is best taken further on.
        x = np.exp(np.linspace(0, -6 if self._is_inner else 6, 50))
        (potential, *_), (noise, *_) = formula.with_errors(self.start * x)
        rest = self._scale * x**self._power
        doubts = np.maximum.accumulate(noise) + self._misfit * np.abs(rest)
        best = np.nanargmin(doubts) if self._power else np.intp(0)
        self._offset, self._offset_error = potential[best] - rest[best], doubts[best]
        if abs(self._offset) < self._offset_error:
            self._offset = self._offset_error = 0.0

    def covers(self, r: Floats) -> Mask:
        past: Mask = r < self.start if self._is_inner else r > self.start
        return past

    def mend(self, r: Floats, values: Floats, errors: Floats) -> tuple[Floats, Floats]:
        """Takes and gives values and errors. It keeps to whatever digits the formula has left."""
        log_x, growth = np.log(r / self.start), (r / self.start) ** self._power
        slope = self._slope * growth
        change = self._scale * growth if self._power else slope * log_x
        fitted = np.array([self._offset + change, slope, self._power * slope])
        misfit = self._misfit * (1 if self._is_simple else 1 + np.abs(log_x))
        misses = misfit * np.abs([change, slope, fitted[2]]) + [[self._offset_error], [0], [0]]
        has_digits = errors < 0.1 * np.abs(values) + 1e-290
        is_better = has_digits & (errors < misses)
        # Where U diverges, a divisor may be all noise, and then the bounds are too low.
        is_bounded = has_digits | ((growth < 1) & np.isfinite(values + errors))
        kept = np.where(is_bounded, np.clip(fitted, values - errors, values + errors), fitted)
        return np.where(is_better, values, kept), np.where(is_better, errors, misses)
