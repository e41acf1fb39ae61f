"""What `integrate` needs from a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._core import Recurrence
from ..arguments import Floats, Shape
from ..frozen import Frozen
from ..tracing.recording import Inputs


class Model(Frozen, ABC):
    """A system of equations for `integrate`."""

    state_shape: Shape = (6,)
    _parameters = 0  # how many numbers `integrate` takes in `args`

    @abstractmethod
    def rhs(self, t: ArrayLike, state: ArrayLike) -> Floats:
        """The state's derivative, of the state's shape; SciPy's `solve_ivp` takes this as it is."""

    @abstractmethod
    def _equations(self, inputs: Inputs) -> Sequence[Any]:
        """The derivatives, flat, from tracers."""

    def _fused(self) -> tuple[Recurrence, Sequence[float]] | None:
        """A recurrence in C++ that takes the place of `_equations`, and its constants."""
        return None

    @abstractmethod
    def _identity(self) -> tuple[Any, ...]:
        """What makes two models of one class the same."""

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())
