"""One self-contained, printable page for a result, with the ``plot`` extra."""

# Each of these registers the content of its own reports.
from kushare.report import _beams, _carriers, _coordination, _fixed_link, _links, _simulation  # noqa: F401
from kushare.report._inputs import fingerprints as fingerprints
from kushare.report._page import page as page, write_html

__all__ = ["write_html"]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
