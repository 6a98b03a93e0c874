"""The reports of BO.1293: a mask, a plan, and a change to a plan."""

import numpy as np

from kushare._base.display import Table, field_table
from kushare._base.results import tables_of
from kushare.bo1293 import MaskSweep, PlanAssessment, PlanComparison, explain, listed, study_of
from kushare.report._content import Basis, Content, content_of

_BO_1293 = "Rec. ITU-R BO.1293-1 (2000)"

MASK = Basis(
    _BO_1293,
    {
        "I(Δf)": "Annex 1, §1, steps 1 to 5",
        "limits L and U, components C, powers P": "Annex 1, §3.1, §3.3 and §3.4",
        "default symbol rate, roll-off, side lobes and filter": "Annex 1, Appendix 1",
    },
    (
        "Only the side lobes on the wanted carrier's side count, as printed.",
        "The integrals of Annex 1, §3 are evaluated in an equal form that does not lose digits.",
    ),
)

PLAN = Basis(
    _BO_1293,
    {
        "C/I: equivalent, up, down and overall": "Annex 2, §3.1",
        "PR: up, down and overall": "Annex 2, §3.2",
        "OEPM, EPM up and EPM down": "Annex 2, §3.3; no EPM in Region 2 (§3, NOTE 1)",
        "D(fo), method mask": "Annex 1, with D = −I (Annex 2, §3.1)",
        "D(fo), method overlap, and K": "Annex 3",
        "entries beyond the range of the mask": "NOTE 2",
        "defaults": "Annex 1, Appendix 1",
        "groups": "Rules of Procedure, Appendix 30, §4.1.1 a) and b)",
    },
    (
        "The protection ratios are the user's.",
        "An assignment is protected if its OEPM and both EPMs are 0 dB or more; in Region 2, if "
        "its OEPM is.",
        "PR_up is PR_ov ⊖ PR_dn.",
        "Feeder links default to side lobes of −29 and −39.5 dB with no filter.",
    ),
)

_GIVEN_ENTRIES = Basis(_BO_1293, {}, ("The single-entry C/I values are the user's.",))

COMPARISON = PLAN + Basis(
    _BO_1293,
    {"fall, and the margins before and after": "Annex 2, §3.3"},
    ("The tolerance is the user's: the text gives none. An added assignment must be protected.",),
)


@content_of.register
def _mask(result: MaskSweep) -> Content:
    title = "Protection mask"
    if np.ndim(result.offset_mhz):
        return Content(title, f"I(Δf) at {np.size(result.offset_mhz):,} offsets", None, MASK)
    working = explain(result.wanted, result.interferer, result.offset_mhz)
    verdict = f"I({result.offset_mhz:g} MHz) = {result.interference_db:.2f} dB"
    return Content(title, verdict, None, MASK, details=tables_of(working))


def plan_options(plan: PlanAssessment) -> Table:
    """Lay out the options that decided D(fo)."""
    choices = study_of(plan).choices
    options = {name: getattr(choices, name) for name in ("method", "k_db", "drop_outside_range")}
    return field_table("Options", {**options, "masks": list(choices.masks)})


def with_skipped(verdict: str, conclusive: bool) -> str:
    """Say in the verdict that rows were skipped, since any of them may interfere."""
    return verdict + "; not conclusive, since rows were skipped" * (not conclusive)


@content_of.register
def plan_content(result: PlanAssessment) -> Content:
    failing, count = int(np.sum(~result.protected)), len(result.id)
    verdict = (
        f"Not protected: {failing:,} of {count:,} assignments"
        if failing
        else "Every assignment is protected"
    )
    stricter = (
        f"These would fail by the Bureau's overlap method: {listed(result.fails_by_overlap)}."
    )
    return Content(
        "Protection margins of a plan",
        with_skipped(verdict, result.conclusive),
        result.compliant,
        PLAN + _GIVEN_ENTRIES,
        reasons=(stricter,) if result.fails_by_overlap else (),
        details=[plan_options(result)],
        conclusive=result.conclusive,
    )


@content_of.register
def _comparison(result: PlanComparison) -> Content:
    verdict = (
        f"{'Compliant' if result.compliant else 'Not compliant'}: {np.sum(result.affected):,} of "
        f"{len(result.id):,} assignments affected beyond {result.tolerance_db:g} dB"
    )
    return Content(
        "Comparison of two plans",
        with_skipped(verdict, result.conclusive),
        result.compliant,
        COMPARISON,
        details=[plan_options(result.after)],
        conclusive=result.conclusive,
    )
