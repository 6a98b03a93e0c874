"""Records of samples: every form gives the clean result, and every doubt is refused or told."""

import gzip
import io
import math

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from kushare import InputError, KushareWarning, f1494
from kushare.io import read_interference
from kushare.io._records._headers import Role, meaning_of
from kushare.io._tables import text as _text
from records import LEVELS, assert_record, fdp_of, table

INDEX = range(len(LEVELS))
ONE = table("in_db", LEVELS)
TWO = table("index,in_db", INDEX, LEVELS)
LINEAR = [10 ** (level / 10) for level in LEVELS]


def binary(save, *arguments):
    save(stream := io.BytesIO(), *arguments)
    return stream.getvalue()


def save_parquet(stream, columns):
    parquet.write_table(pa.table(columns), stream)


def save_workbook(stream, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(stream)


FORMS = {
    "one column": ONE,
    "no header": table("", LEVELS),
    "bom and no header": table("", LEVELS).encode("utf-8-sig"),
    "utf-16": TWO.encode("utf-16"),
    "cp1252 with en dashes": ("# mesuré à Sète\n" + TWO.replace("-", "\u2013")).encode("cp1252"),
    "unicode minus": TWO.replace("-", "\u2212"),
    "comment and index": "# Results after 8 snapshots.\n" + table("", INDEX, LEVELS, sep="\t"),
    "index from 1, last": table("", LEVELS, range(1, 9)),
    "even times, unnamed": table("", [0.5 * step for step in INDEX], LEVELS),
    "decimal comma alone": table("", LEVELS).replace(".", ","),
    "decimal comma under a name": table("I/N, dB", LEVELS).replace(".", ","),
    "quoted decimal comma": table("n,INR", INDEX, [f'"{x}"'.replace(".", ",") for x in LEVELS]),
    "semicolons": TWO.replace(",", ";").replace(".", ","),
    "spaces and decimal comma": TWO.replace(",", " ").replace(".", ","),
    "three decimals": table("", [f"{level:.3f}" for level in LEVELS]).replace(".", ","),
    "aligned": "  Time (s)    I/N (dB)\n"
    + "".join(f"{t:8} {x:12} \n" for t, x in enumerate(LEVELS)),
    "fortran": table("", [f"{level:.6E}".replace("E", "D") for level in LEVELS]),
    "savetxt": binary(lambda f: np.savetxt(f, np.c_[INDEX, LEVELS], header="t in_db")),
    "pandas with its index": table(",0", INDEX, LEVELS),
    "titles": "Run 12\nNoise (dBm),-90\n\n" + TWO,
    "title and no header": "Run 12 of the study\n" + table("", LEVELS),
    "units row": table("time,I/N\ns,dB", INDEX, LEVELS),
    "dashes for units": table("index,in_db\n,-", INDEX, LEVELS),
    "units in cells": table("", [f"{level} dB" for level in LEVELS]),
    "empty rows": TWO.replace("\n", "\n,\n\n"),
    "empty lines at the end": ONE + "\n\n \n",
    "other columns": table("sat,elevation_deg,c_i_db,I/N", ["a b"] * 8, INDEX, [30] * 8, LEVELS),
    "a count beside a time": table("time,count,inr", INDEX, [1, 5, 2, 0, 1, 1, 2, 3], LEVELS),
    "flags": table(
        "in_db,exceeded,ok", LEVELS, *zip(*((int(x > 0), int(x < 0)) for x in LEVELS), strict=True)
    ),
    "underlined": table("time  in_db\n----  -----", INDEX, LEVELS, sep="  "),
    "more titles than rows": "A line of the report\n" * 20 + TWO,
    "linear": table("I/N (linear)", LINEAR),
    "gzip": gzip.compress(TWO.encode()),
    "two gzip members": gzip.compress(TWO[:30].encode()) + gzip.compress(TWO[30:].encode()),
    "npy": binary(np.save, np.array(LEVELS)),
    "npy float32": binary(np.save, np.array(LEVELS, "f4")),
    "npy float16 row": binary(np.save, np.array([LEVELS], "f2")),
    "npy big-endian columns": binary(np.save, np.c_[INDEX, LEVELS].astype(">f8", order="F")),
    "npy fields": binary(np.save, np.rec.fromarrays([INDEX, LEVELS], names="time_s,in_db")),
    "npy packed": gzip.compress(binary(np.save, np.array(LEVELS))),
    "parquet": binary(save_parquet, {"tags": [[1]] * 8, "name": ["x"] * 8, "in_db": LEVELS}),
    "xlsx": binary(save_workbook, [["A run"], [], ["No", "I/N (dB)"], *enumerate(LEVELS)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_record(read, form):
    assert_record(read(FORMS[form]), LEVELS)


def test_the_reading_is_stated(read):
    reading = read("# a run\n" + TWO.replace(",", ";")).reading
    assert reading.pop("file").endswith("run.csv")
    assert reading == {
        "format": "text",
        "encoding": "utf-8",
        "separator": "semicolon",
        "header_line": 2,
        "kind": "samples",
        "column": "in_db",
        "unit": "dB",
        "rows": 8,
        "skipped_rows": 0,
        "weighted_by": "rows",
    }
    assert "states no unit; column 1 is taken as I/N in dB" in read(table("", LEVELS)).notes[0]


@pytest.mark.parametrize(
    ("header", "values", "options"),
    [
        ("interference_dbm", [x - 90 for x in LEVELS], {}),
        ("", [x - 90 for x in LEVELS], {}),
        ("I (dBW)", [x - 120 for x in LEVELS], {}),
        ("", [f"{x - 120} dBW" for x in LEVELS], {}),
        ("", [x - 120 for x in LEVELS], {"unit": "dBW"}),
        ("Interference [mW]", [z * 1e-9 for z in LINEAR], {}),
        ("power_w", [z * 1e-12 for z in LINEAR], {}),
    ],
)
def test_a_power_is_divided_by_the_noise(read, header, values, options):
    assert_record(read(table(header, values), noise_dbm=-90, **options), LEVELS)


def test_no_power_is_minus_infinity_or_zero(read):
    assert fdp_of(read("in_db\n-inf\n-Infinity\n\u2212∞\n-10\n")) == pytest.approx(2.5)
    assert fdp_of(read("inr_linear\n0\n0.1\n")) == pytest.approx(5)
    assert fdp_of(read("-inf\n-inf\n")) == 0


DBM = [level - 90 for level in LEVELS]
RISING = [1, 3, 4, 8, 9, 11, 20, 21]
REFUSED = [
    (table("inr_a,inr_b", LEVELS, LEVELS), "line 1: 2 columns may hold I/N", {"column": "INR B"}),
    (table("", LEVELS, LEVELS[::-1]), "line 1: 2 columns may hold I/N", {"column": 1}),
    (table("time,C/I (dB)", INDEX, LEVELS), "line 1: column 'C/I .dB.' is not I/N", {"unit": "db"}),
    (table("(I+N)/N", LEVELS), "is not I/N", {"unit": "db"}),
    ("C/I of run 3\n\n" + table("x", LEVELS), "line 1: .* suggests that", {"unit": "db"}),
    (table("i_dbm", DBM), "line 1: .* a power in dBm, not I/N", {"noise_dbm": -90}),
    (table("", DBM), "more like a power in dBm", {"noise_dbm": -90}),
    (table("level_db", DBM), "more like a power in dBm", {"noise_dbm": -90, "unit": "dbm"}),
    (table("", LINEAR), "no negative value", {"unit": "linear"}),
    (table("I/N", LINEAR), "no negative value", {"unit": "linear"}),
    (table("0", LEVELS), "line 1: '0' may be a header", {"header_line": 1}),
    (table("in_db\noops", LEVELS), "line 2: 'oops' may be a header or", {"header_line": 2}),
    (table("t,0,10", INDEX, LEVELS, DBM), "may be a header", {"header_line": 1, "column": "0"}),
    (table("", RISING, LEVELS), "line 3: column 1 steps by", {"time_column": 0}),
    (table("k,in_db", RISING, LEVELS), "column 'k' steps by", {"time_column": 0}),
    (table("in_db,count", LEVELS, RISING), "may or may not weigh", {"kind": "samples"}),
    (table("k,in_db", RISING[::-1], LEVELS), "line 4: column 'k' steps by -9", {"time_column": 0}),
    (table("k,in_db", [0, 0, 1, 1, 2, 2, 3, 3], LEVELS), "steps by 0", {"time_column": 0}),
    (TWO + "Total,-87.25\n", "line 10: 'Total' is a summary", None),
    (table("", INDEX, LEVELS) + "Total,-87.25\n", "line 9: column 1 is 'Total'", None),
    ("n/a\n" + table("", LEVELS), "line 1: column 1 is 'n/a'", None),
    ("in_db\nNaN\n" + table("", LEVELS), "line 2: column 'in_db' is 'nan'", None),
    ("-12.5x\n" + table("", LEVELS), "line 1: column 1 is '-12.5x'", None),
    ("approx -12.5\n" + table("", LEVELS), "line 1: column 1 is 'approx", None),
    ("#N/A\n" + table("", LEVELS), "line 1: column 1 is '#N/A'", None),
    (ONE.replace("-15", '""\n-15'), "line 3: column 'in_db' is empty", None),
    (TWO.replace("\n1,", "\n1,\n1,"), "line 3: column 'in_db' is empty", None),
    (TWO + "8", "line 10: the row has 1 comma-separated cell", None),
    (ONE + "-12,345\n", "line 10: .* decimal mark of this column is a point", None),
    (ONE + "-110 dBm\n", "line 10: column 'in_db' is '-110 dBm'", None),
    (binary(np.save, np.array([*LEVELS, np.nan])), "row 9: column 1 is 'nan'", None),
    (binary(save_parquet, {"in_db": [None, *LEVELS]}), "row 1: column 'in_db' is empty", None),
    (binary(save_workbook, [[x] for x in [*LEVELS, "#NUM!"]]), "row 9: column 1 is '#NUM!'", None),
]


@pytest.mark.parametrize(("content", "message", "remedy"), REFUSED, ids=[r[1] for r in REFUSED])
def test_a_refusal_names_the_place_and_the_option_that_settles_it(read, content, message, remedy):
    with pytest.raises(InputError, match="run.csv.*" + message) as refusal:
        read(content)
    assert any(f"{name}=" in str(refusal.value) for name in remedy or ["skip_bad_rows"])
    if remedy:
        assert_record(read(content, **remedy), LEVELS)
        return
    with pytest.warns(KushareWarning, match="1 bad row.s. of 9 were skipped"):
        record = read(content, skip_bad_rows=True)
    assert_record(record, LEVELS)
    assert record.reading["skipped_rows"] == 1
    assert any("were skipped" in note for note in record.notes)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (ONE + "9999\n", {"skip_bad_rows": True}, "line 10: column 'in_db' is 9999; it must be"),
        (ONE + "inf\n", {}, "line 10: column 'in_db' is inf"),
        (table("", LEVELS), {"unit": "linear"}, "line 1: column 1 is -20.5; it must be from 0"),
        (ONE, {"noise_dbm": -90}, "noise level does not apply"),
        (table("INR", LEVELS), {"noise_dbm": -90}, "named as I/N"),
        (table("", LEVELS), {"noise_dbm": -90}, "more like I/N in dB"),
        ("Powers in dBW\n\n" + table("x", DBM), {"noise_dbm": -90}, "another unit than dBm"),
        (table("I (dBW/MHz)", DBM), {"noise_dbm": -90}, "power density"),
        (table("", INDEX, LEVELS), {"column": 1}, "no negative value"),
        (table("c_i_db,value", LEVELS, LEVELS), {"unit": "db"}, "2 columns may hold I/N"),
        (TWO, {"column": "index"}, "column 'index' is not I/N"),
        (TWO, {"column": "level"}, "no column 'level' .* 'index', 'in_db'"),
        (TWO, {"column": 0}, "column is 0; it must be a whole number of at least 1"),
        (TWO, {"max_step_s": 5}, "no times"),
        (TWO, {"noise_dbm": 90}, "noise_dbm is 90"),
        (TWO, {"skip_bad_rows": "no"}, "must be True or False"),
        ("0,5\n1,25\n2,5\n", {}, "line 1: '0,5' may be one number or two"),
        ("t,in_db\n0,-20,5\n1,-15,25\n2,-3,5\n", {}, "line 1 has 2 names, which do not fit"),
        ("time,elevation\n0,5\n1,7\n", {}, "none of the columns"),
        ("in_db\n", {}, "holds no rows"),
        ("in_db\nn/a\n", {"skip_bad_rows": True}, "no row can be read"),
        (binary(np.save, np.array([{}], object)), {}, "not an .npy array of numbers"),
        (binary(np.save, np.ones(9, complex)), {}, "must hold real numbers"),
        (binary(np.save, np.ones((2, 3, 4))), {}, r"shape \(2, 3, 4\)"),
        (binary(np.save, np.ones((2, 20_000))), {}, "20,000 columns"),
        (FORMS["npy"][:-8], {}, "cut short"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_wrong_for_the_job_is_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_an_empty_line_in_a_lone_column_is_reported(read):
    with pytest.warns(KushareWarning, match=r"line 3 is empty \(2 in all\)"):
        assert_record(read(ONE.replace("-15", "\n\n-15") + "\n"), LEVELS)


def test_a_repeated_index_is_reported(read):
    with pytest.warns(KushareWarning, match="column 'snapshot' repeats"):
        assert_record(read(table("snapshot,in_db", [0, 0, 1, 1, 2, 2, 3, 3], LEVELS)), LEVELS)


def test_weights_come_from_a_named_or_a_given_column(read):
    assert_record(read(table("in_db,duration_s", LEVELS, RISING)), LEVELS, RISING)
    assert_record(read(table("", RISING, LEVELS), weight_column=1), LEVELS, RISING)
    with pytest.raises(InputError, match="line 3: column 'weight' is -1"):
        read("in_db,weight\n-20,1\n-10,-1\n")


@pytest.mark.parametrize(
    ("role", "unit", "headers"),
    [
        (Role.RATIO, "db", ["in_db", "I/N (dB)", "INR[dB]", "inrDb", "I0/N0, dB", "agg_in_db"]),
        (Role.RATIO, "db", ["I/N in dB", "I over N (dB)", "Interference-to-noise ratio (dB)"]),
        (Role.RATIO, "db", ["I/N at 11 GHz (dB)", "I/N exceeded (dB)", "IN_DB", "I/N（dB）"]),
        (Role.RATIO, None, ["I/N", "system_inr", "IN", "I/N, noise -90 dBm", "inr1"]),
        (Role.POWER, "dbm", ["iRSS (dBm)", "rx_dbm", "Interference in dBm", "I dB(mW)"]),
        (Role.POWER, "dbw", ["Brouillage dB(W)", "interference_dbw"]),
        (Role.LOOKALIKE, "db", ["C/I (dB)", "ci_db", "SINR dB", "C/(N+I) dB", "N/I (dB)"]),
        (Role.LOOKALIKE, "dbw", ["epfd_dbw_m2", "Level dB(W/m2)"]),
        (Role.OTHER, "dbm", ["noise_dbm", "N (dBm)", "dRSS (dBm)"]),
        (Role.OTHER, "db", ["I/N threshold (dB)", "path_loss_db"]),
        (Role.UNKNOWN, "db", ["level in dB", "value_db"]),
        (Role.TIME, None, ["t", "Time (s)", "time_ms", "timestampUTC", "MJD", "Temps [s]"]),
        (Role.CDF, None, ["CDF of I/N", "P(I/N < x)", "percentile", "% of time not exceeded"]),
        (Role.EXCEEDANCE, None, ["CCDF", "1-CDF", "Prob(I/N > x)", "% time exceeded"]),
        (Role.SHARE, None, ["Time (%)", "probability", "time_fraction", "p"]),
        (Role.DURATION, None, ["duration_s", "dt", "Dwell time (s)", "step_s"]),
    ],
)
def test_headers_are_understood(role, unit, headers):
    meanings = {header: meaning_of(header) for header in headers}
    assert {h: (m.role, m.unit) for h, m in meanings.items()} == dict.fromkeys(
        headers, (role, unit)
    )


LONG = np.random.default_rng(4).normal(-18, 6, 30_000).round(3).tolist()


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 20_000)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("25000,oops", "column 2 is 'oops'"),
        ("25000,nan", "column 2 is 'nan'"),
        ("25000,", "column 2 is empty"),
        ("25000;-20,5", "column 1 is '25000;-20'"),
        ("25000,-20,5", "the row has 3"),
        ("25000,301", "column 2 is 301"),
        ("25000.5,-20", "column 1 steps by 1.5, not by 1"),
        ("0,-20", "column 1 steps by"),
        ('25000,"-20', "a quotation mark"),
    ],
)
def test_a_fault_far_past_the_head_has_its_exact_line(read, threads, row, message):
    rows = table("", range(len(LONG)), LONG).splitlines()
    rows[25_000] = row
    rows[9_000:9_000] = ["", "# a remark"]
    with pytest.raises(InputError, match=f"line 25003: {message}"):
        read("\r\n".join(rows), threads=threads)


@pytest.mark.usefixtures("small_blocks")
def test_a_long_record_is_the_same_on_any_threads_and_exact_for_its_link(write):
    path = write(gzip.compress(table("t,in_db", range(len(LONG)), LONG).encode(), 1))
    link = f1494.Link(fade_margin_db=20, q_t=2, atpc_range_db=9)
    calls = []
    one = read_interference(path, threads=1, link=link, progress=lambda *call: calls.append(call))
    assert one == read_interference(path, threads=4, link=link)
    assert_record(one, LONG)
    assert len(calls) > 5
    assert calls == sorted(calls)
    assert calls[-1] == (1, 1)
    strong = [1 + 10 ** (x / 10) for x in LONG if 1 + 10 ** (x / 10) >= 10**0.1]
    expected = 100 * (10**0.1 - 1) * math.fsum(strong) / len(LONG)
    assert f1494.assess(one, link=link).delta_fdp_percent == pytest.approx(expected, rel=1e-9)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("skip", [False, True])
def test_a_truncated_gzip_is_never_a_shorter_record(read, skip):
    packed = gzip.compress(table("in_db", LONG).encode(), 1)
    for end in (len(packed) - 1, len(packed) * 3 // 4):
        with pytest.raises(InputError, match="cut short or damaged"):
            read(packed[:end], skip_bad_rows=skip)


@pytest.mark.usefixtures("small_blocks")
def test_a_decimal_comma_after_a_head_of_whole_numbers(read):
    assert_record(
        read(table("t;in_db", range(30_001), [-99] * 30_000 + ["-1,234"], sep=";")),
        [-99] * 30_000 + [-1.234],
    )
