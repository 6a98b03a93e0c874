"""The file that holds a distribution; docs/f1494.md describes the format."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from kushare import _core
from kushare._base.files import PathLike, read_archive, write_archive
from kushare._base.results import plain
from kushare.errors import InputError
from kushare.f1494._doubts import Doubt
from kushare.f1494._passes.summary import LEVEL, Summary

_FORMAT = "kushare-distribution"
_VERSION = 2
_ARRAYS = {
    "bins": "<i4",
    "weights": "<f8",
    "powers": "<f8",
    "tail_db": "<f8",
    "tail_weights": "<f8",
}
_LARGEST_FILE_BYTES = 64 << 20


def pack(summary: Summary, prefix: str = "") -> dict[str, bytes]:
    """Return the members of an archive that hold a summary."""
    summary = summary.in_order()
    members = {
        name: getattr(summary, name).astype(kind).tobytes() for name, kind in _ARRAYS.items()
    }
    scalars = ("count", "weighted_count", "min_db", "max_db", "floor_db")
    header = {name: getattr(summary, name) for name in scalars}
    header["cuts"] = [[level, *sums] for level, sums in summary.cuts.items()]
    members["summary.json"] = json.dumps(plain(header), allow_nan=False).encode()
    return {prefix + name: data for name, data in members.items()}


def unpack(members: dict[str, bytes], prefix: str = "") -> Summary:
    """Undo `pack`. Damage raises KeyError, TypeError or ValueError."""
    header = json.loads(members[prefix + "summary.json"])
    arrays: dict[str, Any] = {
        name: np.frombuffer(members[prefix + name], kind) for name, kind in _ARRAYS.items()
    }
    summary = Summary(
        count=int(header["count"]),
        weighted_count=int(header["weighted_count"]),
        min_db=float(header["min_db"]),
        max_db=float(header["max_db"]),
        floor_db=float(header["floor_db"]),
        cuts={float(level): (float(w), float(p)) for level, w, p in header["cuts"]},
        ordered=True,
        **arrays,
    )
    _check(summary)
    return summary


def _check(s: Summary) -> None:
    if not len(s.bins) == len(s.weights) == len(s.powers) > 0 or len(s.tail_db) != len(
        s.tail_weights
    ):
        raise ValueError("its arrays are empty or differ in length")
    sums = np.concatenate([s.weights, s.powers, s.tail_weights, np.ravel(list(s.cuts.values()))])
    if not np.all((sums >= 0) & (sums < 1e200)) or not np.all(s.weights > 0):
        raise ValueError("a weight or a power is out of range")
    levels = np.array([s.floor_db, *s.tail_db, s.max_db])
    extremes = np.array([s.min_db, s.max_db])
    in_order = np.all(levels[1:] >= levels[:-1]) and np.all(s.bins[1:] > s.bins[:-1])
    if not (in_order and s.min_db <= s.max_db and LEVEL.admits(extremes).all()):
        raise ValueError("its levels are out of order")
    if s.bins[0] < 0 or s.bins[-1] > 2 * _core.zero_db_bin or any(map(math.isnan, s.cuts)):
        raise ValueError("a bin is out of range")
    if not 0 <= s.weighted_count <= s.count or not s.count:
        raise ValueError("its counts are out of range")
    above_floor = s.weights[s.bins > _core.series_bin(s.floor_db)].sum()
    if not above_floor * (1 - 1e-6) <= s.tail_weights.sum() <= s.weights.sum() * (1 + 1e-6):
        raise ValueError("its tail does not match its bins")


def save(
    path: PathLike, summary: Summary, description: dict[str, Any], doubts: tuple[Doubt, ...]
) -> None:
    """Write a summary, with ``sampled``, ``reading`` and ``notes`` to describe it."""
    header = plain({**description, "doubts": list(map(asdict, doubts))})
    write_archive(path, _FORMAT, _VERSION, header, pack(summary))


def load(path: PathLike) -> tuple[Summary, dict[str, Any]]:
    """Undo `save`."""
    header, members = read_archive(path, _FORMAT, _VERSION, _LARGEST_FILE_BYTES)
    try:
        return unpack(members), {
            "sampled": bool(header["sampled"]),
            "reading": None if header["reading"] is None else dict(header["reading"]),
            "notes": tuple(map(str, header["notes"])),
            "doubts": _doubts(header),
        }
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is a damaged distribution file: {error}") from error


def _doubts(header: dict[str, Any]) -> tuple[Doubt, ...]:
    if header["version"] == 1:
        # It had notes alone, and this one told of a curve that lacks its tail.
        return tuple(Doubt(n) for n in map(str, header["notes"]) if "true maximum and FDP" in n)
    bounds = ("peak_rise_db", "mean_rise_db", "mean_fall_db")
    return tuple(
        Doubt(str(doubt["text"]), *(float(doubt[name]) for name in bounds))
        for doubt in header["doubts"]
    )
