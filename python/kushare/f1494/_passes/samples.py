"""Samples of I/N on their way to a kernel."""

import math
from dataclasses import dataclass
from typing import NoReturn, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray, Numbers, as_floats, broadcast_shape
from kushare._base.runtime import thread_count
from kushare._base.units import in_seconds
from kushare.errors import InputError
from kushare.f1494._passes.summary import (
    LEVEL,
    TAIL_CAPACITY,
    WEIGHT,
    WEIGHTED_TAIL_CAPACITY,
    Summary,
)

RealArray: TypeAlias = NDArray[np.floating]


@dataclass(frozen=True, eq=False)
class ShortRecord:
    """Fewer samples than a tail holds, all of one weight. They are binned only if need be.

    ``levels`` may leave out samples of no power, which ``count`` includes.
    """

    levels: FloatArray
    count: int
    min_db: float
    max_db: float
    power: float
    cuts_db: tuple[float, ...] = ()


@dataclass(frozen=True)
class Samples:
    """Levels and their weights as arrays that the kernel can read, with their range unchecked."""

    levels: RealArray
    weights: RealArray | None
    name: str = "in_db"

    @classmethod
    def of(cls, in_db: Numbers, weights: Numbers | None, name: str = "in_db") -> Self:
        """Convert units and types, and check the shapes."""
        if hasattr(type(in_db), "columns") and math.prod(np.shape(in_db)[1:]) > 1:  # type: ignore[arg-type]
            raise InputError(
                f"{name} is a table of several columns; give only the column of I/N, or judge "
                "each with assess_many(..., axis=0)"
            )
        levels = as_floats(name, in_db, LEVEL.unit)
        if weights is None:
            return cls(levels, None, name)
        durations = as_floats("weights", in_seconds(weights), WEIGHT.unit)
        if broadcast_shape({name: levels, "weights": durations}) != levels.shape:
            raise InputError(
                f"weights has shape {durations.shape}, which does not broadcast to the shape of "
                f"{name}, {levels.shape}: each sample takes one weight"
            )
        return cls(levels, durations, name)

    def check(self) -> None:
        """Refuse the first value that is out of range."""
        LEVEL.check(self.name, self.levels)
        if self.weights is not None:
            WEIGHT.check("weights", self.weights)

    def refuse(self) -> NoReturn:
        """Name the value at which a kernel stopped."""
        self.check()
        raise InputError(f"{self.name} changed while it was being read")

    def summarise(
        self, cuts_db: tuple[float, ...], threads: int | None, floor_db: float = -math.inf
    ) -> Summary:
        """Make the pass. Samples under ``floor_db`` are left out of the tail."""
        weighted = self.weights is not None
        capacity = WEIGHTED_TAIL_CAPACITY if weighted else TAIL_CAPACITY
        request = _core.SeriesRequest(capacity, floor_db, cuts_db)
        by_columns = not weighted and self.levels.flags.f_contiguous
        levels = self.levels.T if by_columns else self.levels
        sums = _core.series_summarise(levels, self.weights, request, thread_count(threads))
        if sums is None:
            self.refuse()
        return Summary.from_kernel(sums, cuts_db, floor_db, weighted=weighted)

    def kept(self, cuts_db: tuple[float, ...], threads: int | None) -> Summary | ShortRecord:
        """Return what a distribution keeps of these samples: their summary, or a copy of few."""
        if self.weights is not None or not 0 < self.levels.size < TAIL_CAPACITY:
            return self.summarise(cuts_db, threads)
        levels = np.array(self.levels, np.float64, order="C").reshape(-1)
        sums = _core.series_skim(levels)
        if sums is None:
            self.refuse()
        return ShortRecord(levels, len(levels), *sums, cuts_db)
