"""The table reader that every command shares."""

from collections.abc import Mapping

from kushare._base.checks import flag
from kushare._base.columns import Columns, checked_mapping
from kushare._base.files import PathLike
from kushare.io._tables.options import TableOptions
from kushare.io._tables.source import open_source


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
    from kushare.io._tables.formats import open_rows

    options = TableOptions(sheet, encoding, separator, decimal)
    mapping, skips = checked_mapping(columns), flag("skip_bad_rows", skip_bad_rows)
    with open_source(path) as source:
        cells = FileCells(open_rows(source, options), skip_bad_rows=skips)
    return Columns(cells, mapping, skip_bad_rows=skips)
