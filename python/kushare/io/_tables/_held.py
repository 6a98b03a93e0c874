"""Rows of text that are held in memory: a sheet, or a record that ran along its rows."""

import re
from collections.abc import Collection, Generator, Mapping, Sequence
from itertools import dropwhile, pairwise, zip_longest

from kushare.errors import InputError
from kushare.io._tables.layout import HEAD_ROWS, Row, find_layout
from kushare.io._tables.numbers import NumberStyle
from kushare.io._tables.options import TableOptions
from kushare.io._tables.rows import Batch, Rows
from kushare.io._tables.spelling import is_failed_value, is_value, split_number

_BATCH_ROWS = 1 << 16
_MOST_TURNED_ROWS = 64
_CELLS_LOOKED_AT = 50
_DEFAULT_NAME = re.compile(r"(?i)(v|x|var|col|column|sample)[ _]?\d+")


class HeldRows(Rows):
    """If ``is_turned``, each row here is a column of the file."""

    row_word = "row"
    _usual_decimal = None

    def __init__(
        self, source: str, rows: list[Row], options: TableOptions, facts: Mapping[str, str | None]
    ) -> None:
        self.source, self.facts, self._decimal = source, dict(facts), options.decimal
        if all(row.comment for row in rows):
            raise InputError(f"{source} holds no rows of data")
        self._turned_lines = [row.line for row in rows_to_turn(rows, options)]
        if self.is_turned:
            rows = _turned(rows, self._turned_lines)
            self.row_word, self.facts["layout"] = "column", "along rows"
        first = rows[: HEAD_ROWS + (options.header_line or 0)]
        self.layout = find_layout(first, f"{source}, {self.row_word}", options.header_line)
        self.body = [row for row in rows if row.line >= self.layout.first_line]
        self.head = [row for row in self.body[:HEAD_ROWS] if not row.comment]

    @property
    def is_turned(self) -> bool:
        return bool(self._turned_lines)

    def position_of(self, line: int, column: int) -> tuple[int, int]:
        """Return the line, and the column from 0, of a cell of the file; line 0 if it has none."""
        if not self.is_turned:
            return line, column - 1
        return (column, self._turned_lines.index(line)) if line in self._turned_lines else (0, 0)

    def where(self, line: int | None) -> str:
        return super().where(line or None)

    def label(self, column: int) -> str:
        if not self.is_turned:
            return super().label(column)
        is_named = self.layout.headers[column]
        return (
            f"row{super().label(column)[6:]}" if is_named else f"row {self._turned_lines[column]}"
        )

    def batches(
        self, columns: Collection[int], numbers: dict[int, NumberStyle], threads: int
    ) -> Generator[Batch, None, None]:
        next_line = self.layout.first_line
        for start in range(0, len(self.body), _BATCH_ROWS):
            rows = self.body[start : start + _BATCH_ROWS]
            batch = Batch.of_text([row for row in rows if not row.comment], columns)
            filled = {row.line for row in rows}
            batch.empty_lines = [n for n in range(next_line, rows[-1].line) if n not in filled]
            batch.commented_rows = [r.line for r in rows if r.comment and len(r.cells) > 1]
            next_line = rows[-1].line + 1
            yield batch


def rows_to_turn(rows: Sequence[Row], options: TableOptions) -> list[Row]:
    """Return the rows of a record that runs along them, or none if it runs down its columns.

    That is one row of numbers, or one under a row of times, or rows that start with their names.
    """
    if not options.may_turn or options.header_line or len(rows) > _MOST_TURNED_ROWS:
        return []
    plain = [Row.of(row.line, row.cells) for row in rows if not row.comment]
    widest = max((len(row.cells) for row in plain), default=0)
    long = list(dropwhile(lambda row: len(row.cells) <= max(1, widest // 2), plain))
    if len(long) == 2 and _has_default_names(long[0]):
        long = long[1:]
    if not long or not all(len(row.cells) > 1 and _is_series(row) for row in long):
        return []
    named = [row for row in long if not _is_number(row.cell(0))]
    length = min(len(row.cells) - (row in named) for row in long)
    if len(long) == 1:
        return long if length > 2 or (length == 2 and long[0].cell(0).startswith("-")) else []
    if length <= max(len(long), 3):
        return []
    labels = {row.cell(0) for row in named}
    is_labelled = len(labels) == len(long) and not any(map(is_value, labels))
    return long if is_labelled or (len(long) == 2 and _counts_up(long[0])) else []


def _has_default_names(row: Row) -> bool:
    """Tell the V1, V2, ... that R, MATLAB or a spreadsheet writes above a row vector."""
    cells = [cell.strip() for cell in row.cells[:_CELLS_LOOKED_AT] if cell.strip()]
    return len(cells) > 3 and all(map(_DEFAULT_NAME.fullmatch, cells))


def _is_number(cell: str) -> bool:
    return split_number(cell) is not None or is_failed_value(cell)


def _is_series(row: Row) -> bool:
    cells = row.cells[1:_CELLS_LOOKED_AT]
    is_dated = is_value(row.cell(0)) and not _is_number(row.cell(0))
    return 3 * sum(map(is_value, cells)) >= 2 * len(cells) and (
        not is_dated or not _is_number(row.cell(1))
    )


def _counts_up(row: Row) -> bool:
    try:
        values = [float(cell.replace(",", ".")) for cell in row.cells[:_CELLS_LOOKED_AT] if cell]
    except ValueError:
        return False
    return values[0] >= 0 and all(a < b for a, b in pairwise(values))


def _turned(rows: Sequence[Row], lines: Collection[int]) -> list[Row]:
    series = [row.cells for row in rows if row.line in lines]
    cells = enumerate(zip_longest(*series, fillvalue=""), 1)
    turned = [Row.of(line, row) for line, row in cells if "".join(row).strip()]
    titles = [row for row in rows if row.line < min(lines)]
    # A title may name a lone row, as a comment may name a column.
    if (
        titles
        and len(series) == 1
        and _is_number(series[0][0])
        and not _has_default_names(titles[-1])
    ):
        turned.insert(0, Row(0, [" ".join(titles[-1].cells).strip()], comment=True))
    return turned
