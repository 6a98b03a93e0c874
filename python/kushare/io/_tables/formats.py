"""Picks the reader for a source's format."""

from kushare.io._tables._arrays import NpyRows, ParquetRows
from kushare.io._tables._delimited import DelimitedRows
from kushare.io._tables.foreign import refuse_foreign
from kushare.io._tables.options import TableOptions
from kushare.io._tables.rows import Rows
from kushare.io._tables.source import Source

_ADVICE = "give a header and rows as CSV, .xlsx, Parquet or .npy"


def open_rows(source: Source, options: TableOptions) -> Rows:
    """Read the start of a table.

    One command may read several formats, so an option with no meaning in this one is left unused.
    """
    refuse_foreign(source, wanted="a table", advice=_ADVICE)
    if source.format == "zip":
        from kushare.io._tables._workbook import WorkbookRows

        return WorkbookRows(source, options)
    if source.format == "text":
        return DelimitedRows(source, options)
    return NpyRows(source) if source.format == "npy" else ParquetRows(source)
