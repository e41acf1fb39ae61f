"""Celestial mechanics for NumPy: fast, and right on every orbit."""

import importlib
from typing import TYPE_CHECKING

from .kepler import (
    eccentric_anomaly,
    hyperbolic_anomaly,
    mean_anomaly,
    parabolic_anomaly,
    true_anomaly,
    true_anomaly_partials,
    true_anomaly_sincos,
)
from .runtime import get_num_threads, set_num_threads, simd_target

if TYPE_CHECKING:
    from . import constants, events, plot
    from .bad_rows import ApsidesWarning
    from .central.force import CentralForce
    from .central.power_law import PowerLaw
    from .integrator.event import Event
    from .integrator.integrate import integrate
    from .integrator.megno import megno
    from .integrator.solution import Solution, Status
    from .io.catalog import Catalog
    from .io.read import read_orbits, read_periodic_orbits
    from .models.base import Model
    from .models.cr3bp import CR3BP
    from .models.er3bp import ER3BP
    from .models.hill import Hill
    from .models.nbody import NBody
    from .models.ode import ODE
    from .models.planet_frame import PlanetFrame
    from .threebody.outcome import ThreeBodyOutcome, three_body_outcome
    from .threebody.periodic.corrector import ConvergenceError
    from .threebody.periodic.family import orbit_family
    from .threebody.periodic.orbit import PeriodicOrbit, periodic_orbit
    from .threebody.roche import roche_lobe_radius, roche_lobe_surface
    from .threebody.survey import MoonSurvey, moon_survey
    from .threebody.tides import (
        equilibrium_tide,
        hill_radius,
        roche_limit,
        tidal_acceleration,
        tidal_tensor,
    )
    from .twobody.flyby import Flyby, flyby
    from .twobody.lambert import lambert
    from .twobody.orbit import Orbit
    from .twobody.pair import TwoBody
    from .twobody.propagate import propagate, propagate_stm
    from .twobody.scattering import deflection_angle, rutherford_cross_section
    from .twobody.transfers import Transfer, bielliptic, hohmann

__version__ = "0.1.0"

__all__ = [
    "CR3BP",
    "ER3BP",
    "ODE",
    "ApsidesWarning",
    "Catalog",
    "CentralForce",
    "ConvergenceError",
    "Event",
    "Flyby",
    "Hill",
    "Model",
    "MoonSurvey",
    "NBody",
    "Orbit",
    "PeriodicOrbit",
    "PlanetFrame",
    "PowerLaw",
    "Solution",
    "Status",
    "ThreeBodyOutcome",
    "Transfer",
    "TwoBody",
    "bielliptic",
    "constants",
    "deflection_angle",
    "eccentric_anomaly",
    "equilibrium_tide",
    "events",
    "flyby",
    "get_num_threads",
    "hill_radius",
    "hohmann",
    "hyperbolic_anomaly",
    "integrate",
    "lambert",
    "mean_anomaly",
    "megno",
    "moon_survey",
    "orbit_family",
    "parabolic_anomaly",
    "periodic_orbit",
    "plot",
    "propagate",
    "propagate_stm",
    "read_orbits",
    "read_periodic_orbits",
    "roche_limit",
    "roche_lobe_radius",
    "roche_lobe_surface",
    "rutherford_cross_section",
    "set_num_threads",
    "simd_target",
    "three_body_outcome",
    "tidal_acceleration",
    "tidal_tensor",
    "true_anomaly",
    "true_anomaly_partials",
    "true_anomaly_sincos",
]

# These load on first use, which keeps `import apsides` short.
_NAMES_IN_MODULE = {
    "bad_rows": "ApsidesWarning",
    "central.force": "CentralForce",
    "central.power_law": "PowerLaw",
    "integrator.event": "Event",
    "integrator.integrate": "integrate",
    "integrator.megno": "megno",
    "integrator.solution": "Solution Status",
    "io.catalog": "Catalog",
    "io.read": "read_orbits read_periodic_orbits",
    "models.base": "Model",
    "models.cr3bp": "CR3BP",
    "models.er3bp": "ER3BP",
    "models.hill": "Hill",
    "models.nbody": "NBody",
    "models.ode": "ODE",
    "models.planet_frame": "PlanetFrame",
    "threebody.outcome": "ThreeBodyOutcome three_body_outcome",
    "threebody.periodic.corrector": "ConvergenceError",
    "threebody.periodic.family": "orbit_family",
    "threebody.periodic.orbit": "PeriodicOrbit periodic_orbit",
    "threebody.roche": "roche_lobe_radius roche_lobe_surface",
    "threebody.survey": "MoonSurvey moon_survey",
    "threebody.tides": "equilibrium_tide hill_radius roche_limit tidal_acceleration tidal_tensor",
    "twobody.flyby": "Flyby flyby",
    "twobody.lambert": "lambert",
    "twobody.orbit": "Orbit",
    "twobody.pair": "TwoBody",
    "twobody.propagate": "propagate propagate_stm",
    "twobody.scattering": "deflection_angle rutherford_cross_section",
    "twobody.transfers": "Transfer bielliptic hohmann",
}


def _load(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'apsides' has no attribute {name!r}")
    for module, names in _NAMES_IN_MODULE.items():
        if name in names.split():
            value = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return globals().setdefault(name, value)
    return importlib.import_module(f"{__name__}.{name}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # a type checker would otherwise accept any name
    __getattr__ = _load
