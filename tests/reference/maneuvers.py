"""Transfers, scattering and flybys from textbook formulas, at 100 digits. Inputs are exact."""

from itertools import pairwise

from mpmath import mp

_precisely = mp.workdps(100)


def _speed(r, other, gm):
    """At the apsis r of an orbit whose other apsis is `other`, by vis-viva."""
    return mp.sqrt(gm * (2 / r - 2 / (r + other)))


@_precisely
def _half_ellipses(stops, gm):
    stops, gm = [mp.convert(r) for r in stops], mp.convert(gm)
    before, after = [stops[0], *stops[:-1]], [*stops[1:], stops[-1]]
    burns = [
        _speed(r, ahead, gm) - _speed(r, behind, gm)
        for r, behind, ahead in zip(stops, before, after, strict=True)
    ]
    axes = [(r + ahead) / 2 for r, ahead in pairwise(stops)]
    return burns, sum(mp.pi * mp.sqrt(a**3 / gm) for a in axes)


def hohmann(r1, r2, gm):
    """The signed burns, and the time of flight."""
    return _half_ellipses([r1, r2], gm)


def bielliptic(r1, r2, r_apoapsis, gm):
    return _half_ellipses([r1, r_apoapsis, r2], gm)


@_precisely
def deflection_angle(b, v_inf, gm):
    b, v_inf, gm = map(mp.convert, (b, v_inf, gm))
    return 2 * mp.sign(gm) * mp.acot(b * v_inf**2 / abs(gm))


@_precisely
def rutherford_cross_section(angle, v_inf, gm):
    angle, v_inf, gm = map(mp.convert, (angle, v_inf, gm))
    return (gm / (2 * v_inf**2)) ** 2 / mp.sin(angle / 2) ** 4


@_precisely
def flyby(v_in, v_body, periapsis, gm, plane_angle):
    """v_out, the turn and the energy gained, where v_in and v_body are not parallel."""
    v_in, v_body = (mp.matrix([float(x) for x in v]) for v in (v_in, v_body))
    periapsis, gm, plane_angle = map(mp.convert, (periapsis, gm, plane_angle))
    v_inf = mp.norm(v_in - v_body)
    along = (v_in - v_body) / v_inf
    towards = v_body - mp.fdot(v_body, along) * along
    towards /= mp.norm(towards)
    side = mp.matrix(
        [along[i] * towards[j] - along[j] * towards[i] for i, j in ((1, 2), (2, 0), (0, 1))]
    )
    e = periapsis * v_inf**2 / abs(gm) + mp.sign(gm)
    turn = 2 * mp.asin(1 / e)
    across = mp.cos(plane_angle) * towards + mp.sin(plane_angle) * side
    v_out = v_body + v_inf * (mp.cos(turn) * along + mp.sin(turn) * across)
    return list(v_out), mp.sign(gm) * turn, (mp.norm(v_out) ** 2 - mp.norm(v_in) ** 2) / 2
