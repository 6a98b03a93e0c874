"""What one pass keeps of many I/N records, with no histogram: sums, and the strongest samples."""

from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray, Floats
from kushare._base.units import from_db
from kushare.f1494._limits import TAIL_FRACTION
from kushare.f1494._passes.ranking import ROUNDING
from kushare.f1494._passes.samples import Samples

BoolArray: TypeAlias = NDArray[np.bool_]

# The columns of the kernel's sums.
_COUNT, _WEIGHT, _POWER, _MIN, _MAX, _CUT_WEIGHT, _, _CUT_POWER, _SECOND_CUT_POWER = range(9)
# A difference that keeps less than this share of the mean has lost too many digits.
_LEAST_LEFT = 1e-3


def strongest_millionth(
    levels_db: FloatArray, shares: FloatArray
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Take the strongest millionth of the time from samples that descend along the last axis.

    Return its part of the mean i/n, the level at which it ends, and whether the samples span it.
    """
    through = shares.cumsum(axis=-1)
    whole = through <= TAIL_FRACTION * ROUNDING
    before = np.zeros_like(through)
    before[..., 1:] = through[..., :-1]
    taken = np.where(whole, shares, np.maximum(TAIL_FRACTION - before, 0.0))
    power = (taken * from_db(levels_db)).sum(axis=-1)
    return power, np.where(whole, -np.inf, levels_db).max(axis=-1), ~whole[..., -1]


@dataclass(frozen=True, eq=False)
class Digest:
    """Each array has the shape of the records and one more axis. The tails descend along it."""

    sums: FloatArray
    tail_db: FloatArray
    tail_weights: FloatArray

    @classmethod
    def of(cls, samples: Samples, cuts_db: FloatArray | None, tail_size: int, threads: int) -> Self:
        """Make the pass along the last axis; ``cuts_db`` has two levels for each record."""
        arrays = _core.series_digest(samples.levels, samples.weights, cuts_db, tail_size, threads)
        if arrays is None:
            samples.refuse()
        shape = samples.levels.shape[:-1]
        return cls(*(array.reshape(*shape, array.shape[-1]) for array in arrays))

    def then(self, later: "Digest") -> "Digest":
        """Return the digest of these records, each continued by its like in ``later``."""
        sums = self.sums + later.sums
        sums[..., _MIN] = np.minimum(self.sums[..., _MIN], later.sums[..., _MIN])
        sums[..., _MAX] = np.maximum(self.sums[..., _MAX], later.sums[..., _MAX])
        levels = np.concatenate([self.tail_db, later.tail_db], axis=-1)
        weights = np.concatenate([self.tail_weights, later.tail_weights], axis=-1)
        order = np.argsort(-levels, axis=-1, kind="stable")[..., : self.tail_db.shape[-1]]
        return Digest(sums, *(np.take_along_axis(a, order, axis=-1) for a in (levels, weights)))

    @property
    def count(self) -> FloatArray:
        return self.sums[..., _COUNT]

    @property
    def weight(self) -> FloatArray:
        return self.sums[..., _WEIGHT]

    @property
    def min_db(self) -> FloatArray:
        return self.sums[..., _MIN]


class DigestEvidence:
    """The `Evidence` of many records. Under its tail, a sum is exact only at the digest's cuts.

    ``trimmed_exactly`` tells for which records the tail gave the strongest millionth.
    """

    def __init__(self, digest: Digest, cuts_db: tuple[Floats, ...]) -> None:
        self._sums = digest.sums / digest.weight[..., None]
        self._cuts_db, self._levels = cuts_db, digest.tail_db
        self._shares = digest.tail_weights / digest.weight[..., None]
        self._powers = self._shares * from_db(self._levels) if cuts_db else self._shares
        self.max_db, self.mean = digest.sums[..., _MAX], self._sums[..., _POWER]
        self._top, self.soft_level_db, spanned = strongest_millionth(self._levels, self._shares)
        self.trimmed_mean = self.mean - self._top
        whole_tail = self._levels[..., -1] == -np.inf
        self.trimmed_exactly = (spanned | whole_tail) & (
            self.trimmed_mean >= _LEAST_LEFT * self.mean
        )

    def reaches_down_to(self, level_db: Floats) -> BoolArray:
        """Tell whose tail holds every sample above a level."""
        return np.less_equal(self._levels[..., -1], level_db)

    def share_above(self, level_db: Floats) -> FloatArray:
        return self._above(level_db, self._shares, self._cuts_db[0], _CUT_WEIGHT)

    def power_above(self, level_db: Floats) -> FloatArray:
        return self._above(level_db, self._powers, self._cuts_db[0], _CUT_POWER)

    def trimmed_power_above(self, level_db: Floats) -> FloatArray:
        above = self._above(level_db, self._powers, self._cuts_db[1], _SECOND_CUT_POWER)
        return np.maximum(above - self._top, 0.0)

    def _above(
        self, level_db: Floats, parts: FloatArray, cut_db: Floats, column: int
    ) -> FloatArray:
        in_tail = np.sum(parts, axis=-1, where=self._levels > np.expand_dims(level_db, -1))
        at_cut = np.where(level_db <= cut_db, self._sums[..., column], 0.0)
        return np.asarray(np.maximum(in_tail, at_cut))
