"""Reads the files that engineers have."""

from kushare.io._table import read_table

__all__ = [
    "read_table",
]
