"""The group of commands, which are the modules of ``_commands``."""

from importlib import import_module
from pathlib import Path

import click

from kushare import build_info
from kushare.cli import _commands
from kushare.cli._parameters import command_of


class _Commands(click.Group):
    """Loads only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(file.stem for file in Path(_commands.__file__).parent.glob("[a-z]*.py"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return command_of(getattr(import_module(f"{_commands.__name__}.{cmd_name}"), cmd_name))


def _print_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        info = build_info()
        print(f"kushare {info['version']} ({info['simd']}, {info['threads']} threads)")
        context.exit()


app = _Commands(
    "kushare",
    help="Spectrum sharing calculations for 10.7-12.75 GHz.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    params=[
        click.Option(
            ["--version"],
            is_flag=True,
            is_eager=True,
            expose_value=False,
            callback=_print_version,
            help="Show the version and the instruction set in use.",
        )
    ],
)


def all_commands() -> dict[str, click.Command]:
    """Load every command."""
    context = click.Context(app)
    found = {name: app.get_command(context, name) for name in app.list_commands(context)}
    return {name: command for name, command in found.items() if command is not None}
