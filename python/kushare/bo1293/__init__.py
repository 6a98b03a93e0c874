"""Rec. ITU-R BO.1293-1: protection masks between carriers, and the margins of a plan."""

from kushare.bo1293._assignments import DefaultUsed
from kushare.bo1293._carrier import OFFSET as OFFSET, AnalogCarrier, Carrier
from kushare.bo1293._comparison import PlanComparison, compare_plans
from kushare.bo1293._discrimination import (
    Discrimination,
    ProtectionMask,
    discrimination,
    overlap_discrimination_db,
    protection_mask,
)
from kushare.bo1293._explain import Explanation, Step, explain
from kushare.bo1293._margins import Margins, margins
from kushare.bo1293._mask import interference_db, lobe_power, require_digital as require_digital
from kushare.bo1293._offset import required_offset_mhz
from kushare.bo1293._operators import aggregate_db, combine_db, remove_db
from kushare.bo1293._plan import assess_plan
from kushare.bo1293._plan_results import PlanAssessment, PlanEntries
from kushare.bo1293._sweep import MaskSweep as MaskSweep, reach_mhz as reach_mhz
from kushare.bo1293._tabulated import TabulatedMask

__all__ = [
    "AnalogCarrier",
    "Carrier",
    "DefaultUsed",
    "Discrimination",
    "Explanation",
    "Margins",
    "PlanAssessment",
    "PlanComparison",
    "PlanEntries",
    "ProtectionMask",
    "Step",
    "TabulatedMask",
    "aggregate_db",
    "assess_plan",
    "combine_db",
    "compare_plans",
    "discrimination",
    "explain",
    "interference_db",
    "lobe_power",
    "margins",
    "overlap_discrimination_db",
    "protection_mask",
    "remove_db",
    "required_offset_mhz",
]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
