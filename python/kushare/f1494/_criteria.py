"""The criteria of F.1494, for one record in floats or for many in arrays."""

import math
from dataclasses import dataclass
from typing import Protocol, Self, TypeAlias

import numpy as np

from kushare._base.checks import Floats, choice, instance
from kushare._base.units import to_db
from kushare.f1494 import _limits as limits
from kushare.f1494._doubts import Doubt
from kushare.f1494._link import Link, cuts_of
from kushare.f1494._passes.digest import BoolArray
from kushare.f1494._short_term import short_term

Flags: TypeAlias = bool | BoolArray

MEASURE_NAMES = {"fdp": "FDP", "d_lt": "D_lt"}
# A figure this near its limit meets it: the sums are not known more closely.
_ON_THE_LIMIT = 1 + 1e-10
# The headroom stops this far short of a step, so that a record shifted by it does comply.
_SHORT_OF_A_STEP_DB = 1e-9
_WIDEST_SHIFT_DB = 1000.0


def within(figure: Floats, limit: Floats) -> Flags:
    """Tell whether a percentage does not exceed its limit."""
    return figure <= limit * _ON_THE_LIMIT


class Evidence(Protocol):
    """What the criteria ask of a record. A power is a part of the mean i/n.

    What is trimmed leaves out the strongest millionth of the time, and the soft level is the one
    that is exceeded for that long.
    """

    @property
    def max_db(self) -> Floats: ...
    @property
    def soft_level_db(self) -> Floats: ...
    @property
    def mean(self) -> Floats: ...
    @property
    def trimmed_mean(self) -> Floats: ...
    def share_above(self, level_db: Floats) -> Floats: ...
    def power_above(self, level_db: Floats) -> Floats: ...
    def trimmed_power_above(self, level_db: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Terms:
    """The user's options, and what follows from them and from the link.

    ``extra_weight`` is §4's weight of strong interference, less 1.
    """

    link: Link | None
    measure: str
    short_term: str
    atpc_weighting: str
    d_st_percent: Floats = limits.WORST_D_ST_PERCENT
    cuts_db: tuple[Floats, ...] = ()
    extra_weight: Floats = 0.0

    @classmethod
    def of(cls, link: Link | None, measure: str, form: str, atpc_weighting: str) -> Self:
        """Check the options. The link's fields may be arrays."""
        choice("measure", measure, MEASURE_NAMES)
        choice("short_term", form, ("strict", "soft"))
        choice("atpc_weighting", atpc_weighting, ("printed", "range"))
        if link is None:
            return cls(None, measure, form, atpc_weighting)
        own = instance("link", link, Link).epo_ses_percent is not None
        d_st = short_term(link).d_st_percent if own else limits.WORST_D_ST_PERCENT
        weight_db = link.atpc_range_db if atpc_weighting == "range" else link.full_power_range_db
        extra = _where(link.atpc_range_db > 0, _ratio(weight_db) - 1.0, 0.0)
        return cls(link, measure, form, atpc_weighting, d_st, cuts_of(link), extra)

    @property
    def scalar_cuts_db(self) -> tuple[float, ...]:
        """The cuts, where there is one link at most."""
        return tuple(map(float, self.cuts_db))


class Criteria:
    """The figures of recommends 1.1 and 1.2 and Annex 1, §3 and §4.

    A ``shift_db`` raises all the levels. With arrays, infinite levels need NumPy's warnings off.
    """

    def __init__(self, evidence: Evidence, terms: Terms) -> None:
        self._evidence, self.terms = evidence, terms
        self.max_db = evidence.max_db
        self._soft = terms.short_term == "soft"
        self.short_term_db = evidence.soft_level_db if self._soft else evidence.max_db
        self.reaches_limit = evidence.max_db >= limits.REACHES_LIMIT_DB
        self.budget_percent = self._budget_for(self.max_db)
        self.long_term_percent = self.figure_percent(terms.measure)
        self.short_term_met = self.short_term_db <= limits.SHORT_TERM_LIMIT_DB
        self.long_term_met = within(self.long_term_percent, self.budget_percent)
        self.compliant = self.short_term_met & self.long_term_met

    def plain_percent(self, measure: str) -> Floats:
        """Return FDP or D_lt without ATPC."""
        if measure == "fdp":
            return 100.0 * self._evidence.mean
        return 100.0 * limits.D_LT_FACTOR * self._evidence.trimmed_mean

    def atpc_percent(self, measure: str, shift_db: Floats = 0.0) -> Floats:
        """Return what ATPC adds to a measure."""
        if not self.terms.cuts_db:
            return 0.0
        evidence, (fdp_cut_db, d_lt_cut_db) = self._evidence, self.terms.cuts_db
        if measure == "fdp":
            cut_db = fdp_cut_db - shift_db
            strong = evidence.share_above(cut_db) + evidence.power_above(cut_db) * _ratio(shift_db)
        else:
            above = evidence.trimmed_power_above(d_lt_cut_db - shift_db)
            strong = limits.D_LT_FACTOR * above * _ratio(shift_db)
        return 100.0 * self.terms.extra_weight * strong

    def figure_percent(self, measure: str, shift_db: Floats = 0.0) -> Floats:
        """Return the figure that a measure sets against the budget, ATPC included."""
        return self.plain_percent(measure) * _ratio(shift_db) + self.atpc_percent(measure, shift_db)

    def headroom_db(self) -> Floats:
        """Return the largest rise of all levels at which both criteria hold."""
        room = self._rise_to(limits.BUDGET_PERCENT)
        until_d_st = limits.REACHES_LIMIT_DB - self.max_db - _SHORT_OF_A_STEP_DB
        if _any(beyond := room > until_d_st):
            lesser = self._rise_to(limits.BUDGET_PERCENT - self.terms.d_st_percent)
            room = _where(beyond, _where(lesser > until_d_st, lesser, until_d_st), room)
        until_limit = limits.SHORT_TERM_LIMIT_DB - self.short_term_db - _SHORT_OF_A_STEP_DB
        room = _where(room > until_limit, until_limit, room)
        return _where(self.compliant & (room < 0), 0.0, room)

    def stands(self, doubts: tuple[Doubt, ...]) -> Flags:
        """Tell whether the verdict holds even if all the doubts together go against it."""
        if not doubts:
            return True
        peak_db = sum(doubt.peak_rise_db for doubt in doubts)
        rise_db = min(sum(doubt.mean_rise_db for doubt in doubts), _WIDEST_SHIFT_DB)
        fall_db = min(sum(doubt.mean_fall_db for doubt in doubts), _WIDEST_SHIFT_DB)
        measure, limit_db = self.terms.measure, limits.SHORT_TERM_LIMIT_DB
        # Where shares of the time are in doubt, so is the soft level: only the maximum is safe.
        highest_db = self.max_db + peak_db
        budget = self._budget_for(highest_db)
        passes = (highest_db <= limit_db) & within(self.figure_percent(measure, rise_db), budget)
        passes = passes & (rise_db < _WIDEST_SHIFT_DB) | (peak_db + rise_db == 0)
        fails = (self.short_term_db - fall_db * self._soft > limit_db) | (
            self.figure_percent(measure, -fall_db) > self.budget_percent * _ON_THE_LIMIT
        )
        return self.compliant & passes | (self.compliant ^ True) & fails

    def unsettling(self, doubts: tuple[Doubt, ...]) -> tuple[str, ...]:
        """Return the doubts that could turn one record's verdict: each alone, or else together."""
        if self.stands(doubts):
            return ()
        if alone := tuple(doubt.text for doubt in doubts if not self.stands((doubt,))):
            return alone
        if self.compliant:
            return tuple(doubt.text for doubt in doubts if doubt.peak_rise_db + doubt.mean_rise_db)
        return tuple(doubt.text for doubt in doubts if doubt.mean_fall_db)

    def _budget_for(self, max_db: Floats) -> Floats:
        return limits.BUDGET_PERCENT - self.terms.d_st_percent * (max_db >= limits.REACHES_LIMIT_DB)

    def _rise_to(self, budget_percent: Floats) -> Floats:
        """Return the rise at which the deciding measure meets a budget."""
        terms = self.terms
        plain = self.plain_percent(terms.measure)
        silent = _where(budget_percent >= 0, math.inf, -math.inf)
        plain_rise = _where(plain > 0, _decibels(budget_percent) - _decibels(plain), silent)
        weighted = (plain_rise > -_WIDEST_SHIFT_DB) & (plain_rise < _WIDEST_SHIFT_DB)
        weighted = weighted & (terms.extra_weight > 0)
        if not _any(weighted):
            return plain_rise
        # ATPC weights no power by more than this, and adds nothing while all is under its cut.
        high = _where(weighted, plain_rise, 0.0)
        by_weight = high - _decibels(1 + terms.extra_weight)
        by_cut = terms.cuts_db[0] - self.max_db
        low = _where(by_cut < by_weight, by_cut, by_weight) - 1
        hopeless = low == -math.inf  # A_w is 0, so ATPC weights even the faintest interference
        low = _where(weighted, _where(hopeless, -_WIDEST_SHIFT_DB, low), high)
        low = _where(self.atpc_percent(terms.measure, high) == 0, high, low)
        while _any(unsettled := high - low > _SHORT_OF_A_STEP_DB):
            middle = _where(unsettled, (low + high) / 2, low)
            fits = self.figure_percent(terms.measure, middle) <= budget_percent
            low, high = _where(fits, middle, low), _where(fits & unsettled, high, middle)
        rise = _where(low == -_WIDEST_SHIFT_DB, -math.inf, low - _SHORT_OF_A_STEP_DB)
        return _where(weighted, rise, plain_rise)


# On floats, NumPy's own functions would take longer than the whole pass over a short record.


def _where(condition: Flags, yes: Floats, no: Floats) -> Floats:
    if isinstance(condition, np.ndarray):
        return np.where(condition, yes, no)
    return yes if condition else no


def _any(flags: Flags) -> bool:
    return bool(flags.any() if isinstance(flags, np.ndarray) else flags)


def _ratio(level_db: Floats) -> Floats:
    return 10.0 ** (level_db / 10)


def _decibels(ratio: Floats) -> Floats:
    """Return a ratio's level, or -inf for one that is not above 0."""
    if isinstance(ratio, np.ndarray):
        return np.asarray(to_db(np.maximum(ratio, 0.0)))
    return 10 * math.log10(ratio) if ratio > 0 else -math.inf
