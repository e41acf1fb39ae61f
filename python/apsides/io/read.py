"""The reader of orbits, which recognises a file by its content."""

from __future__ import annotations

from .._base.arguments import positive
from . import horizons, mpc, orbit_table, table
from .catalog import Catalog
from .text import FilePath, json_of, lines_of, located, read_utf8, tidied

_SNIFFED_BYTES = 65_536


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
