"""Sums and ranks millions of values by group, in linear time and in blocks that fit the cache."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare.bo1293._operators import lowered, power_ratio

_T = TypeVar("_T")
_BLOCK = 1 << 16
_NOBODY = np.iinfo(np.int32).max


def blocks(length: int) -> list[slice]:
    """Cut a range of rows into blocks."""
    return [slice(start, start + _BLOCK) for start in range(0, length, _BLOCK)]


def run_all(jobs: Sequence[Callable[[], _T]], threads: int) -> list[_T]:
    """Run jobs on threads. The first one in order to fail raises, as it would on one thread."""
    if threads == 1:
        return [job() for job in jobs]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda job: job(), jobs))


def aggregate_groups(ci_db: FloatArray, group: NDArray[Any], groups: int) -> FloatArray:
    """Return Σ⊕ of each group's ratios."""
    lowest, total = np.full(groups, np.inf), np.zeros(groups)
    np.minimum.at(lowest, group, ci_db)
    for block in blocks(len(group)):
        members = group[block].astype(np.intp)
        np.add.at(total, members, power_ratio(ci_db[block], lowest[members]))
    return lowered(lowest, total)


def lowest_rows(
    values: FloatArray, group: NDArray[Any], groups: int, tie_break: NDArray[Any], count: int
) -> NDArray[np.intp]:
    """Return the rows of each group's ``count`` lowest values, by group and then lowest first.

    ``+inf`` is never chosen. Among equal values the lowest ``tie_break`` comes first; it must not
    repeat within a group. Each rank costs one pass.
    """
    remaining = values.copy()
    is_lowest = np.empty(len(values), dtype=bool)
    ranks = [np.empty(0, dtype=np.intp)]
    for _ in range(count):
        lowest = np.full(groups, np.inf)
        np.minimum.at(lowest, group, remaining)
        lowest[lowest == np.inf] = np.nan
        for block in blocks(len(values)):
            is_lowest[block] = remaining[block] == lowest.take(group[block])
        if not (tied := np.flatnonzero(is_lowest)).size:
            break
        first = np.full(groups, _NOBODY, dtype=tie_break.dtype)
        np.minimum.at(first, group[tied], tie_break[tied])
        ranks.append(tied[tie_break[tied] == first[group[tied]]])
        remaining[ranks[-1]] = np.inf
    rows = np.concatenate(ranks)
    return rows[np.argsort(group[rows], kind="stable")]
