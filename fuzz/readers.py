"""Fuzzes the file readers: `python -m fuzz.readers -max_total_time=300`, with `atheris` installed.

Any bytes must give a result whose NaN rows are counted in one warning that names the file and
their lines, or a ValueError that names the file. The corpus and the findings go to build/fuzz.
Give a finding's path in place of the flags to run it again.
"""

from __future__ import annotations

import contextlib
import gzip
import os
import random
import re
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import atheris  # type: ignore[import-not-found, import-untyped, unused-ignore]
import numpy as np

import apsides as ap
import apsides.periodic.read  # imported late by the package, but instrumented at the start
from tests.io import samples

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "build" / "fuzz"
DATA = Path(os.environ.get("APSIDES_TEST_DATA", ROOT.parent / "shared" / "data"))
# Changing single bytes seldom makes an extreme number or another column's heading.
WORDS = (
    b"0 -1 1 180 1e308 -1e308 1e-320 1e150 1e-150 1e999 1e9 nan inf null [] {} 99999999 01/02/2026 "
    b"gm q a e tp ta ma x mu epoch mjd omega name spkid x_km (km) (m/s) (rad) JDUT KM-S $$EOE #"
).split()


def seeds() -> Iterator[bytes]:
    yield from (sample.encode() for sample in samples.ALL)
    table = samples.PERIODIC.replace(",", ";").replace(".", ",")
    yield from (table.encode("utf-16"), gzip.compress(table.encode(), mtime=0))
    yield from (b"2026-01-21T13:30:00.5+01:30", b"A.D. 2026-Jan-21 1:00 pm", b"JD 2461062.5")
    for path in sorted(DATA.glob("*/*")):
        head = path.read_bytes()[:6000]
        if b"$$SOE" in head and b"$$EOE" not in head:
            head = head.rpartition(b"\n")[0] + b"\n$$EOE\n"
        yield head if b"$$SOE" in head or b"MPCORB" in head else head[:2000]


def mutate(data: bytes, most: int, seed: int) -> bytes:
    choose = random.Random(seed)
    if choose.random() < 0.6 or not (words := list(re.finditer(rb"[-+.\w]+", data))):
        return bytes(atheris.Mutate(data, most))
    start, end = choose.choice(words).span()
    word = choose.choice(WORDS).rjust(choose.choice([0, end - start]))  # fixed widths stay fixed
    return (data[:start] + word + data[end:])[:most]


def checked(read: Callable[[Path], Any], path: Path) -> Any:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", ap.ApsidesWarning)
        try:
            result = read(path)
        except ValueError as error:
            if not str(error).startswith(str(path)):
                raise
            return None
    said = "\n".join(str(warning.message) for warning in caught)
    counted = re.fullmatch(rf"{re.escape(str(path))}: (\d+) of \d+ rows are NaN\. line .*", said)
    assert counted or not said, f"a warning without the file and lines: {said}"
    states = getattr(result, "orbit", result).state
    lost = np.count_nonzero(~np.isfinite(states).all(axis=-1))
    assert lost == (int(counted[1]) if counted else 0), f"{lost} rows are lost, but: {said!r}"
    return result


def check(path: Path, sound: ap.Catalog, data: bytes) -> None:
    path.write_bytes(data)
    catalog = checked(ap.read_orbits, path)
    checked(ap.read_periodic_orbits, path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ap.ApsidesWarning)
        with contextlib.suppress(ValueError):
            assert np.isfinite(sound.states_at(data[:200].decode(errors="surrogateescape"))).all()
        if catalog is not None:
            with contextlib.suppress(ValueError):
                catalog.states_at("2027-01-01")


def main() -> None:
    (corpus := FOLDER / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        path.write_text("a,e,i,om,w,ma,epoch\n2,0.5,10,20,30,40,2026-01-01")
        sound = ap.read_orbits(path)  # which also imports the readers, in time to instrument them
        for name, module in list(sys.modules.items()):
            if name.startswith("apsides.io."):
                instrument(module, name)
        flags = [
            "-max_len=8192",
            "-timeout=10",
            "-rss_limit_mb=1024",
            f"-artifact_prefix={FOLDER}/",
        ]
        inputs = [] if any(not word.startswith("-") for word in sys.argv[1:]) else [str(corpus)]
        arguments = [sys.argv[0], *flags, *sys.argv[1:], *inputs]
        atheris.Setup(arguments, lambda data: check(path, sound, data), custom_mutator=mutate)
        atheris.Fuzz()


def instrument(owner: object, module: str) -> None:
    """Only the readers guide the search; the integrator's branches would distract it."""
    for member in vars(owner).values():
        if getattr(member, "__module__", None) == module:
            if isinstance(member, type):
                instrument(member, module)
            elif hasattr(member, "__code__"):
                atheris.instrument_func(member)


if __name__ == "__main__":
    main()
