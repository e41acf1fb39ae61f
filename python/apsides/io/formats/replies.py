"""The shapes of JSON that JPL, the Minor Planet Center and pandas write."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..column import cell_of
from ..headings import PARAMETERS
from ..json_text import at, entries, listed, members
from ..report import Report
from ..setting import FRAMES, GAUSS_GM, frame_key
from ..table import Table, table_of_records, table_of_rows
from ..text import Text
from .dialects import about_the_sun
from .in_memory import take_setting
from .oef import yarkovsky

_SBDB_FIELDS = ("epoch", "orbit_id", "condition_code", "rms", "data_arc", "moid", "two_body")
_MPC_ORB_COMETARY = {"q": "q", "e": "e", "inc": "i", "raan": "node", "argp": "argperi"}


def parts(text: Text) -> Iterator[Table | Text]:
    first_line = 1
    for batch in entries(text):
        first = members(batch[0]) if batch else {}
        if isinstance(result := first.get("result"), str) and len(batch) == 1:
            yield Text([result.encode(errors="replace")], text.report)
        elif "mpc_orb" in first or "CAR" in first or "COM" in first:
            yield _mpc_orb(text.report, batch, first_line)
        elif at(first, "orbit", "elements") is not None:
            yield _small_bodies(text.report, batch, first_line)
        elif len(batch) == 1 and (table := _whole_table(text.report, first)):
            take_setting(table, first)
            yield table
        else:
            yield table_of_records(text.report, batch, first_line)
        first_line += len(batch)


def _whole_table(report: Report, reply: dict[str, Any]) -> Table | None:
    """One object that holds every row; or a reply that holds none, and says why."""
    if at(reply, "system", "mass_ratio") is not None:
        raise report.error("these are periodic orbits; use read_periodic_orbits")
    headings, data = listed(reply.get("fields") or reply.get("columns")), reply.get("data")
    if headings and isinstance(data, list):
        table = table_of_rows(report, [*map(cell_of, headings)], data)
        if "SBDB" in cell_of(at(reply, "signature", "source")):
            about_the_sun(table, "TDB").format = "SBDB query"
            table.fields["gm"] = None
        return table
    if "schema" in reply and isinstance(data, list):
        return table_of_records(report, data)
    columns = list(reply.values())
    if len(columns) >= 6 and (rows := members(columns[0]).keys()):  # pandas' default
        if all(members(column).keys() == rows for column in columns):
            cells = [[row, *(column[row] for column in columns)] for row in rows]
            return table_of_rows(report, ["", *reply], cells)
    elif len(columns) >= 6 and all(len(listed(c)) == len(listed(columns[0])) > 0 for c in columns):
        return table_of_rows(report, list(reply), [*map(list, zip(*columns, strict=True))])
    if len(reply) < 6 and not reply.keys().isdisjoint(("signature", "message", "error", "code")):
        said = reply.get("message") or reply.get("error") or "ask for the orbital elements"
        raise report.error(f"this reply holds no orbits: {cell_of(said)[:200]}")
    return None


def _small_bodies(report: Report, replies: list[Any], first_line: int) -> Table:
    """The Small-Body Database's replies for single objects."""
    records = []
    for reply in replies:
        orbit = members(at(reply, "orbit"))
        record = {"full_name": at(reply, "object", "fullname") or at(reply, "object", "des")}
        record |= {name: orbit[name] for name in _SBDB_FIELDS if name in orbit}
        if cell_of(orbit.get("equinox") or "J2000") != "J2000":
            raise report.error(f"the equinox is {cell_of(orbit['equinox'])[:40]!r}, and not J2000")
        lists = orbit.get("elements"), orbit.get("model_pars"), at(reply, "phys_par")
        for item in (item for each in lists for item in listed(each)):
            record.setdefault(cell_of(at(item, "name")), at(item, "value"))
        records.append(record)
    meanings = {name: name for name in ("epoch", "e", "a", "q", "tp", *PARAMETERS)}
    meanings |= {"name": "full_name", "inc": "i", "raan": "om", "argp": "w", "mean_anomaly": "ma"}
    meanings |= {"apoapsis": "ad"}
    rates = {"period": ("per", "day"), "mean_motion": ("n", "deg/day")}
    table = table_of_records(report, records, first_line)
    return about_the_sun(table.known_as("SBDB object", {**meanings, **rates}), "TDB")


def _mpc_orb(report: Report, batch: list[Any], first_line: int) -> Table:
    """mpc_orb.json, alone, in a list, or as the API wraps it beside a status code."""
    orbits = [orbit for entry in batch for orbit in listed(at(entry, "mpc_orb"))]
    orbits = orbits if "mpc_orb" in batch[0] else batch
    kind = "CAR" if all(at(orbit, "CAR") for orbit in orbits) else "COM"
    records = [_mpc_orb_record(orbit, kind) for orbit in orbits]
    table = table_of_records(report, records, first_line)
    forms = set(map(str.upper, table.texts("timeform")))
    if not (forms <= {"MJD", ""} or forms == {"JD"}):
        raise report.error(f"the epoch's timeform must be MJD or JD; got {sorted(forms)[:3]}")
    table.columns = [column for column in table.columns if column.heading != "timeform"]
    unit = "JD" if "JD" in forms else "MJD"
    same = {name: name for name in ("name", "x", "y", "z", "vx", "vy", "vz", *PARAMETERS)}
    same |= {"frame": "refsys", "time_scale": "timesystem", **_MPC_ORB_COMETARY}
    table.known_as("mpc_orb", {**same, "epoch": ("epoch", unit), "tp": ("peri_time", unit)})
    return about_the_sun(table, "TT", GAUSS_GM)


def _mpc_orb_record(orbit: Any, kind: str) -> dict[str, Any]:
    called = members(at(orbit, "designation_data"))
    number = cell_of(called.get("permid"))
    name = called.get("iau_name") or called.get("name")
    name = cell_of(name or called.get("unpacked_primary_provisional_designation"))
    refsys = cell_of(at(orbit, "system_data", "refsys")) or "ecliptic"
    record = {"name": f"({number}) {name}" if number.isdigit() else f"{number} {name}"}
    record |= {key: at(orbit, "epoch_data", key) for key in ("epoch", "timeform", "timesystem")}
    record["refsys"] = FRAMES.get(frame_key(refsys) or "", refsys)
    record |= {key: at(orbit, "magnitude_data", key) for key in "HG"}
    names, values = (listed(at(orbit, kind, f"coefficient_{key}")) for key in ("names", "values"))
    record |= dict(zip(map(cell_of, names), values, strict=False))
    record |= members(at(orbit, kind, "elements"))  # as the first versions have them
    for key in ("yarkovsky", "yarkovski"):
        record |= yarkovsky(cell_of(record.pop(key, None)))
    return record
