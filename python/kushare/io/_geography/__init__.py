"""Service areas, and maps of radio-climatic zones."""

from kushare.io._geography._areas import read_service_area, read_zones

__all__ = ["read_service_area", "read_zones"]
