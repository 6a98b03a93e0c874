"""Copies of large arguments, made in memory that an earlier copy has given back.

Fresh pages cost twice as much as the copying, and a sweep builds arguments of one size again
and again. At most 64 MiB is held in reserve.
"""

from collections import deque
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.runtime import thread_count

_LARGEST_KEPT = 1 << 20
# Its appends and pops are atomic, so threads, a fork and a finaliser need no lock.
_spares: deque[NDArray[np.float64]] = deque(maxlen=8)


def copy_with_range(values: NDArray[np.floating]) -> tuple[NDArray[np.float64], float, float]:
    """Return a float64 copy with its least and greatest values, which are NaN if any value is."""
    size = values.size
    copy = (np.asarray(_Loan(size)) if size <= _LARGEST_KEPT else np.empty(size)).reshape(
        values.shape
    )
    return copy, *_core.copy_with_range(values, copy, thread_count(None))


class _Loan:
    """The base of one array and of all its views. It returns the memory when the last has gone."""

    def __init__(self, size: int) -> None:
        self._spares, self._memory = _spares, np.empty(0)
        with suppress(IndexError):
            while self._memory.size != size:
                self._memory = _spares.pop()
        if self._memory.size != size:
            self._memory = np.empty(size)
        self.__array_interface__ = self._memory.__array_interface__

    def __del__(self) -> None:
        self._spares.append(self._memory)
