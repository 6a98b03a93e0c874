"""The ``kushare`` command: it parses, calls the library and prints."""

import sys
import warnings
from typing import Any

from kushare.errors import KushareError, KushareWarning

__all__ = ["main"]

_EXIT_BAD_INPUT = 2
_EXIT_BROKEN_PIPE = 141


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit: 0 if it ran, 1 if ``--check`` found a failure, 2 on bad input."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", KushareWarning)
            warnings.showwarning = _show_warning
            from kushare.cli._app import app

            app(arguments, prog_name="kushare")
    except SystemExit as stop:
        # The parser ends with 1 at a closed pipe, but 1 means a failed check here.
        if isinstance(stop.__context__, BrokenPipeError):
            sys.exit(_EXIT_BROKEN_PIPE)
        raise
    except (KushareError, OSError, MemoryError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(_EXIT_BAD_INPUT)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)
