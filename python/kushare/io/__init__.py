"""Reads the files that engineers have."""

from kushare._base.columns import SkippedRow
from kushare.io._antennas import read_antenna, read_antenna_shape as read_antenna_shape
from kushare.io._geography import map_files as map_files, read_service_area, read_zones
from kushare.io._link_scenario import read_links_scenario as read_links_scenario
from kushare.io._orbits import read_constellation, read_operating_parameters, read_pfd_mask
from kushare.io._records import each_interference as each_interference, read_interference
from kushare.io._scenario import read_scenario, read_scenario_and_files as read_scenario_and_files
from kushare.io._tables.reader import read_table

__all__ = [
    "SkippedRow",
    "read_antenna",
    "read_constellation",
    "read_interference",
    "read_operating_parameters",
    "read_pfd_mask",
    "read_scenario",
    "read_service_area",
    "read_table",
    "read_zones",
]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
