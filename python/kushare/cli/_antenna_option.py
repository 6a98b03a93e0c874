"""``--antenna NAME=FILE``: a user's own patterns, for the commands that read a register."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from kushare.cli._parameters import Option
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare.antenna import Pattern

AntennaOption = Annotated[
    list[str] | None,
    Option(
        "--antenna",
        metavar="NAME=FILE",
        help="A pattern (CSV, NSMA .adf or .msi) for the rows whose antenna is NAME. May be "
        "repeated.",
    ),
]


def antenna_files(texts: list[str] | None) -> dict[str, Path]:
    """Return each name's file."""
    files: dict[str, Path] = {}
    for text in texts or []:
        name, _, path = text.partition("=")
        if not name.strip() or not path:
            raise InputError(f"--antenna is {text!r}; write it as NAME=FILE")
        if files.setdefault(name.strip(), Path(path)) != Path(path):
            raise InputError(f"--antenna gives {name.strip()!r} two files")
    return files


def named_antennas(texts: list[str] | None, *, shape_only: bool = False) -> "dict[str, Pattern]":
    """Read the patterns. ``shape_only`` is for stations, whose peak gain has no effect."""
    from kushare import io
    from kushare._base.advice import without_options

    read = io.read_antenna_shape if shape_only else io.read_antenna
    with without_options():
        return {name: read(path) for name, path in antenna_files(texts).items()}
