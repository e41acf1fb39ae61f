"""Reading a generated MPCORB.DAT, in a process of its own so that its peak memory is its own."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

COUNT = 1_500_000
_READ = """
import sys, time, apsides
began = time.perf_counter()
rows = len(apsides.read_orbits(sys.argv[1]))
peak = next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]
print(f"  {rows:,} rows in {time.perf_counter() - began:.2f} s, peak {int(peak) / 1e3:.0f} MB")
"""


def f1() -> None:
    values = np.random.default_rng(1).uniform(0, [360, 360, 360, 40, 0.9, 40], (10_000, 6))
    block = "".join(
        f"{n:05d}   15.00  0.15 K2611 {m:9.5f}  {w:9.5f}  {node:9.5f}  {i:9.5f}  {e:9.7f}  "
        f"0.20000000 {a + 1:11.7f}{'':63}{f'({n}) Generated':<28}20260101\n"
        for n, (m, w, node, i, e, a) in enumerate(values)
    )
    print("\nF1  read_orbits of an MPCORB.DAT (target: under 5 s and 1 GB)", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "MPCORB.DAT"
        with open(path, "w") as file:
            file.writelines([block] * (COUNT // len(values)))
        for _ in range(3):
            subprocess.run([sys.executable, "-c", _READ, path], check=True)


ROWS = {"F1": f1}
