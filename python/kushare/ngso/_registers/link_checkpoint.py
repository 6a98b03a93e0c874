"""The links that are judged so far, and the file that keeps them; see docs/links.md."""

import re
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kushare._base.checks import FloatArray, integer
from kushare._base.files import PathLike, as_path, read_archive, write_archive
from kushare.antenna import pieces_of
from kushare.errors import InputError
from kushare.f1494 import LINK_SPECS
from kushare.ngso._registers.link_judge import Doubts, Judge, Row
from kushare.ngso._registers.register import Register
from kushare.ngso._runs.checkpoint import Pace, digests_of, refuse_another, rounded

_FORMAT = "kushare-links-checkpoint"
_VERSION = 1
_LARGEST_BYTES = 1 << 33
_NUMBER = re.compile(r"-?\d[\d.,]*(e[-+]?\d+)?")


class Remark(NamedTuple):
    """A sentence about some links; a grave one is also a warning."""

    text: str
    is_grave: bool
    first_row: int
    links: int = 1

    def sentence(self, names: tuple[str, ...]) -> str:
        whose = names[self.first_row] + f" and {self.links - 1:,} more" * (self.links > 1)
        return self.text if self.links == len(names) else f"{whose}: {self.text}"


@dataclass
class Remarks:
    """Those that differ only in their numbers are counted as one, in the words of the first."""

    kinds: dict[str, Remark] = field(default_factory=dict)

    def add(self, remark: Remark) -> None:
        first = self.kinds.get(kind := _NUMBER.sub("", remark.text))
        self.kinds[kind] = first._replace(links=first.links + remark.links) if first else remark


class Ledger:
    """A `Row` for each of the first ``done`` links."""

    def __init__(self, judge: Judge, register: Register, checkpoint: PathLike | None) -> None:
        self.rows: FloatArray = np.empty((len(register), len(Row._fields)), "<f8")
        self.remarks = Remarks()
        self.done = 0
        self._path = None if checkpoint is None else as_path("checkpoint", checkpoint)
        self._scenario = _describe(judge, register) if self._path else {}
        self._pace = Pace()
        self._saved = -1
        if self._path and self._path.exists():
            self._resume(self._path, *read_archive(self._path, _FORMAT, _VERSION, _LARGEST_BYTES))
        self.save()  # to fail early, if it fails

    def add(self, rows: FloatArray, remarks: Remarks) -> None:
        self.rows[self.done :][: len(rows)] = rows
        for remark in remarks.kinds.values():
            self.remarks.add(remark._replace(first_row=self.done + remark.first_row))
        self.done += len(rows)
        if self._pace.is_due():
            self.save()

    def save(self) -> None:
        if self._path is None or self.done == self._saved:
            return
        remarks = [*self.remarks.kinds.values()]
        header = {"scenario": self._scenario, "links": self.done, "remarks": remarks}
        with self._pace.writing():
            members = {"rows": self.rows[: self.done].tobytes()}
            write_archive(self._path, _FORMAT, _VERSION, header, members)
        self._saved = self.done

    def _resume(self, path: Path, header: dict[str, Any], members: dict[str, bytes]) -> None:
        if not isinstance(stored := header.get("scenario"), dict):
            raise InputError(f"{path} is a damaged checkpoint: it describes no scenario")
        refuse_another(path, stored, self._scenario)
        try:
            done = integer("links", header["links"], high=len(self.rows))
            rows = np.frombuffer(members["rows"], "<f8").reshape(done, self.rows.shape[1])
            if not np.isin(rows[:, -1], range(sum(Doubts) + 1)).all():
                raise ValueError("its doubts are unknown")
            for text, is_grave, row, links in header["remarks"]:
                counts = integer("a row", row, high=done - 1), integer("a count", links)
                self.remarks.add(Remark(text, bool(is_grave), *counts))
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{path} is a damaged checkpoint: {error}") from error
        self.rows[:done] = rows
        self.done = self._saved = done


def _describe(judge: Judge, register: Register) -> dict[str, Any]:
    flight, criteria = judge.flight, judge.criteria
    return rounded(
        {
            "the constellation": digests_of(flight.systems),
            "the emission": [system.emission.to_dict() for system in flight.systems],
            "the links": _digest(register),
            "the step": flight.step_s,
            "the duration": None if judge.until_settled else flight.duration_s,
            "the start": None if flight.start_days is None else flight.start_days.hex(),
            "the criteria": [criteria.measure, criteria.short_term, criteria.atpc_weighting],
        }
    )


def _digest(register: Register) -> str:
    """Digest the rows in single precision, so that another machine's last digits agree."""

    def single(values: object) -> bytes:
        return np.nan_to_num(np.array(values, np.float64), nan=1e9).astype("<f4").tobytes()

    digest = sha256()
    for name, values in sorted((register.numbers | register.for_all).items()):
        digest.update(name.encode() + single(values))
    for pattern, link in zip(register.antennas, register.links, strict=True):
        settings = [getattr(link, name, None) for name in LINK_SPECS]
        digest.update(single(pieces_of(pattern)) + single(settings))
    return digest.hexdigest()
