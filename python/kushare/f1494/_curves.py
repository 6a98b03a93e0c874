"""Turns CDFs, exceedance curves and histograms into the summary of an equivalent record."""

import math
from dataclasses import replace

import numpy as np

from kushare import _core
from kushare._base.checks import FloatArray, Numbers, Spec, warn
from kushare._base.units import NEPERS_PER_DB, to_db
from kushare.errors import InputError
from kushare.f1494 import _curve_doubts
from kushare.f1494._doubts import Doubt
from kushare.f1494._limits import TAIL_FRACTION
from kushare.f1494._passes.samples import Samples
from kushare.f1494._passes.summary import LEVEL, WEIGHT, Summary

# Flaws up to these shares of the time are put down to digitising and mended; larger ones refused.
_SLACK = 0.01
_LARGEST_MISSING_TAIL = 0.05
_ROUNDING = 1e-12

_FRACTION = Spec("", -_SLACK, 1 + _SLACK, hint="a fraction; for percentages pass percent=True")
_PERCENT = Spec("%", -100 * _SLACK, 100 * (1 + _SLACK))

Converted = tuple[Summary, list[str], list[Doubt]]


def from_cdf(in_db: Numbers, cumulative: Numbers, percent: bool) -> Converted:
    """Convert the share of the time for which each level is not exceeded."""
    spec, whole = (_PERCENT, 100.0) if percent else (_FRACTION, 1.0)
    levels, shares = _points(in_db, "cumulative", spec.array("cumulative", cumulative))
    return _from_curve("CDF", levels, (whole - shares) / whole)


def from_exceedance(in_db: Numbers, exceedance_percent: Numbers, *, settled: bool) -> Converted:
    """Convert the percentage of the time for which each level is exceeded.

    Unless the scale is ``settled``, values that look like fractions are doubted.
    """
    name = "exceedance_percent"
    levels, shares = _points(in_db, name, _PERCENT.array(name, exceedance_percent))
    summary, notes, doubts = _from_curve("exceedance curve", levels, shares / 100.0)
    if not settled and 0 < shares.max() <= 1 + _SLACK:
        text = (
            f"{name} reaches only {shares.max():g} %. If these are fractions of the time, multiply "
            "them by 100; if they are percentages, start the curve with a point at 100."
        )
        warn(text)
        doubts.insert(0, Doubt(text))
    return summary, notes, doubts


def from_histogram(in_db: Numbers, weights: Numbers) -> Converted:
    """Convert weights at n levels, or between n + 1 edges."""
    levels, amounts = LEVEL.array("in_db", in_db), WEIGHT.array("weights", weights)
    if levels.ndim != 1 or amounts.ndim != 1 or len(levels) - len(amounts) not in (0, 1):
        raise InputError(
            f"in_db has shape {levels.shape} and weights has shape {amounts.shape}; a histogram of "
            "n weights takes n levels or n + 1 edges, and numpy.histogram returns the weights first"
        )
    if not amounts.any():
        raise InputError("the histogram is empty: no weight is above 0")
    shares = amounts / amounts.sum()
    if len(levels) == len(shares):
        strongest = shares[shares > 0][levels[shares > 0].argmax()]
        summary = Samples(levels, shares).summarise((), 1)
        order = np.argsort(levels, kind="stable")
        doubts = _curve_doubts.of_histogram(levels[order], amounts[order], summary)
        return summary, _tail_notes("histogram", strongest), doubts
    if levels[0] > levels[-1]:
        levels, shares, amounts = levels[::-1], shares[::-1], amounts[::-1]
    if np.any(disordered := levels[1:] <= levels[:-1]):
        at = int(disordered.argmax())
        raise InputError(
            f"in_db has the edge {levels[at + 1]:g} dB next to {levels[at]:g} dB; the edges of a "
            "histogram must all rise or all fall"
        )
    summary, notes, doubts = _from_segments("histogram", levels[:-1], levels[1:], shares)
    return summary, notes, doubts + _curve_doubts.of_histogram(levels, amounts, summary)


def _points(in_db: Numbers, name: str, shares: FloatArray) -> tuple[FloatArray, FloatArray]:
    levels = LEVEL.array("in_db", in_db)
    if levels.ndim != 1 or levels.shape != shares.shape or not len(levels):
        raise InputError(
            f"in_db has shape {levels.shape} and {name} has shape {shares.shape}; a curve needs "
            "two one-dimensional arrays of the same length, and not empty"
        )
    return levels, shares


def _from_curve(kind: str, levels: FloatArray, exceeded: FloatArray) -> Converted:
    order = np.lexsort((-exceeded, levels))
    levels, exceeded = levels[order], exceeded[order]
    mended, flaws = _mend(kind, levels, exceeded)
    # What lies under the first point counts at it, and what lies beyond the last counts at that.
    shares = -np.diff(np.concatenate([[1.0], mended, [0.0]]))
    lows, highs = np.concatenate([levels[:1], levels]), np.concatenate([levels, levels[-1:]])
    summary, notes, doubts = _from_segments(kind, lows, highs, shares)
    if flaws:
        notes.insert(0, f"The {kind} was mended: it {'; it '.join(flaws)}.")
        warn(notes[0])
    return summary, notes, doubts + _curve_doubts.of_curve(kind, levels, mended, summary)


def _mend(kind: str, levels: FloatArray, exceeded: FloatArray) -> tuple[FloatArray, list[str]]:
    """Return a curve that only falls, erring toward more interference, and what was wrong."""
    is_cdf = kind == "CDF"
    falling = np.maximum.accumulate(exceeded[::-1])[::-1]
    setback = falling - exceeded
    if setback.max() > _SLACK:
        raise InputError(
            f"the {kind} goes the wrong way by {100 * setback.max():.3g} % of the time after "
            f"{levels[setback.argmax()]:g} dB: a CDF rises with the level, and an exceedance curve "
            "falls"
        )
    if falling[-1] > _LARGEST_MISSING_TAIL:
        raise InputError(
            f"the {kind} leaves {100 * falling[-1]:.3g} % of the time above its last level, "
            f"{levels[-1]:g} dB, so the interference that matters is unknown; give the whole "
            "curve, and check whether it is in fractions or percent"
        )

    flaws = []
    if falling[0] > 1 + _ROUNDING:
        flaws.append(f"starts {'below 0' if is_cdf else 'above 100 %'}, by {falling[0] - 1:.2g}")
    if steps_back := int(np.sum(np.diff(exceeded) > _ROUNDING)):
        times = "once" if steps_back == 1 else f"{steps_back} times"
        flaws.append(f"steps back {times}, by up to {setback.max():.2g}")
    if falling[-1] < -_ROUNDING:
        flaws.append(f"ends {'above 1' if is_cdf else 'below 0'}, by {-falling[-1]:.2g}")
    if falling[-1] > _ROUNDING:
        flaws.append(
            f"ends {'below 1' if is_cdf else 'above 0'}, so {100 * falling[-1]:.3g} % of the time "
            f"lies above {levels[-1]:g} dB and was counted at that level: the true maximum and FDP "
            "may be higher"
        )
    return np.clip(falling, 0.0, 1.0), flaws


def _from_segments(kind: str, lows: FloatArray, highs: FloatArray, shares: FloatArray) -> Converted:
    """Spread each share evenly, in dB, between its two levels; the segments ascend."""
    lows, highs, shares = lows[shares > 0], highs[shares > 0], shares[shares > 0]
    # Nothing can be spread from -inf, so such a share counts at its upper level.
    lows = np.where(lows < -_core.highest_db, highs, lows)
    wide = lows < highs
    levels, weights = _slices(lows[wide], highs[wide], shares[wide])
    samples = Samples(np.append(highs[~wide], levels), np.append(shares[~wide], weights))
    summary = replace(samples.summarise((), 1), min_db=float(lows[0]), max_db=float(highs[-1]))

    coarse = _curve_doubts.of_segments(kind, lows, highs, shares, summary)
    return summary, _tail_notes(kind, shares[-1]), coarse


def _slices(
    lows: FloatArray, highs: FloatArray, shares: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Cut segments at the 0.01 dB grid; return each slice's level of mean power, and its share."""
    if not len(lows):
        return lows, shares
    first, last = math.ceil(lows[0] * _core.bins_per_db), math.floor(highs[-1] * _core.bins_per_db)
    edges = np.unique(np.concatenate([np.arange(first, last + 1) / _core.bins_per_db, lows, highs]))
    segment = np.searchsorted(lows, edges[:-1], side="right") - 1
    inside = (segment >= 0) & (edges[1:] <= highs[segment])
    starts, ends, segment = edges[:-1][inside], edges[1:][inside], segment[inside]
    span = np.maximum((ends - starts) * NEPERS_PER_DB, 1e-100)
    levels = np.clip(starts + to_db(np.expm1(span) / span), starts, ends)
    return levels, shares[segment] * ((ends - starts) / (highs - lows)[segment])


def _tail_notes(kind: str, strongest_share: float) -> list[str]:
    if strongest_share <= TAIL_FRACTION * (1 + 1e-6):
        return []
    return [
        f"The last step of the {kind} holds {100 * strongest_share:.3g} % of the time, so it "
        "cannot resolve the strongest millionth: rarer peaks would not show in it."
    ]
