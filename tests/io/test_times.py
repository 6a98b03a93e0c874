"""Time-stamped samples: durations, the spellings of dates, and what is odd in a clock."""

import io
from datetime import UTC, datetime, timedelta, timezone
from itertools import accumulate

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from kushare import InputError, KushareWarning
from kushare.io._tables import text as _text
from records import LEVELS, assert_record, fdp_by_hand, fdp_of, table

SECONDS = [0, 10, 15, 16, 18, 28, 58, 78]
HELD = [10, 5, 1, 2, 10, 30, 20, 20]
START = datetime(2024, 3, 31, 23, 59, 30)
MOMENTS = [START + timedelta(seconds=second) for second in SECONDS]


def dated(pattern, header="time,in_db", sep=","):
    return table(header, [moment.strftime(pattern) for moment in MOMENTS], LEVELS, sep=sep)


def zoned():
    zones = [timezone(timedelta(minutes=minutes)) for minutes in (60, 120, 330, -240) * 2]
    stamps = [m.replace(tzinfo=UTC).astimezone(z) for m, z in zip(MOMENTS, zones, strict=True)]
    return table("time,in_db", [stamp.isoformat() for stamp in stamps], LEVELS)


def as_workbook():
    book = openpyxl.Workbook()
    for row in [("When", "I/N"), *zip(MOMENTS, LEVELS, strict=True)]:
        book.active.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def as_parquet():
    columns = {"when": pa.array(MOMENTS, pa.timestamp("ms", "UTC")), "in_db": LEVELS}
    parquet.write_table(pa.table(columns), stream := io.BytesIO())
    return stream.getvalue()


FORMS = {
    "seconds": table("time_s,in_db", SECONDS, LEVELS),
    "last column": table("I/N;Temps [s]", LEVELS, SECONDS, sep=";"),
    "minutes": table("t (min),in_db", [second / 60 for second in SECONDS], LEVELS),
    "epoch": table("epoch_ms,in_db", [1_711_929_570_000 + 1000 * s for s in SECONDS], LEVELS),
    "thousands": table("t_ms;in_db", [f"{1000 * s:,}" for s in SECONDS], LEVELS, sep=";"),
    "durations": table("time,dt_s,in_db", SECONDS, HELD, LEVELS),
    "date of the run": table("date,time_s,in_db", ["2024-03-31"] * 8, SECONDS, LEVELS),
    "iso": dated("%Y-%m-%dT%H:%M:%S"),
    "iso, no header": dated("%Y-%m-%d %H:%M:%S.%fZ", header=""),
    "offsets": zoned(),
    "offsets, untidy": zoned().replace("-03-31", "/03/31").replace("+05:30", " +0530"),
    "day first": dated("%d/%m/%Y %H:%M:%S"),
    "month first": dated("%m/%d/%Y %I:%M:%S %p"),
    "dots": dated("%d.%m.%Y %H:%M:%S,0", "Zeit;I/N", ";"),
    "two-digit year": dated("%d/%m/%y %H:%M:%S"),
    "month name": dated("%d %b %Y %H:%M:%S.000"),
    "month name first": dated('"%B %d, %Y %H:%M:%S"'),
    "digits only": dated("%Y%m%d%H%M%S"),
    "date and clock": dated("%Y-%m-%d,%H:%M:%S", "date,time,in_db"),
    "whitespace": dated("%Y-%m-%d %H:%M:%S", "time in_db", " "),
    "clock alone": table("t,in_db", [f"12:{s // 60:02}:{s % 60:02}" for s in SECONDS], LEVELS),
    "newest first": table("time_s,in_db", SECONDS[::-1], LEVELS[::-1]),
    "xlsx": as_workbook(),
    "parquet": as_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_sample_lasts_until_the_next(read, form):
    record = read(FORMS[form])
    assert_record(record, LEVELS, HELD)
    assert (record.total_weight, record.reading["weighted_by"]) == (pytest.approx(98), "seconds")


def test_times_can_be_named_or_set_aside(read):
    assert_record(read(table("", SECONDS, LEVELS), time_column=1), LEVELS, HELD)
    assert_record(read(FORMS["iso"], time_column=0), LEVELS)
    assert_record(read("time,in_db\n5,-20\n"), [-20])


def test_day_and_month_are_never_guessed(read):
    daily = "time,in_db\n01/02/2024,-20\n02/02/2024,-10\n02/03/2024,-30\n"
    with pytest.raises(InputError, match=r"line 3: the date '02/02/2024'.* --date-order dmy"):
        read(daily)
    with pytest.warns(KushareWarning, match="jumps"):
        assert_record(read(daily, date_order="dmy"), [-20, -10, -30], [1, 29, 29])
    with pytest.warns(KushareWarning, match="jumps"):
        assert_record(read(daily, date_order="mdy"), [-20, -10, -30], [31, 1, 1])
    with pytest.raises(InputError, match=r"line 2: .* in the order mdy"):
        read(FORMS["day first"], date_order="mdy")


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"])
def test_a_record_that_runs_through_midnight_settles_its_own_order(read, monkeypatch, pattern):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 20_000)
    stamps = [datetime(2024, 2, 1) + timedelta(seconds=10 * n) for n in range(12_000)]
    record = read(table("time,in_db", [s.strftime(pattern) for s in stamps], [-20] * 12_000))
    assert record.reading["duration_s"] == 120_000


def test_a_gap_is_reported_and_can_be_left_out(read):
    content = table("time_s,in_db", [0, 1, 2, 3, 1003, 1004, 1005, 1006], LEVELS)
    with pytest.warns(KushareWarning, match=r"line 6: the time jumps by 1000 s.* 1 gap.* 99.3 %"):
        held = read(content)
    assert_record(held, LEVELS, [1, 1, 1, 1000, 1, 1, 1, 1])
    assert held.reading["gaps"] == 1
    with pytest.warns(KushareWarning, match="1 step.s. longer than 1 s"):
        assert_record(read(content, max_step_s=1), LEVELS)


def test_adaptive_steps_are_no_gaps(read):
    steps = [60, 60, 0.5, 0.5, 0.5, 60, 60]
    record = read(table("time_s,in_db", accumulate([0, *steps]), LEVELS))
    assert_record(record, LEVELS, [*steps, 60])


def test_rows_with_one_stamp_share_its_step(read):
    with pytest.warns(KushareWarning, match=r"line 4: the time repeats \(2 row"):
        record = read(table("time_s,in_db", [0, 2, 2, 4, 6, 8, 10, 10], LEVELS))
    assert_record(record, LEVELS, [2, 1, 1, 2, 2, 2, 1, 1])
    assert record.reading["duplicate_times"] == 2


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0, 1, 2, 3, 0, 1, 2, 3], "line 6: the time goes back by 3 s"),
        ([1, 0, 2, 3, 4, 5, 6, 7], "line 3: the time goes back by 1 s"),
        ([0, 0, 1, 1, 2, 2, 3, 3], "line 3: 4 of 8 rows repeat .* separate interferers"),
        ([5] * 8, "7 of 8 rows repeat"),
    ],
)
def test_times_out_of_order_are_refused(read, times, message):
    content = table("time_s,in_db", times, LEVELS)
    with pytest.raises(InputError, match=message + ".*--time-column 0"):
        read(content)
    assert_record(read(content, time_column=0), LEVELS)


@pytest.mark.parametrize("stamp", ["", "soon", "2024-02-30T00:00:00", "2024-03-31T23:61:00"])
def test_a_bad_stamp_is_refused_by_its_line(read, stamp):
    with pytest.raises(InputError, match=r"line 4: column 'time' is .* it must be a date"):
        read(FORMS["iso"].replace("2024-03-31T23:59:45", stamp))


@pytest.mark.parametrize("order", [1, -1])
def test_durations_do_not_depend_on_where_blocks_end(read, monkeypatch, order):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 997)
    rng = np.random.default_rng(1)
    times = np.cumsum(rng.choice([0, 1, 2, 3], 12_000, p=[0.05, 0.35, 0.3, 0.3]))
    levels = rng.normal(-20, 5, len(times)).round(2).tolist()
    stamps, which, sizes = np.unique(times, return_inverse=True, return_counts=True)
    steps = np.append(np.diff(stamps), stamps[-1] - stamps[-2])
    with pytest.warns(KushareWarning, match=rf"\({len(times) - len(stamps)} row"):
        record = read(table("time_s,in_db", times[::order], levels[::order]))
    assert fdp_of(record) == pytest.approx(fdp_by_hand(levels, list((steps / sizes)[which])), 1e-12)
