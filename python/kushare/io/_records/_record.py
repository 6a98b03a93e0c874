"""One interference file, open and understood: samples still to stream, or a whole distribution."""

import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from itertools import chain
from typing import Any

import numpy as np

from kushare._base.checks import warn
from kushare._base.files import PathLike
from kushare.errors import InputError
from kushare.f1494 import Accumulator, Distribution, Link
from kushare.io._records._curve_tables import read_curve
from kushare.io._records._durations import Chunk
from kushare.io._records._fields import Field, Fields
from kushare.io._records._kinds import KindFinder
from kushare.io._records._levels import level_candidates
from kushare.io._records._request import Request
from kushare.io._records._series import Series
from kushare.io._tables.formats import open_rows
from kushare.io._tables.options import TableOptions, option
from kushare.io._tables.rows import Batch, Facts
from kushare.io._tables.source import Source, open_source

_ADDED_AT_ONCE = 1 << 20


class Record:
    """Either ``series`` or ``whole`` is set. The file stays open as long as ``stack`` does."""

    def __init__(
        self, stack: ExitStack, path: PathLike, table: TableOptions, request: Request, threads: int
    ) -> None:
        source = stack.enter_context(open_source(path))
        self.name, self._stack, self._threads = source.name, stack, threads
        self.series: Series | None = None
        self.whole: Distribution | None = None
        self._compression = source.compression
        if _is_saved_distribution(source):
            self.whole = _load(source, request)
            return
        self._rows = open_rows(source, table)
        fields = Fields(self._rows)
        candidates = level_candidates(fields, request)
        finder = KindFinder(fields, candidates, request)
        if not finder.needs_every_row():
            self.series = Series(fields, candidates, request)
            self._batches = self._open_batches(self.series.columns, self.series.numbers)
            return
        # Should these be samples after all, their columns must have been read too.
        columns = finder.columns | {fields[0]}
        with suppress(InputError):
            columns |= Series(fields, candidates, request).columns
        curve, self._batches = finder.survey(self._open_batches(columns, finder.columns))
        if curve is None:
            self.series = Series(fields, candidates, request)
            return
        distribution, facts, notes = read_curve(curve, fields, self._batches, request)
        self.whole = distribution._with_reading(self._reading(facts), notes)

    def _open_batches(self, columns: set[Field], numbers: set[Field]) -> Iterator[Batch]:
        styles = {field.position: field.style for field in numbers}
        batches: Any = self._rows.batches([f.position for f in columns], styles, self._threads)
        return self._stack.enter_context(closing(batches))  # type: ignore[no-any-return]

    def _reading(self, facts: Facts) -> Facts:
        file = {"file": self.name, "compression": self._compression, **self._rows.facts}
        reading = {**file, "header_line": self._rows.layout.header_line, **facts}
        return {name: value for name, value in reading.items() if value is not None}

    def where(self, line: int) -> str:
        return self._rows.where(line)

    def fraction_read(self) -> float | None:
        return 1.0 if self.whole else self._rows.fraction_read()

    def chunks(self) -> Iterator[Chunk]:
        assert self.series is not None
        return self.series.chunks(self._batches)

    def integrate(self, chunks: Iterable[Chunk], link: Link | None) -> Distribution:
        """Add up this record's chunks, or others that share their times."""
        assert self.series is not None
        accumulator = Accumulator(link=link, threads=self._threads)
        weighed = self.series.durations.weigh(chunks) if self.series.durations else chunks
        for in_db, weights in _gathered(weighed):
            accumulator.add(in_db, weights)
        try:
            return accumulator.distribution()
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error

    def account(self) -> tuple[Facts, list[str]]:
        """Once the samples are read, warn of what was doubtful; return the reading and notes."""
        assert self.series is not None
        doubts = self.series.doubts()
        for doubt in doubts:
            warn(doubt)
        return self._reading(self.series.facts()), self.series.levels.notes() + doubts


def _gathered(chunks: Iterable[Chunk]) -> Iterator[tuple[Any, Any]]:
    """Join chunks of levels and weights, since each addition has a fixed cost."""
    levels, weights = [], []
    for chunk in chain(chunks, [None]):
        if chunk is not None:
            levels.append(chunk.in_db)
            weights += [] if chunk.weights is None else [chunk.weights]
        if levels and (chunk is None or sum(map(len, levels)) >= _ADDED_AT_ONCE):
            joined = np.concatenate(levels), np.concatenate(weights) if weights else None
            levels, weights = [], []
            yield joined


def _is_saved_distribution(source: Source) -> bool:
    if source.format != "zip":
        return False
    if source.name.lower().endswith(".kdist"):
        return True
    try:
        with zipfile.ZipFile(source.as_file()) as archive:
            return "header.json" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return False


def _load(source: Source, request: Request) -> Distribution:
    for name in ("noise_dbm", "unit", "kind", "max_step_s"):
        if getattr(request, name) is not None:
            raise InputError(
                f"{source.name} is a saved distribution of I/N, to which {option(name)} does not "
                "apply"
            )
    distribution = Distribution.load(source.as_file())
    earlier = dict(distribution.reading or {})
    made_from = {"made_from": earlier.pop("file")} if "file" in earlier else {}
    reading = {"file": source.name, "format": "saved distribution"}
    return distribution._with_reading(reading | made_from | earlier | reading, [])
