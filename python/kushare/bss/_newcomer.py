"""Whom a newcomer affects, and how far its e.i.r.p. must fall to affect nobody."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Numbers, Spec, instance
from kushare._base.columns import as_columns, skipped_table
from kushare._base.display import Table, field_table
from kushare._base.runtime import thread_count
from kushare._base.units import to_db
from kushare.bo1293 import (
    LINKS,
    ROUNDING_DB,
    Flags,
    Indices,
    RowsResult,
    Texts,
    listed,
    remarks,
    rows_table,
    titled,
)
from kushare.bss._affected import SPREADING_DB, Cases, Finding, Trial, density_dbw, examine
from kushare.bss._assessment import BeamAssessment, beam_study_of
from kushare.bss._couplings import DOWN, UP
from kushare.bss._ellipses import dot
from kushare.bss._network import Network
from kushare.errors import InputError

_TOLERANCE = Spec("dB", 0.0, 10.0, hint="it is the fall allowed")
# Rules of Procedure on Annex 1 of Appendices 30 and 30A, in dB(W/(m²·27 MHz)).
_HARD_LIMITS_DB = {UP: -76.0, DOWN: -103.6}
_FIGURES = (
    "separation_deg",
    "pfd_excess_db",
    "margin_before_db",
    "margin_after_db",
    "reduction_db",
)


@dataclass(frozen=True, eq=False)
class NewcomerEffect(RowsResult):
    """What a newcomer does. A row is a link of an assignment within 9° whose band it overlaps.

    Those that need the greatest reduction come first. In Region 2 a row is an assignment at any
    separation, and its margin is the OEPM.

    Attributes
    ----------
    compliant
        Whether nobody is affected, and the newcomer is protected.
    newcomer, protected, affected_ids
        The newcomer's assignments, whether they are all protected, and whom they affect.
    reduction_down_db, reduction_up_db
        How far the newcomer's e.i.r.p. on each link must fall for it to affect nobody.
    id, link, affected
        The victim, and the verdict of the test.
    separation_deg, pfd_excess_db
        The least orbital separation, and on a downlink the greatest pfd over its threshold.
    point, margin_before_db, margin_after_db
        The test point that decides, counted from 1, and its margin without and with the newcomer.
    reduction_db
        How far the e.i.r.p. must fall to spare this victim; if negative, how far it could rise.
    conclusive
        Whether no row of the plan was skipped.
    """

    compliant: bool
    conclusive: bool
    newcomer: tuple[str, ...]
    protected: bool
    affected_ids: tuple[str, ...]
    reduction_down_db: float
    reduction_up_db: float
    id: Texts
    link: Texts
    affected: Flags
    separation_deg: FloatArray
    pfd_excess_db: FloatArray
    point: NDArray[np.int64]
    margin_before_db: FloatArray
    margin_after_db: FloatArray
    reduction_db: FloatArray
    notes: tuple[str, ...]
    _plan: BeamAssessment = field(repr=False)

    _title: ClassVar[str] = "Who is affected by a newcomer (Appendix 30, Annex 1)"

    def _tables(self, limit: int | None) -> list[Table]:
        plan = self._plan
        summary = {
            "compliant": self.compliant,
            "newcomer": listed(self.newcomer),
            "newcomer protected": self.protected,
            "affected": listed(self.affected_ids) or "none",
            "downlink_eirp_reduction_db": rounded_up(self.reduction_down_db),
            "uplink_eirp_reduction_db": rounded_up(self.reduction_up_db),
        }
        own = "id protected oepm_db epm_up_db epm_down_db worst_interferer worst_link"
        names = "id link affected point " + " ".join(_FIGURES)
        return [
            field_table(titled(self._title, plan.skipped), summary),
            rows_table(plan, "The newcomer", own, limit, np.isin(plan.id, self.newcomer)),
            *[rows_table(self, "Its neighbours", names, limit)] * bool(len(self.id)),
            *skipped_table(plan.skipped, limit),
        ]


def rounded_up(reduction_db: float) -> float:
    """Return a reduction that is still enough when it is shown with two decimals."""
    return float(np.ceil(100.0 * reduction_db) / 100.0)


def assessment_of(result: NewcomerEffect) -> BeamAssessment:
    """Return the plan that the newcomer is in."""
    return result._plan  # noqa: SLF001


def examine_newcomer(
    plan: BeamAssessment,
    newcomer: str | int | Iterable[str | int],
    *,
    region_2_tolerance_db: Numbers | None = None,
    threads: int | None = None,
) -> NewcomerEffect:
    """Tell whom a newcomer affects, and how far its e.i.r.p. must fall to affect nobody.

    In Regions 1 and 3 an assignment is affected if the newcomer is under 9° away, their bands
    overlap, on a downlink the newcomer's pfd is over the threshold of Appendix 30, Annex 1 at a
    test point, and at a test point the EPM ends over 0.45 dB under the lesser of 0 and what it was.

    Parameters
    ----------
    plan
        What `assess_plan` returned for the plan with the newcomer in it.
    newcomer
        One or more ids. The name of a beam stands for all the assignments on it.
    region_2_tolerance_db
        How far an OEPM of Region 2 may fall under the lesser of 0 and what it was. It is needed
        only if the newcomer shares a band with such an assignment.
    threads
        How many threads to use; the result does not depend on it.
    """
    study = beam_study_of(instance("plan", plan, BeamAssessment))
    network, tolerance = study.plan, checked_tolerance(region_2_tolerance_db)
    own = newcomer_rows(network, newcomer)
    others, notes = others_than(network, own)
    trials = []
    for link in study.links:
        rows = own[link.beam[own] >= 0]
        beams, slot = np.unique(link.beam[rows], return_inverse=True)
        trials.append(Trial(link, beams[None], rows[None], slot))
        notes += hard_limit_note(trials[-1])

    table: dict[str, list[Any]] = {name: [] for name in ("row", "link", "point", *_FIGURES)}
    reductions = [0.0, 0.0]
    for cases in examine(trials, others, tolerance, thread_count(threads)):
        for finding in cases.findings:
            for name, values in _rows(cases, finding, study.worst_point).items():
                table[name] += values[finding.applies[:, 0]].tolist()
            for at in finding.links:
                if trials[at].carriers.size and finding.reduction_db.max() > ROUNDING_DB:
                    reductions[at] = max(reductions[at], float(finding.reduction_db.max()))

    order = np.lexsort((table["row"], np.negative(table["reduction_db"])))
    figures = {name: np.array(table[name], dtype=np.float64)[order] for name in _FIGURES}
    rows = np.array(table["row"], dtype=np.intp)[order]
    affected = figures["reduction_db"] > ROUNDING_DB
    protected = bool(plan.protected[own].all())
    in_region_2 = plan.region == 2
    if len(set(in_region_2[own]) | set(in_region_2[rows])) > 1:
        notes.append(
            "Between Region 2 and the other Regions the Appendix has pfd tests of its own. They "
            "are not applied: each victim takes the test of its own Region."
        )
    return NewcomerEffect(
        compliant=protected and not affected.any(),
        conclusive=plan.conclusive,
        newcomer=tuple(plan.id[own]),
        protected=protected,
        affected_ids=tuple(dict.fromkeys(plan.id[rows[affected]])),
        reduction_down_db=reductions[DOWN],
        reduction_up_db=reductions[UP],
        id=plan.id[rows],
        link=np.array(table["link"], dtype=object)[order],
        affected=affected,
        point=np.array(table["point"], dtype=np.int64)[order],
        **figures,
        notes=(plan.notes[0], *notes, *plan.notes[1:]),
        _plan=plan,
    )


def _rows(cases: Cases, finding: Finding, worst_point: Indices) -> dict[str, NDArray[Any]]:
    """Describe each case at the test point that decides it; there is one placement."""
    exposure, case = finding.exposure, np.arange(len(cases.victims))
    point = finding.strain[..., 0].argmax(axis=1)
    before, added = exposure.before[case, point], exposure.added[case, point, 0]
    excess_db = exposure.pfd_excess_db[:, 0]
    return {
        "row": cases.victims,
        "link": np.full(len(case), "both" if finding.links[1:] else LINKS[finding.links[0]]),
        "point": 1 + (point if DOWN in finding.links else worst_point[cases.victims, UP]),
        "separation_deg": exposure.separation_deg[:, 0],
        "pfd_excess_db": np.where(excess_db < np.inf, excess_db, np.nan),
        "margin_before_db": -to_db(before) - finding.ratio_db,
        "margin_after_db": -to_db(before + added) - finding.ratio_db,
        "reduction_db": finding.reduction_db[:, 0],
    }


def checked_tolerance(tolerance_db: Numbers | None) -> float | None:
    return (
        None if tolerance_db is None else _TOLERANCE.scalar("region_2_tolerance_db", tolerance_db)
    )


def newcomer_rows(plan: Network, newcomer: object) -> Indices:
    """Return the assignments that ids, or the names of beams, stand for; in the order named."""
    is_one = isinstance(newcomer, str) or not isinstance(newcomer, Iterable)
    given = [newcomer] if is_one else list(newcomer)  # type: ignore[call-overload]
    if not given:
        raise InputError("newcomer is empty; it must name an assignment or a beam")
    rows: list[int] = []
    for name in as_columns("newcomer", {"name": given}).texts("name"):
        if name in plan.assignments.rows:
            rows.append(plan.assignments.rows[name])
        elif (on_beam := (plan.beam == plan.beams.rows.get(name, -2)).any(axis=1)).any():
            rows += np.flatnonzero(on_beam).tolist()
        else:
            unknown = plan.assignments.unknown_id(name)
            raise InputError(f"newcomer must be an id, or a beam that is in use: {unknown}")
    return np.array(list(dict.fromkeys(rows)))


def others_than(plan: Network, own: Indices) -> tuple[Flags, list[str]]:
    """Return who is examined, and who makes the reference situation; and notes on the rest.

    Those grouped with the newcomer are neither (Rules of Procedure, Appendix 30, §4.1.1 a) and b),
    paragraph 5).
    """
    group, beams = plan.assignments.group, plan.beam[own]
    is_own = np.zeros(len(group), dtype=bool)
    is_own[own] = True
    grouped = (group >= 0) & np.isin(group, group[own]) & ~is_own
    others = ~is_own & ~grouped
    cases = {
        "Grouped with the newcomer, so not examined, and not in the reference: {}.": grouped,
        "On a beam of the newcomer but not named with it, so taken to be in the plan: {}.": (
            others & np.isin(plan.beam, beams[beams >= 0]).any(axis=1)
        ),
    }
    return others, remarks(plan.assignments.ids, cases)


def hard_limit_note(trial: Trial) -> list[str]:
    """Name the carriers that are over the hard limit, in any placement."""
    link, rows = trial.link, trial.carriers[0]
    ellipses = link.plan.beams.ellipses
    ray = ellipses.boresight[0][trial.beams] - ellipses.satellite[trial.beams]
    nearest = dot(ray, ray).min(axis=0)[trial.slot]
    pfd_db = density_dbw(link, rows) - to_db(nearest) + SPREADING_DB
    limit_db = _HARD_LIMITS_DB[link.at]
    over = (pfd_db > limit_db) & (link.plan.assignments.region[rows] != 2)
    text = (
        f"On its axis the {LINKS[link.at]}link of {{}} gives up to "
        f"{pfd_db.max(initial=-np.inf):.1f} dB(W/(m²·27 MHz)), over the hard limit of {limit_db:g} "
        "that protects those beyond 9 degrees."
    )
    return remarks(link.plan.assignments.ids[rows], {text: over})
