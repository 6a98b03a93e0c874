"""Checks a scenario, runs it, and judges what comes out."""

import math
from dataclasses import fields, replace
from datetime import date, datetime, time
from typing import Any, Literal

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, flag, instance, warn
from kushare._base.files import PathLike
from kushare._base.runtime import thread_count
from kushare._base.units import in_seconds
from kushare.errors import InputError
from kushare.f1494 import Distribution, Link, assess, atpc_cuts_db, check_options
from kushare.ngso import _element_sets, _schedule
from kushare.ngso._checkpoint import Checkpoint
from kushare.ngso._constellation import Constellation
from kushare.ngso._emission import Emission
from kushare.ngso._job import Job, Tally, steps_per_interval
from kushare.ngso._receiver import Receiver
from kushare.ngso._result import AzimuthTable, Simulation, convergence_of

_DURATION = Spec("s", 0.0, 3.2e9, above=True)
_STEP = Spec("s", 1e-4, 86400.0)
_MOST_STEPS = 100_000_000_000  # days of computing: more is a slip in the units
_SAMPLES_ACROSS_THE_BEAM = 16
_WIDEST_BEAM_DEG = 30.0  # a wider one must still follow satellites as they rise and set
_LONGEST_DEFAULT_STEP_S = 10.0
_STALE_DAYS = 30.0


def simulate(
    constellation: Constellation,
    receiver: Receiver,
    emission: Emission,
    *,
    duration_s: Numbers,
    step_s: Numbers | None = None,
    start: datetime | str | None = None,
    link: Link | None = None,
    measure: Literal["fdp", "d_lt"] = "fdp",
    short_term: Literal["strict", "soft"] = "strict",
    atpc_weighting: Literal["printed", "range"] = "printed",
    drop_failed: bool = False,
    keep_series: bool = False,
    checkpoint: PathLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: _schedule.Progress | None = None,
) -> Simulation:
    """Simulate the I/N that a constellation causes, and judge it by Rec. ITU-R F.1494.

    Parameters
    ----------
    constellation, receiver, emission
        What to simulate.
    duration_s, step_s
        The steps are at 0, ``step_s``, ... short of the duration. By default a satellite takes 16
        steps to cross the receiver's 3 dB beam; a coarser step draws a warning.
    start
        For element sets, the time of the first step, in UTC unless it says otherwise. By default
        it is their latest epoch.
    link, measure, short_term, atpc_weighting
        As for ``f1494.assess``.
    drop_failed
        Leave out, with a warning, element sets that decay or diverge. By default they are refused.
    keep_series
        Keep I/N at every step. Without it, memory does not grow with the duration.
    checkpoint
        A file in which progress is saved, and from which the same scenario resumes.
    threads
        Threads for each stretch of time; with an executor, 1 by default.
    executor
        A ``concurrent.futures`` executor or a Dask client, to share out the time.
    progress
        Called with the steps done and the steps in all.

    Examples
    --------
    >>> from kushare import antenna
    >>> dish = antenna.F1245(diameter_m=1.2, frequency_ghz=11.2)
    >>> receiver = Receiver(
    ...     latitude_deg=45, longitude_deg=0, antenna=dish, frequency_ghz=11.2,
    ...     azimuth_deg=[0, 90, 180], noise_figure_db=4,
    ... )
    >>> emission = Emission(pfd_mask="ngso-10.7-11.7", min_elevation_deg=10, max_satellites=3)
    >>> simulate(Constellation.preset("skybridge"), receiver, emission, duration_s=86400).compliant
    True
    """
    instance("constellation", constellation, Constellation)
    instance("receiver", receiver, Receiver)
    instance("emission", emission, Emission)
    check_options(link, measure, short_term, atpc_weighting)
    _schedule.check_executor(executor)
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function of the steps done and the steps in all")
    if flag("keep_series", keep_series) and checkpoint is not None:
        raise InputError("a checkpoint does not hold the series, so it cannot go with keep_series")
    threads = 1 if threads is None and executor is not None else thread_count(threads)

    duration = _DURATION.scalar("duration_s", in_seconds(duration_s))
    asked_step = None if step_s is None else _STEP.scalar("step_s", in_seconds(step_s))
    start_days = _start_days(constellation, start)

    def job_for(satellites: Constellation) -> Job:
        step = asked_step or _default_step_s(satellites, receiver)
        steps = _step_count(duration, step), steps_per_interval(satellites, step)
        return Job(satellites, receiver, emission, step, *steps, start_days, atpc_cuts_db(link))

    job, notes = job_for(constellation), []
    if dropped := _failures(job, flag("drop_failed", drop_failed)):
        job = job_for(constellation.without(dropped))
        notes.append(f"Left out, since {_element_sets.describe_failures(dropped)}.")
    if job.step_s > (advised := _advised_step_s(job.constellation, receiver)):
        notes.append(
            f"A step of {job.step_s:g} s is coarser than the {advised:.2g} s in which the fastest "
            "satellite crosses a sixteenth of the beam, so the highest peaks may be missed."
        )
    for note in notes:
        warn(note)
    notes += _staleness_notes(job) + emission._band_notes(receiver.frequency_ghz)

    tally, series = _schedule.run(
        job,
        threads=threads,
        executor=executor,
        progress=progress,
        checkpoint=None if checkpoint is None else Checkpoint(checkpoint, job),
        keep_series=keep_series,
    )
    options = {"measure": measure, "short_term": short_term, "atpc_weighting": atpc_weighting}
    return _judge(job, tally, series, {"link": link, **options}, dropped, notes)


def _advised_step_s(constellation: Constellation, receiver: Receiver) -> float:
    beam_deg = min(receiver.antenna.beamwidth_deg, _WIDEST_BEAM_DEG)
    speed = constellation._shapes().fastest_crossing_deg_s(max(receiver.elevation_deg, 0.0))
    return beam_deg / _SAMPLES_ACROSS_THE_BEAM / max(speed, 1e-12)


def _default_step_s(constellation: Constellation, receiver: Receiver) -> float:
    step = min(max(_advised_step_s(constellation, receiver), _STEP.low), _LONGEST_DEFAULT_STEP_S)
    decimals = 1 - math.floor(math.log10(step))  # two digits, rounded down
    return round(math.floor(step * 10.0**decimals) / 10.0**decimals, decimals)


def _step_count(duration_s: float, step_s: float) -> int:
    count = max(math.ceil(duration_s / step_s * (1 - 1e-12)), 1)
    if count > _MOST_STEPS:
        raise InputError(
            f"duration_s over step_s is {count:.3g} steps; one run takes at most {_MOST_STEPS:.0e}"
        )
    return count


def _start_days(constellation: Constellation, start: Any) -> float | None:
    if not constellation.names:
        if start is not None:
            raise InputError(
                "start applies to element sets only; Keplerian angles hold at the first step"
            )
        return None
    if start is None:
        return float(constellation._element_sets["epoch_days"].max())
    try:
        moment = datetime.fromisoformat(start) if isinstance(start, str) else start
        if type(moment) is date:
            moment = datetime.combine(moment, time())
        if isinstance(moment, datetime) and moment.year in _element_sets.YEARS:
            return _element_sets.days_of(moment)
    except ValueError:
        pass
    raise InputError(f"start is {start!r}; it must be a date and time such as 2026-05-30T12:00:00Z")


def _failures(job: Job, drop: bool) -> dict[str, str]:
    propagator = job.propagator()
    if propagator is None:
        return {}
    first, last = job.node_times_s(0, 1)[0], job.node_times_s(job.interval_count - 1, 1)[-1]
    failures = propagator.failures(first, last)
    if failures and (not drop or len(failures) == len(job.constellation)):
        advice = "use drop_failed to leave them out, or " * (not drop)
        raise InputError(
            f"{_element_sets.describe_failures(failures)}; {advice}simulate nearer to their epochs"
        )
    return failures


def _staleness_notes(job: Job) -> list[str]:
    epochs = job.constellation._element_sets["epoch_days"]
    if job.start_days is None or not len(epochs):
        return []
    end_days = job.start_days + job.step_count * job.step_s / _element_sets.SECONDS_PER_DAY
    farthest = max(end_days - epochs.min(), epochs.max() - job.start_days)
    if farthest <= _STALE_DAYS:
        return []
    return [
        f"The run reaches {farthest:.0f} days from the epoch of an element set. SGP4 knows nothing "
        "of station keeping, so the satellites drift from their real places."
    ]


def _judge(
    job: Job,
    tally: Tally,
    series: FloatArray | None,
    options: dict[str, Any],
    dropped: dict[str, str],
    notes: list[str],
) -> Simulation:
    azimuths = np.atleast_1d(job.receiver.azimuth_deg)
    steps = np.diff([job.steps_before(edge) for edge in job.batch_edges()]).astype(np.float64)
    settling = [
        convergence_of(sums, steps, job.step_s, one.max_db - one.min_db)
        for sums, one in zip(tally.batch_sums, tally.summaries, strict=True)
    ]
    # A saved distribution keeps the doubts about the run that made it.
    distributions = [
        Distribution(s.weighted_by(job.step_s), notes=tuple(notes)) for s in tally.summaries
    ]
    options = {**options, "frequency_ghz": job.receiver.frequency_ghz}
    names = [f.name for f in fields(AzimuthTable) if f.name not in ("azimuth_deg", "converged")]
    # Each copy takes its large working arrays with it when it goes.
    verdicts = (assess(replace(distribution), **options) for distribution in distributions)
    rows = [[getattr(verdict, name) for name in names] for verdict in verdicts]
    table = AzimuthTable(
        azimuth_deg=azimuths,
        converged=np.array([one.converged for one in settling]),
        **dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True)),
    )
    worst = int(np.lexsort((table.headroom_db, table.compliant))[0])
    assessment = assess(distributions[worst], **options)

    notes = list(assessment.notes)
    if unsettled := int(np.sum(~table.converged)):
        where = f" at {unsettled} of {len(azimuths)} azimuths" * (len(azimuths) > 1)
        notes.insert(0, f"FDP has not converged{where}: simulate for longer, and a day at least.")
    if series is not None and not np.ndim(job.receiver.azimuth_deg):
        series = series[0]
    return Simulation(
        compliant=bool(table.compliant.all()),
        worst_azimuth_deg=float(azimuths[worst]),
        assessment=assessment,
        convergence=settling[worst],
        azimuths=table,
        step_s=job.step_s,
        step_count=job.step_count,
        duration_s=job.step_count * job.step_s,
        start=None
        if job.start_days is None
        else _element_sets.moment_of(job.start_days).isoformat(),
        constellation=job.constellation,
        receiver=job.receiver,
        emission=job.emission,
        dropped=dropped,
        notes=tuple(notes),
        _distributions=tuple(distributions),
        _series_db=series,
    )
