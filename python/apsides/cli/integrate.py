"""`apsides integrate`."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from .._base.arguments import COMPONENTS
from .._base.bad_rows import warn
from ..integrator.integrate import integrate_quietly
from ..integrator.solution import Status
from ..io.periodic import read_periodic_rows
from ..rotating.circular import CR3BP
from .options import SYSTEM_HELP, shows_progress, system
from .output import add_output_arguments, check_table_path, write_table

SUMMARY = "fly each periodic orbit of a file for its own period"
DESCRIPTION = """\
Fly each row of an export of JPL's periodic-orbit catalog for its own period.
Any table with the columns x, y, z, vx, vy, vz, period and mu will do.

Gives the final state, the closure error (the length of the change in all six
components) and the drift of the Jacobi constant. All are in the CR3BP's units:
the bodies are 1 apart and circle once in a time 2 pi.

example:
  apsides integrate earth_moon_lyapunov_L1.csv -o closed.csv"""

_MOST_STEPS = 10**6  # thousands of times what a catalog's orbit takes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--system", type=system, help=f"if the file has no mu: {SYSTEM_HELP}")
    parser.add_argument("--tol", type=float, help="error allowed a step (default: 2.2e-16)")
    add_output_arguments(parser, "the table")


def run(options: argparse.Namespace) -> None:
    check_table_path(options.output, source=options.file)
    rows = read_periodic_rows(options.file)
    mu = rows.mu
    if np.isnan(mu).all():
        if options.system is None:
            raise ValueError(f"{options.file} has no column for the mass ratio; give --system")
        mu = np.full(mu.shape, options.system.mu)
    elif options.system is not None and (other := mu[abs(mu / options.system.mu - 1) > 1e-9]).size:
        raise ValueError(f"--system has mu = {options.system.mu}, but the file has {other[0]}")

    final = np.full(rows.state.shape, np.nan)
    time, drift = np.full((2, len(mu)), np.nan)
    status, steps = np.full(len(mu), Status.INVALID), np.zeros(len(mu), int)
    readable = ~np.isnan(rows.state[:, 0])
    for ratio in np.unique(mu[readable]):
        model, these = CR3BP(ratio), readable & (mu == ratio)
        start, period = rows.state[these], rows.period[these]
        sol = integrate_quietly(
            model, start, period, tol=options.tol, max_steps=_MOST_STEPS, progress=shows_progress()
        )
        final[these], time[these] = sol.final_state, sol.final_time
        status[these], steps[these] = sol.status, sol.steps
        drift[these] = model.jacobi(sol.final_state) - model.jacobi(start)
    failures = {
        Status.SINGULAR: "fell into a body",
        Status.MAX_STEPS: f"took over {_MOST_STEPS:,} steps",
    }
    for code, what in failures.items():
        if (failed := np.flatnonzero(status == code)).size:
            warn(f"{len(failed)} of {len(mu)} orbits {what}, first id {rows.names[failed[0]]}")

    closure = np.where(status == Status.DONE, np.linalg.norm(final - rows.state, axis=-1), np.nan)
    columns = {
        "id": rows.names,
        "final_time": time,
        **dict(zip(COMPONENTS, final.T, strict=True)),
        "closure_error": closure,
        "jacobi_drift": np.where(status == Status.DONE, drift, np.nan),
        "steps": steps,
        "status": [Status(value).name for value in status],
    }
    write_table(columns, options)
