"""The common slips in the arrays that people pass, and the sentences that name them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from kushare._base.checks import warn
from kushare.f1494._doubts import Doubt
from kushare.f1494._passes.samples import RealArray

NO_NEGATIVE_LEVEL = (
    "No level is under 0 dB. If these are power ratios i/n, give 10 log10 of them; if they are N/I "
    "in dB, change their sign."
)
_POOLING_ADVICE = (
    "were pooled as one record, which averages them. Add interferers that act at once with "
    "power_sum_db(a, b, ...), judge separate records with assess_many, or join the parts of one "
    "record into one dimension."
)
_FEWEST_FOR_A_TREND = 8


def series_in(shape: tuple[int, ...]) -> int:
    """Return how many series an array holds, if time runs along its longest axis."""
    return math.prod(sorted(shape)[:-1])


def pooling_doubts(shape: tuple[int, ...]) -> list[Doubt]:
    """Doubt an array that holds several series."""
    if len(shape) < 2 or (count := series_in(shape)) < 2:
        return []
    return [_pooled(count, count)]


def list_doubts(parts: Sequence[np.ndarray], *, weighted: bool) -> list[Doubt]:
    """Doubt a list of arrays, unless they were cut from one series."""
    sizes = [part.size for part in parts if part.size]
    whole = parts[0].base
    were_cut = getattr(whole, "ndim", 0) == 1 and all(part.base is whole for part in parts)
    if len(sizes) < 2 or (were_cut and all(map(_follows, parts[1:], parts))):
        return []
    return [_pooled(len(sizes), math.inf if weighted else sum(sizes) / min(sizes))]


def _follows(later: np.ndarray, earlier: np.ndarray) -> bool:
    if not later.size or not earlier.size:
        return True
    return bool(later.ctypes.data == earlier.ctypes.data + len(earlier) * earlier.strides[0])


def _pooled(count: int, mean_factor: float) -> Doubt:
    text = f"{count:,} series {_POOLING_ADVICE}"
    return Doubt(text, 10 * math.log10(count), 10 * math.log10(mean_factor))


def is_about_pooling(sentence: str) -> bool:
    """Tell the doubt about pooled series from others."""
    return sentence.endswith(_POOLING_ADVICE)


def warn_of_slips(notes: Iterable[str]) -> None:
    """Warn of the slips among these notes, for a function that returns a bare number."""
    for note in notes:
        if note == NO_NEGATIVE_LEVEL or is_about_pooling(note):
            warn(note)


def weight_doubts(weights: RealArray | None, *, may_be_times: bool = True) -> list[Doubt]:
    """Doubt weights that look like a column of times, a CDF or an exceedance curve."""
    if weights is None or weights.ndim != 1 or len(weights) < _FEWEST_FOR_A_TREND:
        return []
    few = weights[:: max(len(weights) // 1000, 1)]
    steps, least, most = np.diff(few), *sorted((float(weights[0]), float(weights[-1])))
    is_monotone = (steps >= 0).all() or (steps <= 0).all()
    is_whole = math.isclose(most, 1, rel_tol=0.01) or math.isclose(most, 100, rel_tol=0.01)
    if is_monotone and is_whole and least < most / 10 and len(np.unique(few)) > 4:
        cause = "run one way between 0 and the whole, like a CDF or an exceedance curve"
        advice = "For such a curve use Distribution.from_cdf or from_exceedance."
        if float(few.sum()) < 1.02 * most:
            return []
    elif may_be_times and (steps > 0).all():
        cause = "only rise, like times"
        advice = "Each weight is how long its sample lasts: give the differences of the times."
    else:
        return []
    spread_db = 10 * math.log10(most / least) if least > 0 else math.inf
    return [Doubt(f"The weights {cause}. {advice}", 0.0, spread_db, spread_db)]
