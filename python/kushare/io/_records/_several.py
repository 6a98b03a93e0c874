"""Makes one distribution from several records: one after another, at once, or independent."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain, pairwise

import numpy as np

from kushare._base.advice import option
from kushare._base.units import to_db
from kushare.errors import InputError
from kushare.f1494 import Distribution, Link, aggregate, annotated, power_sum_db
from kushare.io._records._durations import Chunk, equal_weights
from kushare.io._records._record import Record, with_remarks
from kushare.io._records._request import Remark
from kushare.io._tables.rows import Facts

_SAME_TIME = 1e-6
_EARLIEST_DATE_S = 3e8  # 1979, counted from 1970


def join(parts: Sequence[Distribution], spans: Sequence[tuple[float, float]]) -> Distribution:
    """Put records end to end, each weighing as much as it is long.

    ``spans`` are the first and the last time of those that have times.
    """
    readings = [part.reading or {} for part in parts]
    for part, reading in zip(parts, readings, strict=True):
        if part.sample_count is None:
            raise InputError(
                f"{reading['file']} gives shares of the time but not the length of its record, so "
                "it cannot be joined to another"
            )
    told = [reading for reading in readings if reading.get("weighted_by")]
    for first, other in pairwise(told):
        if first["weighted_by"] != other["weighted_by"]:
            raise InputError(
                f"{first['file']} is weighted by {first['weighted_by']} and {other['file']} by "
                f"{other['weighted_by']}, so their lengths do not compare; give all of them times "
                f"in a stated unit, or give {equal_weights()}"
            )
    reading = _combined("join", readings)
    reading |= {"kind": "samples", "weighted_by": told[0]["weighted_by"]} if told else {}
    return with_remarks(reduce(Distribution.merge, parts), reading, _overlaps(readings, spans))


def _overlaps(readings: Sequence[Facts], spans: Sequence[tuple[float, float]]) -> list[Remark]:
    """Tell of inputs that may be interferers at one time, whose powers add and do not average."""
    columns = {(one["file"], one.get("sheet"), one.get("column")) for one in readings}
    beside = max(Counter(column[:2] for column in columns).values())
    at_once = max((sum(a <= start < b for a, b in spans) for start, _ in spans), default=0)
    if max(beside, at_once) < 2:
        return []
    text = (
        f"{'Columns of one file' if beside > 1 else 'Records whose times overlap'} were joined end "
        f"to end; if they are interferers at the same time, give {option('combine', 'sum')}."
    )
    # Separate runs often count their times from 0, but do not share dates.
    if beside < 2 and min(spans)[0] < _EARLIEST_DATE_S:
        return [Remark(text)]
    return [Remark.hiding(text, float(to_db(max(beside, at_once))))]


def independent(parts: Sequence[Distribution]) -> Distribution:
    """Add interferers that vary independently of each other."""
    reading = _combined("independent", [part.reading or {} for part in parts])
    return annotated(aggregate(*parts), reading=reading | {"kind": "aggregate"})


def simultaneous(
    records: Sequence[Record], link: Link | None, tick: Callable[[Record], None]
) -> Distribution:
    """Add the powers of records row by row."""
    for record in records:
        if not record.series:
            raise InputError(
                f"{record.name} holds a distribution, not samples in order, so it cannot be added "
                "row by row; if the interferers are unrelated, give "
                f"{option('combine', 'independent')}"
            )
    lead = max(records, key=lambda record: record.series[0].is_weighted)
    others = [record for record in records if record is not lead]
    (distribution,) = lead.integrate([_summed([lead, *others])], link, lambda: tick(lead))
    readings, remarks = zip(*(one.account(one.series[0]) for one in records), strict=True)
    weighting = readings[records.index(lead)]["weighted_by"]
    reading = _combined("sum", readings) | {"kind": "samples", "weighted_by": weighting}
    reading["rows"] = readings[0]["rows"]
    return with_remarks(distribution, reading, chain(*remarks))


def _summed(records: Sequence[Record]) -> Iterator[Chunk]:
    streams = [record.chunks() for record in records]
    pending = [next(stream, None) for stream in streams]
    rows = 0
    while len(chunks := [chunk for chunk in pending if chunk]) == len(records):
        size = min(map(len, chunks))
        parts = [chunk[:size] for chunk in chunks]
        for record, part in zip(records[1:], parts[1:], strict=True):
            _require_in_step(records[0], parts[0], record, part)
        yield replace(parts[0], in_db=np.asarray(power_sum_db(*(part.in_db for part in parts))))
        rows += size
        pending = [c[size:] or next(s, None) for c, s in zip(chunks, streams, strict=True)]
    if chunks:
        ended = next(record for record, chunk in zip(records, pending, strict=True) if not chunk)
        longer = next(record for record, chunk in zip(records, pending, strict=True) if chunk)
        raise InputError(
            f"{longer.where(chunks[0].lines[0])} has no match: {ended.name} ends after {rows:,} "
            "samples, and simultaneous series have one length"
        )


def _require_in_step(lead: Record, ours: Chunk, other: Record, theirs: Chunk) -> None:
    for what in ("times", "weights", "marks"):
        mine, yours = getattr(ours, what), getattr(theirs, what)
        if mine is None or yours is None:
            continue
        if what == "marks":  # an index may start at 0 or at 1
            mine, yours = np.diff(mine, prepend=mine[0]), np.diff(yours, prepend=yours[0])
        if (differs := ~np.isclose(mine, yours, rtol=1e-15, atol=_SAME_TIME)).any():
            row = int(differs.argmax())
            raise InputError(
                f"{other.where(theirs.lines[row])} and {lead.where(ours.lines[row])} differ in "
                f"their {'steps' if what == 'marks' else what}, so the series are not "
                f"simultaneous; to add them by row all the same, give {option('time_column', 0)}"
            )


def _combined(how: str, readings: Sequence[Facts]) -> Facts:
    """Keep how each input was read, on one line each."""
    combined: Facts = {"combine": how}
    for number, reading in enumerate(readings, 1):
        told = (
            f"{name} {reading[name]}"
            for name in ("sheet", "column", "unit", "noise_dbm", "kind", "rows", "weighted_by")
            if name in reading
        )
        combined[f"input_{number}"] = f"{reading['file']}: {', '.join(told)}"
    return combined
