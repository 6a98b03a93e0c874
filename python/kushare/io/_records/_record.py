"""One interference file, open and understood: samples still to stream, or whole distributions."""

import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from itertools import tee, zip_longest

import numpy as np

from kushare._base.advice import option, shown
from kushare._base.checks import warn
from kushare._base.files import PathLike
from kushare.errors import InputError
from kushare.f1494 import Accumulator, Distribution, Doubt, Link, annotated
from kushare.io._records._curve_tables import read_curve
from kushare.io._records._durations import Chunk
from kushare.io._records._fields import Field, Fields
from kushare.io._records._kinds import KindFinder
from kushare.io._records._levels import level_candidates
from kushare.io._records._request import Remark, Request
from kushare.io._records._series import Series, series_of
from kushare.io._tables.options import TableOptions
from kushare.io._tables.reader import open_rows
from kushare.io._tables.rows import Batch, Facts, Rows, coalesced
from kushare.io._tables.source import Source, open_source
from kushare.io._tables.spelling import is_value

# Each addition has a fixed cost, so samples wait: this many of one series, and of all together.
_ADDED_AT_ONCE = 1 << 20
_WAITING_IN_ALL = 1 << 25


class Record:
    """A file holds ``series`` or ``wholes``: one, unless each is asked for.

    It stays open as long as ``stack`` does.
    """

    def __init__(
        self, stack: ExitStack, path: PathLike, table: TableOptions, request: Request, threads: int
    ) -> None:
        source = stack.enter_context(open_source(path))
        self.name, self._stack, self._threads = source.name, stack, threads
        self.series: list[Series] = []
        self.wholes: list[Distribution] = []
        self._compression = source.compression
        if _is_saved_distribution(source):
            self.wholes = [_load(source, request)]
            return
        self._rows = open_rows(source, replace(table, may_turn=not request.counts_columns))
        self._remarks = _header_remarks(self._rows, table.header_line)
        fields = Fields(self._rows)
        candidates = level_candidates(fields, request)
        finder = KindFinder(fields, candidates, request)
        if not finder.needs_every_row():
            self._remarks += finder.remarks
            self.series = series_of(fields, candidates, request)
            numbers = {field for series in self.series for field in series.numbers}
            self._batches = self._open_batches(_columns(self.series), numbers)
            return
        # Should these be samples after all, their columns must have been read too.
        columns = finder.columns | {fields[0]}
        with suppress(InputError):
            columns |= _columns(series_of(fields, candidates, request))
        curves, self._batches = finder.survey(self._open_batches(columns, finder.columns))
        if not curves:
            self.series = series_of(fields, candidates, request)
        batches = list(self._batches) if curves else []
        for curve in curves:
            distribution, facts, remarks = read_curve(curve, fields, batches, request)
            self.wholes.append(
                with_remarks(distribution, self._reading(facts), self._remarks + remarks)
            )

    def _open_batches(self, columns: set[Field], numbers: set[Field]) -> Iterator[Batch]:
        styles = {field.position: field.style for field in numbers}
        batches = self._rows.batches([field.position for field in columns], styles, self._threads)
        return self._stack.enter_context(closing(batches))

    def _reading(self, facts: Facts) -> Facts:
        file = {"file": self.name, "compression": self._compression, **self._rows.facts}
        reading = {**file, "header_line": self._rows.layout.header_line, **facts}
        return {name: value for name, value in reading.items() if value is not None}

    def where(self, line: int) -> str:
        return self._rows.where(line)

    def fraction_read(self) -> float | None:
        return 1.0 if self.wholes else self._rows.fraction_read()

    def chunks(self) -> Iterator[Chunk]:
        """Stream the one series."""
        return self.series[0].chunks(self._batches)

    def distributions(self, link: Link | None, tick: Callable[[], None]) -> Iterator[Distribution]:
        """Yield each distribution that the file holds, after one pass over it."""
        yield from self.wholes
        if not self.series:
            return
        count = len(self.series)
        passes = tee(coalesced(self._batches), count) if count > 1 else [self._batches]
        streams = [series.chunks(own) for series, own in zip(self.series, passes, strict=True)]
        totals = self.integrate(streams, link, tick)
        for series, total in zip(self.series, totals, strict=True):
            yield with_remarks(total, *self.account(series))

    def integrate(
        self, streams: list[Iterator[Chunk]], link: Link | None, tick: Callable[[], None]
    ) -> Iterator[Distribution]:
        """Add up the chunks of each series, or others that share their times."""
        size = min(_ADDED_AT_ONCE, _WAITING_IN_ALL // len(streams))
        totals = [_Total(link, self._threads, size) for _ in streams]
        weighed = [series.weigh(own) for series, own in zip(self.series, streams, strict=True)]
        for chunks in zip_longest(*weighed):
            for total, chunk in zip(totals, chunks, strict=True):
                if chunk is not None:
                    total.add(chunk)
            tick()
        totals.reverse()
        while totals:
            try:
                distribution = totals.pop().distribution()
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from error
            yield distribution

    def account(self, series: Series) -> tuple[Facts, list[Remark]]:
        """Once the samples are read, return how, and what was assumed or doubtful."""
        return self._reading(series.facts()), self._remarks + series.remarks()


def with_remarks(
    distribution: Distribution, reading: Facts, remarks: Iterable[Remark]
) -> Distribution:
    """Attach how a distribution was read, and give the warnings."""
    remarks = list(dict.fromkeys(remarks))
    for remark in remarks:
        if remark.warns:
            warn(remark.text)
    return annotated(
        distribution,
        reading=reading,
        notes=[remark.text for remark in remarks],
        doubts=[Doubt(r.text, r.peak_rise_db, r.mean_rise_db) for r in remarks if r.may_hide],
    )


def _columns(all_series: Iterable[Series]) -> set[Field]:
    return {field for series in all_series for field in series.columns}


class _Total:
    def __init__(self, link: Link | None, threads: int, size: int) -> None:
        self._accumulator, self._size = Accumulator(link=link, threads=threads), size
        self._waiting: list[Chunk] = []
        self._count = 0

    def add(self, chunk: Chunk) -> None:
        self._waiting.append(Chunk(chunk.in_db, range(0), weights=chunk.weights))
        self._count += len(chunk)
        if self._count >= self._size:
            self._flush()

    def _flush(self) -> None:
        chunks, self._waiting, self._count = self._waiting, [], 0
        if chunks:
            weights = [chunk.weights for chunk in chunks if chunk.weights is not None]
            levels = np.concatenate([chunk.in_db for chunk in chunks])
            self._accumulator.add(levels, np.concatenate(weights) if weights else None)

    def distribution(self) -> Distribution:
        self._flush()
        return self._accumulator.distribution()


def _header_remarks(rows: Rows, header_line: int | None) -> list[Remark]:
    """Catch a ``header_line`` that points at a sample, which is then lost with any above it."""
    headers = [header for header in rows.layout.headers if header]
    # Whole numbers may well be names, as those that pandas gives are.
    if not header_line or not all(map(is_value, headers)) or all(map(str.isdecimal, headers)):
        return []
    return [
        Remark.hiding(
            f"{rows.where(header_line)} is taken as the header, as asked, but "
            f"{shown(', '.join(headers))} looks like data. Lines count from 1, and "
            f"{option('header_line', 0)} says that there is no header."
        )
    ]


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
    return annotated(distribution, reading=reading | made_from | earlier | reading)
