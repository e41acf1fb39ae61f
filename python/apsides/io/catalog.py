"""The orbits of a file."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import COMPONENTS, Floats, common_shape
from .._base.dates import as_julian_date
from .._base.frozen import FrozenArray
from .._base.text import printable
from ..constants import AU, DAY
from ..twobody.orbit import Orbit

if TYPE_CHECKING:
    import pandas

KM3_PER_S2 = DAY**2 / AU**3  # in au**3 / day**2
_ELEMENTS = ("gm", "a", "q", "e", "time_from_periapsis")
_ANGLES = ("inc", "raan", "argp", "mean_anomaly")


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
    _obstacle: str  # why the orbits cannot be propagated, if so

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

    def __getitem__(self, index: Any) -> Any:
        """Indexes like an array. Text picks the rows whose names hold it as whole words."""
        if isinstance(index, str):
            words = re.compile(rf"(?<!\w){re.escape(index)}(?!\w)", re.IGNORECASE)
            found = [bool(words.search(name)) for name in np.ravel(self.names).tolist()]
            if not any(found):
                raise KeyError(f"no name in the catalog has {index!r} in it")
            index = np.reshape(found, self.shape)
        return super().__getitem__(index)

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
        return self.orbit.propagate(date - self.epoch)

    def states_at(self, date: Any) -> Floats:
        """The states (..., 6) of `orbit_at(date)`, in au and au/day: two-body motion only."""
        return np.array(self.orbit_at(date).state)

    def to_pandas(self) -> pandas.DataFrame:
        """A table of the names, epochs, elements and states, which `read_orbits` takes back as CSV.

        It is in au and days, and its angles' headings end in `_rad`. It needs pandas.
        """
        import pandas

        columns = {"name": self.names, "epoch": self.epoch}
        columns |= {name: getattr(self.orbit, name) for name in _ELEMENTS}
        columns |= {f"{name}_rad": getattr(self.orbit, name) for name in _ANGLES}
        columns |= dict(zip(COMPONENTS, np.moveaxis(self.orbit.state, -1, 0), strict=True))
        return pandas.DataFrame({name: np.ravel(values) for name, values in columns.items()})

    def __repr__(self) -> str:
        what = f"of shape {self.shape}" if self.shape else repr(str(self.names))
        return printable(f"<Catalog {what}: about {self.center}, {self.frame}>")
