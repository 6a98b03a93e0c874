"""What every table format gives: names, a look at the first rows, and batches of Arrow columns."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from kushare.io._tables.arrow import text_array
from kushare.io._tables.layout import Layout, Row
from kushare.io._tables.numbers import NumberStyle, decimal_mark
from kushare.io._tables.options import shown
from kushare.io._tables.spelling import is_value

Facts: TypeAlias = dict[str, str | int | float | None]
Lines: TypeAlias = Any  # a range or an array: the line on which each row starts


@dataclass
class Batch:
    """Some rows of some columns, and the lines among them that gave no row."""

    columns: dict[int, Any]
    lines: Lines
    ragged: list[tuple[int, str]] = field(default_factory=list)
    empty_lines: list[int] = field(default_factory=list)
    commented_rows: list[int] = field(default_factory=list)

    @classmethod
    def of_text(cls, rows: Sequence[Row], columns: Collection[int]) -> "Batch":
        arrays = {at: text_array([row.cell(at) for row in rows]) for at in columns}
        return cls(arrays, [row.line for row in rows])


class Rows(ABC):
    """An open table. ``head`` is its first rows as text; ``batches`` can be gone through once."""

    source: str
    row_word = "line"
    facts: Facts
    layout: Layout
    head: Sequence[Row]
    _decimal: str | None = None
    _usual_decimal: str | None = "."

    @abstractmethod
    def batches(
        self, columns: Collection[int], numbers: dict[int, NumberStyle], threads: int
    ) -> Iterator[Batch]:
        """Yield every row. Columns in ``numbers`` may come as floats or timestamps, not text."""

    def fraction_read(self) -> float | None:
        return None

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
