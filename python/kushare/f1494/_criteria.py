"""The criteria of F.1494 for one distribution, as it is or with all its levels shifted."""

import math

from kushare._base.units import from_db, to_db
from kushare.f1494 import _limits as limits
from kushare.f1494._distribution import Distribution
from kushare.f1494._doubts import Doubt
from kushare.f1494._link import Link, atpc_cuts_db, short_term

# A figure this near its limit meets it: the sums are not known more closely.
_ON_THE_LIMIT = 1 + 1e-10
# The headroom stops this far short of a step, so that a record shifted by it does comply.
_SHORT_OF_A_STEP_DB = 1e-9


def within(figure: float, limit: float) -> bool:
    """Tell whether a percentage does not exceed its limit."""
    return figure <= limit * _ON_THE_LIMIT


class Criteria:
    """The figures of recommends 1.1 and 1.2 and Annex 1, §3 and §4, under the user's options."""

    def __init__(
        self,
        distribution: Distribution,
        link: Link | None,
        *,
        measure: str,
        soft: bool,
        by_range: bool,
    ) -> None:
        self._cells = distribution._cells
        self._max_db = distribution.max_in_db
        self._measure, self._soft = measure, soft
        self._trimmed_mean, trimming_doubt = self._cells.trimmed_mean(limits.TAIL_FRACTION)
        self.d_lt_doubt_percent = 100.0 * limits.D_LT_FACTOR * trimming_doubt
        self.short_term_db = (
            float(distribution.level_db(limits.SHORT_TERM_TIME_PERCENT)) if soft else self._max_db
        )
        self.own_d_st = link is not None and link.epo_ses_percent is not None
        self.d_st_percent = limits.WORST_D_ST_PERCENT
        self.cuts_db = atpc_cuts_db(link)
        self._extra_weight = 0.0
        if link is not None and self.own_d_st:
            self.d_st_percent = float(short_term(link).d_st_percent)
        if link is not None and self.cuts_db:
            weight_db = link.atpc_range_db if by_range else link.full_power_range_db
            self._extra_weight = float(from_db(weight_db)) - 1.0

    @property
    def reaches_limit(self) -> bool:
        return self._max_db >= limits.REACHES_LIMIT_DB

    @property
    def budget_percent(self) -> float:
        return limits.BUDGET_PERCENT - (self.d_st_percent if self.reaches_limit else 0.0)

    def fdp_percent(self, shift_db: float = 0.0) -> float:
        return 100.0 * self._cells.mean * float(from_db(shift_db))

    def d_lt_percent(self, shift_db: float = 0.0) -> float:
        return 100.0 * limits.D_LT_FACTOR * self._trimmed_mean * float(from_db(shift_db))

    def delta_fdp_percent(self, shift_db: float = 0.0) -> float:
        if not self.cuts_db:
            return 0.0
        cut_db = self.cuts_db[0] - shift_db
        strong = self._cells.share_above(cut_db) + self._cells.power_above(cut_db) * from_db(
            shift_db
        )
        return 100.0 * self._extra_weight * float(strong)

    def delta_d_lt_percent(self, shift_db: float = 0.0) -> float:
        if not self.cuts_db:
            return 0.0
        # Where A_w is exceeded for under a millionth of the time, nothing is left to weight.
        strong = max(self._trimmed_mean - self._cells.power_up_to(self.cuts_db[1] - shift_db), 0.0)
        return 100.0 * limits.D_LT_FACTOR * self._extra_weight * strong * float(from_db(shift_db))

    def long_term_percent(self, measure: str, shift_db: float = 0.0) -> float:
        """Return the figure that a measure sets against the budget, ATPC included."""
        if measure == "fdp":
            return self.fdp_percent(shift_db) + self.delta_fdp_percent(shift_db)
        return self.d_lt_percent(shift_db) + self.delta_d_lt_percent(shift_db)

    def headroom_db(self) -> float:
        """Return the largest rise of all levels at which both criteria hold."""
        long_term = self._rise_to(limits.BUDGET_PERCENT)
        until_d_st = limits.REACHES_LIMIT_DB - self._max_db - _SHORT_OF_A_STEP_DB
        if long_term > until_d_st:
            long_term = max(until_d_st, self._rise_to(limits.BUDGET_PERCENT - self.d_st_percent))
        until_limit = limits.SHORT_TERM_LIMIT_DB - self.short_term_db - _SHORT_OF_A_STEP_DB
        return min(long_term, until_limit)

    def unsettling(self, doubts: tuple[Doubt, ...], *, compliant: bool) -> tuple[str, ...]:
        """Return the doubts that together could turn the verdict; none if they could not."""
        if compliant:
            peak = sum(doubt.peak_rise_db for doubt in doubts)
            mean = sum(doubt.mean_rise_db for doubt in doubts)
            reaches = self._max_db + peak >= limits.REACHES_LIMIT_DB
            stands = (
                peak + mean < 1000
                and self.short_term_db + peak <= limits.SHORT_TERM_LIMIT_DB
                and within(
                    self.long_term_percent(self._measure, mean),
                    limits.BUDGET_PERCENT - self.d_st_percent * reaches,
                )
            )
            return (
                () if stands else tuple(d.text for d in doubts if d.peak_rise_db + d.mean_rise_db)
            )
        fall = min(sum(doubt.mean_fall_db for doubt in doubts), 1000)
        stands = self.short_term_db - fall * self._soft > limits.SHORT_TERM_LIMIT_DB or not within(
            self.long_term_percent(self._measure, -fall), self.budget_percent
        )
        return () if stands else tuple(doubt.text for doubt in doubts if doubt.mean_fall_db)

    def _rise_to(self, budget_percent: float) -> float:
        """Return the rise at which the deciding measure meets a budget."""
        plain = self.fdp_percent() if self._measure == "fdp" else self.d_lt_percent()
        if budget_percent <= 0 or plain == 0:
            return math.inf if within(plain, budget_percent) else -math.inf
        high = float(to_db(budget_percent) - to_db(plain))
        if not self.cuts_db or not self._extra_weight or high > 1000:
            return high
        # ATPC weights no power by more than this, and adds nothing while all is under its cut.
        low = min(high - float(to_db(1 + self._extra_weight)), self.cuts_db[0] - self._max_db) - 1
        while high - low > _SHORT_OF_A_STEP_DB:
            middle = (low + high) / 2
            if self.long_term_percent(self._measure, middle) <= budget_percent:
                low = middle
            else:
                high = middle
        return low - _SHORT_OF_A_STEP_DB
