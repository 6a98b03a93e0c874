"""From a satellite constellation to the I/N at a fixed link, and its F.1494 verdict."""

from kushare.ngso._emissions.arc import MaskKind as MaskKind
from kushare.ngso._emissions.article_21 import Article21Check, check_article_21
from kushare.ngso._emissions.emission import Emission
from kushare.ngso._emissions.mask_grids import (
    SILENCE_DB as SILENCE_DB,
    GridsBuilder as GridsBuilder,
    Row as Row,
)
from kushare.ngso._emissions.operating import Curve as Curve, OperatingParameters
from kushare.ngso._emissions.pfd_mask import (
    ANGLE_NAMES as ANGLE_NAMES,
    MASK_ANGLE as MASK_ANGLE,
    MASK_BANDWIDTH as MASK_BANDWIDTH,
    MASK_LATITUDE as MASK_LATITUDE,
    MASK_LEVEL as MASK_LEVEL,
    PfdMask,
    grids_of as grids_of,
)
from kushare.ngso._emissions.systems import (
    Constellations as Constellations,
    Emissions as Emissions,
    System as System,
    systems_of as systems_of,
)
from kushare.ngso._orbits.constellation import (
    Constellation,
    satellites_of as satellites_of,
)
from kushare.ngso._orbits.element_sets import (
    ELEMENT_SET as ELEMENT_SET,
    YEARS as YEARS,
    days_of as days_of,
    list_failures as list_failures,
)
from kushare.ngso._orbits.satellites import Satellites as Satellites, unknown_name as unknown_name
from kushare.ngso._registers.link_verdicts import (
    LinkVerdicts,
    links_table as links_table,
    summary_of as summary_of,
    typical_receiver_of as typical_receiver_of,
)
from kushare.ngso._registers.links import assess_links
from kushare.ngso._runs.convergence import Convergence
from kushare.ngso._runs.result import AzimuthTable, Simulation, SystemShare
from kushare.ngso._runs.simulate import simulate
from kushare.ngso._site.long_run import (
    fdp_by_latitude_percent as fdp_by_latitude_percent,
    long_run_fdp_percent,
)
from kushare.ngso._site.receiver import Receiver

__all__ = [
    "Article21Check",
    "AzimuthTable",
    "Constellation",
    "Convergence",
    "Emission",
    "LinkVerdicts",
    "OperatingParameters",
    "PfdMask",
    "Receiver",
    "Simulation",
    "SystemShare",
    "assess_links",
    "check_article_21",
    "long_run_fdp_percent",
    "simulate",
]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
