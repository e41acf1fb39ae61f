"""Potentials, each as a model and as a function for mpmath."""

import numpy as np
from mpmath import mp

import apsides as ap
from tests.reference import central

FORMULAS = {
    "isochrone": lambda r, lib: -1 / (1 + lib.sqrt(1 + r**2)),
    "yukawa": lambda r, lib: -lib.exp(-r / 5) / r,
    "lennard-jones": lambda r, lib: 4 * (r**-12 - r**-6),
    "double-well": lambda r, lib: (r - 1) ** 2 * (r - 3) ** 2,
    "schwarzschild": lambda r, lib: -1 / r - 16 / r**3,  # relativistic at h = 4
}


def pair(case):
    """A case is a name, an exponent with k = 1, or (k, n)."""
    if isinstance(case, str):
        formula = FORMULAS[case]
        return ap.CentralForce(lambda r: formula(r, np)), lambda r: formula(r, mp)
    k, n = case if isinstance(case, tuple) else (1, case)
    return ap.PowerLaw(k, n), central.power_law(k, n)


def model_of(case):
    return pair(case)[0]
