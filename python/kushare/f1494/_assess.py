"""The verdict of Rec. ITU-R F.1494."""

from typing import Literal, TypedDict, Unpack

from kushare._base.checks import Numbers, Spec, warn
from kushare._base.runtime import thread_count
from kushare.f1494 import _limits as limits, _slips
from kushare.f1494._accumulator import Source, as_distribution
from kushare.f1494._assessment import Assessment
from kushare.f1494._criteria import Criteria, Terms, within
from kushare.f1494._degradation import degradation_percent
from kushare.f1494._distribution import Distribution, doubts_of, record_of
from kushare.f1494._link import Link, one_link
from kushare.f1494._notes import failure_reasons, record_notes, verdict_notes
from kushare.f1494._passes.intake import Chunks

FREQUENCY = Spec("GHz", 0.0, 3000.0, above=True)


def assess(
    source: Source,
    *,
    weights: Numbers | Chunks | None = None,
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
        One record of I/N in dB: an array (NumPy, Dask or xarray), an iterator of chunks, a
        `Distribution` or an `Accumulator`. For several records see `assess_many`, and for several
        interferers `power_sum_db`.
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
    terms = check_options(link, measure, short_term, atpc_weighting)
    thread_count(threads)
    frequency = None if frequency_ghz is None else FREQUENCY.scalar("frequency_ghz", frequency_ghz)
    distribution = as_distribution(source, weights, terms.scalar_cuts_db, threads)
    verdict = judge(distribution, terms, frequency)
    for doubt in filter(_slips.is_about_pooling, verdict.doubts):
        warn(doubt)
    return verdict


def judge(distribution: Distribution, terms: Terms, frequency_ghz: float | None) -> Assessment:
    """Return the verdict on a distribution, under terms that hold one link at most."""
    record = record_of(distribution)
    criteria = Criteria(record, terms)
    link, has_atpc = terms.link, bool(terms.cuts_db)
    long_term, budget = float(criteria.long_term_percent), float(criteria.budget_percent)
    margin = max(budget - long_term, 0.0) if criteria.long_term_met else budget - long_term
    above_15 = 100.0 * record.share_above(limits.ATPC_ADVICE_DB)
    exact = None if link is None else degradation_percent(record, link)
    doubts = criteria.unsettling(doubts_of(distribution))
    notes = record_notes(distribution) + verdict_notes(record, criteria, frequency_ghz, exact)
    return Assessment(
        compliant=bool(criteria.compliant),
        conclusive=not doubts,
        doubts=doubts,
        short_term_compliant=bool(criteria.short_term_met),
        long_term_compliant=bool(criteria.long_term_met),
        reasons=failure_reasons(record, criteria),
        headroom_db=float(criteria.headroom_db()),
        max_in_db=record.max_db,
        short_term_in_db=float(criteria.short_term_db),
        short_term_margin_db=limits.SHORT_TERM_LIMIT_DB - float(criteria.short_term_db),
        above_20_db_percent=100.0 * record.share_above(limits.SHORT_TERM_LIMIT_DB),
        fdp_percent=float(criteria.plain_percent("fdp")),
        d_lt_percent=float(criteria.plain_percent("d_lt")),
        delta_fdp_percent=float(criteria.atpc_percent("fdp")),
        atpc_fdp_percent=float(criteria.figure_percent("fdp")) if has_atpc else None,
        atpc_d_lt_percent=float(criteria.figure_percent("d_lt")) if has_atpc else None,
        above_15_db_percent=above_15,
        atpc_advice_met=bool(within(above_15, limits.ATPC_ADVICE_PERCENT)) if has_atpc else None,
        long_term_percent=long_term,
        budget_percent=budget,
        long_term_margin_percent=margin,
        d_st_percent=float(terms.d_st_percent) if criteria.reaches_limit else 0.0,
        exact_degradation_percent=exact,
        measure=terms.measure,
        short_term=terms.short_term,
        atpc_weighting=terms.atpc_weighting,
        frequency_ghz=frequency_ghz,
        link=None if link is None else one_link(link),
        sample_count=distribution.sample_count,
        reading=distribution.reading,
        distribution=distribution,
        notes=tuple(notes),
    )


class _Options(TypedDict, total=False):
    weights: Numbers | Chunks | None
    link: Link | None
    measure: Literal["fdp", "d_lt"]
    short_term: Literal["strict", "soft"]
    atpc_weighting: Literal["printed", "range"]
    frequency_ghz: Numbers | None
    threads: int | None


def headroom_db(source: Source, **options: Unpack[_Options]) -> float:
    """Return how far all the interference may rise, or if negative must fall, to just comply.

    It takes the arguments of `assess`, and allows for the budget's step at +20 dB and for ATPC.

    Examples
    --------
    >>> round(headroom_db([-13.0]), 6)
    3.0
    """
    verdict = assess(source, **options)
    # A bare number has no notes, so what would mislead must be a warning.
    _slips.warn_of_slips(note for note in verdict.notes if note not in verdict.doubts)
    for doubt in verdict.doubts:
        if not _slips.is_about_pooling(doubt):
            warn(f"The headroom is not conclusive. {doubt}")
    return verdict.headroom_db


def check_options(link: Link | None, measure: str, short_term: str, atpc_weighting: str) -> Terms:
    """Refuse a bad option before any long work; return the terms of a verdict on one link."""
    return Terms.of(None if link is None else one_link(link), measure, short_term, atpc_weighting)
