"""What a curve or a histogram leaves unknown."""

import math

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.units import from_db
from kushare.f1494._doubts import Doubt
from kushare.f1494._passes.summary import Summary
from kushare.f1494._slips import weight_doubts

# A rarer share of the time than any record resolves: 30 ms in a year.
_NEGLIGIBLE = 1e-9
_COARSE_FDP_RATIO = 1.25
_MOST_DECIMALS = 9
_FEWEST_EVEN_BINS = 5


def of_segments(
    kind: str, lows: FloatArray, highs: FloatArray, shares: FloatArray, summary: Summary
) -> list[Doubt]:
    """Doubt levels that lie so far apart that they leave FDP open."""
    least, most = (float(np.sum(shares * from_db(ends))) for ends in (lows, highs))
    if most <= _COARSE_FDP_RATIO * least:
        return []
    text = (
        f"The {kind} is coarse. Time was spread evenly in dB between its levels; the levels "
        f"alone allow any FDP from {100 * least:.3g} % to {100 * most:.3g} %."
    )
    mean = _mean(summary)
    return [Doubt(text, 0.0, _rise_db(most, mean), _rise_db(mean, least))]


def of_curve(kind: str, levels: FloatArray, exceeded: FloatArray, summary: Summary) -> list[Doubt]:
    """Doubt the two ends of a mended curve, whose levels ascend."""
    doubts, mean = [], _mean(summary)
    under = float((1 - exceeded[0]) * from_db(levels[0]))
    if mean > _COARSE_FDP_RATIO * (mean - under):
        text = (
            f"The {kind} leaves {100 * (1 - exceeded[0]):.3g} % of the time at or under its first "
            f"level, {levels[0]:g} dB. That time was counted at that level, which gives "
            f"{100 * under:.3g} points of FDP."
        )
        doubts.append(Doubt(text, 0.0, 0.0, _rise_db(mean, mean - under)))
    if exceeded[-1] > _NEGLIGIBLE:
        text = (
            f"The {kind} lacks its tail: I/N exceeds its last level, {levels[-1]:g} dB, for "
            f"{100 * exceeded[-1]:.3g} % of the time, by an unknown amount. Give it up to the "
            "maximum."
        )
        doubts.append(Doubt(text))
    elif levels[-1] > summary.max_db and (step := _rounding(exceeded[exceeded <= 0.5])):
        doubts.append(_running_on(kind, float(levels[-1]), step / 2, summary))
    return doubts


def of_histogram(levels: FloatArray, weights: FloatArray, summary: Summary) -> list[Doubt]:
    """Doubt a histogram whose n levels or n + 1 edges ascend."""
    doubts = weight_doubts(weights, may_be_times=False)
    empty = len(weights) - 1 - int(np.flatnonzero(weights)[-1])
    are_counts = np.array_equal(weights, weights.round())
    if empty and not are_counts and (step := _rounding(weights)):
        hidden = empty * step / 2 / float(weights.sum())
        doubts.append(_running_on("histogram", float(levels[-1]), hidden, summary))
    if len(levels) < 3 or not np.isfinite(levels[0]):
        return doubts
    widths = np.diff(levels)
    is_even = np.allclose(widths, widths[0], rtol=1e-3, atol=0.0)
    if len(levels) == len(weights):
        half_db = float(widths[0]) / 2
        if (
            is_even
            and len(levels) >= _FEWEST_EVEN_BINS
            and from_db(2 * half_db) > _COARSE_FDP_RATIO
        ):
            text = (
                f"The levels of the histogram are {2 * half_db:g} dB apart. If they stand for "
                "bins, the samples lie up to half a bin from them."
            )
            doubts.append(Doubt(text, half_db, half_db, half_db))
    elif not is_even and math.isclose(float(np.sum(weights * widths)), 1, rel_tol=1e-3):
        text = (
            "The weights of the histogram look like a density over bins of unequal width. Each "
            "weight is its bin's share of the time: multiply a density by the widths."
        )
        doubts.append(Doubt(text, 0.0, math.inf, math.inf))
    return doubts


def _running_on(kind: str, top_db: float, hidden: float, summary: Summary) -> Doubt:
    text = (
        f"The {kind} shows no time above {round(summary.max_db, 6) + 0.0:g} dB, but its rows run "
        f"on to {round(top_db, 6) + 0.0:g} dB, and its rounding could hide {100 * hidden:.2g} % of "
        "the time there. Give more digits, or end it at the true maximum."
    )
    mean = _mean(summary)
    rise_db = _rise_db(mean + hidden * float(from_db(top_db)), mean)
    return Doubt(text, top_db - summary.max_db, rise_db)


def _rounding(values: FloatArray) -> float:
    """Return the step to which values were rounded, or 0 if they seem to have all their digits."""
    values = values[values > _NEGLIGIBLE / 1000]
    for decimals in range(1, _MOST_DECIMALS + 1):
        scaled = values * 10.0**decimals
        if np.all((abs(scaled - scaled.round()) < 1e-5) & (scaled > 0.5)):
            return 10.0**-decimals
    # Single precision hides how they were rounded, but not that the least is a step or more.
    were_single = any(
        np.allclose(given.astype(np.float32), given, rtol=1e-14, atol=0.0)
        for given in (1 - values, 100 * (1 - values))
    )
    return float(values.min()) if were_single else 0.0


def _mean(summary: Summary) -> float:
    return float(summary.powers.sum() / summary.weights.sum())


def _rise_db(greater: float, lesser: float) -> float:
    return 10 * math.log10(max(greater / lesser, 1.0)) if lesser > 0 else math.inf
