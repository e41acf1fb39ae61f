"""Reading generated files of the sizes that the Minor Planet Center and JPL serve."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import apsides as ap
from apsides.constants import AU, DAY, GM_SUN

from .timing import Entrant, race

COUNT = 1_500_000
EXPORTED = 300_000
_SBDB_FIELDS = """spkid full_name pdes name prefix neo pha H G M1 M2 K1 K2 PC diameter extent albedo
rot_per GM BV UB IR spec_B spec_T H_sigma diameter_sigma orbit_id epoch epoch.mjd epoch.cal equinox
e a q i om w ma ad n tp tp.cal per per.y moid moid.ld moid_jup t_jup sigma_e sigma_a sigma_q sigma_i
sigma_om sigma_w sigma_ma sigma_ad sigma_n sigma_tp sigma_per class producer data_arc first_obs
last_obs n_obs_used n_del_obs_used n_dop_obs_used condition_code rms two_body A1 A2 A3 DT"""
# In a process of its own, so that its peak memory is its own.
_READ = """
import sys, time, apsides
began = time.process_time()
rows = len(apsides.read_orbits(sys.argv[1]))
peak = next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]
print(f"  {rows:,} rows in {time.process_time() - began:.2f} s, peak {int(peak) / 1e3:.0f} MB")
"""


def write_mpcorb(path: Path, most: list[float], nearest: float) -> None:
    """`most` holds the largest inclination, e and a, and `nearest` is the least a."""
    values = np.random.default_rng(1).uniform([0] * 5 + [nearest], [360] * 3 + most, (10_000, 6))
    block = "".join(
        f"{n:05d}   15.00  0.15 K2611 {m:9.5f}  {w:9.5f}  {node:9.5f}  {i:9.5f}  {e:9.7f}  "
        f"0.20000000 {a:11.7f}{'':63}{f'({n}) Generated':<28}20260101\n"
        for n, (m, w, node, i, e, a) in enumerate(values)
    )
    with open(path, "w") as file:
        file.writelines([block] * (COUNT // len(values)))


def f1() -> None:
    print("\nF1  read_orbits of an MPCORB.DAT, by CPU time (target: under 500 MB)", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        write_mpcorb(path := Path(folder) / "MPCORB.DAT", [40, 0.9, 41], 1)
        for _ in range(3):
            subprocess.run([sys.executable, "-c", _READ, path], check=True)


def _exported_row(number: int, a: float, e: float, i: float, om: float, w: float, ma: float) -> str:
    """With every field of the Small-Body Database's export at full precision."""
    n = np.degrees(np.sqrt(GM_SUN * DAY**2 / AU**3 / a**3))
    precise = {"e": e, "a": a, "q": a * (1 - e), "i": i, "om": om, "w": w, "ma": ma, "n": n}
    precise |= {"ad": a * (1 + e), "per": 360 / n, "per.y": 360 / n / 365.25}
    cells = {name: f"{value:.16g}" for name, value in precise.items()}
    rough = [
        name for name in _SBDB_FIELDS.split() if name.startswith(("sigma", "moid", "t_", "rms"))
    ]
    cells |= {name: f"{e / 7**place:.5G}" for place, name in enumerate(rough)}
    cells |= {"spkid": f"{20_000_000 + number}", "full_name": f'"{number:6} Generated (2026 AB)"'}
    cells |= {"pdes": f"{number}", "name": "Generated", "neo": "N", "pha": "N", "H": f"{i:.1f}"}
    cells |= {"orbit_id": '"JPL 7"', "epoch": "2461000.5", "epoch.mjd": "61000", "equinox": "J2000"}
    cells |= dict.fromkeys(("epoch.cal", "tp.cal"), "2025-11-21.0000000")
    cells |= dict.fromkeys(("first_obs", "last_obs"), "2020-01-01")
    cells |= {"tp": f"{2461000.5 - ma / n:.12f}", "class": "MBA", "producer": '"A Program"'}
    cells |= {"data_arc": "9000", "n_obs_used": "90", "condition_code": "3"}
    return ",".join(cells.get(name, "") for name in _SBDB_FIELDS.split()) + "\n"


def f4() -> None:
    import pandas

    values = np.random.default_rng(1).uniform(
        [1, 0, 0, 0, 0, 0], [50, 0.9, 40, *[360] * 3], (1000, 6)
    )
    block = "".join(_exported_row(number, *row) for number, row in enumerate(values))

    def error(a: np.typing.ArrayLike) -> float:
        return float(np.abs(np.reshape(a, (-1, len(values))) / values[:, 0] - 1).max())

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sbdb.csv"
        with open(path, "w") as file:
            file.write(",".join(_SBDB_FIELDS.split()) + "\n")
            file.writelines([block] * (EXPORTED // len(values)))
        race(
            f"F4  read_orbits, {EXPORTED:,} rows of the full-precision SBDB export",
            Entrant("apsides", lambda: ap.read_orbits(path), lambda rows: error(rows.orbit.a)),
            Entrant(
                "pandas read_csv",
                lambda: pandas.read_csv(path),
                lambda rows: error(rows["a"].to_numpy()),
                0.7,
            ),
            error_is="relative, of a",
        )


ROWS = {"F1": f1, "F4": f4}
