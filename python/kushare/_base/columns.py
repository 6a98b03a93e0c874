"""One view of the tables that users bring: dicts of arrays, pandas, polars, Arrow or a file."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Set
from contextlib import suppress
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._base import _containers
from kushare._base.checks import FloatArray, Spec, as_floats
from kushare._base.units import magnitude
from kushare.errors import InputError

_UNIT_WORD = re.compile(
    r"[kmg]?hz|[km]?(baud|bd|sps)|msym|db[imw]?|deg(rees)?|rad|[ckm]?m2?|percent"
)
_ALIKE = 0.8  # difflib's ratio: one slip in five letters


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
    def where(self, row: int) -> str:
        """Name a row, as in ``"entries, row 3"`` or ``"plan.csv, line 5"``."""

    @abstractmethod
    def _floats(self, name: str, unit: str) -> FloatArray:
        """Return a column as numbers, NaN where a cell is empty; refuse other text."""

    @abstractmethod
    def labels(self, name: str) -> tuple[NDArray[np.integer[Any]], list[str]]:
        """Return a code for each row, and the distinct stripped texts; empty cells are ``""``."""

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self.names:
                raise InputError(
                    f"{self.source} has no column {name}; it has {', '.join(self.names) or 'none'}"
                )

    def numbers(self, name: str, spec: Spec, *, optional: bool = False) -> FloatArray:
        """Return a checked column. If ``optional``, NaN marks the cells that were not given."""
        if optional and name not in self.names:
            return np.full(len(self), np.nan)
        self.require(name)
        values = self._floats(name, spec.unit)
        allowed = spec.admits(values)
        if optional:
            allowed |= np.isnan(values)
        if not allowed.all():
            row = int(allowed.argmin())
            label = f"{self.where(row)}: {name}"
            if np.isnan(values[row]):
                raise InputError(f"{label} is empty or NaN; it must be a number")
            raise InputError(spec.refusal(label, float(values[row])))
        return values

    def texts(self, name: str, *, optional: bool = False) -> list[str]:
        """Return a column as text. If ``optional``, ``""`` marks the cells that were not given."""
        if optional and name not in self.names:
            return [""] * len(self)
        self.require(name)
        codes, distinct = self.labels(name)
        texts = [distinct[code] for code in codes.tolist()]
        if not optional and "" in texts:
            raise InputError(f"{self.where(texts.index(''))}: {name} is empty")
        return texts

    def unused(self, known: Collection[str]) -> tuple[str, ...]:
        """Return the columns outside ``known``, refusing any that looks like a missing one.

        A misspelt optional column would otherwise take its default in silence.
        """
        from difflib import get_close_matches

        unused = tuple(name for name in self.names if name and name not in known)
        missing = {stem: name for name in known if name not in self.names for stem in _stems(name)}
        for name in unused:
            for cutoff in (1.0, _ALIKE):
                for stem in _stems(name):
                    if close := get_close_matches(stem, missing, 1, cutoff):
                        raise InputError(
                            f"{self.source} has a column {name}, which is not read: did you mean "
                            f"{missing[close[0]]}? Rename it (mind the unit) or remove it"
                        )
        return unused


def _stems(name: str) -> tuple[str, str]:
    """Spell a key without its unit and underscores, with its words as given and sorted."""
    first, *rest = name.split("_")
    words = [first, *(word for word in rest if not _UNIT_WORD.fullmatch(word))]
    return "".join(words), "".join(sorted(words))


def as_columns(name: str, table: Any) -> Columns:
    """Wrap the table passed as the argument ``name``."""
    return table if isinstance(table, Columns) else _MemoryColumns(name, table)


class _MemoryColumns(Columns):
    """Rows count by position from 0, and a scalar stands for a whole column."""

    def __init__(self, source: str, table: Any) -> None:
        self.source = source
        self._columns = _named_columns(source, table)
        self.names = tuple(column_key(header) for header, _ in self._columns)
        lengths = {
            header: length
            for header, cells in self._columns
            if (length := _length(f"{source}.{header}", cells)) is not None
        }
        self._length = next(iter(lengths.values()), min(len(self.names), 1))
        for header, length in lengths.items():
            if length != self._length:
                raise InputError(
                    f"the columns of {source} differ in length: {next(iter(lengths))} has "
                    f"{self._length} rows and {header} has {length}"
                )

    def __len__(self) -> int:
        return self._length

    def where(self, row: int) -> str:
        return f"{self.source}, row {row}"

    def _column(self, name: str) -> Any:
        self.require(name)
        found = [column for column in self._columns if column_key(column[0]) == name]
        if len(found) > 1:
            headers = " and ".join(repr(header) for header, _ in found)
            raise InputError(f"{self.source} has the column {name} more than once: {headers}")
        cells = found[0][1]
        if _length(name, cells) is not None:
            return cells
        return [cells[()] if isinstance(cells, np.ndarray) else cells]

    def _whole(self, values: NDArray[Any]) -> NDArray[Any]:
        return values if len(values) == len(self) else np.broadcast_to(values, len(self))

    def _floats(self, name: str, unit: str) -> FloatArray:
        cells = self._column(name)
        cells, mask = _containers.unmasked(magnitude(f"{self.source}.{name}", cells, unit), cells)
        values = _containers.bulk_floats(cells, mask)
        if values is None:
            values = np.array(
                [
                    self._float(name, unit, *item)
                    for item in enumerate(_containers.items(cells, mask))
                ],
                float,
            )
        return self._whole(values)

    def _float(self, name: str, unit: str, row: int, cell: Any) -> float:
        if _containers.is_empty(cell):
            return math.nan
        if isinstance(cell, str) and "_" not in cell:  # Python would read 1_2 as 12
            with suppress(ValueError):
                return float(cell)
        label = f"{self.where(row)}: {name}"
        value = as_floats(label, cell, unit)
        if value.ndim:
            raise InputError(f"{label} holds {value.size} values; it must be one number")
        return float(value)

    def labels(self, name: str) -> tuple[NDArray[np.integer[Any]], list[str]]:
        cells = self._column(name)
        codes, distinct = _containers.encode(*_containers.unmasked(cells, cells))
        if str(distinct.type) in ("float", "double"):
            self._refuse_rounded(name, codes, distinct.to_numpy(zero_copy_only=False))
        codes, texts = _containers.as_labels(codes, distinct)
        return self._whole(codes), texts if len(self) else []

    def _refuse_rounded(self, name: str, codes: NDArray[Any], distinct: NDArray[Any]) -> None:
        """Refuse floats so large that two different ids may have become one."""
        rounded = np.append(np.abs(distinct) >= 2.0 / np.finfo(distinct.dtype).eps, False)[codes]
        if rounded.any():
            row = int(rounded.argmax())
            raise InputError(
                f"{self.where(row)}: {name} is {distinct[codes[row]]:.0f}, too long for a "
                f"{distinct.dtype} to hold exactly; give the column as integers or text"
            )


def _named_columns(source: str, table: Any) -> list[tuple[str, Any]]:
    kind = type(table)
    if isinstance(table, Mapping):
        columns = list(table.items())
    elif isinstance(table, np.ndarray) and table.dtype.names:
        columns = [(header, table[header]) for header in table.dtype.names]
    elif hasattr(kind, "iloc") and hasattr(kind, "itertuples"):  # pandas, whose index may be the id
        columns = list(table.items())
        columns += [
            (header, table.index.get_level_values(level))
            for level, header in enumerate(table.index.names)
            if header is not None and header not in table.columns
        ]
    elif hasattr(kind, "get_columns"):  # polars
        columns = [(series.name, series) for series in table.get_columns()]
    elif hasattr(kind, "column_names"):  # Arrow
        columns = list(zip(table.column_names, table.columns, strict=True))
    elif hasattr(kind, "colnames"):  # astropy
        columns = [(header, table[header]) for header in table.colnames]
    else:
        advice = "; read a file with kushare.io.read_table" * isinstance(table, str | PathLike)
        raise InputError(
            f"{source} must be a dict of columns or a pandas, polars or Arrow table, "
            f"not {kind.__name__}{advice}"
        )
    return [(str(header), cells) for header, cells in columns]


def _length(label: str, cells: Any) -> int | None:
    """Return the length of a column, or None for a scalar."""
    shape = getattr(getattr(cells, "magnitude", cells), "shape", None)
    if isinstance(cells, Mapping | Set | Iterator) or len(shape or ()) > 1:
        given = f"an array of shape {shape}" if shape else f"a {type(cells).__name__}"
        raise InputError(f"{label} is {given}; a column must be a list, a 1-D array or one value")
    if shape == () or isinstance(cells, str | bytes):
        return None
    try:
        return len(cells)
    except TypeError:
        return None
