"""The one place where a file becomes text: compression, encodings, line ends and limits."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.text import printable

FilePath = str | os.PathLike[str]

MOST_BYTES = 2**30  # after decompression too; all of MPCORB.DAT is a third of this
LONGEST_LINE = 2**16
# A line, or a JSON value, takes far more memory than its bytes, which gzip shrinks 1000 times.
MOST_LINES = 10**7
MOST_JSON_BYTES = 2**26
_CHUNK = 2**24

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class FileFormatError(ValueError):
    """The message gives the file, the line where there is one, and the cause."""


def located(path: FilePath, cause: str, line: int | None = None) -> FileFormatError:
    where = os.fspath(path) if line is None else f"{os.fspath(path)}, line {line}"
    return FileFormatError(printable(f"{where}: {cause}"))


def read_utf8(path: FilePath) -> bytes:
    """The file's text as UTF-8, with no byte-order mark and a line feed ending each line."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be text or a Path; got a {type(path).__name__}")
    return tidied(path, _as_utf8(path, _read_bytes(path)))


def tidied(path: FilePath, data: bytes) -> bytes:
    """With line feeds for line ends. What is empty, or is not text, is refused."""
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        raise located(path, "this is not text; save a spreadsheet as CSV, and unpack a zip archive")
    if not data or data.isspace():
        raise located(path, "the file is empty")
    return data.rstrip(b"\x1a")  # DOS ends a file with this


def line_bounds(path: FilePath, data: bytes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each line starts and ends."""
    codes = np.frombuffer(data, np.uint8)
    feeds = []
    for at in range(0, len(data), _CHUNK):
        feeds.append(at + np.flatnonzero(codes[at : at + _CHUNK] == 10))
        if sum(map(len, feeds)) > MOST_LINES:
            raise located(path, f"a file may hold {MOST_LINES:,} lines at most; split it")
    ends = np.concatenate([*feeds, np.array([len(data)])])
    starts = np.concatenate([[0], ends[:-1] + 1])
    if (too_long := np.flatnonzero(ends - starts > LONGEST_LINE)).size:
        raise located(path, f"a line may hold {LONGEST_LINE:,} bytes at most", int(too_long[0]) + 1)
    return starts, ends


def lines_of(path: FilePath, data: bytes) -> list[str]:
    line_bounds(path, data)
    return data.decode().split("\n")


def json_of(path: FilePath, data: bytes) -> Any:
    """None unless the text is a JSON object, or an array of them."""
    if not (opening := re.match(rb"((?:\s*(?:```|//|#).*\n)*)\s*(?:\[\s*)?\{", data[:4096])):
        return None
    if opening[1]:
        raise located(path, "JSON allows no comment or code fence; remove all before the first {")
    if len(data) > MOST_JSON_BYTES:
        raise located(path, f"JSON may hold {MOST_JSON_BYTES:,} bytes at most; ask for fewer rows")
    import json

    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise located(path, f"this is not valid JSON ({error})") from None


def _read_bytes(path: FilePath) -> bytes:
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > MOST_BYTES:
            raise _too_large(path)
        if file.peek(2)[:2] != b"\x1f\x8b":
            is_on_disk = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            return file.read() if is_on_disk else _read_within_limit(path, file)
        import gzip
        import zlib

        try:
            with gzip.open(file) as unpacked:
                return _read_within_limit(path, unpacked)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise located(path, f"the gzip data are damaged or cut short ({error})") from None


def _read_within_limit(path: FilePath, file: Any) -> bytes:
    whole = io.BytesIO()  # it gives up its buffer without a copy
    while chunk := file.read(_CHUNK):
        whole.write(chunk)
        if whole.tell() > MOST_BYTES:
            raise _too_large(path)
        if len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk:
            raise located(path, f"{_CHUNK:,} bytes pass with no line end; this is not a table")
    return whole.getvalue()


def _too_large(path: FilePath) -> FileFormatError:
    return located(path, f"a file may hold {MOST_BYTES:,} bytes at most, unpacked; split it")


def _as_utf8(path: FilePath, data: bytes) -> bytes:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:256]
    if encoding is None and head.count(0) > len(head) // 3 > 0:  # UTF-16 with no mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise located(path, f"this is not valid {encoding} text ({error})") from None
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if data.isascii():
        return data
    try:
        data.decode()
    except UnicodeDecodeError:
        # Code pages agree on every character of a number, so only names depend on this guess.
        return data.decode("cp1252", errors="replace").encode()
    return data
