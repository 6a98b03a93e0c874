"""Takes a distribution from whatever holds the I/N: an array, chunks or a Dask array."""

import os
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np

from kushare._base.checks import Numbers
from kushare._base.units import is_quantity
from kushare.errors import InputError
from kushare.f1494 import _slips
from kushare.f1494._doubts import Doubt
from kushare.f1494._passes import lazy as _lazy
from kushare.f1494._passes.samples import Samples, ShortRecord
from kushare.f1494._passes.summary import Summary
from kushare.f1494._passes.tally import Tally

Chunks: TypeAlias = Iterator[Numbers]


def take_samples(
    name: str,
    source: Numbers | Chunks,
    weights: Numbers | Chunks | None,
    cuts_db: tuple[float, ...],
    threads: int | None,
) -> tuple[Summary | ShortRecord, list[str], list[Doubt]]:
    """Make the one pass; return what it keeps, and the notes and doubts about likely slips."""
    levels: Any = source
    durations: Any = weights
    is_bare = type(source) is np.ndarray or not is_quantity(source)
    if type(source) is not np.ndarray or weights is not None:
        refuse_a_path(name, source)
        levels, durations = _lazy.unwrapped(name, source, weights)
    kept: Summary | ShortRecord
    if _lazy.is_dask(levels):
        record = (levels, _lazy.matched(name, levels, durations), cuts_db)
        (kept,) = _lazy.summaries(name, [record], threads)
        doubts = _slips.pooling_doubts(levels.shape)
    elif _is_chunked(levels):
        tally = Tally(cuts_db, threads)
        _add_chunks(name, levels, durations, tally)
        kept, doubts = tally.settled(), list(tally.doubts)
        if isinstance(levels, list | tuple):
            doubts += _slips.list_doubts(levels, weighted=weights is not None)
    else:
        samples = Samples.of(levels, durations, name)
        kept = samples.kept(cuts_db, threads)
        doubts = _slips.pooling_doubts(samples.levels.shape) + _slips.weight_doubts(samples.weights)
    if not kept.count:
        cause = "" if weights is None else ", or its weights are all 0"
        raise InputError(f"{name} is empty{cause}: there is no I/N sample to judge")
    return kept, [_slips.NO_NEGATIVE_LEVEL] * (is_bare and kept.min_db >= 0), doubts


def refuse_a_path(name: str, source: object) -> None:
    """Point the name of a file to the reader."""
    if isinstance(source, str | os.PathLike):
        raise InputError(f"{name} is {source!r}; read a file with kushare.io.read_interference")


def _is_chunked(value: object) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(item, np.ndarray) and item.ndim for item in value)
    return type(value) is not np.ndarray and isinstance(value, Iterator)


def _add_chunks(name: str, chunks: Iterable[Any], weights: Any, tally: Tally) -> None:
    missing = object()
    pairs: Iterable[tuple[Any, Any]]
    if weights is None:
        pairs = ((chunk, None) for chunk in chunks)
    elif _is_chunked(weights):
        pairs = zip_longest(chunks, weights, fillvalue=missing)
    else:
        raise InputError(
            f"{name} comes in chunks, so weights must be an iterator of matching chunks"
        )
    for number, (chunk, chunk_weights) in enumerate(pairs):
        try:
            if chunk is missing or chunk_weights is missing:
                raise InputError(f"{name} and weights have different numbers of chunks")
            if isinstance(chunk, tuple) and _is_chunked(chunk):
                raise InputError("it is a tuple of arrays; pass the chunks of weights as weights=")
            tally.add(name, chunk, chunk_weights)
        except InputError as error:
            raise InputError(f"chunk {number}: {error}") from None
