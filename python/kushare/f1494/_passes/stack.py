"""Many records of one length in one array, with time moved to the last axis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kushare._base.checks import FloatArray, as_floats, integer, warn
from kushare._base.runtime import thread_count
from kushare._base.units import is_quantity
from kushare.errors import InputError
from kushare.f1494 import _slips
from kushare.f1494._doubts import Doubt
from kushare.f1494._passes import lazy as _lazy
from kushare.f1494._passes.digest import Digest
from kushare.f1494._passes.record import Record
from kushare.f1494._passes.samples import Samples
from kushare.f1494._passes.summary import LEVEL, WEIGHT

Index = tuple[int, ...]

_NAME = "in_db"
_CONVERTED_AT_ONCE = 1 << 21
_COMPUTED_AT_ONCE = 64
_TIME_NAMES = ("time", "t", "step", "sample")


@dataclass(frozen=True, eq=False)
class Stack:
    """``levels`` and ``weights`` are NumPy or Dask arrays of one shape.

    ``labels`` names each axis of the records and its positions, where the input did.
    """

    levels: Any
    weights: Any
    axis: int
    labels: dict[str, list[str | float]]
    is_bare: bool
    doubts: tuple[Doubt, ...]

    @classmethod
    def of(cls, in_db: Any, axis: int | str, weights: Any) -> Self:
        """Check the shapes; the values are checked as they are read."""
        levels, durations = _lazy.unwrapped(_NAME, in_db, weights)
        is_raw = type(levels) in (np.ndarray, np.memmap) and levels.dtype.kind in "fiu"
        if not (is_raw or _lazy.is_dask(levels)):
            levels = as_floats(_NAME, levels, LEVEL.unit)
        if not levels.ndim or not math.prod(levels.shape) > 0:
            raise InputError(
                f"{_NAME} has shape {levels.shape}; it must hold records of one sample or more"
                + "; call its compute_chunk_sizes()" * math.isnan(math.prod(levels.shape))
            )
        time = _time_axis(in_db, axis, levels.ndim)
        doubts = []
        if durations is not None:
            if not (_lazy.is_dask(durations) and _lazy.is_dask(levels)):
                durations = as_floats("weights", durations, WEIGHT.unit)
                if durations.size == levels.shape[time]:
                    doubts = _slips.weight_doubts(durations.reshape(-1))
            durations = np.moveaxis(_spread(durations, levels, time), time, -1)
        labels = _labels(in_db, time)
        levels = np.moveaxis(levels, time, -1)
        return cls(levels, durations, time, labels, not is_quantity(in_db), tuple(doubts))

    @property
    def shape(self) -> Index:
        """The shape of the records, without time."""
        return tuple(self.levels.shape[:-1])

    @property
    def length(self) -> int:
        return int(self.levels.shape[-1])

    def broadcast_to(self, shape: Index) -> Self:
        """Return a view with the records repeated to a shape."""
        if shape == self.shape:
            return self
        whole = (*shape, self.length)
        weights = None if self.weights is None else np.broadcast_to(self.weights, whole)
        return replace(self, levels=np.broadcast_to(self.levels, whole), weights=weights)

    def digest(self, cuts_db: FloatArray | None, tail_size: int, threads: int | None) -> Digest:
        """Make the one pass."""
        if _lazy.is_dask(self.levels):
            return _lazy.digest(_NAME, self.levels, self.weights, cuts_db, tail_size, threads)
        try:
            return _digest(self.levels, self.weights, cuts_db, tail_size, thread_count(threads))
        except InputError:
            # Name the value by its place in the user's own array.
            for name, spec, values in (
                (_NAME, LEVEL, self.levels),
                ("weights", WEIGHT, self.weights),
            ):
                if values is not None:
                    spec.check(name, np.moveaxis(values, -1, self.axis))
            raise

    def records(
        self, wanted: Sequence[tuple[Index, tuple[float, ...]]], threads: int | None
    ) -> Iterator[Record]:
        """Read some records again, each with its cuts, into a histogram."""
        for start in range(0, len(wanted), _COMPUTED_AT_ONCE):
            some = [
                (self.levels[index], None if self.weights is None else self.weights[index], cuts)
                for index, cuts in wanted[start : start + _COMPUTED_AT_ONCE]
            ]
            if _lazy.is_dask(self.levels):
                yield from (Record(one) for one in _lazy.summaries(_NAME, some, threads))
                continue
            for levels, weights, cuts in some:
                yield Record(Samples.of(levels, weights).summarise(cuts, threads))


def _digest(
    levels: np.ndarray,
    weights: np.ndarray | None,
    cuts_db: FloatArray | None,
    tail_size: int,
    threads: int,
) -> Digest:
    """Digest an array in place; one of a type that must be converted, in halves that fit."""
    in_place = levels.dtype in (np.float64, np.float32) and levels.flags.aligned
    if in_place or levels.size <= _CONVERTED_AT_ONCE:
        return Digest.of(Samples.of(levels, weights), cuts_db, tail_size, threads)
    axis = next(k for k, length in enumerate(levels.shape) if length > 1)
    along_time = axis == levels.ndim - 1
    halves = []
    for half in (slice(levels.shape[axis] // 2), slice(levels.shape[axis] // 2, None)):
        at = (*[slice(None)] * axis, half)
        some_weights = None if weights is None else weights[at]
        some_cuts = cuts_db if cuts_db is None or along_time else cuts_db[at]
        halves.append(_digest(levels[at], some_weights, some_cuts, tail_size, threads))
    if along_time:
        return halves[0].then(halves[1])
    pairs = zip(*(vars(half).values() for half in halves), strict=True)
    return Digest(*(np.concatenate(pair, axis) for pair in pairs))


def _time_axis(in_db: Any, axis: int | str, dimensions: int) -> int:
    names = tuple(in_db.dims) if _lazy.is_labelled(in_db) else ()
    if isinstance(axis, str) and names:
        if axis not in names:
            raise InputError(f"axis is {axis!r}, but the dimensions of {_NAME} are {names}")
        return names.index(axis)
    time = integer("axis", axis, low=-dimensions, high=dimensions - 1) % dimensions
    likely = [name for name in names if str(name).lower().removesuffix("_s") in _TIME_NAMES]
    if likely and names[time] not in likely:
        warn(
            f"time is taken to run along the dimension {names[time]!r}; if it runs along "
            f"{likely[0]!r}, give axis={likely[0]!r}"
        )
    return time


def _spread(weights: Any, levels: Any, time: int) -> Any:
    """Give each sample its weight. One row of weights runs along time, as in ``numpy.average``."""
    given = weights.shape
    if weights.ndim == 1:
        weights = weights[(slice(None), *[None] * (levels.ndim - 1 - time))]
    if _lazy.is_dask(levels):
        return _lazy.matched(_NAME, levels, weights)
    try:
        return np.broadcast_to(weights, levels.shape)
    except ValueError:
        raise InputError(
            f"weights has shape {given} and {_NAME} has shape {levels.shape}; give one weight for "
            f"each of the {levels.shape[time]:,} steps along axis {time}, or one for each sample"
        ) from None


def _labels(in_db: Any, time: int) -> dict[str, list[str | float]]:
    if _lazy.is_labelled(in_db) and hasattr(in_db, "coords"):
        others = [name for k, name in enumerate(in_db.dims) if k != time]
        return {str(name): _listed(in_db[name].to_numpy()) for name in others}
    names = getattr(in_db, "columns" if time == 0 else "index", None)
    if hasattr(type(in_db), "columns") and names is not None:
        return {"name": _listed(np.fromiter(names, object, len(names)))}
    return {}


def _listed(labels: np.ndarray) -> list[str | float]:
    items = labels.astype(str).tolist() if labels.dtype.kind in "mM" else labels.tolist()
    return [item if isinstance(item, int | float | str) else str(item) for item in items]
