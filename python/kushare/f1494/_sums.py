"""A cautious verdict on records of which only the maximum and FDP are known."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kushare._base.checks import Floats, scalar_or_array
from kushare._base.units import from_db
from kushare.f1494._criteria import Criteria, Flags, Terms
from kushare.f1494._link import Link


class Verdicts(NamedTuple):
    """Figures by the strict form and FDP. Where ``exact`` is false, ATPC's part is a bound."""

    compliant: Flags
    exact: Flags
    headroom_db: Floats
    long_term_percent: Floats
    budget_percent: Floats


def judge_sums(
    max_in_db: Floats,
    fdp_percent: Floats,
    *,
    link: Link | None = None,
    atpc_weighting: str = "printed",
) -> Verdicts:
    """Judge the worst record that has these sums. They and the link's fields broadcast."""
    terms = Terms.of(link, "fdp", "strict", atpc_weighting)
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        criteria = Criteria(_Worst(max_in_db, fdp_percent / 100), terms)
        figures = (criteria.headroom_db(), criteria.long_term_percent, criteria.budget_percent)
        exact = np.equal(criteria.atpc_percent("fdp"), 0)
    return Verdicts(*map(scalar_or_array, np.broadcast_arrays(criteria.compliant, exact, *figures)))


@dataclass(frozen=True)
class _Worst:
    """The `Evidence` of a record whose power all lies just above any level that it reaches."""

    max_db: Floats
    mean: Floats

    @property
    def soft_level_db(self) -> Floats:
        return self.max_db

    @property
    def trimmed_mean(self) -> Floats:
        return self.mean

    def share_above(self, level_db: Floats) -> Floats:
        return np.where(self.max_db > level_db, np.fmin(self.mean / from_db(level_db), 1.0), 0.0)

    def power_above(self, level_db: Floats) -> Floats:
        return np.where(self.max_db > level_db, self.mean, 0.0)

    trimmed_power_above = power_above
