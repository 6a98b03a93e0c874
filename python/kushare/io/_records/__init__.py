"""What the rows of an I/N record mean."""

from kushare.io._records._interference import read_interference

__all__ = ["read_interference"]
