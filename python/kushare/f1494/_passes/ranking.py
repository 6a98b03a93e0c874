"""A summary as one ascending run of cells, from which levels and partial sums are read."""

import math
from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray, Floats
from kushare._base.units import NEPERS_PER_DB, from_db, to_db
from kushare.f1494._passes.summary import Summary

Positions = NDArray[np.intp]

# A share such as 1e-6 of 1e6 samples must come to one whole sample, whatever the rounding.
ROUNDING = 1 + 1e-12


class Cells:
    """Shares of the time, each spread evenly from ``low`` to ``high`` dB.

    An exact sample is a cell of no width. A bin is spread as widely about its mean as its edges
    allow, so that levels which were rounded to the grid stay where they are. ``power`` is the
    cell's part of the mean i/n.
    """

    def __init__(self, summary: Summary) -> None:
        low, high, weight, power = _under_the_tail(summary)
        mean = np.clip(to_db(power / weight), low, high)
        with np.errstate(invalid="ignore"):  # the cell of no power lies at -inf
            low, high = np.fmax(low, 2 * mean - high), np.fmin(high, 2 * mean - low)

        total = float(summary.weights.sum())
        self.low = np.concatenate([low, summary.tail_db])
        self.high = np.concatenate([high, summary.tail_db])
        weight = np.concatenate([weight, summary.tail_weights])
        self.share = weight / total
        self.power = np.concatenate(
            [power / total, self.share[len(low) :] * from_db(summary.tail_db)]
        )
        # Element k sums the cells from k up, or those under k: no sum is a difference.
        self._share_from = _sums_from(weight) / total
        self._power_from = _sums_from(self.power)
        self._power_under = np.concatenate([[0.0], np.cumsum(self.power)])

    def share_above(self, level_db: Floats) -> Floats:
        """Return the share of the time for which each level is exceeded."""
        cell, part = self._locate_level(level_db)
        return np.minimum(self._share_from[cell + 1] + part * self.share[cell], 1.0)

    def power_above(self, level_db: float) -> float:
        """Return the part of the mean i/n that comes from above a level."""
        cell, part = self._locate_level(level_db)
        return float(self._power_from[cell + 1] + self._top_of(cell, part))

    def power_up_to(self, level_db: float) -> float:
        """Return the part of the mean i/n that comes from a level and below."""
        return self._power_below(*self._locate_level(level_db))

    def level_exceeded(self, share: Floats) -> Floats:
        """Return the lowest level that is exceeded for no more than each share of the time."""
        cell, part = self._locate_share(share * ROUNDING)
        return self.high[cell] - part * self._width(cell)

    def trimmed_mean(self, share: float) -> tuple[float, float]:
        """Return the mean i/n without the strongest ``share`` of the time, and its error bound."""
        cell, part = self._locate_share(share)
        if part > 1 / ROUNDING:
            part = 1.0
        doubt = min(part, 1 - part) * self.power[cell] * self._width(cell) * NEPERS_PER_DB
        return self._power_below(cell, part), float(doubt)

    def _width(self, cell: Positions) -> FloatArray:
        with np.errstate(invalid="ignore"):
            return np.fmax(self.high[cell] - self.low[cell], 0.0)

    def _locate_level(self, level_db: Floats) -> tuple[Positions, Floats]:
        """Return the first cell that reaches above each level, and how much of it is above."""
        cell = np.minimum(np.searchsorted(self.high, level_db, side="right"), len(self.high) - 1)
        low, high = self.low[cell], self.high[cell]
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            inside = (high - level_db) / (high - low)
        return cell, np.where(level_db >= high, 0.0, np.where(level_db < low, 1.0, inside))

    def _locate_share(self, share: Floats) -> tuple[Positions, Floats]:
        """Return the cell in which the strongest ``share`` ends, and how much of it that takes."""
        above = np.searchsorted(self._share_from[::-1], share, side="right")
        cell = np.maximum(len(self.share) - above, 0)
        taken = np.minimum(share - self._share_from[cell + 1], self.share[cell])
        return cell, taken / np.maximum(self.share[cell], np.finfo(float).tiny)

    def _top_of(self, cell: Positions, part: Floats) -> float:
        """Return the power in the upper ``part`` of a cell."""
        span = float(self._width(cell)) * NEPERS_PER_DB
        portion = math.expm1(-part * span) / math.expm1(-span) if span > 1e-12 else part
        return float(self.power[cell] * portion)

    def _power_below(self, cell: Positions, part: Floats) -> float:
        return float(self._power_under[cell] + (self.power[cell] - self._top_of(cell, part)))


def _sums_from(values: FloatArray) -> FloatArray:
    return np.concatenate([np.cumsum(values[::-1])[::-1], [0.0]])


def _under_the_tail(summary: Summary) -> tuple[FloatArray, ...]:
    """Return the edges, weight and power of the bins, split at the cuts and less the tail."""
    floor_bin = _core.series_bin(summary.floor_db)
    bins = summary.bins[summary.bins <= floor_bin]
    grid = (bins - _core.zero_db_bin).astype(np.float64)
    low = np.nextafter((grid - 1) / _core.bins_per_db, np.inf)
    high = grid / _core.bins_per_db
    # Rows of bin, low, high, weight, power.
    cells = np.stack([bins, low, high, summary.weights[: len(bins)], summary.powers[: len(bins)]])
    cells[1:3, bins == 0] = -np.inf

    for level, sums in sorted(summary.cuts.items()):
        cut_bin = _core.series_bin(level)
        at = int(np.searchsorted(cells[0], cut_bin, side="right")) - 1
        if cut_bin > 0 and level < summary.floor_db and at >= 0 and cells[0, at] == cut_bin:
            upper = [
                cut_bin,
                min(math.nextafter(level, math.inf), cells[2, at]),
                cells[2, at],
                *sums,
            ]
            cells[2, at] = min(level, cells[2, at])
            cells[3:, at] -= sums
            cells = np.insert(cells, at + 1, upper, axis=1)

    if len(bins) and bins[-1] == floor_bin:
        shared = bisect_right(summary.tail_db, floor_bin, key=_core.series_bin)
        weights = summary.tail_weights[:shared]
        cells[2, -1] = min(cells[2, -1], summary.floor_db)
        cells[3:, -1] -= weights.sum(), (weights * from_db(summary.tail_db[:shared])).sum()

    _, low, high, weight, power = cells[:, cells[3] > 0]
    high = np.minimum(high, summary.max_db)
    low = np.minimum(np.maximum(low, summary.min_db), high)
    return low, high, weight, np.maximum(power, 0.0)
