"""The options and the output that all commands share."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

from kushare._base.display import as_text
from kushare._base.results import Result, notes_of, tables_of
from kushare.cli._parameters import Option
from kushare.cli._process import Exit, Verdict


def option(text: str, metavar: str) -> Option:
    """Declare an option that takes its name from its parameter."""
    return Option(help=text, metavar=metavar)


JsonFlag = Annotated[bool, Option("--json", help="Print the result as strict JSON.")]
CheckFlag = Annotated[bool, Option("--check", help="Exit with 1 if a criterion fails.")]
StrictFlag = Annotated[
    bool, Option("--strict", help="As --check, and exit with 3 if a pass is not conclusive.")
]
ThreadsOption = Annotated[
    int | None, Option("--threads", help="Threads to use; by default, all usable cores.")
]


def show(result: Result, *, as_json: bool) -> None:
    """Print a result in full on standard output."""
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False, indent=2))
    else:
        text = as_text(tables_of(result), notes_of(result))
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding))


def exit_on_failure(
    *, check: bool, passed: bool, strict: bool = False, conclusive: bool = True
) -> None:
    """End the command as ``--check`` and ``--strict`` ask."""
    if (check or strict) and not passed:
        raise Verdict(Exit.CRITERION_FAILED)
    if strict and not conclusive:
        raise Verdict(Exit.NOT_CONCLUSIVE)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float, float], None]]:
    """Yield a ``progress(done, total)`` callback that draws on standard error.

    A terminal gets a bar; a log gets a line at each tenth of work that lasts over two seconds.
    """
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        console = Console(stderr=True)
        with Progress(console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(description, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return

    from time import monotonic

    quiet_until, tenths_shown = monotonic() + 2.0, -1

    def log(done: float, total: float) -> None:
        nonlocal tenths_shown
        tenths = int(10 * done / total) if total else 0
        if tenths > tenths_shown and monotonic() > quiet_until:
            tenths_shown = tenths
            print(f"{description}: {10 * tenths} %", file=sys.stderr)

    yield log
