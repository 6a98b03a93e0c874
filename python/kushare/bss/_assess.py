"""The margins of every assignment of a plan, from its orbits and beams."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kushare._base.checks import Numbers, checked_progress, integer
from kushare._base.runtime import thread_count
from kushare.antenna import PlanPattern
from kushare.bo1293 import (
    LINKS,
    MOST_WORST,
    Choices,
    DefaultUsed,
    DigitalMethod,
    Entries,
    Indices,
    TabulatedMask,
    assessment_fields,
    checked_choices,
    credit_notes,
)
from kushare.bss._assessment import BeamAssessment, BeamStudy
from kushare.bss._beams import TOLERANCE, TOLERANCES, checked_patterns
from kushare.bss._link_sums import sum_link
from kushare.bss._network import CAVEAT, Network, read_network


def assess_plan(
    assignments: object,
    beams: object,
    test_points: object,
    *,
    method: DigitalMethod = "overlap",
    k_db: Numbers = 0.0,
    masks: Mapping[str, TabulatedMask] | None = None,
    patterns: Mapping[str, PlanPattern] | None = None,
    pointing_error_deg: Numbers = 0.0,
    station_pointing_error_deg: Numbers = 0.0,
    station_keeping_deg: Numbers = 0.0,
    worst: int = 3,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> BeamAssessment:
    """Return each assignment's margins, at every test point and at the worst.

    The Plan patterns are the Bureau's. The rules that join them into a C/I are kushare's own, and
    no figure has been compared with MSPACE. Beams are elliptical; shaped ones are refused.

    Parameters
    ----------
    assignments
        The columns of `kushare.bo1293.assess_plan`, and for each link that there is ``beam_down``,
        ``eirp_down_dbw`` and ``polarization_down`` (RHCP, LHCP or linear), or their ``up`` fellows.
    beams
        Columns ``beam``, ``link`` (up or down), ``orbital_longitude_deg``,
        ``boresight_latitude_deg``, ``boresight_longitude_deg``, ``major_deg``, ``minor_deg``,
        ``orientation_deg`` (anticlockwise from east), ``satellite_pattern`` and
        ``station_pattern``. Optional: ``station_gain_dbi``, ``station_diameter_m``,
        ``station_beamwidth_deg``, ``beamlet_deg``, and each beam's own tolerances.
    test_points
        Columns ``beam``, ``latitude_deg`` and ``longitude_deg``.
    method, k_db, masks
        How D(fo) is found, as in `kushare.bo1293.assess_plan`; but the default is the overlap
        method, as at the Bureau.
    patterns
        Your own patterns, under the names that the beams give them.
    pointing_error_deg, station_pointing_error_deg, station_keeping_deg
        How far a satellite's beam, an earth station's dish and a satellite's longitude may be off,
        for the beams that have no such column. Each goes against the victim.
    worst
        How many interferers to list for each link of each assignment, from 1 to 100.
    columns
        The header of each column that goes by another name, as in ``{"major_deg": "Major axis"}``.
    skip_bad_rows
        Leave out, and list, the rows that cannot be used. A pass is then not conclusive.
    threads
        How many threads to use; the result does not depend on it.
    progress
        Called with the links that are done, and their total.

    Examples
    --------
    >>> plan = assess_plan(
    ...     {"id": ["A", "B"], "region": 1, "channel": 1, "beam_down": ["A", "B"],
    ...      "eirp_down_dbw": 58, "polarization_down": "RHCP", "pr_down_db": 21},
    ...     {"beam": ["A", "B"], "link": "down", "orbital_longitude_deg": [-7, -1],
    ...      "boresight_latitude_deg": 46, "boresight_longitude_deg": 2.5, "major_deg": 2,
    ...      "minor_deg": 1, "orientation_deg": 160, "satellite_pattern": "R13TSS",
    ...      "station_pattern": "MODRES"},
    ...     {"beam": ["A", "B"], "latitude_deg": 46, "longitude_deg": 2.5},
    ... )
    >>> plan.epm_down_db.round(1).tolist()
    [6.1, 6.1]
    """
    choices = checked_choices(method, k_db, masks)
    worst, threads = integer("worst", worst, low=1, high=MOST_WORST), thread_count(threads)
    given = pointing_error_deg, station_pointing_error_deg, station_keeping_deg
    tolerances = [TOLERANCE.scalar(*named) for named in zip(TOLERANCES, given, strict=True)]
    report = checked_progress(progress)
    tables = {"assignments": assignments, "beams": beams, "test_points": test_points}
    plan, notes, skipped = read_network(
        tables, checked_patterns(patterns), tolerances, columns, skip_bad_rows
    )

    passes = [choices, *[replace(choices, method="overlap")] * (method == "mask")]
    done, whole = 0, len(passes) * int(np.count_nonzero(plan.beam >= 0))

    def advance(count: int) -> None:
        nonlocal done
        done += count
        report(done, whole)

    sums = [
        [sum_link(plan, at, one, worst, threads, advance) for at in range(len(LINKS))]
        for one in passes
    ]
    aggregates = [np.column_stack([link.worst_db for link in both]).ravel() for both in sums]
    up, down = sums[0]
    kinds = (up.kind_counts + down.kind_counts).reshape(-1, 2)
    study = BeamStudy(plan.assignments, choices, aggregates[0], aggregates[-1], plan, sums[0])
    ranked = Entries.joined([up.ranked, down.ranked])
    ranked = ranked.take(np.argsort(ranked.wanted, kind="stable"))
    notes += _assumptions(plan, choices) + _credits(study, threads)
    fields = assessment_fields(study, ranked, kinds.sum(1).tolist(), int(kinds[:, 1].sum()), notes)
    fields["notes"] = CAVEAT, *fields["notes"]
    if method == "overlap":
        fields["defaults"] = _defaults_of_overlap(plan)
    return BeamAssessment(
        **fields,
        conclusive=not skipped,
        skipped=skipped,
        **_worst_places(plan, study.worst_point),
    )


def _worst_places(plan: Network, worst_point: Indices) -> dict[str, Any]:
    exists, points = plan.beam >= 0, plan.points
    row = np.where(exists, points.first[plan.beam] + worst_point, 0)
    columns = {
        "worst_point_{}": (worst_point + 1) * exists,
        "worst_latitude_{}_deg": np.where(exists, points.latitude_deg[row], np.nan),
        "worst_longitude_{}_deg": np.where(exists, points.longitude_deg[row], np.nan),
    }
    return {
        name.format(link): both[:, at]
        for name, both in columns.items()
        for at, link in enumerate(LINKS)
    }


def _defaults_of_overlap(plan: Network) -> tuple[DefaultUsed, ...]:
    """Leave out the side lobes; and the rate and the roll-off, unless they gave a bandwidth."""
    fields = plan.assignments.channels
    occupied_mhz = fields["symbol_rate_mbaud"] * (1.0 + fields["roll_off"])
    is_derived = (fields["bandwidth_mhz"] == occupied_mhz)[plan.beam.ravel() >= 0].any()
    kept = ("modulation", "bandwidth", *("symbol_rate", "roll_off") * bool(is_derived))
    return tuple(one for one in plan.assignments.defaults if one.column.startswith(kept))


def _credits(study: BeamStudy, threads: int) -> list[str]:
    """Name those that are protected only by their own group, or by K."""
    plan, choices, without = study.plan, study.choices, {}
    group = plan.assignments.group
    if (members := group >= 0).any():
        apart = replace(plan, assignments=replace(plan.assignments, group=np.full_like(group, -1)))
        sums = [
            sum_link(apart, at, choices, 1, threads, lambda _: None, members).worst_db
            for at in range(len(LINKS))
        ]
        without["the groups"] = np.column_stack(sums).ravel()
    if choices.k_db and choices.method == "overlap" and not choices.masks:
        without[f"K, {choices.k_db:g} dB"] = study.aggregate_db - choices.k_db
    return credit_notes(study, without)


def _assumptions(plan: Network, choices: Choices) -> list[str]:
    """State what lessens the sums."""
    notes = []
    if not plan.beams.tolerances_deg.any():
        notes.append("No pointing error and no station keeping were given, so none is allowed for.")
    if members := np.count_nonzero(plan.assignments.group >= 0):
        notes.append(
            f"Assignments in groups: {members:,}. Members do not interfere with each other, and "
            "toward others only the worst of a group counts."
        )
    if choices.k_db:
        notes.append(
            f"K adds {choices.k_db:g} dB to each C/I found by overlap; 0 is the worst case."
        )
    return notes
