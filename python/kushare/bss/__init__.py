"""The margins of a broadcasting-satellite plan, from its orbits, beams and test points.

The antenna patterns are the Bureau's. The rules that join them into a C/I are kushare's own, and no
figure has been compared with MSPACE.
"""

from kushare.bss._assess import assess_plan
from kushare.bss._assessment import (
    BeamAssessment,
    entry_blocks as entry_blocks,
    plan_of as plan_of,
)
from kushare.bss._fit import BeamFit, fit_beam
from kushare.bss._link_sums import PointMargins
from kushare.bss._network import CAVEAT as CAVEAT
from kushare.bss._newcomer import (
    NewcomerEffect,
    assessment_of as assessment_of,
    examine_newcomer,
    rounded_up as rounded_up,
)
from kushare.bss._scan import ArcScan, scan_arc

__all__ = [
    "ArcScan",
    "BeamAssessment",
    "BeamFit",
    "NewcomerEffect",
    "PointMargins",
    "assess_plan",
    "examine_newcomer",
    "fit_beam",
    "scan_arc",
]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
