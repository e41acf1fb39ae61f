"""The one place where a file becomes text: compression, encodings, line ends and limits."""

from __future__ import annotations

import codecs
import contextlib
import itertools
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .report import Lines, Report

FilePath = str | os.PathLike[str]
Spans = NDArray[np.uint32]  # (..., 2): where each piece of a text starts and ends

MOST_BYTES = 2**30  # after decompression too; all of MPCORB.DAT is a third of this
LONGEST_LINE = 2**16
# A line, or a JSON value, takes far more memory than its bytes, which gzip shrinks 1000 times.
MOST_LINES = 10**7
MOST_JSON_BYTES = 2**26
BLOCK = 2**21
_HEAD = 2**16

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class Block(NamedTuple):
    """Some text, and its lines that are not blank."""

    data: bytes
    spans: Spans
    lines: Lines

    def rows(self, index: Any) -> Block:
        return Block(self.data, self.spans[index], self.lines[index])

    def line(self, row: int) -> bytes:
        first, end = self.spans[row].tolist()
        return self.data[first:end]

    def numbered(self) -> Iterator[tuple[int, str]]:
        for row, line in enumerate(self.lines):
            yield int(line), self.line(row).decode().replace("\xa0", " ")


class Text:
    """UTF-8 with line feeds, to be read once. Formats recognise themselves by its `head`."""

    def __init__(self, chunks: Iterable[bytes], report: Report, size: int = 0) -> None:
        """`size` is a guess at the number of bytes."""
        self.report, self._size = report, size
        rest, first = _tidied(chunks, report), b""
        while len(first) < _HEAD and (chunk := next(rest, None)) is not None:
            first += chunk
        if len(first) < _HEAD and not first.strip():
            raise report.error("the file is empty")
        self.head = first[:_HEAD]
        self.chunks = itertools.chain([first], rest)
        self._lines_read = 0

    def whole(self) -> Block:
        return self._block(_core.joined_chunks(self.chunks, self._size))

    def blocks(self) -> Iterator[Block]:
        """A few megabytes at a time, for the formats whose rows stand alone."""
        rest = b""
        for chunk, following in itertools.pairwise(itertools.chain(self.chunks, [None])):
            rest += chunk or b""
            end = rest.rfind(b"\n") + 1
            if following is None or len(rest) - end > LONGEST_LINE:
                end = len(rest)
            yield self._block(rest[:end])
            rest = rest[end:]

    def _block(self, data: bytes) -> Block:
        spans, lines, count, longest = _core.text_lines(data, MOST_LINES)
        lines += self._lines_read
        self._lines_read += count
        if self._lines_read > MOST_LINES:
            raise self.report.error(f"a file may hold {MOST_LINES:,} lines at most; split it")
        if longest > LONGEST_LINE:
            line = lines[np.argmax(spans[:, 1] - spans[:, 0] > LONGEST_LINE)]
            raise self.report.error(f"a line may hold {LONGEST_LINE:,} bytes at most", line)
        return Block(data, spans, lines)


@contextlib.contextmanager
def opened(source: FilePath | IO[Any]) -> Iterator[Text]:
    """A path's text, or that of an open file from where it stands. The latter is left open."""
    with contextlib.ExitStack() as stack:
        file: IO[Any]
        size = 0
        if isinstance(source, str | os.PathLike):
            name, file = os.fsdecode(source), stack.enter_context(open(source, "rb"))
            size = min(os.fstat(file.fileno()).st_size, MOST_BYTES)
        elif hasattr(source, "read"):
            name, file = getattr(source, "name", ""), source
        else:
            raise TypeError(
                f"path must be text, a Path or an open file; got a {type(source).__name__}"
            )
        report = Report(name if isinstance(name, str) and name else "the open file")
        yield Text(_as_utf8(_unpacked(_chunks(file, report), report), report), report, size)


def _chunks(file: IO[Any], report: Report) -> Iterator[bytes]:
    def read(size: int) -> bytes:
        try:
            chunk = file.read(size)
        except UnicodeError as error:
            raise report.error(f"{error}; give the path, or open it in binary mode") from None
        return chunk.encode(errors="replace") if isinstance(chunk, str) else bytes(chunk or b"")

    first = b""
    while len(first) < _HEAD and (chunk := read(_HEAD)):  # a pipe may give a few bytes at a time
        first += chunk
    yield first
    if len(first) >= _HEAD:
        yield from iter(lambda: read(BLOCK), b"")


def _unpacked(chunks: Iterator[bytes], report: Report) -> Iterator[bytes]:
    first = next(chunks)
    if not first.startswith(b"\x1f\x8b"):
        yield from itertools.chain([first], chunks)
        return
    unpacker = zlib.decompressobj(wbits=31)
    try:
        for chunk in itertools.chain([first], chunks):
            while chunk:
                if unpacker.eof:  # another member may follow, or padding
                    if not (chunk := chunk.lstrip(b"\0")):
                        break
                    unpacker = zlib.decompressobj(wbits=31)
                yield unpacker.decompress(chunk, BLOCK)
                chunk = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
    except zlib.error as error:
        raise report.error(f"the gzip data are damaged ({error})") from None
    if not unpacker.eof:
        raise report.error("the gzip data are cut short")


def _as_utf8(chunks: Iterator[bytes], report: Report) -> Iterator[bytes]:
    first = next(filter(None, chunks), b"")
    encoding = next((name for mark, name in _MARKS if first.startswith(mark)), "utf-8")
    head = first[:256]
    if encoding == "utf-8" and head.count(0) > len(head) // 3 > 0:  # UTF-16 with no mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    is_utf8 = encoding == "utf-8"
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if is_utf8 else "strict")
    for chunk in itertools.chain([first], filter(None, chunks), [b""]):
        if is_utf8 and chunk.isascii() and not decoder.getstate()[0]:
            yield chunk
            continue
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise report.error(f"this is not valid {encoding} text ({error})") from None
        if _STRAY_BYTE.search(text):
            # Code pages agree on every character of a number, so only words depend on this guess.
            report.remark(
                "some bytes are not UTF-8, and were read as Windows-1252; if names look wrong, "
                "pass the file opened with its encoding"
            )
            text = text.translate(_WINDOWS)
        yield text.replace("\ufeff", "").encode()  # joined files have a mark each


def _tidied(chunks: Iterable[bytes], report: Report) -> Iterator[bytes]:
    """With line feeds for line ends. What is not text is refused."""
    size, held = 0, b""
    for chunk in chunks:
        if (size := size + len(chunk)) > MOST_BYTES:
            raise report.error(f"a file may hold {MOST_BYTES:,} bytes at most, unpacked; split it")
        if b"\0" in chunk:
            raise report.error(
                "this is not text; save a spreadsheet as CSV, and unpack a zip archive"
            )
        chunk, held = held + chunk, b""
        if b"\r" in chunk:
            held = b"\r" * (chunk.endswith(b"\r") + chunk.endswith(b"\r\r"))  # a feed may follow
            chunk = chunk[: len(chunk) - len(held)]
            chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if chunk := chunk.rstrip(b"\x1a"):  # DOS ends a file with this
            yield chunk
