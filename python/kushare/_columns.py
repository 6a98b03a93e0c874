"""One view of the tables that users bring: dicts of arrays, pandas, polars, Arrow or a file."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._checks import FloatArray, Spec, as_floats
from kushare.errors import InputError


def column_key(name: object) -> str:
    """Fold the spellings of a header together: ``"Frequency (MHz)"`` is ``frequency_mhz``."""
    return re.sub(r"[\W_]+", "_", str(name).casefold()).strip("_")


class Columns(ABC):
    """A table whose columns are looked up by ``column_key``, and whose errors name the row."""

    source: str
    """What errors call the table: the argument's name, or the file's."""

    names: tuple[str, ...]
    """The keys of the columns, in order."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _where(self, row: int) -> str:
        """Name a row, as in ``"entries, row 3"`` or ``"plan.csv, line 5"``."""

    @abstractmethod
    def _floats(self, name: str, unit: str) -> FloatArray:
        """Return a column as numbers, NaN where a cell is empty; refuse other text."""

    @abstractmethod
    def _labels(self, name: str) -> tuple[NDArray[np.integer[Any]], list[str]]:
        """Return a code for each row, and the distinct stripped texts; empty cells are ``""``."""

    def _require(self, *names: str) -> None:
        for name in names:
            if name not in self.names:
                raise InputError(
                    f"{self.source} has no column {name}; it has {', '.join(self.names) or 'none'}"
                )

    def _numbers(self, name: str, spec: Spec, *, optional: bool = False) -> FloatArray:
        """Return a checked column. If ``optional``, NaN marks the cells that were not given."""
        if optional and name not in self.names:
            return np.full(len(self), np.nan)
        self._require(name)
        values = self._floats(name, spec.unit)
        allowed = spec.admits(values)
        if optional:
            allowed |= np.isnan(values)
        if not allowed.all():
            row = int(allowed.argmin())
            label = f"{self._where(row)}: {name}"
            if np.isnan(values[row]):
                raise InputError(f"{label} is empty or NaN; it must be a number")
            raise InputError(spec.refusal(label, float(values[row])))
        return values

    def _texts(self, name: str, *, optional: bool = False) -> list[str]:
        """Return a column as text. If ``optional``, ``""`` marks the cells that were not given."""
        if optional and name not in self.names:
            return [""] * len(self)
        self._require(name)
        codes, distinct = self._labels(name)
        texts = [distinct[code] for code in codes.tolist()]
        if not optional and "" in texts:
            raise InputError(f"{self._where(texts.index(''))}: {name} is empty")
        return texts


def as_columns(name: str, table: Any) -> Columns:
    """Wrap the table passed as the argument ``name``."""
    return table if isinstance(table, Columns) else _MemoryColumns(name, table)


class _MemoryColumns(Columns):
    def __init__(self, source: str, table: Any) -> None:
        if isinstance(table, Mapping):
            headers = list(table)
        elif hasattr(table, "column_names") or hasattr(table, "columns"):
            headers = list(getattr(table, "column_names", None) or table.columns)
        else:
            raise InputError(
                f"{source} must be a dict of columns or a pandas, polars or Arrow table, "
                f"not {type(table).__name__}"
            )
        self.source = source
        self.names = tuple(map(column_key, headers))
        self._data = {column_key(header): table[header] for header in headers}

    def __len__(self) -> int:
        return len(next(iter(self._data.values()), ()))

    def _where(self, row: int) -> str:
        return f"{self.source}, row {row}"

    def _floats(self, name: str, unit: str) -> FloatArray:
        cells = self._data[name]
        if isinstance(cells, list):
            cells = [np.nan if cell is None else cell for cell in cells]
        return as_floats(f"{self.source}.{name}", cells, unit).astype(np.float64, copy=False)

    def _labels(self, name: str) -> tuple[NDArray[np.integer[Any]], list[str]]:
        texts = ["" if c is None else str(c).strip() for c in np.asarray(self._data[name])]
        distinct, codes = np.unique(texts, return_inverse=True)
        return codes, distinct.tolist()
