"""What one pass keeps of an I/N record: 0.01 dB bins, and the strongest samples exactly."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray, Spec

LEVEL = Spec("dB", high=_core.highest_db, minus_inf=True, hint="I/N is in decibels")
WEIGHT = Spec("", 0.0, _core.highest_weight)

# The strongest millionth of 1.6e10 equal samples fits. With weights it may be many more samples.
TAIL_CAPACITY = 1 << 14
WEIGHTED_TAIL_CAPACITY = 1 << 18
_ONES = np.broadcast_to(1.0, np.iinfo(np.int32).max // 8)  # it takes no memory


def _nothing() -> FloatArray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Summary:
    """Sums over a record. Power means Σ weight · i/n. The default is the empty record.

    The bins hold every sample. The tail repeats every sample above ``floor_db`` and some of those
    at it. ``cuts`` maps a level to the weight and power of the samples that share its bin and
    exceed it.
    """

    count: int = 0
    weighted_count: int = 0
    min_db: float = math.inf
    max_db: float = -math.inf
    bins: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    weights: FloatArray = field(default_factory=_nothing)
    powers: FloatArray = field(default_factory=_nothing)
    cuts: dict[float, tuple[float, float]] = field(default_factory=dict)
    floor_db: float = -math.inf
    tail_db: FloatArray = field(default_factory=_nothing)
    tail_weights: FloatArray = field(default_factory=_nothing)
    ordered: bool = False

    @classmethod
    def from_kernel(
        cls,
        sums: dict[str, Any],
        cuts_db: tuple[float, ...],
        floor_db: float,
        *,
        weighted: bool,
        capacity: int | None = None,
    ) -> Self:
        """Wrap the kernel's answer to a request with these cuts, this floor and this capacity."""
        cut_sums = zip(
            sums.pop("cut_weights").tolist(), sums.pop("cut_powers").tolist(), strict=True
        )
        capacity = capacity or (WEIGHTED_TAIL_CAPACITY if weighted else TAIL_CAPACITY)
        if (spare := len(tail_db := sums["tail_db"]) - capacity) >= 0:
            if spare and not weighted:
                tail_db.partition(spare)
                sums["tail_db"] = tail_db = tail_db[spare:]
            floor_db = max(floor_db, float(tail_db[tail_db.argmin()]))
        if not weighted:
            sums["tail_weights"] = _ONES[: len(tail_db)]
        return cls(
            **sums,
            weighted_count=sums["count"] if weighted else 0,
            cuts=dict(zip(cuts_db, cut_sums, strict=True)),
            floor_db=floor_db,
        )

    def merged(self, other: "Summary") -> "Summary":
        """Return the summary of both records."""
        if not self.count or not other.count:
            return self if self.count else other
        bins = np.concatenate([self.bins, other.bins])
        weights = np.bincount(bins, np.concatenate([self.weights, other.weights]))
        powers = np.bincount(bins, np.concatenate([self.powers, other.powers]))
        used = np.flatnonzero(weights > 0)
        joined = Summary(
            count=self.count + other.count,
            weighted_count=self.weighted_count + other.weighted_count,
            min_db=min(self.min_db, other.min_db),
            max_db=max(self.max_db, other.max_db),
            bins=used.astype(np.int32),
            weights=np.asarray(weights[used], np.float64),
            powers=np.asarray(powers[used], np.float64),
            cuts={
                level: (weight + other.cuts[level][0], power + other.cuts[level][1])
                for level, (weight, power) in self.cuts.items()
                if level in other.cuts
            },
            floor_db=max(self.floor_db, other.floor_db),
            tail_db=np.concatenate([self.tail_db, other.tail_db]),
            tail_weights=np.concatenate([self.tail_weights, other.tail_weights]),
        )
        return joined.trimmed()

    def weighted_by(self, weight: float) -> "Summary":
        """Return the summary with every weight multiplied."""
        return replace(
            self,
            weighted_count=self.count,
            weights=self.weights * weight,
            powers=self.powers * weight,
            cuts={level: (w * weight, p * weight) for level, (w, p) in self.cuts.items()},
            tail_weights=self.tail_weights * weight,
        )

    def in_order(self) -> Self:
        """Return this summary with its tail ascending, by level and then by weight."""
        if self.ordered:
            return self
        levels, weights = self.tail_db, self.tail_weights
        if len(levels) and weights.min() < weights.max():
            order = _lexical_order(levels, weights)
            levels, weights = levels[order], weights[order]
        else:
            levels = np.sort(levels)
        kept = slice(-self.capacity, None)
        return replace(self, tail_db=levels[kept], tail_weights=weights[kept], ordered=True)

    @property
    def capacity(self) -> int:
        return WEIGHTED_TAIL_CAPACITY if self.weighted_count else TAIL_CAPACITY

    def trimmed(self) -> Self:
        """Raise the floor as far as the capacity asks. Sorting can wait until the end."""
        floor_db, spare = self.floor_db, len(self.tail_db) - self.capacity
        if spare >= 0:
            floor_db = max(floor_db, float(np.partition(self.tail_db, spare)[spare]))
        kept = np.flatnonzero(self.tail_db >= floor_db)
        trimmed = replace(
            self,
            floor_db=floor_db,
            tail_db=self.tail_db[kept],
            tail_weights=self.tail_weights[kept],
        )
        # Samples that tie at the floor must not pile up.
        return trimmed.in_order() if len(kept) > 2 * self.capacity else trimmed


def _lexical_order(levels: FloatArray, weights: FloatArray) -> NDArray[np.intp]:
    """Do what ``np.lexsort`` does, by NumPy's far quicker unstable sorts."""
    by_weight = np.argsort(weights)
    levels = levels[by_weight]
    by_level = np.argsort(levels)
    ascending = levels[by_level]
    ranks = np.cumsum(np.append(False, ascending[1:] > ascending[:-1]), dtype=np.int64)
    order: NDArray[np.intp] = by_weight[np.sort(ranks << 32 | by_level) & 0xFFFFFFFF]
    return order
