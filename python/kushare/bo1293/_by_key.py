"""Sums and ranks millions of values by key, in linear time and in blocks that fit the cache."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare.bo1293._names import Indices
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


def aggregate_by_key(ci_db: FloatArray, keys: Indices, key_count: int) -> FloatArray:
    """Return Σ⊕ of each key's ratios."""
    lowest, total = np.full(key_count, np.inf), np.zeros(key_count)
    np.minimum.at(lowest, keys, ci_db)
    for block in blocks(len(keys)):
        members = keys[block].astype(np.intp)
        np.add.at(total, members, power_ratio(ci_db[block], lowest[members]))
    return lowered(lowest, total)


def lowest_rows(
    values: FloatArray, keys: Indices, key_count: int, tie_break: Indices, count: int
) -> NDArray[np.intp]:
    """Return the rows of each key's ``count`` lowest values, by key and then lowest first.

    ``+inf`` is never chosen. Among equal values the lowest ``tie_break`` comes first; it must not
    repeat under a key. Each rank costs one pass.
    """
    remaining = values.copy()
    is_lowest = np.empty(len(values), dtype=bool)
    ranks = [np.empty(0, dtype=np.intp)]
    for _ in range(count):
        lowest = np.full(key_count, np.inf)
        np.minimum.at(lowest, keys, remaining)
        lowest[lowest == np.inf] = np.nan
        for block in blocks(len(values)):
            is_lowest[block] = remaining[block] == lowest.take(keys[block])
        if not (tied := np.flatnonzero(is_lowest)).size:
            break
        first = np.full(key_count, _NOBODY, dtype=tie_break.dtype)
        np.minimum.at(first, keys[tied], tie_break[tied])
        ranks.append(tied[tie_break[tied] == first[keys[tied]]])
        remaining[ranks[-1]] = np.inf
    rows = np.concatenate(ranks)
    return rows[np.argsort(keys[rows], kind="stable")]
