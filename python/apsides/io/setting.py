"""Centres, frames and time scales: the names that files give them, and one name for each."""

from __future__ import annotations

import functools
import math
import re

from .. import constants
from .units import KM3_PER_S2

ECLIPTIC, ICRF = "Ecliptic of J2000.0", "ICRF"
FRAMES = {"ecliptic": ECLIPTIC, "icrf": ICRF}
OWN_CENTRES, OWN_FRAMES = "each row's own centre", "each row's own axes"
GAUSS_GM = 0.01720209895**2  # the Sun's, as the Minor Planet Center and OrbFit take it

BODIES = [name.removeprefix("RADIUS_").lower() for name in constants.__all__ if "RADIUS_" in name]
_SYSTEMS = [name[3:-7].lower() for name in constants.__all__ if name.endswith("_SYSTEM")]
_PLANETS = "mercury venus earth mars jupiter saturn uranus neptune"
_CODES = {10: "sun", 301: "moon"} | {100 * n + 99: p for n, p in enumerate(_PLANETS.split(), 1)}
_CENTRES = {
    **{body: body for body in BODIES},
    **{f"{body}barycenter": f"{body} barycenter" for body in _SYSTEMS},
    **{f"{body}barycenter": body for body in ("mercury", "venus")},
    **dict.fromkeys(("ssb", "solarsystembarycenter", "barycenter", "barycentric"), "ssb"),
    **dict.fromkeys(("emb", "earthmoonbarycenter"), "earth barycenter"),
    **{"heliocentric": "sun", "geocentric": "earth"},
    # NAIF's codes, alone and as Horizons writes them: 399, 500@399 and Earth (399).
    **{f"{before}{code}": body for code, body in _CODES.items() for before in ("", "500", body)},
}
_EQUATOR = "(?:icrf[123]?|icrs|gcrf|eme2000|j20000?|equatorial)+"
_FRAMES = {
    "icrf": re.compile(f"{_EQUATOR}(?:earthmeanequatorandequinoxofreferenceepoch)?"),
    "ecliptic": re.compile(
        "(?:icrf|j20000?){0,2}(?:ecliptic|eclip|eclm)(?:(?:of)?j20000?|andmeanequinoxofreferenceepoch)?"
    ),
}
_SCALES = {
    **{scale: scale for scale in ("tdb", "tt", "tai", "utc", "ut")},
    **{"tdt": "tt", "ct": "tdb", "ut1": "ut"},
}
_ROTATING = re.compile(
    r"\b(?:ITRF|ITRS|ECEF|ECF|ECR|EFG|GRC|GTOD|TDR|PEF|WGS|IAU_|MOON_(?:ME|PA)|RTN|RSW|TNW|LVLH)"
    r"|(?<![a-z])(?:TIR[SF]|[CG]?TR[SF]|ETR[SF]|IG[SB]|PZ|CGCS|NAD|MCM?F|RIC|QSW|NSW|NTW|UVW|VN[BC]"
    r"|VVLH|SEZ|ENU|NED|GS[EM]|HEEQ?|ROT|RLP|HILL|CR3BP)(?![a-z])|FIXED|ROTATING|SYNODIC",
    re.IGNORECASE,
)
_STILL = re.compile(r"(?:space|stars?|inertially)[\W_]?fixed|no[nt][\W_]?rotating", re.IGNORECASE)
_OTHER_EQUINOX = re.compile(r"19\d\d|FK4|OF.?DATE|\b(?:TEME|[TM]OD)\b", re.IGNORECASE)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name[:200].casefold()).replace("centre", "center")


@functools.lru_cache(64)
def center_key(name: str) -> str | None:
    """One of "sun", "ssb", "earth", "jupiter barycenter" and the like, if the name is known."""
    return _CENTRES.get(_letters(name))


@functools.lru_cache(64)
def frame_key(name: str) -> str | None:
    """Either "ecliptic" or "icrf", if it is one. As at JPL, the equator of J2000 counts as ICRF."""
    return next((key for key, form in _FRAMES.items() if form.fullmatch(_letters(name))), None)


def scale_key(name: str) -> str | None:
    return _SCALES.get(name.strip().casefold())


def center_label(name: str) -> str:
    """A known centre as Horizons writes it, and any other as it stands."""
    key = center_key(name)
    if key is None or not (name.islower() or name.isupper() or name[0].isdigit()):
        return name
    return "Solar System Barycenter" if key == "ssb" else key.title()


def rotates(frame: str) -> bool:
    return bool(_ROTATING.search(_STILL.sub("", frame)))


def is_other_frame(frame: str) -> bool:
    """Whether it is known to be neither ICRF nor the ecliptic of J2000."""
    return rotates(frame) or bool(_OTHER_EQUINOX.search(frame))


def gm_of(name: str) -> float:
    """DE440's, in au**3 / day**2, for a body or such as "mars_system"; NaN for anything else."""
    return KM3_PER_S2 * float(getattr(constants, f"GM_{name.upper()}", math.nan))


def barycentric_gm(center: str | None) -> float:
    """The whole mass of a system, to which elements about its barycentre refer."""
    if center == "ssb":
        return sum(map(gm_of, ["sun", "mercury", "venus", *(f"{p}_system" for p in _SYSTEMS)]))
    return gm_of(str(center).replace(" barycenter", "_system"))


def radius_of(center: str | None) -> float:
    """In au; zero if it is no body."""
    return float(getattr(constants, f"RADIUS_{str(center).upper()}", 0.0)) / constants.AU
