"""A catalog's rows as starts among the planets: their centre, axes and dates in TDB."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import Floats
from .._base.axes import tilt_of
from .._base.bad_rows import Causes, warn
from .._base.time_scales import converted
from ..integrator.progress import Progress, ProgressOption
from ..integrator.spread import chunk_size, results_on
from ..io.catalog import Catalog
from . import outgassing
from .bodies import SSB
from .perturbers import INFINITE, INSIDE, LOST, OUT_OF_SPAN, RELATIVISTIC, Perturbers
from .planets import Planets, outside

if TYPE_CHECKING:
    from concurrent.futures import Executor

BLOCK = 2**15  # the results that are worked on at once
# The other planets lie within a metre of their barycentres.
_FAR_FROM_BARYCENTRE = ("jupiter", "saturn", "uranus", "neptune", "pluto")


def in_tdb(dates: Floats, scale: str) -> Floats:
    """A catalog's rows share few dates, and each conversion is slow."""
    if scale.lower() == "tdb":
        return dates
    distinct, places = np.unique(dates, return_inverse=True)
    return converted(distinct, 0.0, scale.lower(), "tdb")[places].reshape(dates.shape)


def centres_of(catalog: Catalog, planets: Planets) -> Any:
    """The NAIF number of each row's centre, or one for all."""
    keys, rows = catalog._centres()
    try:
        numbers = np.array([planets._library.number("the catalog's centre", key) for key in keys])
    except ValueError as error:
        raise ValueError(f"{error}. Name it with center= (--center) when it is read") from None
    for key, number in zip(keys, numbers, strict=True):
        if key in _FAR_FROM_BARYCENTRE and number < 10:
            warn(
                f"the catalog is about {key}, and {planets._library!r} has only the barycentre of "
                "its system, which is taken instead; add an SPK file of its satellites"
            )
    return numbers[rows]


class Starts:
    """Flat rows. If they differ in centre, they fly about the barycentre."""

    def __init__(self, catalog: Catalog, planets: Planets) -> None:
        catalog._require_epochs()
        self.centres, tilt = centres_of(catalog, planets), tilt_of(catalog._known_frame())
        self.is_mixed = bool(np.ndim(self.centres))
        self.date = in_tdb(
            np.broadcast_to(catalog.epoch, catalog.shape), catalog.time_scale
        ).ravel()
        self.state = catalog.orbit.state.reshape(-1, 6)
        if self.is_mixed:
            shift, _ = planets._states(self.centres, SSB, tilt, self.date.reshape(catalog.shape))
            # An epoch outside the span is found again in flight.
            self.state = self.state + np.nan_to_num(shift).reshape(-1, 6)
        parameters = outgassing.parameters_of(catalog.names, catalog.extra)
        self.parameters = np.empty((len(self.date), 0)) if parameters is None else parameters
        self.perturbers = Perturbers(
            planets,
            SSB if self.is_mixed else int(self.centres),
            tilt,
            RELATIVISTIC["sun"],
            () if parameters is None else outgassing.NAMES,
            dict.fromkeys(outgassing.NAMES, 0.0),
        )
        planets._library.check_files()

    def flown(
        self,
        fly: Callable[..., Any],
        more: Callable[[slice], Sequence[Any]],
        results_a_row: int,
        executor: Executor | None,
        progress: ProgressOption,
    ) -> Generator[tuple[slice, Any], None, None]:
        """Blocks of rows, with fly(perturbers, state, date, parameters, *more(rows), on_poll)."""
        total, size = len(self.date), max(BLOCK // max(results_a_row, 1), 2)
        size = size if executor is None else min(size, chunk_size(total))
        blocks = [slice(first, min(first + size, total)) for first in range(0, total, size)]
        given: Iterable[Sequence[Any]] = (
            (self.state[rows], self.date[rows], self.parameters[rows], *more(rows))
            for rows in blocks
        )
        with Progress(progress, (total,)) as report:
            if executor is None:
                for rows, chunk in zip(blocks, given, strict=True):
                    poll = functools.partial(lambda first, done: report(first + done), rows.start)
                    yield rows, fly(self.perturbers, *chunk, poll)
                    report(rows.stop)
                return
            work = functools.partial(_unwatched, fly, self.perturbers)
            with contextlib.closing(results_on(executor, work, given)) as results:
                for count, (number, result) in enumerate(results, 1):
                    yield blocks[number], result
                    report(count * size)

    def causes(self, rows: slice, fates: Floats) -> Causes:
        """Why flights ended, from the codes (rows, ...) of system.hpp. NaN in is no cause."""
        words = {
            OUT_OF_SPAN: outside(self.perturbers.span),
            INSIDE: "the start is inside the Sun or a planet",
            INFINITE: "an input is infinite",
            LOST: "the flight is singular, or the ephemeris has a gap or is damaged",
        } | {k: f"the body strikes {name}" for k, name in enumerate(self.perturbers.names)}
        is_given = ~np.isnan(self.state[rows]).any(axis=1) & ~np.isnan(self.date[rows])
        is_given = is_given.reshape(-1, *(1,) * (fates.ndim - 1))
        met = [code for code in np.unique(fates).tolist() if code in words]
        return {words[code]: (fates == code) & is_given for code in met}


def _unwatched(fly: Callable[..., Any], *arguments: Any) -> Any:
    return fly(*arguments, lambda done: None)
