"""A whole table from a file, kept as text until a column is asked for as numbers."""

import unicodedata
from bisect import bisect_right
from itertools import accumulate

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kushare._base.advice import remedy
from kushare._base.cells import ArrowArray, Cells, Codes, Mask, from_arrow
from kushare._base.checks import FloatArray, warn
from kushare._base.columns import column_key
from kushare._base.memory import require_memory
from kushare._base.runtime import thread_count
from kushare.errors import InputError
from kushare.io._tables.numbers import NumberStyle, without_nulls
from kushare.io._tables.rows import Batch, Rows


class FileCells(Cells):
    """Errors name the file and the line."""

    def __init__(self, rows: Rows, *, skip_bad_rows: bool) -> None:
        self.source = rows.source
        self.headers = rows.layout.headers
        self._rows = rows
        self._styles: dict[tuple[int, str], NumberStyle] = {}
        if not any(map(column_key, self.headers)):
            raise InputError(
                f"{rows.where(rows.layout.first_line)}: no row of column names was found above "
                f"this one; add one{remedy(', or check {}', 'separator')}"
            )
        self._batches, self.left_out = _read_all(rows, skip_bad_rows)
        self._starts = [0, *accumulate(len(batch.lines) for batch in self._batches)]

    def __len__(self) -> int:
        return self._starts[-1]

    def _batch_of(self, row: int) -> tuple[Batch, int]:
        at = bisect_right(self._starts, row) - 1
        return self._batches[at], row - self._starts[at]

    def where(self, row: int) -> str:
        batch, row = self._batch_of(row)
        return self._rows.where(batch.lines[row])

    def repeated(self, name: str, first: int, second: int) -> str:
        return (
            f"{self._rows.where(self._rows.layout.header_line)}: columns {first + 1} and "
            f"{second + 1} are both named {name}; rename or remove one"
        )

    def _style(self, column: int, unit: str) -> NumberStyle:
        if (column, unit) not in self._styles:
            # Neither a level nor an angle runs to thousands.
            thousands = not unit.startswith(("dB", "deg", "min", "sec"))
            self._styles[column, unit] = self._rows.number_style(column, unit, thousands=thousands)
        return self._styles[column, unit]

    def floats(
        self, column: int, unit: str, passed: Mask | None = None
    ) -> tuple[FloatArray, Mask | None]:
        style = self._style(column, unit)
        values, unread = np.empty(len(self)), None
        for start, batch in zip(self._starts, self._batches, strict=False):
            cells = batch.columns[column]
            rows = slice(start, start + len(cells))
            if passed is not None:
                cells = pc.if_else(passed[rows], None, cells)
            values[rows] = parsed = style.parse(cells)
            if np.isnan(parsed).any() and not pa.types.is_floating(cells.type):
                text = pc.utf8_trim_whitespace(without_nulls(cells.cast(pa.string())))
                if (
                    bad := np.isnan(parsed) & (from_arrow(pc.binary_length(text), np.int32) > 0)
                ).any():
                    unread = np.zeros(len(self), bool) if unread is None else unread
                    unread[rows] = bad
        if unit == "%" and self._rows.stored_units.get(column) == "fraction":
            values *= 100.0
        return values, unread

    def complaint(self, column: int, row: int, unit: str) -> str:
        batch, row = self._batch_of(row)
        return self._style(column, unit).complaint(batch.columns[column][row].as_py())

    def text(self, column: int) -> ArrowArray | None:
        chunks = [batch.columns[column] for batch in self._batches]
        if not chunks or not pa.types.is_string(chunks[0].type):
            return None
        return without_nulls(pa.concat_arrays(chunks))

    def labels(self, column: int) -> tuple[Codes, list[str]]:
        if not self._batches:
            return np.empty(0, np.int32), []
        cells = pa.chunked_array([batch.columns[column] for batch in self._batches])
        encoded = cells.dictionary_encode(null_encoding="encode").combine_chunks()
        distinct: dict[str, int] = {}
        merged = [
            distinct.setdefault(_label(cell), len(distinct))
            for cell in encoded.dictionary.to_pylist()
        ]
        codes = from_arrow(encoded.indices, np.int32)
        if len(distinct) < len(merged):
            codes = np.array(merged, np.int32)[codes]
        return codes, list(distinct)


def _label(cell: object) -> str:
    """Spell an id one way, whichever system typed it."""
    if cell is None or cell != cell:
        return ""
    text = repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\0", "").strip()


def _read_all(rows: Rows, skip_bad_rows: bool) -> tuple[list[Batch], list[tuple[str, str]]]:
    """Return the rows, and the place and fault of each line that has the wrong number of cells."""
    batches, size, commented, ragged = [], 0, [], []
    for batch in rows.batches(range(len(rows.layout.headers)), {}, thread_count(None)):
        ragged += [(rows.where(line), fault) for line, fault in batch.ragged]
        if ragged and not skip_bad_rows:
            advice = remedy(". Mend it, or leave such rows out with {}", "skip_bad_rows", True)
            raise InputError(": ".join(ragged[0]) + advice)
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
    if ragged:
        warn(f"{': '.join(ragged[0])}; it was left out ({len(ragged):,} in all)")
    rows.warn_of_guesses()
    return batches, ragged
