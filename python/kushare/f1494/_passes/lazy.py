"""Takes I/N from Dask arrays, a block at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any, TypeVar

import numpy as np

from kushare._base.checks import FloatArray, as_floats
from kushare._base.units import in_seconds, magnitude
from kushare.errors import InputError
from kushare.f1494._passes.digest import Digest
from kushare.f1494._passes.samples import Samples
from kushare.f1494._passes.summary import LEVEL, WEIGHT, Summary

_T = TypeVar("_T")
_MERGED_AT_ONCE = 8


def is_dask(value: object) -> bool:
    """Tell a Dask array."""
    return hasattr(type(value), "to_delayed") and hasattr(type(value), "chunks")


def is_labelled(value: object) -> bool:
    """Tell an xarray ``DataArray`` or ``Variable``."""
    return hasattr(type(value), "dims") and hasattr(type(value), "data")


def unwrapped(name: str, levels: Any, weights: Any) -> tuple[Any, Any]:
    """Take the units and xarray's labels off levels and weights. A Dask array stays lazy."""
    if weights is not None and is_labelled(weights):
        if is_labelled(levels):
            weights = _aligned(weights, levels)
        weights = weights.data if is_labelled(weights) else weights
    if weights is not None:
        weights = magnitude("weights", in_seconds(weights), WEIGHT.unit)
    levels = magnitude(name, levels, LEVEL.unit)
    return levels.data if is_labelled(levels) else levels, weights


def _aligned(weights: Any, levels: Any) -> Any:
    """Match dimensions by name, as xarray's users expect."""
    if not set(weights.dims) <= set(levels.dims):
        if weights.ndim == levels.ndim == 1:
            return weights
        raise InputError(
            f"weights has the dimensions {weights.dims}, which are not all among those of the "
            f"levels, {levels.dims}"
        )
    ordered = weights.transpose(*(name for name in levels.dims if name in weights.dims))
    return ordered.data[tuple(slice(None) if d in weights.dims else None for d in levels.dims)]


def matched(name: str, levels: Any, weights: Any) -> Any:
    """Return the weights as a Dask array in the same blocks as the levels."""
    import dask.array

    arrays: Any = dask.array
    if weights is None:
        return None
    if not is_dask(weights):
        weights = as_floats("weights", weights, WEIGHT.unit)
    try:
        if not is_dask(weights):  # a view, which Dask must not hash or copy whole
            view = np.broadcast_to(weights, levels.shape)
            return arrays.from_array(_Sliceable(view), levels.chunks, name=False, meta=np.empty(0))
        return arrays.broadcast_to(weights, levels.shape).rechunk(levels.chunks)
    except ValueError as error:
        raise InputError(
            f"weights has shape {weights.shape}, which does not broadcast to the shape of "
            f"{name}, {levels.shape}"
        ) from error


class _Sliceable:
    def __init__(self, array: np.ndarray) -> None:
        self._array = array
        self.shape, self.ndim, self.dtype = array.shape, array.ndim, array.dtype

    def __getitem__(self, index: Any) -> Any:
        return self._array[index]


def summaries(
    name: str, records: Sequence[tuple[Any, Any, tuple[float, ...]]], threads: int | None
) -> tuple[Summary, ...]:
    """Summarise each of several (levels, matched weights, cuts), reading a shared block once."""
    wholes = []
    for levels, weights, cuts_db in records:
        # Dask already runs one block a core.
        work = partial(Samples.summarise, cuts_db=cuts_db, threads=threads or 1)
        parts = [_on_block(work, name, *block) for block in _blocks(levels, weights)]
        wholes.append(_merged(Summary.merged, parts))
    return _computed(wholes)


def digest(
    name: str,
    levels: Any,
    weights: Any,
    cuts_db: FloatArray | None,
    tail_size: int,
    threads: int | None,
) -> Digest:
    """Digest records whose time runs along the last axis; the weights are `matched`."""
    edges = [np.cumsum((0, *sizes)) for sizes in levels.chunks[:-1]]
    parts: dict[tuple[int, ...], list[Any]] = {}
    places = {}
    for index, *block in _blocks(levels, weights):
        place = tuple(slice(at[k], at[k + 1]) for at, k in zip(edges, index[:-1], strict=True))
        cuts = None if cuts_db is None else cuts_db[place]
        work = partial(Digest.of, cuts_db=cuts, tail_size=tail_size, threads=threads or 1)
        parts.setdefault(index[:-1], []).append(_on_block(work, name, index, *block))
        places[index[:-1]] = place
    found = _computed([_merged(Digest.then, along_time) for along_time in parts.values()])
    widths = (found[0].sums.shape[-1], tail_size, tail_size)
    whole = Digest(*(np.empty((*levels.shape[:-1], width)) for width in widths))
    for place, one in zip(places.values(), found, strict=True):
        for field, values in vars(one).items():
            getattr(whole, field)[place] = values
    return whole


def _blocks(levels: Any, weights: Any) -> Iterator[tuple[tuple[int, ...], Any, Any]]:
    blocks = levels.to_delayed()
    weight_blocks = np.full(blocks.shape, None) if weights is None else weights.to_delayed()
    return ((index, blocks[index], weight_blocks[index]) for index in np.ndindex(blocks.shape))


def _on_block(
    work: Callable[[Samples], object], name: str, index: tuple[int, ...], levels: Any, weights: Any
) -> Any:
    from dask.delayed import delayed

    return delayed(partial(_run, work, name, index))(levels, weights)


def _run(
    work: Callable[[Samples], _T], name: str, index: tuple[int, ...], levels: Any, weights: Any
) -> _T:
    try:
        return work(Samples.of(levels, weights, name))
    except InputError as error:
        raise InputError(f"block {list(index)}: {error}") from None


def _merged(join: Callable[[_T, _T], _T], parts: list[Any]) -> Any:
    from dask.delayed import delayed

    while len(parts) > 1:
        starts = range(0, len(parts), _MERGED_AT_ONCE)
        parts = [delayed(reduce)(join, parts[start : start + _MERGED_AT_ONCE]) for start in starts]
    return parts[0]


def _computed(tasks: list[Any]) -> tuple[Any, ...]:
    import dask.base

    base: Any = dask.base
    return tuple(base.compute(*tasks))
