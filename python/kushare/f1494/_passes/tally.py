"""The running summary of a record that comes in chunks."""

import threading
from collections.abc import Iterable

import numpy as np

from kushare._base.checks import Numbers
from kushare.f1494 import _slips
from kushare.f1494._doubts import Doubt, gathered
from kushare.f1494._passes import lazy as _lazy
from kushare.f1494._passes.samples import Samples
from kushare.f1494._passes.summary import Summary

# A pass has a fixed cost, so small chunks wait until they make up a batch.
_SMALL_CHUNK = 1 << 13
_BATCH_SAMPLES = 1 << 17
_BATCH_CHUNKS = 1 << 10


class Tally:
    """Threads may share one, and it pickles. A chunk that is refused leaves it as it was."""

    def __init__(self, cuts_db: tuple[float, ...], threads: int | None) -> None:
        self._cuts_db, self._threads = cuts_db, threads
        self._summary = Summary()
        self.notes: tuple[str, ...] = ()
        self.doubts: tuple[Doubt, ...] = ()
        self._waiting: list[Samples] = []
        self._waiting_samples = 0
        self._lock = threading.Lock()

    def add(self, name: str, in_db: Numbers, weights: Numbers | None) -> None:
        """Take one chunk."""
        levels, durations = _lazy.unwrapped(name, in_db, weights)
        if _lazy.is_dask(levels):
            record = (levels, _lazy.matched(name, levels, durations), self._cuts_db)
            (summary,) = _lazy.summaries(name, [record], self._threads)
            self.join(summary, (), _slips.pooling_doubts(levels.shape))
            return
        samples = Samples.of(levels, durations, name)
        doubts = _slips.pooling_doubts(samples.levels.shape)
        if samples.levels.size >= _SMALL_CHUNK:
            summary = samples.summarise(self._cuts_db, self._threads, self._summary.floor_db)
            self.join(summary, (), doubts)
        else:
            self._hold(samples, doubts)

    def join(self, summary: Summary, notes: tuple[str, ...], doubts: Iterable[Doubt]) -> None:
        """Take a record that is summarised already."""
        with self._lock:
            self._summary = self._summary.merged(summary)
            self.notes = tuple(dict.fromkeys(self.notes + notes))
            self.doubts = gathered([*self.doubts, *doubts])

    def settled(self) -> Summary:
        """Take in the chunks that wait, and return the summary of everything."""
        with self._lock:
            summary = self._summary
            for weighted in (False, True):
                if chunks := [c for c in self._waiting if (c.weights is not None) == weighted]:
                    weights = [c.weights for c in chunks if c.weights is not None]
                    batch = Samples(
                        np.concatenate([c.levels for c in chunks]),
                        np.concatenate(weights) if weighted else None,
                    )
                    summary = summary.merged(batch.summarise(self._cuts_db, 1, summary.floor_db))
            self._summary, self._waiting, self._waiting_samples = summary, [], 0
            return summary

    def __getstate__(self) -> dict[str, object]:
        with self._lock:
            state = {**vars(self), "_waiting": list(self._waiting)}
        del state["_lock"]
        return state

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def _hold(self, samples: Samples, doubts: list[Doubt]) -> None:
        samples.check()
        levels, weights = samples.levels, samples.weights
        if weights is not None:
            weights = np.broadcast_to(weights, levels.shape).flatten()
        with self._lock:
            self._waiting.append(Samples(levels.flatten(), weights))
            self._waiting_samples += levels.size
            if doubts:
                self.doubts = gathered([*self.doubts, *doubts])
            full = self._waiting_samples >= _BATCH_SAMPLES or len(self._waiting) >= _BATCH_CHUNKS
        if full:
            self.settled()
