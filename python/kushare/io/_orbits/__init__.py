"""Catalogues of element sets."""

from kushare.io._orbits._catalogues import read_constellation

__all__ = ["read_constellation"]
