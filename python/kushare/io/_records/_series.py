"""A column of samples in a file, as a stream of chunks."""

from collections.abc import Iterable, Iterator

import numpy as np

from kushare._base.advice import option
from kushare._base.checks import FloatArray, Spec
from kushare.errors import InputError
from kushare.io._records import _trends
from kushare.io._records._durations import Chunk, Durations, equal_weights
from kushare.io._records._fields import Field, Fields
from kushare.io._records._headers import Role
from kushare.io._records._levels import Levels
from kushare.io._records._request import Remark, Request
from kushare.io._records._sieve import WEIGHT, Sieve, Wanted
from kushare.io._records._stamps import Stamps
from kushare.io._records._timing import Timing
from kushare.io._tables.rows import Batch, Facts, Lines

_TIME = Spec("", -1e100, 1e100)


def series_of(fields: Fields, candidates: list[Field], request: Request) -> list["Series"]:
    """Return the one series among the columns that may be levels, or each if that is asked."""
    timing = Timing(fields, candidates, request)
    levels = [field for field in candidates if field is not timing.ruler] or candidates
    if not request.each:
        levels = [fields.only(levels, "I/N", "column")]
    return [Series(fields, level, timing, request) for level in levels]


class Series:
    """One column of levels."""

    def __init__(self, fields: Fields, level: Field, timing: Timing, request: Request) -> None:
        self.rows, self._request, self._timing = fields.rows, request, timing
        self._time, self._weight, clock = timing.time, timing.weight, timing.clock
        self._ruler = None if request.ignores_times else timing.ruler
        if level in (self._time, self._weight):
            raise InputError(f"{fields.where}: {level.label} is a time or a weight, not a level")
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

    def weigh(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        """Turn the times of these chunks, if they have any, into weights."""
        return self.durations.weigh(chunks) if self.durations else chunks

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
            f"{option('time_column', ruler.position + 1)}, or else {equal_weights()}"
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

    def remarks(self) -> list[Remark]:
        timed = self.durations.remarks() if self.durations else []
        return self.levels.remarks() + self._sieve.remarks() + timed + self._timing.remarks
