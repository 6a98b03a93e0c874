"""The commonest slip of each option of the readers leaves no pass unremarked."""

import re
import warnings

import pytest

from kushare import InputError, KushareWarning, f1494
from kushare._base.checks import Spec
from kushare.io import read_interference, read_table
from records import table

# One sample in eight at 0 dB: an FDP of 13 %, which each slip would turn into a pass.
LEVELS = [0.5, -30.0, -31.0, -29.0, -30.5, -32.0, -28.0, -30.25]
DBM = [level - 100 for level in LEVELS]
DBW = [level - 130 for level in LEVELS]
CALM = [-12.5 - 0.01 * (n % 3) for n in range(8)]
CURVE = "in_db,exceedance\n-20,1\n-10,0.5\n0,0.1\n3,0\n"
UNEVEN = table("time_s,in_db", [0, 9, 10, 11, 12, 13, 14, 15], [-4.0, *LEVELS[1:]])

SLIPS = {
    "a threshold for the noise": (table("i_dbm", DBM), {"noise_dbm": -60}, {"noise_dbm": -100}),
    "dBW taken as dBm": (table("", DBW), {"noise_dbm": -100}, {"noise_dbm": -100, "unit": "dbw"}),
    "unit against the header": (
        table("i_dbw", DBW),
        {"noise_dbm": -100, "unit": "dbm"},
        {"noise_dbm": -100},
    ),
    "fractions as percent": (CURVE, {"percent": True}, {}),
    "a curve as samples": (
        "in_db,cdf\n-40,0\n-35,0.01\n-30,0.02\n-25,0.03\n-9.1,0.04\n-9.0,1\n",
        {"kind": "samples"},
        {},
    ),
    "the first column as 0": (UNEVEN, {"time_column": 0}, {}),
    "times as weights": (UNEVEN, {"weight_column": "time_s"}, {}),
    "a step under the usual one": (UNEVEN, {"max_step_s": 0.001}, {}),
    "a header where there is none": (table("", LEVELS), {"header_line": 1}, {}),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_that_turns_a_failure_into_a_pass_leaves_it_not_conclusive(read, slip):
    content, wrong, right = SLIPS[slip]
    assert not f1494.assess(read(content, **right)).compliant
    with warnings.catch_warnings(action="ignore", category=KushareWarning):
        verdict = f1494.assess(read(content, **wrong))
    assert (verdict.compliant, verdict.conclusive) == (True, False)


@pytest.mark.parametrize(
    ("content", "options", "doubt"),
    [
        (table("in_db", [*CALM, "ovfl!"]), {"skip_bad_rows": True}, "were skipped"),
        (table("n,in_db", range(8), CALM).replace("\n7,", "\n#7,"), {}, "comment mark"),
        (table("snapshot,in_db", [0, 0, 1, 1, 2, 2, 3, 3], CALM), {}, "repeats"),
        (table("time_s,in_db", [0, 1, 2, 3, 99, 100, 101, 102], CALM), {}, "jumps"),
        (table("inr_a,inr_b", CALM, CALM), {"column": [1, 2], "combine": "join"}, "combine sum"),
        ("in_db,probability\n-20,0.5001\n-18,0.3002\n-16,0.1983\n", {}, "adds up to 0.9986"),
        ("in_db,cdf\n-20,0\n-16,0.9\n-14,0.99\n", {}, "above -14 dB|last level"),
        ("in_db,% exceeded\n-20,100\n-16,10\n-14,1\n", {}, "above -14 dB|last level"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_may_hide_interference_reaches_the_verdict(read, content, options, doubt):
    with pytest.warns(KushareWarning, match=doubt):
        verdict = f1494.assess(read(content, **options))
    assert (verdict.compliant, verdict.conclusive) == (True, False)
    assert any(re.search(doubt, text) for text in verdict.doubts)


def test_rows_that_run_on_above_a_rounded_one_reach_the_verdict(read):
    rows = "".join(f"{level},1.000\n" for level in range(-12, 30, 2))
    with warnings.catch_warnings(action="ignore", category=KushareWarning):
        verdict = f1494.assess(read("in_db,cdf\n-20,0.000\n-16,0.912\n-14,0.999\n" + rows))
    assert (verdict.compliant, verdict.conclusive) == (True, False)


def test_sound_records_stay_conclusive(read, write):
    runs = [write(table("time_s,in_db", range(8), CALM), name) for name in ("a.csv", "b.csv")]
    with pytest.warns(KushareWarning, match="Total"):
        totalled = read(table("n,in_db", range(8), CALM) + "Total,-100\n", skip_bad_rows=True)
    records = [
        totalled,
        read_interference(runs, combine="join"),
        read(table("", [level - 100 for level in CALM]), noise_dbm=-100),
        read("in_db,probability\n-20,0.333\n-18,0.333\n-16,0.333\n"),
        read("in_db,% exceeded\n-14,0.9\n-13,0.1\n-12,0\n"),
    ]
    assert [f1494.assess(record).doubts for record in records] == [()] * len(records)


def test_files_of_the_same_dates_are_not_joined_in_silence(write):
    stamps = [f"2026-03-01 00:0{minute}" for minute in range(8)]
    paths = [write(table("time,in_db", stamps, CALM), name) for name in ("a.csv", "b.csv")]
    with pytest.warns(KushareWarning, match="times overlap"):
        assert not f1494.assess(read_interference(paths, combine="join")).conclusive
    assert not f1494.assess(read_interference(paths, combine="sum")).compliant


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sheet": 0}, "sheet is 0; it must be a whole number of at least 1"),
        ({"separator": ","}, "the row has|no row of column names|has no column"),
        ({"decimal": "point"}, "the decimal mark of this column is a point"),
        ({"encoding": "utf-16"}, "not utf-16|no row|has no column"),
        ({"columns": {"EIRP (dBW)": "eirp_dbm"}}, "has no column 'eirp_dbm'"),
        ({"skip_bad_rows": "no"}, "must be True or False"),
    ],
    ids=str,
)
def test_a_slip_in_reading_a_table_is_refused(write, options, message):
    path = write("id;EIRP (dBW)\na;20,5\nb;31,25\n")
    with pytest.raises(InputError, match=message):
        read_table(path, **options).numbers("eirp_dbw", Spec("dBW"))
