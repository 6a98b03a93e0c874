"""The margins of every assignment of a plan (Rec. ITU-R BO.1293-1, Annex 2)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import Numbers, choice, flag, integer, warn
from kushare._base.columns import as_columns
from kushare._base.memory import require_memory
from kushare._base.runtime import thread_count
from kushare.bo1293._assignments import LINKS, listed, read_assignments
from kushare.bo1293._discrimination import DIGITAL_METHODS, WEIGHTING, DigitalMethod
from kushare.bo1293._entries import read_entries
from kushare.bo1293._groups import aggregate_groups, lowest_rows
from kushare.bo1293._margins import ROUNDING_DB, margin_columns
from kushare.bo1293._methods import Choices, checked_masks
from kushare.bo1293._plan_results import PlanAssessment, Study
from kushare.bo1293._tabulated import TabulatedMask

_BYTES_PER_ENTRY = 100
_MOST_WORST = 100


def assess_plan(
    assignments: Any,
    entries: Any,
    *,
    method: DigitalMethod = "mask",
    k_db: Numbers = 0.0,
    masks: Mapping[str, TabulatedMask] | None = None,
    drop_outside_range: bool = False,
    worst: int = 3,
    threads: int | None = None,
) -> PlanAssessment:
    """Return each assignment's margins and worst interferers (Rec. ITU-R BO.1293-1, Annex 2, §3).

    A table is a dict of columns, a pandas, polars or Arrow table, or what `kushare.io.read_table`
    returns. In a dict, a single value stands for a whole column.

    Parameters
    ----------
    assignments
        Columns ``id``, ``region``, ``frequency_up_mhz``, ``frequency_down_mhz``, and the
        protection ratios as `margins` takes them. Optional: ``modulation`` (digital or analog),
        ``symbol_rate_mbaud``, ``roll_off`` and ``bandwidth_mhz``, for both links or for one, as
        in ``symbol_rate_up_mbaud`` and ``roll_off_down``; and ``sidelobe1_up_db``,
        ``sidelobe2_up_db``, ``filter_up_db`` with their ``down`` fellows. What is missing takes
        the value of ``Carrier.feeder_link()`` on the uplink and of ``Carrier()`` on the downlink.
    entries
        Columns ``wanted``, ``interferer``, ``link`` (up or down) and ``ci_db``, the single-entry
        C/I before any allowance for the offset. Optional: ``discrimination_db``, the entry's own
        D(fo), or ``mask``, a name in ``masks``.
    method
        How D(fo) is found between digital carriers: by the Annex 1 ``"mask"``, or by the
        ``"overlap"`` of Annex 3, which a digital interferer on an analogue carrier always takes.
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

    Examples
    --------
    >>> plan = assess_plan(
    ...     {"id": ["A", "B"], "region": 2, "frequency_down_mhz": 12224.0, "pr_overall_db": 28.0},
    ...     {"wanted": ["A", "B"], "interferer": ["B", "A"], "link": "down", "ci_db": [26, 31]},
    ... )
    >>> plan.oepm_db.round(2).tolist(), plan.id[~plan.protected].tolist()
    ([-2.0, 3.0], ['A'])
    """
    choices = Choices(
        method=choice("method", method, DIGITAL_METHODS),
        k_db=WEIGHTING.scalar("k_db", k_db),
        masks=checked_masks(masks),
        drop_outside_range=flag("drop_outside_range", drop_outside_range),
    )
    worst, threads = integer("worst", worst, low=1, high=_MOST_WORST), thread_count(threads)
    plan = read_assignments(as_columns("assignments", assignments))
    table = as_columns("entries", entries)
    if not len(table):
        warn(f"{table.source} has no rows, so every margin is infinite")
    advice = "split the entries by wanted assignment"
    require_memory(f"a plan of {len(table):,} entries", _BYTES_PER_ENTRY * len(table), advice)
    found = read_entries(table, plan, choices, threads)

    channels = 2 * len(plan.ids)
    aggregate_db = aggregate_groups(found.equivalent_db, found.wanted, channels)
    study = Study(plan, found, choices, aggregate_db)
    columns = margin_columns(aggregate_db[0::2], aggregate_db[1::2], plan.ratios)
    ranked = lowest_rows(found.equivalent_db, found.wanted, channels, found.interferer, worst)
    return PlanAssessment(
        compliant=bool(columns["protected"].all()),
        id=plan.ids,
        region=plan.region,
        **columns,
        **_culprits(study, ranked, columns),
        worst=study.describe(ranked),
        methods=dict(found.method_counts),
        outside_range_count=int(np.count_nonzero(found.outside_range)),
        k_db=choices.k_db,
        drop_outside_range=choices.drop_outside_range,
        defaults=plan.defaults,
        notes=(*plan.notes, *found.notes, *_notes(study, columns)),
        _study=study,
    )


def _culprits(study: Study, ranked: NDArray[np.intp], columns: dict[str, Any]) -> dict[str, Any]:
    """Name the strongest entry behind each assignment's lowest margin."""
    entries, count = study.entries, len(study.assignments.ids)
    epm = np.column_stack([columns["epm_up_db"], columns["epm_down_db"]])
    # With ratios that agree an EPM is always the lowest; in Region 2 it is NaN, and this is false.
    by_link = epm.min(axis=1) <= columns["oepm_db"] + ROUNDING_DB
    owner, link = np.divmod(entries.wanted[ranked], 2)
    ranked = ranked[~by_link[owner] | (link == epm.argmin(axis=1)[owner])]
    owner = entries.wanted[ranked] // 2
    first = lowest_rows(entries.equivalent_db[ranked], owner, count, entries.interferer[ranked], 1)
    top, owner = study.describe(ranked[first]), owner[first]

    names, links = np.full((2, count), None, dtype=object)
    shares = np.full(count, np.nan)
    names[owner], links[owner] = top.interferer, top.link
    shares[owner] = np.where(by_link[owner], top.link_share_percent, top.overall_share_percent)
    return {"worst_interferer": names, "worst_link": links, "worst_share_percent": shares}


def _notes(study: Study, columns: dict[str, Any]) -> list[str]:
    plan, entries = study.assignments, study.entries
    notes = []
    if (only_epm := plan.ids[~columns["protected"] & (columns["oepm_db"] >= -ROUNDING_DB)]).size:
        notes.append(f"The OEPM is met, but an EPM is not, for {listed(only_epm)}.")
    if outside := np.count_nonzero(entries.outside_range):
        fate = "dropped" if study.choices.drop_outside_range else "counted all the same"
        notes.append(
            f"Entries beyond the range of use of the Annex 1 mask (NOTE 2), {fate}: {outside:,}."
        )
    # A table that was cut short would otherwise pass for a clean plan.
    unseen = ~np.isnan(plan.channels["frequency_mhz"])
    unseen[entries.wanted] = False
    for at, link in enumerate(LINKS):
        if np.isnan(plan.channels["frequency_mhz"][at::2]).all():
            notes.append(f"The plan has no {link}links, so they add no interference.")
        elif (alone := plan.ids[unseen[at::2]]).size:
            notes.append(f"No {link}link entry, so an infinite C/I there, for {listed(alone)}.")
    return notes
