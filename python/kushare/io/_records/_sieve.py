"""Turns batches of cells into checked numbers, refusing bad rows or counting them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kushare._base.advice import remedy, shown
from kushare._base.cells import ArrowArray, Mask
from kushare._base.checks import Spec
from kushare.errors import InputError
from kushare.io._records._fields import Field
from kushare.io._records._request import Remark
from kushare.io._records._stamps import AmbiguousDateError, Stamps
from kushare.io._tables.numbers import NumberStyle
from kushare.io._tables.rows import Batch, Facts, Lines, Rows, as_array

WEIGHT = Spec("", 0.0, 1e100)

_SUMMARY = re.compile(
    r"\s*(?:(?:grand )?totals?|sum|somme|mean|average|avg|moyenne|median|std"
    r"|m(?:in|ax)(?:imum)?)\W*",
    re.IGNORECASE,
)
_SUMMARY_ROWS = 8


@dataclass(frozen=True)
class Wanted:
    """A column to convert. ``clock`` is the time of day, where it stands apart from its date."""

    field: Field
    parser: NumberStyle | Stamps
    spec: Spec
    clock: Field | None = None

    def cells(self, batch: Batch) -> ArrowArray:
        cells = batch.columns[self.field.position]
        if self.clock is None:
            return cells
        dates = pc.replace_substring_regex(cells.cast(pa.string()), r" 00:00:00(\.0*)?$", "")
        return pc.binary_join_element_wise(dates, batch.columns[self.clock.position], " ")


class Sieve:
    """A number out of range is always refused: skipping it could hide real interference."""

    def __init__(self, rows: Rows, wanted: Sequence[Wanted], *, skip: bool) -> None:
        self._rows, self._wanted, self._skip = rows, wanted, skip
        self._kept = self.skipped = self._totals = self._empty = self._first_empty = 0
        self._empty_below = self._first_empty_below = 0
        self._first_fault = ""
        self._commented: list[int] = []

    def sift(self, batch: Batch) -> tuple[list[NDArray[np.floating]], Lines]:
        """Return the wanted columns of the sound rows, and those rows' lines."""
        faults = batch.ragged[:1]
        bad = np.zeros(len(batch.lines), bool)
        columns = [self._convert(wanted, batch, bad, faults) for wanted in self._wanted]
        self._find_summaries(batch, bad, faults)
        lines = batch.lines
        if faults:
            line, fault = min(faults)
            message = f"{self._rows.where(line)}: {fault}"
            if not self._skip:
                raise InputError(message + remedy(". Mend it, or give {}", "skip_bad_rows", True))
            self._first_fault = self._first_fault or message
            self.skipped += len(batch.ragged) + int(bad.sum())
            columns, lines = [values[~bad] for values in columns], as_array(lines)[~bad]
        for wanted, values in zip(self._wanted, columns, strict=True):
            self._check_range(wanted, values, lines)
        self._kept += len(lines)
        self._commented = (self._commented + batch.commented_rows)[:1]
        if len(self._rows.layout.headers) == 1:
            self._count_empty(batch)
        return columns, lines

    def _convert(
        self, wanted: Wanted, batch: Batch, bad: Mask, faults: list[tuple[int, str]]
    ) -> NDArray[np.floating]:
        if not len(batch.lines):
            return np.empty(0)
        cells = wanted.cells(batch)
        try:
            values = wanted.parser.parse(cells)
        except AmbiguousDateError as error:
            raise InputError(f"{self._rows.where(batch.lines[error.row])}: {error}") from None
        if np.isnan(values.max()):
            missing = np.isnan(values)
            row = int(missing.argmax())
            complaint = wanted.parser.complaint(cells[row].as_py())
            faults.append((batch.lines[row], f"{wanted.field.label} {complaint}"))
            bad |= missing
        return values

    def _check_range(self, wanted: Wanted, values: NDArray[np.floating], lines: Lines) -> None:
        label = wanted.field.label
        wanted.spec.check(label, values, lambda row: f"{self._rows.where(lines[row])}: {label}")

    def _find_summaries(self, batch: Batch, bad: Mask, faults: list[tuple[int, str]]) -> None:
        """Catch a row of totals, whose label stands in a column that is not otherwise read."""
        labels = batch.columns.get(0)
        if labels is not None and pa.types.is_string(labels.type):
            start = max(0, len(labels) - _SUMMARY_ROWS)
            for row, label in enumerate(labels[start:].to_pylist(), start):
                if label and _SUMMARY.fullmatch(label):
                    self._totals += 1
                    if not bad[row]:
                        fault = f"{shown(label)} is a summary, not a sample"
                        faults.append((batch.lines[row], fault))
                    bad[row] = True

    def _count_empty(self, batch: Batch) -> None:
        """In a lone column an empty line may be a lost sample, unless no sample follows it."""
        last = batch.lines[-1] if len(batch.lines) else 0
        above = [line for line in batch.empty_lines if line < last]
        if last:
            self._empty += self._empty_below + len(above)
            self._first_empty = (
                self._first_empty or self._first_empty_below or min(above, default=0)
            )
            self._empty_below = self._first_empty_below = 0
        if below := batch.empty_lines[len(above) :]:
            self._empty_below += len(below)
            self._first_empty_below = self._first_empty_below or below[0]

    def require_rows(self) -> None:
        """Refuse a table of which nothing is left."""
        if not self._kept:
            raise InputError(f"{self._first_fault or self._rows.source}; no row can be read")

    def facts(self) -> Facts:
        return {"rows": self._kept, "skipped_rows": self.skipped}

    def remarks(self) -> list[Remark]:
        remarks = []
        if self.skipped:
            text = (
                f"{self.skipped:,} bad row(s) of {self._kept + self.skipped:,} were skipped. "
                f"The first is {self._first_fault}."
            )
            # A row of totals is no lost sample.
            remarks.append(Remark.hiding(text, math.inf if self.skipped > self._totals else 0.0))
        if self._empty:
            text = (
                f"{self._rows.where(self._first_empty)} is empty ({self._empty:,} in all) and was "
                "passed over; if it stands for a time with no interference, write -inf there."
            )
            remarks.append(Remark(text, warns=True))
        if self._commented:
            text = (
                f"{self._rows.where(self._commented[0])} looks like a row but starts with a "
                "comment mark; it was left out, as any others are."
            )
            remarks.append(Remark.hiding(text))
        return remarks
