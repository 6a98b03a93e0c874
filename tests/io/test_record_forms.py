"""Records as other tools write them: ΔT/T, along a row, elapsed times, several in one file."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from kushare import InputError, KushareWarning
from kushare.io._records import each_interference
from kushare.io._tables import text as _text
from records import LEVELS, assert_record, fdp_by_hand, fdp_of, table

PERCENT = [100 * 10 ** (level / 10) for level in LEVELS]
OTHER = [-14.0, -30.5, -12.0, -19.0, -8.5, -40.0, -16.0, -21.0]
TIMES, HELD = [0, 1, 3, 6, 7, 8, 10, 12], [1, 2, 3, 1, 1, 2, 2, 2]


def saved(save, *arguments):
    save(stream := io.BytesIO(), *arguments)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        table("C/N (dB),DeltaT/T (dB)", [20] * 8, LEVELS),
        table("ΔT/T [dB]", LEVELS),
        table(
            "Time\tdT/T (dB)", [f"1 Mar 2026 00:0{n}:00.000" for n in range(8)], LEVELS, sep="\t"
        ),
        table("dT/T (%)", PERCENT),
        table("n,\N{INCREMENT}T/T in percent", range(8), PERCENT),
        table("delta_t_over_t_percent", PERCENT),
        table("Delta T/T", [f"{value}%" for value in PERCENT]),
        table("I/N (%)", [f"{value} %" for value in PERCENT]),
        table("dT/T (linear)", [value / 100 for value in PERCENT]),
        table("dT/T (%),I/N (dB),dT/T limit (%)", PERCENT[::-1], LEVELS, [6] * 8),
    ],
    ids=lambda content: content.partition("\n")[0],
)
def test_delta_t_over_t_is_i_over_n(read, content):
    assert_record(read(content), LEVELS)


def test_delta_t_with_no_unit_is_not_guessed_and_may_be_a_curve(read):
    with pytest.raises(InputError, match="--unit percent"):
        read(table("dT/T", PERCENT))
    assert_record(read(table("dT/T", PERCENT), unit="percent"), LEVELS)
    curve = read("ΔT/T (%),% of time exceeded\n1,100\n10,20\n100,0\n")
    assert curve.exceedance_percent(-10) == pytest.approx(20)


def along(*rows, sep=","):
    return "".join(sep.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        (along(LEVELS), None),
        (along(LEVELS, sep="   ").strip(), None),
        (along(LEVELS, sep=";").replace(".", ","), None),
        (along([*LEVELS, ""]), None),
        (along(["I/N (dB)", *LEVELS]), None),
        ("# a run\ninr_linear\n" + along([value / 100 for value in PERCENT]), None),
        ("A run,,,\nSamples,8\n" + along(LEVELS) + "# the end\n", None),
        (along(range(8), LEVELS), None),
        (along(["", *range(8)], [0, *LEVELS]), None),
        (along(["time_s", *TIMES], ["elevation", *OTHER], ["in_db", *LEVELS]), HELD),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_record_may_run_along_a_row(read, content, weights):
    record = read(content)
    assert_record(record, LEVELS, weights)
    assert record.reading["layout"] == "along rows"


def test_a_row_vector_under_a_programs_default_names(read):
    names = [f"V{number + 1}" for number in range(len(LEVELS))]
    assert_record(read(along(names, LEVELS)), LEVELS)


def test_the_rise_of_a_named_temperature(read):
    assert_record(read("ΔT/Ts (%)\n1\n10\n"), [-20, -10])
    with pytest.raises(InputError, match="ΔT") as caught:
        read("ΔT (K)\n1\n10\n")
    assert "percent" not in str(caught.value)


def test_a_row_may_be_longer_than_a_table_is_wide_and_names_its_bad_cell(read):
    levels = np.random.default_rng(3).normal(-20, 4, 20_000).round(2).tolist()
    assert_record(read(along(levels)), levels)
    with pytest.raises(InputError, match=r"run\.csv, column 3: row 1 is 'oops'"):
        read(along([-20, -10, "oops", *LEVELS]))


def test_one_column_of_a_wide_table_is_not_passed_for_its_rows(read):
    wide = along(LEVELS, OTHER, LEVELS)
    with pytest.raises(InputError, match="if each row is a record, turn it"):
        read(wide)
    with pytest.warns(KushareWarning, match="8 columns and 3 row"):
        assert read(wide, column=1).doubts
    assert_record(read("time,in_db,elevation\n0,-20,5\n"), [-20])


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("header", ["time_ms", "time", "duration_min"])
def test_a_stored_duration_keeps_its_own_unit(read, unit, header):
    seconds = HELD if "duration" in header else TIMES
    cells = np.array(seconds, "m8[s]").astype(f"m8[{unit}]")
    data = saved(lambda f: parquet.write_table(pa.table({header: cells, "in_db": LEVELS}), f))
    fields = saved(np.save, np.rec.fromarrays([cells, LEVELS], names=[header, "in_db"]))
    for record in map(read, [data, fields]):
        assert_record(record, LEVELS, HELD)
        assert (record.total_weight, record.reading["weighted_by"]) == (14, "seconds")


HOURS = [18 + time for time in TIMES]


@pytest.mark.parametrize(
    "stamps",
    [
        [f"{hour}:00:00" for hour in HOURS],
        [f"{hour % 24:02}:00" for hour in HOURS],
        [f"{hour // 24} days {hour % 24:02}:00:00" for hour in HOURS],
        ["1900-01-01 " * (hour > 23) + f"{hour % 24:02}:00:00" for hour in HOURS],
    ],
)
def test_a_clock_runs_on_past_midnight(read, stamps):
    record = read(table("time,in_db", stamps, LEVELS))
    assert_record(record, LEVELS, HELD)
    assert record.reading["duration_s"] == 14 * 3600


def test_midnights_are_counted_across_blocks(read, monkeypatch):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 997)
    stamps = [f"{minute // 60 % 24}:{minute % 60:02}" for minute in range(9_000)]
    assert read(table("time,in_db", stamps, [-20] * 9_000)).reading["duration_s"] == 540_000


def each(path, **options):
    return {name: fdp_of(record) for name, record in each_interference(path, **options)}


def test_each_column_and_each_file_has_a_record_of_its_own(write):
    rising = sorted(LEVELS)
    two = write(table("time_s,inr_a,inr_b,elevation", TIMES, LEVELS, OTHER, TIMES), "two.csv")
    one = write(table("in_db", OTHER), "one.csv")
    first, second, plain = fdp_by_hand(LEVELS, HELD), fdp_by_hand(OTHER, HELD), fdp_by_hand(OTHER)
    assert each(two) == pytest.approx({"inr_a": first, "inr_b": second})
    assert each(two, column=["inr_b", 2]) == pytest.approx({"inr_b": second, "inr_a": first})
    assert each([one, two]) == pytest.approx(
        {str(one): plain, f"{two}: inr_a": first, f"{two}: inr_b": second}
    )
    array = write(saved(np.save, np.c_[range(8), OTHER, rising]))
    assert each(array, kind="samples") == pytest.approx(
        {"column 2": plain, "column 3": fdp_by_hand(rising)}
    )


def test_each_curve_of_a_table(write, read):
    path = write("in_db,cdf_a,cdf_b\n-20,0,0\n-15,0.9,0.2\n-10,1,1\n", "curves.csv")
    alone = {
        name: fdp_of(read(path.read_text(), weight_column=name)) for name in ("cdf_a", "cdf_b")
    }
    assert each(path) == alone
    assert alone["cdf_a"] < alone["cdf_b"]


def test_each_column_of_a_long_file_in_one_pass(write, monkeypatch):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 20_000)
    columns = np.random.default_rng(5).normal(-20, 5, (3, 20_000)).round(2).tolist()
    columns[1][15_000] = "n/a"
    with pytest.warns(KushareWarning, match="1 bad row.* line 15001: column 2"):
        found = each(write(table("", *columns)), skip_bad_rows=True)
    del columns[1][15_000]
    assert list(found.values()) == pytest.approx([fdp_by_hand(levels) for levels in columns])
