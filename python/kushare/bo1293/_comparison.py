"""What a change to a plan does to the margins of its assignments."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, flag, instance
from kushare._base.columns import skipped_table
from kushare._base.display import Table, field_table
from kushare._base.results import fields_of
from kushare._base.units import NEPERS_PER_DB
from kushare.bo1293._by_key import lowest_rows
from kushare.bo1293._margins import ROUNDING_DB
from kushare.bo1293._names import Flags, Indices, Texts, listed, remarks
from kushare.bo1293._operators import excess
from kushare.bo1293._plan_results import (
    PlanAssessment,
    RowsResult,
    defaults_table,
    rows_table,
    study_of,
    titled,
)
from kushare.errors import InputError

_TOLERANCE = Spec("dB", low=0.0, hint="it is the fall allowed")
_MARGINS = ("epm_up", "epm_down", "oepm")  # the first two in the order of the links
_OVERALL = 2
_USUAL_TOLERANCE_DB = 3.0
_CAUSES_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class PlanComparison(RowsResult):
    """Two plans side by side: the assignments of the later one, and then those removed.

    A margin that does not apply, or whose assignment is not in that plan, is NaN.

    Attributes
    ----------
    compliant
        Whether no assignment is affected, and each one added is protected.
    tolerance_db, below_zero_only
        The rule in force.
    id, status
        Each assignment, and whether it is ``affected``, ``unaffected``, ``added`` or ``removed``.
    affected
        Whether a margin fell by more than the tolerance.
    fall_db
        The greatest fall of a margin, as the rule counts it; 0 if none fell.
    cause
        For an affected assignment, the interferer whose power behind that margin grew the most;
        None if none grew, as when only the protection ratio did.
    oepm_before_db, oepm_after_db, oepm_change_db
        The OEPM in each plan, and the later less the earlier. Likewise for each EPM.
    before, after
        The two assessments.
    conclusive
        Whether no row of either plan was skipped.
    """

    compliant: bool
    tolerance_db: float
    below_zero_only: bool
    id: Texts
    status: Texts
    affected: Flags
    fall_db: FloatArray
    cause: Texts
    oepm_before_db: FloatArray
    oepm_after_db: FloatArray
    oepm_change_db: FloatArray
    epm_up_before_db: FloatArray
    epm_up_after_db: FloatArray
    epm_up_change_db: FloatArray
    epm_down_before_db: FloatArray
    epm_down_after_db: FloatArray
    epm_down_change_db: FloatArray
    notes: tuple[str, ...]
    before: PlanAssessment = field(repr=False)
    after: PlanAssessment = field(repr=False)
    conclusive: bool = True

    _title: ClassVar[str] = "Plan comparison (Rec. ITU-R BO.1293-1, Annex 2)"

    def _tables(self, limit: int | None) -> list[Table]:
        summary = {
            "compliant": self.compliant,
            "tolerance_db": self.tolerance_db,
            "below_zero_only": self.below_zero_only,
            **{
                status: listed(self.id[self.status == status]) or "none"
                for status in ("affected", "added", "removed")
            },
        }
        order = np.argsort(-self.fall_db, kind="stable")
        skipped = self.before.skipped + self.after.skipped
        both = "id " + " ".join(
            f"{margin}_{when}_db"
            for margin in ("oepm", *_MARGINS[:2])
            for when in ("before", "after")
        )
        return [
            field_table(titled(self._title, skipped), summary),
            rows_table(self, "Greatest falls first", "id status fall_db cause", limit, order),
            rows_table(self, "Margins", both, limit, order),
            *skipped_table(skipped, limit),
            *defaults_table(self.after, "Defaults in the later plan"),
        ]


def compare_plans(
    before: PlanAssessment,
    after: PlanAssessment,
    *,
    tolerance_db: Numbers,
    below_zero_only: bool = False,
) -> PlanComparison:
    """Tell whose margins (Rec. ITU-R BO.1293-1, Annex 2, §3.3) a change to a plan lowers.

    Assignments are matched by id, in any order. A margin that is infinite in both plans has not
    changed.

    Parameters
    ----------
    before, after
        What `assess_plan` returned for each plan.
    tolerance_db
        An assignment is affected if its OEPM or an EPM falls by more than this.
    below_zero_only
        Count only the part of a fall that lies under 0 dB, so that spare margin may be used up.
    """
    instance("before", before, PlanAssessment)
    instance("after", after, PlanAssessment)
    tolerance = _TOLERANCE.scalar("tolerance_db", tolerance_db)
    below_zero_only = flag("below_zero_only", below_zero_only)

    both = _SideBySide(before, after)
    ids, added, removed = both.ids, both.added, both.removed
    ceiling = 0.0 if below_zero_only else np.inf

    def falls_of(margins: FloatArray) -> FloatArray:
        return np.fmax(excess(*np.minimum(margins, ceiling)), 0.0)

    names = [f"{margin}_db" for margin in _MARGINS]
    margins = both.values(names)
    old, new = margins
    falls = falls_of(margins)
    fall_db = np.where(added | removed, np.nan, falls.max(axis=0))
    affected = fall_db > tolerance + ROUNDING_DB
    status = np.select([added, removed, affected], ["added", "removed", "affected"], "unaffected")

    by_overlap = [study.margins(study.by_overlap_db) for study in map(study_of, (before, after))]
    overlap_fall_db = falls_of(both.values(names, by_overlap)).max(axis=0)
    was_protected, is_protected = both.values(["protected"])[:, 0]
    old_terms, new_terms = both.values(["region", "pr_overall_db", "pr_up_db", "pr_down_db"])
    unheard = added.copy()
    unheard[added] = ~study_of(after).is_heard(np.flatnonzero(added))
    cases = {
        "Added, and not protected: {}.": added & (is_protected == 0),
        "Added, but no entry has it as the interferer, so it harms nobody: {}.": unheard,
        "Unaffected by the mask, but affected by the overlap method, by which the Bureau examines "
        "plans: {}.": ~affected & (overlap_fall_db > tolerance + ROUNDING_DB),
        "Not protected in either plan: {}.": (was_protected == 0) & (is_protected == 0),
        "Within the tolerance, but no longer protected: {}.": (
            (was_protected > is_protected) & ~affected
        ),
        "The Region or a protection ratio differs between the plans for: {}.": (
            np.abs(new_terms - old_terms) > ROUNDING_DB
        ).any(axis=0),
    }
    change = excess(new, old)
    notes = remarks(ids, cases) + _doubts(both, change, tolerance)
    notes += [f"Before: {note}" for note in before.notes if note not in after.notes]
    notes += [note if note in before.notes else f"After: {note}" for note in after.notes]

    return PlanComparison(
        compliant=not (affected | (added & (is_protected == 0))).any(),
        tolerance_db=tolerance,
        below_zero_only=below_zero_only,
        id=ids,
        status=status.astype(object),
        affected=affected,
        fall_db=fall_db,
        cause=both.causes(np.flatnonzero(affected), falls.argmax(axis=0)),
        **{
            f"{margin}_{when}_db": values[at]
            for when, values in (("before", old), ("after", new), ("change", change))
            for at, margin in enumerate(_MARGINS)
        },
        notes=tuple(notes),
        before=before,
        after=after,
        conclusive=before.conclusive and after.conclusive,
    )


class _SideBySide:
    """Two plans over one list of ids; ``places`` has each plan's assignments in that list."""

    def __init__(self, before: PlanAssessment, after: PlanAssessment) -> None:
        self.plans = before, after
        found = dict(study_of(after).assignments.rows)
        old_places = np.array([found.setdefault(name, len(found)) for name in before.id])
        self.places = old_places, np.arange(len(after.id))
        self.ids: Texts = np.array(list(found), dtype=object)
        if len(self.ids) == len(before.id) + len(after.id):
            raise InputError(
                f"the plans have no id in common: before has {listed(before.id)}, and after has "
                f"{listed(after.id)}"
            )
        self.added, self.removed = np.isnan(self.values(["region"])[:, 0])

    def values(
        self, names: list[str], sources: list[dict[str, FloatArray]] | None = None
    ) -> FloatArray:
        """Return columns by plan, name and id: the plans' own, or those of ``sources``."""
        values = np.full((2, len(names), len(self.ids)), np.nan)
        columns: Mapping[str, FloatArray]
        for at, columns in enumerate(sources or map(fields_of, self.plans)):
            values[at][:, self.places[at]] = [columns[name] for name in names]
        return values

    def causes(self, affected: Indices, deciding: Indices) -> Texts:
        """Name the interferer that grew most behind each affected one's ``deciding`` margin."""
        causes = np.full(len(self.ids), None, dtype=object)
        for start in range(0, len(affected), _CAUSES_AT_ONCE):
            some = affected[start : start + _CAUSES_AT_ONCE]
            (old_keys, old), (new_keys, new) = (self._powers(at, some, deciding) for at in (0, 1))
            pairs, pair = np.unique(np.concatenate([old_keys, new_keys]), return_inverse=True)
            growth = np.bincount(pair, np.concatenate([-old, new]), len(pairs)).astype(np.float64)
            whole = np.bincount(pair, np.concatenate([old, new]), len(pairs))
            grew = growth > ROUNDING_DB * NEPERS_PER_DB * whole
            wanted, interferer = np.divmod(pairs[grew], len(self.ids))
            first = lowest_rows(-growth[grew], wanted, len(self.ids), interferer, 1)
            causes[wanted[first]] = self.ids[interferer[first]]
        return causes

    def _powers(self, at: int, victims: Indices, deciding: Indices) -> tuple[Indices, FloatArray]:
        """Return a key for each pair of ids, and its power, behind some margins of one plan."""
        places = self.places[at]
        entries = study_of(self.plans[at]).entries_into(np.flatnonzero(np.isin(places, victims)))
        wanted, interferer = places[entries.wanted // 2], places[entries.interferer // 2]
        counts = (deciding[wanted] == _OVERALL) | (deciding[wanted] == entries.wanted % 2)
        keys = wanted[counts] * len(self.ids) + interferer[counts]
        return keys, np.exp(-NEPERS_PER_DB * entries.equivalent_db[counts])


def _doubts(both: _SideBySide, change_db: FloatArray, tolerance_db: float) -> list[str]:
    before, after = map(study_of, both.plans)
    fell, rose = (change_db < -ROUNDING_DB).any(), (change_db > ROUNDING_DB).any()
    added, removed = both.added.any(), both.removed.any()
    doubts = {
        "An assignment whose id changed is not compared: it is removed and added.": (
            added and removed
        ),
        "The plans were assessed with different options, which can move a margin.": (
            before.choices != after.choices
        ),
        "Nothing was added and no margin fell: are before and after swapped?": (
            (rose or removed) and not (fell or added)
        ),
        "The plans have the same assignments and margins: was one given twice?": not (
            fell or rose or added or removed
        ),
        f"The tolerance is {tolerance_db:g} dB; the Bureau allows 0.45 dB in Regions 1 and 3.": (
            tolerance_db > _USUAL_TOLERANCE_DB
        ),
    }
    return [text for text, holds in doubts.items() if holds]
