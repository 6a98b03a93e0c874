"""What a distribution knows of its record. Its cells are built only when they are needed."""

import math
from functools import cached_property

import numpy as np

from kushare import _core
from kushare._base.checks import Floats
from kushare._base.units import from_db
from kushare.f1494._limits import TAIL_FRACTION
from kushare.f1494._passes.digest import strongest_millionth
from kushare.f1494._passes.ranking import ROUNDING, Cells
from kushare.f1494._passes.samples import Samples, ShortRecord
from kushare.f1494._passes.summary import TAIL_CAPACITY, Summary

# A difference that keeps less than this share of the mean has lost too many of the bins' digits.
_LEAST_LEFT = 0.25


class Record:
    """The `Evidence` of one record. Powers are parts of the mean i/n.

    ``trimming_error`` bounds the error of ``trimmed_mean``, and ``strongest_share`` is the part of
    the time that the strongest sample lasts.
    """

    def __init__(self, kept: Summary | ShortRecord) -> None:
        self._kept = kept
        self.count, self.min_db, self.max_db = kept.count, kept.min_db, kept.max_db
        self.weighted_count = kept.weighted_count if isinstance(kept, Summary) else 0
        self.trimming_error = 0.0
        # However a short record came, its figures are the same to the last bit.
        self._short = kept if isinstance(kept, ShortRecord) else _as_short(kept)
        if isinstance(kept, Summary) and kept.weighted_count:
            found = self._weigh(self.summary)
        else:
            found = self._count()
        if found is not None and found[0] <= (1 - _LEAST_LEFT) * self.mean:
            self.trimmed_mean, self.soft_level_db = self.mean - found[0], found[1]
        else:
            self.trimmed_mean, self.trimming_error = self.cells.trimmed_mean(TAIL_FRACTION)
            self.soft_level_db = max(float(self.cells.level_exceeded(TAIL_FRACTION)), self.min_db)

    @cached_property
    def summary(self) -> Summary:
        """The summary, with its tail in order."""
        kept = self._kept
        if isinstance(kept, ShortRecord):
            kept = Samples(kept.levels, None).summarise(kept.cuts_db, 1)
        return kept.in_order()

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.summary)

    def share_above(self, level_db: Floats) -> float:
        if level_db >= self.max_db:
            return 0.0
        kept = self._kept
        if isinstance(kept, Summary) and level_db < kept.floor_db:
            return float(self.cells.share_above(level_db))
        if not self.weighted_count:
            levels = kept.tail_db if isinstance(kept, Summary) else kept.levels
            return int(np.count_nonzero(levels > level_db)) / self.count
        first = int(self.summary.tail_db.searchsorted(level_db, side="right"))
        return min(float(self.summary.tail_weights[first:].sum()) / self.total_weight, 1.0)

    def power_above(self, level_db: Floats) -> float:
        return 0.0 if level_db >= self.max_db else self.cells.power_above(float(level_db))

    def trimmed_power_above(self, level_db: Floats) -> float:
        if level_db >= self.max_db:
            return 0.0
        return max(self.trimmed_mean - self.cells.power_up_to(float(level_db)), 0.0)

    def places_exactly(self, level_db: float) -> bool:
        """Tell whether the sums above a level are exact, and not read from within a bin."""
        kept = self._kept
        return isinstance(kept, ShortRecord) or level_db >= kept.floor_db or level_db in kept.cuts

    def _count(self) -> tuple[float, float] | None:
        """Sum up samples of equal weight.

        Return the power of the strongest millionth and the level at which it ends, if the tail
        spans it.
        """
        kept = self._short or self._kept
        self.total_weight, self.strongest_share = float(self.count), 1 / self.count
        power = kept.power if isinstance(kept, ShortRecord) else float(kept.powers.sum())
        self.mean = power / self.count
        whole = int(self.count * TAIL_FRACTION * ROUNDING)
        if not whole or isinstance(kept, ShortRecord):
            return TAIL_FRACTION * 10.0 ** (self.max_db / 10), self.max_db
        if whole >= len(kept.tail_db):
            return None
        part = max(self.count * TAIL_FRACTION - whole, 0.0)
        top_power, level_db = _core.series_top(kept.tail_db, whole, part)
        return top_power / self.count, level_db

    def _weigh(self, summary: Summary) -> tuple[float, float] | None:
        """Do as `_count`, for samples with weights."""
        self.total_weight = total = float(summary.weights.sum())
        levels, weights = summary.tail_db, summary.tail_weights
        self.strongest_share = float(weights[-1]) / total if len(weights) else 0.0
        powers = weights * from_db(levels) if summary.floor_db == -math.inf else summary.powers
        self.mean = float(powers.sum()) / total
        if not len(levels):
            return None
        # Unless the strongest samples are brief, these span the strongest millionth.
        top = slice(None, -int(2 * self.count * TAIL_FRACTION) - 9, -1)
        power, level_db, spanned = strongest_millionth(levels[top], weights[top] / total)
        return (float(power), float(level_db)) if spanned else None


def _as_short(summary: Summary) -> ShortRecord | None:
    if summary.weighted_count or summary.count >= TAIL_CAPACITY or summary.floor_db > -math.inf:
        return None
    levels = summary.tail_db
    sums = _core.series_skim(levels) if len(levels) else None
    power = sums[2] if sums else 0.0
    return ShortRecord(levels, summary.count, summary.min_db, summary.max_db, power)
