"""The sentences that go with a verdict."""

import math
from dataclasses import replace

import numpy as np

from kushare._base.units import from_db
from kushare.f1494 import _limits as limits
from kushare.f1494._criteria import MEASURE_NAMES, Criteria, Evidence, Flags, Terms, within
from kushare.f1494._distribution import Distribution, record_of
from kushare.f1494._link import DEFAULT_ATPC_THRESHOLD_DB
from kushare.f1494._passes.record import Record

RESOLVING_COUNT = round(1 / limits.TAIL_FRACTION)
POWERS_ADVICE = "If these are powers in dBm or dBW and not I/N, subtract the noise first."
LENIENT_WEIGHTING = (
    "The printed weighting of Annex 1, §4 is lenient. With the weight that the fade law gives, "
    'the ATPC weighting "range",'
)
_STATED_ACCURACY = 1e-9
_HIGHEST_POWER_DB = -50.0
_HIGHEST_MEAN_POWER = 1e-7


def failure_reasons(record: Record, criteria: Criteria) -> tuple[str, ...]:
    """Return one sentence for each criterion that fails."""
    reasons, terms = [], criteria.terms
    if not criteria.short_term_met:
        how_long = " for more than 0.0001 % of the time" * (terms.short_term == "soft")
        reasons.append(
            f"Short term: I/N exceeds +{limits.SHORT_TERM_LIMIT_DB:g} dB{how_long}, reaching "
            f"{record.max_db:.6g} dB (recommends 1.1)."
        )
    if not criteria.long_term_met:
        reasons.append(
            f"Long term: {MEASURE_NAMES[terms.measure]}{' with ATPC' * bool(terms.cuts_db)} is "
            f"{criteria.long_term_percent:.6g} %, over the budget of "
            f"{criteria.budget_percent:.4g} % (recommends 1.2)."
        )
    return tuple(reasons)


def record_notes(distribution: Distribution) -> list[str]:
    """Return what a reader should know of a record, whatever it is judged against."""
    notes, record = list(distribution.notes), record_of(distribution)
    if distribution.sample_count is not None:
        if record.count < RESOLVING_COUNT:
            notes.append(too_short(f"The record has {record.count:,} samples"))
        elif not within(record.strongest_share, limits.TAIL_FRACTION):
            notes.append(
                f"The strongest sample lasts {100 * record.strongest_share:.3g} % of the record, "
                "too long to resolve the strongest millionth of the time."
            )
        if 0 < record.weighted_count < record.count:
            notes.append(
                "Samples with weights and samples without were joined; the latter weigh 1."
            )
    if record.max_db == -math.inf:
        notes.append("The record holds no interference at all.")
    elif look_like_powers(record):
        notes.append(f"The highest level is only {record.max_db:.1f} dB. {POWERS_ADVICE}")
    return notes


def look_like_powers(evidence: Evidence) -> Flags:
    """Tell which records lie where powers in dBm or dBW would, and I/N seldom does."""
    is_faint = (evidence.max_db < _HIGHEST_POWER_DB) & (evidence.mean < _HIGHEST_MEAN_POWER)
    return is_faint & (evidence.max_db > -math.inf)


def too_short(subject: str) -> str:
    """End a sentence on records of under a million samples."""
    return (
        f"{subject}, too short to resolve the strongest millionth of the time (that takes 1e6): a "
        "longer one may show higher peaks."
    )


def option_notes(terms: Terms, frequency_ghz: float | None) -> list[str]:
    """Return what a reader should know of the options, whatever the record."""
    notes, link = [], terms.link
    low, high = limits.BAND_GHZ
    if frequency_ghz is not None and not low <= frequency_ghz <= high:
        notes.append(
            f"{frequency_ghz:g} GHz is outside the band of F.1494, {low:g}-{high:g} GHz: its "
            "criteria may not apply."
        )
    has_threshold = link is not None and np.any(link.atpc_threshold_db != DEFAULT_ATPC_THRESHOLD_DB)
    if not terms.cuts_db and (has_threshold or terms.atpc_weighting == "range"):
        given = "An ATPC threshold" if has_threshold else "A weighting for ATPC"
        notes.append(f"{given} was given, but no link with an ATPC range, so ATPC does not count.")
    ses, es = (None, None) if link is None else (link.epo_ses_percent, link.epo_es_percent)
    if ses is not None and es is not None and np.any(ses > es):
        notes.append(
            "The objective for severely errored seconds is above that for errored seconds, which "
            "include them: the two may be swapped."
        )
    return notes


def by_the_fade_law(evidence: Evidence, terms: Terms) -> Criteria:
    """Return the criteria with the ATPC range as the weight of strong interference."""
    extra = 0.0 if terms.link is None else from_db(terms.link.atpc_range_db) - 1.0
    return Criteria(evidence, replace(terms, atpc_weighting="range", extra_weight=extra))


def verdict_notes(
    record: Record, criteria: Criteria, frequency_ghz: float | None, exact_percent: float | None
) -> list[str]:
    """Return what a reader of this verdict should know."""
    terms = criteria.terms
    notes = option_notes(terms, frequency_ghz)
    if criteria.reaches_limit:
        is_own = terms.link is not None and terms.link.epo_ses_percent is not None
        whose = "the link's own" if is_own else "the worst case of Table 1"
        notes.append(
            f"The maximum reaches {limits.SHORT_TERM_LIMIT_DB:g} dB, so the long-term budget is "
            f"{limits.BUDGET_PERCENT:g} % less a D_st of {terms.d_st_percent:.3g} %, {whose} "
            "(Annex 1, §3)."
        )
    if criteria.short_term_met and record.max_db > limits.SHORT_TERM_LIMIT_DB:
        notes.append(
            f"I/N reaches {record.max_db:.2f} dB. That meets the soft form of the short-term "
            "criterion (Annex 1, §2), but not recommends 1.1 as it is written."
        )
    other = "d_lt" if terms.measure == "fdp" else "fdp"
    other_met = within(criteria.figure_percent(other), criteria.budget_percent)
    if other_met != criteria.long_term_met:
        met = {terms.measure: criteria.long_term_met, other: other_met}
        words = {name: "meets the budget" if met[name] else "exceeds it" for name in met}
        notes.append(
            f"The two long-term measures disagree: D_lt {words['d_lt']} and FDP {words['fdp']}. "
            f"The text allows either; {MEASURE_NAMES[terms.measure]} decides here."
        )
    if record.trimming_error > _STATED_ACCURACY * record.trimmed_mean:
        notes.append(
            "The strongest millionth of the time spans more samples than are kept exactly, so D_lt "
            f"is good to ±{100 * limits.D_LT_FACTOR * record.trimming_error:.1g} percentage points."
        )
    if exact_percent is not None:
        notes += _link_notes(record, criteria, exact_percent)
    return notes


def _link_notes(record: Record, criteria: Criteria, exact_percent: float) -> list[str]:
    notes, terms = [], criteria.terms
    if not all(map(record.places_exactly, terms.scalar_cuts_db)):
        notes.append(
            "The link was not known when the record was read, so its ATPC thresholds are placed "
            "to 0.01 dB. Give the link with the samples for exact sums."
        )
    above_15 = 100.0 * record.share_above(limits.ATPC_ADVICE_DB)
    if terms.cuts_db and not within(above_15, limits.ATPC_ADVICE_PERCENT):
        notes.append(
            f"I/N exceeds {limits.ATPC_ADVICE_DB:g} dB for {above_15:.3g} % of the time; for a "
            f"link with ATPC, Annex 1, §4 advises at most {limits.ATPC_ADVICE_PERCENT:g} %."
        )
    if not criteria.long_term_met:
        return notes
    by_range = by_the_fade_law(record, terms)
    exact = f"the link's exact degradation is {exact_percent:.4g} %"
    if not by_range.long_term_met:
        notes.append(
            f"{LENIENT_WEIGHTING} the figure is {by_range.long_term_percent:.4g} %, over the "
            f"budget; {exact}."
        )
    elif not within(exact_percent, criteria.budget_percent):
        name = MEASURE_NAMES[terms.measure] + " with ATPC" * bool(terms.cuts_db)
        notes.append(
            f"The text's measure is lenient here: {name} meets the budget, but {exact}. The "
            "measure takes the outage to grow as 1 + i/n, and this link's grows faster."
        )
    return notes
