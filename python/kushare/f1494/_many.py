"""The verdicts of Rec. ITU-R F.1494 on many records at once."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from kushare._base.checks import Numbers, broadcast_shape, element
from kushare._base.runtime import thread_count
from kushare.errors import InputError
from kushare.f1494 import _limits as limits, _notes, _slips
from kushare.f1494._accumulator import Accumulator, Source, as_distribution
from kushare.f1494._assess import FREQUENCY, judge
from kushare.f1494._assessments import COLUMNS, Assessments
from kushare.f1494._criteria import Criteria, Terms
from kushare.f1494._distribution import Distribution
from kushare.f1494._doubts import Doubt
from kushare.f1494._link import Link, joined_links, link_at, shape_of
from kushare.f1494._passes.digest import BoolArray, Digest, DigestEvidence
from kushare.f1494._passes.intake import refuse_a_path
from kushare.f1494._passes.ranking import ROUNDING
from kushare.f1494._passes.stack import Index, Stack
from kushare.f1494._passes.summary import TAIL_CAPACITY

_MOST_TAIL_SAMPLES = 1 << 21  # of all records together, beyond what their millionths need
_FEWEST_LIKELY_SAMPLES = 100
_NAMES_LISTED = 5


def assess_many(
    in_db: Numbers | Sequence[Source] | Mapping[str, Source],
    *,
    axis: int | str = -1,
    weights: Numbers | Sequence[Numbers] | Mapping[str, Numbers] | None = None,
    link: Link | Sequence[Link] | None = None,
    measure: Literal["fdp", "d_lt"] = "fdp",
    short_term: Literal["strict", "soft"] = "strict",
    atpc_weighting: Literal["printed", "range"] = "printed",
    frequency_ghz: Numbers | None = None,
    threads: int | None = None,
) -> Assessments:
    """Judge many records of I/N, each by itself, to the same figures as `assess`.

    It keeps no histogram, so it is also the quickest way to the verdict on one long record.

    Parameters
    ----------
    in_db
        I/N in dB: an array (NumPy, memory-mapped, Dask or xarray), which is not loaded whole, or
        a data frame. Records of unequal length, and distributions, go in a list or a dict.
    axis
        The axis along which time runs: 0 for the columns of a data frame. For xarray it may be
        the name of a dimension.
    weights
        The duration of each step along ``axis``, or of each sample. For a list or a dict of
        records, a matching one of weights.
    link
        One link, a list of them, or one whose fields are arrays. They broadcast against the
        records.
    measure, short_term, atpc_weighting, frequency_ghz, threads
        As for `assess`.

    Examples
    --------
    >>> verdicts = assess_many([[-20.0, -10.0], [-10.0, -5.0]])
    >>> verdicts.compliant.tolist(), verdicts.fdp_percent.round(2).tolist()
    ([True, False], [5.5, 20.81])
    """
    if link is not None and not isinstance(link, Link):
        link = joined_links(link)
    terms = Terms.of(link, measure, short_term, atpc_weighting)
    thread_count(threads)
    frequency = None if frequency_ghz is None else FREQUENCY.scalar("frequency_ghz", frequency_ghz)
    refuse_a_path("in_db", in_db)
    if isinstance(in_db, Distribution | Accumulator | Iterator):
        raise InputError(
            f"in_db is a {type(in_db).__name__}; give records as an array, a list or a dict, or "
            "give one record to assess"
        )
    if not _are_separate(in_db):
        with np.errstate(invalid="ignore", over="ignore"):
            return _judge_stack(Stack.of(in_db, axis, weights), terms, frequency, threads)
    if axis != -1:
        raise InputError(f"axis is {axis!r}, but in_db is a collection of separate records")
    return _judge_separately(in_db, weights, terms, frequency, threads)


def assess_named(
    records: Iterable[tuple[str, Distribution]], terms: Terms, frequency_ghz: float | None
) -> Assessments:
    """Judge named distributions under one link at most, holding one of them at a time."""
    named = ((name, distribution, terms) for name, distribution in records)
    return _gathered(named, terms, frequency_ghz, has_names=True)


def _are_separate(in_db: object) -> bool:
    if not isinstance(in_db, list | tuple):
        return isinstance(in_db, Mapping)
    if all(np.isscalar(item) for item in in_db[:1]):
        return False
    unstackable = (Distribution, Accumulator, Iterator, np.memmap)
    if any(isinstance(item, unstackable) or hasattr(type(item), "chunks") for item in in_db):
        return True
    return len({np.size(item) for item in in_db}) > 1


def _judge_separately(
    in_db: Any, weights: Any, terms: Terms, frequency_ghz: float | None, threads: int | None
) -> Assessments:
    has_names = isinstance(in_db, Mapping)
    keys = list(in_db) if has_names else list(range(len(in_db)))
    if not keys:
        raise InputError("in_db is empty: there is no record to judge")
    is_alike = isinstance(weights, Mapping if has_names else list | tuple)
    if weights is not None and not (
        is_alike and (set(weights) == set(keys) if has_names else len(weights) == len(keys))
    ):
        raise InputError("in_db holds separate records, so weights must hold one entry for each")
    shape = (len(keys),)
    if _shape_with_links(shape, terms.link) != shape:
        raise InputError(f"link must be one link, or one for each of the {len(keys):,} records")

    def records() -> Iterator[tuple[Any, Distribution, Terms]]:
        for position, key in enumerate(keys):
            own = _terms_at(terms, shape, (position,))
            durations = None if weights is None else weights[key]
            try:
                record = as_distribution(in_db[key], durations, own.scalar_cuts_db, threads)
            except InputError as error:
                raise InputError(f"in_db[{key!r}]: {error}") from None
            yield key if isinstance(key, int | float) else str(key), record, own

    return _gathered(records(), terms, frequency_ghz, has_names=has_names)


def _gathered(
    records: Iterable[tuple[Any, Distribution, Terms]],
    terms: Terms,
    frequency_ghz: float | None,
    *,
    has_names: bool,
) -> Assessments:
    names, rows = [], []
    notes: dict[str, list[str]] = {}
    doubts: dict[str, list[str]] = {}
    for name, distribution, own in records:
        verdict = judge(distribution, own, frequency_ghz)
        names.append(name)
        rows.append([getattr(verdict, column) for column in COLUMNS])
        for note in verdict.notes:
            told = doubts if note in verdict.doubts else notes
            told.setdefault(note, []).append(str(name) if has_names else f"record {name}")
    columns = dict(zip(COLUMNS, map(np.array, zip(*rows, strict=True)), strict=True))
    sentences = [[_about(*item, len(names)) for item in told.items()] for told in (doubts, notes)]
    labels = {"name": names} if has_names else {}
    return _result(columns, labels, terms, frequency_ghz, *sentences)


def _about(sentence: str, names: list[str], count: int) -> str:
    if len(names) == count or (len(names) == 1 and sentence.startswith(f"{names[0]} ")):
        return sentence
    more = len(names) - _NAMES_LISTED
    return f"{', '.join(names[:_NAMES_LISTED])}{f' and {more:,} more' * (more > 0)}: {sentence}"


def _judge_stack(
    given: Stack, terms: Terms, frequency_ghz: float | None, threads: int | None
) -> Assessments:
    shape = _shape_with_links(given.shape, terms.link)
    stack, cuts_db = given.broadcast_to(shape), None
    if terms.cuts_db:
        cuts_db = np.stack([np.broadcast_to(cut_db, shape) for cut_db in terms.cuts_db], axis=-1)
    # Without ATPC, links that share a record share its pass.
    digest = (stack if terms.cuts_db else given).digest(cuts_db, _tail_size(stack, terms), threads)
    if not digest.count.all():
        empty = element("in_db", digest.count.shape, int(digest.count.argmin()))
        raise InputError(f"the record {empty} has no sample with a weight above 0")
    evidence = DigestEvidence(digest, terms.cuts_db)
    criteria = Criteria(evidence, terms)
    columns = {
        name: np.array(np.broadcast_to(values, shape))
        for name, values in _figures(criteria, stack.doubts).items()
    }
    is_exact = np.broadcast_to(evidence.trimmed_exactly, shape)
    if terms.cuts_db:
        lowest_db = terms.cuts_db[terms.measure == "d_lt"] - columns["headroom_db"]
        is_exact = is_exact & (evidence.reaches_down_to(lowest_db) | (terms.extra_weight == 0))
    _judge_again(stack, ~is_exact, terms, columns, threads)

    notes = _notes.option_notes(terms, frequency_ghz)
    notes += _stack_notes(given, digest, evidence, criteria)
    doubts = [doubt.text for doubt in stack.doubts]
    if columns["conclusive"].all():
        doubts, notes = [], doubts + notes
    labels = given.labels if shape == given.shape else {}
    return _result(columns, labels, terms, frequency_ghz, doubts, notes)


def _judge_again(
    stack: Stack, which: BoolArray, terms: Terms, columns: dict[str, Any], threads: int | None
) -> None:
    """Replace the figures of the records whose tails were too short, by way of a histogram."""
    places = [tuple(index) for index in np.argwhere(which).tolist()]
    own_terms = [_terms_at(terms, stack.shape, index) for index in places]
    wanted = [(index, own.scalar_cuts_db) for index, own in zip(places, own_terms, strict=True)]
    for index, own, record in zip(places, own_terms, stack.records(wanted, threads), strict=True):
        for name, value in _figures(Criteria(record, own), stack.doubts).items():
            columns[name][index] = value


def _figures(criteria: Criteria, doubts: tuple[Doubt, ...]) -> dict[str, Any]:
    return {
        "compliant": criteria.compliant,
        "conclusive": criteria.stands(doubts),
        "short_term_compliant": criteria.short_term_met,
        "long_term_compliant": criteria.long_term_met,
        "headroom_db": criteria.headroom_db(),
        "max_in_db": criteria.max_db,
        "short_term_in_db": criteria.short_term_db,
        "fdp_percent": criteria.plain_percent("fdp"),
        "d_lt_percent": criteria.plain_percent("d_lt"),
        "delta_fdp_percent": criteria.atpc_percent("fdp"),
        "long_term_percent": criteria.long_term_percent,
        "budget_percent": criteria.budget_percent,
    }


def _tail_size(stack: Stack, terms: Terms) -> int:
    """Return how many of each record's strongest samples the figures are likely to need."""

    def samples(share: float) -> int:
        count = int(stack.length * share * ROUNDING) + 1
        return min(count if stack.weights is None else 2 * count + 8, stack.length + 1)

    least = samples(limits.TAIL_FRACTION)
    if not terms.cuts_db:
        return least
    # Were a greater share of the time above A_w, ATPC alone would use up the budget.
    cost = limits.D_LT_FACTOR * terms.extra_weight * 10.0 ** (terms.cuts_db[1] / 10)
    cheapest = float(np.min(cost, where=np.greater(terms.extra_weight, 0), initial=math.inf))
    share = min(limits.BUDGET_PERCENT / 100 / cheapest, 1.0) + limits.TAIL_FRACTION
    room = min(TAIL_CAPACITY, _MOST_TAIL_SAMPLES // math.prod(stack.shape))
    return max(least, min(samples(share) + 1, room))


def _stack_notes(
    stack: Stack, digest: Digest, evidence: DigestEvidence, criteria: Criteria
) -> list[str]:
    notes, terms = [], criteria.terms
    if stack.length < min(_FEWEST_LIKELY_SAMPLES, math.prod(stack.shape)):
        notes.append(
            f"Time was taken to run along axis {stack.axis}, which has only {stack.length} steps. "
            "If it runs along another, give that as axis."
        )
    if (fewest := int(digest.count.min())) < _notes.RESOLVING_COUNT:
        notes.append(_notes.too_short(f"The shortest record has {fewest:,} samples"))
    found = {
        _slips.NO_NEGATIVE_LEVEL: stack.is_bare & (digest.min_db >= 0),
        f"The levels are very low. {_notes.POWERS_ADVICE}": _notes.look_like_powers(evidence),
        "There is no interference at all.": evidence.max_db == -math.inf,
    }
    if terms.cuts_db:
        lenient = criteria.compliant & ~np.asarray(
            _notes.by_the_fade_law(evidence, terms).compliant
        )
        found[f"{_notes.LENIENT_WEIGHTING} the figure is over the budget."] = lenient
    for sentence, flags in found.items():
        if count := np.count_nonzero(flags):
            notes.append(f"In {count:,} of {np.size(flags):,} records: {sentence}")
    return notes


def _shape_with_links(shape: Index, link: Link | None) -> Index:
    shapes = {"the array of records": shape, "link": () if link is None else shape_of(link)}
    return broadcast_shape({name: np.broadcast_to(0, one) for name, one in shapes.items()})


def _terms_at(terms: Terms, shape: Index, index: Index) -> Terms:
    if terms.link is None or not shape_of(terms.link):
        return terms
    link = link_at(terms.link, shape, index)
    return Terms.of(link, terms.measure, terms.short_term, terms.atpc_weighting)


def _result(
    columns: dict[str, Any],
    labels: dict[str, list[str | float]],
    terms: Terms,
    frequency_ghz: float | None,
    doubts: list[str],
    notes: list[str],
) -> Assessments:
    return Assessments(
        name=tuple(*labels.values()) if len(labels) == 1 else None,
        **{name: values[()] for name, values in columns.items()},
        measure=terms.measure,
        short_term=terms.short_term,
        atpc_weighting=terms.atpc_weighting,
        frequency_ghz=frequency_ghz,
        link=terms.link,
        doubts=tuple(doubts),
        notes=(*doubts, *notes),
        _labels=labels,
    )
