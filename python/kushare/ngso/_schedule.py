"""Cuts a job into stretches of time, runs them here or on an executor, and joins them in order."""

from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, TypeAlias

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.memory import require_memory
from kushare.errors import InputError
from kushare.ngso._checkpoint import Checkpoint
from kushare.ngso._job import Job, Tally

Progress: TypeAlias = Callable[[int, int], object]

# A stretch aims at a second or so of one core, within what its arrays may take.
_SATELLITE_STEPS_PER_STRETCH = 2e9
_MOST_POSITIONS = 1 << 20
_MOST_INTERVAL_SUMS = 1 << 20
_FEWEST_INTERVALS = 32  # with fewer, the nodes shared with the next stretch cost too much
_STRETCHES_FOR_AN_EXECUTOR = 32
_BYTES_PER_AZIMUTH = 2_000_000
_BYTES_IN_FLIGHT = 2_000_000_000


def check_executor(executor: Any) -> None:
    """Refuse what is neither a ``concurrent.futures`` executor nor a Dask client."""
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            "executor must be a concurrent.futures executor or a Dask client, not "
            f"{type(executor).__name__}"
        )


def run(
    job: Job,
    *,
    threads: int,
    executor: Any,
    progress: Progress | None,
    checkpoint: Checkpoint | None,
    keep_series: bool,
) -> tuple[Tally, FloatArray | None]:
    """Return the tally of the whole job, and its series if that is wanted."""
    _require_memory(job, threads, keep_series)
    series = np.empty((job.azimuth_count, job.step_count)) if keep_series else None
    tally = checkpoint.resume() if checkpoint else job.nothing_yet()

    def arguments(first: int, count: int) -> tuple[Any, ...]:
        return job, first, count, [one.floor_db for one in tally.summaries], keep_series, threads

    size = _stretch_size(job, shared_out=executor is not None)
    starts = range(tally.intervals, job.interval_count, size)
    calls = (arguments(first, min(size, job.interval_count - first)) for first in starts)
    results = (
        (Job.run(*call) for call in calls)
        if executor is None
        else _farmed_out(job, executor, calls)
    )
    try:
        with closing(results):
            if progress:
                progress(job.steps_before(tally.intervals), job.step_count)
            for part, levels in results:
                if series is not None:
                    series[:, job.steps_before(tally.intervals) :][:, : levels.shape[1]] = levels
                tally = tally.then(part)
                if checkpoint:
                    checkpoint.save_if_due(tally)
                if progress:
                    progress(job.steps_before(tally.intervals), job.step_count)
    finally:
        if checkpoint:
            checkpoint.save(tally)
    return tally, series


def _stretch_size(job: Job, *, shared_out: bool) -> int:
    # A further azimuth costs about a quarter of the first, plus as much as 10 satellites.
    per_step = len(job.constellation) * (0.75 + job.azimuth_count / 4) + 10 * job.azimuth_count
    size = max(
        int(_SATELLITE_STEPS_PER_STRETCH / (per_step * job.steps_per_interval)), _FEWEST_INTERVALS
    )
    size = min(size, _MOST_INTERVAL_SUMS // job.azimuth_count)
    if job.constellation.names:
        size = min(size, max(_MOST_POSITIONS // len(job.constellation.names), _FEWEST_INTERVALS))
    if shared_out:
        size = min(size, job.interval_count // _STRETCHES_FOR_AN_EXECUTOR)
    return max(size, 1)


def _farmed_out(job: Job, executor: Any, calls: Any) -> Generator[Any, None, None]:
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # a Dask client
    # Results that come early wait in memory for their turn.
    most_in_flight = min(
        max(_BYTES_IN_FLIGHT // (_BYTES_PER_AZIMUTH * job.azimuth_count), 16), 1024
    )
    waiting: deque[Any] = deque()
    try:
        for call in calls:
            waiting.append(executor.submit(Job.run, *call))
            if len(waiting) >= most_in_flight:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def _require_memory(job: Job, threads: int, keep_series: bool) -> None:
    rows = job.azimuth_count + job.selected_count * max(job.azimuth_count, 4)
    per_thread = 8 * (rows * (job.steps_per_interval + 32) + 30 * len(job.constellation))
    size = _BYTES_PER_AZIMUTH * job.azimuth_count + threads * per_thread
    require_memory(f"a run over {job.azimuth_count:,} azimuths", size, "use fewer at a time")
    if keep_series:
        require_memory(
            f"a series of {job.step_count:,} steps",
            size + 8 * job.azimuth_count * job.step_count,
            "shorten the run, or do without keep_series",
        )
