"""Turns the tally of a finished run into its verdict."""

from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from kushare._base.checks import FloatArray
from kushare.f1494 import Assessment, Distribution, Doubt, annotated, assess
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.element_sets import moment_of
from kushare.ngso._runs.convergence import convergences_of
from kushare.ngso._runs.evidence import Evidence, Finding
from kushare.ngso._runs.job import Job, Tally
from kushare.ngso._runs.result import AzimuthTable, Simulation, SystemShare
from kushare.ngso._runs.schedule import Workers
from kushare.ngso._site.doubt_rules import Criteria


class Outcome(NamedTuple):
    simulation: Simulation
    wants_longer: bool


def judge(
    job: Job,
    tally: Tally,
    criteria: Criteria,
    workers: Workers,
    *,
    series: FloatArray | None,
    dropped: dict[str, str],
    notes: list[str],
) -> Outcome:
    """Judge each azimuth, weigh the evidence, and tell whether more time could settle a doubt."""

    def assessed(distribution: Distribution) -> Assessment:
        return assess(distribution, frequency_ghz=job.receiver.frequency_ghz, **vars(criteria))

    clock, settling = job.clock, convergences_of(tally, job)
    records = [
        Distribution(s.weighted_by(clock.step_s), notes=tuple(notes)) for s in tally.summaries
    ]
    names = [f.name for f in fields(AzimuthTable) if f.name not in ("azimuth_deg", "converged")]
    # Each copy takes its large working arrays with it when it goes.
    rows = [[getattr(one, name) for name in names] for one in map(assessed, map(replace, records))]
    table = AzimuthTable(
        azimuth_deg=job.azimuths_deg,
        converged=np.array([one.converged for one in settling]),
        **dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True)),
    )
    worst = int(np.lexsort((table.headroom_db, table.compliant))[0])
    compliant = bool(table.compliant.all())
    by_system = table.fdp_percent[None, :]
    if len(job.systems) > 1:
        by_system = 100.0 * tally.system_sums / clock.step_count

    evidence = Evidence(job, criteria, workers, table, settling, by_system, worst)
    findings = evidence.findings()
    # The worst azimuth's record is the one that is saved, so it speaks for the whole run.
    distributions = [
        _with_findings(record, findings, k, for_all=compliant and k == worst)
        for k, record in enumerate(records)
    ]
    assessment = assessed(distributions[worst])
    # What unsettles FDP at any azimuth is told, even where the verdict stands.
    first = [
        *assessment.doubts,
        *(finding.text for finding in findings if finding.fall_db is not None),
    ]
    limits_db, emissions = evidence.others_limits_db, [system.emission for system in job.systems]
    simulation = Simulation(
        compliant=compliant,
        conclusive=assessment.conclusive,
        doubts=assessment.doubts,
        worst_azimuth_deg=float(job.azimuths_deg[worst]),
        assessment=assessment,
        convergence=settling[worst],
        azimuths=table,
        systems=_shares(job, by_system, worst),
        others_limit_db=None if limits_db is None else float(limits_db.min()),
        step_s=clock.step_s,
        step_count=clock.step_count,
        duration_s=clock.duration_s,
        start=None if clock.start_days is None else moment_of(clock.start_days).isoformat(),
        constellation=job.constellation,
        receiver=job.receiver,
        emission=emissions[0] if emissions.count(emissions[0]) == len(emissions) else None,
        dropped=satellites_of(job.constellation).left_out | dropped,
        notes=tuple(dict.fromkeys([*first, *assessment.notes])),
        _distributions=tuple(distributions),
        _series_db=series[0]
        if series is not None and isinstance(job.receiver.azimuth_deg, float)
        else series,
    )
    curable = any(finding.curable and finding.text in assessment.doubts for finding in findings)
    # A failure that is certain still deserves a figure that has settled, unless a peak decides it.
    return Outcome(
        simulation,
        curable
        or (not compliant and assessment.short_term_compliant and not settling[worst].converged),
    )


def _with_findings(
    record: Distribution, findings: list[Finding], k: int, *, for_all: bool
) -> Distribution:
    doubts = [
        Doubt(one.text, mean_fall_db=0.0 if one.fall_db is None else float(one.fall_db[k]))
        for one in findings
        if one.where[k] or (for_all and one.decisive and one.where.any())
    ]
    remarks = [one.text for one in findings if for_all]
    return annotated(record, notes=remarks, doubts=doubts) if doubts or remarks else record


def _shares(job: Job, by_system: FloatArray, worst: int) -> tuple[SystemShare, ...]:
    total = float(by_system[:, worst].sum())
    return tuple(
        SystemShare(
            name=system.name,
            constellation=system.constellation,
            emission=system.emission,
            fdp_percent=float(own[worst]),
            share_percent=100.0 * float(own[worst]) / total if total else 0.0,
            fdp_by_azimuth_percent=own,
        )
        for system, own in zip(job.systems, by_system, strict=True)
    )
