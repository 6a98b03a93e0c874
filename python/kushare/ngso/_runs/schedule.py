"""Cuts a job into stretches of time, runs them here or on an executor, and joins them in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.memory import require_memory
from kushare._base.runtime import thread_count
from kushare.errors import InputError
from kushare.ngso._runs.checkpoint import Checkpoint
from kushare.ngso._runs.job import Job, Tally
from kushare.ngso._site.sky import Sky

Progress: TypeAlias = Callable[[int, int], object]
_T = TypeVar("_T")

# A stretch aims at a second or so of one core, within what its arrays may take.
_SATELLITE_STEPS_PER_STRETCH = 2e9
_MOST_POSITIONS = 1 << 20
_MOST_INTERVAL_SUMS = 1 << 20
_FEWEST_INTERVALS = 32  # with fewer, the nodes shared with the next stretch cost too much
_STRETCHES_FOR_AN_EXECUTOR = 32
_BYTES_PER_AZIMUTH = 2_000_000
_BYTES_IN_FLIGHT = 2_000_000_000


@dataclass(frozen=True)
class Workers:
    """Who does the work: this process, or an executor whose tasks each take ``threads``."""

    threads: int
    executor: Any

    @classmethod
    def checked(cls, threads: int | None, executor: Any) -> Self:
        """Refuse what is neither a ``concurrent.futures`` executor nor a Dask client."""
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise InputError(
                "executor must be a concurrent.futures executor or a Dask client, not "
                f"{type(executor).__name__}"
            )
        alone = threads is None and executor is not None
        return cls(1 if alone else thread_count(threads), executor)

    def results(
        self, function: Callable[..., _T], calls: Iterable[tuple[object, ...]], most_waiting: int
    ) -> Generator[_T, None, None]:
        """Yield the result of each call in order. Closing it cancels the calls that wait."""
        executor = self.executor
        if executor is None:
            yield from (function(*call) for call in calls)
            return
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)  # a Dask client
        waiting: deque[Any] = deque()
        try:
            for call in calls:
                waiting.append(executor.submit(function, *call))
                if len(waiting) >= most_waiting:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            for future in waiting:
                future.cancel()


def run(
    job: Job,
    tally: Tally,
    workers: Workers,
    *,
    progress: Progress | None = None,
    checkpoint: Checkpoint | None = None,
    keep_series: bool = False,
) -> tuple[Tally, FloatArray | None]:
    """Take a tally on to the end of the job. A series is filled from where the tally stood."""
    clock = job.clock
    _require_memory(job, workers.threads, keep_series)
    series = np.empty((job.azimuth_count, clock.step_count)) if keep_series else None

    def call(first: int) -> tuple[object, ...]:
        count, floors = (
            min(size, clock.interval_count - first),
            [s.floor_db for s in tally.summaries],
        )
        return job, first, count, floors, keep_series, workers.threads

    size = _stretch_size(job, shared_out=workers.executor is not None)
    calls = map(call, range(tally.intervals, clock.interval_count, size))
    # Results that come early wait in memory for their turn.
    most_waiting = min(max(_BYTES_IN_FLIGHT // (_BYTES_PER_AZIMUTH * job.azimuth_count), 16), 1024)
    try:
        with closing(workers.results(Job.run, calls, most_waiting)) as results:
            if progress:
                progress(clock.steps_before(tally.intervals), clock.step_count)
            for part, levels in results:
                if series is not None:
                    series[:, clock.steps_before(tally.intervals) :][:, : levels.shape[1]] = levels
                tally = tally.then(part)
                if checkpoint:
                    checkpoint.save_if_due(tally)
                if progress:
                    progress(clock.steps_before(tally.intervals), clock.step_count)
    finally:
        if checkpoint:
            checkpoint.save(tally)
    return tally, series


def _stretch_size(job: Job, *, shared_out: bool) -> int:
    satellites, clock = job.constellation, job.clock
    # A further azimuth costs about a quarter of the first, plus as much as 10 satellites.
    per_step = len(satellites) * (0.75 + job.azimuth_count / 4) + 10 * job.azimuth_count
    size = max(
        int(_SATELLITE_STEPS_PER_STRETCH / (per_step * clock.steps_per_interval)), _FEWEST_INTERVALS
    )
    size = min(size, _MOST_INTERVAL_SUMS // (job.azimuth_count * len(job.systems)))
    if satellites.names:
        size = min(size, max(_MOST_POSITIONS // len(satellites.names), _FEWEST_INTERVALS))
    if shared_out:
        size = min(size, clock.interval_count // _STRETCHES_FOR_AN_EXECUTOR)
    return max(size, 1)


def _require_memory(job: Job, threads: int, keep_series: bool) -> None:
    places = max(Sky(job.receiver, s.emission).selected_count(s.constellation) for s in job.systems)
    rows = 2 * job.azimuth_count + places * max(2 * job.azimuth_count, 5)
    per_thread = 8 * (rows * (job.clock.steps_per_interval + 32) + 30 * len(job.constellation))
    size = _BYTES_PER_AZIMUTH * job.azimuth_count + threads * per_thread
    require_memory(f"a run over {job.azimuth_count:,} azimuths", size, "use fewer at a time")
    if keep_series:
        require_memory(
            f"a series of {job.clock.step_count:,} steps",
            size + 8 * job.azimuth_count * job.clock.step_count,
            "shorten the run, or do without keep_series",
        )
