"""The file from which an interrupted run resumes; docs/checkpoints.md gives its format."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from kushare._base.checks import integer, warn
from kushare._base.files import PathLike, as_path, read_archive, write_archive
from kushare._base.results import Result
from kushare.errors import InputError
from kushare.f1494 import pack, unpack
from kushare.ngso._emissions.systems import Systems
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._runs.job import Job, Tally
from kushare.ngso._site.sky import Sky
from kushare.ngso._site.timing import MOST_DOUBLINGS

_FORMAT = "kushare-checkpoint"
_VERSION = 2
_SHORTEST_PAUSE_S = 2.0
_PAUSE_PER_WRITE = 20  # so that writing takes at most a twentieth of the run
_LARGEST_BYTES = 1 << 33
_DAMAGE = (KeyError, TypeError, ValueError, OverflowError, AttributeError)
# Version 1 had none of these settings, so a description leaves them out while they are unused.
_UNUSED = {
    "horizon_deg": None,
    "refraction": False,
    "gaseous_loss": False,
    "others_db": None,
    "gso_exclusion_deg": 0.0,
    "seed": 0,
    "operating_parameters": None,
    "s1503_rule": None,
}


class Pace:
    """Says when a checkpoint is next worth writing."""

    def __init__(self) -> None:
        self._due = 0.0

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    @contextmanager
    def writing(self) -> Iterator[None]:
        started = time.monotonic()
        yield
        now = time.monotonic()
        self._due = now + max(_SHORTEST_PAUSE_S, _PAUSE_PER_WRITE * (now - started))


class Checkpoint:
    """Loads and saves the tally of a run.

    Attributes
    ----------
    dropped, doublings
        The element sets that the run had left out, and how often it had doubled its duration.
    """

    def __init__(self, path: PathLike) -> None:
        self._path = as_path("checkpoint", path)
        self._found: tuple[dict[str, Any], dict[str, bytes]] | None = None
        self._header: dict[str, object] = {}
        self._pace = Pace()
        self._saved_intervals = -1
        self.dropped: dict[str, str] = {}
        self.doublings = 0
        if self._path.exists():
            self._found = header, _ = read_archive(self._path, _FORMAT, _VERSION, _LARGEST_BYTES)
            try:
                self.dropped = {name: str(why) for name, why in header.get("dropped", {}).items()}
                self.doublings = integer(
                    "doublings", header.get("doublings", 0), high=MOST_DOUBLINGS
                )
            except _DAMAGE as error:
                raise self._damaged(error) from error

    def follow(self, job: Job, tally: Tally, dropped: dict[str, str], doublings: int) -> Tally:
        """Keep this job from now on. Return what the file held of it, or else ``tally``."""
        scenario = _describe(job)
        if self._found:
            tally = self._resumed(job, scenario, *self._found)
        self._header = {"scenario": scenario, "dropped": dropped, "doublings": doublings}
        self._saved_intervals = tally.intervals if self._found and tally.intervals else -1
        self._found = None
        self.save(tally)  # to fail early, if it fails
        self._pace = Pace()
        return tally

    def save_if_due(self, tally: Tally) -> None:
        if self._pace.is_due():
            self.save(tally)

    def save(self, tally: Tally) -> None:
        if tally.intervals == self._saved_intervals:
            return
        with self._pace.writing():
            members = {
                "batch_sums": tally.batch_sums.astype("<f8").tobytes(),
                "system_sums": tally.system_sums.astype("<f8").tobytes(),
            }
            for k, summary in enumerate(tally.summaries):
                members |= pack(summary, f"{k}/")
            header = {**self._header, "intervals": tally.intervals}
            write_archive(self._path, _FORMAT, _VERSION, header, members)
        self._saved_intervals = tally.intervals

    def _resumed(
        self, job: Job, scenario: dict[str, Any], header: dict[str, Any], members: dict[str, bytes]
    ) -> Tally:
        tally = nothing = job.nothing_yet()
        refuse_another(self._path, header.get("scenario"), scenario)
        try:
            if intervals := int(header["intervals"]):
                summaries = tuple(unpack(members, f"{k}/") for k in range(job.azimuth_count))
                if any(one.count != job.clock.steps_before(intervals) for one in summaries):
                    raise ValueError("its counts do not match its progress")
                batches = np.frombuffer(members["batch_sums"], "<f8")
                shares = np.frombuffer(members.get("system_sums", b""), "<f8")
                shapes = nothing.batch_sums.shape, nothing.system_sums.shape
                tally = Tally(intervals, summaries, *map(np.reshape, (batches, shares), shapes))
        except _DAMAGE as error:
            raise self._damaged(error) from error
        sees_down = Sky(job.receiver, job.systems[0].emission).lowest_deg < 0
        if header["version"] == 1 and tally.intervals and sees_down:
            warn(
                f"{self._path} is from a release that left out the satellites between the horizon "
                "of a raised site and 0°, so the run starts afresh."
            )
            return nothing
        return tally

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"{self._path} is a damaged checkpoint: {error}")


def refuse_another(path: Path, stored: object, scenario: dict[str, Any]) -> None:
    """Refuse a checkpoint whose description is not this one, and name what differs."""
    if not isinstance(stored, dict) or not stored:
        raise InputError(f"{path} is a damaged checkpoint: it describes no scenario")
    if differing := [k for k in scenario | stored if stored.get(k) != scenario.get(k)]:
        raise InputError(
            f"{path} is the checkpoint of another scenario: it differs in "
            f"{' and '.join(differing)}; name another file, or delete it to start afresh"
        )


def digests_of(systems: Systems) -> list[str]:
    """Return two digests of each system's satellites."""
    from hashlib import sha256

    held = (satellites_of(system.constellation) for system in systems)
    return [sha256(part).hexdigest() for satellites in held for part in satellites.as_bytes()]


def rounded(description: dict[str, object]) -> dict[str, Any]:
    """Return a description as JSON holds it, to ten digits so that another machine agrees."""
    text = json.dumps(description)
    return dict(json.loads(text, parse_float=lambda digits: float(f"{float(digits):.10g}")))


def _describe(job: Job) -> dict[str, Any]:
    """Return all that decides the series."""
    clock = job.clock
    emissions = [_settings(system.emission) for system in job.systems]
    description: dict[str, object] = {
        "the constellation": digests_of(job.systems),
        "the receiver": _settings(job.receiver),
        "the emission": emissions if len(emissions) > 1 else emissions[0],
        "the step": [clock.step_s, clock.steps_per_interval],
        "the duration": clock.step_count,
        "the start": None if clock.start_days is None else clock.start_days.hex(),
        "the link's ATPC": job.cuts_db,
    }
    if isinstance(job.receiver.azimuth_deg, str):
        description["the worst azimuths"] = job.azimuths_deg.tolist()
    return rounded(description)


def _settings(described: Result) -> dict[str, object]:
    given = described.to_dict()
    return {k: value for k, value in given.items() if k not in _UNUSED or value != _UNUSED[k]}
