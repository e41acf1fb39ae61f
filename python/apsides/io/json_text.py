"""JSON, with its numbers kept as text so that their printed digits are known."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from . import text as limits
from .report import FileFormatError
from .text import Text

_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_NOTES = re.compile(rb"\s*(?:(?:```|//|#).*\n\s*)*")
_OPENING = re.compile(rb"(\[\s*)?\{|\[\s*\]")
_SPACE = re.compile(r"\s*")
ENTRIES_AT_ONCE = 20_000


def is_json(text: Text) -> bool:
    """Whether it is an object, or an array of them."""
    notes = _NOTES.match(text.head)
    assert notes is not None
    if not _OPENING.match(text.head, notes.end()):
        return False
    if notes[0].strip():
        raise text.report.error(
            "JSON allows no comment or code fence; remove all before the first {"
        )
    return True


def entries(text: Text) -> Iterator[list[Any]]:
    """Those of the outer array, some thousands at a time; or else the objects, one after another.

    Only an entry has to fit in memory, and not the file.
    """
    stream = _Stream(text)
    is_array = stream.take("[")
    batch: list[Any] = []
    while not (stream.take("]") if is_array else stream.is_at_end()):
        if len(batch) == ENTRIES_AT_ONCE:
            yield batch
            batch = []
        batch.append(stream.value())
        if is_array and not stream.take(","):
            if not stream.take("]"):
                raise stream.error("the array is cut short, or lacks a comma")
            break
    if not stream.is_at_end():
        raise stream.error("text follows the array")
    yield batch


def at(value: Any, *keys: str) -> Any:
    """value[key][key]..., or None where there is no such thing."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def members(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


class _Stream:
    def __init__(self, text: Text) -> None:
        self._report, self._chunks = text.report, codecs.iterdecode(text.chunks, "utf-8")
        self._text, self._at, self._lines_before = "", 0, 0

    def is_at_end(self) -> bool:
        while True:
            space = _SPACE.match(self._text, self._at)
            assert space is not None
            self._at = space.end()
            if self._at < len(self._text) or not self._read_more():
                return self._at == len(self._text)

    def take(self, mark: str) -> bool:
        is_there = not self.is_at_end() and self._text[self._at] == mark
        self._at += is_there
        return is_there

    def value(self) -> Any:
        self.is_at_end()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if not self._read_more():
                    self._at = error.pos
                    raise self.error(error.msg) from None
            except RecursionError:
                raise self.error("it is nested too deeply") from None
            else:
                if end - self._at > limits.MOST_JSON_BYTES:
                    raise self._too_large()
                self._at = end
                return value

    def error(self, cause: str) -> FileFormatError:
        line = self._lines_before + self._text.count("\n", 0, self._at) + 1
        return self._report.error(f"this is not valid JSON ({cause})", line)

    def _read_more(self) -> bool:
        """At least doubles what is pending, so that a long entry is not parsed too often."""
        pending, more = len(self._text) - self._at, ""
        while len(more) <= pending and (chunk := next(self._chunks, "")):
            more += chunk
        if more and pending > limits.MOST_JSON_BYTES:
            raise self._too_large()
        if more:
            self._lines_before += self._text.count("\n", 0, self._at)
            self._text, self._at = self._text[self._at :] + more, 0
        return bool(more)

    def _too_large(self) -> FileFormatError:
        return self._report.error(
            f"JSON may hold {limits.MOST_JSON_BYTES:,} bytes at most in one object; "
            "ask for fewer rows"
        )
