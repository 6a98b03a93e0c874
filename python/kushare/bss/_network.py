"""A plan's assignments joined to its beams and test points."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Spec
from kushare._base.columns import Columns, SkippedRow, as_tables, sound_rows
from kushare.antenna import PlanPattern
from kushare.bo1293 import LINKS, Assignments, Flags, Indices, coded, looked_up, read_assignments
from kushare.bss._beams import Beams, Points, read_beams, read_points
from kushare.bss._slips import beam_slips, emission_slips, point_slips
from kushare.errors import InputError

CAVEAT = (
    "The Plan patterns are the Bureau's. The rules that join them into a C/I are kushare's own, "
    "and no figure has been compared with MSPACE."
)
HANDS = {
    **dict.fromkeys(("rhcp", "cr", "right", "rhc", "rh"), 1),
    **dict.fromkeys(("lhcp", "cl", "left", "lhc", "lh"), -1),
    **dict.fromkeys(("linear", "h", "v", "horizontal", "vertical"), 0),
}

_EIRP = Spec("dBW", 0.0, 120.0, hint="the whole carrier's, on the axis of the antenna")
_NOT_GIVEN = 2
_REGION_2_BEAMLET_DEG = 0.8  # for R123FR on a downlink: the Bureau's manual, p. 55
_LINK_COLUMNS = ("beam_{}", "eirp_{}_dbw", "polarization_{}")


@dataclass(frozen=True)
class Network:
    """The arrays have a row for each assignment and a column for each link."""

    assignments: Assignments
    beams: Beams
    points: Points
    beam: NDArray[np.int32]
    """-1 where the assignment has no such link."""
    eirp_dbw: FloatArray
    hand: NDArray[np.int32]
    """+1 or -1 for circular polarization, and 0 for linear."""

    def on_link(self, link: int, among: Flags | bool = True) -> Indices:
        """Return the assignments that have a link."""
        return np.flatnonzero((self.beam[:, link] >= 0) & among)


def read_network(
    tables: Mapping[str, object],
    own_patterns: Mapping[str, PlanPattern],
    tolerances_deg: list[float],
    columns: Mapping[str, str] | None,
    skip_bad_rows: bool,
) -> tuple[Network, list[str], tuple[SkippedRow, ...]]:
    """Read the three tables; return the plan, the notes on it, and the rows that were skipped."""
    rows, beam_rows, point_rows = as_tables(tables, columns=columns, skip_bad_rows=skip_bad_rows)
    read = partial(read_beams, own=own_patterns, tolerances_deg=tolerances_deg)
    (beams, notes), beam_rows = sound_rows(beam_rows, read)
    (points, more), point_rows = sound_rows(point_rows, partial(read_points, beams=beams))
    plan, rows = sound_rows(rows, partial(_read_emissions, beams=beams, points=points))
    plan = _with_region_2_beamlets(plan)

    used = np.unique(plan.beam[plan.beam >= 0])
    notes = [
        *point_slips(beams, points, used, point_rows.where),
        *beam_slips(beams, used),
        *emission_slips(plan.assignments, beams, plan.beam, plan.eirp_dbw, plan.hand),
        *notes,
        *more,
        *(note for table in (rows, beam_rows, point_rows) for note in table.notes()),
    ]
    return plan, notes, rows.skipped + beam_rows.skipped + point_rows.skipped


def _read_emissions(table: Columns, beams: Beams, points: Points) -> Network:
    if not any(table.has(f"beam_{link}") for link in LINKS):
        raise InputError(
            f"{table.source} has no column beam_down or beam_up; it has {', '.join(table.names)}"
        )
    beam = np.column_stack([_beams_of(table, at, beams, points) for at in range(len(LINKS))])
    table.reject(beam.max(axis=1) < 0, "beam_down and beam_up are both empty")
    assignments = read_assignments(
        table,
        also_read=[name.format(link) for name in _LINK_COLUMNS for link in LINKS],
        links=dict(zip(LINKS, beam.T >= 0, strict=True)),
    )
    eirp_dbw, hand = np.full(beam.shape, np.nan), np.zeros_like(beam)
    for at, link in enumerate(LINKS):
        if (exists := beam[:, at] >= 0).any():
            _, power, polarization = (name.format(link) for name in _LINK_COLUMNS)
            table.require(power, polarization)
            eirp_dbw[:, at] = table.numbers(power, _EIRP, optional=True)
            table.reject(exists & np.isnan(eirp_dbw[:, at]), f"{power} is empty")
            given = coded(table, polarization, HANDS | {"": _NOT_GIVEN}, np.int32)
            table.reject(exists & (given == _NOT_GIVEN), f"{polarization} is empty")
            hand[:, at] = given * exists
    return Network(assignments, beams, points, beam, eirp_dbw, hand)


def _beams_of(table: Columns, link: int, beams: Beams, points: Points) -> NDArray[np.int32]:
    name, none = f"beam_{LINKS[link]}", len(beams.names)
    if not table.has(name):
        return np.full(len(table), -1, dtype=np.int32)
    beam = looked_up(table, name, beams.rows | {"": none}, beams.unknown)
    beam[beam == none] = -1
    faults = {
        f"is a beam of the {LINKS[1 - link]}link": beams.link != link,
        "has no test point": points.count == 0,
    }
    for fault, wrong in faults.items():
        rows = np.flatnonzero((beam >= 0) & wrong[beam]).tolist()
        table.reject_rows({row: f"{name} {beams.names[beam[row]]!r} {fault}" for row in rows})
    return beam


def _with_region_2_beamlets(plan: Network) -> Network:
    beams, down = plan.beams, LINKS.index("down")
    is_r123fr = np.array([bool(shape.beamlet_deg) and shape.capped for shape in beams.shapes])
    rows = plan.beam[plan.on_link(down, plan.assignments.region == 2), down]
    rows = rows[is_r123fr[beams.shape[rows]] & np.isnan(beams.beamlet_deg[rows])]
    beamlet_deg = beams.beamlet_deg.copy()
    beamlet_deg[rows] = np.minimum(_REGION_2_BEAMLET_DEG, beams.ellipses.minor_deg[rows])
    return replace(plan, beams=replace(beams, beamlet_deg=beamlet_deg))
