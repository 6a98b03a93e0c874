"""Reads one sheet of an .xlsx workbook."""

import datetime
import posixpath
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import python_calamine

from kushare._base.memory import require_memory
from kushare.errors import InputError
from kushare.io._tables.layout import HEAD_ROWS, Row, find_layout
from kushare.io._tables.numbers import NumberStyle
from kushare.io._tables.options import TableOptions, option, shown
from kushare.io._tables.rows import Batch, Rows
from kushare.io._tables.source import Source
from kushare.io._tables.spelling import is_comment, is_value

MAX_UNPACKED_BYTES = 1 << 30
MAX_CELLS = 50_000_000

_BYTES_A_CELL = 120
_BATCH_ROWS = 1 << 16
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
# An error, or a formula with no stored result: the library gives both as empty cells.
_FAILED_CELL = re.compile(
    rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>.*?<(?:\w+:)?v>([^<]*)'
    rb'|<(?:\w+:)?c ((?![^>]*t="str")[^>]*)><(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</[^>]*>)'
    rb"(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></[^>]*>)?</(?:\w+:)?c>",
    re.DOTALL,
)
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    NotImplementedError,
    RuntimeError,
    OSError,
    OverflowError,
    ElementTree.ParseError,
    python_calamine.CalamineError,
)


class WorkbookRows(Rows):
    """A sheet, whose cells are turned into text so that it is laid out as a text table is."""

    row_word = "row"
    _usual_decimal = None

    def __init__(self, source: Source, options: TableOptions) -> None:
        try:
            sheet, rows = _read_sheet(source.as_file(), source.name, options.sheet)
        except _DAMAGE as error:
            raise InputError(f"{source.name} is not a sound .xlsx workbook: {error}") from error
        self.source = f"{source.name}, sheet {shown(sheet)}"
        if all(row.comment for row in rows):
            raise InputError(f"{self.source} holds no rows of data")
        first = rows[: HEAD_ROWS + (options.header_line or 0)]
        self.layout = find_layout(first, f"{self.source}, row", options.header_line)
        self._rows = [row for row in rows if row.line >= self.layout.first_line]
        self.head = [row for row in self._rows[:HEAD_ROWS] if not row.comment]
        self.facts = {"format": "xlsx", "sheet": sheet}
        self._decimal = options.decimal

    def number_style(self, column: int, unit: str = "", *, thousands: bool = True) -> NumberStyle:
        # Stored numbers were written out with a point; the option is for numbers typed as text.
        if not any("," in cell for cell in self.head_cells(column)):
            return NumberStyle(".", thousands=False, unit=unit)
        style = super().number_style(column, unit, thousands=thousands)
        return replace(style, thousands=thousands and style.decimal == ".")

    def batches(
        self, columns: Collection[int], numbers: dict[int, NumberStyle], threads: int
    ) -> Iterator[Batch]:
        next_line = self.layout.first_line
        for start in range(0, len(self._rows), _BATCH_ROWS):
            rows = self._rows[start : start + _BATCH_ROWS]
            batch = Batch.of_text([row for row in rows if not row.comment], columns)
            filled = {row.line for row in rows}
            batch.empty_lines = [n for n in range(next_line, rows[-1].line) if n not in filled]
            batch.commented_rows = [r.line for r in rows if r.comment and len(r.cells) > 1]
            next_line = rows[-1].line + 1
            yield batch


def _read_sheet(path: Path, name: str, wanted: str | int | None) -> tuple[str, list[Row]]:
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                f"{name} is a zip archive but not an .xlsx workbook; unpack it, or save its table "
                "as .xlsx, CSV or .npy"
            )
        if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to {size >> 20:,} MiB, more than the limit of "
                f"{MAX_UNPACKED_BYTES >> 20:,} MiB; save the sheet as CSV"
            )
        parts, visible = _list_sheets(archive)
        titles = visible if wanted is None else [_named_sheet(list(parts), wanted, name)]
        failed = {title: _survey(archive.read(parts[title]), name, title) for title in titles}
    with path.open("rb") as stream:
        book = python_calamine.CalamineWorkbook.from_filelike(stream)
        sheets = {title: _rows(book.get_sheet_by_name(title), failed[title]) for title in titles}
    filled = [title for title, rows in sheets.items() if rows]
    tables = [title for title in filled if _has_numbers(sheets[title])] or filled or titles[:1]
    if len(tables) != 1:
        raise InputError(
            f"{name} has tables on {len(tables)} visible sheets ({', '.join(map(shown, tables))}); "
            f"choose one with {option('sheet')}"
        )
    return tables[0], sheets[tables[0]]


def _list_sheets(archive: zipfile.ZipFile) -> tuple[dict[str, str], list[str]]:
    """Return the part that holds each worksheet, and the titles of the visible ones."""
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        if link.get("Type", "").endswith("/worksheet")
    }
    parts, visible = {}, []
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if link in targets:
            parts[sheet.get("name", "")] = targets[link]
            if sheet.get("state", "visible") == "visible":
                visible.append(sheet.get("name", ""))
    return parts, visible


def _named_sheet(titles: list[str], wanted: str | int, name: str) -> str:
    for title in titles:
        if isinstance(wanted, str) and title.strip().casefold() == wanted.strip().casefold():
            return title
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise InputError(f"{name} has no sheet {wanted!r}; it has {', '.join(map(shown, titles))}")


def _survey(xml: bytes, name: str, title: str) -> dict[tuple[int, int], str]:
    """Refuse a sheet too large to lay out, and return its failed cells by row and column."""
    letters, last_row = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2][:12]))
    cells = last_row * max(map(_column_number, letters), default=0)
    if cells > MAX_CELLS:
        raise InputError(
            f"{name}, sheet {shown(title)} spans {cells:,} cells, more than the limit of "
            f"{MAX_CELLS:,}; clear the stray cells, or save it as CSV"
        )
    require_memory(f"{name}, sheet {shown(title)},", cells * _BYTES_A_CELL, "save it as CSV")
    failed = {}
    if re.search(rb't="e"|[<:]f[ >]', xml):
        for cell in _FAILED_CELL.finditer(xml):
            if place := re.search(rb'\br="([A-Z]+)(\d+)"', cell[1] or cell[3]):
                text = cell[2].decode(errors="replace") if cell[2] else "#UNCOMPUTED!"
                failed[int(place[2]), _column_number(place[1])] = text
    return failed


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _rows(sheet: Any, failed: dict[tuple[int, int], str]) -> list[Row]:
    grid = [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (line, column), text in failed.items():
        grid += [[] for _ in range(line - len(grid))]
        grid[line - 1] += [""] * (column - len(grid[line - 1]))
        grid[line - 1][column - 1] = text
    return [
        Row.of(line, cells, comment=cells[0].startswith("#") and is_comment(cells[0]))
        for line, cells in enumerate(grid, 1)
        if "".join(cells).strip()
    ]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell)


def _has_numbers(rows: list[Row]) -> bool:
    """Tell a table from a sheet of notes."""
    return any(is_value(cell) for row in rows[:HEAD_ROWS] for cell in row.cells)
