"""The interference of several sources together."""

import math
from dataclasses import replace
from functools import reduce
from typing import overload

import numpy as np

from kushare._base.checks import (
    FloatArray,
    Floats,
    Numbers,
    broadcast_shape,
    instance,
    scalar_or_array,
    warn,
)
from kushare._base.memory import require_memory
from kushare._base.units import from_db, to_db
from kushare.errors import InputError
from kushare.f1494._distribution import Distribution, annotated, doubts_of, from_shares, record_of
from kushare.f1494._notes import record_notes
from kushare.f1494._passes.samples import Samples
from kushare.f1494._passes.summary import LEVEL, Summary
from kushare.f1494._slips import series_in

_PAIRS_AT_ONCE = 1 << 22
_MOST_EXACT_LEVELS = 4096


@overload
def power_sum_db(*series: float) -> float: ...
@overload
def power_sum_db(*series: Numbers) -> Floats: ...
def power_sum_db(*series: Numbers) -> Floats:
    """Return, sample by sample, the I/N of series that run at the same time.

    Each series is an argument of its own: for the rows of an array, write ``power_sum_db(*rows)``.
    They broadcast, so a number stands for a constant interferer.

    Examples
    --------
    >>> power_sum_db([-10.0, -20.0], [-10.0, float("-inf")]).round(2).tolist()
    [-6.99, -20.0]
    """
    if not series:
        raise InputError("power_sum_db needs at least one series")
    arrays = {f"series[{k}]": LEVEL.array(f"series[{k}]", one) for k, one in enumerate(series)}
    shape = broadcast_shape(arrays)
    is_list = isinstance(series[0], list | tuple) and len(series[0]) > 1
    if len(series) == 1 and (is_list or series_in(shape) > 1):
        warn(
            "power_sum_db was given one argument, so it added nothing; to add the items of a list "
            "or the rows of an array, write power_sum_db(*series)"
        )
    require_memory(f"a power sum of shape {shape}", 3 * 8 * math.prod(shape))
    total: Floats = scalar_or_array(to_db(sum(map(from_db, arrays.values()))))
    return total


def aggregate(*distributions: Distribution) -> Distribution:
    """Return the distribution of the power sum of interferers that vary independently.

    Its FDP is the sum of theirs, and its maximum the power sum of their maxima, however rarely
    those coincide. Its levels are good to 0.01 dB for each distribution added.

    Examples
    --------
    >>> half_the_time = Distribution.from_samples([0.0, float("-inf")])
    >>> aggregate(half_the_time, half_the_time).exceedance_percent(1.0)
    25.0
    """
    if not distributions:
        raise InputError("aggregate needs at least one distribution")
    for position, one in enumerate(distributions):
        instance(f"distributions[{position}]", one, Distribution)
    if len(distributions) == 1:
        return distributions[0]
    LEVEL.scalar("the sum of the maxima", power_sum_db(*(d.max_in_db for d in distributions)))
    notes = [
        f"Interferer {position}: {note}"
        for position, one in enumerate(distributions, start=1)
        for note in record_notes(one)
    ]
    notes.append("The interferers were taken to vary independently of one another.")
    doubts = [
        replace(doubt, text=f"Interferer {position}: {doubt.text}")
        for position, one in enumerate(distributions, start=1)
        for doubt in doubts_of(one)
    ]
    return annotated(reduce(_convolve, distributions), notes=notes, doubts=doubts)


def _convolve(first: Distribution, second: Distribution) -> Distribution:
    (powers_1, shares_1), (powers_2, shares_2) = _points(first), _points(second)
    highest = float(power_sum_db(first.max_in_db, second.max_in_db))
    lowest = float(power_sum_db(first.min_in_db, second.min_in_db))
    total = Summary()
    rows = max(_PAIRS_AT_ONCE // len(powers_2), 1)
    # The strongest come first, so that the tail fills once.
    for start in reversed(range(0, len(powers_1), rows)):
        part = slice(start, start + rows)
        levels = np.clip(to_db(powers_1[part, None] + powers_2), lowest, highest)
        pairs = Samples(levels, shares_1[part, None] * shares_2)
        total = total.merged(pairs.summarise((), None, total.floor_db))
    return from_shares(replace(total, min_db=lowest, max_db=highest))


def _points(distribution: Distribution) -> tuple[FloatArray, FloatArray]:
    """Return values of i/n and their shares of the time: exact if few, else one for each bin."""
    cells, summary = record_of(distribution).cells, record_of(distribution).summary
    if len(cells.share) <= _MOST_EXACT_LEVELS:
        used = cells.share > 0
        return cells.power[used] / cells.share[used], cells.share[used]
    return summary.powers / summary.weights, summary.weights / summary.weights.sum()
