"""Between the time of periapsis and the time of conjunction."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .._base import rows

_CAUSES = ("e is not in [0, 1)", "period is not positive")


def periapsis_time(
    t_conjunction: ArrayLike, period: ArrayLike, e: ArrayLike, argp: ArrayLike
) -> Any:
    """The time of the periapsis nearest to a conjunction, where argp + f = pi / 2.

    With the star's `argp`, in radians, that conjunction is the planet's transit. The times share
    any unit, 0 <= e < 1, and the arguments broadcast.

    >>> print(ap.periapsis_time(100, 8, 0, 0))
    98.0
    """
    inputs = rows.columns(t_conjunction=t_conjunction, period=period, e=e, argp=argp)
    return rows.run("periapsis_time", "periapsis_time", inputs, [1], _CAUSES)[0]


def conjunction_time(
    t_periapsis: ArrayLike, period: ArrayLike, e: ArrayLike, argp: ArrayLike
) -> Any:
    """The inverse of `periapsis_time`. With `argp + pi` it gives the secondary eclipse.

    >>> print(ap.conjunction_time(98, 8, 0, 0))
    100.0
    """
    inputs = rows.columns(t_periapsis=t_periapsis, period=period, e=e, argp=argp)
    return rows.run("conjunction_time", "conjunction_time", inputs, [1], _CAUSES)[0]
