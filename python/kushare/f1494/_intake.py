"""Takes a distribution from whatever holds the I/N: an array, chunks or a Dask array."""

import os
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import zip_longest
from typing import Any

import numpy as np

from kushare._base.checks import Numbers
from kushare.errors import InputError
from kushare.f1494._accumulator import Accumulator
from kushare.f1494._distribution import Distribution
from kushare.f1494._link import Link, atpc_cuts_db
from kushare.f1494._summary import Samples, Summary

_NAME = "source"
_MERGED_AT_ONCE = 8


def as_distribution(
    source: Any, weights: Numbers | None, link: Link | None, threads: int | None
) -> Distribution:
    """Make the one pass over ``source``, unless it has been made already."""
    if isinstance(source, Distribution | Accumulator):
        if weights is not None:
            raise InputError(f"weights go with samples; a {type(source).__name__} has its own")
        return source if isinstance(source, Distribution) else source.distribution()
    if isinstance(source, str | os.PathLike):
        raise InputError(f"source is {source!r}; read a file with kushare.io.read_interference")
    if _is_dask(source):
        summary = _summarise_dask(source, weights, atpc_cuts_db(link), threads)
    elif _is_chunked(source):
        summary = _summarise_chunks(source, weights, Accumulator(link=link, threads=threads))
    else:
        summary = Samples.of(source, weights, _NAME).summarise(atpc_cuts_db(link), threads)
    if not summary.count:
        cause = "" if weights is None else ", or its weights are all 0"
        raise InputError(f"source is empty{cause}: there is no I/N sample to judge")
    return Distribution(summary)


def _is_dask(value: Any) -> bool:
    return hasattr(value, "to_delayed") and hasattr(value, "chunks")


def _is_chunked(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(item, np.ndarray) and item.ndim for item in value)
    return isinstance(value, Iterator)


def _summarise_chunks(chunks: Iterable[Any], weights: Any, accumulator: Accumulator) -> Summary:
    missing = object()
    pairs: Iterable[tuple[Any, Any]]
    if weights is None:
        pairs = ((chunk, None) for chunk in chunks)
    elif isinstance(weights, Iterator) or _is_chunked(weights):
        pairs = zip_longest(chunks, weights, fillvalue=missing)
    else:
        raise InputError(
            "source comes in chunks, so weights must be an iterator of matching chunks"
        )
    for number, (chunk, chunk_weights) in enumerate(pairs):
        try:
            if chunk is missing or chunk_weights is missing:
                raise InputError("source and weights have different numbers of chunks")
            if isinstance(chunk, tuple) and _is_chunked(chunk):
                raise InputError("it is a tuple of arrays; pass the chunks of weights as weights=")
            accumulator._add(Samples.of(chunk, chunk_weights, _NAME))
        except InputError as error:
            raise InputError(f"chunk {number}: {error}") from None
    return accumulator._settled()


def _summarise_dask(
    levels: Any, weights: Any, cuts_db: tuple[float, ...], threads: int | None
) -> Summary:
    import dask.array
    from dask.delayed import delayed

    arrays: Any = dask.array
    blocks = levels.to_delayed()
    weight_blocks = np.full(blocks.shape, None)
    if weights is not None:
        if not _is_dask(weights):
            weights = arrays.asarray(Samples.of(weights, weights, "weights").weights)
        try:
            weights = arrays.broadcast_to(weights, levels.shape).rechunk(levels.chunks)
        except ValueError as error:
            raise InputError(
                f"weights has shape {weights.shape}, which does not broadcast to the shape of "
                f"source, {levels.shape}"
            ) from error
        weight_blocks = weights.to_delayed()
    # Dask already runs one block a core.
    threads = 1 if threads is None else threads
    parts = [
        delayed(_summarise_block)(blocks[index], weight_blocks[index], index, cuts_db, threads)
        for index in np.ndindex(blocks.shape)
    ]
    while len(parts) > 1:
        starts = range(0, len(parts), _MERGED_AT_ONCE)
        parts = [delayed(_merge_all)(*parts[start : start + _MERGED_AT_ONCE]) for start in starts]
    summary: Summary = parts[0].compute()
    return summary


def _summarise_block(
    levels: Any, weights: Any, index: tuple[int, ...], cuts_db: tuple[float, ...], threads: int
) -> Summary:
    try:
        return Samples.of(levels, weights, _NAME).summarise(cuts_db, threads)
    except InputError as error:
        raise InputError(f"block {list(index)}: {error}") from None


def _merge_all(*summaries: Summary) -> Summary:
    return reduce(Summary.merged, summaries)
