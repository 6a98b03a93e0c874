"""Service areas, and maps of radio-climatic zones."""

from kushare.io._geography._map_files import read_service_area, read_zones
from kushare.io._geography._shapefiles import map_files

__all__ = ["map_files", "read_service_area", "read_zones"]
