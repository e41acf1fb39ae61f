"""Celestial mechanics for NumPy: fast, and right on every orbit."""

from . import constants, events, plot
from .bad_rows import ApsidesWarning
from .integrator.event import Event
from .integrator.integrate import integrate
from .integrator.solution import Solution, Status
from .kepler import (
    eccentric_anomaly,
    hyperbolic_anomaly,
    mean_anomaly,
    parabolic_anomaly,
    true_anomaly,
    true_anomaly_partials,
    true_anomaly_sincos,
)
from .models.cr3bp import CR3BP
from .models.planet_frame import PlanetFrame
from .runtime import get_num_threads, set_num_threads, simd_target
from .threebody.survey import MoonSurvey, moon_survey

__version__ = "0.1.0"

__all__ = [
    "CR3BP",
    "ApsidesWarning",
    "Event",
    "MoonSurvey",
    "PlanetFrame",
    "Solution",
    "Status",
    "constants",
    "eccentric_anomaly",
    "events",
    "get_num_threads",
    "hyperbolic_anomaly",
    "integrate",
    "mean_anomaly",
    "moon_survey",
    "parabolic_anomaly",
    "plot",
    "set_num_threads",
    "simd_target",
    "true_anomaly",
    "true_anomaly_partials",
    "true_anomaly_sincos",
]
