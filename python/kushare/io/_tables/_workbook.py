"""Reads one sheet of an .xlsx workbook."""

import datetime
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import python_calamine

from kushare._base.advice import remedy, shown
from kushare._base.checks import warn
from kushare._base.memory import require_memory
from kushare.errors import InputError
from kushare.io._tables._held import HeldRows
from kushare.io._tables._sheet_survey import Place, Sheet, survey_book
from kushare.io._tables.layout import HEAD_ROWS, Row
from kushare.io._tables.numbers import NumberStyle
from kushare.io._tables.options import TableOptions
from kushare.io._tables.source import Source
from kushare.io._tables.spelling import is_comment, is_value

MAX_UNPACKED_BYTES = 1 << 30
MAX_CELLS = 50_000_000

_BYTES_A_CELL = 120
# A time past 24 hours is given as a date just after the epoch, 1900 or 1904.
_LAST_YEAR_OF_TIMES = 1904
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    python_calamine.CalamineError,
)


class WorkbookRows(HeldRows):
    """A sheet, whose cells are turned into text so that it is laid out as a text table is."""

    def __init__(self, source: Source, options: TableOptions) -> None:
        try:
            title, sheet, rows = _read_sheet(source.as_file(), source.name, options.sheet)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{source.name} is not a sound .xlsx workbook: {error}") from error
        facts = {"format": "xlsx", "sheet": title}
        super().__init__(f"{source.name}, sheet {shown(title)}", rows, options, facts)
        places = (self.position_of(*place) for place in sheet.percentages)
        self.stored_units = {
            column: "fraction" for line, column in places if line >= self.layout.first_line
        }
        if not self.is_turned:
            self._fill_merged(sheet)
        if zeros := sheet.doubtful_zeros:
            warn(
                f"{self.source}, row {zeros[0][0]}: a formula gives 0 ({len(zeros):,} in all), as "
                "it would if it was never computed; if that is wrong, recalculate and save the file"
            )

    def _fill_merged(self, sheet: Sheet) -> None:
        """Give each row the value of a cell that is merged down over it."""
        by_line = {row.line: row for row in self.body} if sheet.merged else {}
        for lines, columns in sheet.merged:
            if (top := by_line.get(lines.start)) and (text := top.cell(columns.start - 1)):
                for line in range(lines.start + 1, min(lines.stop, self.body[-1].line + 1)):
                    if row := by_line.get(line):
                        row.cells.extend([""] * (columns.start - len(row.cells)))
                        row.cells[columns.start - 1] = text

    def number_style(self, column: int, unit: str = "", *, thousands: bool = True) -> NumberStyle:
        # Stored numbers were written out with a point; the option is for numbers typed as text.
        if not any("," in cell for cell in self.head_cells(column)):
            return NumberStyle(".", thousands=False, unit=unit)
        style = super().number_style(column, unit, thousands=thousands)
        return replace(style, thousands=thousands and style.decimal == ".")


def _read_sheet(path: Path, name: str, wanted: str | int | None) -> tuple[str, Sheet, list[Row]]:
    with zipfile.ZipFile(path) as archive:
        _check_archive(archive, name)
        book = survey_book(archive, name)
        titles = book.visible if wanted is None else [_named_sheet(list(book.parts), wanted, name)]
        sheets = {title: Sheet(archive.read(book.parts[title]), book) for title in titles}
    for title, sheet in sheets.items():
        if sheet.cell_count > MAX_CELLS:
            raise InputError(
                f"{name}, sheet {shown(title)} spans {sheet.cell_count:,} cells, more than the "
                f"limit of {MAX_CELLS:,}; clear the stray cells, or save it as CSV"
            )
        size = sheet.cell_count * _BYTES_A_CELL
        require_memory(f"{name}, sheet {shown(title)},", size, "save it as CSV")
    with path.open("rb") as stream:
        values = python_calamine.CalamineWorkbook.from_filelike(stream)
        rows = {title: _rows(values.get_sheet_by_name(title), sheets[title]) for title in titles}
    filled = [title for title in titles if rows[title]]
    tables = [title for title in filled if _has_numbers(rows[title])] or filled or titles[:1]
    if len(tables) != 1:
        advice = remedy("choose one with {}", "sheet", otherwise="save one as a file of its own")
        raise InputError(
            f"{name} has tables on {len(tables)} visible sheets ({', '.join(map(shown, tables))}); "
            + advice
        )
    return tables[0], sheets[tables[0]], rows[tables[0]]


def _check_archive(archive: zipfile.ZipFile, name: str) -> None:
    if "xl/workbook.xml" not in (members := archive.namelist()):
        raise InputError(
            f"{name} is a zip archive ({', '.join(map(shown, members[:3]))}) but not an .xlsx "
            "workbook; unpack it, or save its table as .xlsx, CSV or .npy"
        )
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to {size >> 20:,} MiB, more than the limit of "
            f"{MAX_UNPACKED_BYTES >> 20:,} MiB; save the sheet as CSV"
        )


def _named_sheet(titles: list[str], wanted: str | int, name: str) -> str:
    for title in titles:
        if isinstance(wanted, str) and title.strip().casefold() == wanted.strip().casefold():
            return title
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise InputError(f"{name} has no sheet {wanted!r}; it has {', '.join(map(shown, titles))}")


def _rows(values: python_calamine.CalamineSheet, sheet: Sheet) -> list[Row]:
    cells = values.to_python(skip_empty_area=False)
    grid = [list(map(_as_text, row)) for row in cells]
    is_long = any(_is_early(cell) for row in cells for cell in row if type(cell) is not float)
    times = _long_times(cells) if is_long else set()
    mended = {
        place: _as_text(datetime.timedelta(milliseconds=round(days * 86_400_000)))
        for place, days in (sheet.stored_numbers(times) if times else ())
    }
    for (line, column), text in (mended | sheet.failed).items():
        grid += [[] for _ in range(line - len(grid))]
        grid[line - 1] += [""] * (column - len(grid[line - 1]))
        grid[line - 1][column - 1] = text
    return [
        Row.of(line, cells, comment=cells[0].startswith("#") and is_comment(cells[0]))
        for line, cells in enumerate(grid, 1)
        if "".join(cells).strip()
    ]


def _long_times(cells: Sequence[Sequence[object]]) -> set[Place]:
    """Return the places of all times of day and early dates."""
    return {
        (line, column)
        for line, row in enumerate(cells, 1)
        for column, cell in enumerate(row, 1)
        if isinstance(cell, datetime.time) or _is_early(cell)
    }


def _is_early(cell: object) -> bool:
    return isinstance(cell, datetime.date) and cell.year <= _LAST_YEAR_OF_TIMES


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell)


def _has_numbers(rows: list[Row]) -> bool:
    """Tell a table from a sheet of notes."""
    return any(is_value(cell) for row in rows[:HEAD_ROWS] for cell in row.cells)
