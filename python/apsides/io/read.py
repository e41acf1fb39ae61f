"""The readers, which recognise a file by its content."""

from __future__ import annotations

import numpy as np

from ..arguments import positive
from ..integrator.integrate import integrate_quietly
from ..integrator.solution import Status
from ..models.cr3bp import CR3BP
from ..models.systems import SYSTEMS
from ..threebody.periodic.orbit import PeriodicOrbit
from . import horizons, mpc, orbit_table, table
from .catalog import Catalog
from .periodic import parse_periodic_rows
from .text import FilePath, json_of, lines_of, located, read_utf8, tidied

_SNIFFED_BYTES = 65_536
_MOST_STEPS = 20_000  # in one period; a catalog's orbit takes some hundreds at most


def read_orbits(path: FilePath, *, gm: float | None = None) -> Catalog:
    """The orbits of MPCORB.DAT, CometEls.txt, a Horizons table, a Small-Body Database export, or a
    table of states or elements; gzipped or not. `gm`, in au**3 / day**2, replaces the file's own.

    A bad row is NaN, and one warning gives its line. docs/files.md lists the columns and limits.

    >>> import pathlib
    >>> _ = pathlib.Path("one.csv").write_text("a,e,i,om,w,ma,epoch\\n2,0,0,0,0,0,2026-01-01")
    >>> print(ap.read_orbits("one.csv").states_at("2026-01-01")[0, :3])
    [2. 0. 0.]
    """
    gm = None if gm is None else positive("gm", gm)
    data = read_utf8(path)
    if isinstance(reply := json_of(path, data), dict) and isinstance(reply.get("result"), str):
        # Horizons' API wraps its text.
        data = tidied(path, reply["result"].encode(errors="replace"))
    elif isinstance(reply, list):
        return _catalog_of(path, table.table_of_records(path, reply), gm)
    for row, read in ((mpc.ASTEROID_ROW, mpc.read_asteroids), (mpc.COMET_ROW, mpc.read_comets)):
        if found := row.search(data[:_SNIFFED_BYTES]):
            fixed = mpc.Rows(path, data, found.start())
            del data  # a third of the peak memory
            return read(fixed, gm)
    lines = lines_of(path, data)
    if b"$$SOE" in data[:_SNIFFED_BYTES].upper():
        return horizons.read_horizons(path, lines, gm)
    return _catalog_of(path, table.find_table(path, lines, orbit_table.is_header), gm)


def _catalog_of(path: FilePath, rows: table.Table | None, gm: float | None) -> Catalog:
    if rows is None or not orbit_table.is_header(rows.keys):
        kinds = "MPCORB.DAT, CometEls.txt, Horizons' output, or a table headed x, y, z, vx, vy, vz"
        raise located(path, f"this is not {kinds} or a, e, i, om, w, ma")
    if rows.find("massratio", "jacobi", "jacobiconstant") is not None:
        advice = "use read_periodic_orbits, or apsides integrate"
        raise located(path, f"these are periodic orbits; {advice}", rows.header_line)
    return orbit_table.read_orbit_table(rows, gm)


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
