"""Takes a checked scenario through its runs: one, or as many as the verdict needs."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from kushare._base.checks import FloatArray, warn
from kushare.errors import InputError
from kushare.f1494 import atpc_cuts_db
from kushare.ngso._emissions.systems import Systems, joined
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.element_sets import SECONDS_PER_DAY, SetsFailed, describe_failures
from kushare.ngso._orbits.kepler import Shapes
from kushare.ngso._runs import schedule as _schedule, survey as _survey
from kushare.ngso._runs.checkpoint import Checkpoint
from kushare.ngso._runs.job import Job, Tally
from kushare.ngso._runs.judge import Outcome, judge
from kushare.ngso._runs.result import Simulation
from kushare.ngso._runs.schedule import Progress, Workers
from kushare.ngso._site.doubt_rules import Criteria
from kushare.ngso._site.receiver import Receiver
from kushare.ngso._site.slips import receiver_notes, system_notes, system_warnings
from kushare.ngso._site.timing import (
    MOST_DOUBLINGS,
    Clock,
    advised_step_s,
    default_step_s,
    screened,
    staleness_notes,
)


@dataclass(frozen=True)
class _Run:
    job: Job
    tally: Tally
    series: FloatArray | None
    dropped: dict[str, str]


@dataclass(kw_only=True)
class Study:
    """The arguments of ``simulate``, checked."""

    systems: Systems
    receiver: Receiver
    duration_s: float | None
    step_s: float | None
    start_days: float | None
    criteria: Criteria
    drop_failed: bool
    keep_series: bool
    checkpoint: Checkpoint | None
    workers: Workers
    progress: Progress | None
    _last: _Run | None = None
    _warned: set[str] = field(default_factory=set)

    def result(self) -> Simulation:
        """Run for the duration. Without one, double a first day until the verdict stands."""
        failed, doublings = self._reached()
        outcome = None
        while True:
            try:
                systems, clock, failed = screened(
                    self.systems,
                    partial(self._clock, doublings=doublings),
                    failed,
                    drop_failed=self.drop_failed,
                )
            except InputError as refusal:
                if outcome is None:
                    raise
                return _noted(outcome.simulation, f"The run could go no further: {refusal}.")
            try:
                outcome = self._run(systems, clock, failed, doublings)
            except SetsFailed as late:
                failed = failed | late.failures
                continue
            if self.duration_s is not None or not outcome.wants_longer:
                return outcome.simulation
            if doublings == MOST_DOUBLINGS:
                return _noted(
                    outcome.simulation,
                    f"The run stopped at {clock.duration_s / SECONDS_PER_DAY:.0f} days, the limit "
                    "for one that is given no duration; give duration_s to go further.",
                )
            doublings += 1

    def _reached(self) -> tuple[dict[str, str], int]:
        """Return the sets that an interrupted run had dropped, and how often it had doubled."""
        if self.checkpoint is None:
            return {}, 0
        names = set(joined(self.systems).names) if self.drop_failed else set()
        dropped = {name: why for name, why in self.checkpoint.dropped.items() if name in names}
        return dropped, self.checkpoint.doublings if self.duration_s is None else 0

    def _clock(self, shapes: Shapes, doublings: int) -> Clock:
        step_s = self.step_s or default_step_s(shapes, self.receiver)
        return Clock.of(shapes, self.duration_s, step_s, self.start_days).doubled(doublings)

    def _run(
        self, systems: Systems, clock: Clock, dropped: dict[str, str], doublings: int
    ) -> Outcome:
        # What was simulated before holds, unless more satellites have been left out since.
        before = self._last if self._last and self._last.dropped == dropped else None
        job = Job(systems, self.receiver, np.empty(0), clock, atpc_cuts_db(self.criteria.link))
        notes = self._notes(job, dropped)
        job = replace(
            job, azimuths_deg=before.job.azimuths_deg if before else self._azimuths(job, doublings)
        )
        tally = before.tally.as_first_half() if before else job.nothing_yet()
        if self.checkpoint:
            tally = self.checkpoint.follow(job, tally, dropped, doublings)
        tally, series = _schedule.run(
            job,
            tally,
            self.workers,
            progress=self.progress,
            checkpoint=self.checkpoint,
            keep_series=self.keep_series,
        )
        if series is not None and before and before.series is not None:
            series[:, : before.series.shape[1]] = before.series
        self._last = _Run(job, tally, series, dropped)
        return judge(
            job, tally, self.criteria, self.workers, series=series, dropped=dropped, notes=notes
        )

    def _azimuths(self, job: Job, doublings: int) -> FloatArray:
        if not isinstance(given := self.receiver.azimuth_deg, str):
            return np.atleast_1d(given)
        first = replace(job.clock, step_count=job.clock.step_count >> doublings)
        return _survey.worst_pointings(replace(job, clock=first), self.workers)

    def _notes(self, job: Job, dropped: dict[str, str]) -> list[str]:
        """Return what is known before the run, and warn of the graver part of it."""
        receiver, step_s = self.receiver, job.clock.step_s
        warnings = [f"Left out, since {describe_failures(dropped)}."] * bool(dropped)
        if step_s > (
            advised := advised_step_s(satellites_of(job.constellation).shapes(), receiver)
        ):
            warnings.append(
                f"A step of {step_s:g} s is coarser than the {advised:.2g} s in which the fastest "
                "satellite crosses a sixteenth of the beam, so the highest peaks may be missed."
            )
        notes = staleness_notes(job.constellation, job.clock) + receiver_notes(receiver)
        for system in job.systems:
            whose = f"{system.name}: " * (len(job.systems) > 1)
            warnings += [whose + text for text in system_warnings(system, receiver)]
            notes += [whose + text for text in system_notes(system, receiver)]
        for text in warnings:
            if text not in self._warned:
                self._warned.add(text)
                warn(text)
        return warnings + notes


def _noted(simulation: Simulation, note: str) -> Simulation:
    return replace(simulation, notes=(*simulation.notes, note))
