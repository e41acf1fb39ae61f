"""Users' text, made safe for a terminal, a picture or a table."""

from __future__ import annotations

import re

_UNSAFE = (
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029"  # controls, and the other breaks of a line
    r"\u061c\u200e\u200f\u202a-\u202e\u2066-\u206f"  # what changes the direction of writing
    r"\ud800-\udfff"  # surrogates, which no encoding takes
    r"\ufeff\ufff9-\ufffb\U000e0000-\U000e007f"  # marks and tags that hide text
    r"\ufdd0-\ufdef"  # noncharacters, with the last two of each plane
    + "".join(rf"\U{plane:04x}fffe\U{plane:04x}ffff" for plane in range(17))
    + "]"
)
_ESCAPE = r"\\(?:x[0-9a-f]{2}|u[0-9a-f]{4}|U00(?:0[0-9a-f]|10)[0-9a-f]{4})"
_FORMULA = r"['\s]*[-=+@\uff0d\uff1d\uff0b\uff20]"  # full-width signs too


def printable(text: str) -> str:
    """With an escape, such as \\x1b, for each character that a terminal or XML cannot take."""
    return text if text.isprintable() else re.sub(_UNSAFE, _escaped, text)


def as_cell(text: str) -> str:
    """A CSV cell that is one text under any usual separator, and that `from_cell` undoes.

    A leading apostrophe keeps a spreadsheet from running a formula, and announces any escapes.
    """
    if _needs_guard(text):
        text = "'" + printable(re.sub(f"(?={_ESCAPE}).", _escaped, text))
    return '"' + text.replace('"', '""') + '"' if re.search('[,;|"]', text) else text


def from_cell(cell: str) -> str:
    """The text of an unquoted cell. An apostrophe that guards nothing is part of the text."""
    if not cell.startswith("'"):
        return cell
    text = re.sub(_ESCAPE, _unescaped, cell[1:])
    return text if _needs_guard(text) else cell


def _needs_guard(text: str) -> bool:
    looks_guarded = text.startswith("'") and re.search(_ESCAPE, text)
    return bool(looks_guarded or re.match(_FORMULA, text)) or printable(text) != text


def _escaped(found: re.Match[str]) -> str:
    code = ord(found[0])
    return f"\\x{code:02x}" if code < 0x100 else ascii(found[0])[1:-1]


def _unescaped(found: re.Match[str]) -> str:
    character = chr(int(found[0][2:], 16))
    return character if character == "\\" or printable(character) != character else found[0]
