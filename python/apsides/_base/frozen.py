"""The base of every public object: attributes are set once, and arrays are read-only."""

from __future__ import annotations

from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .arguments import Shape


class Frozen:
    def _set(self, **attributes: Any) -> None:
        """Takes ownership of any arrays given: pass copies of a caller's."""
        for value in attributes.values():
            if type(value) is np.ndarray:
                value.setflags(write=False)
        self.__dict__.update(attributes)

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        self._set(**attributes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; cannot set {name}")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; cannot delete {name}")


class FrozenArray(Frozen):
    """An object that stands for an array of things. Subclasses index their fields with `take`."""

    shape: Shape

    def __init__(self, **fields: Any) -> None:
        self._set(**fields)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError(f"a single {type(self).__name__} has no length")
        return self.shape[0]

    def __bool__(self) -> bool:
        return not self.shape or self.shape[0] > 0

    def __iter__(self) -> Any:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        """The same object with each of its arrays indexed along the leading axes."""
        shape = np.broadcast_to(False, self.shape)[index].shape  # raises the IndexError, if any
        result = object.__new__(type(self))
        fields = {name: self._take(value, index) for name, value in self.__dict__.items()}
        result._set(**{**fields, "shape": shape})
        return result

    def _take(self, field: Any, index: Any) -> Any:
        if isinstance(field, FrozenArray):
            return field[index]
        if not isinstance(field, np.ndarray | np.generic):
            return field
        return take(np.asarray(field), index, len(self.shape))


def take(array: NDArray[Any], index: Any, leading_axes: int) -> Any:
    """array[index], with the index confined to the leading axes."""
    whole = (slice(None),) * (array.ndim - leading_axes)
    result = array[(*index, *whole) if isinstance(index, tuple) else (index, *whole)]
    return result[()] if isinstance(result, np.ndarray) else result
