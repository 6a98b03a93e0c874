"""The options that every table reader takes."""

import codecs
from dataclasses import dataclass

from kushare._base.checks import choice, instance, integer
from kushare.errors import InputError

WHITESPACE = " "
SEPARATOR_NAMES = {
    "\t": "tab",
    ";": "semicolon",
    "|": "pipe",
    ",": "comma",
    WHITESPACE: "whitespace",
}
_SEPARATORS = {name: mark for mark, name in SEPARATOR_NAMES.items()} | {"\\t": "\t", "space": " "}
_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}


def checked_encoding(encoding: str | None) -> str | None:
    """Return the standard name of a text encoding."""
    if encoding is None:
        return None
    instance("encoding", encoding, str)
    try:
        "0".encode(encoding)
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(
            f"encoding is {encoding!r}; it must name a text encoding, such as utf-8 or cp1252"
        ) from None


@dataclass
class TableOptions:
    """What the user said about a file's layout; None leaves it to be found."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    may_turn: bool = False
    """Whether the file may be a record that runs along its rows."""

    def __post_init__(self) -> None:
        self.encoding = checked_encoding(self.encoding)
        if self.sheet is not None and not isinstance(self.sheet, str):
            self.sheet = integer("sheet", self.sheet, low=1)
        if self.header_line is not None:
            self.header_line = integer("header_line", self.header_line)
        if self.decimal is not None:
            self.decimal = _DECIMALS[choice("decimal", self.decimal, _DECIMALS)]
        if self.separator is not None:
            given = instance("separator", self.separator, str)
            self.separator = _SEPARATORS.get(given.lower(), given)
            if self.separator not in (*SEPARATOR_NAMES, *":~^&!$@"):
                raise InputError(
                    f"separator is {given!r}; it must be one of "
                    f"{', '.join(SEPARATOR_NAMES.values())}, or a mark among , ; | : ~ ^ & ! $ @"
                )
