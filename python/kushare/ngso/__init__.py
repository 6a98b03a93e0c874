"""From a satellite constellation to the I/N at a fixed link, and its F.1494 verdict."""

from kushare.ngso._constellation import (
    ANGLE as ANGLE,
    ECCENTRICITY as ECCENTRICITY,
    INCLINATION as INCLINATION,
    Constellation,
)
from kushare.ngso._element_sets import (
    ELEMENT_SET as ELEMENT_SET,
    YEARS as YEARS,
    days_of as days_of,
)
from kushare.ngso._emission import Emission
from kushare.ngso._receiver import Receiver
from kushare.ngso._result import AzimuthTable, Convergence, Simulation
from kushare.ngso._simulate import simulate

__all__ = [
    "AzimuthTable",
    "Constellation",
    "Convergence",
    "Emission",
    "Receiver",
    "Simulation",
    "simulate",
]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
