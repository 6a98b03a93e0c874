"""Coordination with a broadcasting-satellite service area: Appendix 30, Annex 3.

``pfd_limit``, ``path_loss`` and ``assess_path`` need NumPy alone. ``coordinate``,
``coordination_contour``, ``ServiceArea`` and ``ZoneMap`` need the ``geo`` extra.
"""

from kushare.ap30._area import (
    ServiceArea,
    area_of_points as area_of_points,
    area_of_polygons as area_of_polygons,
)
from kushare.ap30._assignment import Assignment
from kushare.ap30._contour import Contour, contour_of as contour_of, coordination_contour
from kushare.ap30._coordinate import coordinate
from kushare.ap30._limit import PfdLimit, pfd_limit
from kushare.ap30._loss import PathLoss, path_loss
from kushare.ap30._margin import PathAssessment, assess_path
from kushare.ap30._path import Path
from kushare.ap30._verdicts import REASONS as REASONS, Coordination, StationVerdict
from kushare.ap30._zones import (
    ZoneMap,
    zones_of_polygons as zones_of_polygons,
    zones_of_raster as zones_of_raster,
)

__all__ = [
    "Assignment",
    "Contour",
    "Coordination",
    "Path",
    "PathAssessment",
    "PathLoss",
    "PfdLimit",
    "ServiceArea",
    "StationVerdict",
    "ZoneMap",
    "assess_path",
    "coordinate",
    "coordination_contour",
    "path_loss",
    "pfd_limit",
]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
