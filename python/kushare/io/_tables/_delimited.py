"""Streams CSV, TSV and whitespace columns in bounded memory.

Arrow parses each tidy block of lines, on several threads. A block with a comment, an empty row
or a fault is split line by line instead, so that every row knows its line.
"""

import re
from collections import Counter, deque
from collections.abc import Callable, Collection, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from kushare._base.advice import remedy
from kushare.errors import InputError
from kushare.io._tables._held import HeldRows, rows_to_turn
from kushare.io._tables._separators import (
    COMMENT_LINE,
    ONE_COLUMN,
    OpenQuoteError,
    TextStart,
    split_header,
    split_rows,
    squeeze,
)
from kushare.io._tables.layout import Row, body_sample, find_layout
from kushare.io._tables.numbers import NumberStyle, iso_type, text_array
from kushare.io._tables.options import WHITESPACE, TableOptions
from kushare.io._tables.rows import Batch, Rows
from kushare.io._tables.source import Source
from kushare.io._tables.spelling import is_date, is_value
from kushare.io._tables.text import MAX_LINE_BYTES, TextError

ArrowType: TypeAlias = Any
ArrowTable: TypeAlias = Any

_MAX_THREADS = 8  # one thread reads and adds up, and cannot keep pace with more


def open_text(source: Source, options: TableOptions) -> Rows:
    """Read the start of a text table."""
    start = TextStart(source, options)
    if start.is_whole and rows_to_turn(start.rows, options):
        return HeldRows(source.name, start.rows, options, start.facts)
    return _DelimitedRows(source, start, options)


class _DelimitedRows(Rows):
    def __init__(self, source: Source, start: TextStart, options: TableOptions) -> None:
        self.source, self._stream, self._text = source.name, source, start.text
        self._blocks, self._separator, rows = start.blocks, start.separator, start.rows
        plain = [row for row in rows if not row.comment]
        if not plain:
            raise InputError(f"{self.source} holds no rows of data")
        self._fields = Counter(len(row.cells) for row in body_sample(plain)).most_common(1)[0][0]
        rows = [self._as_header(row, start.lines[row.line - 1]) for row in rows]
        self.layout = find_layout(rows, f"{self.source}, line", options.header_line)
        self.head = [row for row in rows if row.line >= self.layout.first_line and not row.comment]
        if options.header_line is None:
            self._refuse_header_that_misfits()

        self._start = start.data[start.ends[self.layout.first_line - 1] :]
        self._is_aligned = self._separator == WHITESPACE and (
            squeeze(self._start[:4096]).strip() != self._start[:4096].strip()
        )
        self._decimal = options.decimal
        self._usual_decimal = "." if self._separator == "," else None
        self.facts = dict(start.facts)

    def fraction_read(self) -> float | None:
        return self._stream.fraction_read()

    def warn_of_guesses(self) -> None:
        self._text.warn_if_guessed()

    def _as_header(self, row: Row, line: str) -> Row:
        cells = row.cells
        if len(cells) > self._fields and not any(map(is_value, cells)):
            names = split_header(line.lstrip("#%/ ") if row.comment else line, self._separator)
            cells = names if self._separator == WHITESPACE and len(names) > 1 else cells
        return Row.of(row.line, cells, comment=row.comment)

    def _refuse_header_that_misfits(self) -> None:
        """Do not pass over, as a title, a header whose rows were split wrongly."""
        above = self.layout.preamble[-1] if self.layout.preamble else None
        if self.layout.header_line or not above or above.comment or self._separator == WHITESPACE:
            return
        if len(above.cells) > 1 and above.line == self.layout.first_line - 1:
            if len(above.cells) == len(self.layout.headers):
                raise InputError(
                    f"{self.where(above.line)} leaves a column of numbers with no name, or with "
                    "only a unit; name each" + remedy(", or give {}, 0 for none", "header_line")
                )
            raise InputError(
                f"{self.where(above.line)} has {len(above.cells)} names, which do not fit the "
                f"{len(self.layout.headers)} columns below"
                + remedy("; check {}", "separator")
                + remedy(", or give {}, 0 for none", "header_line")
            )

    def batches(
        self, columns: Collection[int], numbers: dict[int, NumberStyle], threads: int
    ) -> Generator[Batch, None, None]:
        decimal = next((style.decimal for style in numbers.values() if style.decimal), ".")
        types = {at: self._arrow_type(at, style, decimal) for at, style in numbers.items()}
        typed = {at: kind for at, kind in types.items() if kind is not None}
        parse = partial(self._parse_tidy, columns=sorted(columns), typed=typed, decimal=decimal)
        blocks = chain([self._start], self._blocks)
        line, open_lines = self.layout.first_line, list[str]()
        try:
            for block, table in _in_order(parse, blocks, min(threads, _MAX_THREADS)):
                if table is not None and not open_lines:
                    arrays = {at: table[str(at)].chunk(0) for at in columns}
                    yield Batch(arrays, range(line, line + len(table)))
                    line += len(table)
                    continue
                lines = open_lines + [text.decode() for text in block.splitlines()]
                batch, used = self._parse_lines(lines, line, columns)
                yield batch
                line, open_lines = line + used, lines[used:]
                if sum(map(len, open_lines)) > MAX_LINE_BYTES:
                    break
        except TextError as error:
            raise error.located(self.source, line + len(open_lines)) from error
        if open_lines:
            raise InputError(f"{self.where(line)}: a quotation mark opens and is never closed")
        self.facts["encoding"] = self._text.encoding

    def _arrow_type(self, column: int, style: NumberStyle, decimal: str) -> ArrowType | None:
        """Return the type as which Arrow can read a column, going by its first cells."""
        first = text_array([row.cell(column) for row in self.head[:3]])
        if is_date(first[0].as_py()):
            return iso_type(first)
        is_plain = all(c.isascii() and ":" not in c for c in first.to_pylist()) and not style.unit
        return pa.float64() if is_plain and (style.decimal or ".") == decimal else None

    def _parse_tidy(
        self, block: bytes, columns: list[int], typed: dict[int, ArrowType], decimal: str
    ) -> ArrowTable | None:
        """Return an Arrow table with one row for each line, or None if the block is not so tidy."""
        has_marks = any(mark in block for mark in (b"#", b"%", b"`")) or (
            b"/" in block and b"//" in block
        )
        if columns[-1] >= self._fields or (has_marks and COMMENT_LINE.search(block)):
            return None
        has_quotes = b'"' in block
        if has_quotes and (block.count(b'"') % 2 or re.search(b'[,;|\t] +"', block)):
            return None
        if self._is_aligned:
            block = squeeze(block)
        table = self._parse_with_arrow(block, columns, typed, decimal)
        if table is None and typed:
            table, typed = self._parse_with_arrow(block, columns, {}, decimal), {}
        if table is None or (has_quotes and len(table) != len(block.splitlines())):
            return None
        if not typed and _has_blank_row(table, columns):
            return None
        return table

    def _parse_with_arrow(
        self, block: bytes, columns: list[int], typed: dict[int, ArrowType], decimal: str
    ) -> ArrowTable | None:
        names = [str(at) for at in range(self._fields)]
        # Cells past the named columns must be empty, which is all that the null type takes.
        types = {name: pa.null() for name in names[len(self.layout.headers) :]}
        types |= {str(at): typed.get(at, pa.string()) for at in columns}
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(block) + 1
                ),
                arrow_csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=[""],
                    decimal_point=decimal,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        has_empty_number = any(table[str(at)].null_count for at in typed)
        return None if has_empty_number or not len(table) else table.combine_chunks()

    def _parse_lines(
        self, lines: list[str], first_line: int, columns: Collection[int]
    ) -> tuple[Batch, int]:
        """Return the rows of these lines, and the number of lines that they take."""
        width, used = len(self.layout.headers), len(lines)
        fewest = min(width, self._fields)
        rows: list[Row] = []
        passed = Batch({}, [])
        try:
            for row in split_rows(lines, first_line, self._separator):
                count = len(row.cells)
                if row.comment:
                    if count == self._fields and any(map(is_value, row.cells)):
                        passed.commented_rows.append(row.line)
                elif not count:
                    passed.empty_lines.append(row.line)
                elif count < fewest or (count > width and "".join(row.cells[width:]).strip()):
                    passed.ragged.append((row.line, self._ragged(count)))
                else:
                    rows.append(row)
        except OpenQuoteError as error:
            used = error.position
        batch = Batch.of_text(rows, columns)
        return replace(passed, columns=batch.columns, lines=batch.lines), used

    def _ragged(self, count: int) -> str:
        width = len(self.layout.headers)
        between = self.facts["separator"] if self._separator != ONE_COLUMN else "control"
        return (
            f"the row has {count} {between}-separated cell{'s' * (count != 1)}, and the table has "
            f"{width} column{'s' * (width != 1)}"
        )


def _has_blank_row(table: ArrowTable, columns: list[int]) -> bool:
    for at in columns:
        lengths = pc.binary_length(pc.utf8_trim(table[str(at)], " \t\xa0\0\x1a"))
        if pc.min(lengths).as_py():
            return False
        table = table.filter(pc.invert(lengths.cast(pa.bool_())))
    return True


def _in_order(
    parse: Callable[[bytes], ArrowTable], blocks: Iterator[bytes], threads: int
) -> Iterator[tuple[bytes, ArrowTable]]:
    """Parse a few blocks ahead; a fault in reading waits its turn behind them."""
    if threads == 1:
        yield from ((block, parse(block)) for block in blocks)
        return
    pending: deque[tuple[bytes, Future[ArrowTable]]] = deque()
    fault = None
    with ThreadPoolExecutor(threads, "kushare-read") as pool:
        try:
            for block in blocks:
                pending.append((block, pool.submit(parse, block)))
                if len(pending) > 2 * threads:
                    oldest, parsed = pending.popleft()
                    yield oldest, parsed.result()
        except (TextError, InputError) as error:
            fault = error
        yield from ((block, parsed.result()) for block, parsed in pending)
    if fault:
        raise fault
