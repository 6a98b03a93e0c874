"""Weighs time-stamped samples by how long each lasts, and reports what is odd about the times."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kushare._base.advice import option
from kushare._base.checks import FloatArray
from kushare._base.units import to_db
from kushare.errors import InputError
from kushare.io._records._request import Remark
from kushare.io._tables.rows import Facts, Lines, as_array

GAP_FACTOR = 10.0

_MOST_REPEATS = 0.1
_LONGEST_RUN = 1_000_000


def equal_weights() -> str:
    """Word the advice to set the times aside."""
    return f"{option('time_column', 0)} to weigh all rows alike"


@dataclass(frozen=True)
class Chunk:
    """Consecutive samples of I/N in dB. ``marks`` are an index, or times in equal steps."""

    in_db: NDArray[np.floating]
    lines: Lines
    times: FloatArray | None = None
    weights: FloatArray | None = None
    marks: FloatArray | None = None

    def __len__(self) -> int:
        return len(self.in_db)

    def __getitem__(self, rows: slice) -> "Chunk":
        return Chunk(*(part if part is None else part[rows] for part in vars(self).values()))  # type: ignore[arg-type]


class Durations:
    """A sample lasts until the next stamp, and the last as long as the one before it.

    Samples with one stamp share its step. A record may run newest first.
    """

    def __init__(
        self, where: Callable[[int | None], str], *, unit: str, max_step: float | None
    ) -> None:
        self._where, self._unit = where, unit
        self._max_step = max_step or math.inf
        self.span = (math.inf, -math.inf)
        self._direction = 0.0
        self._last_step = math.nan
        self._rows = self._repeats = self._first_repeat = self._capped = 0
        self._total = self._longest = 0.0
        self._shortest = math.inf
        self._gaps = _Gaps()

    def weigh(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """Yield the samples with their weights, holding back those of the latest stamp."""
        in_db, times, lines = np.empty(0), np.empty(0), np.empty(0, np.int64)
        for chunk in chunks:
            assert chunk.times is not None
            in_db = np.concatenate([in_db, chunk.in_db])
            times = np.concatenate([times, chunk.times])
            lines = np.concatenate([lines, as_array(chunk.lines)])
            self._rows += len(chunk)
            ends = float(times[0]), float(times[-1])
            self.span = min(self.span[0], *ends), max(self.span[1], *ends)
            weights = self._weights(times, lines)
            done = len(weights)
            if done:
                yield Chunk(in_db[:done], lines[:done], weights=weights)
            in_db, times, lines = in_db[done:], times[done:], lines[done:]
            if len(times) > _LONGEST_RUN:
                self._note_repeats(len(times) - 1, lines[1])
                self._refuse_repeats()
        if len(times) > 1:
            self._note_repeats(len(times) - 1, lines[1])
        if self._repeats > max(2, _MOST_REPEATS * self._rows):
            self._refuse_repeats()
        if len(times):
            self._gaps.finish()
            last = 1.0 if math.isnan(self._last_step) else min(self._last_step, self._max_step)
            self._total += last
            yield Chunk(in_db, lines, weights=np.full(len(times), last / len(times)))

    def _weights(self, times: FloatArray, lines: NDArray[np.int64]) -> FloatArray:
        # Digits finer than the stamps can hold are noise, which would make equal steps differ.
        resolution = 2 * math.ulp(max(abs(times[0]), abs(times[-1]), 1e-20))
        steps = np.diff(times).round(math.floor(-math.log10(resolution)))
        if not steps.any():
            return np.empty(0)
        self._direction = self._direction or float(np.sign(np.sign(steps).sum()) or 1.0)
        steps *= self._direction
        ends, sizes = slice(1, None), None
        if (shortest := steps.min()) < 0:
            row = int((steps < 0).argmax())
            raise InputError(
                f"{self._where(lines[row + 1])}: the time goes back by {-steps[row]:g}"
                f"{self._unit}; sort the rows, give each run its own file, or give "
                + equal_weights()
            )
        if shortest == 0:
            changes = np.flatnonzero(steps) + 1
            sizes = np.diff(changes, prepend=0)
            if repeats := int(changes[-1] - len(changes)):
                self._note_repeats(repeats, lines[int((steps == 0).argmax()) + 1])
            steps, lines, ends = steps[changes - 1], lines[changes], slice(None)
        self._shortest = min(self._shortest, float(steps.min()))
        self._longest = max(self._longest, float(steps.max()))
        self._gaps.add(steps, lines[ends])
        held = steps
        if self._direction < 0:
            held = np.append(
                steps[0] if math.isnan(self._last_step) else self._last_step, steps[:-1]
            )
        self._last_step = float(steps[-1])
        if self._longest > self._max_step:
            self._capped += int((held > self._max_step).sum())
            held = np.minimum(held, self._max_step)
        self._total += float(held.sum())
        return held if sizes is None else np.repeat(held / sizes, sizes)

    def _note_repeats(self, count: int, line: int) -> None:
        self._repeats += count
        self._first_repeat = self._first_repeat or int(line)

    def _refuse_repeats(self) -> None:
        raise InputError(
            f"{self._where(self._first_repeat)}: {self._repeats:,} of {self._rows:,} rows repeat "
            "the time of the row before. If they are separate interferers, add their powers at "
            f"each time first; if the stamps are only coarse, give {equal_weights()}"
        )

    def facts(self) -> Facts:
        facts: Facts = {"gaps": self._gaps.count, "duplicate_times": self._repeats}
        if self._unit and self._longest:
            steps = {"shortest_step_s": self._shortest, "longest_step_s": self._longest}
            return {"duration_s": self._total, **steps, **facts}
        return facts

    def remarks(self) -> list[Remark]:
        remarks = []
        gaps = self._gaps
        if self._capped:
            text = (
                f"{self._where(gaps.line or None)}: {self._capped:,} step(s) longer than "
                f"{self._max_step:g} s count as that long; the rest of their time is left out."
            )
            # A limit under the usual step leaves out more than gaps: it evens the weights.
            is_usual = 2 * self._capped > self._rows
            spread_db = float(to_db(self._longest / self._shortest)) if is_usual else 0.0
            remarks.append(Remark(text, True, 0.0, spread_db))
        elif gaps.count and math.isinf(self._max_step):
            share = gaps.total / self._total
            text = (
                f"{self._where(gaps.line)}: the time jumps by {gaps.longest:g}{self._unit}. The "
                f"record has {gaps.count:,} gap(s), {100 * share:.3g} % of its length, and the "
                "sample before each is held through it; to leave that time out, give "
                f"{option('max_step_s')}."
            )
            remarks.append(Remark(text, True, 0.0, -float(to_db(max(1.0 - share, 0.0)))))
        if self._repeats:
            text = (
                f"{self._where(self._first_repeat)}: the time repeats ({self._repeats:,} row(s) "
                "in all); rows with one stamp share its step equally."
            )
            remarks.append(Remark.hiding(text, float(to_db(2.0))))  # as two interferers would add
        return remarks


class _Gaps:
    """Counts the steps far longer than both their neighbours; adaptive steps come in runs."""

    def __init__(self) -> None:
        self.count = self.line = 0
        self.total = self.longest = 0.0
        self._steps, self._lines = np.zeros(1), np.zeros(1, np.int64)

    def add(self, steps: FloatArray, lines: NDArray[np.int64]) -> None:
        steps = np.concatenate([self._steps, steps])
        lines = np.concatenate([self._lines, lines])
        self._steps, self._lines = steps[-2:], lines[-2:]
        if steps.max() <= GAP_FACTOR * steps.min():
            return
        beside = np.maximum(steps[:-2], steps[2:])
        found = np.flatnonzero((steps[1:-1] > GAP_FACTOR * beside) & (beside > 0)) + 1
        self.count += len(found)
        self.total += float(steps[found].sum())
        if len(found) and steps[longest := found[steps[found].argmax()]] > self.longest:
            self.longest, self.line = float(steps[longest]), int(lines[longest])

    def finish(self) -> None:
        self.add(np.zeros(1), np.zeros(1, np.int64))
