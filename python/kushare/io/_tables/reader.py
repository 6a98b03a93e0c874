"""The table reader that every command shares."""

from kushare._base.columns import Columns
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

    Returns
    -------
    table
        It has a ``len()``, and ``names``: the headers in lower case, words joined by ``_``.
    """
    from kushare.io._tables._file_columns import FileColumns
    from kushare.io._tables.formats import open_rows

    options = TableOptions(sheet, encoding, separator, decimal)
    with open_source(path) as source:
        return FileColumns(open_rows(source, options))
