"""Antenna patterns: gain against the angle from the axis, the same all round that axis."""

from kushare.antenna._dishes import (
    DIAMETER as DIAMETER,
    F699,
    F1245,
    Appendix7,
    from_name as from_name,
)
from kushare.antenna._gain_table import (
    Tabulated,
    quiet_table as quiet_table,
)
from kushare.antenna._patterns import (
    GAIN as GAIN,
    Omnidirectional,
    Pattern,
    doubts_about as doubts_about,
    gain_of_pieces as gain_of_pieces,
    name_of as name_of,
    named_patterns as named_patterns,
    notes_on as notes_on,
    pieces_of as pieces_of,
)
from kushare.antenna._plan_pattern import (
    BEAMWIDTH as BEAMWIDTH,
    PLAN_CODES as PLAN_CODES,
    PlanPattern,
    elliptical_gain_dbi as elliptical_gain_dbi,
    shape_of as shape_of,
)
from kushare.antenna._plan_shapes import Shape as Shape

__all__ = ["F699", "F1245", "Appendix7", "Omnidirectional", "Pattern", "PlanPattern", "Tabulated"]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
