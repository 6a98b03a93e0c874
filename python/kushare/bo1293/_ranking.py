"""Finds the lowest values of many groups without sorting them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._checks import FloatArray

_NOBODY = np.iinfo(np.intp).max


def lowest_rows(
    values: FloatArray, group: NDArray[Any], groups: int, tie_break: NDArray[Any], count: int
) -> NDArray[np.intp]:
    """Return the rows of each group's ``count`` lowest values, by group and then lowest first.

    ``+inf`` is never chosen. Among equal values the lowest ``tie_break`` comes first; it must not
    repeat within a group. Each rank costs one linear pass.
    """
    remaining = values.copy()
    ranks = [np.empty(0, dtype=np.intp)]
    for _ in range(count):
        lowest = np.full(groups, np.inf)
        np.minimum.at(lowest, group, remaining)
        lowest[lowest == np.inf] = np.nan
        tied = np.flatnonzero(remaining == lowest[group])
        if not tied.size:
            break
        first = np.full(groups, _NOBODY)
        np.minimum.at(first, group[tied], tie_break[tied])
        ranks.append(tied[tie_break[tied] == first[group[tied]]])
        remaining[ranks[-1]] = np.inf
    rows = np.concatenate(ranks)
    return rows[np.argsort(group[rows], kind="stable")]
