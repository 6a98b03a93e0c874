"""The options of every command that reads a table."""

from typing import Annotated

import typer

SheetOption = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="Sheet of a workbook, by name or from 1."),
]
EncodingOption = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="Text encoding, such as cp1251."),
]
SeparatorOption = Annotated[
    str | None,
    typer.Option("--separator", metavar="MARK", help="comma, semicolon, tab, pipe or whitespace."),
]
DecimalOption = Annotated[
    str | None,
    typer.Option("--decimal", metavar="MARK", help="Decimal mark: point or comma."),
]
