"""The field of two bodies on a circular orbit, in the frame that turns with them about +z."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import rows
from .._core import Recurrence
from ..arguments import Floats, states, vectors
from ..tracing.recording import Inputs
from .base import Model, check_args


class RotatingFrame(Model):
    """One body lies at x = shift, and the other a distance a further along +x."""

    omega: float
    """The frame's angular velocity about +z."""

    _primaries: tuple[float, float, float, float]
    _axis: float  # the x of the rotation's axis

    def _place(
        self, gm_first: float, gm_second: float, a: float, shift: float, axis: float
    ) -> None:
        omega = math.sqrt((gm_first + gm_second) / a / a / a)
        self._set(_primaries=(gm_first, gm_second, a, shift), _axis=axis, omega=omega)

    def potential(self, r: ArrayLike) -> Any:
        """Gravitational plus centrifugal potential per unit mass, at positions (..., 3).

        >>> print(ap.CR3BP(0.5).potential([0, 0, 0]))
        -2.0
        """
        return self._field("potential", "r", vectors("r", r), 1)

    def force(self, r: ArrayLike) -> Floats:
        """Minus the gradient of `potential`, (..., 3): the acceleration of a body at rest at r.

        >>> print(ap.CR3BP(0.01).force([0.5, 0, 0])[0].round(4))
        -3.2646
        """
        return self._field("force", "r", vectors("r", r), 3)

    def hessian(self, r: ArrayLike) -> Floats:
        """The second derivatives of `potential`, (..., 3, 3), at positions (..., 3).

        >>> print(ap.CR3BP(0.5).hessian([0, 0, 0]).diagonal())
        [-17.   7.   8.]
        """
        flat = self._field("hessian", "r", vectors("r", r), 9)
        return flat.reshape(*flat.shape[:-1], 3, 3)

    def acceleration(self, state: ArrayLike) -> Floats:
        """`force` plus the Coriolis force, (..., 3), at states (..., 6).

        >>> print(ap.CR3BP(0.5).acceleration([0, 0, 0, -1, 1, 0]))
        [2. 2. 0.]
        """
        return self._field("acceleration", "state", states("state", state), 3)

    def jacobi(self, state: ArrayLike) -> Any:
        """The Jacobi constant, -2 potential - v**2, of states (..., 6).

        >>> print(ap.CR3BP(0.5).jacobi([0, 0, 0, 0, 1, 0]))
        3.0
        """
        return self._field("jacobi", "state", states("state", state), 1)

    def rhs(self, t: ArrayLike, state: ArrayLike, *args: ArrayLike) -> Floats:
        """The derivative of states (..., 6), in the form that SciPy's `solve_ivp` takes.

        >>> print(ap.CR3BP(0.5).rhs(0, [0, 0, 0, -1, 1, 0]))
        [-1.  1.  0.  2.  2.  0.]
        """
        check_args(args, 0)
        inputs = {"model": np.array(self._primaries), "state": states("state", state)}
        derivative: Floats = rows.run("rhs", "rotating_rhs", inputs | rows.columns(t=t), [6])[0]
        return derivative

    def to_inertial(self, state: ArrayLike, t: ArrayLike) -> Floats:
        """States (..., 6) at times t, in the barycentric frame that has these axes at t = 0.

        >>> print(ap.CR3BP(0.5).to_inertial([2, 0, 0, 0, 0, 0], 0))
        [2. 0. 0. 0. 2. 0.]
        """
        return self._change_frame("to_inertial", state, t)

    def from_inertial(self, state: ArrayLike, t: ArrayLike) -> Floats:
        """The inverse of `to_inertial`.

        >>> print(ap.CR3BP(0.5).from_inertial([2, 0, 0, 0, 2, 0], 0) + 0)
        [2. 0. 0. 0. 0. 0.]
        """
        return self._change_frame("from_inertial", state, t)

    def lagrange_points(self) -> Floats:
        """L1 to L5, (5, 3). L1 is between the bodies, L2 beyond the smaller, and L4 leads it.

        >>> print(ap.CR3BP(0.01).lagrange_points()[:, 0].round(4))
        [ 0.8481  1.1468 -1.0042  0.49    0.49  ]
        """
        gm_first, gm_second, a, shift = self._primaries
        small, large = sorted((gm_first, gm_second))
        fractions = np.array([small, small, large]) / (small + large)
        sides = np.array([-1.0, 1.0, 1.0])
        inputs = {"fraction": fractions[:, None], "side": sides[:, None]}
        (inner, outer, far), *_ = rows.run("lagrange_points", "collinear_distance", inputs, [1])
        # Measured from the smaller body, a point close to it keeps its relative accuracy.
        outward = 1.0 if self._second_is_smaller() else -1.0
        x_small, x_large = (shift + a, shift)[:: int(outward)]
        points = np.zeros((5, 3))
        points[:2, 0] = x_small + outward * a * np.array([-inner, outer])
        points[2, 0] = x_large - outward * a * far
        points[3:, 0] = shift + a / 2
        points[3:, 1] = outward * a * math.sqrt(0.75) * np.array([1, -1])
        return points

    def _second_is_smaller(self) -> bool:
        return self._primaries[1] < self._primaries[0]

    def _field(self, quantity: str, name: str, where: Floats, width: int) -> Floats:
        inputs = {"model": np.array(self._primaries), name: where}
        result: Floats = rows.run(quantity, f"rotating_{quantity}", inputs, [width])[0]
        return result

    def _change_frame(self, call: str, state: ArrayLike, t: ArrayLike) -> Floats:
        frame = np.array([self.omega, self._axis])
        inputs = {"state": states("state", state), **rows.columns(t=t), "model": frame}
        result: Floats = rows.run(call, call, inputs, [6])[0]
        return result

    def _fused(self, stm: bool) -> tuple[Recurrence, Sequence[float]]:
        return Recurrence.rotating, self._primaries

    def _equations(self, inputs: Inputs) -> Sequence[Any]:
        gm_first, gm_second, a, shift = self._primaries
        x, y, z, vx, vy, vz = inputs.state
        x_first, x_second = x - shift, (x - a) - shift
        across = y * y + z * z
        first = gm_first * (x_first * x_first + across) ** -1.5
        second = gm_second * (x_second * x_second + across) ** -1.5
        spin, coriolis = self.omega**2, 2 * self.omega
        ax = (spin * (x - self._axis) - second * x_second) - first * x_first + coriolis * vy
        return (
            vx,
            vy,
            vz,
            ax,
            spin * y - (first + second) * y - coriolis * vx,
            -(first + second) * z,
        )

    def _identity(self) -> tuple[Any, ...]:
        return self._primaries
