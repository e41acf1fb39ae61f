"""Fuzzes one file reader: `python -m fuzz.readers TARGET -runs=1000000`, with `atheris` installed.

Any bytes must give a result whose NaN rows are counted in one warning that names the file and
their lines, or a ValueError that names the file. With `all` as the target, each reader is fuzzed
in turn. The corpora and the findings go to build/fuzz. Give a finding's path after the target to
run it again.
"""

from __future__ import annotations

import contextlib
import gzip
import io
import random
import re
import resource
import subprocess
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import atheris  # type: ignore[import-not-found, import-untyped, unused-ignore]
import numpy as np

import apsides as ap
from apsides.io.formats import ccsds, ecsv, horizons, jpl_lists, mpc, oef
from tests.io import samples as s

FOLDER = Path(__file__).parents[1] / "build" / "fuzz"
NAME = "the open file"
MOST_MEMORY = 2**30
ROUND = 100_000
# Changing single bytes seldom makes an extreme number or another column's heading.
WORDS = (
    b"0 -1 1 180 1e308 -1e308 1e-320 1e150 1e-150 1e999 1e9 nan inf null [] {} 99999999 01/02/2026 "
    b'gm q Q a e tp ta ma m x mu n P epoch mjd omega name spkid x_km (km) (m/s) (rad) "" UTC ssb '
    b"(MJD2000) time 12:00 center frame varpi meanlong A1 JDUT KM-S $$EOE # CAR COM COT EQU GM"
).split()


class Target(NamedTuple):
    reaches_reader: Callable[[bytes], Any]  # a mutation that would not is tried again
    seeds: list[str | bytes]
    read: Callable[[Any], Any] = ap.read_orbits


def is_json(data: bytes) -> bool:
    return data.startswith((b"{", b"[{"))


def json_with(form: bytes) -> Callable[[bytes], Any]:
    return lambda data: is_json(data) and re.search(form, data)


_PACKED = [s.ELEMENTS.encode("utf-16"), gzip.compress(s.ELEMENTS.encode(), mtime=0)]
_SEMICOLONS = s.STATES.replace(",", ";").replace(".", ",")
TARGETS = {
    "table": Target(bool, [s.ELEMENTS, s.STATES, s.REDUNDANT, s.SORCHA, _SEMICOLONS, *_PACKED]),
    "json": Target(
        json_with(rb'"(name|data|result|orbit)"'),
        [s.RECORDS, s.JSON_COLUMNS, s.SBDB_QUERY, s.SBDB_OBJECT, s.HORIZONS_REPLY],
    ),
    "mpc-json": Target(
        json_with(rb"mpc_orb|_desig|_of_perihelion"),
        [s.MPC_EXTENDED, s.MPC_COMETS, s.MPC_SERVICE, s.MPC_ORB],
    ),
    "mpc": Target(mpc.recognises, [s.ASTEROIDS, s.COMETS]),
    "horizons": Target(horizons.recognises, [s.VECTORS, s.OSCULATING, s.UNLABELLED]),
    "jpl-lists": Target(jpl_lists.recognises, [s.JPL_LIST, s.JPL_COMETS]),
    "oef": Target(oef.recognises, [s.OEF, s.OEF_EQUINOCTIAL, s.OEF_LINES]),
    "ccsds": Target(ccsds.recognises, [s.OEM, s.OPM, s.OEM_XML]),
    "ecsv": Target(ecsv.recognises, [s.ECSV]),
    "periodic": Target(bool, [s.PERIODIC, s.REPLY], ap.read_periodic_orbits),
}


def mutated(target: Target, data: bytes, most: int, seed: int) -> bytes:
    choose = random.Random(seed)
    for _ in range(20):
        if choose.random() < 0.6 or not (words := list(re.finditer(rb"[-+.\w]+", data))):
            changed = bytes(atheris.Mutate(data, most))
        else:
            start, end = choose.choice(words).span()
            word = choose.choice(WORDS).rjust(
                choose.choice([0, end - start])
            )  # widths may be fixed
            changed = (data[:start] + word + data[end:])[:most]
        if target.reaches_reader(changed):
            return changed
    return data


def check(target: Target, data: bytes) -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", ap.ApsidesWarning)
        try:
            result = target.read(io.BytesIO(data))
        except ValueError as error:
            if not str(error).startswith(NAME):
                raise
            return
        said = [text for warning in caught if "UTC begins" not in (text := str(warning.message))]
        assert len(said) <= 1, f"several warnings: {said}"
        assert all(text.startswith(NAME) for text in said), f"no file is named: {said}"
        counted = re.match(rf"{NAME}: (\d+) of \d+ rows are NaN\. line ", "".join(said))
        states = getattr(result, "orbit", result).state
        lost = np.count_nonzero(~np.isfinite(states).all(axis=-1))
        assert lost == (int(counted[1]) if counted else 0), f"{lost} rows are lost, but: {said}"
        if isinstance(result, ap.Catalog):
            assert all(len(values) == len(result) for values in result.extra.values())
            if len(data) % 8 == 0:  # it would double the cost of a run
                with contextlib.suppress(ValueError):
                    result.states_at(2461406.5)


def instrument(owner: object, module: str) -> None:
    """Only the readers guide the search; the orbits' branches would distract it."""
    for member in vars(owner).values():
        if getattr(member, "__module__", None) == module:
            if isinstance(member, type):
                instrument(member, module)
            elif hasattr(member, "__code__"):
                atheris.instrument_func(member)


def rounds(flags: tuple[str, ...]) -> list[list[str]]:
    """The flags of each process. Under Atheris the memory grows by a few kB a run, which would
    reach the cap; the next round takes up the corpus."""
    others = [flag for flag in flags if not flag.startswith("-runs=")]
    runs = max((int(flag[6:]) for flag in flags if flag not in others), default=0)
    counts = [min(ROUND, runs - done) for done in range(0, runs, ROUND)]
    return [[*others, f"-runs={count}"] for count in counts] or [list(flags)]


def main(name: str = "", *flags: str) -> None:
    if name not in ("all", *TARGETS):
        sys.exit(f"choose all, or one of {', '.join(TARGETS)}")
    jobs = [[n, *part] for n in TARGETS if name in (n, "all") for part in rounds(flags)]
    if len(jobs) > 1:
        runs = [subprocess.run([sys.executable, "-m", "fuzz.readers", *job]) for job in jobs]
        sys.exit(any(run.returncode for run in runs))
    target = TARGETS[name]
    (corpus := FOLDER / name).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds):
        (corpus / f"seed-{number}").write_bytes(seed.encode() if isinstance(seed, str) else seed)
    for module_name, module in list(sys.modules.items()):
        if module_name.startswith("apsides.io."):
            instrument(module, module_name)
    resource.setrlimit(resource.RLIMIT_DATA, (2 * MOST_MEMORY, 2 * MOST_MEMORY))
    limits = ["-max_len=1024", "-timeout=25", f"-rss_limit_mb={MOST_MEMORY >> 20}"]
    inputs = [] if any(not flag.startswith("-") for flag in flags) else [str(corpus)]
    atheris.Setup(
        [sys.argv[0], *limits, f"-artifact_prefix={corpus}-", *flags, *inputs],
        lambda data: check(target, data),
        custom_mutator=lambda data, most, seed: mutated(target, data, most, seed),
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
