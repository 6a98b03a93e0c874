"""One self-contained, printable page for a result, with the ``plot`` extra."""

from kushare.report._page import write_html

__all__ = ["write_html"]
