"""The reports of a plan of beams: its margins, a newcomer's effect, and a scan of the orbit."""

from dataclasses import replace

import numpy as np

from kushare._base.display import Table, column_table
from kushare.bo1293 import LINKS, listed, rows_table
from kushare.bss import (
    CAVEAT,
    ArcScan,
    BeamAssessment,
    NewcomerEffect,
    assessment_of,
    plan_of,
    rounded_up,
)
from kushare.report._carriers import PLAN, plan_content, plan_options, with_skipped
from kushare.report._content import MOST_ROWS, Basis, Content, content_of

BEAMS = PLAN + Basis(
    "the Bureau's Antenna Pattern Library, 1.1.7 (2007)",
    {"antenna patterns, and the gain of a beam": "Antenna Pattern Library, §3.3 and §4"},
    (
        "A path delivers e.i.r.p. · G / distance², with no rain. G is tp·rp + tx·rx for the same "
        "hand of polarization, and (√(tp·rx) + √(tx·rp))² for opposite hands. Linear polarization "
        "counts as the same hand against any other.",
        "On a downlink the dish at each test point looks at the wanted satellite. On a feeder link "
        "each interferer stands at the most harmful of its test points. An assignment has the C/I "
        "of its worst test point.",
        "A beam's orientation runs anticlockwise from east, as seen from the satellite. Test "
        "points lie on WGS 84, and a satellite under the horizon does not count.",
        "Pointing errors and station keeping go against the victim.",
    ),
)

AFFECTED = BEAMS + Basis(
    "Rules of Procedure (2021)",
    {
        "affected: separation, overlap, pfd and margin": "Appendix 30, Annex 1, §1; Appendix 30A, "
        "Annex 1, §4; and the Rules of Procedure on them",
    },
    (
        "The reference situation is the plan without the newcomer and those grouped with it.",
        "The pfd is co-polar, and that of each of the newcomer's carriers; narrow ones add up "
        "where they fit in 27 MHz on one beam.",
        "In Region 2 the OEPM decides, at any separation, with the user's tolerance.",
    ),
)


def _details(result: BeamAssessment) -> list[Table]:
    plan = plan_of(result)
    beams = plan.beams
    shape = beams.ellipses.columns()
    ellipses = {
        "beam": beams.names,
        "link": np.array(LINKS)[beams.link].tolist(),
        "orbit_deg": shape.pop("orbital_longitude_deg"),
        **{name.removeprefix("boresight_"): values for name, values in shape.items()},
    }
    antennas = {
        "beam": beams.names,
        "satellite_pattern": beams.pattern_names[:, 0],
        "station_pattern": beams.pattern_names[:, 1],
        "pointing_error_deg": beams.tolerances_deg[:, 0],
        "dish_error_deg": beams.tolerances_deg[:, 1],
        "station_keeping_deg": beams.tolerances_deg[:, 2],
    }
    order = np.lexsort((result.points.oepm_db, result.points.epm_db))
    names = "id link point latitude_deg longitude_deg ci_db epm_db oepm_db worst_interferer"
    return [
        plan_options(result),
        column_table("Beams", ellipses, MOST_ROWS),
        column_table("Antennas and tolerances", antennas, MOST_ROWS),
        rows_table(result.points, "Test points, lowest EPM first", names, MOST_ROWS, order),
    ]


@content_of.register
def _plan(result: BeamAssessment) -> Content:
    content = plan_content(result)
    return replace(
        content,
        title="Protection margins from orbits and beams",
        basis=BEAMS,
        reasons=(CAVEAT, *content.reasons),
        details=_details(result),
    )


@content_of.register
def _newcomer(result: NewcomerEffect) -> Content:
    verdict = (
        f"{listed(result.newcomer)} affects {listed(result.affected_ids) or 'nobody'}, and is "
        f"{'protected' if result.protected else 'not protected'}"
    )
    reductions = {"downlink": result.reduction_down_db, "feeder link": result.reduction_up_db}
    reasons = [
        f"To affect nobody, its e.i.r.p. on the {link} must fall by {rounded_up(fall_db):.2f} dB."
        for link, fall_db in reductions.items()
        if fall_db
    ]
    return Content(
        "Who is affected by a newcomer",
        with_skipped(verdict, result.conclusive),
        result.compliant,
        AFFECTED,
        reasons=(*reasons, CAVEAT),
        details=_details(assessment_of(result)),
        conclusive=result.conclusive,
    )


@content_of.register
def _scan(result: ArcScan) -> Content:
    verdict = (
        f"{listed(result.newcomer)} is protected and affects nobody in {result.suitable.sum():,} "
        f"of {len(result.suitable):,} trials"
    )
    return Content(
        "Orbital positions for a newcomer",
        with_skipped(verdict, result.conclusive),
        result.compliant,
        AFFECTED,
        reasons=(CAVEAT,),
        conclusive=result.conclusive,
    )
