"""The interference into each assignment of a link, and the margins at the test points."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.units import to_db
from kushare.bo1293 import LINKS, Choices, Entries, Flags, Indices, RowsResult, Texts, combine
from kushare.bss._beams import runs, starts_of
from kushare.bss._couplings import UP, Link
from kushare.bss._network import CAVEAT, Network


@dataclass(frozen=True, eq=False)
class PointMargins(RowsResult):
    """The margins at every test point of each link of each assignment.

    Attributes
    ----------
    id, link, point, latitude_deg, longitude_deg
        The assignment and the test point, counted from 1 within its beam.
    ci_db, epm_db
        The link's equivalent aggregate C/I there, and its margin; no EPM in Region 2.
    oepm_db
        The overall margin, with the other link at its worst test point.
    worst_interferer, worst_share_percent
        The strongest interferer there, and its part of the link's interference.
    """

    id: Texts
    link: Texts
    point: NDArray[np.int64]
    latitude_deg: FloatArray
    longitude_deg: FloatArray
    ci_db: FloatArray
    epm_db: FloatArray
    oepm_db: FloatArray
    worst_interferer: Texts
    worst_share_percent: FloatArray

    _title: ClassVar[str] = "Margins at the test points"

    def _notes(self) -> tuple[str, ...]:
        return (CAVEAT,)


@dataclass(frozen=True)
class LinkSums:
    """Two arrays by assignment, then three by value of each, as `Link.value_count` counts them."""

    worst_db: FloatArray
    worst_point: Indices
    total: FloatArray
    strongest: FloatArray
    strongest_id: NDArray[np.int32]
    ranked: Entries
    kind_counts: Indices


def sum_link(
    plan: Network,
    at: int,
    choices: Choices,
    ranks: int,
    threads: int,
    advance: Callable[[int], None],
    among: Flags | bool = True,
) -> LinkSums:
    """Sum the interference on one link; ``advance`` is told of the assignments that are done."""
    link, rows = Link(plan, at, choices), plan.on_link(at, among)
    beams = link.beam[rows]
    count = link.value_count(beams)
    first = starts_of(count)
    total, strongest = np.empty((2, count.sum()))
    strongest_id = np.empty(count.sum(), dtype=np.int32)
    worst_point = np.zeros(len(plan.beam), dtype=np.intp)
    ranked_ids, ranked_powers = np.empty((len(rows), ranks), np.intp), np.empty((len(rows), ranks))
    kind_counts = np.zeros(2 * len(choices.method_names), dtype=np.intp)
    for batch in link.batches(rows, beams, plan.on_link(at), ranks, threads):
        some = batch.victims
        values = runs(first[some], count[some])
        total[values], strongest[values] = batch.total, batch.strongest
        strongest_id[values] = batch.strongest_id
        worst_point[rows[some]] = batch.worst_point
        ranked_ids[some], ranked_powers[some] = batch.ranked_ids, batch.ranked_powers
        kind_counts += batch.kind_counts.sum(axis=0)
        advance(len(some))

    worst = worst_point[rows]
    carrier = link.power[rows] * link.wanted_gain_at(beams, worst)
    worst_db = np.full(len(plan.beam), np.inf)
    worst_db[rows] = -to_db(total[first + worst * (at != UP)] / carrier)
    victim, rank = np.nonzero(ranked_ids >= 0)
    single_db = to_db(carrier[victim] / ranked_powers[victim, rank])
    ranked = link.entries(rows[victim], ranked_ids[victim, rank], single_db)
    return LinkSums(worst_db, worst_point, total, strongest, strongest_id, ranked, kind_counts)


def point_margins(links: list[Link], sums: list[LinkSums]) -> PointMargins:
    """Lay the test points out by assignment, then by link."""
    plan = links[0].plan
    ids, ratios, points = plan.assignments.ids, plan.assignments.ratios, plan.points
    owner, at = np.nonzero(plan.beam >= 0)
    beams = plan.beam[owner, at]
    count, rows = points.count[beams], points.of(beams)
    carrier, total, strongest = np.empty((3, len(rows)))
    strongest_id = np.empty(len(rows), dtype=np.int32)
    for link, one in zip(links, sums, strict=True):
        own = at == link.at
        chosen, copies = own.repeat(count), count[own] if link.at == UP else 1
        carrier[chosen] = link.power[owner[own]].repeat(count[own]) * link.wanted_gains(beams[own])
        total[chosen], strongest[chosen] = one.total.repeat(copies), one.strongest.repeat(copies)
        strongest_id[chosen] = one.strongest_id.repeat(copies)

    ci_db = -to_db(total / carrier)
    ratio_db = np.where(ratios.has_epm, [ratios.up_db, ratios.down_db], np.nan)[at, owner]
    other_db = np.array([one.worst_db for one in sums])[1 - at, owner]
    return PointMargins(
        id=ids[owner].repeat(count),
        link=np.array(LINKS, dtype=object)[at].repeat(count),
        point=rows - (points.first[beams] - 1).repeat(count),
        latitude_deg=points.latitude_deg[rows],
        longitude_deg=points.longitude_deg[rows],
        ci_db=ci_db,
        epm_db=ci_db - ratio_db.repeat(count),
        oepm_db=combine(ci_db, other_db.repeat(count)) - ratios.overall_db[owner].repeat(count),
        worst_interferer=np.append(ids, np.array([None]))[strongest_id],
        worst_share_percent=100.0 * strongest / np.where(total > 0, total, np.nan),
    )
