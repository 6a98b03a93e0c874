"""Rec. ITU-R F.1494: protection of a fixed link from interference that varies with time."""

from kushare.f1494._accumulator import Accumulator
from kushare.f1494._assess import assess, headroom_db
from kushare.f1494._assessment import Assessment
from kushare.f1494._combine import aggregate, power_sum_db
from kushare.f1494._degradation import exact_degradation_percent
from kushare.f1494._distribution import Distribution
from kushare.f1494._link import Link, ShortTerm, ShortTermCase, short_term

__all__ = [
    "Accumulator",
    "Assessment",
    "Distribution",
    "Link",
    "ShortTerm",
    "ShortTermCase",
    "aggregate",
    "assess",
    "exact_degradation_percent",
    "headroom_db",
    "power_sum_db",
    "short_term",
]
