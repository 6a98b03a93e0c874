"""The verdict of Rec. ITU-R F.1494."""

from typing import Any, Literal

from kushare._base.checks import Numbers, Spec, choice
from kushare._base.runtime import thread_count
from kushare.f1494 import _limits as limits
from kushare.f1494._assessment import Assessment
from kushare.f1494._criteria import Criteria, within
from kushare.f1494._degradation import exact_degradation_percent
from kushare.f1494._distribution import doubts_of
from kushare.f1494._intake import as_distribution
from kushare.f1494._link import Link, one_link
from kushare.f1494._notes import MEASURE_NAMES, record_notes, verdict_notes

FREQUENCY = Spec("GHz", 0.0, 3000.0, above=True)


def assess(
    source: Any,
    *,
    weights: Numbers | None = None,
    link: Link | None = None,
    measure: Literal["fdp", "d_lt"] = "fdp",
    short_term: Literal["strict", "soft"] = "strict",
    atpc_weighting: Literal["printed", "range"] = "printed",
    frequency_ghz: Numbers | None = None,
    threads: int | None = None,
) -> Assessment:
    """Judge time-varying interference by Rec. ITU-R F.1494, recommends 1.1 and 1.2.

    Parameters
    ----------
    source
        I/N in dB: an array (NumPy or Dask), an iterator of chunks, a `Distribution` or an
        `Accumulator`.
    weights
        The duration of each sample, in any one unit; for chunks, an iterator of matching chunks.
    link
        The link, for its own D_st, the ATPC forms of Annex 1, §4 and the exact degradation.
    measure
        Which long-term measure decides. FDP is the stricter.
    short_term
        ``"strict"``: I/N never exceeds +20 dB. ``"soft"``: it does so for at most 0.0001 % of
        the time (Annex 1, §2).
    atpc_weighting
        The weight of strong interference on a link with ATPC: ``"printed"``, 10^(A_w/10) as in
        §4, or ``"range"``, 10^(range/10), which follows from the fade law.
    frequency_ghz
        If given and outside 10.7-12.75 GHz, the result says so.
    threads
        How many threads to use; the result does not depend on it.

    Examples
    --------
    >>> verdict = assess([-20.0, -15.0, -10.0, -12.0])
    >>> verdict.compliant, round(verdict.fdp_percent, 3), round(verdict.headroom_db, 2)
    (True, 5.118, 2.91)
    """
    check_options(link, measure, short_term, atpc_weighting)
    thread_count(threads)
    frequency = None if frequency_ghz is None else FREQUENCY.scalar("frequency_ghz", frequency_ghz)
    distribution = as_distribution(source, weights, link, threads)
    criteria = Criteria(
        distribution,
        link,
        measure=measure,
        soft=short_term == "soft",
        by_range=atpc_weighting == "range",
    )

    long_term, budget = criteria.long_term_percent(measure), criteria.budget_percent
    short_term_met = criteria.short_term_db <= limits.SHORT_TERM_LIMIT_DB
    long_term_met = within(long_term, budget)
    compliant = short_term_met and long_term_met
    has_atpc = bool(criteria.cuts_db)
    above_15 = float(distribution.exceedance_percent(limits.ATPC_ADVICE_DB))
    advice_met = within(above_15, limits.ATPC_ADVICE_PERCENT) if has_atpc else None

    reasons = []
    if not short_term_met:
        how_long = "" if short_term == "strict" else " for more than 0.0001 % of the time"
        reasons.append(
            f"Short term: I/N exceeds +{limits.SHORT_TERM_LIMIT_DB:g} dB{how_long}, reaching "
            f"{distribution.max_in_db:.6g} dB (recommends 1.1)."
        )
    if not long_term_met:
        reasons.append(
            f"Long term: {MEASURE_NAMES[measure]}{' with ATPC' * has_atpc} is {long_term:.6g} %, "
            f"over the budget of {budget:.4g} % (recommends 1.2)."
        )
    notes = record_notes(distribution) + verdict_notes(distribution, criteria, measure, frequency)
    if advice_met is False:
        notes.append(
            f"I/N exceeds {limits.ATPC_ADVICE_DB:g} dB for {above_15:.3g} % of the time; for a "
            f"link with ATPC, Annex 1, §4 advises at most {limits.ATPC_ADVICE_PERCENT:g} %."
        )

    headroom = criteria.headroom_db()
    doubts = criteria.unsettling(doubts_of(distribution), compliant=compliant)
    return Assessment(
        compliant=compliant,
        conclusive=not doubts,
        doubts=doubts,
        short_term_compliant=short_term_met,
        long_term_compliant=long_term_met,
        reasons=tuple(reasons),
        headroom_db=max(headroom, 0.0) if compliant else headroom,
        max_in_db=distribution.max_in_db,
        short_term_in_db=criteria.short_term_db,
        short_term_margin_db=limits.SHORT_TERM_LIMIT_DB - criteria.short_term_db,
        above_20_db_percent=float(distribution.exceedance_percent(limits.SHORT_TERM_LIMIT_DB)),
        fdp_percent=criteria.fdp_percent(),
        d_lt_percent=criteria.d_lt_percent(),
        delta_fdp_percent=criteria.delta_fdp_percent(),
        atpc_fdp_percent=criteria.long_term_percent("fdp") if has_atpc else None,
        atpc_d_lt_percent=criteria.long_term_percent("d_lt") if has_atpc else None,
        above_15_db_percent=above_15,
        atpc_advice_met=advice_met,
        long_term_percent=long_term,
        budget_percent=budget,
        long_term_margin_percent=max(budget - long_term, 0.0)
        if long_term_met
        else budget - long_term,
        d_st_percent=criteria.d_st_percent if criteria.reaches_limit else 0.0,
        exact_degradation_percent=None
        if link is None
        else exact_degradation_percent(distribution, link),
        measure=measure,
        short_term=short_term,
        atpc_weighting=atpc_weighting,
        frequency_ghz=frequency,
        link=link,
        sample_count=distribution.sample_count,
        reading=distribution.reading,
        distribution=distribution,
        notes=tuple(notes),
    )


def headroom_db(source: Any, **options: Any) -> float:
    """Return how far all the interference may rise, or if negative must fall, to just comply.

    It takes the arguments of `assess`, and allows for the budget's step at +20 dB and for ATPC.

    Examples
    --------
    >>> round(headroom_db([-13.0]), 6)
    3.0
    """
    return assess(source, **options).headroom_db


def check_options(link: Link | None, measure: str, short_term: str, atpc_weighting: str) -> None:
    """Refuse a bad option before any long work."""
    choice("measure", measure, MEASURE_NAMES)
    choice("short_term", short_term, ("strict", "soft"))
    choice("atpc_weighting", atpc_weighting, ("printed", "range"))
    if link is not None:
        one_link(link)
