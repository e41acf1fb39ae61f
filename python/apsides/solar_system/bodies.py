"""The bodies' names, NAIF numbers, masses and sizes."""

from __future__ import annotations

import math
import re
from collections.abc import Container

from .. import constants
from ..io.setting import center_key, gm_of

SSB, EARTH_AND_MOON, SUN, MOON, EARTH = 0, 3, 10, 301, 399
PLUTO, PLUTO_ITSELF = 9, 999
_PLANETS = ("mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune", "pluto")
# The names and gm, in au**3 / day**2, of DE440's sixteen heaviest asteroids (Park et al. 2021).
_ASTEROIDS = {
    1: ("ceres", 1.3964518123081070e-13),
    2: ("pallas", 3.0471146330043200e-14),
    3: ("juno", 4.2823439677995011e-15),
    4: ("vesta", 3.8548000225257904e-14),
    7: ("iris", 2.5416014973471498e-15),
    10: ("hygiea", 1.2542530761640810e-14),
    15: ("eunomia", 4.5107799051436795e-15),
    16: ("psyche", 3.5445002842488978e-15),
    31: ("euphrosyne", 2.4067012218937576e-15),
    52: ("52 europa", 5.9824315264869841e-15),  # the bare name is Jupiter's moon's
    65: ("cybele", 2.0917175955133682e-15),
    87: ("sylvia", 4.8345606546105521e-15),
    88: ("thisbe", 2.6529436610356353e-15),
    107: ("camilla", 3.2191392075878588e-15),
    511: ("davida", 8.6836253492286545e-15),
    704: ("interamnia", 6.3110343420878887e-15),
}
_MOONS = {MOON: "moon", 401: "phobos", 402: "deimos", 501: "io", 502: "europa", 503: "ganymede"}
_MOONS |= {504: "callisto", 602: "enceladus", 606: "titan", 801: "triton", 901: "charon"}
_DENSITY = 2.5e12  # of an asteroid, in kg / km**3


def asteroid_numbers(number: int) -> tuple[int, int]:
    """NAIF has numbered asteroids in two ways."""
    return 2_000_000 + number, 20_000_000 + number


# The numbers that a name may mean, the best first: a planet's own centre, then its barycentre.
_NUMBERS: dict[str, tuple[int, ...]] = {
    "ssb": (SSB,),
    "sun": (SUN,),
    **{name: (100 * n + 99, n) for n, name in enumerate(_PLANETS, 1)},
    "earth": (EARTH,),
    **{f"{name} barycenter": (n,) for n, name in enumerate(_PLANETS, 1)},
    **{name: (number,) for number, name in _MOONS.items()},
    **{name: asteroid_numbers(number) for number, (name, _) in _ASTEROIDS.items()},
}
_NUMBERS |= {f"{number} {name}": _NUMBERS[name] for number, (name, _) in _ASTEROIDS.items()}

DE440_GM: dict[int, float] = {
    **{numbers[0]: gm_of(name) for name, numbers in _NUMBERS.items() if gm_of(name) > 0},
    **{n: gm_of(name + "_system" * (n > 2)) for n, name in enumerate(_PLANETS, 1)},
    **{each: gm for number, (_, gm) in _ASTEROIDS.items() for each in asteroid_numbers(number)},
}


def numbers_of(name: str) -> tuple[int, ...]:
    """Empty if the name is unknown."""
    name = " ".join(re.sub(r"[()_]", " ", name.casefold()).split())
    if re.fullmatch(r"-?[0-9]{1,10}", name):
        return (int(name),)
    return _NUMBERS.get(center_key(name) or name, ())


def name_of(number: int, others: Container[int] = ()) -> str:
    """A barycentre takes its planet's name, unless the planet is among `others`."""
    for name, numbers in _NUMBERS.items():
        if number in numbers and not any(n in others for n in numbers[: numbers.index(number)]):
            return name
    return str(number)


def synonym_of(number: int) -> int:
    """An asteroid's number in NAIF's other way; any other body's own."""
    for own, other in ((2_000_000, 20_000_000), (20_000_000, 2_000_000)):
        if own < number < own + 1_000_000:
            return number - own + other
    return number


def is_asteroid(number: int) -> bool:
    return 2_000_000 < number < 100_000_000


def radius_of(number: int, gm: float) -> float:
    """In au. An asteroid is taken as a ball of rock."""
    known = getattr(constants, f"RADIUS_{name_of(number).upper()}", None)
    mass = gm * constants.AU**3 / constants.DAY**2 / constants.G
    return float(known or (3 * mass / (4 * math.pi * _DENSITY)) ** (1 / 3)) / constants.AU
