"""Makes a click command from a function whose parameters are marked `Option` or `Argument`.

typer does the same, but loads pydantic to do it, which takes longer than loading NumPy.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import click
from click import Context as Context

from kushare._base.advice import offering


class Option:
    """A flag or an option. With no ``names``, it takes its name from its parameter."""

    def __init__(self, *names: str, help: str = "", metavar: str | None = None) -> None:
        self.names, self.help, self.metavar = names, help, metavar


class Argument(Option):
    """A positional argument."""


def command_of(function: Callable[..., None]) -> click.Command:
    """Return the command. A parameter named ``context`` is given click's."""
    hints = get_type_hints(function, include_extras=True)
    declared = inspect.signature(function).parameters
    contexts = [name for name in declared if name == "context"]
    parameters = [
        _parameter(name, hints[name], one.default)
        for name, one in declared.items()
        if name not in contexts
    ]
    lists = [one.name for one in parameters if one.multiple or one.nargs < 0]

    def run(**values: object) -> None:
        for name, value in values.items():
            if name in lists and isinstance(value, tuple):
                values[name] = list(value) or declared[name].default
        with offering({flag for one in parameters for flag in one.opts if flag.startswith("--")}):
            function(**values, **dict.fromkeys(contexts, click.get_current_context()))

    return _Command(function.__name__, callback=run, params=parameters, help=function.__doc__)


def _parameter(name: str, hint: object, default: object) -> click.Parameter:
    kind, marks = get_args(hint)
    if get_origin(kind) in (Union, UnionType):
        (kind,) = (one for one in get_args(kind) if one is not NoneType)
    is_list = get_origin(kind) is list
    settings: dict[str, Any] = (
        {"required": True} if default is inspect.Parameter.empty else {"default": default}
    )
    if kind is not bool:
        settings |= {
            "type": _type(get_args(kind)[0] if is_list else kind),
            "metavar": marks.metavar,
        }
    if isinstance(marks, Argument):
        return _Argument([name], marks.help, **settings, nargs=-1 if is_list else 1)
    names = marks.names or (f"--{name.replace('_', '-')}",)
    if kind is bool:
        settings["is_flag"] = True
    return click.Option(
        [*names, name], help=marks.help, multiple=is_list, show_default=True, **settings
    )


def _type(kind: object) -> object:
    if get_origin(kind) is tuple:
        return tuple(map(_type, get_args(kind)))
    if get_origin(kind) is Literal:
        return click.Choice(get_args(kind))
    return click.Path(path_type=Path, readable=False) if kind is Path else kind


class _Argument(click.Argument):
    def __init__(self, names: list[str], description: str, **settings: Any) -> None:
        super().__init__(names, **settings)
        self.description = description


class _Command(click.Command):
    def format_help_text(self, ctx: Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        arguments = [one for one in self.params if isinstance(one, _Argument)]
        if arguments:
            with formatter.section("Arguments"):
                formatter.write_dl([(one.make_metavar(ctx), one.description) for one in arguments])
