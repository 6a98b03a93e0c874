"""What a change to a plan does to the margins of its assignments."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Numbers, Spec, flag, instance
from kushare._base.display import Table, column_table, field_table
from kushare._base.units import NEPERS_PER_DB
from kushare.bo1293._assignments import listed
from kushare.bo1293._groups import lowest_rows
from kushare.bo1293._margins import ROUNDING_DB
from kushare.bo1293._operators import excess
from kushare.bo1293._plan_results import Flags, PlanAssessment, RowsResult, Texts
from kushare.errors import InputError

_TOLERANCE = Spec("dB", low=0.0, hint="it is the fall allowed")
_MARGINS = ("epm_up", "epm_down", "oepm")  # the first two in the order of the links
_OVERALL = 2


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
        shown = {name: getattr(self, name)[order] for name in ("id", "status", "fall_db", "cause")}
        both = "id " + " ".join(
            f"{margin}_{when}_db"
            for margin in ("oepm", *_MARGINS[:2])
            for when in ("before", "after")
        )
        return [
            field_table(self._title, summary),
            column_table("Greatest falls first", shown, limit),
            self._table("Margins", both, limit, order),
            *self.after._defaults_table("Defaults in the later plan"),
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

    places = dict(after._study.assignments.rows)
    old_places = np.array([places.setdefault(name, len(places)) for name in before.id])
    new_places = np.arange(len(after.id))
    ids = np.array(list(places), dtype=object)
    if len(ids) == len(before.id) + len(after.id):
        raise InputError(
            f"the plans have no id in common: before has {listed(before.id)}, and after has "
            f"{listed(after.id)}"
        )

    def side_by_side(*names: str) -> FloatArray:
        values = np.full((2, len(names), len(ids)), np.nan)
        values[0][:, old_places] = [getattr(before, name) for name in names]
        values[1][:, new_places] = [getattr(after, name) for name in names]
        return values

    old, new = side_by_side(*(f"{margin}_db" for margin in _MARGINS))
    added, removed = np.isnan(old[_OVERALL]), np.isnan(new[_OVERALL])
    ceiling = 0.0 if below_zero_only else np.inf
    falls = np.fmax(excess(np.minimum(old, ceiling), np.minimum(new, ceiling)), 0.0)
    fall_db = np.where(added | removed, np.nan, falls.max(axis=0))
    affected = fall_db > tolerance + ROUNDING_DB
    status = np.select([added, removed, affected], ["added", "removed", "affected"], "unaffected")
    deciding = np.where(affected, falls.argmax(axis=0), -1)

    was_protected, is_protected = side_by_side("protected")[:, 0]
    old_terms, new_terms = side_by_side("region", "pr_overall_db", "pr_up_db", "pr_down_db")
    remarks = {
        "Added, and not protected": added & (is_protected == 0),
        "Not protected in either plan": (was_protected == 0) & (is_protected == 0),
        "Within the tolerance, but no longer protected": (was_protected > is_protected) & ~affected,
        "The Region or a protection ratio differs between the plans for": (
            np.abs(new_terms - old_terms) > ROUNDING_DB
        ).any(axis=0),
    }
    notes = [f"{text}: {listed(ids[rows])}." for text, rows in remarks.items() if rows.any()]
    if added.any() and removed.any():
        notes.append("An assignment whose id changed is not compared: it is removed and added.")
    if before._study.choices != after._study.choices:
        notes.append("The plans were assessed with different options, which can move a margin.")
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
        cause=_causes(ids, deciding, (before, old_places, -1.0), (after, new_places, 1.0)),
        **{
            f"{margin}_{when}_db": values[at]
            for when, values in (("before", old), ("after", new), ("change", excess(new, old)))
            for at, margin in enumerate(_MARGINS)
        },
        notes=tuple(notes),
        before=before,
        after=after,
    )


def _causes(
    ids: Texts, deciding: NDArray[Any], *plans: tuple[PlanAssessment, NDArray[Any], float]
) -> Texts:
    """Name the interferer that grew most behind each ``deciding`` margin; -1 asks for none.

    Each plan comes with its assignments' places in ``ids``, and the sign of its powers.
    """
    keys, powers = [], []
    for plan, places, sign in plans:
        entries, margin = plan._study.entries, deciding[places, None]
        counts = ((margin == _OVERALL) | (margin == np.arange(2))).ravel()
        rows = np.flatnonzero(counts[entries.wanted] & (entries.equivalent_db < np.inf))
        wanted, interferer = (
            places[entries.wanted[rows] // 2],
            places[entries.interferer[rows] // 2],
        )
        keys.append(wanted * len(ids) + interferer)
        powers.append(sign * np.exp(-NEPERS_PER_DB * entries.equivalent_db[rows]))
    pairs, pair = np.unique(np.concatenate(keys), return_inverse=True)
    signed = np.concatenate(powers)
    growth = np.bincount(pair, signed, len(pairs))
    grew = growth > ROUNDING_DB * NEPERS_PER_DB * np.bincount(pair, np.abs(signed), len(pairs))
    wanted, interferer = np.divmod(pairs[grew], len(ids))
    first = lowest_rows(-growth[grew].astype(np.float64), wanted, len(ids), interferer, 1)
    causes = np.full(len(ids), None, dtype=object)
    causes[wanted[first]] = ids[interferer[first]]
    return causes
