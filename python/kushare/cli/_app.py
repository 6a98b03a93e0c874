"""Builds the parser from the modules in ``_commands``."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from kushare import build_info
from kushare.cli import _commands


def app_for(arguments: Sequence[str] = ()) -> typer.Typer:
    """Return the parser. Where the arguments name a command, only that one is loaded."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_kushare)
    names = sorted(file.stem for file in Path(_commands.__file__).parent.glob("[a-z]*.py"))
    for name in [name for name in names if name in arguments[:1]] or names:
        app.command()(getattr(import_module(f"{_commands.__name__}.{name}"), name))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        info = build_info()
        print(f"kushare {info['version']} ({info['simd']}, {info['threads']} threads)")
        raise typer.Exit


def _kushare(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Show the version and the instruction set in use.",
        ),
    ] = False,
) -> None:
    """Spectrum sharing calculations for 10.7-12.75 GHz."""
