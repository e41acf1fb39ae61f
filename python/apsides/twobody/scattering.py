"""Scattering by an inverse-square force."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .._base import rows


def deflection_angle(b: ArrayLike, v_inf: ArrayLike, gm: ArrayLike) -> Any:
    """The turn in radians at impact parameter `b` >= 0 and speed at infinity `v_inf` >= 0.

    It is positive when attracted (`gm` > 0) and negative when repelled. The arguments broadcast.

    >>> print(np.degrees(ap.deflection_angle(1, 2, [4, -4])))
    [ 90. -90.]
    """
    inputs = rows.columns(b=b, v_inf=v_inf, gm=gm)
    return rows.run(
        "deflection_angle", "deflection_angle", inputs, [1], ["b or v_inf is negative"]
    )[0]


def rutherford_cross_section(angle: ArrayLike, v_inf: ArrayLike, gm: ArrayLike) -> Any:
    """The area scattered into unit solid angle, at 0 < |`angle`| <= pi and `v_inf` > 0.

    It is the same for attraction and repulsion. The arguments broadcast.

    >>> print(ap.rutherford_cross_section(np.pi, 1, 4))
    4.0
    """
    causes = [
        "v_inf must be positive",
        "the cross-section is infinite at angle 0",
        "the angle is above pi, and looks like degrees; angles are in radians",
    ]
    name = "rutherford_cross_section"
    return rows.run(name, name, rows.columns(angle=angle, v_inf=v_inf, gm=gm), [1], causes)[0]
