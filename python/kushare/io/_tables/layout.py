"""Finds the header and the first row of data among titles, comments and rows of units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile
from typing import NamedTuple

from kushare._base.advice import is_offered, option, shown
from kushare._base.columns import column_key
from kushare.errors import InputError
from kushare.io._tables.spelling import as_unit, is_clock, is_date, is_failed_value, is_value, tidy

HEAD_ROWS = 1000
MAX_COLUMNS = 16_384
_CELLS_SAMPLED = 5_000
_TITLE_ROWS = 20
_SMALLER_PART = re.compile("""min(utes)?|sec(onds)?|n/s|e/w|'|\"""", re.IGNORECASE)
_COORDINATE = re.compile(r"(?i)(?<![a-z])(lat|latitude|long?|longitude)\s*$")
_UNDER_60 = re.compile(r"[0-5]?\d([.,]\d+)?")
_UNIT_WORDS = {"%": "percent", "°": "deg", "'": "min", '"': "sec"}


class Row(NamedTuple):
    """A row that is not blank, and the line on which it starts."""

    line: int
    cells: list[str]
    comment: bool = False

    @classmethod
    def of(cls, line: int, cells: Sequence[str], *, comment: bool = False) -> "Row":
        """Make a row without its trailing empty cells."""
        end = len(cells)
        while end > 1 and not cells[end - 1].strip():
            end -= 1
        return cls(line, list(cells[:end]), comment)

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


@dataclass(frozen=True)
class Layout:
    """``headers`` has one name a column, empty where there is none."""

    headers: tuple[str, ...]
    header_line: int | None
    first_line: int
    preamble: tuple[Row, ...]
    header_is_guessed: bool = False


def body_sample(rows: Sequence[Row]) -> Sequence[Row]:
    """Return some of the later rows, which are data however long the preamble is."""
    later = rows[len(rows) // 2 :]
    if later and any(map(is_value, later[-1].cells)):
        later = list(dropwhile(lambda row: not any(map(is_value, row.cells)), later))
    count = min(60, max(3, _CELLS_SAMPLED // len(later[-1].cells))) if later else 0
    return later[-count:]


def find_layout(rows: Sequence[Row], where: str, header_line: int | None) -> Layout:
    """Lay out the first rows of a table. ``where`` is the start of a message, as ``a.csv, line``.

    A row is passed over as a title only if it could not be data: a first row with a spoilt
    number stays a row, and is refused as any other would be.
    """
    if wide := next((row for row in rows if len(row.cells) > MAX_COLUMNS), None):
        raise InputError(
            f"{where} {wide.line}: {len(wide.cells):,} columns are more than the limit of "
            f"{MAX_COLUMNS:,}; a record runs down a column, one sample a row"
        )
    top_rows = [*map(_spread_over_units, rows[:_TITLE_ROWS], rows[1:])]
    rows = [*top_rows, *rows[len(top_rows) :]]
    plain = [row for row in rows if not row.comment and row.line >= (header_line or -1) + 1]
    body = _Body(body_sample(plain))
    if header_line:
        header = next((row for row in rows if row.line == header_line), None)
        if header is None:
            raise InputError(
                f"{where} {header_line} holds no header; check {option('header_line')}"
            )
    else:
        header = None if header_line == 0 else _find_header(rows, body)

    below = [row for row in plain if header is None or row.line > header.line]
    names = [tidy(cell) for cell in header.cells] if header else []
    if header is None:
        start = next((at for at, row in enumerate(below) if body.may_hold(row)), 0)
        if header_line is None and below:
            _refuse_doubtful_start(below, start, body, where)
        below = below[start:]
    else:
        if body.split_stamp is not None and len(names) == body.width - 1:
            names.insert(body.split_stamp, "date")
        if below and (_is_units_row(below[0]) or _is_rule(below[0], len(names))):
            names = [_with_unit(name, below[0].cell(at)) for at, name in enumerate(names)]
            below = below[1:]
    width = max([body.width, *(at + 1 for at, name in enumerate(names) if name)])
    top = header.line if header else below[0].line if below else 0
    first_line = below[0].line if below else rows[-1].line + 1
    # Comments just above the first row belong to the data: they may be rows put aside.
    for row in reversed(rows):
        if row.comment and top < row.line == first_line - 1:
            first_line = row.line
    return Layout(
        headers=tuple((names + [""] * width)[:width]),
        header_line=header.line if header else None,
        first_line=first_line,
        preamble=tuple(row for row in rows if row.line < top),
        header_is_guessed=header_line is None,
    )


class _Body:
    """What the rows of data look like."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        span = range(max((len(row.cells) for row in rows), default=0))
        cells = [[cell for row in rows if (cell := row.cell(at))] for at in span]
        # A stray cell must not add a column.
        self.used = [at for at in span if 2 * len(cells[at]) > len(rows)]
        self.width = max(self.used, default=0) + 1
        self.numeric = [
            at for at in self.used if 2 * sum(map(is_value, cells[at])) >= len(cells[at])
        ]
        self.split_stamp = next(
            (
                at
                for at in self.numeric
                if is_date(rows[0].cell(at)) and is_clock(rows[0].cell(at + 1))
            ),
            None,
        )

    def fits(self, row: Row) -> bool:
        """Tell a sound row of data."""
        return bool(self.numeric) and all(is_value(row.cell(at)) for at in self.numeric)

    def may_hold(self, row: Row) -> bool:
        """Tell a row that has a number, sound or spoilt, where the data has numbers."""
        cells = [row.cell(at) for at in self.numeric]
        return any(is_value(cell) or is_failed_value(cell) for cell in cells) or row.cells == [""]

    def is_named_by(self, row: Row) -> bool:
        """Tell whether a row could be the header."""
        if self.may_hold(row) or (len(row.cells) > 1 and _is_units_row(row)):
            return False
        named = [at for at in range(len(row.cells)) if row.cell(at)]
        if self.split_stamp is not None and len(named) == len(self.used) - 1:
            return True
        if row.comment and self.numeric and len(named) != len(self.used):
            return False
        # pandas leaves its index unnamed.
        needed = self.used[1:] or self.used
        return all(at in named for at in needed if at in self.numeric or len(named) < 3)

    def repeats_text_of(self, row: Row) -> bool:
        """Tell a row that shares a word with the data, as a header does not."""
        others = [other for other in self.rows if other.line > row.line and self.fits(other)]
        words = [at for at in self.used if at not in self.numeric and row.cell(at)]
        return any(row.cell(at) == other.cell(at) for at in words for other in others)


def _find_header(rows: Sequence[Row], body: _Body) -> Row | None:
    plain = [row for row in rows if not row.comment]
    if not body.numeric:
        filled = [sum(map(bool, map(str.strip, row.cells))) for row in plain]
        return plain[filled.index(max(filled))] if plain else None
    first = plain[0].cells
    if len(first) > 1 and first == ["", *map(str, range(len(first) - 1))]:
        return plain[0]  # as pandas heads unnamed columns
    start = next((at for at, row in enumerate(plain) if body.fits(row)), len(plain))
    if above := [row for row in plain[:start] if body.is_named_by(row)]:
        return next((row for row in above[::-1] if not body.repeats_text_of(row)), above[0])
    # Export details may hold numbers too, in rows narrower than the header below them.
    for row in plain[start : start + 20]:
        if body.is_named_by(row) and not body.repeats_text_of(row):
            return row
        if len(row.cells) >= body.width:
            break
    comments = [row for row in rows if row.comment and row.line < plain[0].line]
    return comments[-1] if comments and body.is_named_by(comments[-1]) else None


def _refuse_doubtful_start(rows: Sequence[Row], start: int, body: _Body, where: str) -> None:
    first = rows[start]
    cells = [first.cell(at) for at in body.numeric]
    has_name = any(cell and not (is_value(cell) or is_failed_value(cell)) for cell in cells)
    # pandas heads unnamed columns 0, 1, ..., and a sample of 0 dB weighs heavily.
    is_numbered = first.cells == list(map(str, range(len(first.cells)))) and all(
        re.search("[.,]", row.cell(body.width - 1)) for row in rows[start + 1 : start + 20]
    )
    if has_name or (is_numbered and len(rows) > start + 1):
        advice = "give every column a name that is not a number"
        if is_offered("header_line"):
            advice = f"give {option('header_line', first.line)} or {option('header_line', 0)}"
        raise InputError(
            f"{where} {first.line}: {shown(', '.join(first.cells))} may be a header or a row of "
            f"data; {advice}"
        )


def _is_units_row(row: Row) -> bool:
    units = [as_unit(cell) for cell in row.cells if cell.strip()]
    # Single letters are as likely to be names, and dashes to be missing values.
    telling = any(unit and (len(unit) > 1 or unit in "%°") for unit in units)
    return all(units) and telling


def _spread_over_units(row: Row, below: Row) -> Row:
    """Repeat a name that is merged over degrees, minutes and seconds."""
    if len(below.cells) < 2 or not _is_units_row(below):
        return _spread_over_parts(row, below)
    cells = row.cells + [""] * (len(below.cells) - len(row.cells))
    for at in range(1, len(below.cells)):
        if not cells[at].strip() and _SMALLER_PART.fullmatch(as_unit(below.cell(at)) or ""):
            cells[at] = cells[at - 1]
    return Row.of(row.line, cells, comment=row.comment)


def _spread_over_parts(row: Row, below: Row) -> Row:
    """Name the minutes and seconds under a merged coordinate that has no row of units."""
    cells = row.cells + [""] * (len(below.cells) - len(row.cells))
    for at, name in enumerate(row.cells):
        if _COORDINATE.search(name) and re.fullmatch(r"[-+]?\d{1,3}", below.cell(at)):
            for step, part in enumerate(("min", "sec"), start=1):
                if row.cell(at + step) or not _UNDER_60.fullmatch(below.cell(at + step)):
                    break
                cells[at + step] = f"{name.strip()} ({part})"
    return row if cells[: len(row.cells)] == row.cells else Row.of(row.line, cells)


def _is_rule(row: Row, width: int) -> bool:
    """Tell an underline, or a row of units in which a dash stands for none."""
    cells = [cell.strip() for cell in row.cells if cell.strip()]
    others = [cell for cell in cells if cell.strip("-=_")]
    is_lone_dash = width == 1 and len("".join(cells)) < 3  # more likely a missing value
    return len(others) < len(cells) and all(map(as_unit, others)) and not is_lone_dash


def _with_unit(name: str, cell: str) -> str:
    unit = as_unit(cell) or "-"
    key = _UNIT_WORDS.get(unit) or column_key(unit)
    if not name or not key or f"_{key}" in f"_{column_key(name)}"[-len(key) - 2 :]:
        return name
    return f"{name} ({key if unit in _UNIT_WORDS and unit != '%' else unit})"
