"""Rec. ITU-R F.1494: protection of a fixed link from interference that varies with time."""

from kushare.f1494 import _limits
from kushare.f1494._accumulator import Accumulator, Source as Source
from kushare.f1494._aggregate import aggregate, power_sum_db
from kushare.f1494._assess import (
    FREQUENCY as FREQUENCY,
    assess,
    check_options as check_options,
    headroom_db,
)
from kushare.f1494._assessment import Assessment, measure_name as measure_name
from kushare.f1494._assessments import (
    Assessments,
    record_names as record_names,
    tally_words as tally_words,
)
from kushare.f1494._degradation import exact_degradation_percent
from kushare.f1494._distribution import (
    Distribution,
    annotated as annotated,
    from_settled_exceedance as from_settled_exceedance,
)
from kushare.f1494._doubts import (
    Doubt as Doubt,
    doubts_first as doubts_first,
    verdict_words as verdict_words,
)
from kushare.f1494._link import (
    LINK_SPECS as LINK_SPECS,
    PRESETS as PRESETS,
    Link,
    atpc_cuts_db as atpc_cuts_db,
)
from kushare.f1494._many import assess_many, assess_named as assess_named
from kushare.f1494._passes.summary import (
    LEVEL as LEVEL,
    TAIL_CAPACITY as TAIL_CAPACITY,
    Summary as Summary,
)
from kushare.f1494._short_term import ShortTerm, ShortTermCase, short_term
from kushare.f1494._store import pack as pack, unpack as unpack
from kushare.f1494._sums import judge_sums as judge_sums

__all__ = [
    "Accumulator",
    "Assessment",
    "Assessments",
    "Distribution",
    "Link",
    "ShortTerm",
    "ShortTermCase",
    "aggregate",
    "assess",
    "assess_many",
    "exact_degradation_percent",
    "headroom_db",
    "power_sum_db",
    "short_term",
]

limits = _limits


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
