"""Reads the files that engineers have."""

from kushare.io._geography import read_service_area, read_zones
from kushare.io._interference import read_interference
from kushare.io._orbit_files import read_constellation
from kushare.io._scenario import read_scenario
from kushare.io._table import read_table

__all__ = [
    "read_constellation",
    "read_interference",
    "read_scenario",
    "read_service_area",
    "read_table",
    "read_zones",
]
