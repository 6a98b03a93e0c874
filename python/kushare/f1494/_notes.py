"""The doubts that go with a verdict."""

import math

from kushare.f1494 import _limits as limits
from kushare.f1494._criteria import Criteria, within
from kushare.f1494._distribution import Distribution

MEASURE_NAMES = {"fdp": "FDP", "d_lt": "D_lt"}
_STATED_ACCURACY = 1e-9
_IMPLAUSIBLY_LOW_DB = -70.0


def record_notes(distribution: Distribution) -> list[str]:
    """Return what is doubtful about a record, whatever it is judged against."""
    notes = list(distribution.notes)
    summary = distribution._summary
    if distribution.sample_count is not None:
        strongest_share = float(distribution._cells.share[-1]) if len(summary.tail_db) else 0.0
        if summary.count < round(1 / limits.TAIL_FRACTION):
            notes.append(
                f"The record has {summary.count:,} samples, too short to resolve the strongest "
                "millionth of the time (that takes 1e6): a longer one may show higher peaks."
            )
        elif not within(strongest_share, limits.TAIL_FRACTION):
            notes.append(
                f"The strongest sample lasts {100 * strongest_share:.3g} % of the record, too long "
                "to resolve the strongest millionth of the time."
            )
        if 0 < summary.weighted_count < summary.count:
            notes.append(
                "Samples with weights and samples without were joined; the latter weigh 1."
            )
    if summary.max_db == -math.inf:
        notes.append("The record holds no interference at all.")
    elif summary.max_db < _IMPLAUSIBLY_LOW_DB:
        notes.append(
            f"The highest level is only {summary.max_db:.1f} dB. If these are powers in dBm or dBW "
            "and not I/N, subtract the noise first."
        )
    return notes


def verdict_notes(
    distribution: Distribution, criteria: Criteria, measure: str, frequency_ghz: float | None
) -> list[str]:
    """Return what a reader of this verdict should know."""
    notes = []
    low, high = limits.BAND_GHZ
    if frequency_ghz is not None and not low <= frequency_ghz <= high:
        notes.append(
            f"{frequency_ghz:g} GHz is outside the band of F.1494, {low:g}-{high:g} GHz: its "
            "criteria may not apply."
        )
    if criteria.reaches_limit:
        whose = "the link's own" if criteria.own_d_st else "the worst case of Table 1"
        notes.append(
            f"The maximum reaches {limits.SHORT_TERM_LIMIT_DB:g} dB, so the long-term budget is "
            f"{limits.BUDGET_PERCENT:g} % less a D_st of {criteria.d_st_percent:.3g} %, {whose} "
            "(Annex 1, §3)."
        )
    passes = {
        m: within(criteria.long_term_percent(m), criteria.budget_percent) for m in MEASURE_NAMES
    }
    if passes["fdp"] != passes["d_lt"]:
        words = {m: "meets the budget" if passed else "exceeds it" for m, passed in passes.items()}
        notes.append(
            f"The two long-term measures disagree: D_lt {words['d_lt']} and FDP {words['fdp']}. "
            f"The text allows either; {MEASURE_NAMES[measure]} decides here."
        )
    if criteria.d_lt_doubt_percent > _STATED_ACCURACY * criteria.d_lt_percent():
        notes.append(
            "The strongest millionth of the time spans more samples than are kept exactly, so D_lt "
            f"is good to ±{criteria.d_lt_doubt_percent:.1g} percentage points."
        )
    summary = distribution._summary
    if any(cut < summary.floor_db and cut not in summary.cuts for cut in criteria.cuts_db):
        notes.append(
            "The link was not known when the record was read, so its ATPC thresholds are placed "
            "to 0.01 dB. Give the link with the samples for exact sums."
        )
    return notes
