"""Rec. ITU-R BO.1293-1: protection masks between carriers, and the margins of a plan."""

from kushare.bo1293._carrier import AnalogCarrier, Carrier
from kushare.bo1293._explain import Explanation, Step, explain
from kushare.bo1293._mask import interference_db, lobe_power

__all__ = [
    "AnalogCarrier",
    "Carrier",
    "Explanation",
    "Step",
    "explain",
    "interference_db",
    "lobe_power",
]
