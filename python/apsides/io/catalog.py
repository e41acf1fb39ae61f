"""The orbits of a file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import COMPONENTS, Floats, common_shape
from .._base.dates import as_julian_date
from .._base.frozen import Frozen, FrozenArray
from .._base.text import printable
from .._base.time_scales import atomic_lead
from ..twobody.orbit import Orbit
from .setting import center_key, frame_key
from .text import FilePath
from .write import write_rows

if TYPE_CHECKING:
    import pandas

_ELEMENTS = ("gm", "a", "q", "e", "time_from_periapsis")
_ANGLES = ("inc", "raan", "argp", "mean_anomaly")


class Named(Frozen, Mapping[str, Any]):
    """A dictionary that cannot be changed, and whose arrays cannot be."""

    _items: dict[str, Any]

    def __init__(self, items: Mapping[str, Any]) -> None:
        for value in items.values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
        self._set(_items=dict(items))

    def __getitem__(self, name: str) -> Any:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items))

    def __reduce__(self) -> tuple[Any, ...]:
        return Named, (self._items,)

    def __repr__(self) -> str:
        return printable(repr(self._items))


class Catalog(FrozenArray):
    """What `read_orbits` gives: a row for each row of the file, in au, days and radians."""

    names: Any
    epoch: Any
    """The Julian date, in `time_scale`, at which `orbit` holds."""
    orbit: Orbit
    """If the centre has no gm, only its `state` is known."""
    center: str
    frame: str
    time_scale: str
    format: str
    """Such as "MPCORB", "Horizons vectors" or "table"."""
    columns: Mapping[str, tuple[str, str]]
    """How it was read: each quantity's heading and unit."""
    extra: Mapping[str, Any]
    """The other columns by heading. They follow indexing. Whatever the file called them, the
    magnitudes are H, G, M1 and K1, and the non-gravitational parameters are A1, A2 and A3 in
    au / day**2, DT in days, and ALN, NK, NM, NN and R0."""
    _obstacle: str  # why the orbits cannot be propagated, if so
    _center: str | None  # "sun", "ssb", "earth", "mars barycenter" and so on, if it is known
    _frame: str | None  # "ecliptic" or "icrf", if it is either

    def __init__(
        self,
        names: Any,
        epoch: Floats,
        orbit: Orbit,
        center: str = "Sun",
        frame: str = "Ecliptic of J2000.0",
        time_scale: str = "TDB",
        obstacle: str = "",
    ) -> None:
        self._set(
            shape=orbit.shape,
            names=np.asarray(names, dtype=str).view(),
            epoch=np.asarray(epoch).view(),
            orbit=orbit,
        )
        self._set(center=center, frame=frame, time_scale=time_scale, _obstacle=obstacle)
        self._set(_center=center_key(str(center)), _frame=frame_key(str(frame)))
        self._described("arrays", {}, {})

    def _described(
        self, format: str, columns: Mapping[str, tuple[str, str]], extra: Mapping[str, Any]
    ) -> Catalog:
        self._set(format=format, columns=Named(columns), extra=Named(extra))
        return self

    def _take(self, field: Any, index: Any) -> Any:
        if isinstance(field, Named):
            take = super()._take
            return Named({name: take(value, index) for name, value in field.items()})
        return super()._take(field, index)

    def __getitem__(self, index: Any) -> Any:
        """Indexes like an array. Text picks the rows whose names hold it as whole words."""
        if isinstance(index, str):
            if not any(found := self._named(index)):
                raise KeyError(f"no name in the catalog has {index!r} in it")
            index = np.reshape(found, self.shape)
        return super().__getitem__(index)

    def __contains__(self, item: Any) -> bool:
        return any(self._named(item) if isinstance(item, str) else (row == item for row in self))

    def _named(self, text: str) -> list[bool]:
        words = re.compile(rf"(?<!\w){re.escape(text)}(?!\w)", re.IGNORECASE)
        return [bool(words.search(name)) for name in np.ravel(self.names).tolist()]

    def orbit_at(self, date: Any) -> Orbit:
        """The orbits at a date, by two-body motion: the planets' pull is left out.

        `date` is a Julian date, ISO text, a datetime, a datetime64 or an astropy Time, or an array
        of them that broadcasts against `shape`. A Time, and text that ends in a scale such as UTC,
        are converted to `time_scale`. Any other date is taken as in it, less its time zone.
        """
        if self._obstacle:
            raise ValueError(f"these orbits cannot be propagated: {printable(self._obstacle)}")
        date = as_julian_date(date, scale=self.time_scale.lower())
        common_shape({"the catalog": self.shape, "date": date.shape})
        elapsed = date - self.epoch
        if self.time_scale.lower() == "utc":
            elapsed = elapsed + (atomic_lead(date) - atomic_lead(self.epoch))
        return self.orbit.propagate(elapsed)

    def states_at(self, date: Any) -> Floats:
        """The states (..., 6) of `orbit_at(date)`, in au and au/day: two-body motion only."""
        return np.array(self.orbit_at(date).state)

    def to_pandas(self) -> pandas.DataFrame:
        """A table of the names, epochs, elements and states, which `read_orbits` takes back.

        It is in au and days, and its angles' headings end in `_rad`. Its `attrs` hold the
        centre, frame and time scale. It needs pandas. `.assign(**catalog.extra)` adds the extras.
        """
        import pandas

        columns = {"name": self.names, "epoch": self.epoch}
        columns |= {name: getattr(self.orbit, name) for name in _ELEMENTS}
        columns |= {f"{name}_rad": getattr(self.orbit, name) for name in _ANGLES}
        columns |= dict(zip(COMPONENTS, np.moveaxis(self.orbit.state, -1, 0), strict=True))
        table = pandas.DataFrame({name: np.ravel(values) for name, values in columns.items()})
        table.attrs.update(self._setting())
        return table

    def write(self, path: FilePath) -> None:
        """Writes CSV, ECSV, JSON or a CCSDS OEM, by the suffix .csv, .ecsv, .json or .oem.

        `read_orbits` gives back the names, epochs, states, gm, centre, frame, time scale and
        `extra`, as one row for each orbit. The file appears only when it is whole.

        >>> orbit = ap.Orbit.from_elements(8.9e-10, a=[2.6e-3], e=0.05)
        >>> ap.Catalog(["Moon"], [2461041.5], orbit, center="Earth").write("moon.ecsv")
        >>> ap.read_orbits("moon.ecsv")
        <Catalog of shape (1,): about Earth, Ecliptic of J2000.0>
        """
        columns = {"name": self.names, "epoch": self.epoch}
        columns |= dict(zip(COMPONENTS, np.moveaxis(self.orbit.state, -1, 0), strict=True))
        columns |= {"gm": self.orbit.gm, **self._setting()}
        own, extra = (
            {name: np.broadcast_to(values, self.shape).reshape(-1) for name, values in each.items()}
            for each in (columns, self.extra)
        )
        write_rows(path, own, extra)

    def _setting(self) -> dict[str, str]:
        return {"center": self.center, "frame": self.frame, "time_scale": self.time_scale}

    def __repr__(self) -> str:
        what = f"of shape {self.shape}" if self.shape else repr(str(self.names))
        return printable(f"<Catalog {what}: about {self.center}, {self.frame}>")
