"""The bodies that pull on a small one, for the collocation kernel and for the tape.

The formulas are those of cpp/include/apsides/solar_system/forces.hpp, which names their sources.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import _core, constants
from .._base.arguments import Floats
from .._base.axes import OBLIQUITY, turned
from ..forces.gravity import zonal
from ..integrator.solution import Remark
from ..tracing.recording import Inputs
from ..tracing.tracer import Tracer, traced_array
from . import outgassing
from .bodies import EARTH, MOON, PLUTO, PLUTO_ITSELF, SSB, SUN, name_of, radius_of
from .planets import Planets
from .segments import J2000
from .traced import TracedMotion

# What a start is, or what ends a flight, where that is no perturber: see system.hpp.
ORDINARY, OUT_OF_SPAN, INSIDE, LOST, INFINITE, EARTH_AND_MOON = range(-1, -7, -1)

_PLANETS = (SUN, EARTH, MOON, 1, 2, 4, 5, 6, 7, 8)  # in the order that system.hpp asks for
RELATIVISTIC = {None: 0, "sun": 1, "all": len(_PLANETS)}
_LIGHT_SPEED = constants.C * constants.DAY / constants.AU
# DE440's reference radii and zonal harmonics, and the IAU's pole of the Sun.
_SUN = 696_000 / constants.AU, [2.1961391516529825e-07]
_EARTH = (
    constants.RADIUS_EARTH / constants.AU,
    [constants.J2_EARTH, constants.J3_EARTH, constants.J4_EARTH],
)
_RA, _DEC = math.radians(286.13), math.radians(63.87)
_SUN_POLE = math.cos(_DEC) * math.cos(_RA), math.cos(_DEC) * math.sin(_RA), math.sin(_DEC)
_PRECESSION = math.radians(5038.481507 / 3600) / 36525  # a day, along the ecliptic of J2000


class Perturbers:
    """The `Surroundings` of a `SolarSystem`. Its hidden parameters are the perturber that a row is
    itself, and the sign of its direction in time."""

    hidden = 2

    def __init__(
        self,
        planets: Planets,
        center: int,
        tilt: float,
        relativistic: int,
        variable: Sequence[str],
        fixed: Mapping[str, float],
    ) -> None:
        """Non-gravitational parameters are `variable`, from a row's own, or else `fixed`."""
        self._arguments = planets, center, tilt, relativistic, variable, fixed
        library = planets._library
        if missing := [name_of(n) for n in _PLANETS if n not in library.numbers]:
            raise ValueError(
                f"the Sun, the Moon and all planets are needed, but {library!r} lacks "
                f"{', '.join(missing)}; add a planetary ephemeris, as in Ephemeris('de440', path)"
            )
        # Pluto's barycentre lies outside it. Numbers below 1000 are parts of planets' systems.
        pluto = PLUTO_ITSELF if PLUTO_ITSELF in library.numbers else PLUTO
        gm = planets._gm | {pluto: planets._gm.get(PLUTO, 0.0)}
        minor = [n for n in library.numbers if (n == pluto or not 0 <= n < 1000) and gm.get(n)]
        self.numbers = (*_PLANETS, *minor)
        self.names = tuple(map(name_of, self.numbers))
        self._gm = [gm[n] for n in self.numbers]
        self._radii = [radius_of(n, gm) for n, gm in zip(self.numbers, self._gm, strict=True)]
        self._links = frozenset(
            link for number in (*self.numbers, center) for link in library.route(number)[0]
        )
        self.span = library.span(self._links)
        if not self.span[0] < self.span[1]:
            raise ValueError(f"the bodies of {library!r} have no dates in common")
        about_sun = [n != SUN and SUN in library.route(n)[0] for n in self.numbers]
        paths = [
            library.path(n, SUN if s else SSB) for n, s in zip(self.numbers, about_sun, strict=True)
        ]
        self.core = _core.SolarSystem(
            perturbers=list(zip(paths, about_sun, self._gm, self._radii, strict=True)),
            planets=len(_PLANETS),
            relativistic=relativistic,
            span=self.span,
            sun=_SUN,
            earth=_EARTH,
            sun_pole=_SUN_POLE,
            obliquity=OBLIQUITY,
            precession=_PRECESSION,
            center=library.path(center),
            tilt=tilt,
            places=[variable.index(n) if n in variable else -1 for n in outgassing.NAMES],
            values=[fixed[name] for name in outgassing.NAMES],
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Perturbers, self._arguments

    def place_of(self, number: int) -> int:
        """Among the perturbers, of a body or of a planet's system; or else -1."""
        is_planet = number % 100 == 99 and number < 1000 and number != EARTH
        number = number // 100 if is_planet and number not in self.numbers else number
        return self.numbers.index(number) if number in self.numbers else -1

    def screen(self, state: Floats, t0: Floats, t: Floats, args: Floats) -> tuple[Floats, Any]:
        planets, *_, variable, _ = self._arguments
        planets._library.check_files()
        what = self.core.identities(state[:, :6], t0, args[:, : len(variable)])
        is_outside = (what == OUT_OF_SPAN) | (np.isfinite(t) & (np.clip(t, *self.span) != t))
        remarks = np.select([is_outside, what == INSIDE], [Remark.OUT_OF_SPAN, Remark.INSIDE])
        is_bad = (remarks != 0) | (what == LOST) | (what == INFINITE) | ~np.isfinite(t)
        hidden = np.stack([np.where(is_bad, np.nan, what), np.where(t < t0, -1.0, 1.0)], axis=-1)
        return hidden, remarks.astype(np.int8)

    def surfaces(self, inputs: Inputs) -> list[Any]:
        _, _, squares = self._places(inputs)
        return [
            (d2 - radius**2) * inputs.hidden[1]
            for d2, radius in zip(squares, self._radii, strict=True)
        ]

    def acceleration(self, inputs: Inputs) -> Any:
        _, center, tilt, relativistic, variable, fixed = self._arguments
        motion, places, squares = self._places(inputs)
        gms = [gm * self._pulls(inputs, k) for k, gm in enumerate(self._gm)]
        v = turned(inputs.state[3:], tilt)
        total = sum(
            gm * d2**-1.5 * -r
            for gm, r, d2 in zip(gms[::-1], places[::-1], squares[::-1], strict=True)
        )

        # The Moon goes with a row that is the Earth.
        if inputs.hidden:
            moon, is_earth = motion.of(MOON, EARTH), self._codes() == _PLANETS.index(EARTH)
            pull = self._gm[_PLANETS.index(MOON)] * (moon @ moon) ** -1.5 * moon
            total = total + _by_identity(inputs, is_earth) * pull

        turn = _PRECESSION * (inputs.t - J2000)
        pole = [math.sin(OBLIQUITY) * np.sin(turn), math.sin(OBLIQUITY) * np.cos(turn)]
        pole = turned(traced_array([*pole, math.cos(OBLIQUITY)]), OBLIQUITY)
        for k, body, axis in ((0, _SUN, _SUN_POLE), (1, _EARTH, pole)):
            r = places[k] + (1 - self._pulls(inputs, k))
            total = total + zonal(gms[k], *body, pole=axis)(inputs.t, np.concatenate([r, v]))

        potential = sum(gm * d2**-0.5 for gm, d2 in zip(gms, squares, strict=True))
        barycentric = v + motion.of(center, order=1)
        for k, number in enumerate(_PLANETS[:relativistic]):
            source = motion.of(number, order=1), motion.of(number, order=2)
            gaps = {n: motion.of(n, number) for n in _PLANETS if n != number}
            deep = 4 * potential + sum(
                self._gm[_PLANETS.index(n)] * (d @ d) ** -0.5 for n, d in gaps.items()
            )
            total = total + gms[k] * _relativity(places[k], squares[k], barycentric, *source, deep)

        if variable:
            given = {**fixed, **dict(zip(variable, inputs.parameters, strict=False))}
            about_sun = v - motion.of(SUN, center, 1)
            total = total + outgassing.push(places[0], about_sun, self._gm[0], given)
        return turned(total - motion.of(center, order=2), -tilt)

    def _pulls(self, inputs: Inputs, k: int) -> Any:
        """Zero for the perturber that a row is itself, and otherwise one."""
        if not inputs.hidden or k == 0:
            return 1.0
        codes = self._codes()
        pulls = (codes != k) & ~((codes == EARTH_AND_MOON) & (self.numbers[k] in (EARTH, MOON)))
        pulls &= ~((codes == _PLANETS.index(EARTH)) & (self.numbers[k] == MOON))
        return _by_identity(inputs, pulls)

    def _codes(self) -> Any:
        return np.arange(EARTH_AND_MOON, len(self.numbers) + 1)

    def _places(self, inputs: Inputs) -> tuple[TracedMotion, list[Any], list[Any]]:
        """The body's position from each perturber, in the ICRF; and its square, which is kept from
        zero where the body is that perturber."""
        if self not in inputs.graph.shared:
            planets, center, tilt, *_ = self._arguments
            motion = TracedMotion(planets._library, self._links, inputs.t)
            r = turned(inputs.state.reshape(-1)[:3], tilt)
            places = [r - motion.of(number, center) for number in self.numbers]
            squares = [d @ d + (1 - self._pulls(inputs, k)) for k, d in enumerate(places)]
            inputs.graph.shared[self] = motion, places, squares
        known: tuple[TracedMotion, list[Any], list[Any]] = inputs.graph.shared[self]
        return known


def _by_identity(inputs: Inputs, truths: Any) -> Tracer:
    """One or zero, from a table by what the row is."""
    place = inputs.hidden[0] - EARTH_AND_MOON
    return Tracer(inputs.graph, inputs.graph.lookup(place.value, (1.0 * truths).tobytes(), False))


def _relativity(r: Any, square: Any, v: Any, u: Any, a: Any, potentials: Any) -> Any:
    """Per unit of a source's gm. It moves at `u` and accelerates by `a`."""
    towards = v @ v + 2 * (u @ u) - 4 * (v @ u) - potentials - 1.5 * (r @ u) ** 2 / square
    along = r @ (4 * v - 3 * u) * (v - u) - (towards - 0.5 * (r @ a)) * r
    return (square**-1.5 * along + 3.5 * square**-0.5 * a) / _LIGHT_SPEED**2
