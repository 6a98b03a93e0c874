"""Quick looks at what a run does not simulate: other azimuths, and satellites taken as silent."""

from dataclasses import replace

import numpy as np

from kushare._base.checks import FloatArray
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.element_sets import SECONDS_PER_DAY
from kushare.ngso._orbits.shells import NoLongRunError
from kushare.ngso._runs import schedule as _schedule
from kushare.ngso._runs.job import Job
from kushare.ngso._runs.schedule import Workers
from kushare.ngso._site.long_run import LongRun, long_run, worst_azimuths
from kushare.ngso._site.silence import opened, silencers
from kushare.ngso._site.timing import Clock, advised_step_s

_COARSER = 4  # a quarter of the steps still puts four across the beam
_LONGEST_LOOK_S = 8 * SECONDS_PER_DAY
_AZIMUTHS_AT_ONCE = 128
_WIDEST_SPACING_DEG = 10.0
_KEPT_BY_MEAN, _KEPT_BY_PEAK = 4, 2
_CLOSER = np.linspace(-0.5, 0.5, 9)  # in spacings of the first look


def integrated(job: Job, workers: Workers) -> LongRun | None:
    """Return the long run at a job's azimuths, if the integral covers its orbits."""
    try:
        return long_run(job.systems, job.receiver, job.azimuths_deg, workers.threads)
    except NoLongRunError:
        return None


def mean_ratios(job: Job, workers: Workers) -> FloatArray:
    """Return the mean i/n at each azimuth of a job that has no cap."""
    found = integrated(job, workers)
    return _coarse_look(job, workers)[0] if found is None else found.fdp_percent / 100


def worst_pointings(job: Job, workers: Workers) -> FloatArray:
    """Return the few azimuths that are worth simulating in full; the job's own are ignored."""
    found = _search(job, workers)
    if any(silencers(system, job.receiver) for system in job.systems):
        # Silent satellites would do most harm somewhere else.
        loud = tuple(replace(one, emission=opened(one.emission)) for one in job.systems)
        found = np.append(found, _search(replace(job, systems=loud), workers))
    return np.unique(found)


def _search(job: Job, workers: Workers) -> FloatArray:
    try:
        return worst_azimuths(job.systems, job.receiver, workers.threads)
    except NoLongRunError:
        return _search_by_simulation(job, workers)


def _search_by_simulation(job: Job, workers: Workers) -> FloatArray:
    spacing = min(job.receiver.antenna.beamwidth_deg / 2, _WIDEST_SPACING_DEG)
    circle = np.linspace(0.0, 360.0, int(np.ceil(360.0 / spacing)), endpoint=False)
    means, peaks = _coarse_look(replace(job, azimuths_deg=circle), workers)
    by_mean, by_peak = _summits(means)[:_KEPT_BY_MEAN], _summits(peaks)[:_KEPT_BY_PEAK]
    closer = circle[by_mean + by_peak, None] + spacing * _CLOSER
    figures = _coarse_look(replace(job, azimuths_deg=closer.ravel()), workers)
    means, peaks = figures.reshape(2, *closer.shape)
    best = np.vstack([means[: len(by_mean)], peaks[len(by_mean) :]]).argmax(axis=1)
    return np.asarray(closer[np.arange(len(closer)), best] % 360.0).round(3)


def _summits(around: FloatArray) -> list[int]:
    """Return the local maxima round a circle, highest first."""
    tops = np.flatnonzero((around >= np.roll(around, 1)) & (around >= np.roll(around, -1)))
    return [int(k) for k in tops[np.argsort(-around[tops], kind="stable")]]


def _coarse_look(job: Job, workers: Workers) -> FloatArray:
    """Return a row of the mean i/n, and one of the highest I/N, from a shorter and coarser run."""
    shapes = satellites_of(job.constellation).shapes()
    asked = job.clock
    coarse_s = _COARSER * min(advised_step_s(shapes, job.receiver), asked.step_s)
    duration_s = min(asked.duration_s, _LONGEST_LOOK_S)
    clock = Clock.of(shapes, duration_s, max(coarse_s, asked.step_s), asked.start_days)
    figures = []
    for first in range(0, job.azimuth_count, _AZIMUTHS_AT_ONCE):
        part = Job(job.systems, job.receiver, job.azimuths_deg[first:][:_AZIMUTHS_AT_ONCE], clock)
        tally = _schedule.run(part, part.nothing_yet(), workers)[0]
        means = tally.batch_sums.sum(axis=1) / clock.step_count
        figures.append([means, [summary.max_db for summary in tally.summaries]])
    return np.hstack(figures)
