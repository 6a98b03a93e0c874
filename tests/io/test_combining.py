"""Several files or columns as one distribution, and saved distributions."""

import math

import numpy as np
import pytest

from kushare import InputError
from kushare.io import read_interference
from kushare.io._tables import text as _text
from records import LEVELS, assert_record, fdp_by_hand, fdp_of, table

OTHER = [-14.0, -30.5, -12.0, -19.0, -8.5, -40.0, -16.0, -21.0]
CURVE = "in_db,cdf\n-20,0\n-10,1\n"


def added(first, second):
    pairs = zip(first, second, strict=True)
    return [10 * math.log10(10 ** (a / 10) + 10 ** (b / 10)) for a, b in pairs]


@pytest.fixture
def combined(write):
    def combined(*contents, **options):
        paths = [
            write(content, f"{name}.csv") for name, content in zip("abc", contents, strict=False)
        ]
        return read_interference(paths, **options)

    return combined


def test_joined_records_weigh_as_much_as_they_are_long(combined):
    record = combined(table("in_db", LEVELS), table("", OTHER[:3]), combine="join")
    assert_record(record, LEVELS + OTHER[:3])
    assert record.reading["input_2"].endswith(
        "b.csv: column 1, unit dB, kind samples, rows 3, weighted_by rows"
    )
    timed = table("t_s,in_db", range(8), LEVELS), table("t_min,in_db", range(8), OTHER)
    assert_record(combined(*timed, combine="join"), LEVELS + OTHER, [1] * 8 + [60] * 8)


def test_simultaneous_series_add_row_by_row_under_the_times_of_either(combined):
    times = [0, 1, 3, 6, 7, 8, 10, 12]
    record = combined(table("in_db", LEVELS), table("t_s,in_db", times, OTHER), combine="sum")
    assert_record(record, added(LEVELS, OTHER), [1, 2, 3, 1, 1, 2, 2, 2])


def test_the_columns_of_one_file_can_be_added(combined):
    record = combined(table("inr_a,inr_b", LEVELS, OTHER), column=["inr_a", 2], combine="sum")
    assert_record(record, added(LEVELS, OTHER))


def test_series_stay_in_step_when_their_blocks_differ(combined, monkeypatch):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 9_973)
    first, second = np.random.default_rng(2).normal(-20, 6, (2, 20_000))
    first, second = first.round(1).tolist(), second.tolist()
    record = combined(table("in_db", first), table("", range(20_000), second), combine="sum")
    assert_record(record, added(first, second))


def test_independent_interferers_add_their_mean_powers(combined):
    record = combined(table("in_db", LEVELS), table("in_db", OTHER[:3]), combine="independent")
    assert fdp_of(record) == pytest.approx(fdp_by_hand(LEVELS) + fdp_by_hand(OTHER[:3]))
    assert record.max_in_db == pytest.approx(added([2.5], [-12])[0])


ROWS, TIMED = table("in_db", LEVELS), table("t_s,in_db", range(8), LEVELS)


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        ((ROWS, ROWS), {}, "say how the 2 inputs combine"),
        ((ROWS, ROWS), {"combine": "add"}, "combine is 'add'"),
        ((ROWS, ROWS), {"combine": "join", "column": [1, 1, 1]}, "2 files and 3 columns"),
        ((ROWS, TIMED), {"combine": "join"}, "a.csv is weighted by rows and .*b.csv by seconds"),
        ((ROWS, table("", range(0, 80, 10), LEVELS)), {"combine": "join"}, "by steps of 10"),
        ((ROWS, CURVE), {"combine": "join"}, "b.csv gives shares of the time"),
        ((ROWS, CURVE), {"combine": "sum"}, "b.csv holds a distribution"),
        ((ROWS + "-3\n", ROWS), {"combine": "sum"}, "a.csv, line 10 has no match: .*b.csv ends"),
        ((TIMED, TIMED.replace("\n7,", "\n9,")), {"combine": "sum"}, "b.csv, line 9 and .* times"),
        ((ROWS, ROWS), {"combine": "sum", "skip_bad_rows": True}, "out of step"),
        ((ROWS, table("", [-110] * 8)), {"combine": "sum"}, "b.csv.* more like a power in dBm"),
        ((), {}, "path is an empty list"),
    ],
)
def test_what_does_not_combine_is_refused(combined, contents, options, message):
    with pytest.raises(InputError, match=message):
        combined(*contents, **options)


@pytest.mark.parametrize("name", ["run.kdist", "renamed.bin"])
def test_a_saved_distribution_is_opened_and_can_be_joined(read, write, tmp_path, name):
    read(ROWS).save(path := tmp_path / name)
    saved = read_interference(path)
    assert_record(saved, LEVELS)
    assert (saved.reading["file"], saved.reading["column"]) == (str(path), "in_db")
    assert saved.reading["made_from"].endswith("run.csv")
    assert_record(read_interference([path, write(ROWS)], combine="join"), LEVELS * 2)
    with pytest.raises(InputError, match="by seconds"):
        read_interference([path, write(TIMED)], combine="join")
    with pytest.raises(InputError, match=r"--noise-dbm .* does not apply"):
        read_interference(path, noise_dbm=-90)
