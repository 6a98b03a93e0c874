"""Judges a batch of links: by the long run where that is certain, and else by simulation."""

import enum
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.units import from_db
from kushare.antenna import doubts_about
from kushare.f1494 import Assessment, Distribution, Link, assess, atpc_cuts_db, judge_sums, limits
from kushare.ngso._emissions.emission import follows_s1503_rule
from kushare.ngso._emissions.systems import Systems
from kushare.ngso._orbits.element_sets import SECONDS_PER_DAY
from kushare.ngso._registers.flight import Aim, Flight, Record
from kushare.ngso._runs import survey as _survey
from kushare.ngso._runs.job import Job
from kushare.ngso._runs.schedule import Workers
from kushare.ngso._site import silence as _silence
from kushare.ngso._site.doubt_rules import (
    FAR_UNDER,
    SAFE_UNCERTAINTIES,
    Criteria,
    is_far_under,
    least_share,
    unfinished_circuits_s,
    unmet_peak_db,
)
from kushare.ngso._site.long_run import long_run, long_run_of, worst_azimuths
from kushare.ngso._site.peak import single_peaks
from kushare.ngso._site.receiver import Receiver

LINKS_A_THREAD = 64
# A link that nothing has settled is simulated for each of these in turn.
DURATIONS_S = (SECONDS_PER_DAY, 4 * SECONDS_PER_DAY, 16 * SECONDS_PER_DAY)
_INTEGRAL_ERROR = 0.02  # twice what it is held to
_PEAK_ERROR_DB = 0.1


class Doubts(enum.IntFlag):
    """Why a verdict is not conclusive. Checkpoints hold these values."""

    NOT_CONVERGED = 1
    CLOSE_TO_THE_BUDGET = 2
    PEAK_NOT_MET = 4
    LONG_RUN_DISAGREES = 8
    SILENT_SATELLITES = 16
    DOUBTFUL_ANTENNA = 32
    NOTHING_IN_VIEW = 64
    DRIFTING_SATELLITES = 128


_CURABLE = ~(Doubts.SILENT_SATELLITES | Doubts.DOUBTFUL_ANTENNA | Doubts.DRIFTING_SATELLITES)


class Row(NamedTuple):
    """One link's verdict, as numbers. `LinkVerdicts` explains them; NaN does not apply."""

    azimuth_deg: float
    compliant: float
    short_term_compliant: float
    long_term_compliant: float
    headroom_db: float
    max_in_db: float
    fdp_percent: float
    long_term_percent: float
    budget_percent: float
    long_run_fdp_percent: float = math.nan
    others_limit_db: float = math.nan
    simulated_s: float = 0.0
    doubts: int = 0


class _Bounds(NamedTuple):
    """A `LongRun` at one azimuth."""

    fdp_percent: float
    least_fdp_percent: float
    sure_peak_db: float
    peak_bound_db: float


@dataclass
class _Case:
    """A link at one azimuth, on its way to a verdict."""

    aim: Aim
    criteria: Criteria
    bounds: _Bounds | None
    row: Row = field(init=False)


@dataclass(frozen=True)
class Judge:
    """What all links share. With ``until_settled``, the flight's own duration is not used."""

    flight: Flight
    criteria: Criteria
    until_settled: bool
    integrable: bool

    def rows(
        self, receivers: Sequence[Receiver], links: Sequence[Link | None], threads: int
    ) -> FloatArray:
        """Return a `Row` for each link: that of its worst azimuth, if it has none of its own."""
        groups = [self._cases(*both, threads) for both in zip(receivers, links, strict=True)]
        cases = [case for group in groups for case in group]
        waiting = []
        for case in cases:
            if self.until_settled and (row := _sure_pass(case) or _sure_failure(case)):
                case.row = row
            else:
                waiting.append(case)
        for duration_s in DURATIONS_S if self.until_settled else (self.flight.duration_s,):
            flight = self.flight.lasting(duration_s)
            for case, record in zip(
                waiting, _records(flight, [case.aim for case in waiting], threads), strict=True
            ):
                case.row = self._simulated(case, record, duration_s)
            lost = {id(case) for group in groups if _has_failed(group) for case in group}
            waiting = [c for c in waiting if c.row.doubts & _CURABLE and id(c) not in lost]
        self._weigh_silence(
            [c for g in groups if all(c.row.compliant for c in g) for c in g], threads
        )
        return np.array([_worst(group) for group in groups], np.float64)

    def _cases(self, receiver: Receiver, link: Link | None, threads: int) -> list[_Case]:
        systems, given = self.flight.systems, receiver.azimuth_deg
        if not isinstance(given, str):
            azimuths = np.atleast_1d(given)
        elif self.integrable:
            azimuths = worst_azimuths(systems, receiver, threads)
            if silent := self._silent(receiver):  # whose side lobes would be worst elsewhere
                loud = worst_azimuths(_opened(systems, silent), receiver, threads)
                azimuths = np.append(azimuths, np.setdiff1d(loud, azimuths))
        else:
            look = self.flight.lasting(DURATIONS_S[1]) if self.until_settled else self.flight
            job = Job(systems, receiver, np.empty(0), look.clock_of(receiver))
            azimuths = _survey.worst_pointings(job, Workers.checked(threads, None))
        criteria, cuts_db = replace(self.criteria, link=link), atpc_cuts_db(link)
        aims = [self.flight.aim(receiver, azimuth, cuts_db) for azimuth in azimuths.tolist()]
        return [_Case(aim, criteria, self._bounds(aim)) for aim in aims]

    def _bounds(self, aim: Aim) -> _Bounds | None:
        if not self.integrable:
            return None
        found = long_run_of(aim.view, self.flight.systems, aim.receiver, peaks=True)
        return _Bounds(*(figures.item() for figures in found))

    def _simulated(self, case: _Case, record: Record, duration_s: float) -> Row:
        verdict = assess(Distribution(record.summary), **vars(case.criteria))
        settling = record.convergence
        spread = settling.uncertainty_percent / verdict.fdp_percent if verdict.fdp_percent else 0.0
        figure, budget = verdict.long_term_percent, verdict.budget_percent
        doubts = Doubts(0)
        if verdict.short_term_compliant:  # a peak that was met did occur
            if settling.converged:
                doubts |= Doubts.CLOSE_TO_THE_BUDGET * (abs(figure - budget) < figure * spread)
            elif not verdict.compliant:
                doubts |= Doubts.NOT_CONVERGED * bool(
                    figure * least_share(spread, duration_s) <= budget
                )
            elif not self._need_not_converge(case, verdict, spread, duration_s):
                doubts |= Doubts.NOT_CONVERGED
        if verdict.compliant:
            peak_db = unmet_peak_db(
                self._single_peak(case), verdict.fdp_percent, verdict.max_in_db, case.criteria
            )
            doubts |= Doubts.PEAK_NOT_MET * bool(peak_db > -math.inf)
            if len(unfinished_circuits_s(self.flight.shapes, duration_s)):
                doubts |= Doubts.DRIFTING_SATELLITES
            if not doubts and _sure_failure(case):
                doubts = Doubts.LONG_RUN_DISAGREES
        elif doubts and _sure_failure(case):
            doubts = Doubts(0)
        elif not doubts and verdict.short_term_compliant and _sure_pass(case):
            doubts = Doubts.LONG_RUN_DISAGREES
        figures = (getattr(verdict, name) for name in Row._fields[1:9])
        return Row(case.aim.azimuth_deg, *figures)._replace(
            long_run_fdp_percent=case.bounds.fdp_percent if case.bounds else math.nan,
            simulated_s=duration_s,
            doubts=doubts,
        )

    def _need_not_converge(
        self, case: _Case, verdict: Assessment, spread: float, duration_s: float
    ) -> bool:
        """Tell whether a pass has so much room that the error of its FDP does not matter."""
        figure, budget = verdict.long_term_percent, verdict.budget_percent
        is_longest = duration_s >= DURATIONS_S[-1]
        if not case.bounds:
            return is_longest and bool(is_far_under(figure, spread, budget, duration_s))
        most = case.bounds.fdp_percent
        if self.until_settled and is_longest and verdict.fdp_percent:
            # The integral vouches for FDP; the run was for the peaks, and for what ATPC adds.
            highest = figure * max(most / verdict.fdp_percent, 1.0)
            return highest * (1 + SAFE_UNCERTAINTIES * spread) <= budget or (
                figure <= verdict.fdp_percent and most * (1 + _INTEGRAL_ERROR) <= budget
            )
        return most < FAR_UNDER * budget and bool(is_far_under(figure, spread, budget, duration_s))

    def _single_peak(self, case: _Case) -> float:
        if case.bounds:
            return float(from_db(case.bounds.sure_peak_db))
        receiver, azimuths = case.aim.receiver, np.array([case.aim.azimuth_deg])
        systems = self.flight.systems
        return max(float(single_peaks(one, receiver, azimuths).counted[0]) for one in systems)

    def _silent(self, receiver: Receiver) -> set[int]:
        """Number the systems of which some satellites in view are taken as silent."""
        return {k for k, one in enumerate(self.flight.systems) if _silence.silencers(one, receiver)}

    def _weigh_silence(self, passes: list[_Case], threads: int) -> None:
        """Find how far under the mask the satellites that were taken as silent must stay."""
        systems = self.flight.systems
        silent = [self._silent(case.aim.receiver) for case in passes]
        if not (cases := [case for case, some in zip(passes, silent, strict=True) if some]):
            return
        opened = {k for some in silent for k in some}
        loud = _opened(systems, opened)
        by_the_text = all(follows_s1503_rule(systems[k].emission) for k in opened)
        if self.integrable:
            runs = (long_run(loud, *case.aim[:2], peaks=True) for case in cases)
            at_mask = [(run.fdp_percent[0], run.sure_peak_db[0]) for run in runs]
        else:
            flight = replace(self.flight, systems=loud).lasting(DURATIONS_S[0])
            records = _records(flight, [flight.aim(*case.aim[:3]) for case in cases], threads)
            at_mask = [(one.convergence.fdp_percent[-1], one.summary.max_db) for one in records]
        for case, (fdp_percent, peak_db) in zip(cases, at_mask, strict=True):
            row = case.row
            (limit_db,) = _silence.others_limit_db(
                spare=np.array([row.budget_percent - row.long_term_percent]) / 100,
                mean=np.array([row.fdp_percent]) / 100,
                others_mean=np.array([max(fdp_percent - row.fdp_percent, 0.0)]) / 100,
                others_peak=from_db(np.array([peak_db])),
                link=case.criteria.link,
                by_range=case.criteria.atpc_weighting == "range",
            )
            if limit_db < 0:
                doubts = row.doubts | Doubts.SILENT_SATELLITES * (not by_the_text)
                case.row = row._replace(others_limit_db=limit_db, doubts=doubts)


def _opened(systems: Systems, silent: set[int]) -> Systems:
    return tuple(
        replace(one, emission=_silence.opened(one.emission)) if k in silent else one
        for k, one in enumerate(systems)
    )


def _records(flight: Flight, aims: list[Aim], threads: int) -> Iterator[Record]:
    size = LINKS_A_THREAD * threads
    for first in range(0, len(aims), size):
        yield from flight.records(aims[first : first + size], threads)


def _sure_pass(case: _Case) -> Row | None:
    """Return the verdict if the upper bounds comply."""
    if not (bounds := case.bounds) or bounds.peak_bound_db >= limits.REACHES_LIMIT_DB:
        return None
    figure = bounds.fdp_percent * (limits.D_LT_FACTOR if case.criteria.measure == "d_lt" else 1)
    if figure > limits.BUDGET_PERCENT:
        return None
    row = _by_sums(case, bounds.peak_bound_db, figure, case.criteria.link)
    if row.long_term_percent * (1 + _INTEGRAL_ERROR) > row.budget_percent:
        return None
    return row._replace(fdp_percent=bounds.fdp_percent)


def _sure_failure(case: _Case) -> Row | None:
    """Return the verdict if a lower bound does not comply."""
    if not (bounds := case.bounds):
        return None
    figure = bounds.least_fdp_percent
    if case.criteria.measure == "d_lt":  # which leaves out the strongest millionth of the time
        left_out = 100 * limits.TAIL_FRACTION * float(from_db(bounds.peak_bound_db))
        figure = limits.D_LT_FACTOR * max(figure - left_out, 0.0)
    # How long a peak lasts is not known, so it cannot fail the soft form.
    peak_db = bounds.sure_peak_db if case.criteria.short_term == "strict" else -math.inf
    too_high = peak_db > limits.SHORT_TERM_LIMIT_DB + _PEAK_ERROR_DB
    if not too_high and figure * (1 - _INTEGRAL_ERROR) <= limits.BUDGET_PERCENT:
        return None
    row = _by_sums(case, peak_db, figure, None)  # what ATPC adds is not certain
    return row._replace(max_in_db=bounds.sure_peak_db, fdp_percent=bounds.least_fdp_percent)


def _by_sums(case: _Case, peak_db: float, figure_percent: float, link: Link | None) -> Row:
    weighting = case.criteria.atpc_weighting
    sums = judge_sums(peak_db, figure_percent, link=link, atpc_weighting=weighting)
    figure, budget = float(sums.long_term_percent), float(sums.budget_percent)
    met = peak_db <= limits.SHORT_TERM_LIMIT_DB, figure <= budget
    return Row(
        case.aim.azimuth_deg,
        all(met),
        *met,
        headroom_db=float(sums.headroom_db),
        max_in_db=peak_db,
        fdp_percent=figure_percent,
        long_term_percent=figure,
        budget_percent=budget,
        long_run_fdp_percent=case.bounds.fdp_percent if case.bounds else math.nan,
    )


def _has_failed(group: list[_Case]) -> bool:
    return any(not case.row.compliant and not case.row.doubts for case in group)


def _worst(group: list[_Case]) -> Row:
    """A sure failure at one azimuth settles the link; else a doubt at any azimuth stays."""
    rows = [case.row for case in group]
    if _has_failed(group):
        return min(
            (row for row in rows if not row.compliant and not row.doubts),
            key=lambda row: row.headroom_db,
        )
    worst = min(rows, key=lambda row: (row.compliant, row.headroom_db))
    doubts = np.bitwise_or.reduce([row.doubts for row in rows])
    if worst.compliant and doubts_about(group[0].aim.receiver.antenna):
        doubts |= Doubts.DOUBTFUL_ANTENNA
    limit_db = np.fmin.reduce([row.others_limit_db for row in rows])
    return worst._replace(doubts=int(doubts), others_limit_db=float(limit_db))
