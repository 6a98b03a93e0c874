"""Coordination with a broadcasting-satellite service area: Appendix 30, Annex 3.

``pfd_limit``, ``path_loss`` and ``assess_path`` need NumPy alone. ``coordinate``,
``coordination_contour``, ``ServiceArea`` and ``ZoneMap`` need the ``geo`` extra.

Beside the text: §2 is ``_limit``, §3 ``_margin``, §3.1 ``_loss``, ``_path`` and ``_zones``, and
§1.3 ``_judgement``. The equations of §3.1 and the search of an edge are in ``cpp/path``.
"""

from kushare.ap30._area import (
    ServiceArea,
    area_of_points as area_of_points,
    area_of_polygons as area_of_polygons,
)
from kushare.ap30._assignment import Assignment
from kushare.ap30._contour import (
    Contour,
    contour_of as contour_of,
    coordination_contour,
    study_of as study_of,
)
from kushare.ap30._coordinate import coordinate
from kushare.ap30._judgement import Judgement as Judgement
from kushare.ap30._limit import PfdLimit, pfd_limit
from kushare.ap30._loss import PathLoss, path_loss
from kushare.ap30._margin import PathAssessment, assess_path
from kushare.ap30._path import FARTHEST_KM as FARTHEST_KM, ZONES as ZONES, Path
from kushare.ap30._study import Study as Study
from kushare.ap30._verdicts import (
    Coordination,
    StationVerdict,
    antenna_in_words as antenna_in_words,
    count_in_words as count_in_words,
    judgement_of as judgement_of,
    reason_in_words as reason_in_words,
)
from kushare.ap30._zones import (
    RASTER_CODES as RASTER_CODES,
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
