"""A potential rebuilt from its force, for the methods to which a constant in U means nothing."""

from __future__ import annotations

import functools
import itertools

import numpy as np

from .._base.arguments import Floats
from ..tracing.recording import Recording
from .formula import ROUNDING, Formula
from .profile import Profile, profile_of
from .survey import MOST_REFINED, Border, scanned_radii

_SWAMPING = 1e-12  # a rounding error of U that is a greater share of its changes
_NODES = 5
_STRIDE = 8  # scanned radii in a step, where the force is smooth
_TOWARDS_A_BORDER = np.geomspace(1e-15, 0.1, 400)  # relative distances


class _ForceAlone(Formula):
    """Hides the noise of U, so that a survey judges the formula by its derivatives."""

    def with_errors(self, r: Floats) -> tuple[Floats, Floats]:
        values, errors = super().with_errors(r)
        values[0] = errors[0] = 0
        return values, errors


class LevelledProfile(Profile):
    """U is summed over a table of short steps, from a zero in each stretch between borders.

    A step is the integral of the force, or the plain difference of U where that is more exact.
    """

    def __init__(self, potential: Recording, r_range: tuple[float, float]) -> None:
        self._written = Formula(potential)
        super().__init__(_ForceAlone(potential), r_range, 1.0)

    def _prepare(self) -> None:
        borders = self.edges[np.maximum(self.below, self.above) > Border.RANGE][:MOST_REFINED]
        close = np.outer(borders, 1 + np.append(_TOWARDS_A_BORDER, -_TOWARDS_A_BORDER)).ravel()
        r = np.unique(np.concatenate([self._smooth_steps(), self.edges, close]))
        r = r[~self.is_outside(r) & ~self.is_undefined(r)]
        (written, *_), (noise, *_) = self._written.with_errors(r)
        spans, steps, errors = self._integrals(r)
        slope_noise = super().errors(r)[1]
        errors += spans * np.maximum(slope_noise[:-1], slope_noise[1:])
        plain, plain_errors = np.diff(written), noise[:-1] + noise[1:]
        is_missed = np.abs(steps - plain) > 10 * (errors + plain_errors)
        self._is_plain = (plain_errors < errors) | is_missed | ~np.isfinite(errors)
        steps = np.where(self._is_plain, plain, steps)
        errors = np.where(self._is_plain, plain_errors, errors)

        self._radii, self._as_written = r, written
        self._heights, self._height_errors = np.zeros((2, len(r)))
        sizes = np.abs(self.derivatives(r)).sum(axis=0)
        gaps = np.searchsorted(r, self.edges[:-1][self.is_gap], "right")
        for first, stop in itertools.pairwise([0, *gaps, len(r)]):
            # The zero is at the outer end if U levels off there, and else where U is flattest.
            levels_off = stop == len(r) and not sizes[-1] > sizes[max(stop - 16, first)]
            zero = stop - 1 if levels_off else first + int(np.argmin(sizes[first:stop]))
            for table, terms, sign in (
                (self._heights, steps, -1),
                (self._height_errors, errors, 1),
            ):
                table[zero + 1 : stop] = np.cumsum(terms[zero : stop - 1])
                table[first:zero] = sign * np.cumsum(terms[first:zero][::-1])[::-1]
        self.is_noisy |= bool((errors > 1e-9 * np.abs(steps) + 1e-290).any())

    def _smooth_steps(self) -> Floats:
        """The radii of the survey, thinned out wherever that costs the integrals nothing."""
        r = scanned_radii(*self.edges[[0, -1]])
        _, steps, errors = self._integrals(r[::_STRIDE])
        is_kept = np.ones(len(r), bool)
        is_smooth = errors <= 1e-11 * np.abs(steps) + 1e-290
        is_kept[: len(steps) * _STRIDE] = np.repeat(~is_smooth, _STRIDE)
        is_kept[::_STRIDE] = True
        return r[is_kept]

    def _integrals(self, r: Floats) -> tuple[Floats, Floats, Floats]:
        """From each radius to the next: the span in ln r, the rise of U, and the rule's error."""
        spans = np.log1p(np.diff(r) / r[:-1])
        steps, rough = (self.rise(r[:-1], spans, nodes) for nodes in (_NODES, _NODES - 1))
        return spans, steps, np.abs(steps - rough)

    def at(self, r: Floats) -> Floats:
        values = super().at(r)
        step, nearer = self._place(r)
        start = self._radii[nearer]
        rise = self.rise(start, np.log1p((r - start) / start), _NODES)
        if (plain := self._is_plain[step]).any():
            rise[plain] = self._written.at(r[plain])[0] - self._as_written[nearer[plain]]
        values[0] = self._heights[nearer] + rise
        return values

    def errors(self, r: Floats) -> Floats:
        errors, step = super().errors(r), self._place(r)[0]
        errors[0] = np.maximum(self._height_errors[step], self._height_errors[step + 1])
        return errors

    def _place(self, r: Floats) -> tuple[np.typing.NDArray[np.intp], np.typing.NDArray[np.intp]]:
        """The step of the table that holds r, and the nearer of its two ends."""
        step = np.clip(np.searchsorted(self._radii, r) - 1, 0, len(self._radii) - 2)
        return step, step + (self._radii[step + 1] - r < r - self._radii[step])


@functools.lru_cache(maxsize=16)
def levelled_profile_of(potential: Recording, r_range: tuple[float, float]) -> Profile:
    """The plain profile, which is quicker, unless a constant costs U its digits somewhere."""
    with np.errstate(all="ignore"):
        values, errors = Formula(potential).with_errors(np.geomspace(*r_range, 2000))
    is_usable = np.isfinite(values[:2]).all(axis=0)
    sizes, slopes, bends = np.abs(values[:, is_usable])
    noise = np.maximum(errors[0, is_usable], ROUNDING * sizes)
    # A slope may underflow long before U does.
    is_lost = (slopes == 0) & (sizes < 1e-150)
    changes = np.maximum.accumulate(slopes[::-1])[::-1]
    if slopes.size > 1 and slopes[-1] > slopes[-2] * (1 - ROUNDING):
        changes = slopes + bends  # U has no limit to be measured from
    if ((noise > _SWAMPING * changes + 1e-290) & ~is_lost).any():
        return LevelledProfile(potential, r_range)
    return profile_of(potential, r_range, 1.0)
