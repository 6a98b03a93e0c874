"""What every table format gives: names, a look at the first rows, and batches of Arrow columns."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Literal, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from kushare._base.advice import shown
from kushare._base.cells import ArrowArray
from kushare.io._tables.layout import Layout, Row
from kushare.io._tables.numbers import NumberStyle, decimal_mark, text_array
from kushare.io._tables.spelling import is_value

_JOINED_ROWS = 1 << 14
_JOINED_CELLS = 1 << 22

Facts: TypeAlias = dict[str, str | int | float | None]
Lines: TypeAlias = range | list[int] | NDArray[np.int64]
"""The line on which each row starts."""


def as_array(lines: Lines) -> NDArray[np.int64]:
    """Return line numbers as an array, without a Python loop over a range."""
    if isinstance(lines, range):
        return np.arange(lines.start, lines.stop, dtype=np.int64)
    return np.asarray(lines, np.int64)


@dataclass
class Batch:
    """Some rows of some columns, and the lines among them that gave no row."""

    columns: dict[int, ArrowArray]
    lines: Lines
    ragged: list[tuple[int, str]] = field(default_factory=list)
    empty_lines: list[int] = field(default_factory=list)
    commented_rows: list[int] = field(default_factory=list)

    @classmethod
    def of_text(cls, rows: Sequence[Row], columns: Collection[int]) -> "Batch":
        arrays = {at: text_array([row.cell(at) for row in rows]) for at in columns}
        return cls(arrays, [row.line for row in rows])


def coalesced(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Join the short batches of a wide table, since work on a column of each has a fixed cost."""
    waiting: list[Batch] = []
    rows = 0
    for batch in batches:
        if waiting and _types(batch) != _types(waiting[0]):
            yield _joined(waiting)
            waiting, rows = [], 0
        waiting.append(batch)
        rows += len(batch.lines)
        if rows >= min(_JOINED_ROWS, _JOINED_CELLS // len(batch.columns)):
            yield _joined(waiting)
            waiting, rows = [], 0
    if waiting:
        yield _joined(waiting)


def _types(batch: Batch) -> list[object]:
    return [cells.type for cells in batch.columns.values()]


def _joined(batches: list[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    return Batch(
        {at: pa.concat_arrays([b.columns[at] for b in batches]) for at in batches[0].columns},
        np.concatenate([as_array(batch.lines) for batch in batches]),
        [fault for batch in batches for fault in batch.ragged],
        [line for batch in batches for line in batch.empty_lines],
        [line for batch in batches for line in batch.commented_rows],
    )


class Rows(ABC):
    """An open table. ``head`` is its first rows as text; ``batches`` can be gone through once."""

    source: str
    row_word = "line"
    facts: Facts
    layout: Layout
    head: Sequence[Row]
    stored_units: Mapping[int, Literal["s", "fraction"]] = MappingProxyType({})
    """The columns whose type or format gives their unit, whatever the header says."""
    _decimal: str | None = None
    _usual_decimal: str | None = "."

    @abstractmethod
    def batches(
        self, columns: Collection[int], numbers: dict[int, NumberStyle], threads: int
    ) -> Generator[Batch, None, None]:
        """Yield every row. Columns in ``numbers`` may come as floats or timestamps, not text."""

    def fraction_read(self) -> float | None:
        return None

    def warn_of_guesses(self) -> None:
        """Once the rows are read, say if names in them may be misspelt."""
        return

    def where(self, line: int | None) -> str:
        return self.source if line is None else f"{self.source}, {self.row_word} {line}"

    def label(self, column: int) -> str:
        """Name a column in a message."""
        header = self.layout.headers[column]
        return f"column {shown(header)}" if header else f"column {column + 1}"

    def head_cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.head]

    def number_style(self, column: int, unit: str = "", *, thousands: bool = True) -> NumberStyle:
        """Settle a column's decimal mark: by option, by its own cells, or by its neighbours'."""
        decimal = (
            self._decimal
            or decimal_mark(self.head_cells(column), thousands=thousands)
            or self._usual_decimal
            or decimal_mark(self._number_cells(), thousands=True)
        )
        return NumberStyle(decimal, thousands, unit)

    def _number_cells(self) -> Iterator[str]:
        for column in range(min(len(self.layout.headers), 50)):
            cells = [row.cell(column) for row in self.head[:100] if row.cell(column)]
            if re.search("[.,]", "".join(cells)) and all(map(is_value, cells)):
                yield from cells
