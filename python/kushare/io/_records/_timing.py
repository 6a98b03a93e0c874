"""Finds the columns that time or weigh the rows of a record."""

from collections.abc import Iterator

import numpy as np

from kushare._base.advice import option
from kushare._base.checks import FloatArray
from kushare._base.units import to_db
from kushare.errors import InputError
from kushare.io._records import _trends
from kushare.io._records._fields import Field, Fields
from kushare.io._records._headers import Role
from kushare.io._records._request import Remark, Request


class Timing:
    """``ruler`` is an unnamed column in equal steps: an index or a time, it weighs rows alike."""

    def __init__(self, fields: Fields, candidates: list[Field], request: Request) -> None:
        self._fields, self._request = fields, request
        self.time, self.clock = self._find_time()
        self.weight = self._find_weight()
        self.ruler = None if self.time or self.weight else self._find_ruler(candidates)
        self.remarks = list(self._slips())

    def _find_time(self) -> tuple[Field | None, Field | None]:
        fields, request = self._fields, self._request
        if request.ignores_times:
            return None, None
        time = fields.find("time_column", request.time_column)
        if time and request.weight_column is not None:
            raise InputError(f"give {option('time_column')} or {option('weight_column')}, not both")
        if not time and (request.weight_column is not None or fields.with_role(Role.DURATION)):
            return None, None
        dates, clocks = ([f for f in fields if f.content == kind] for kind in ("date", "clock"))
        if not time:
            named = [
                field for field in fields if field.role is Role.TIME and field.content != "text"
            ]
            found = dates or clocks or named or [f for f in fields if f.role is Role.TIME]
            # A date that is the same on every row only tells when the run was made.
            moving = [
                f for f in (*found, *named) if len(set(fields.rows.head_cells(f.position))) > 1
            ]
            time = next(iter(found if dates and clocks else moving or found), None)
        if time in dates and clocks and not _has_time_of_day(time):
            return time, clocks[0]
        return time, None

    def _find_weight(self) -> Field | None:
        fields = self._fields
        if given := fields.find("weight_column", self._request.weight_column):
            return given
        named = fields.with_role(Role.DURATION) or fields.with_role(Role.WEIGHT)
        if named and self.time and self._request.time_column is None:
            raise InputError(
                f"{fields.where}: either {self.time.label} or {named[0].label} may weigh the "
                f"samples; give {option('time_column')} or {option('weight_column')}"
            )
        return fields.only(named, "weights", "weight_column") if named and not self.time else None

    def _find_ruler(self, candidates: list[Field]) -> Field | None:
        """Return the unnamed column that counts up, as an index or a time does."""
        level = candidates[0] if len(candidates) == 1 else None
        rising = []
        for field in self._fields.with_role(Role.UNKNOWN)[:64]:
            values = field.head[np.isfinite(field.head)]
            if field is level or len(values) < 2 or (values.min() < 0 and not level):
                continue
            steps = np.diff(values)
            # A first column may stall or start again, and is then refused by its line.
            is_first = field.position == 0 and steps.max() > 0 and np.mean(steps >= 0) > 0.8
            if is_first or (steps > 0).all() or (level and len(steps) > 3 and (steps < 0).all()):
                rising.append((not _trends.is_even(values), field.position, field))
        return min(rising)[2] if rising else None

    def _slips(self) -> Iterator[Remark]:
        fields, first = self._fields, self._fields[0]
        for index in [] if self.time or self.weight else fields.with_role(Role.INDEX):
            steps = _head_steps(index)
            if len(steps) and steps.min() == 0 and 0.02 < (share := np.mean(steps > 0)) < 0.7:
                yield Remark.hiding(
                    f"{fields.where}: {index.label} repeats, and each row is still taken as a "
                    "moment of its own; if the rows are separate interferers, add their powers "
                    "first.",
                    -float(to_db(share)),
                )
        if self._request.ignores_times and first.role is Role.TIME and not self.weight:
            steps = _head_steps(first)
            if len(steps) and steps.min() > 0 and not _trends.has_step(steps, steps[0]).all():
                yield Remark(
                    f"{fields.where}: all rows weigh alike, as asked, though {first.label} runs in "
                    f"unequal steps. Columns count from 1, so {option('time_column', 1)} reads it.",
                    mean_rise_db=float(to_db(steps.max() / steps.mean())),
                )
        if self.weight and self.weight.role in (Role.TIME, Role.INDEX):
            steps = _head_steps(self.weight)
            if len(steps) > 2 and steps.min() > 0:
                yield Remark.hiding(
                    f"{fields.where}: {self.weight.label} is taken as each row's weight, as asked, "
                    f"but counts up; if it is the time, give {option('time_column')} instead."
                )
        if fields.may_run_along_rows:
            yield Remark.hiding(
                f"{fields.where}: there are {len(fields):,} columns and {len(fields.rows.head):,} "
                "row(s). A record is read down its column; if it runs along a row, turn it first."
            )


def _head_steps(field: Field) -> FloatArray:
    return np.diff(field.head[np.isfinite(field.head)])


def _has_time_of_day(date: Field) -> bool:
    cells = date.rows.head_cells(date.position)
    return any(":" in cell and "00:00:00" not in cell for cell in cells)
