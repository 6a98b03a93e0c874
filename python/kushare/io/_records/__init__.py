"""What the rows of an I/N record mean."""

from kushare.io._records._interference import each_interference, read_interference

__all__ = ["each_interference", "read_interference"]
