"""The margins of every assignment of a plan (Rec. ITU-R BO.1293-1, Annex 2)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray, Numbers, integer, warn
from kushare._base.columns import as_tables, sound_rows
from kushare._base.memory import require_memory
from kushare._base.runtime import thread_count
from kushare.bo1293._assignments import LINKS, Assignments, read_assignments
from kushare.bo1293._by_key import aggregate_by_key, blocks, lowest_rows
from kushare.bo1293._discrimination import DigitalMethod
from kushare.bo1293._entries import Entries, read_entries, with_groups
from kushare.bo1293._margins import ROUNDING_DB
from kushare.bo1293._methods import GIVEN, MASK, OVERLAP, Choices, by_overlap, checked_choices
from kushare.bo1293._names import Flags, Indices, remarks
from kushare.bo1293._plan_doubts import assignment_doubts, entry_doubts, idle_choices
from kushare.bo1293._plan_results import PlanAssessment, PlanEntries, Study
from kushare.bo1293._tabulated import TabulatedMask

MOST_WORST = 100
BYTES_PER_ENTRY = 110


@dataclass(frozen=True)
class _TableStudy(Study):
    entries: Entries

    def entries_into(self, rows: Indices | None) -> Entries:
        if rows is None:
            return self.entries
        chosen = np.zeros(len(self.assignments.ids), dtype=bool)
        chosen[rows] = True
        return self.entries.take(np.flatnonzero(chosen.repeat(2)[self.entries.wanted]))

    def is_heard(self, rows: Indices) -> Flags:
        return np.isin(rows, self.entries.interferer // 2)


def assess_plan(
    assignments: object,
    entries: object,
    *,
    method: DigitalMethod = "mask",
    k_db: Numbers = 0.0,
    masks: Mapping[str, TabulatedMask] | None = None,
    drop_outside_range: bool = False,
    worst: int = 3,
    threads: int | None = None,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
) -> PlanAssessment:
    """Return each assignment's margins and worst interferers (Rec. ITU-R BO.1293-1, Annex 2, §3).

    A table is a dict of columns, a pandas, polars or Arrow table, or what `kushare.io.read_table`
    returns. In a dict, a single value stands for a whole column.

    Parameters
    ----------
    assignments
        Columns ``id``, ``region``, ``frequency_up_mhz`` and ``frequency_down_mhz`` (or a
        ``channel``), and the protection ratios as `margins` takes them. Optional: ``group``;
        ``modulation`` (digital or analog), ``symbol_rate_mbaud``, ``roll_off`` and
        ``bandwidth_mhz``, for both links or for one, as in ``symbol_rate_up_mbaud`` and
        ``roll_off_down``; and ``sidelobe1_up_db``, ``sidelobe2_up_db``, ``filter_up_db`` with their
        ``down`` fellows. What is missing takes the value of ``Carrier.feeder_link()`` on the uplink
        and of ``Carrier()`` on the downlink.
    entries
        Columns ``wanted``, ``interferer``, ``link`` (up or down) and ``ci_db``, the single-entry
        C/I before any allowance for the offset. Optional: ``discrimination_db``, the entry's own
        D(fo), or ``mask``, a name in ``masks``. A result's ``entries()`` will do too.
    method
        How D(fo) is found between digital carriers: by the Annex 1 ``"mask"``, or by the
        ``"overlap"`` of Annex 3, which a digital interferer on an analogue carrier always takes.
        The Bureau uses the overlap, so the result names those that would fail by it.
    k_db
        The weighting K of the overlap method.
    masks
        Your own masks by name. One named ``analog_into_digital``, ``analog_into_analog``,
        ``digital_into_analog`` or ``digital_into_digital`` serves every such pair.
    drop_outside_range
        Leave out the entries beyond the range that NOTE 2 gives the Annex 1 mask.
    worst
        How many interferers to list for each link of each assignment, from 1 to 100.
    threads
        How many threads to use; the result does not depend on it.
    columns
        The header of each column that goes by another name, as in ``{"ci_db": "C2I"}``.
    skip_bad_rows
        Leave out, and list, the rows that cannot be used. A pass is then not conclusive.

    Examples
    --------
    >>> plan = assess_plan(
    ...     {"id": ["A", "B"], "region": 2, "frequency_down_mhz": 12224.0, "pr_overall_db": 28.0},
    ...     {"wanted": ["A", "B"], "interferer": ["B", "A"], "link": "down", "ci_db": [26, 31]},
    ... )
    >>> plan.oepm_db.round(2).tolist(), plan.id[~plan.protected].tolist()
    ([-2.0, 3.0], ['A'])
    """
    choices = checked_choices(method, k_db, masks, drop_outside_range)
    worst, threads = integer("worst", worst, low=1, high=MOST_WORST), thread_count(threads)
    entries = entries.to_columns() if isinstance(entries, PlanEntries) else entries
    given = {"assignments": assignments, "entries": entries}
    plan_table, table = as_tables(given, columns=columns, skip_bad_rows=skip_bad_rows)
    plan, plan_table = sound_rows(plan_table, read_assignments)
    if not len(table):
        warn(f"{table.source} has no rows, so every margin is infinite")
    advice = "split the entries by wanted assignment"
    require_memory(f"a plan of {len(table):,} entries", BYTES_PER_ENTRY * len(table), advice)
    (found, notes), table = sound_rows(table, lambda t: read_entries(t, plan, choices, threads))
    found = replace(found, equivalent_db=with_groups(plan, found, found.equivalent_db))

    channels = 2 * len(plan.ids)
    aggregate_db = aggregate_by_key(found.equivalent_db, found.wanted, channels)
    counts = np.zeros(len(choices.method_names), dtype=np.int64)
    for block in blocks(len(found.method)):
        counts += np.bincount(found.method[block], minlength=len(counts))
    overlap_db = _aggregate_by_overlap(plan, found, choices) if counts[MASK] else aggregate_db
    study = _TableStudy(plan, choices, aggregate_db, overlap_db, found)
    ranked = lowest_rows(found.equivalent_db, found.wanted, channels, found.interferer, worst)
    notes += entry_doubts(plan, found, table.where) + _credits(study)
    return PlanAssessment(
        **assessment_fields(
            study,
            found.take(ranked),
            counts.tolist(),
            int(np.count_nonzero(found.outside_range)),
            [*notes, *plan_table.notes(), *table.notes()],
        ),
        conclusive=not (plan_table.skipped or table.skipped),
        skipped=plan_table.skipped + table.skipped,
    )


def _aggregate(plan: Assignments, entries: Entries, equivalent_db: FloatArray) -> FloatArray:
    counted_db = with_groups(plan, entries, equivalent_db)
    return aggregate_by_key(counted_db, entries.wanted, 2 * len(plan.ids))


def _aggregate_by_overlap(plan: Assignments, entries: Entries, choices: Choices) -> FloatArray:
    equivalent_db = entries.ci_db.copy()
    for block in blocks(len(equivalent_db)):
        wanted, interferer = entries.wanted[block], entries.interferer[block]
        overlap_db = by_overlap(
            plan, wanted.astype(np.intp), interferer.astype(np.intp), choices.k_db
        )
        is_mask = entries.method[block] == MASK
        equivalent_db[block] += np.where(is_mask, overlap_db, entries.discrimination_db[block])
    return _aggregate(plan, entries, equivalent_db)


def _credits(study: _TableStudy) -> list[str]:
    """Name those that are protected only by an option, or by a column, that lessens the sums."""
    plan, entries, choices = study.assignments, study.entries, study.choices
    notes, without = [], {}
    if plan.group.max() >= 0 or choices.drop_outside_range or choices.k_db:
        whole_db = entries.ci_db + entries.discrimination_db
        kept_db = np.where(entries.outside_range & choices.drop_outside_range, np.inf, whole_db)
        if plan.group.max() >= 0:
            silent = np.count_nonzero(entries.equivalent_db > kept_db)
            notes.append(f"Entries that the column group leaves out: {silent:,}.")
            without["the groups"] = aggregate_by_key(kept_db, entries.wanted, 2 * len(plan.ids))
        if choices.drop_outside_range:
            without["the entries dropped"] = _aggregate(plan, entries, whole_db)
        if choices.k_db:
            unweighted_db = kept_db - choices.k_db * (entries.method == OVERLAP)
            without[f"K, {choices.k_db:g} dB"] = _aggregate(plan, entries, unweighted_db)
    if choices.masks and (
        ignored := np.count_nonzero(
            (entries.method > GIVEN) & (entries.discrimination_db == np.inf)
        )
    ):
        notes.append(
            f"Entries ignored, since they lie beyond the table of their mask: {ignored:,}."
        )
    return notes + credit_notes(study, without)


def credit_notes(study: Study, without: Mapping[str, FloatArray]) -> list[str]:
    """Name those that would fail by the aggregate C/I values found without each credit."""
    protected = study.margins(study.aggregate_db)["protected"]
    cases = {
        f"Protected only because of {credit}: {{}}.": protected & ~study.margins(ci_db)["protected"]
        for credit, ci_db in without.items()
    }
    return remarks(study.assignments.ids, cases)


def assessment_fields(
    study: Study, ranked: Entries, counts: list[int], outside_count: int, notes: list[str]
) -> dict[str, Any]:
    """Return the fields of a `PlanAssessment` that do not depend on how its tables were read.

    ``ranked`` has each channel's strongest entries, and ``counts`` the entries of each method.
    """
    plan, choices = study.assignments, study.choices
    columns = study.margins(study.aggregate_db)
    protected = columns["protected"]
    methods = {name: n for name, n in zip(choices.method_names, counts, strict=True) if n}
    by_overlap_alone = protected & ~study.margins(study.by_overlap_db)["protected"]
    cases = {
        "Protected by the mask, but not by the overlap method, by which the Bureau examines plans: "
        "{}.": by_overlap_alone,
        "The OEPM is met, but an EPM is not, for {}.": (
            ~protected & (columns["oepm_db"] >= -ROUNDING_DB)
        ),
    }
    general = remarks(plan.ids, cases) + assignment_doubts(plan, methods) + list(plan.notes)
    if outside_count:
        fate = "dropped" if choices.drop_outside_range else "counted all the same"
        general.append(
            f"Entries beyond the range of use of the Annex 1 mask (NOTE 2), {fate}: "
            f"{outside_count:,}."
        )
    for at, link in enumerate(LINKS):
        if np.isnan(plan.channels["frequency_mhz"][at::2]).all():
            general.append(f"The plan has no {link}links, so they add no interference.")
    return {
        "compliant": bool(protected.all()),
        "id": plan.ids,
        "region": plan.region,
        **columns,
        **_culprits(study, ranked, columns),
        "worst": study.describe(ranked),
        "methods": methods,
        "outside_range_count": outside_count,
        "k_db": choices.k_db,
        "drop_outside_range": choices.drop_outside_range,
        "defaults": plan.defaults,
        "notes": (*general, *idle_choices(choices, methods), *notes),
        "fails_by_overlap": tuple(plan.ids[by_overlap_alone]),
        "_study": study,
    }


def _culprits(study: Study, ranked: Entries, columns: dict[str, Any]) -> dict[str, object]:
    """Name the strongest entry behind each assignment's lowest margin."""
    count = len(study.assignments.ids)
    epm = np.column_stack([columns["epm_up_db"], columns["epm_down_db"]])
    # With ratios that agree an EPM is always the lowest; in Region 2 it is NaN, and this is false.
    by_link = epm.min(axis=1) <= columns["oepm_db"] + ROUNDING_DB
    owner, link = np.divmod(ranked.wanted, 2)
    ranked = ranked.take(np.flatnonzero(~by_link[owner] | (link == epm.argmin(axis=1)[owner])))
    owner = ranked.wanted // 2
    first = lowest_rows(ranked.equivalent_db, owner, count, ranked.interferer, 1)
    top, owner = study.describe(ranked.take(first)), owner[first]

    names, links = np.full((2, count), None, dtype=object)
    shares = np.full(count, np.nan)
    names[owner], links[owner] = top.interferer, top.link
    shares[owner] = np.where(by_link[owner], top.link_share_percent, top.overall_share_percent)
    return {"worst_interferer": names, "worst_link": links, "worst_share_percent": shares}
