"""A whole table from a file, kept as text until a column is asked for as numbers."""

import unicodedata
from bisect import bisect_right
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, warn
from kushare._base.columns import Columns, column_key
from kushare._base.memory import require_memory
from kushare._base.runtime import thread_count
from kushare.errors import InputError
from kushare.io._tables._delimited import DelimitedRows
from kushare.io._tables.options import option
from kushare.io._tables.rows import Batch, Rows


class FileColumns(Columns):
    """A table whose errors name the file and the line."""

    def __init__(self, rows: Rows) -> None:
        self.source = rows.source
        self._rows = rows
        keys = [column_key(header) for header in rows.layout.headers]
        self._positions = [at for at, key in enumerate(keys) if key]
        self.names = tuple(keys[at] for at in self._positions)
        if not self.names:
            raise InputError(
                f"{rows.where(rows.layout.first_line)}: no row of column names was found above "
                f"this one; add one, or check {option('separator')}"
            )
        self._batches = _read_all(rows, self._positions)
        self._starts = [0, *accumulate(len(batch.lines) for batch in self._batches)]

    def __len__(self) -> int:
        return self._starts[-1]

    def __repr__(self) -> str:
        return f"<table {self.source}: {len(self):,} rows of {', '.join(self.names)}>"

    def where(self, row: int) -> str:
        batch = bisect_right(self._starts, row) - 1
        return self._rows.where(self._batches[batch].lines[row - self._starts[batch]])

    def _position(self, name: str) -> int:
        self.require(name)
        found = [at for at, key in zip(self._positions, self.names, strict=True) if key == name]
        if len(found) > 1:
            raise InputError(
                f"{self._rows.where(self._rows.layout.header_line)}: columns {found[0] + 1} and "
                f"{found[1] + 1} are both named {name}; rename or remove one"
            )
        return found[0]

    def _floats(self, name: str, unit: str) -> FloatArray:
        position = self._position(name)
        style = self._rows.number_style(position, unit, thousands=not unit.startswith("dB"))
        values = np.empty(len(self))
        for start, batch in zip(self._starts, self._batches, strict=False):
            cells = batch.columns[position]
            values[start : start + len(cells)] = parsed = style.parse(cells)
            if pa.types.is_string(cells.type) and np.isnan(parsed).any():
                lengths = pc.binary_length(pc.utf8_trim_whitespace(cells.fill_null("")))
                if (bad := np.isnan(parsed) & (lengths.to_numpy() > 0)).any():
                    row = int(bad.argmax())
                    complaint = style.complaint(cells[row].as_py())
                    raise InputError(f"{self.where(start + row)}: {name} {complaint}")
        return values

    def labels(self, name: str) -> tuple[NDArray[np.integer[Any]], list[str]]:
        position = self._position(name)
        if not self._batches:
            return np.empty(0, np.int32), []
        cells = pa.chunked_array([batch.columns[position] for batch in self._batches])
        encoded = cells.dictionary_encode(null_encoding="encode").combine_chunks()
        distinct: dict[str, int] = {}
        merged = [
            distinct.setdefault(_label(cell), len(distinct))
            for cell in encoded.dictionary.to_pylist()
        ]
        codes = encoded.indices.to_numpy()
        if len(distinct) < len(merged):
            codes = np.array(merged, np.int32)[codes]
        return codes, list(distinct)


def _label(cell: Any) -> str:
    """Spell an id one way, whichever system typed it."""
    if cell is None or cell != cell:
        return ""
    text = repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\0", "").strip()


def _read_all(rows: Rows, positions: list[int]) -> list[Batch]:
    batches, size, commented = [], 0, []
    for batch in rows.batches(positions, {}, thread_count(None)):
        if batch.ragged:
            line, fault = batch.ragged[0]
            raise InputError(f"{rows.where(line)}: {fault}")
        commented += batch.commented_rows
        if len(batch.lines):
            batches.append(batch)
        size += sum(cells.nbytes for cells in batch.columns.values())
        # The size is projected from the part read, so that a hopeless file is refused at once.
        require_memory(rows.source, 2 * size / (rows.fraction_read() or 1.0), "split the table")
    if commented:
        warn(
            f"{rows.where(commented[0])} looks like a row but starts with a comment mark, and was "
            f"left out ({len(commented):,} in all); if it is data, put its first cell in quotes"
        )
    if isinstance(rows, DelimitedRows):
        rows.text.warn_if_guessed()
    return batches
