"""Reads a record of interference, in whatever shape it comes, as a distribution of I/N."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from kushare._base.advice import option
from kushare._base.checks import checked_progress, choice, instance
from kushare._base.files import PathLike, as_path
from kushare._base.runtime import thread_count
from kushare.errors import InputError
from kushare.f1494 import Distribution, Link
from kushare.io._records._request import Request
from kushare.io._tables.options import TableOptions
from kushare.io._tables.source import STANDARD_INPUT

if TYPE_CHECKING:
    from kushare.io._records._record import Record

Column: TypeAlias = str | int | None

_COMBINATIONS = ("join", "sum", "independent")


def read_interference(
    path: PathLike | Sequence[PathLike],
    *,
    column: str | int | Sequence[str | int] | None = None,
    noise_dbm: float | None = None,
    unit: str | None = None,
    kind: str | None = None,
    percent: bool | None = None,
    time_column: str | int | None = None,
    weight_column: str | int | None = None,
    date_order: str | None = None,
    max_step_s: float | None = None,
    skip_bad_rows: bool = False,
    combine: str | None = None,
    header_line: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    link: Link | None = None,
    threads: int | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Distribution:
    """Read samples, a CDF, an exceedance curve or a histogram, for Rec. ITU-R F.1494-0.

    Samples are streamed, so a record of any length fits in memory. Most files need no option.
    Where one is ambiguous it is refused, with the line and the option that settles it.

    Parameters
    ----------
    path : path-like, or a list of them
        Any file that `read_table` takes, with or without a header; a plain .npy array; or a saved
        `Distribution`. ``"-"`` is standard input.
    column : str or int, or a list of them, optional
        The column of levels, by name or counted from 1. A list gives one for each file, or
        several from a single file.
    noise_dbm : float, optional
        The receiver's noise, where the file holds interference power in the same bandwidth.
    unit : {"db", "linear", "percent", "dbm", "dbw", "w", "mw"}, optional
        The unit of the levels; ΔT/T is I/N. It overrules the header, and the checks on names and
        values.
    kind : {"samples", "cdf", "exceedance", "histogram"}, optional
        What the rows are.
    percent : bool, optional
        Whether a curve's probabilities are percentages or fractions.
    time_column : str or int, optional
        Each sample lasts until the next time in this column. 0 weighs all rows alike.
    weight_column : str or int, optional
        Each sample's duration or weight, or a curve's probabilities, or a histogram's counts.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read a date such as 01/02/2024.
    max_step_s : float, optional
        No sample lasts longer than this, which leaves gaps out of the record.
    skip_bad_rows : bool
        Count and skip rows that cannot be read; a pass is then not conclusive. A number out of
        range is still refused.
    combine : {"join", "sum", "independent"}, optional
        Needed with several files or columns: they are parts of one record, series whose powers
        add row by row, or interferers that vary independently.
    header_line : int, optional
        The line or row that holds the names; 0 if there is none.
    sheet, encoding, separator, decimal : optional
        As for `read_table`.
    link : Link, optional
        The link that will be assessed, so that its ATPC sums are exact.
    threads : int, optional
        By default, all usable cores. The result does not depend on it.
    progress : callable, optional
        Called as ``progress(done, total)`` while samples are read.

    Returns
    -------
    Distribution
        Its ``reading`` says how the file was read, and its ``notes`` what was assumed or doubtful.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "run.csv")
    ...     _ = path.write_text("Time (s);I/N (dB)\\n0;-20,5\\n3;-10\\n4;-20,5\\n")
    ...     record = read_interference(path)
    >>> record.reading["column"], record.reading["rows"], record.reading["duration_s"]
    ('I/N (dB)', 3, 5.0)
    """
    reader = _Reader(
        path,
        column=column,
        noise_dbm=noise_dbm,
        unit=unit,
        kind=kind,
        percent=percent,
        time_column=time_column,
        weight_column=weight_column,
        date_order=date_order,
        max_step_s=max_step_s,
        skip_bad_rows=skip_bad_rows,
        header_line=header_line,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        link=link,
        threads=threads,
        progress=progress,
    )
    return reader.combined(combine)


def each_interference(
    path: PathLike | Sequence[PathLike], **options: Any
) -> Iterator[tuple[str, Distribution]]:
    """Yield a name and a distribution for each column or file, reading each file once.

    The options are those of `read_interference` but ``combine``. With no ``column``, every column
    of levels is read.
    """
    return _Reader(path, **options).each()


class _Reader:
    """The inputs of one call, and its checked options."""

    def __init__(
        self,
        path: PathLike | Sequence[PathLike],
        *,
        column: Column | Sequence[str | int] = None,
        header_line: int | None = None,
        sheet: str | int | None = None,
        encoding: str | None = None,
        separator: str | None = None,
        decimal: str | None = None,
        link: Link | None = None,
        threads: int | None = None,
        progress: Callable[[float, float], None] | None = None,
        **request: Any,
    ) -> None:
        self._table = TableOptions(sheet, encoding, separator, decimal, header_line)
        self._request = Request(**request)
        self._inputs = [
            (file, replace(self._request, column=name)) for file, name in _pair_up(path, column)
        ]
        self._link = None if link is None else instance("link", link, Link)
        checked_progress(progress)
        self._progress, self._threads = progress, thread_count(threads)

    def _open(self, stack: ExitStack, file: PathLike, request: Request) -> "Record":
        from kushare.io._records._record import Record

        return Record(stack, file, self._table, request, self._threads)

    def _tick(self, done: int, total: int, record: "Record") -> None:
        if self._progress and (fraction := record.fraction_read()) is not None:
            self._progress(done + fraction, total)

    def _in_turn(self, *, each: bool) -> Iterator[tuple["Record", Distribution]]:
        for done, (file, request) in enumerate(self._inputs):
            with ExitStack() as stack:
                record = self._open(stack, file, replace(request, each=each))
                tick = partial(self._tick, done, len(self._inputs), record)
                for distribution in record.distributions(self._link, tick):
                    yield record, distribution

    def combined(self, combine: str | None) -> Distribution:
        from kushare.io._records import _several

        _check_combination(combine, len(self._inputs), self._request)
        if combine == "sum" and len(self._inputs) > 1:
            with ExitStack() as stack:
                records = [self._open(stack, *one) for one in self._inputs]
                return _several.simultaneous(records, self._link, partial(self._tick, 0, 1))
        parts, spans = [], []
        for record, distribution in self._in_turn(each=False):
            parts.append(distribution)
            spans += [series.durations.span for series in record.series if series.durations]
        if len(parts) == 1:
            return parts[0]
        return _several.join(parts, spans) if combine == "join" else _several.independent(parts)

    def each(self) -> Iterator[tuple[str, Distribution]]:
        files = Counter(file for file, _ in self._inputs)
        for record, distribution in self._in_turn(each=True):
            reading = distribution.reading or {}
            # Curves that share their levels are told apart by their probabilities.
            shares_levels = len({(one.reading or {}).get("column") for one in record.wholes}) == 1
            side = "weight_column" if shares_levels and len(record.wholes) > 1 else "column"
            column = reading.get(side, record.name)
            name = f"column {column}" if isinstance(column, int) else str(column)
            is_one_of_many = len(record.series or record.wholes) > 1 or files[Path(record.name)] > 1
            if not is_one_of_many and (len(files) > 1 or isinstance(column, int)):
                name = record.name
            elif len(files) > 1:
                name = f"{record.name}: {name}"
            yield name, distribution


def _pair_up(
    path: PathLike | Sequence[PathLike], column: Column | Sequence[str | int]
) -> list[tuple[Path, Column]]:
    files = [as_path("path", file) for file in (path if isinstance(path, list | tuple) else [path])]
    columns: list[Any] = list(column) if isinstance(column, list | tuple) else [column]
    if not files or not columns:
        raise InputError(f"{'column' if files else 'path'} is an empty list")
    if len(files) == 1:
        files *= len(columns)
    elif len(columns) == 1:
        columns *= len(files)
    if len(files) != len(columns):
        raise InputError(
            f"there are {len(files)} files and {len(columns)} columns; give {option('column')} "
            "once, or once for each file"
        )
    if list(map(str, files)).count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once; save it as a file first")
    return list(zip(files, columns, strict=True))


def _check_combination(combine: str | None, count: int, request: Request) -> None:
    if combine is not None:
        choice("combine", combine, _COMBINATIONS)
    elif count > 1:
        raise InputError(
            f"say how the {count} inputs combine: {option('combine', 'join')} for parts of one "
            "record, sum for series whose powers add row by row, or independent for interferers "
            "that vary independently"
        )
    if combine == "sum" and count > 1 and request.skip_bad_rows:
        raise InputError(
            f"{option('skip_bad_rows', True)} would put simultaneous series out of step; mend the "
            "rows instead"
        )
