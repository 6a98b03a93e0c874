"""The ``kushare`` command: it parses, calls the library and prints."""

from kushare.cli._process import main

__all__ = ["main"]
