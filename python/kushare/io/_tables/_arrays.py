"""Reads the typed formats: NumPy's .npy, memory-mapped, and Parquet, a batch at a time."""

import tokenize
import warnings
from abc import abstractmethod
from collections.abc import Collection, Generator, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from kushare._base.cells import ArrowArray
from kushare.errors import InputError
from kushare.io._tables.layout import HEAD_ROWS, MAX_COLUMNS, Layout, Row
from kushare.io._tables.numbers import NumberStyle, as_seconds, number_array
from kushare.io._tables.rows import Batch, Rows
from kushare.io._tables.source import Source

_BATCH_ROWS = 1 << 18
_HEAD_CELLS = 100_000


class _TypedRows(Rows):
    """Rows count from 1, as they do in the other formats."""

    row_word = "row"

    def _start(self, source: Source, headers: list[str], length: int) -> None:
        if not 0 < len(headers) <= MAX_COLUMNS:
            raise InputError(
                f"{source.name} has {len(headers):,} columns, and from 1 to {MAX_COLUMNS:,} are "
                "read; a record runs down a column, one sample a row"
            )
        self.source = source.name
        self.facts = {"format": source.format}
        self.layout = Layout(tuple(headers), None, 1, ())
        self._length, self._done = length, 0
        count = min(HEAD_ROWS, _HEAD_CELLS // len(headers))
        first = next(self._slices(range(len(headers)), count), {})
        kinds = {at: getattr(cells.type, "value_type", cells.type) for at, cells in first.items()}
        self.stored_units = {at: "s" for at, kind in kinds.items() if pa.types.is_duration(kind)}
        texts = [_plain(cells).cast(pa.string()).to_pylist() for cells in first.values()]
        self.head = [
            Row(line, [cell or "" for cell in row])
            for line, row in enumerate(zip(*texts, strict=True), 1)
        ]

    @abstractmethod
    def _slices(self, columns: Collection[int], size: int) -> Iterator[dict[int, ArrowArray]]:
        """Yield the columns as Arrow arrays of at most ``size`` rows."""

    def fraction_read(self) -> float | None:
        return self._done / max(self._length, 1)

    def batches(
        self, columns: Collection[int], numbers: dict[int, NumberStyle], threads: int
    ) -> Generator[Batch, None, None]:
        for arrays in self._slices(columns, _BATCH_ROWS):
            start = self._done + 1
            self._done += len(next(iter(arrays.values())))
            plain = {at: _plain(cells) for at, cells in arrays.items()}
            yield Batch(plain, range(start, self._done + 1))


def _plain(cells: ArrowArray) -> ArrowArray:
    """Return numbers and timestamps as they are, and anything else as text."""
    kind = cells.type
    if pa.types.is_dictionary(kind):
        return _plain(cells.dictionary_decode())
    if pa.types.is_float16(kind):
        return pa.array(cells.to_numpy(zero_copy_only=False).astype(np.float32))
    if pa.types.is_timestamp(kind):
        return cells.cast(pa.timestamp(kind.unit))  # in UTC
    if pa.types.is_duration(kind):
        return number_array(as_seconds(cells))
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return cells
    try:
        return cells.cast(pa.string())
    except pa.ArrowException:
        return pa.repeat(f"a {kind}", len(cells))


class NpyRows(_TypedRows):
    """One column, a row for each sample, or named fields."""

    def __init__(self, source: Source) -> None:
        try:
            with warnings.catch_warnings(action="ignore"):  # NumPy on old or damaged headers
                array = np.load(source.as_file(), mmap_mode="r", allow_pickle=False)
        except (
            ValueError,
            OSError,
            EOFError,
            SyntaxError,
            TypeError,
            tokenize.TokenError,
        ) as error:
            raise InputError(
                f"{source.name} is cut short, or is not an .npy array of numbers: {error}"
            ) from error
        if sum(length != 1 for length in array.shape) <= 1:
            array = array.reshape(-1)
        headers = list(array.dtype.names or ())
        if headers:
            self._columns = [array[header] for header in headers]
        else:
            self._columns = list(array.T[: MAX_COLUMNS + 1]) if array.ndim == 2 else [array]
            headers = [""] * (array.shape[1] if array.ndim == 2 else 1)
        if any(cells.ndim != 1 or cells.dtype.kind not in "fiuUMm" for cells in self._columns):
            raise InputError(
                f"{source.name} holds {array.dtype} in the shape {array.shape}; it must hold real "
                "numbers in one column, or in rows and columns"
            )
        self._start(source, headers, len(array))

    def _slices(self, columns: Collection[int], size: int) -> Iterator[dict[int, ArrowArray]]:
        for start in range(0, self._length, size):
            yield {at: _as_arrow(self._columns[at][start : start + size]) for at in columns}


def _as_arrow(cells: NDArray[Any]) -> ArrowArray:
    if cells.dtype.kind in "Mm":
        cells = cells.astype(f"{cells.dtype.kind}8[ns]")
    elif cells.dtype.kind == "f" and cells.dtype.itemsize > 8:
        cells = cells.astype(np.float64)
    cells = np.ascontiguousarray(cells, cells.dtype.newbyteorder("="))
    return number_array(cells) if cells.dtype.kind in "fiu" else pa.array(cells)


class ParquetRows(_TypedRows):
    """Only the columns that are asked for are decoded."""

    def __init__(self, source: Source) -> None:
        import pyarrow.parquet as parquet

        self.source = source.name
        stream = source.open_file()
        try:
            self._file = parquet.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
            headers = self._file.schema_arrow.names
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise self._damaged(error) from error
        if len(set(headers)) < len(headers):
            raise InputError(f"{source.name} has two columns of one name")
        self._start(source, headers, self._file.metadata.num_rows)

    def _slices(self, columns: Collection[int], size: int) -> Iterator[dict[int, ArrowArray]]:
        names = [self.layout.headers[at] for at in columns]
        try:
            for batch in self._file.iter_batches(size, columns=names, use_threads=False):
                batch.validate(full=True)
                yield {at: batch[name] for at, name in zip(columns, names, strict=True)}
        except (pa.ArrowException, OSError) as error:
            raise self._damaged(error) from error

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"{self.source} is cut short, or is not a sound Parquet file: {error}")
