"""Tables that are known by their headings, whether they come as CSV, as JSON or in memory."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping

import numpy as np

from ..column import NumberColumn, TextColumn, key_of, stem_and_unit
from ..dates import calendar_day
from ..headings import PARAMETERS, Choices, advice, spelling_of
from ..setting import ECLIPTIC, GAUSS_GM, gm_of
from ..table import Field, Table
from ..units import size_of
from ..write import OWN_UNITS, unmarked
from .foreign import MEAN_ELEMENTS, OBSERVER_TABLE

MPC_ANGLES = {"inc": "i", "raan": "Node", "argp": "Peri"}
# The MPC's comets brighten as 2.5 G log r, which JPL writes K1 log r.
MPC_COMET_MAGNITUDES: dict[str, str | tuple[str, str]] = {"M1": "H", "K1": ("G", "2.5 mag")}


def about_the_sun(table: Table, time_scale: str, gm: float | None = None) -> Table:
    table.center, table.frame, table.time_scale, table.gm = "Sun", ECLIPTIC, time_scale, gm
    return table


def has_dialect(headings: Collection[str]) -> bool:
    return _dialect_of(set(map(key_of, headings))) is not None


def apply_dialect(table: Table, choices: Choices) -> None:
    headings = [column.heading for column in table.columns]
    if headings[: len(OWN_UNITS)] == list(OWN_UNITS):
        _own(table)
    elif dialect := _dialect_of({column.key for column in table.columns}):
        dialect(table)
    else:
        _small_body_database(table, choices)


def _dialect_of(keys: set[str]) -> Callable[[Table], None] | None:
    return next((dialect for marks, dialect in _DIALECTS if keys.issuperset(marks.split())), None)


def _own(table: Table) -> None:
    """What `Catalog.write` makes. Every further column is an extra, whatever its heading."""
    table.known_as("apsides", {name: name for name in (*OWN_UNITS, *PARAMETERS)})
    table.fields["epoch"] = Field(table.columns[1], "JD")
    for name in PARAMETERS:
        if field := table.fields.get(name):
            table.fields[name] = field._replace(is_told=False)
    for column in table.columns[len(OWN_UNITS) :]:
        column.heading, is_text = unmarked(column.heading)
        column.is_text |= is_text


def _small_body_database(table: Table, choices: Choices) -> None:
    """JPL's export, under any choice of its fields. Its GM is that of the small body itself."""
    if not table.is_plain:
        return
    spelled = {s.quantity: (c, s) for c in table.columns if (s := spelling_of(c.heading))}
    units = {q: c.unit or stem_and_unit(c.heading)[1] or s.suffix for q, (c, s) in spelled.items()}
    if "x" in spelled or any(size_of(units.get(q) or "au", "length") != 1 for q in "aq"):
        return
    keys = {column.key for column in table.columns}
    gm = None
    if "gm" in spelled and size_of(units["gm"], "gm") != 1:  # JPL's is in km**3 / s**2
        column, spelling = spelled["gm"]
        gm = column if spelling.stem == "GM" or "spkid" in keys or column.numbers.missing else None
    if not keys.isdisjoint(("fullname", "spkid", "pdes")) and (gm or "gm" not in spelled):
        if not (table.center or table.frame or table.time_scale):
            about_the_sun(table, "").is_presumed = True
        table.format = "SBDB"
        table.fields["gm"] = None
    elif gm is not None and keys >= {"om", "w"} and not units["gm"] and "gm" not in choices:
        if gm.is_blank():
            table.fields["gm"] = None
        elif gm.heading == "GM" and not (np.abs(gm.numbers.values / gm_of("sun") - 1) < 0.01).all():
            table.doubtful_gm = (
                "'GM' may be the centre's, or as in JPL's Small-Body Database the body's own; "
                f"give {advice('gm', 'GM', 'au^3/day^2')} or columns={{'gm': None}}"
            )


def _sorcha(table: Table) -> None:
    """A B before the code of the elements puts them about the barycentre."""
    column = table.find("format")
    assert column is not None
    codes = set(np.unique(column.texts()).tolist()) - {""}
    kinds = {code.upper().removeprefix("B") for code in codes}
    origins = {code.upper().startswith("B") for code in codes}
    if len(origins) != 1 or not kinds <= {"COM", "KEP", "CART"}:
        raise table.error(
            "Sorcha's FORMAT must be COM, KEP or CART on every row, or else BCOM, BKEP or BCART; "
            f"got {sorted(codes)[:6]}"
        )
    about_the_sun(table, "TDB").format = "Sorcha"
    table.center = "Solar System Barycenter" if origins.pop() else "Sun"


def _astroquery(table: Table) -> None:
    """Horizons by way of astroquery, which keeps neither centre nor frame. Elements show the gm."""
    if table.find("ra") and not (table.find("e") or table.find("x")):
        raise table.error(OBSERVER_TABLE)
    table.format = "astroquery Horizons"
    if slope := table.get("k1"):
        table.fields["K1"] = Field(slope)
    a, n = table.get("a"), table.get("n")
    if a and n and size_of(a.unit or "au", "length") == 1 and table.gm is None:
        rate = size_of(n.unit or "deg/day", "rate") or math.nan
        gms = (rate * n.numbers.values) ** 2 * np.abs(a.numbers.values) ** 3
        errors = np.abs(n.numbers.roundings / n.numbers.values)
        gms = gms[np.isfinite(gms)]
        if gms.size and np.ptp(gms) < 1e-9 * gms[0] and np.fmin.reduce(errors) < 1e-11:
            table.gm = float(gms[0])
            if abs(table.gm / gm_of("sun") - 1) < 1.1e-3:  # Jupiter adds less, and all planets more
                table.center, table.is_presumed = table.center or "Sun", not table.center


def _mpc_asteroids(table: Table) -> None:
    """The extended JSON files, such as mpcorb_extended.json."""
    parts = zip(*map(table.texts, ("Number", "Name", "Principal_desig")), strict=True)
    _named(table, "Number, Name, Principal_desig", [f"{n} {name or d}" for n, name, d in parts])
    meanings = {"epoch": "Epoch", "mean_anomaly": "M", "a": "a", "e": "e", "H": "H", "G": "G"}
    _mpc(table, "MPC extended JSON", meanings | MPC_ANGLES)


def _mpc_comets(table: Table) -> None:
    """cometels.json."""
    headings = "Designation_and_name", "Comet_num", "Orbit_type", "Provisional_packed_desig"
    parts = zip(*map(table.texts, headings), strict=True)
    _named(table, headings[0], [name or "".join(others) for name, *others in parts])
    for quantity, form in {"tp": "{}_of_perihelion", "epoch": "Epoch_{}"}.items():
        columns = [table.find(key_of(form.format(part))) for part in ("year", "month", "day")]
        if len(found := [column for column in columns if column]) == 3:
            dates = calendar_day(*(table.numbers(column, required=False) for column in found))
            dates[np.isnan(dates) & ~np.isnan(found[0].numbers.roundings)] = np.inf  # unreadable
            heading = ", ".join(column.heading for column in found)
            table.fields[quantity] = Field(NumberColumn(heading, dates, roundings=0.0), "JD")
            table.columns = [column for column in table.columns if column not in found]
    meanings = {"q": "Perihelion_dist", "e": "e"} | MPC_ANGLES
    _mpc(table, "MPC cometels.json", meanings | MPC_COMET_MAGNITUDES)


def _mpc_service(table: Table) -> None:
    """The replies of the web service, which astroquery's MPC module passes on."""
    parts = zip(*map(table.texts, ("number", "name", "designation", "object_type")), strict=True)
    names = [
        f"({number}) {name or other}" if number and kind in ("", "M") else other or name or number
        for number, name, other, kind in parts
    ]
    _named(table, "number, name, designation", names)
    meanings: dict[str, str | tuple[str, str]] = {
        "epoch": "epoch_jd" if table.get("epoch_jd") else "epoch",
        "tp": "perihelion_date_jd" if table.get("perihelion_date_jd") else "perihelion_date",
        "q": "perihelion_distance",
        "a": "semimajor_axis",
        "e": "eccentricity",
        "inc": "inclination",
        "raan": "ascending_node",
        "argp": "argument_of_perihelion",
        "mean_anomaly": "mean_anomaly",
        "H": "absolute_magnitude",
        "G": "phase_slope",
        **{f"A{n}": (f"non_grav_a{n}", "1e-8 au/day^2") for n in "123"},
    }
    _mpc(table, "MPC web service", meanings)


def _named(table: Table, heading: str, names: list[str]) -> None:
    table.fields["name"] = Field(TextColumn.of(heading, names))


def _mpc(table: Table, name: str, meanings: Mapping[str, str | tuple[str, str]]) -> None:
    about_the_sun(table.known_as(name, meanings), "TT", GAUSS_GM)


def _periodic(table: Table) -> None:
    raise table.error("these are periodic orbits; use read_periodic_orbits, or apsides integrate")


def _mean_elements(table: Table) -> None:
    raise table.error(f"a CCSDS OMM, like a two-line element set (TLE), {MEAN_ELEMENTS}")


# The keys that together mark each.
_DIALECTS: tuple[tuple[str, Callable[[Table], None]], ...] = (
    ("jacobi vx", _periodic),
    ("jacobiconstant", _periodic),
    ("massratio vx", _periodic),
    ("meanmotion bstar", _mean_elements),
    ("objid format epochmjdtdb", _sorcha),
    ("targetname datetimejd", _astroquery),
    ("principaldesig epoch m peri node a", _mpc_asteroids),
    ("yearofperihelion periheliondist peri node", _mpc_comets),
    ("packeddesignation argumentofperihelion ascendingnode", _mpc_service),
    ("epochjd periheliondatejd argumentofperihelion ascendingnode", _mpc_service),
    ("epochjd absolutemagnitude argumentofperihelion ascendingnode", _mpc_service),
)
