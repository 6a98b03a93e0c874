"""Picks the reader for a source's format."""

from kushare.errors import InputError
from kushare.io._arrays import NpyRows, ParquetRows
from kushare.io._delimited import DelimitedRows
from kushare.io._options import TableOptions
from kushare.io._rows import Rows
from kushare.io._source import Source


def open_rows(source: Source, options: TableOptions) -> Rows:
    """Read the start of a table. One command may read files of several formats, so an option
    that has no meaning in this format is left unused."""
    rows: Rows
    if source.format == "zip":
        from kushare.io._workbook import WorkbookRows

        rows = WorkbookRows(source, options)
    elif source.format == "text":
        rows = DelimitedRows(source, options)
    else:
        rows = NpyRows(source) if source.format == "npy" else ParquetRows(source)
    if source.format in ("npy", "parquet") and options.header_line:
        raise InputError(f"{source.name} is a {source.format} file, which has no header line")
    return rows
