"""Writing results: CSV or JSON whose numbers round-trip, and files that appear only when whole."""

from __future__ import annotations

import argparse
import contextlib
import errno
import io
import itertools
import json
import math
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from .._base.text import as_cell

Columns = Mapping[str, Any]

_ROWS_AT_ONCE = 10_000
_NOT_TEXT = (
    ".xlsx",
    ".xls",
    ".ods",
    ".parquet",
    ".npy",
    ".npz",
    ".fits",
    ".h5",
    ".gz",
    ".png",
    ".pdf",
)


def add_output_arguments(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=f"write {what} here")
    parser.add_argument(
        "--format", choices=("csv", "json"), help="default: json if FILE ends in .json, else csv"
    )


def check_table_path(path: Path | None, *, source: Path | None = None) -> None:
    """Fails before the work is done, not after."""
    if path is None or str(path) == "-":
        return
    if path.suffix.lower() in _NOT_TEXT:
        raise ValueError(f"{path}: -o writes a table as CSV or JSON; name a picture with --plot")
    check_writable(path)
    if source is not None and path.is_file() and path.samefile(source):
        raise ValueError(f"{path} is the input file; choose another name for the output")


def check_writable(path: Path) -> None:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "this is a folder; name a file in it", str(path))
    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "there is no such folder", str(path.parent))


def write_table(columns: Columns, options: argparse.Namespace) -> None:
    """To the file of -o, or to standard output."""
    path: Path | None = options.output
    is_json = options.format == "json" if options.format else str(path).lower().endswith(".json")
    write = _write_json if is_json else _write_csv
    if path is None or str(path) == "-":
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8")  # as in a file, whatever the locale
        write(columns, sys.stdout)
        return
    with replacing(path) as draft, open(draft, "w", encoding="utf-8", newline="") as file:
        write(columns, file)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if the writing succeeds."""
    if path.exists() and not path.is_file():  # a device or a pipe
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".apsides-{os.urandom(6).hex()}{path.suffix}")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def _rows(columns: Columns) -> Iterator[tuple[Any, ...]]:
    arrays = [np.ravel(column) for column in columns.values()]
    for first in range(0, len(arrays[0]), _ROWS_AT_ONCE):
        yield from zip(*(a[first : first + _ROWS_AT_ONCE].tolist() for a in arrays), strict=True)


def _write_csv(columns: Columns, file: TextIO) -> None:
    # The csv module cannot be told to quote a cell for another separator than its own.
    for row in itertools.chain([columns], _rows(columns)):
        file.write(",".join([as_cell(c) if isinstance(c, str) else str(c) for c in row]) + "\n")


def _write_json(columns: Columns, file: TextIO) -> None:
    file.write("[")
    for index, row in enumerate(_rows(columns)):
        cells = (None if isinstance(c, float) and not math.isfinite(c) else c for c in row)
        file.write(f"{',' if index else ''}\n{json.dumps(dict(zip(columns, cells, strict=True)))}")
    file.write("\n]\n")
