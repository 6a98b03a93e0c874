"""Warnings that point at the user's own line."""

import warnings
from pathlib import Path

from kushare.errors import KushareWarning


def warn(message: str) -> None:
    """Issue a ``KushareWarning`` that points at the caller's own code."""
    import inspect

    package = str(Path(__file__).parents[1])
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, KushareWarning, stacklevel=level)
