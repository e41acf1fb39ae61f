"""How many parameters a user's function takes."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

from .._base.arguments import whole_number


def parameter_count(name: str, function: Callable[..., Any], given: int | None = None) -> int:
    """`given`, or else the arguments after (t, state) that have no default."""
    if not callable(function):
        raise TypeError(f"{name} must be a function {name}(t, state); got {function!r}")
    if given is not None:
        return whole_number("parameters", given, least=0)
    try:
        arguments = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # some compiled functions have no signature
        return 0
    positional = [a for a in arguments if a.kind in (a.POSITIONAL_ONLY, a.POSITIONAL_OR_KEYWORD)]
    if len(positional) < 2 and not any(a.kind == a.VAR_POSITIONAL for a in arguments):
        raise TypeError(f"{name} must take (t, state); got {name}{inspect.signature(function)}")
    return sum(argument.default is argument.empty for argument in positional[2:])


def name_of(function: Callable[..., Any]) -> str:
    return getattr(function, "__name__", None) or repr(function)
