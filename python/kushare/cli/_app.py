"""The list of commands."""

from typing import Annotated

import typer

from kushare import build_info
from kushare.cli._assess import assess
from kushare.cli._coordinate import coordinate
from kushare.cli._margins import margins
from kushare.cli._mask import mask
from kushare.cli._simulate import simulate

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        info = build_info()
        print(f"kushare {info['version']} ({info['simd']}, {info['threads']} threads)")
        raise typer.Exit


@app.callback()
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


app.command()(mask)
app.command()(margins)
app.command()(assess)
app.command()(coordinate)
app.command()(simulate)
