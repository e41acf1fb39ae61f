"""Tides. Every argument broadcasts, in any consistent units."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .._base import rows
from .._base.arguments import Floats, flag, vectors
from .._base.traced import traceable
from . import traced

_RIGID = 2 ** (1 / 3)
# Where the sequence of Roche's ellipsoids ends. tests/reference/tides.py derives it.
_FLUID = 2.455175644761329
_AT_MASS = ["a position is at the mass"]


@traceable(traced.tidal_tensor)
def tidal_tensor(r: ArrayLike, gm: ArrayLike, *, corotating: bool = False) -> Floats:
    """The gradient (..., 3, 3) of the pull of a mass at the origin, at positions r (..., 3).

    `corotating` adds the centrifugal term of a circular orbit at that distance, about z.

    >>> print(ap.tidal_tensor([1, 0, 0], 1).diagonal())
    [ 2. -1. -1.]
    """
    inputs = {
        "r": vectors("r", r),
        **rows.columns(gm=gm, corotating=flag("corotating", corotating)),
    }
    flat: Floats = rows.run("tidal_tensor", "tidal_tensor", inputs, [9], _AT_MASS)[0]
    return flat.reshape(*flat.shape[:-1], 3, 3)


@traceable(traced.tidal_acceleration)
def tidal_acceleration(offset: ArrayLike, r: ArrayLike, gm: ArrayLike) -> Floats:
    """g(r + offset) - g(r), (..., 3), for a mass at the origin: exact, however small the offset.

    >>> print((ap.tidal_acceleration([1e-20, 0, 0], [1, 0, 0], 1)[0] / 1e-20).round(12))
    2.0
    """
    inputs = {"offset": vectors("offset", offset), "r": vectors("r", r), **rows.columns(gm=gm)}
    result: Floats = rows.run("tidal_acceleration", "tidal_acceleration", inputs, [3], _AT_MASS)[0]
    return result


@traceable(traced.equilibrium_tide)
def equilibrium_tide(
    gm_perturber: ArrayLike,
    distance: ArrayLike,
    gm_body: ArrayLike,
    radius: ArrayLike,
    angle: ArrayLike,
) -> Any:
    """The height of a thin ocean at `angle` radians from the point under the perturber.

    It has zero mean over the surface. The body is rigid, and `distance` > `radius` > 0.

    >>> from apsides.constants import GM_EARTH, GM_MOON
    >>> high, low = ap.equilibrium_tide(GM_MOON, 384_400e3, GM_EARTH, 6371e3, [0, np.pi / 2])
    >>> print(round(high - low, 3))  # metres
    0.535
    """
    inputs = rows.columns(
        gm_perturber=gm_perturber, distance=distance, gm_body=gm_body, radius=radius, angle=angle
    )
    causes = ["a gm or the radius is not positive", "the perturber is inside the body"]
    return rows.run("equilibrium_tide", "equilibrium_tide", inputs, [1], causes)[0]


@traceable(traced.hill_radius)
def hill_radius(gm_planet: ArrayLike, gm_star: ArrayLike, a: ArrayLike, e: ArrayLike = 0) -> Any:
    """a (1 - e) (gm_planet / (3 (gm_star + gm_planet))) ** (1/3): at periapsis, for 0 <= e < 1.

    >>> print(ap.hill_radius(3e-6, 1, 1).round(4))
    0.01
    """
    inputs = rows.columns(gm_planet=gm_planet, gm_star=gm_star, a=a, e=e)
    causes = ["a gm or a is not positive", "e must be in [0, 1)"]
    return rows.run("hill_radius", "hill_radius", inputs, [1], causes)[0]


def roche_limit(
    radius: ArrayLike, density: ArrayLike, satellite_density: ArrayLike, *, fluid: bool = False
) -> Any:
    """The distance from a body of this `radius` and `density` inside which a satellite breaks up.

    It is 1.260 radii at equal densities for a rigid sphere that does not spin, and 2.455 for a
    uniform `fluid` in synchronous rotation. All three numbers must be positive.

    >>> print(ap.roche_limit(6371, 5514, 3344, fluid=True).round(-1))  # the Moon, in km
    18480.0
    """
    factor = _FLUID if flag("fluid", fluid) else _RIGID
    inputs = rows.columns(
        radius=radius, density=density, satellite_density=satellite_density, factor=factor
    )
    return rows.run(
        "roche_limit", "roche_limit", inputs, [1], ["a radius or density is not positive"]
    )[0]
