"""The CSV export and API reply of JPL's Three-Body Periodic Orbit catalog, and tables like it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import Floats
from .elements import LARGEST, TOO_LARGE
from .table import BadRows, Table, cell_of, find_table, has_columns, table_of_records
from .text import FilePath, json_of, lines_of, located, read_utf8

_STATE = {name: (f"{name}0", name) for name in ("x", "y", "z", "vx", "vy", "vz")}
_MASS_RATIO = ("massratio", "mu")


class PeriodicRows(NamedTuple):
    """Values as the file gives them: NaN in a bad row, or where it has no such column."""

    names: list[str]
    mu: Floats
    state: Floats
    period: Floats
    jacobi: Floats
    stability: Floats
    lines: list[int]

    def report(self, bad_rows: BadRows) -> None:
        """Warns of the bad rows, and makes them NaN."""
        bad_rows.report(len(self.lines))
        bad = bad_rows.among(self.lines)
        for values in (self.state, self.period, self.jacobi, self.stability):
            values[bad] = np.nan


def read_periodic_rows(path: FilePath) -> PeriodicRows:
    rows, bad_rows = parse_periodic_rows(path)
    rows.report(bad_rows)
    return rows


def parse_periodic_rows(path: FilePath) -> tuple[PeriodicRows, BadRows]:
    """Before the report, to which the caller may add."""

    def is_header(keys: Sequence[str]) -> bool:
        return has_columns(keys, {**_STATE, "period": ("period",)})

    data = read_utf8(path)
    reply = json_of(path, data)
    if reply is None:
        table = find_table(path, lines_of(path, data), is_header)
    else:
        table = (table_of_records if isinstance(reply, list) else _reply_table)(path, reply)
    if table is None or not is_header(table.keys):
        raise located(path, "found no header with the columns x, y, z, vx, vy, vz and period")
    state = np.stack([_required(table, *keys) for keys in _STATE.values()], axis=-1)
    period = table.numbers(_period_column(table))
    mu = _optional(table, *_MASS_RATIO)
    if table.find(*_MASS_RATIO) is not None:
        mu = _required(table, *_MASS_RATIO)
        _refuse(table, mu, (mu <= 0) | (mu > 0.5), "the mass ratio must be in (0, 0.5]")
    _refuse(table, period, period <= 0, "the period must be positive")
    huge = (np.abs(state) > LARGEST).any(axis=-1) | (period > LARGEST)
    table.bad_rows.refuse(table.lines, {f"the state or the period {TOO_LARGE}": huge})
    jacobi = _optional(table, "jacobiconstant", "jacobi")
    stability = _optional(table, "stabilityindex", "stability")
    names = table.names("id", "name")
    return PeriodicRows(names, mu, state, period, jacobi, stability, table.lines), table.bad_rows


def _reply_table(path: FilePath, reply: Any) -> Table:
    """The API's `data`, whose entries count as lines from 1."""
    try:
        mu, fields, data = cell_of(reply["system"]["mass_ratio"]), reply["fields"], reply["data"]
    except (KeyError, TypeError):
        mu, fields, data = "", None, None
    if not (isinstance(fields, list) and isinstance(data, list)):
        said = reply.get("message") or reply.get("warning") or "it lacks system, fields or data"
        raise located(path, f"this reply holds no orbits: {cell_of(said)}")
    # Text and objects iterate too, but not over a row's values.
    rows = ([*map(cell_of, row if isinstance(row, list) else [row]), mu] for row in data)
    return Table(path, [*map(cell_of, fields), "mu"], enumerate(rows, 1), 1)


def _period_column(table: Table) -> int:
    """The export also gives the period in days."""
    periods = [column for column, key in enumerate(table.keys) if key == "period"]
    dimensionless = [column for column in periods if table.unit(column) in ("", "tu")]
    if len(dimensionless) != 1:
        raise located(table.path, "needs one column of periods in TU", table.header_line)
    return dimensionless[0]


def _required(table: Table, *keys: str) -> Floats:
    column = table.find(*keys)
    assert column is not None  # the header was recognised by these keys
    if table.unit(column) not in ("", "lu", "lu/tu", "-"):
        cause = f"{table.headings[column]!r} must be dimensionless, in LU and TU"
        raise located(table.path, cause, table.header_line)
    return table.numbers(column)


def _optional(table: Table, *keys: str) -> Floats:
    column = table.find(*keys)
    if column is None:
        return np.full(len(table.lines), np.nan)
    return table.numbers(column, required=False)


def _refuse(table: Table, values: Floats, where: np.typing.NDArray[np.bool_], rule: str) -> None:
    for row in np.flatnonzero(where):
        table.bad_rows.add(table.lines[row], f"{rule}; got {values[row]}")
    values[where] = np.nan
