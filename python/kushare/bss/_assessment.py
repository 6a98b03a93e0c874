"""What the assessment of a plan of beams returns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, cast

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.display import Table
from kushare._base.memory import require_memory
from kushare._base.units import to_db
from kushare.bo1293 import (
    BYTES_PER_ENTRY,
    LINKS,
    Entries,
    Flags,
    Indices,
    PlanAssessment,
    PlanEntries,
    Study,
    rows_table,
    study_of,
    with_groups,
)
from kushare.bss._couplings import DOWN, Link
from kushare.bss._link_sums import LinkSums, PointMargins, point_margins
from kushare.bss._network import Network

_ASSIGNMENTS_A_BLOCK = 128


@dataclass(frozen=True, eq=False, kw_only=True)
class BeamAssessment(PlanAssessment):
    """A `kushare.bo1293.PlanAssessment` whose C/I values are those of the worst test points.

    Its entries are those at the same points. Those of no power, from a satellite under the horizon
    or a band that does not overlap, are not listed.

    Attributes
    ----------
    worst_point_down, worst_latitude_down_deg, worst_longitude_down_deg
        The downlink's worst test point, counted from 1 within its beam; 0 and NaN with no downlink.
    worst_point_up, worst_latitude_up_deg, worst_longitude_up_deg
        The same for the feeder link.
    """

    worst_point_down: NDArray[np.int64]
    worst_latitude_down_deg: FloatArray
    worst_longitude_down_deg: FloatArray
    worst_point_up: NDArray[np.int64]
    worst_latitude_up_deg: FloatArray
    worst_longitude_up_deg: FloatArray

    _title: ClassVar[str] = "Plan margins from orbits and beams"

    @cached_property
    def points(self) -> PointMargins:
        """The margins at every test point, and the strongest interferer there."""
        study = beam_study_of(self)
        return point_margins(study.links, study.sums)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields, and ``points``, as plain data that is valid strict JSON."""
        return super().to_dict() | {"points": self.points.to_dict()}

    def _place_tables(self, limit: int | None) -> list[Table]:
        names = "id worst_point_{0} worst_latitude_{0}_deg worst_longitude_{0}_deg ci_{0}_db"
        order, tables = np.arange(len(self.id))[self._order(limit)], []
        for link in reversed(LINKS):
            if (rows := order[getattr(self, f"worst_point_{link}")[order] > 0]).size:
                table = rows_table(
                    self, f"Worst test points, {link}", names.format(link), limit, rows
                )
                header = ("id", "point", "latitude (°)", "longitude (°)", "C/I (dB)")
                tables.append(replace(table, header=header))
        return tables


@dataclass(frozen=True)
class BeamStudy(Study):
    """Finds entries when they are asked for, since a large plan has tens of millions."""

    plan: Network
    sums: list[LinkSums]

    @cached_property
    def worst_point(self) -> Indices:
        """For each assignment and link, counted from 0."""
        return np.column_stack([one.worst_point for one in self.sums])

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "links"}

    @cached_property
    def links(self) -> list[Link]:
        return [Link(self.plan, at, self.choices) for at in range(len(LINKS))]

    def is_heard(self, rows: Indices) -> Flags:
        return np.ones(len(rows), dtype=bool)

    def entries_into(self, rows: Indices | None) -> Entries:
        chosen = np.full(len(self.assignments.ids), rows is None)
        if rows is None:
            count = int(sum(one.kind_counts.sum() for one in self.sums))
            what, advice = f"a table of {count:,} entries", "ask for one id at a time"
            require_memory(what, 2 * BYTES_PER_ENTRY * count, advice)
        else:
            chosen[rows] = True
        found = Entries.joined([self._entries_on(link, chosen) for link in self.links])
        found = found.take(np.lexsort((found.interferer, found.wanted)))
        counted_db = with_groups(self.assignments, found, found.equivalent_db)
        return replace(found, equivalent_db=counted_db)

    def _entries_on(self, link: Link, chosen: Flags) -> Entries:
        sources, victims = self.plan.on_link(link.at), self.plan.on_link(link.at, chosen)
        sources = sources[np.argsort(link.band[sources], kind="stable")]
        source_beams, slot = np.unique(link.beam[sources]), np.zeros(len(chosen), dtype=np.intp)
        slot[sources] = np.searchsorted(source_beams, link.beam[sources])
        wanted, interferer, ci_db = [victims[:0]], [victims[:0]], [np.empty(0)]
        for beam in np.unique(link.beam[victims]).tolist():
            gains = link.couplings(beam, source_beams)
            for victim in victims[link.beam[victims] == beam].tolist():
                near, point = link.near(victim, sources), self.worst_point[victim, link.at]
                opposite = (link.hand[near] * link.hand[victim] < 0).astype(np.intp)
                power = link.power[near] * gains[slot[near], opposite, point * (link.at == DOWN)]
                heard = (power > 0) & (near != victim)
                carrier = link.power[victim] * link.wanted_gain_at(np.array([beam]), point)
                wanted.append(np.full(heard.sum(), victim))
                interferer.append(near[heard])
                ci_db.append(to_db(carrier / power[heard]))
        found = link.entries(
            np.concatenate(wanted), np.concatenate(interferer), np.concatenate(ci_db)
        )
        return found.take(np.flatnonzero(found.discrimination_db < np.inf))


def beam_study_of(result: BeamAssessment) -> BeamStudy:
    return cast(BeamStudy, study_of(result))


def plan_of(result: BeamAssessment) -> Network:
    """Return the beams and the test points behind a result."""
    return beam_study_of(result).plan


def entry_blocks(result: BeamAssessment) -> Iterator[PlanEntries]:
    """Yield all the entries, a few assignments at a time."""
    study, rows = beam_study_of(result), np.arange(len(result.id))
    for start in range(0, len(rows), _ASSIGNMENTS_A_BLOCK):
        yield study.describe(study.entries_into(rows[start : start + _ASSIGNMENTS_A_BLOCK]))
