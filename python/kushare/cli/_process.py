"""The life of the process: its streams, and an exit code that means one thing only."""

import io
import os
import sys
import warnings
from contextlib import redirect_stderr, suppress
from enum import IntEnum
from functools import partial
from typing import TextIO

from kushare.errors import InputError, KushareError, KushareWarning


class Exit(IntEnum):
    RAN = 0
    CRITERION_FAILED = 1
    BAD_INPUT = 2
    NOT_CONCLUSIVE = 3
    OUR_FAULT = 70  # EX_SOFTWARE
    INTERRUPTED = 130
    BROKEN_PIPE = 141


class Verdict(Exception):
    """Ends a command with the code that ``--check`` or ``--strict`` asks for."""

    def __init__(self, code: Exit) -> None:
        self.code = code


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit.

    The code is 0 if it ran, 1 if ``--check`` found a failure, 2 on bad input, 3 if ``--strict``
    found a pass that is not conclusive, and 70 after a fault in kushare itself.
    """
    with redirect_stderr(_Messages(sys.stderr)), warnings.catch_warnings():
        warnings.simplefilter("always", KushareWarning)
        warnings.showwarning = partial(_show_warning, set())
        code = _outcome(sys.argv[1:] if arguments is None else list(arguments))
        _flush_or_discard(sys.stdout)
    sys.exit(int(code))


def _outcome(arguments: list[str]) -> int:
    try:
        if sys.stdout is None:
            raise InputError("standard output is closed; to discard it, send it to " + os.devnull)
        code = _run(arguments)
        sys.stdout.flush()  # or a full disk would be found only as Python shuts down
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except (KushareError, OSError, MemoryError) as error:
        if isinstance(error, BrokenPipeError):
            return Exit.BROKEN_PIPE
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        return Exit.BAD_INPUT
    except BaseException:  # A library's panic is no Exception, and must not exit with 1 either.
        import traceback

        traceback.print_exc()
        print("error: this is a fault in kushare, and no verdict", file=sys.stderr)
        return Exit.OUR_FAULT
    return code


def _run(arguments: list[str]) -> int:
    import click

    from kushare.cli._app import app

    try:
        # Not through click's main, which ends a closed pipe and Ctrl-C with 1.
        with app.make_context("kushare", arguments) as context:
            app.invoke(context)
    except Verdict as verdict:
        return verdict.code
    except click.ClickException as error:
        error.show(sys.stderr)
        return Exit.BAD_INPUT
    except click.exceptions.Exit:  # after --help or --version
        pass
    return Exit.RAN


def _show_warning(shown: set[str], message: Warning | str, *_: object, **__: object) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        print(f"warning: {message}", file=sys.stderr)


def _flush_or_discard(stream: TextIO | None) -> None:
    """Leave nothing that Python would fail to write as it shuts down, which exits with 120."""
    if stream is None:
        return
    try:
        stream.flush()
    except (OSError, ValueError):
        with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())


class _Messages(io.TextIOBase):
    """Standard error, which may be closed or full without changing the outcome."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return getattr(self._stream, "encoding", None) or "utf-8"

    def isatty(self) -> bool:
        with suppress(ValueError):
            return self._stream is not None and self._stream.isatty()
        return False

    def write(self, text: str) -> int:
        if self._stream is not None:
            with suppress(OSError, ValueError):
                self._stream.write(text)
            _flush_or_discard(self._stream)
        return len(text)
