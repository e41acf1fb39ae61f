"""How a function of ours that runs on numbers also runs inside a traced one."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class TraceError(TypeError):
    """The function does something that cannot be recorded."""


class Traced:
    """What stands for a number while a function is traced."""

    __slots__ = ()

    @staticmethod
    def gathered(value: Any) -> Any:
        """A list or array as an array that NumPy's functions can trace; anything else as it is."""
        raise NotImplementedError


class TracedArgumentError(TraceError):
    def __init__(self, message: str, culprit: Traced) -> None:
        super().__init__(message)
        self.culprit = culprit


def refuse_traced(name: str, item: object) -> None:
    if isinstance(item, Traced):
        raise TracedArgumentError(
            f"cannot trace this function of apsides by its {name}, which must be fixed numbers. "
            "The manual's page on forces and events lists those that trace",
            item,
        )


def traceable(
    formula: Callable[..., Any],
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Calls `formula`, with the same arguments, if the function meets a traced number."""

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @functools.wraps(function)
        def either(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
            try:
                return function(*arguments, **options)
            except TracedArgumentError as error:
                gathered = error.culprit.gathered
            named = {name: gathered(value) for name, value in options.items()}
            result: _Result = formula(*map(gathered, arguments), **named)
            return result

        return either

    return decorate
