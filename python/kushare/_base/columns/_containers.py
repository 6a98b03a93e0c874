"""The cells of a table in memory: a dict of arrays, or a pandas, polars, Arrow or astropy table."""

import math
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from os import PathLike
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.cells import ArrowArray, Cells, Codes, Mask
from kushare._base.checks import FloatArray, as_floats
from kushare._base.units import magnitude
from kushare.errors import InputError

_ItemT = TypeVar("_ItemT", bound=np.generic)


class MemoryCells(Cells):
    """Rows count by position from 0, and a scalar stands for a whole column."""

    def __init__(self, source: str, table: object, length: int | None = None) -> None:
        self.source = source
        named = _named_columns(source, table)
        self.headers = tuple(header for header, _ in named)
        self._columns = [cells for _, cells in named]
        lengths = {
            header: found
            for header, cells in named
            if (found := _length(f"{source}.{header}", cells)) is not None
        }
        self._length = next(
            iter(lengths.values()), min(len(named), 1) if length is None else length
        )
        for header, found in lengths.items():
            if found != self._length:
                raise InputError(
                    f"the columns of {source} differ in length: {next(iter(lengths))} has "
                    f"{self._length} rows and {header} has {found}"
                )

    def __len__(self) -> int:
        return self._length

    def where(self, row: int) -> str:
        return f"{self.source}, row {row}"

    def repeated(self, name: str, first: int, second: int) -> str:
        headers = f"{self.headers[first]!r} and {self.headers[second]!r}"
        return f"{self.source} has the column {name} more than once: {headers}"

    def _column(self, column: int) -> Any:
        cells = self._columns[column]
        if _length(self.headers[column], cells) is not None:
            return cells
        return [cells[()] if isinstance(cells, np.ndarray) else cells]

    def _whole(self, values: NDArray[_ItemT]) -> NDArray[_ItemT]:
        return values if len(values) == len(self) else np.broadcast_to(values, len(self))

    def _in_unit(self, column: int, unit: str) -> tuple[Any, Mask | None]:
        cells = self._column(column)
        return _unmasked(magnitude(f"{self.source}.{self.headers[column]}", cells, unit), cells)

    def floats(
        self, column: int, unit: str, passed: Mask | None = None
    ) -> tuple[FloatArray, Mask | None]:
        cells, mask = self._in_unit(column, unit)
        if (values := _bulk_floats(cells, mask)) is not None:
            return self._whole(values), None
        found = _items(cells, mask)
        values, unread = np.full(len(found), np.nan), np.zeros(len(found), bool)
        wanted = ~unread if passed is None else ~passed[: len(found)]
        for row in np.flatnonzero(wanted).tolist():
            try:
                values[row] = _float(found[row], unit)
            except InputError:
                unread[row] = True
        return self._whole(values), self._whole(unread) if unread.any() else None

    def complaint(self, column: int, row: int, unit: str) -> str:
        cells, _ = self._in_unit(column, unit)
        row = min(row, len(cells) - 1)
        try:
            _float(_items(getattr(cells, "iloc", cells)[row : row + 1], None)[0], unit)
        except InputError as error:
            return str(error).strip()
        return "is not a number"

    def text(self, column: int) -> ArrowArray | None:
        cells = self._column(column)
        if isinstance(cells, list | tuple):
            if not any(issubclass(kind, str) for kind in set(map(type, cells))):
                return None
        elif getattr(getattr(cells, "dtype", None), "kind", "O") in "fiub":
            return None
        import pyarrow as pa

        codes, distinct = _encode(*_unmasked(cells, cells))
        if "string" not in str(distinct.type):
            return None
        texts = pa.concat_arrays([distinct.cast(pa.string()).fill_null(""), pa.array([""])])
        return texts.take(np.ascontiguousarray(self._whole(codes)))

    def labels(self, column: int) -> tuple[Codes, list[str]]:
        cells = self._column(column)
        codes, distinct = _encode(*_unmasked(cells, cells))
        if str(distinct.type) in ("float", "double"):
            self._refuse_rounded(column, codes, distinct.to_numpy(zero_copy_only=False))
        codes, texts = _as_labels(codes, distinct)
        return self._whole(codes), texts if len(self) else []

    def _refuse_rounded(self, column: int, codes: Codes, distinct: NDArray[np.floating]) -> None:
        """Refuse floats so large that two different ids may have become one."""
        rounded = np.append(np.abs(distinct) >= 2.0 / np.finfo(distinct.dtype).eps, False)[codes]
        if rounded.any():
            row = int(rounded.argmax())
            raise InputError(
                f"{self.where(row)}: {self.headers[column]} is {distinct[codes[row]]:.0f}, too "
                f"long for a {distinct.dtype} to hold exactly; give the column as integers or text"
            )


def _float(cell: Any, unit: str) -> float:
    if _is_empty(cell):
        return math.nan
    if isinstance(cell, str) and "_" not in cell:  # Python would read 1_2 as 12
        with suppress(ValueError):
            return float(cell.strip().removesuffix(unit))
    value = as_floats("", cell, unit)
    if value.ndim:
        raise InputError(f"holds {value.size} values; it must be one number")
    return float(value)


def _named_columns(source: str, table: Any) -> list[tuple[str, Any]]:
    kind = type(table)
    if isinstance(table, Mapping):
        columns = list(table.items())
    elif isinstance(table, np.ndarray) and table.dtype.names:
        columns = [(header, table[header]) for header in table.dtype.names]
    elif hasattr(kind, "iloc") and hasattr(kind, "itertuples"):  # pandas, whose index may be the id
        columns = list(table.items())
        columns += [
            (header, table.index.get_level_values(level))
            for level, header in enumerate(table.index.names)
            if header is not None and header not in table.columns
        ]
    elif hasattr(kind, "get_columns"):  # polars
        columns = [(series.name, series) for series in table.get_columns()]
    elif hasattr(kind, "column_names"):  # Arrow
        columns = list(zip(table.column_names, table.columns, strict=True))
    elif hasattr(kind, "colnames"):  # astropy
        columns = [(header, table[header]) for header in table.colnames]
    else:
        advice = "; read a file with kushare.io.read_table" * isinstance(table, str | PathLike)
        raise InputError(
            f"{source} must be a dict of columns or a pandas, polars or Arrow table, "
            f"not {kind.__name__}{advice}"
        )
    return [(str(header), cells) for header, cells in columns]


def _length(label: str, cells: Any) -> int | None:
    """Return the length of a column, or None for a scalar."""
    shape = getattr(getattr(cells, "magnitude", cells), "shape", None)
    if isinstance(cells, Mapping | Set | Iterator) or len(shape or ()) > 1:
        given = f"an array of shape {shape}" if shape else f"a {type(cells).__name__}"
        raise InputError(f"{label} is {given}; a column must be a list, a 1-D array or one value")
    if shape == () or isinstance(cells, str | bytes):
        return None
    try:
        return len(cells)
    except TypeError:
        return None


def _unmasked(cells: Any, original: Any) -> tuple[Any, Mask | None]:
    """Part a masked array into its data and its mask, which a change of unit may have dropped."""
    for holder in (cells, original):
        if isinstance(holder, np.ndarray) and hasattr(holder, "mask"):
            data = np.asarray(getattr(cells, "unmasked", cells))
            return data, np.broadcast_to(np.asarray(holder.mask), data.shape).copy()
    return cells, None


def _arrow(cells: Any, mask: Mask | None) -> Any:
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


def _from_python(cells: Any, mask: Mask | None) -> Any:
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


def _encode(cells: Any, mask: Mask | None) -> tuple[Codes, Any]:
    """Return a code for each cell and the Arrow values coded; a null's code follows the last."""
    import pyarrow as pa

    array = _arrow(cells, mask)
    if array is None:
        array = pa.chunked_array([list(map(_text, _items(cells, mask)))], pa.string())
    if not len(array):  # older pyarrow cannot combine no chunks of a dictionary
        return np.empty(0, np.int32), pa.array([], pa.string())
    coded = array.dictionary_encode().combine_chunks()
    codes = coded.indices.cast(pa.int32()).fill_null(len(coded.dictionary))
    return codes.to_numpy(), coded.dictionary


def _bulk_floats(cells: Any, mask: Mask | None) -> FloatArray | None:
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


def _as_labels(codes: Codes, distinct: Any) -> tuple[Codes, list[str]]:
    """Spell what ``_encode`` returned as stripped texts, each of them different and in use."""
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


def _items(cells: Any, mask: Mask | None) -> list[Any]:
    """Return the cells as Python objects, None where they are masked."""
    found = cells.to_pylist() if hasattr(cells, "to_pylist") else list(cells)
    return found if mask is None else [None if m else c for c, m in zip(found, mask, strict=True)]


def _is_empty(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _text(cell: object) -> str:
    """Spell a label so that 7, 7.0 and "7" are one id."""
    if _is_empty(cell):
        return ""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return (
        cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)
    ).strip()
