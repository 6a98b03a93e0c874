"""Rec. ITU-R BO.1293-1: protection masks between carriers, and the margins of a plan."""

from kushare.bo1293._assignments import (
    LINK_WORDS as LINK_WORDS,
    LINKS as LINKS,
    Assignments as Assignments,
    DefaultUsed,
    read_assignments as read_assignments,
)
from kushare.bo1293._carrier import OFFSET as OFFSET, AnalogCarrier, Carrier
from kushare.bo1293._channel_numbers import channel_bands as channel_bands
from kushare.bo1293._comparison import PlanComparison, compare_plans
from kushare.bo1293._discrimination import (
    DigitalMethod as DigitalMethod,
    Discrimination,
    ProtectionMask,
    discrimination,
    overlap_discrimination_db,
    protection_mask,
)
from kushare.bo1293._entries import (
    Entries as Entries,
    entries_between as entries_between,
    with_groups as with_groups,
)
from kushare.bo1293._explain import Explanation, Step, explain
from kushare.bo1293._margins import (
    ROUNDING_DB as ROUNDING_DB,
    Margins,
    margin_columns as margin_columns,
    margins,
)
from kushare.bo1293._mask import interference_db, lobe_power, require_digital as require_digital
from kushare.bo1293._methods import (
    Choices as Choices,
    by_overlap as by_overlap,
    checked_choices as checked_choices,
)
from kushare.bo1293._names import (
    Flags as Flags,
    Indices as Indices,
    Texts as Texts,
    coded as coded,
    listed as listed,
    looked_up as looked_up,
    remarks as remarks,
    rows_by_name as rows_by_name,
    spelling_hint as spelling_hint,
    unused_columns_note as unused_columns_note,
)
from kushare.bo1293._offset import required_offset_mhz
from kushare.bo1293._operators import aggregate_db, combine as combine, combine_db, remove_db
from kushare.bo1293._plan import (
    BYTES_PER_ENTRY as BYTES_PER_ENTRY,
    MOST_WORST as MOST_WORST,
    assess_plan,
    assessment_fields as assessment_fields,
    credit_notes as credit_notes,
)
from kushare.bo1293._plan_doubts import PLAN_ENDS_MHZ as PLAN_ENDS_MHZ
from kushare.bo1293._plan_results import (
    PlanAssessment,
    PlanEntries,
    RowsResult as RowsResult,
    Study as Study,
    rows_table as rows_table,
    study_of as study_of,
    titled as titled,
)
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
