"""Seeded properties of the readers: a spelling changes nothing, and damage is never silent."""

import csv
import gzip
import io
import warnings
from contextlib import suppress
from itertools import accumulate

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest
from hypothesis import given, settings, strategies as st

from kushare import InputError, KushareWarning
from kushare._base.checks import Spec
from kushare.io import read_interference, read_table
from records import LEVELS, assert_record, table

levels = st.lists(st.integers(-45_000, 19_000).map(lambda n: n / 1000), min_size=1, max_size=30)
dialects = st.fixed_dictionaries(
    {
        "marks": st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " .", " ,"]),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        "minus": st.sampled_from("-\u2212"),
        "number": st.sampled_from(["{:.3f}", "{:+.3f}", "{:.5e}", "{!r}"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
        "titles": st.lists(st.sampled_from(["", "# made in Sète", "Run of the study"]), max_size=3),
        "is_packed": st.booleans(),
    }
)


def spell(rows, marks, end, minus, number, encoding, titles, is_packed):
    def cell(value):
        if not isinstance(value, float):
            return str(value)
        return number.format(value).replace(".", marks[1]).replace("-", minus)

    lines = [*titles, *(marks[0].join(map(cell, row)) for row in rows)]
    data = end.join(lines).encode(encoding)
    return gzip.compress(data) if is_packed else data


@settings(max_examples=80)
@given(levels, dialects, st.data())
def test_a_timed_record_survives_any_dialect(read, levels, dialect, data):
    steps = data.draw(st.lists(st.integers(1, 9), min_size=len(levels), max_size=len(levels)))
    rows = [("time_s", "in_db"), *zip(accumulate(steps), levels, strict=True)]
    assert_record(read(spell(rows, **dialect)), levels, [*steps[1:], steps[-1]])


@settings(max_examples=80)
@given(levels, dialects, st.booleans())
def test_a_bare_record_is_read_rightly_or_refused(read, levels, dialect, has_index):
    rows = list(enumerate(levels)) if has_index else [(level,) for level in levels]
    with suppress(InputError):
        assert_record(read(spell(rows, **dialect), unit="db"), levels)


@given(levels, dialects, st.sampled_from(["n/a", "NaN", "#REF!", "12x", "--3", "1e"]), st.data())
def test_a_bad_cell_is_refused_by_its_own_line(read, levels, dialect, bad, data):
    at = data.draw(st.integers(0, len(levels)))
    rows = [("index", "in_db"), *enumerate([*levels[:at], bad, *levels[at:], -1.5, -2.5])]
    with pytest.raises(InputError, match=f"line {len(dialect['titles']) + at + 2}: "):
        read(spell(rows, **dialect))


@given(st.lists(st.integers(1, 50), min_size=2, max_size=30), dialects, st.integers(0, 7))
def test_a_cdf_is_never_read_as_samples(read, counts, dialect, choices):
    whole = 100 if choices & 1 else 1
    cumulative = [round(whole * count / sum(counts), 3) for count in accumulate(counts)]
    rows = [(-20.5 + 0.75 * at, share) for at, share in enumerate(cumulative)]
    rows = [row[:: -1 if choices & 2 else 1] for row in rows][:: -1 if choices & 4 else 1]
    with suppress(InputError):
        assert read(spell(rows, **dialect)).reading["kind"] == "cdf"


@settings(max_examples=100)
@given(
    st.lists(st.text('07ab é,;|\t\n"#%', min_size=1), min_size=1, max_size=9),
    st.sampled_from(",;\t"),
)
def test_ids_come_back_as_they_were_written(write, ids, separator):
    writer = csv.writer(text := io.StringIO(), delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([("id", "x"), *((name, at + 0.5) for at, name in enumerate(ids))])
    read = read_table(write(text.getvalue()), separator=separator)
    assert read.texts("id", optional=True) == [name.strip() for name in ids]
    assert read.numbers("x", Spec()).tolist() == [at + 0.5 for at in range(len(ids))]


def sound_files():
    book = openpyxl.Workbook()
    for level in ["in_db", *LEVELS]:
        book.active.append([level])
    streams = [io.BytesIO() for _ in range(3)]
    book.save(streams[0])
    np.save(streams[1], LEVELS)
    parquet.write_table(pa.table({"in_db": LEVELS}), streams[2])
    text = table("time,in_db", [f"13/02/2024 00:00:0{second}" for second in range(8)], LEVELS)
    texts = [text.encode(), text.encode("utf-16"), gzip.compress(text.encode(), mtime=0)]
    return texts + [stream.getvalue() for stream in streams]


def assert_read_or_refused(path):
    with warnings.catch_warnings(action="ignore", category=KushareWarning):
        with suppress(InputError):
            assert read_interference(path).max_in_db <= 300
        with suppress(InputError):
            columns = read_table(path)
            for name in columns.names:
                assert len(columns.texts(name, optional=True)) == len(columns)
                assert len(columns.numbers(name, Spec(), optional=True)) == len(columns)


@settings(max_examples=80)
@given(st.sampled_from(sound_files()), st.floats(0, 1), st.integers(0, 40), st.binary(max_size=6))
def test_a_damaged_file_is_read_or_refused_and_nothing_else(write, data, place, cut, patch):
    at = int(place * len(data))
    assert_read_or_refused(write(data[:at] + patch + data[at + (cut or len(patch)) :]))


PIECES = ["\n"] * 6 + [
    *',,;\t "#%-.01',
    "-20.5",
    "100",
    "0.5",
    "1e999",
    "-inf",
    "nan",
    "in_db",
    "time",
]
PIECES += ["cdf", "count", "dB", "2024-01-02", "12:00", "\r", "\0", "é", "²"]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=30))
def test_any_text_is_read_or_refused_and_nothing_else(write, pieces):
    assert_read_or_refused(write("".join(pieces)))
