"""One view of the tables that users bring: dicts of arrays, pandas, polars, Arrow or a file.

A reader asks for a column by kushare's own name, such as ``eirp_dbw``, and gets it in that unit
however the table names and writes it.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.advice import map_option, remedy, shown
from kushare._base.cells import Cells, Codes, Mask
from kushare._base.checks import FloatArray, Spec, flag, warn
from kushare._base.columns._column_index import ColumnIndex, Found
from kushare._base.columns._column_mapping import checked_mapping as checked_mapping, shared_out
from kushare._base.columns._column_names import PERCENT, column_key as column_key, is_site_height
from kushare._base.columns._column_values import cells_of, read_values
from kushare._base.columns._containers import MemoryCells
from kushare._base.display import Table, column_table
from kushare._base.results import Result
from kushare.errors import InputError

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class SkippedRow(Result):
    """A row that was left out: ``where`` it is, and the ``reason``.

    ``row`` counts from 0 among the rows of the table. It is None for a line that gave no row.
    """

    row: int | None
    where: str
    reason: str


def skipped_table(skipped: Sequence[SkippedRow], limit: int | None) -> list[Table]:
    """Lay out the rows that were left out, if any were."""
    columns = {"where": [row.where for row in skipped], "reason": [row.reason for row in skipped]}
    return [column_table("Skipped rows", columns, limit)] if skipped else []


class Columns:
    """A table whose columns are looked up by name, and whose errors name the row."""

    def __init__(
        self,
        cells: Cells,
        mapping: Mapping[str, str] | None = None,
        *,
        skip_bad_rows: bool = False,
        end: str | None = None,
        kept: NDArray[np.intp] | None = None,
        skipped: tuple[SkippedRow, ...] = (),
    ) -> None:
        self.cells = cells
        self.source = cells.source
        self.skips_bad_rows = skip_bad_rows
        self.mapping_advice = ""
        self.skipped = skipped or tuple(SkippedRow(None, *line) for line in cells.left_out)
        self._mapping, self._end = dict(mapping or {}), end
        self._index = ColumnIndex(cells, self._mapping, end)
        self._kept = kept
        self._readings: dict[str, str] = {}
        self._notes: dict[str, str] = {}
        self._warned: set[str] = set()
        self._refusal: tuple[InputError, Mapping[int, str], int] | None = None

    def __len__(self) -> int:
        return len(self.cells) if self._kept is None else len(self._kept)

    def __repr__(self) -> str:
        return f"<table {self.source}: {len(self):,} rows of {', '.join(self.names)}>"

    @property
    def names(self) -> tuple[str, ...]:
        """The keys of the columns. To know whether a name can be read, ask `has`."""
        columns = self._index.columns
        return tuple(c.key for c in columns if c.key and not c.is_spare and not c.is_left_unread)

    @property
    def positions(self) -> NDArray[np.intp]:
        """The place of each row in the table as it was given."""
        return np.arange(len(self.cells)) if self._kept is None else self._kept

    def with_options(
        self, mapping: Mapping[str, str], *, skip_bad_rows: bool, end: str | None
    ) -> "Columns":
        """Return a view with these options too, whose notes are its own."""
        return Columns(
            self.cells,
            self._mapping | dict(mapping),
            skip_bad_rows=self.skips_bad_rows or skip_bad_rows,
            end=end or self._end,
            kept=self._kept,
            skipped=self.skipped,
        )

    def _position(self, row: int) -> int:
        return int(row if self._kept is None else self._kept[row])

    def where(self, row: int) -> str:
        """Name a row, as in ``"entries, row 3"`` or ``"plan.csv, line 5"``."""
        return self.cells.where(self._position(row))

    def has(self, name: str) -> bool:
        """Tell whether a column answers to a name, in any unit or notation."""
        return self._index.find(name) is not None

    def require(self, *names: str) -> None:
        for name in names:
            self._find(name)

    def _find(self, name: str) -> Found:
        if found := self._index.find(name):
            return found
        from kushare._base.columns._column_slips import absence

        raise InputError(f"{self.source} {absence(name, self._index.columns)}")

    def places_of(self, name: str) -> tuple[int, ...]:
        """Return the positions, among ``cells``, of the columns that answer to a name."""
        found = self._index.find(name)
        return tuple(at for column in found.columns for at in column.positions) if found else ()

    def numbers(
        self, name: str, spec: Spec, *, optional: bool = False, passed: Mask | None = None
    ) -> FloatArray:
        """Return a checked column. If ``optional``, NaN marks the cells that were not given.

        The rows that are ``passed`` may hold a word, and then count as not given.
        """
        if optional and not self.has(name):
            return np.full(len(self), np.nan)
        found = self._find(name)
        read = read_values(self.cells, found, name, spec.unit)
        values = read.numbers if self._kept is None else read.numbers[self._kept]
        if found.column.name.unit == PERCENT and not spec.unit and (values > spec.high).any():
            values, read.how = values / 100.0, "converted from %"
        label = name if found.column.is_mapped or read.how else column_key(found.column.header)
        if read.how:
            headers = ", ".join(shown(column.header) for column in found.columns)
            self._readings[name] = f"{name} is {headers}, {read.how}"
            label = f"{name} (from {shown(found.column.header)})"
        for rows, complaint in read.faults:
            faulty = rows if self._kept is None else rows[self._kept]
            self._reject_cells(faulty if passed is None else faulty & ~passed, label, complaint)
        refused = ~spec.admits(values)
        if optional:
            refused &= ~np.isnan(values)

        def reason(row: int) -> str:
            if np.isnan(values[row]):
                return f"{label} is empty or NaN; it must be a number"
            return spec.refusal(label, float(values[row]))

        self.reject(refused, reason)
        return values

    def _reject_cells(self, rows: Mask, label: str, complaint: Callable[[int], str]) -> None:
        self.reject(rows, lambda row: f"{label} {complaint(self._position(row))}")

    def labels(self, name: str) -> tuple[Codes, list[str]]:
        """Return a code for each row, and the distinct stripped texts; empty cells are ``""``."""
        cells, positions = cells_of(self.cells, self._find(name).column)
        codes: NDArray[np.integer]
        codes, texts = cells.labels(positions[0])
        for position in positions[1:]:
            more, words = cells.labels(position)
            pairs, codes = np.unique(
                codes.astype(np.int64) * len(words) + more, return_inverse=True
            )
            texts = [f"{texts[p // len(words)]} {words[p % len(words)]}".strip() for p in pairs]
        if self._kept is not None:
            used, codes = np.unique(codes[self._kept], return_inverse=True)
            texts = [texts[code] for code in used.tolist()]
        return codes.astype(np.int32, copy=False), texts

    def texts(self, name: str, *, optional: bool = False) -> list[str]:
        """Return a column as text. If ``optional``, ``""`` marks the cells that were not given."""
        if optional and not self.has(name):
            return [""] * len(self)
        codes, distinct = self.labels(name)
        if not optional and "" in distinct:
            self.reject(codes == distinct.index(""), f"{name} is empty")
        return [distinct[code] for code in codes.tolist()]

    def unused(self, known: Collection[str]) -> tuple[str, ...]:
        """Return the columns that no ``known`` name reads; refuse one that looks like such a name.

        A misspelt optional column would otherwise take its default in silence.
        """
        read = {c for name in known if (found := self._index.find(name)) for c in found.columns}
        places = {at for column in read for at in column.positions}
        stems = {column.name.stem for column in read if column.name.part}
        left = [c for c in self._index.columns if c not in read]
        for column in left:
            is_idle = (
                column.is_mapped and not column.is_left_unread and column.name.stem not in stems
            )
            # Any table may be told that its elevation is a height.
            if is_idle and column.key != "elevation_m":
                listed = ", ".join(name for name in known if not name.startswith("far_"))
                raise InputError(
                    f"{map_option(column.key, column.header)}: {column.key} is not read from "
                    f"{self.source}. The names are {listed}, in these or other units"
                    + self.mapping_advice
                )
        # Heights and the far end are a help if they are there, and no default stands for them.
        needed = [
            name for name in known if not name.startswith("far_") and not is_site_height(name)
        ]
        self.refuse_lookalikes(needed, apart_from=places)
        own = [c for c in left if c.key and not c.is_mapped and c.positions[0] not in places]
        return tuple(column_key(column.header) for column in own)

    def refuse_lookalikes(self, names: Collection[str], apart_from: Collection[int] = ()) -> None:
        """Refuse the columns that look like one of these names, where none answers to it."""
        missing = [name for name in names if not self._index.is_decided(name)]
        free = [
            column
            for column in self._index.columns
            if column.key
            and not (column.is_mapped or column.is_spare or column.positions[0] in apart_from)
        ]
        if not (missing and free):
            return
        from kushare._base.columns._column_slips import alias_doubts, meant_by, slip

        if slips := [slip(c, name) for c in free if (name := meant_by(c, missing))]:
            raise InputError(f"{self.source} has " + ". It also has ".join(slips))
        for doubt in alias_doubts(free, missing):
            self.note(f"In {self.source}, {doubt}", topic=doubt, is_doubt=True)

    def reject(self, rows: Mask, reason: str | Callable[[int], str]) -> None:
        """Refuse the rows that are marked, if any are; `sound_rows` may then leave them out."""
        if rows.any():
            marked = np.flatnonzero(rows).tolist() if self.skips_bad_rows else [int(rows.argmax())]
            reasons = {n: reason if isinstance(reason, str) else reason(n) for n in marked}
            self._refuse(reasons, int(rows.sum()))

    def reject_rows(self, reasons: Mapping[int, str]) -> None:
        """As `reject`, with a reason for each row."""
        if reasons:
            self._refuse(reasons, len(reasons))

    def _refuse(self, reasons: Mapping[int, str], count: int) -> NoReturn:
        first = min(reasons)
        error = InputError(f"{self.where(first)}: {reasons[first]}")
        self._refusal = error, reasons, count
        raise error

    def drop_refused(self, error: InputError) -> None:
        """Leave out the rows that ``error`` refused; raise it if they must stay."""
        if self._refusal is None or self._refusal[0] is not error:
            raise error
        (_, reasons, count), self._refusal = self._refusal, None
        if not self.skips_bad_rows:
            advice = remedy(" Mend it, or leave such rows out with {}", "skip_bad_rows", True)
            if not advice or count == len(self):
                raise error
            raise InputError(f"{error}{'.' * (str(error)[-1] not in '.?')}{advice}") from None
        if count == len(self):
            raise InputError(f"{error}. No row of {self.source} is left") from None
        more = [SkippedRow(self._position(n), self.where(n), why) for n, why in reasons.items()]
        self.skipped = tuple(sorted([*self.skipped, *more], key=lambda one: one.row or 0))
        self._kept = np.delete(self.positions, list(reasons))
        self._notes.clear()  # they may speak of these rows, and the next reading makes them anew

    def note(self, text: str, *, topic: str, is_doubt: bool = False) -> None:
        """Keep one sentence on a topic, however often the rows are read; a doubt warns once."""
        self._notes[topic] = text
        if is_doubt and topic not in self._warned:
            self._warned.add(topic)
            warn(text)

    def notes(self) -> list[str]:
        """Say how the table has been read so far."""
        notes = [f"In {self.source}, {'; '.join(self._readings.values())}."] * bool(self._readings)
        notes += self._notes.values()
        if count := len(self.skipped):
            notes.append(
                f"{count:,} of the {count + len(self):,} rows of {self.source} "
                f"{'was' if count == 1 else 'were'} skipped, and not examined."
            )
        return notes


def sound_rows(table: Columns, read: Callable[[Columns], _T]) -> tuple[_T, Columns]:
    """Return what ``read`` makes of a table, and the table of the rows that it took.

    If bad rows are to be skipped, those that ``read`` rejects are dropped and it is called again.
    So it never meets a bad row, and must have no other effect.
    """
    while True:
        try:
            return read(table), table
        except InputError as error:
            table.drop_refused(error)


def as_columns(
    name: str,
    table: object,
    *,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
    end: str | None = None,
) -> Columns:
    """Wrap the table passed as the argument ``name``.

    ``end`` is ``"tx"`` or ``"rx"``: the end that is meant, if the table describes both of a link.
    """
    mapping, skips = checked_mapping(columns), flag("skip_bad_rows", skip_bad_rows)
    if isinstance(table, Columns):
        return table.with_options(mapping, skip_bad_rows=skips, end=end)
    return Columns(MemoryCells(name, table), mapping, skip_bad_rows=skips, end=end)


def as_tables(
    tables: Mapping[str, object],
    *,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
) -> list[Columns]:
    """Wrap several tables, which share one mapping."""
    views = {name: as_columns(name, table) for name, table in tables.items()}
    shares = shared_out(checked_mapping(columns), {name: v.cells for name, v in views.items()})
    mapped = [
        as_columns(name, view, columns=shares[name], skip_bad_rows=skip_bad_rows)
        for name, view in views.items()
    ]
    for view in mapped:
        view.mapping_advice = f". For one table alone, put {' or '.join(views)} and a dot first"
    return mapped
