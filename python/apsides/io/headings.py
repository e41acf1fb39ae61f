"""The quantities that a table may hold, and the headings that people give them."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._base.arguments import COMPONENTS
from .column import key_of, stem_and_unit
from .units import fits

Choices = Mapping[str, tuple[str, str] | None]  # the caller's heading and unit for each quantity

# Each quantity's kind, and the keys of its headings, the preferred first.
_QUANTITIES = {
    "name": "text fullname name object designation pdes targetname objectname objid id spkid",
    "epoch": "date epoch jd mjd juliandate datetime date time t",
    **{axis: f"length {axis} r{axis}" for axis in "xyz"},
    **{f"v{axis}": f"speed v{axis} {axis}dot" for axis in "xyz"},
    "e": "number e ec ecc eccentricity",
    "q": "length q qr perihelion periheliondistance periheliondist periapsisdistance",
    "a": "length a sma semimajoraxis",
    "apoapsis": "length ad apoapsis aphelion apheliondistance apheliondist apoapsisdistance",
    "period": "duration per period orbitalperiod pr p",
    "mean_motion": "rate n meanmotion meandailymotion",
    "inc": "angle i in inc incl inclination",
    "raan": "angle om raan node lan ascendingnode longitudeofascendingnode longnode raofascnode",
    "argp": "angle w argp peri argperi aop argumentofperihelion argumentofperiapsis "
    "argumentofperigee argofpericenter",
    "longitude_of_periapsis": "angle varpi pomega longperi longitudeofperihelion "
    "longitudeofperiapsis \N{GREEK SMALL LETTER PI}",
    "mean_anomaly": "angle ma m meananomaly",
    "true_anomaly": "angle ta nu trueanomaly \N{GREEK SMALL LETTER NU}",
    "mean_longitude": "angle meanlongitude meanlong",
    "tp": "date tp tperi timeofperihelion timeofperiapsis periheliondate periheliontime",
    "time_from_periapsis": "duration timefromperiapsis",
    "gm": "gm gm",
    "center": "text center centre centername centralbody centerbody centrebody",
    "frame": "text frame refframe",
    "time_scale": "text timescale timesystem",
}
# These go to `extra`. In a plain table their headings must be just so, in capitals.
PARAMETERS = {
    **dict.fromkeys(("H", "G", "M1", "K1"), "magnitude"),
    **dict.fromkeys(("A1", "A2", "A3"), "acceleration"),
    **{"DT": "duration", "R0": "length"},
    **dict.fromkeys(("ALN", "NK", "NM", "NN"), "number"),
}
KINDS = {quantity: words.split()[0] for quantity, words in _QUANTITIES.items()} | PARAMETERS
PLACES = ("mean_anomaly", "true_anomaly", "tp", "time_from_periapsis", "mean_longitude")
_STEMS = {
    key: (quantity, rank)
    for quantity, words in _QUANTITIES.items()
    for rank, key in enumerate(words.split()[1:])
} | dict.fromkeys(("omega", "\N{GREEK SMALL LETTER OMEGA}"), ("omega", 0))
_LONGEST_STEM = max(map(len, _STEMS))
# Marks that make a symbol another: a bar, a tilde, the dot of a rate, a root or a body's sign.
_BARS = re.compile("[~\xaf\u02dc\u203e\u0303-\u0305\u0342]")
_OTHER_MARKS = re.compile("[\u0307\u0308\u221a\u221b\u2295\u2299\u2605\u2609\u22c6]")


class Spelling(NamedTuple):
    quantity: str
    rank: int
    stem: str  # in the heading's own case
    suffix: str  # the unit that the heading ends in, as in x_km


@functools.lru_cache(1024)
def spelling_of(heading: str) -> Spelling | None:
    key, stem = key_of(heading), stem_and_unit(heading)[0]
    if stem in PARAMETERS:
        return Spelling(stem, 0, stem, "")
    if _OTHER_MARKS.search(stem):
        return None
    if _BARS.search(parted := unicodedata.normalize("NFD", stem[:100])):
        bare = spelling_of(_BARS.sub("", parted))
        if bare and bare.stem in ("w", "omega", "\N{GREEK SMALL LETTER OMEGA}"):
            return bare._replace(quantity="longitude_of_periapsis")
    letters = [found.start() for found in re.finditer(r"[^\W_]", stem[:100])]
    for cut in range(min(len(key), len(letters), _LONGEST_STEM), 0, -1):
        if key[:cut] in _STEMS:
            quantity, rank = _STEMS[key[:cut]]
            own = stem[letters[0] : letters[cut - 1] + 1]
            suffix = stem[letters[cut] :] if cut < len(letters) else ""
            is_a_word = suffix and len(stem) == 2  # such as "pm"
            if not suffix or (fits(suffix, KINDS.get(quantity, "angle")) and not is_a_word):
                return None if own == "p" else Spelling(quantity, rank, own, suffix)
    return None


def choices_of(columns: Any) -> Choices:
    """The argument `columns`, checked."""
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must be a dictionary such as {{'a': 'sma'}}; got {columns!r}")
    choices: dict[str, tuple[str, str] | None] = {}
    for name, choice in columns.items():
        spelled = spelling_of(name) if isinstance(name, str) else None
        quantity = {"Q": "apoapsis", "Omega": "raan", "omega": "argp"}.get(name, name)
        if quantity not in KINDS and spelled and not spelled.suffix:
            quantity = spelled.quantity
        if quantity not in KINDS:
            raise ValueError(f"columns has {name!r}, which is not one of {', '.join(KINDS)}")
        pair = (choice, "") if isinstance(choice, str) else choice
        if pair is not None:
            if not (isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[0], str)):
                wanted = "a heading, a heading and a unit, or None"
                raise TypeError(f"columns[{name!r}] must be {wanted}; got {choice!r}")
            pair = pair[0], str(pair[1] or "")
        choices[quantity] = pair
    return choices


def is_header(headings: Sequence[str], choices: Choices) -> bool:
    present = {found.quantity for found in map(spelling_of, headings) if found}
    names = {*headings, *(stem_and_unit(heading)[0] for heading in headings)} if choices else ()
    present |= {quantity for quantity, pair in choices.items() if pair and pair[0] in names}
    present -= {"name", "center", "frame", "time_scale", *PARAMETERS}
    return len(present.intersection(COMPONENTS)) >= 4 or len(present) >= 5 - ("e" in present)


def advice(quantity: str, heading: str = "its heading", unit: str = "") -> str:
    return f"columns={{{quantity!r}: {(heading, unit) if unit else heading!r}}}"
