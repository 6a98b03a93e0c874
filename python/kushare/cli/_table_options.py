"""The options of every command that reads a table."""

from typing import Annotated

from kushare.cli._parameters import Option
from kushare.errors import InputError

SheetOption = Annotated[
    str | None,
    Option("--sheet", metavar="NAME", help="Sheet of a workbook, by name or from 1."),
]
EncodingOption = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="Text encoding, such as cp1251."),
]
SeparatorOption = Annotated[
    str | None,
    Option("--separator", metavar="MARK", help="comma, semicolon, tab, pipe or whitespace."),
]
DecimalOption = Annotated[
    str | None,
    Option("--decimal", metavar="MARK", help="Decimal mark: point or comma."),
]
MapOption = Annotated[
    list[str] | None,
    Option(
        "--map",
        metavar="NAME=HEADER",
        help="Read a column under our name, which ends in its unit: eirp_dbm=Power. A+B adds two "
        "columns, NAME==VALUE fills every row, and NAME= leaves it unread. May be repeated.",
    ),
]
SkipBadRowsFlag = Annotated[
    bool, Option("--skip-bad-rows", help="Leave out, and list, rows that cannot be used.")
]


def mapped_columns(entries: list[str] | None) -> dict[str, str]:
    """Turn the texts of ``--map`` into the argument ``columns``."""
    columns: dict[str, str] = {}
    for entry in entries or []:
        name, mark, header = entry.partition("=")
        if not name.strip() or not mark or name.strip() in columns:
            raise InputError(f"--map is {entry!r}; it must be NAME=HEADER, and each name new")
        columns[name.strip()] = header
    return columns
