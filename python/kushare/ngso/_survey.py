"""Quick looks at what a run does not simulate: other azimuths, and satellites taken as silent."""

from dataclasses import replace

import numpy as np

from kushare._base.checks import FloatArray
from kushare.ngso import _schedule
from kushare.ngso._constellation import satellites_of
from kushare.ngso._element_sets import SECONDS_PER_DAY
from kushare.ngso._job import Job
from kushare.ngso._schedule import Workers
from kushare.ngso._timing import STEP, Clock, advised_step_s

_COARSER = 4  # a quarter of the steps still puts four across the beam
_LONGEST_LOOK_S = 8 * SECONDS_PER_DAY
_AZIMUTHS_AT_ONCE = 128
_WIDEST_SPACING_DEG = 10.0
_KEPT_BY_MEAN, _KEPT_BY_PEAK = 4, 2
_CLOSER = np.linspace(-0.5, 0.5, 9)  # in spacings of the first look


def mean_ratios(job: Job, workers: Workers) -> FloatArray:
    """Return the mean i/n at each of a job's azimuths."""
    return _coarse_look(job, workers)[0]


def search_circle(job: Job, workers: Workers) -> FloatArray:
    """Return the few azimuths that are worth simulating in full; the job's own are ignored."""
    spacing = min(job.receiver.antenna.beamwidth_deg / 2, _WIDEST_SPACING_DEG)
    circle = np.linspace(0.0, 360.0, int(np.ceil(360.0 / spacing)), endpoint=False)
    means, peaks = _coarse_look(replace(job, azimuths_deg=circle), workers)
    summits = [*_summits(means)[:_KEPT_BY_MEAN], *_summits(peaks)[:_KEPT_BY_PEAK]]
    closer = circle[summits, None] + spacing * _CLOSER
    figures = _coarse_look(replace(job, azimuths_deg=closer.ravel()), workers)
    by_peak = np.arange(len(summits)) >= len(_summits(means)[:_KEPT_BY_MEAN])
    scores = np.where(by_peak[:, None], *figures[::-1].reshape(2, *closer.shape))
    return np.unique(closer[np.arange(len(summits)), scores.argmax(axis=1)].round(3) % 360.0)


def _summits(around: FloatArray) -> list[int]:
    """Return the local maxima round a circle, highest first."""
    tops = np.flatnonzero((around >= np.roll(around, 1)) & (around >= np.roll(around, -1)))
    return [int(k) for k in tops[np.argsort(-around[tops], kind="stable")]]


def _coarse_look(job: Job, workers: Workers) -> FloatArray:
    """Return a row of the mean i/n, and one of the highest I/N, from a shorter and coarser run."""
    shapes = satellites_of(job.constellation).shapes()
    step_s = min(
        _COARSER * advised_step_s(shapes, job.receiver), _COARSER * job.clock.step_s, STEP.high
    )
    duration_s = min(job.clock.duration_s, _LONGEST_LOOK_S)
    clock = Clock.of(shapes, duration_s, max(step_s, job.clock.step_s), job.clock.start_days)
    figures = []
    for first in range(0, job.azimuth_count, _AZIMUTHS_AT_ONCE):
        part = Job(job.systems, job.receiver, job.azimuths_deg[first:][:_AZIMUTHS_AT_ONCE], clock)
        tally = _schedule.run(part, part.nothing_yet(), workers)[0]
        means = tally.batch_sums.sum(axis=1) / clock.step_count
        figures.append([means, [summary.max_db for summary in tally.summaries]])
    return np.hstack(figures)
