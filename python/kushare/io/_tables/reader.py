"""The table reader that every command shares."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from kushare._base.advice import without_options
from kushare._base.checks import flag
from kushare._base.columns import Columns, checked_mapping
from kushare._base.files import PathLike
from kushare.io._tables.foreign import format_of, refuse_foreign
from kushare.io._tables.options import TableOptions
from kushare.io._tables.source import Source, open_source

if TYPE_CHECKING:
    from kushare.io._tables.rows import Rows


def read_table(
    path: PathLike,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
) -> Columns:
    """Read a table with a row of column names, to pass wherever a table is taken.

    Titles, comments and empty rows are passed over. Cells stay text until they are needed as
    numbers, so an id such as ``007`` is kept, and a later error names the file and the line.

    Parameters
    ----------
    path : str or path-like
        CSV, TSV, whitespace columns, .xlsx, Parquet or a structured .npy, packed with gzip,
        bzip2 or xz or not; the content tells which. ``"-"`` is standard input.
    sheet : str or int, optional
        A workbook's sheet, by name or counted from 1. It is needed if several hold tables.
    encoding : str, optional
        Needed only for a legacy code page that is guessed wrongly; a guess gives a warning.
    separator : str, optional
        ``"comma"``, ``"semicolon"``, ``"tab"``, ``"pipe"``, ``"whitespace"``, or the mark itself.
    decimal : str, optional
        ``"point"`` or ``"comma"``, or the mark itself.
    columns : dict, optional
        From kushare's name for a column, ending in the column's own unit, to its header:
        ``{"eirp_dbm": "Power"}``. ``"A+B"`` adds two columns, ``"=4"`` is one value for every row,
        and ``""`` leaves the name unread.
    skip_bad_rows : bool
        Leave out the lines that have too few or too many cells, with a warning. A calculation
        that takes this option then leaves out the rows that it cannot use, and lists them all.

    Returns
    -------
    table
        It has a ``len()``, and ``names``: the headers in lower case, words joined by ``_``.
    """
    from kushare.io._tables._file_cells import FileCells

    options = TableOptions(sheet, encoding, separator, decimal)
    mapping, skips = checked_mapping(columns), flag("skip_bad_rows", skip_bad_rows)
    own_options = ("sheet", "encoding", "separator", "decimal", "columns", "skip_bad_rows")
    with without_options(*own_options), open_source(path) as source:
        cells = FileCells(open_rows(source, options), skip_bad_rows=skips)
    return Columns(cells, mapping, skip_bad_rows=skips)


def open_rows(source: Source, options: TableOptions) -> "Rows":
    """Read the start of a table.

    One command may read several formats, so an option with no meaning in this one is left unused.
    """
    advice = "tables are read from CSV, .xlsx, Parquet and .npy"
    if format_of(source) in ("xml", "json"):
        advice = "open it in a spreadsheet or with pandas, and save its values as CSV"
    refuse_foreign(source, wanted="a table", advice=advice)
    if source.format == "zip":
        from kushare.io._tables._workbook import WorkbookRows

        return WorkbookRows(source, options)
    if source.format == "text":
        from kushare.io._tables._delimited import open_text

        return open_text(source, options)
    from kushare.io._tables._arrays import NpyRows, ParquetRows

    return NpyRows(source) if source.format == "npy" else ParquetRows(source)
