"""Multiple shooting: the equations that close an orbit, and their solution.

Short segments keep an unstable orbit's errors in the linear range. Their joints lie where the orbit
is slow, because at a close pass a small error in time is a large one in velocity.
"""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from .._base.arguments import Floats
from .._base.bad_rows import ConvergenceError
from ..integrator.integrate import integrate_quietly
from ..rotating.frame import RotatingFrame
from .joints import MOST_STEPS, extent, first_joints

_ROUNDING = np.finfo(float).eps
_PERIOD_WEIGHT = 0.1  # in finding the nearest orbit: a guess's period is often its roughest part

_Equations = Callable[[Floats], tuple[Floats, Floats]]  # the residual and its derivative


class Segments:
    """The unknowns are the joints' states, in units of the orbit's size, and the period's ratio.

    The Jacobi constant is the quantity to hold, or if it is None the period.
    """

    def __init__(
        self,
        model: RotatingFrame,
        guess: Floats,
        period: float,
        jacobi: float | None,
        own_period: float | None = None,
    ) -> None:
        """The joints are laid out over `own_period`, if the guess is known to close in that."""
        own_period = own_period or period
        self._model, self._jacobi = model, jacobi
        self.phases, joints = first_joints(model, guess, own_period)
        self._durations = np.diff(self.phases, append=self.phases[0] + 1) * period
        self.size = extent(joints)
        if not self.size > 1e-10 * np.abs(joints[:, :3]).max():
            raise ConvergenceError(
                "the guess is an equilibrium, with a residual of 0 at any period"
            )
        self._units = np.repeat([self.size, self.size * 2 * np.pi / period], 3)
        # Nearness weighs a velocity by the frame's own time, unless the orbit's is far from that.
        pace = min(max(2 * np.pi / (period * model.omega), 0.25), 4.0)
        self._weights = np.append(np.repeat([1 / pace, 1.0], 3), _PERIOD_WEIGHT / pace)
        self.tolerance = max(1e-11, 300 * _ROUNDING * np.abs(joints[:, :3]).max() / self.size)
        self.start = np.append(joints / self._units, own_period / period)

    def joints(self, unknowns: Floats) -> Floats:
        return np.asarray(unknowns[:-1].reshape(-1, 6) * self._units)

    def roughly_closed(self) -> Floats:
        """A few steps from the start with nothing held."""
        # The direction along the family is all but free, and is left out.
        return self._solve(functools.partial(self._phased, holding=False), self.start, 3, 1e-5)[0]

    def held(self, unknowns: Floats) -> tuple[Floats, float]:
        """The orbit that has the held quantity, and what is left of its residual."""
        unknowns, residual = self._solve(self._phased, unknowns, 60)
        return unknowns, float(np.abs(residual).max())

    def nearest(self, guess: Floats) -> tuple[Floats, float]:
        """The orbit nearest the guess, and what is left of its gaps.

        A spring ties the first joint to the guess while the others find their places. It is then
        slackened, and at last tied to where the joint has come, so that the gaps close fully.
        """
        unknowns, anchor = self.start, self.start.copy()
        if self.phases[0] == 0:
            anchor[:6] = guess / self._units
        for stiffness in (1.0, 3e-2, 1e-3):
            unknowns, _ = self._relaxed(unknowns, anchor, stiffness)
        unknowns, left = self._relaxed(unknowns, unknowns, 1e-5)
        slack = functools.partial(self._tied, anchor=None, stiffness=1e-11)
        if left < 1e-3:
            unknowns = self._down_valley(slack, unknowns, 20, 0.03)
        return self._relaxed(unknowns, unknowns, 1e-8)

    def walked(self) -> tuple[Floats, float]:
        """As `held`, in short steps from a start that closes already."""
        unknowns = self._down_valley(self._phased, self.start, 12, 0.015)
        left = float(np.abs(self._phased(unknowns)[0]).max())
        # Where the quantity is level along the family, solving on would only follow rounding.
        is_there = unknowns is self.start and left < self.tolerance
        return (unknowns, left) if is_there else self.held(unknowns)

    def _down_valley(
        self, equations: _Equations, unknowns: Floats, steps: int, longest: float
    ) -> Floats:
        """Follows the curved valley of orbits that close, or all but close as Keplerian ones do.

        A step down it widens the gaps, so it is taken untested, and they are closed across it.
        """
        for _ in range(steps):
            residual, matrix = equations(unknowns)
            if not self.tolerance <= np.abs(residual).max() < np.inf:
                break
            step = _least_squares(matrix, -residual, 1e-13)
            unknowns = unknowns + step * min(1.0, longest / max(np.abs(step).max(), 1e-300))
            unknowns, _ = self._relaxed(unknowns, unknowns, 1e-4)
        return unknowns

    def _relaxed(self, unknowns: Floats, anchor: Floats, stiffness: float) -> tuple[Floats, float]:
        tied = functools.partial(self._tied, anchor=anchor, stiffness=stiffness)
        unknowns, residual = self._solve(tied, unknowns, 25, least_gain=1e-2)
        return unknowns, float(np.abs(residual[:-7]).max())

    def _solve(
        self,
        equations: _Equations,
        unknowns: Floats,
        iterations: int,
        cutoff: float = 1e-13,
        least_gain: float = 0.0,
    ) -> tuple[Floats, Floats]:
        """Damped Gauss-Newton steps until the residual stops falling; and that residual."""
        residual, matrix = equations(unknowns)
        for _ in range(iterations):
            if not np.isfinite(matrix).all():
                break
            step = _least_squares(matrix, -residual, cutoff)
            step *= min(1.0, 0.3 / max(np.abs(step).max(), 1e-300))
            is_close, before = np.abs(residual).max() < self.tolerance, np.linalg.norm(residual)
            for share in (1.0,) if is_close else 0.5 ** np.arange(8):
                trial = equations(unknowns + share * step)
                if np.linalg.norm(trial[0]) < (0.5 if is_close else 1.0) * before:
                    unknowns, (residual, matrix) = unknowns + share * step, trial
                    break
            if np.linalg.norm(residual) >= (1 - least_gain) * before:
                break
        return unknowns, residual

    def _gaps(self, unknowns: Floats, spare: int) -> tuple[Floats, Floats]:
        """The gaps at the joints and their derivatives, above `spare` rows of zeros."""
        model, units, count = self._model, self._units, len(self._durations)
        joints, times = self.joints(unknowns), self._durations * unknowns[-1]
        sol = integrate_quietly(model, joints, times, stm=True, max_steps=MOST_STEPS)
        matrix = np.zeros((6 * count + spare, 6 * count + 1))
        if sol._failures() or sol.stm is None:
            return np.full(len(matrix), np.inf), matrix + np.nan
        blocks, each = np.zeros((count, 6, count, 6)), np.arange(count)
        blocks[each, :, each] = sol.stm * units / units[:, None]
        blocks[each, :, np.roll(each, -1)] -= np.eye(6)
        matrix[:-spare, :-1] = blocks.reshape(6 * count, -1)
        matrix[:-spare, -1] = (
            model.rhs(0.0, sol.final_state) * self._durations[:, None] / units
        ).ravel()
        gaps = (sol.final_state - np.roll(joints, -1, axis=0)) / units
        return np.append(gaps, np.zeros(spare)), matrix

    def _phased(self, unknowns: Floats, holding: bool = True) -> tuple[Floats, Floats]:
        """The gaps, the held quantity, and a row that keeps the joints from sliding round."""
        model, units, joints = self._model, self._units, self.joints(unknowns)
        residual, matrix = self._gaps(unknowns, 2)
        if not np.isfinite(residual).all():
            return residual, matrix
        along = (model.rhs(0.0, joints) / units).ravel()
        matrix[-1, :-1] = along / np.linalg.norm(along)
        if holding and self._jacobi is None:
            matrix[-2, -1], residual[-2] = 1.0, unknowns[-1] - 1
        elif holding and self._jacobi is not None:
            slopes = model._jacobi_gradient(joints) * units / len(joints)
            scale = max(np.abs(slopes).sum(), 10 * _ROUNDING * abs(self._jacobi) / self.tolerance)
            matrix[-2, :-1] = slopes.ravel() / scale
            residual[-2] = np.mean(model.jacobi(joints) - self._jacobi) / scale
        return residual, matrix

    def _tied(
        self, unknowns: Floats, anchor: Floats | None, stiffness: float
    ) -> tuple[Floats, Floats]:
        """The gaps, and the pull of `anchor` on the first joint and the period. None only damps."""
        residual, matrix = self._gaps(unknowns, 7)
        tied, weights = [*range(6), -1], stiffness * self._weights
        matrix[range(-7, 0), tied] = weights
        if anchor is not None:
            residual[-7:] = weights * (unknowns - anchor)[tied]
        return residual, matrix


def _least_squares(matrix: Floats, right: Floats, cutoff: float) -> Floats:
    """Directions weaker than `cutoff` are left out. Where none can be, QR is much the quicker."""
    if cutoff < 1e-10:
        count = matrix.shape[1]
        triangle = np.asarray(np.linalg.qr(np.column_stack([matrix, right]), mode="r"))[:count]
        pivots = np.abs(np.diagonal(triangle))
        if pivots.min() > 1e5 * cutoff * pivots.max():
            return np.asarray(np.linalg.solve(triangle[:, :count], triangle[:, count]))
    else:  # so strong a damping does as well as leaving them out, in a tenth of the time
        normal = matrix.T @ matrix
        normal[np.diag_indices_from(normal)] += cutoff**2 * normal.diagonal().max()
        return np.asarray(np.linalg.solve(normal, matrix.T @ right))
    return np.asarray(np.linalg.lstsq(matrix, right, rcond=cutoff)[0], float)
