"""Builds a distribution from a record that comes in chunks."""

import threading
from typing import Any, Self

import numpy as np

from kushare._base.checks import Numbers
from kushare._base.runtime import thread_count
from kushare.errors import InputError
from kushare.f1494._distribution import Distribution, annotated, doubts_of
from kushare.f1494._doubts import Doubt, gathered
from kushare.f1494._link import Link, atpc_cuts_db
from kushare.f1494._summary import Samples, Summary

# A pass has a fixed cost, so small chunks wait until they make up a batch.
_SMALL_CHUNK = 1 << 13
_BATCH_SAMPLES = 1 << 17
_BATCH_CHUNKS = 1 << 10


class Accumulator:
    """Takes an I/N record chunk by chunk, in memory that does not grow with it.

    Accumulators pickle and merge, so a record may be split over threads, processes or machines. A
    chunk that is refused leaves the accumulator as it was.

    Parameters
    ----------
    link
        If it has ATPC, the sums above its thresholds are kept exactly.
    threads
        How many threads each `add` uses; the result does not depend on it.

    Examples
    --------
    >>> accumulator = Accumulator()
    >>> for chunk in ([-20.0, -15.0], [-10.0, 5.0]):
    ...     _ = accumulator.add(chunk)
    >>> accumulator.distribution().max_in_db
    5.0
    """

    def __init__(self, *, link: Link | None = None, threads: int | None = None) -> None:
        thread_count(threads)
        self._cuts_db = atpc_cuts_db(link)
        self._threads = threads
        self._summary = Summary()
        self._notes: tuple[str, ...] = ()
        self._doubts: tuple[Doubt, ...] = ()
        self._waiting: list[Samples] = []
        self._waiting_samples = 0
        self._lock = threading.Lock()

    def add(self, in_db: Numbers, weights: Numbers | None = None) -> Self:
        """Add samples, as for `Distribution.from_samples`, and return this accumulator.

        Samples without weights weigh 1 each.
        """
        return self._add(Samples.of(in_db, weights))

    def merge(self, other: "Accumulator | Distribution") -> Self:
        """Add the record of ``other``, which is left as it is, and return this accumulator."""
        if isinstance(other, Accumulator):
            summary = other._settled()
            notes, doubts = other._notes, other._doubts
        elif isinstance(other, Distribution):
            summary, notes, doubts = other._as_record(), other.notes, doubts_of(other)
        else:
            raise InputError(
                f"other must be an Accumulator or a Distribution, not {type(other).__name__}"
            )
        with self._lock:
            self._summary = self._summary.merged(summary)
            self._notes = tuple(dict.fromkeys(self._notes + notes))
            self._doubts = gathered(self._doubts + doubts)
        return self

    def distribution(self) -> Distribution:
        """Return the distribution of all that was added so far."""
        return annotated(Distribution(self._settled()), notes=self._notes, doubts=self._doubts)

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            state = {**vars(self), "_waiting": list(self._waiting)}
        del state["_lock"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def _add(self, samples: Samples) -> Self:
        levels, weights = samples.levels, samples.weights
        if levels.size >= _SMALL_CHUNK:
            summary = samples.summarise(self._cuts_db, self._threads, self._summary.floor_db)
            with self._lock:
                self._summary = self._summary.merged(summary)
            return self
        samples.check()
        if weights is not None:
            weights = np.broadcast_to(weights, levels.shape).flatten()
        with self._lock:
            self._waiting.append(Samples(levels.flatten(), weights))
            self._waiting_samples += levels.size
            full = self._waiting_samples >= _BATCH_SAMPLES or len(self._waiting) >= _BATCH_CHUNKS
        if full:
            self._settled()
        return self

    def _settled(self) -> Summary:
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
