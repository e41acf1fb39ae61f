"""Periodic orbits from a file."""

from __future__ import annotations

import numpy as np

from ..integrator.integrate import integrate_quietly
from ..integrator.solution import Status
from ..io.periodic import parse_periodic_rows
from ..io.text import FilePath, located
from ..rotating.circular import CR3BP
from ..rotating.systems import SYSTEMS
from .orbit import PeriodicOrbit

_MOST_STEPS = 20_000  # in one period; a catalog's orbit takes some hundreds at most


def read_periodic_orbits(path: FilePath, *, mu: float | None = None) -> PeriodicOrbit:
    """The CSV export or API reply of JPL's periodic-orbit catalog, with its values as they stand.

    What the file lacks is computed. `mu` is the mass ratio of a file that gives none.

    >>> import pathlib
    >>> _ = pathlib.Path("one.csv").write_text("x,y,z,vx,vy,vz,period\\n0.994,0,0,0,-2,0,17")
    >>> ap.read_periodic_orbits("one.csv", mu=0.012277471)
    <PeriodicOrbit array of shape (1,) in CR3BP(mu=0.012277471)>
    """
    rows, bad_rows = parse_periodic_rows(path)
    if (bad := bad_rows.among(rows.lines)).all():
        rows.report(bad_rows)  # which raises, with a better cause than the lack of a mass ratio
    ratios = np.unique(np.append(rows.mu[~np.isnan(rows.mu)], [] if mu is None else CR3BP(mu).mu))
    if ratios.size == 0 or ratios[-1] > ratios[0] * (1 + 1e-12):
        raise located(
            path, f"needs one mass ratio, from the file or mu=; got {ratios[:5].tolist()}"
        )
    name = next((name for name, system in SYSTEMS.items() if system.mu == ratios[0]), None)
    model = CR3BP.named(name) if name else CR3BP(ratios[0])
    # A cheap flight first: with its transition matrix, each absurd row would take seconds.
    period = np.where(bad, np.nan, rows.period)
    status = integrate_quietly(model, rows.state, period, max_steps=_MOST_STEPS).status
    problems = {
        "the orbit falls into a body": status == Status.SINGULAR,
        f"the period cannot be flown in {_MOST_STEPS:,} steps": status != Status.DONE,
    }
    bad_rows.refuse(rows.lines, problems)
    rows.report(bad_rows)
    orbit = PeriodicOrbit._of(model, rows.state, rows.period)
    for field in ("jacobi", "stability"):
        given = getattr(rows, field)
        orbit._set(**{field: np.where(np.isnan(given), getattr(orbit, field), given)})
    return orbit
