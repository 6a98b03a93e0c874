"""What the numbers of a column, or of a pair, look like."""

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray

# Wider than the flaws that a distribution mends, so that a flawed curve is still known as one.
_SLACK = 0.05
_EVEN = 0.01


def tamed(values: NDArray[np.floating]) -> FloatArray:
    """Put NaN for values so large that a look at their shape would overflow; keep -inf."""
    values = values.astype(np.float64)
    values[(np.abs(values) > 1e100) & (values > -np.inf)] = np.nan
    return values


def is_monotonic(values: FloatArray) -> bool:
    """Tell values that rise or fall, but for the small steps back of a digitised plot."""
    finite = values[np.isfinite(values)]
    return _rises(finite) or _rises(-finite)


def _rises(values: FloatArray) -> bool:
    if not values.size:
        return True
    return bool((np.maximum.accumulate(values) - values).max() <= _SLACK * np.ptp(values))


def is_strictly_monotonic(values: FloatArray) -> bool:
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())


def is_even(values: FloatArray) -> bool:
    """Tell values in equal steps, to the rounding of their digits."""
    if len(values) < 2 or not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    return bool(steps[0] != 0 and has_step(steps, steps[0]).all())


def has_step(steps: FloatArray, step: float) -> NDArray[np.bool_]:
    """Tell which steps equal ``step``, to the rounding of their digits."""
    return np.asarray(np.abs(steps - step) <= _EVEN * abs(step))


def is_ruler(values: FloatArray) -> bool:
    """Tell what may be an index, or a clock in equal steps."""
    return is_even(values) and 0 <= values[0] < values[1]


def may_be_probability(values: FloatArray) -> bool:
    """Tell fractions or percentages."""
    top = max(values.max(), 1.0)
    return bool(values.min() >= -_SLACK * top and top <= 100 * (1 + _SLACK))


def whole_of(probabilities: FloatArray) -> float | None:
    """Return 1 or 100 if a curve reaches it."""
    top = probabilities.max()
    return next((whole for whole in (1.0, 100.0) if abs(top / whole - 1) <= _SLACK), None)


def curve_kind(levels: FloatArray, probabilities: FloatArray) -> str | None:
    """Return "cdf" or "exceedance" if probabilities rise or fall with the level, in any order."""
    if probabilities.min() == probabilities.max() or levels.min() == levels.max():
        return None
    for kind, signed in (("cdf", probabilities), ("exceedance", -probabilities)):
        if _rises(signed[np.lexsort((signed, levels))]):
            return kind
    return None


def sums_to_whole(weights: FloatArray) -> bool:
    total = weights.sum()
    return bool(weights.min() >= 0 and min(abs(total - 1), abs(total / 100 - 1)) < 0.002)


def are_counts(weights: FloatArray) -> bool:
    return bool(weights.min() >= 0 and (weights == np.round(weights)).all())
