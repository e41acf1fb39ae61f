"""The ephemeris that needs no file: ERFA's series, fitted with Chebyshev records as they are used.

As records they take the same kernels and the same tape as a file's.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arguments import Floats
from ..constants import AU, DAY
from .bodies import DE440_GM, EARTH, EARTH_AND_MOON, MOON, SSB, SUN
from .segments import J2000, Segment, Source

# The years 1000 to 3000, for which the planets' series is meant, on DE440's grid.
_START, _END = -8.5 - 32 * 11_413, -8.5 + 32 * 11_414
_TERMS = 14


def builtin() -> Source:
    import erfa

    def sun(t: Floats, offset: Floats) -> Any:
        about_sun, about_barycentre, _ = erfa.ufunc.epv00(t, offset)
        return about_barycentre["p"] - about_sun["p"]

    def earth(t: Floats, offset: Floats) -> Any:
        return erfa.ufunc.epv00(t, offset)[0]["p"]

    def moon(share: float, t: Floats, offset: Floats) -> Any:
        return share * erfa.ufunc.moon98(t, offset)["p"]

    def planet(number: int, t: Floats, offset: Floats) -> Any:
        return erfa.ufunc.plan94(t, offset, number)[0]["p"]

    lighter = DE440_GM[MOON] / DE440_GM[EARTH_AND_MOON]
    segments = [
        _segment(SUN, SSB, 16, sun),
        _segment(EARTH, SUN, 8, earth),
        _segment(MOON, EARTH, 4, functools.partial(moon, 1.0)),
        _segment(EARTH_AND_MOON, EARTH, 4, functools.partial(moon, lighter)),
    ]
    for number in (1, 2, 4, 5, 6, 7, 8):
        days = 8 if number == 1 else 32
        segments.append(_segment(number, SUN, days, functools.partial(planet, number)))
    return Source(segments, {})


def _segment(body: int, center: int, days: int, series: Callable[..., Any]) -> Segment:
    # Neighbours share their end points, so the position is continuous.
    angles = np.pi * np.arange(_TERMS) / (_TERMS - 1)
    halved = np.r_[0.5, np.ones(_TERMS - 2), 0.5]
    weights = np.cos(np.outer(angles, np.arange(_TERMS))) * np.outer(halved, halved)

    def fit(first: int, count: int) -> Floats:
        middles = _START + days * (np.arange(first, first + count) + 0.5)
        with np.errstate(all="ignore"):
            km = AU * series(J2000 + middles[:, None], days / 2 * np.cos(angles))
        change = km - km[:, :1]
        terms = np.einsum("rja,jk->rak", change, weights) * (2 / (_TERMS - 1))
        terms[..., 0] += km[:, 0]
        return np.column_stack(
            [middles * DAY, np.full(count, days * DAY / 2), *terms.swapaxes(0, 1)]
        )

    count = int((_END - _START) // days)
    return Segment(
        _START, _END, _START, days, count, _TERMS, False, fit, "builtin", body, center, 0.0
    )
