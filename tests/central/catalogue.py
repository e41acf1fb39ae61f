"""Textbook potentials in reduced units, each in several equal forms, the best conditioned first."""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from mpmath import mp

import apsides as ap

MPMATH = SimpleNamespace(
    **{
        name: getattr(mp, name) for name in ("exp", "expm1", "log", "log1p", "sqrt", "cosh", "tanh")
    },
    arctan=mp.atan,
)
# A length and a speed.
UNITS = {
    "reduced": (1.0, 1.0),
    "atom in SI": (3.4e-10, 158.0),
    "nucleus in SI": (1.2e-15, 1e7),
    "nucleus in CGS": (1.2e-13, 1e9),
    "galaxy in SI": (6.2e20, 2.2e5),
    "galaxy in CGS": (6.2e22, 2.2e7),
}


class Entry(NamedTuple):
    """A form takes r, the unit of length a, and a library of functions."""

    apsides: tuple | None  # of a bound orbit
    flyby: tuple | None  # b and v_inf
    forms: list


def _burkert(x, m, log1p):
    return (1 + 1 / x) * (m.arctan(x) - log1p(x)) + (1 - 1 / x) * log1p(x * x) / 2 - np.pi / 2


def _entry(apsides, flyby, *forms):
    return Entry(apsides, flyby, list(forms))


CATALOGUE = {
    "nfw": _entry(
        (0.3, 4),
        (2, 0.7),
        lambda r, a, m: -a * m.log1p(r / a) / r,
        lambda r, a, m: -m.log(1 + r / a) / (r / a),
        lambda r, a, m: a / r * m.log(a / (a + r)),
    ),
    "jaffe": _entry(
        (0.3, 4),
        (2, 0.7),
        lambda r, a, m: -m.log1p(a / r),
        lambda r, a, m: m.log(r / (a + r)),
        lambda r, a, m: -m.log(1 + a / r),
        lambda r, a, m: m.log(r) - m.log(r + a),
        lambda r, a, m: m.log(1 - a / (r + a)),
    ),
    "hernquist": _entry(
        (0.3, 4), (2, 0.7), lambda r, a, m: -a / (r + a), lambda r, a, m: r / (r + a) - 1
    ),
    "dehnen": _entry(
        (0.3, 4),
        (2, 0.7),
        lambda r, a, m: 2 * m.expm1(-m.log1p(a / r) / 2),
        lambda r, a, m: -2 * (1 - (r / (r + a)) ** 0.5),
    ),
    "plummer": _entry(
        (0.3, 4),
        (2, 0.7),
        lambda r, a, m: -a / m.sqrt(r * r + a * a),
        lambda r, a, m: -((1 + (r / a) ** 2) ** -0.5),
    ),
    "isochrone": _entry(
        (0.3, 4),
        (2, 0.7),
        lambda r, a, m: -a / (a + m.sqrt(r * r + a * a)),
        lambda r, a, m: a * (a - m.sqrt(r * r + a * a)) / r**2,
    ),
    "burkert": _entry(
        (0.5, 4),
        (2, 1.5),
        lambda r, a, m: _burkert(r / a, m, m.log1p),
        lambda r, a, m: _burkert(r / a, m, lambda x: m.log(1 + x)),
    ),
    "pseudo-isothermal": _entry(
        (0.3, 4),
        None,
        lambda r, a, m: m.log1p((r / a) ** 2) / 2 + a / r * m.arctan(r / a),
        lambda r, a, m: m.log(m.sqrt(a * a + r * r) / a) + m.arctan(r / a) / (r / a),
    ),
    "logarithmic": _entry(
        (0.3, 4),
        None,
        lambda r, a, m: m.log1p((r / a) ** 2) / 2,
        lambda r, a, m: m.log(r * r + a * a) / 2 - m.log(a),
    ),
    "einasto": _entry(
        (0.5, 4),
        (2, 0.7),
        lambda r, a, m: 2 * a * m.expm1(-r / a) / r + m.exp(-r / a),
        lambda r, a, m: -(2 - (2 + r / a) * m.exp(-r / a)) * a / r,
    ),
    "yukawa": _entry(
        (0.2, 0.9),
        (1, 1.5),
        lambda r, a, m: -a * m.exp(-r / a) / r,
        lambda r, a, m: -a / (r * m.exp(r / a)),
    ),
    "lennard-jones": _entry(
        (1.05, 1.4),
        (1.5, 2),
        lambda r, a, m: 4 * ((a / r) ** 12 - (a / r) ** 6),
        lambda r, a, m: 4 * a**12 / r**12 - 4 * a**6 / r**6,
        lambda r, a, m: 4 * a**12 * r**-12 - 4 * a**6 * r**-6,
        lambda r, a, m: 4 * a**6 * (a**6 - r**6) / r**12,
    ),
    "mie": _entry(
        (1.1, 1.4),
        (1.5, 2),
        lambda r, a, m: 4 * ((a / r) ** 11.3 - (a / r) ** 5.7),
        lambda r, a, m: 4 * a**11.3 / r**11.3 - 4 * a**5.7 / r**5.7,
    ),
    "morse": _entry(
        (0.93, 1.25),
        (1.5, 2),
        lambda r, a, m: m.exp(-12 * (r / a - 1)) - 2 * m.exp(-6 * (r / a - 1)),
        lambda r, a, m: (1 - m.exp(-6 / a * (r - a))) ** 2 - 1,
    ),
    "buckingham": _entry(
        (0.95, 1.25),
        (1.5, 2),
        lambda r, a, m: 0.75 * m.exp(14 * (1 - r / a)) - 1.75 * (a / r) ** 6,
        lambda r, a, m: 0.75 * m.exp(14) / m.exp(14 * r / a) - 1.75 * a**6 / r**6,
    ),
    "woods-saxon": _entry(
        (2, 6),
        (3, 10),
        lambda r, a, m: -50 / (1 + m.exp((r - 6 * a) / (0.6 * a))),
        lambda r, a, m: -25 * (1 - m.tanh((r - 6 * a) / (1.2 * a))),
        lambda r, a, m: 50 * m.exp((r / a - 6) / 0.6) / (1 + m.exp((r / a - 6) / 0.6)) - 50,
    ),
    "poschl-teller": _entry(
        (0.3, 1),
        (1, 1.5),
        lambda r, a, m: -1 / m.cosh(r / a) ** 2,
        lambda r, a, m: m.tanh(r / a) ** 2 - 1,
        lambda r, a, m: -4 / (m.exp(r / a) + m.exp(-r / a)) ** 2,
    ),
    "hulthen": _entry(
        (0.3, 1),
        (1, 1.5),
        lambda r, a, m: -1 / m.expm1(r / a),
        lambda r, a, m: -m.exp(-r / a) / (1 - m.exp(-r / a)),
        lambda r, a, m: 1 / (1 - m.exp(r / a)),
        lambda r, a, m: (1 - 1 / m.tanh(r / a / 2)) / 2,
    ),
    "gaussian": _entry(
        (0.3, 1),
        (1, 1.5),
        lambda r, a, m: -m.exp(-((r / a) ** 2)),
        lambda r, a, m: -1 / m.exp(r * r / a**2),
    ),
    "paczynski-wiita": _entry(
        (8, 30),
        (30, 0.3),
        lambda r, a, m: -a / (r - 2 * a),
        lambda r, a, m: -a / r / (1 - 2 * a / r),
        lambda r, a, m: -a * (r + 2 * a) / (r * r - 4 * a * a),
    ),
    "artemova": _entry(
        (8, 30),
        (30, 0.3),
        lambda r, a, m: m.log1p(-2 * a / r) / 2,
        lambda r, a, m: m.log(1 - 2 * a / r) / 2,
    ),
    "redshift": _entry(
        (8, 30),
        (30, 0.3),
        lambda r, a, m: -m.expm1(-m.log1p(-2 * a / r) / 2),
        lambda r, a, m: 1 - 1 / m.sqrt(1 - 2 * a / r),
    ),
    "nowak-wagoner": _entry(
        (8, 30), (30, 0.3), lambda r, a, m: -a / r * (1 - 3 * a / r + 12 * (a / r) ** 2)
    ),
    "root": _entry((4, 9), None, lambda r, a, m: m.sqrt(r / a - 2)),
    "shifted logarithm": _entry(
        (3, 9), None, lambda r, a, m: m.log(r / a - 1), lambda r, a, m: m.log(r - a) - m.log(a)
    ),
    "galaxy": _entry(
        (0.3, 4),
        (2, 1.5),
        lambda r, a, m: -a * m.log1p(r / a) / r - m.log1p(a / r / 10) - 1e-3 * a / r,
        lambda r, a, m: -a * m.log(1 + r / a) / r + m.log(r / (r + a / 10)) - 1e-3 * a / r,
    ),
}


def model_in(form, units, constant=0.0):
    length, speed = units
    return ap.CentralForce(lambda r: speed**2 * (form(r, length, np) + constant))


def exact(name):
    return lambda r: CATALOGUE[name].forms[0](r, mp.mpf(1), MPMATH)
