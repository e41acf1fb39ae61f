"""Units as tables spell them. A unit counts whole: every part of it, or it is not known."""

from __future__ import annotations

import functools
import math
import re
import unicodedata

from ..constants import AU, DAY

KM3_PER_S2 = DAY**2 / AU**3  # in au**3 / day**2
YEAR = 365.25


def _spelled(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_LENGTHS = _spelled(
    {
        "au ua astronomicalunit astronomicalunits": 1.0,
        "km kilometer kilometers kilometre kilometres": 1 / AU,
        "m meter meters metre metres": 1e-3 / AU,
        "cm": 1e-5 / AU,
    }
)
_IN_A_DAY = _spelled(
    {
        "d day days": 1.0,
        "h hr hour hours": 24.0,
        "min minute minutes": 1440.0,
        "s sec second seconds": DAY,
        "y yr yrs year years": 1 / YEAR,
    }
)
_ANGLES = _spelled(
    {
        "deg degs degree degrees": math.pi / 180,
        "rad rads radian radians": 1.0,
        "arcmin": math.pi / 10_800,
        "arcsec": math.pi / 648_000,
        "rev revs": 2 * math.pi,
    }
)


def _rates(tops: dict[str, float], power: int, time_power: int) -> dict[str, float]:
    up, down = (str(n) if n > 1 else "" for n in (power, time_power))
    return {
        f"{top}{up}{time}{down}": size**power * count**time_power
        for top, size in tops.items()
        for time, count in _IN_A_DAY.items()
    }


# For each kind of quantity, each unit's size in au, days and radians.
_SIZES = {
    "length": _LENGTHS,
    "speed": _rates(_LENGTHS, 1, 1) | {"kps": DAY / AU, "mps": 1e-3 * DAY / AU},
    "acceleration": _rates(_LENGTHS, 1, 2),
    "gm": _rates(_LENGTHS, 3, 2) | {"km3s2": KM3_PER_S2, "m3s2": 1e-9 * KM3_PER_S2},
    "angle": _ANGLES,
    "rate": _rates(_ANGLES, 1, 1),
    "duration": {time: 1 / count for time, count in _IN_A_DAY.items()},
    "number": dict.fromkeys(("", "none", "unitless", "dimensionless"), 1.0),
    "magnitude": dict.fromkeys(("", "mag"), 1.0),
}
EXAMPLES = {
    "length": ("au", "km", "m"),
    "speed": ("au/day", "km/s", "m/s"),
    "acceleration": ("au/day^2", "m/s^2"),
    "gm": ("au^3/day^2", "km^3/s^2", "m^3/s^2"),
    "angle": ("deg", "rad"),
    "rate": ("deg/day", "rad/day", "deg/s", "rad/s", "rev/day", "deg/yr", "rad/yr"),
    "duration": ("day", "yr", "h", "min", "s"),
    "number": ("",),
    "magnitude": ("mag",),
    "date": ("JD", "MJD"),
    "text": ("",),
}
"""The first is the default."""

_FACTOR = re.compile(r"[x*\s]*(?:10(?:\^|\*\*)\(?([-+]?\d\d?)\)?|(\d+\.?\d*(?:e[-+]?\d\d?)?))")
_DATE_WORDS = re.compile(r"(m?jd|cal|date|iso|str|t(?:db|dt|t|ai|cb|cg)|ut[c1]?|gps){1,3}")
_SUPERSCRIPT_POWER = re.compile("(?<=10)(?=[\u207b\u2070\xb9\xb2\xb3\u2074-\u2079])")
_SIGNS = str.maketrans({"\xb0": "deg", "\xba": "deg", "%": "percent", "\u2212": "-", "\xd7": "x"})
_LONGEST = 60


@functools.lru_cache(1024)
def size_of(unit: str, kind: str) -> float | None:
    """In au, days and radians. None if it is no unit of that kind of quantity."""
    if len(unit) > _LONGEST:
        return None
    text = _SUPERSCRIPT_POWER.sub("^", unit).replace("\xba", "\xb0")
    text = unicodedata.normalize("NFKC", text).casefold().translate(_SIGNS)
    factor = 1.0
    if found := _FACTOR.match(text):  # as in 1e-8 au/day^2
        factor, text = float(found[2] or f"1e{found[1]}"), text[found.end() :]
    if re.match(r"\s*/", text):  # the inverse of a unit
        return None
    word = re.sub(r"[\W_]+|per", "", re.sub(r"(?<=[a-z])\s*(\^|\*\*)?\(?-1(?!\d)", "/", text))
    size = _SIZES[kind].get(word)
    if kind in ("length", "angle", "duration") and "-1" in text:
        return None
    return factor * size if size is not None and 0 < factor < 1e30 else None


def fits(unit: str, kind: str) -> bool:
    if kind == "date":
        return bool(_DATE_WORDS.fullmatch(re.sub(r"[\W_]+", "", unit.casefold())))
    return kind != "text" and size_of(unit, kind) is not None


def is_unit(text: str) -> bool:
    return (
        bool(text.strip("-1 ")) and not text[0].isdigit() and any(fits(text, k) for k in EXAMPLES)
    )
