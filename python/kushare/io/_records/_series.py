"""A record of samples in a file: which columns time or weigh it, and its stream of chunks."""

from collections.abc import Iterable, Iterator

import numpy as np

from kushare._base.checks import FloatArray, Spec
from kushare.errors import InputError
from kushare.io._records import _trends
from kushare.io._records._durations import Chunk, Durations
from kushare.io._records._fields import Field, Fields
from kushare.io._records._headers import Role
from kushare.io._records._levels import Levels
from kushare.io._records._request import Request
from kushare.io._records._sieve import Sieve, Wanted
from kushare.io._records._stamps import Stamps
from kushare.io._tables.options import option
from kushare.io._tables.rows import Batch, Facts, Lines

WEIGHT = Spec("", 0.0, 1e100)
_TIME = Spec("", -1e100, 1e100)


class Series:
    """``ruler`` is an unnamed column in equal steps: an index or a time, it weighs rows alike."""

    def __init__(self, fields: Fields, candidates: list[Field], request: Request) -> None:
        self.rows, self._fields, self._request = fields.rows, fields, request
        self._time, clock = self._find_time()
        self._weight = self._find_weight()
        self._ruler = None if self._time or self._weight else self._find_ruler(candidates)
        others = [field for field in candidates if field is not self._ruler]
        level = fields.only(others or candidates, "I/N", "column")
        if level in (self._time, self._weight):
            raise InputError(f"{fields.where}: {level.label} is a time or a weight, not a level")
        if request.ignores_times:
            self._ruler = None
        self.levels = Levels(level, fields.where, request)
        self._wanted = [Wanted(level, level.style, self.levels.spec)]
        self._stamps = self.durations = None
        if self._time:
            if self._time.content in ("date", "clock"):
                self._stamps = Stamps(request.date_order)
            self._wanted.append(Wanted(self._time, self._stamps or self._time.style, _TIME, clock))
            self.durations = Durations(
                self.rows.where,
                unit=" s" if self._seconds() else "",
                max_step=request.max_step_s,
            )
        elif request.max_step_s is not None:
            raise InputError(f"{fields.where}: there are no times for {option('max_step_s')}")
        elif other := self._weight or self._ruler:
            self._wanted.append(Wanted(other, other.style, WEIGHT if self._weight else _TIME))
        self.is_weighted = bool(self._time or self._weight)
        self._sieve = Sieve(self.rows, self._wanted, skip=request.skip_bad_rows)
        self._last_mark, self._ruler_step = np.empty(0), 0.0
        self.columns = {fields[0], *(wanted.field for wanted in self._wanted), clock or level}
        self.numbers = {w.field for w in self._wanted if w.clock is None}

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
            moving = [f for f in (*found, *named) if len(set(self.rows.head_cells(f.position))) > 1]
            time = next(iter(found if dates and clocks else moving or found), None)
        if time in dates and clocks and not _has_time_of_day(time):
            return time, clocks[0]
        return time, None

    def _find_weight(self) -> Field | None:
        fields = self._fields
        if given := fields.find("weight_column", self._request.weight_column):
            return given
        named = fields.with_role(Role.DURATION) or fields.with_role(Role.WEIGHT)
        if named and self._time and self._request.time_column is None:
            raise InputError(
                f"{fields.where}: either {self._time.label} or {named[0].label} may weigh the "
                f"samples; give {option('time_column')} or {option('weight_column')}"
            )
        return fields.only(named, "weights", "weight_column") if named and not self._time else None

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

    def _seconds(self) -> float | None:
        """Return the length of the unit of time, if it is known."""
        field = self._time or self._weight
        if self._stamps or (self._request.max_step_s and field and not field.meaning.seconds):
            return 1.0
        is_time = field is not None and (field is self._time or field.role is Role.DURATION)
        return field.meaning.seconds if field and is_time else None

    def chunks(self, batches: Iterable[Batch]) -> Iterator[Chunk]:
        """Yield the samples, with their times if they have any."""
        scale = self._seconds() or 1.0
        for batch in batches:
            (values, *rest), lines = self._sieve.sift(batch)
            if not len(lines):
                continue
            in_db = self.levels.to_in_db(values)
            other = np.multiply(rest[0], scale, dtype=np.float64) if rest else None
            if self._ruler and other is not None:
                self._check_ruler(self._ruler, other, lines)
            held = (other if field else None for field in (self._time, self._weight, self._ruler))
            yield Chunk(in_db, lines, *held)
        self._sieve.require_rows()
        self.levels.check_values()

    def _check_ruler(self, ruler: Field, marks: FloatArray, lines: Lines) -> None:
        steps = np.diff(marks, prepend=self._last_mark)
        self._last_mark = marks[-1:]
        if not len(steps):
            return
        self._ruler_step = self._ruler_step or float(steps[0])
        ends = np.array([steps.min(), steps.max()])
        if self._ruler_step and _trends.has_step(ends, self._ruler_step).all():
            return
        # Skipped rows leave holes, but no step shorter than the usual one.
        if self._sieve.skipped and ends[0] > 0 and self._ruler_step > 0:
            self._ruler_step = min(self._ruler_step, float(ends[0]))
            holes = np.round(steps / self._ruler_step) - 1
            is_on_grid = _trends.has_step(steps - holes * self._ruler_step, self._ruler_step).all()
            if is_on_grid and holes.sum() <= self._sieve.skipped:
                return
        odd = int((~_trends.has_step(steps, self._ruler_step) | (steps == 0)).argmax())
        raise InputError(
            f"{self.rows.where(lines[odd - len(steps)])}: {ruler.label} steps by "
            f"{steps[odd]:g}, not by {self._ruler_step or 1:g}; if it is the time, give "
            f"{option('time_column', ruler.position + 1)}, or else {option('time_column', 0)} to "
            "weigh all rows alike"
        )

    def weighting(self) -> str:
        """Name the unit of the weights: records can be joined only if theirs is the same."""
        if self._seconds():
            return "seconds"
        if field := self._time or self._weight:
            return "time steps" if field is self._time else "weights"
        step = abs(self._ruler_step)
        return "rows" if step in (0, 1) else f"steps of {step:.3g}"

    def facts(self) -> Facts:
        facts = {"kind": "samples", **self.levels.facts(), **self._sieve.facts()}
        facts["weighted_by"] = self.weighting()
        if self._time and self.durations:
            facts |= {"time_column": self._time.name, **self.durations.facts()}
        if self._stamps and len(self._stamps.orders) == 1:
            facts["date_order"] = self._stamps.orders[0]
        return facts | ({"weight_column": self._weight.name} if self._weight else {})

    def doubts(self) -> list[str]:
        doubts = self._sieve.doubts() + (self.durations.doubts() if self.durations else [])
        for index in [] if self.is_weighted else self._fields.with_role(Role.INDEX):
            steps = np.diff(index.head[np.isfinite(index.head)])
            if len(steps) and steps.min() == 0 and 0.02 < np.mean(steps > 0) < 0.7:
                doubts.append(
                    f"{self._fields.where}: {index.label} repeats, and each row is still taken as "
                    "a moment of its own; if the rows are separate interferers, add their powers "
                    "first."
                )
        return doubts


def _has_time_of_day(date: Field) -> bool:
    cells = date.rows.head_cells(date.position)
    return any(":" in cell and "00:00:00" not in cell for cell in cells)
