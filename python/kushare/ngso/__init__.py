"""From a satellite constellation to the I/N at a fixed link, and its F.1494 verdict."""

from kushare.ngso._constellation import Constellation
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
