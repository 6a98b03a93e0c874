"""The file from which an interrupted run resumes; docs/constellations.md gives its format."""

import json
import time
from typing import Any

import numpy as np

from kushare._base.files import PathLike, as_path, read_archive, write_archive
from kushare.errors import InputError
from kushare.f1494 import pack, unpack
from kushare.ngso._job import Job, Tally

_FORMAT = "kushare-checkpoint"
_VERSION = 1
_SHORTEST_PAUSE_S = 2.0
_PAUSE_PER_WRITE = 20  # so that writing takes at most a twentieth of the run
_LARGEST_BYTES = 1 << 33


class Checkpoint:
    """Loads and saves the tally of one job."""

    def __init__(self, path: PathLike, job: Job) -> None:
        self._path = as_path("checkpoint", path)
        self._job = job
        self._scenario = _describe(job)
        self._due = 0.0
        self._saved_intervals = -1

    def resume(self) -> Tally:
        """Return what the file holds; if there is none, make it, to fail early if that fails."""
        tally = self._job.nothing_yet()
        if not self._path.exists():
            self.save(tally)
            self._due = 0.0
            return tally
        header, members = read_archive(self._path, _FORMAT, _VERSION, _LARGEST_BYTES)
        try:
            differing = [k for k, value in self._scenario.items() if header["scenario"][k] != value]
            if not differing and (intervals := int(header["intervals"])):
                summaries = tuple(unpack(members, f"{k}/") for k in range(self._job.azimuth_count))
                sums = np.frombuffer(members["batch_sums"], "<f8").reshape(tally.batch_sums.shape)
                if any(one.count != self._job.steps_before(intervals) for one in summaries):
                    raise ValueError("its counts do not match its progress")
                tally = Tally(intervals, summaries, sums)
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(f"{self._path} is a damaged checkpoint: {error}") from error
        if differing:
            raise InputError(
                f"{self._path} is the checkpoint of another scenario: it differs in "
                f"{' and '.join(differing)}; name another file, or delete it to start afresh"
            )
        self._saved_intervals = tally.intervals
        return tally

    def save_if_due(self, tally: Tally) -> None:
        if time.monotonic() >= self._due:
            self.save(tally)

    def save(self, tally: Tally) -> None:
        if tally.intervals == self._saved_intervals:
            return
        started = time.monotonic()
        members = {"batch_sums": tally.batch_sums.astype("<f8").tobytes()}
        for k, summary in enumerate(tally.summaries):
            members |= pack(summary, f"{k}/")
        header = {"scenario": self._scenario, "intervals": tally.intervals}
        write_archive(self._path, _FORMAT, _VERSION, header, members)
        self._saved_intervals = tally.intervals
        now = time.monotonic()
        self._due = now + max(_SHORTEST_PAUSE_S, _PAUSE_PER_WRITE * (now - started))


def _describe(job: Job) -> dict[str, Any]:
    """Return all that decides the series, to ten digits so that another machine agrees."""
    from hashlib import sha256

    description = {
        "the constellation": [sha256(part).hexdigest() for part in job.constellation._as_bytes()],
        "the receiver": job.receiver.to_dict(),
        "the emission": job.emission.to_dict(),
        "the step": [job.step_s, job.steps_per_interval],
        "the duration": job.step_count,
        "the start": None if job.start_days is None else job.start_days.hex(),
        "the link's ATPC": job.cuts_db,
    }
    rounded: dict[str, Any] = json.loads(
        json.dumps(description), parse_float=lambda text: float(f"{float(text):.10g}")
    )
    return rounded
