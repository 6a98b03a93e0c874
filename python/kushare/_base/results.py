"""The base of every result: frozen, picklable, printable and ready for strict JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from kushare._base.display import Table, as_html, as_text, column_table, field_table
from kushare._base.headings import heading

_ROWS_SHOWN = 40


@dataclass(frozen=True, eq=False)
class Result:
    """Subclass with ``@dataclass(frozen=True, eq=False)``.

    A field whose name starts with an underscore stays out of ``to_dict`` and of the tables.
    Override ``_tables`` where the layout that follows from the fields reads badly.
    """

    _title: ClassVar[str] = ""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and value.flags.writeable:
                view = value.view()
                view.flags.writeable = False
                object.__setattr__(self, name, view)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Result.__post_init__(self)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(repr(self.to_dict()))

    def __str__(self) -> str:
        return as_text(self._tables(_ROWS_SHOWN), self._notes())

    def _repr_html_(self) -> str:
        return as_html(self._tables(_ROWS_SHOWN), self._notes())

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data that is valid strict JSON.

        Infinities become the strings ``"Infinity"`` and ``"-Infinity"``, which ``float`` reads
        back. A figure that does not apply is ``None``.
        """
        return {name: plain(value) for name, value in self._public_fields().items()}

    def _public_fields(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}

    def _notes(self) -> tuple[str, ...]:
        return tuple(getattr(self, "notes", ()))

    def _tables(self, limit: int | None) -> list[Table]:
        """Lay the result out, with at most ``limit`` rows in each long table."""
        return _default_tables(self._title, self, limit)


def tables_of(result: Result, limit: int | None = None) -> list[Table]:
    """Lay a result out, with at most ``limit`` rows in each long table."""
    return result._tables(limit)  # noqa: SLF001


def notes_of(result: Result) -> tuple[str, ...]:
    """Return the notes that are shown under a result's tables."""
    return result._notes()  # noqa: SLF001


def fields_of(result: Result) -> dict[str, Any]:
    """Return a result's public fields as they are, not as plain data."""
    return result._public_fields()  # noqa: SLF001


def _default_tables(title: str, result: Result, limit: int | None) -> list[Table]:
    single: dict[str, Any] = {}
    columns: dict[tuple[int, ...], dict[str, Any]] = {}
    nested: list[Table] = []
    for name, value in fields_of(result).items():
        if isinstance(value, Result):
            nested += _default_tables(heading(name), value, limit)
        elif isinstance(value, np.ndarray):
            columns.setdefault(value.shape, {})[name] = value.flat
        elif name != "notes":
            single[name] = value
    tables = [field_table(title, single)] if single else []
    for group in columns.values():
        tables.append(column_table("" if tables else title, group, limit))
    return tables + nested


def plain(value: Any) -> Any:
    """Turn results, arrays and numbers into what strict JSON can hold."""
    if isinstance(value, np.ndarray | np.generic):
        kind = value.dtype.kind
        if kind in "biuU" or (kind == "f" and np.isfinite(value).all()):
            return value.tolist()
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return value.to_dict() if hasattr(value, "to_dict") else value
