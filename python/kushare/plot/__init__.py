"""Pictures of results, with the ``plot`` extra.

Each function draws on the matplotlib axes ``ax``, or on a new figure, and returns the axes.
"""

from kushare.plot._beams import arc_scan, footprints
from kushare.plot._figures import (
    drawings_of as drawings_of,
    format_of as format_of,
    render as render,
)
from kushare.plot._interference import exceedance
from kushare.plot._links import fdp_by_latitude, links
from kushare.plot._map import coordination
from kushare.plot._margins import margins
from kushare.plot._mask import mask
from kushare.plot._pfd_mask import pfd_mask
from kushare.plot._simulation import convergence, fdp_by_azimuth

__all__ = [
    "arc_scan",
    "convergence",
    "coordination",
    "exceedance",
    "fdp_by_azimuth",
    "fdp_by_latitude",
    "footprints",
    "links",
    "margins",
    "mask",
    "pfd_mask",
]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
