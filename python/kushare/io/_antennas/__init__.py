"""Antenna patterns, from tables and from manufacturers' files."""

from kushare.io._antennas._antenna_files import read_antenna, read_antenna_shape

__all__ = ["read_antenna", "read_antenna_shape"]
