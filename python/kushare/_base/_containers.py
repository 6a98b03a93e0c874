"""Turns one column of any container into numbers or labels, without a loop over its cells."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray


def unmasked(cells: Any, original: Any) -> tuple[Any, Any]:
    """Part a masked array into its data and its mask, which a change of unit may have dropped."""
    for holder in (cells, original):
        if isinstance(holder, np.ndarray) and hasattr(holder, "mask"):
            data = np.asarray(getattr(cells, "unmasked", cells))
            return data, np.broadcast_to(np.asarray(holder.mask), data.shape).copy()
    return cells, None


def _arrow(cells: Any, mask: Any) -> Any:
    """Return a chunked Arrow array of numbers or text, or None if the cells make neither."""
    import pyarrow as pa

    try:
        array = cells.to_arrow() if hasattr(cells, "to_arrow") else cells
        if not isinstance(array, pa.Array | pa.ChunkedArray):
            array = _from_python(array, mask)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        return None
    array = pa.chunked_array([array]) if isinstance(array, pa.Array) else array
    kind = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
    known = ("float", "double", "string", "large_string", "string_view")
    return array if pa.types.is_integer(kind) or str(kind) in known else None


def _from_python(cells: Any, mask: Any) -> Any:
    import pyarrow as pa

    dtype = getattr(cells, "dtype", np.dtype(object))
    if isinstance(cells, np.ndarray) and dtype.kind == "U" and mask is None:
        # Hashing the raw bytes is several times faster than recoding each cell as UTF-8.
        raw = [None, pa.py_buffer(np.ascontiguousarray(cells).view(np.uint8))]
        coded = pa.Array.from_buffers(
            pa.binary(dtype.itemsize), len(cells), raw
        ).dictionary_encode()
        distinct = np.frombuffer(coded.dictionary.buffers()[1], dtype, len(coded.dictionary))
        return pa.DictionaryArray.from_arrays(coded.indices, distinct.astype(object))
    if isinstance(dtype, np.dtype) and dtype.kind in "OT":
        cells = cells if isinstance(cells, list) else np.asarray(cells, dtype=object)
        with suppress(TypeError):
            return pa.array(cells, pa.large_string(), mask=mask, from_pandas=True)
        kinds = set(map(type, cells))
        plain = (int, float, np.integer, np.floating, type(None))
        if bool in kinds or not all(issubclass(kind, plain) for kind in kinds):
            raise TypeError("Arrow would read True as 1, and drop the unit of a quantity")
    return pa.array(cells, mask=mask, from_pandas=True)


def encode(cells: Any, mask: Any) -> tuple[NDArray[np.int32], Any]:
    """Return a code for each cell and the Arrow values coded; a null's code follows the last."""
    import pyarrow as pa

    array = _arrow(cells, mask)
    if array is None:
        array = pa.chunked_array([list(map(_text, items(cells, mask)))], pa.string())
    if not len(array):  # older pyarrow cannot combine no chunks of a dictionary
        return np.empty(0, np.int32), pa.array([], pa.string())
    coded = array.dictionary_encode().combine_chunks()
    codes = coded.indices.cast(pa.int32()).fill_null(len(coded.dictionary))
    return codes.to_numpy(), coded.dictionary


def bulk_floats(cells: Any, mask: Any) -> FloatArray | None:
    """Convert a column in one step; None means that its cells need a look one by one."""
    if isinstance(cells, list | tuple) and set(map(type, cells)) <= {float, int, type(None)}:
        with suppress(OverflowError):
            return np.array(cells, dtype=np.float64)
    if isinstance(dtype := getattr(cells, "dtype", None), np.dtype) and dtype.kind in "fiu":
        values = np.asarray(cells, dtype=np.float64)
        return values if mask is None else np.where(mask, np.nan, values)
    if (array := _arrow(cells, mask)) is not None:
        with suppress(ValueError, NotImplementedError):
            return np.asarray(array.cast("float64", safe=False).to_numpy())
    return None


def as_labels(codes: NDArray[np.int32], distinct: Any) -> tuple[NDArray[np.int32], list[str]]:
    """Spell what ``encode`` returned as stripped texts, each of them different and in use."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_floating(distinct.type):
        distinct = pa.array(list(map(_text, distinct.to_pylist())), pa.string())
    texts = pc.utf8_trim_whitespace(distinct.cast(pa.large_string())).fill_null("")
    texts = pa.concat_arrays([texts, pa.array([""], pa.large_string())])
    used = np.zeros(len(texts), dtype=bool)
    used[codes] = True
    merged = texts.filter(used).dictionary_encode()
    if not used[:-1].all() or len(merged.dictionary) < len(merged):
        renumbered = np.zeros(len(texts), dtype=np.int32)
        renumbered[used] = merged.indices.to_numpy()
        codes = renumbered[codes]
    return codes, merged.dictionary.to_numpy(zero_copy_only=False).tolist()


def items(cells: Any, mask: Any) -> list[Any]:
    """Return the cells as Python objects, None where they are masked."""
    found = cells.to_pylist() if hasattr(cells, "to_pylist") else list(cells)
    return found if mask is None else [None if m else c for c, m in zip(found, mask, strict=True)]


def is_empty(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _text(cell: Any) -> str:
    """Spell a label so that 7, 7.0 and "7" are one id."""
    if is_empty(cell):
        return ""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return (
        cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)
    ).strip()
