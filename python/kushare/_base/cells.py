"""The cells of a table, wherever they are kept, before their columns have a meaning."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray

_ItemT = TypeVar("_ItemT", bound=np.generic)

Mask: TypeAlias = NDArray[np.bool_]
Codes: TypeAlias = NDArray[np.int32]
ArrowArray: TypeAlias = Any


def from_arrow(array: ArrowArray, dtype: type[_ItemT]) -> NDArray[_ItemT]:
    """Return numbers or flags, with any value at a null.

    Arrow's own converters import pandas where it is installed, which takes longer than most reads.
    """
    import pyarrow as pa

    if not len(array):
        return np.empty(0, dtype)
    array = array.cast(pa.uint8() if dtype is np.bool_ else pa.from_numpy_dtype(dtype))
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


class Cells(ABC):
    """Columns are known by their position, and rows count from 0."""

    source: str
    """What errors call the table: the argument's name, or the file's."""

    headers: tuple[str, ...]
    """As they were given; empty for a column with no name."""

    left_out: Sequence[tuple[str, str]] = ()
    """The place and the fault of each line that gave no row."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def where(self, row: int) -> str:
        """Name a row, as in ``"entries, row 3"`` or ``"plan.csv, line 5"``."""

    @abstractmethod
    def repeated(self, name: str, first: int, second: int) -> str:
        """Word the refusal of two columns that have one name."""

    @abstractmethod
    def floats(
        self, column: int, unit: str, passed: Mask | None = None
    ) -> tuple[FloatArray, Mask | None]:
        """Return numbers, NaN for any other cell, and which of those are not empty, if any is.

        ``unit`` may follow a number, and quantities are converted to it. No time need be spent
        on the rows that are ``passed``.
        """

    @abstractmethod
    def complaint(self, column: int, row: int, unit: str) -> str:
        """Say why a cell is no number, as the end of a sentence."""

    @abstractmethod
    def text(self, column: int) -> ArrowArray | None:
        """Return the cells as text with no nulls, or None if they are stored as numbers."""

    @abstractmethod
    def labels(self, column: int) -> tuple[Codes, list[str]]:
        """Return a code for each row, and the distinct stripped texts; empty cells are ``""``."""
