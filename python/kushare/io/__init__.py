"""Reads the files that engineers have."""

from kushare.io._geography import read_service_area, read_zones
from kushare.io._interference import read_interference
from kushare.io._table import read_table

__all__ = [
    "read_interference",
    "read_service_area",
    "read_table",
    "read_zones",
]
