"""What must not pass unremarked, and what groups, channel numbers and options on tables do."""

from math import inf, log10

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kushare import InputError, KushareWarning
from kushare.bo1293 import TabulatedMask, assess_plan, compare_plans

PLAN = {
    "id": ["A", "B", "C", "D"],
    "region": 1,
    "frequency_down_mhz": 11727.48,
    "symbol_rate_mbaud": 20,
    "pr_up_db": 27,
    "pr_down_db": 21,
}
ENTRIES = {"wanted": "A", "interferer": ["B", "C", "D"], "link": "down", "ci_db": [23, 24, 30]}
ADJACENT = {"frequency_down_mhz": [11727.48, 11746.66, 11746.66, 11746.66]}


def assess(assignments=None, entries=None, **options):
    plan = {
        name: cells for name, cells in (PLAN | (assignments or {})).items() if cells is not None
    }
    return assess_plan(plan, ENTRIES | (entries or {}), **options)


def notes(result):
    return " ".join(result.notes)


def summed(*ci_db):
    return -10 * log10(sum(10 ** (-one / 10) for one in ci_db))


def test_a_sound_plan_draws_no_doubt():
    found = assess(
        {"bandwidth_mhz": 27},
        {"wanted": ["A", "B", "C", "D"]} | {"interferer": ["B", "A", "A", "A"], "ci_db": 30},
    )
    assert found.notes == ("The plan has no uplinks, so they add no interference.",)
    assert (found.compliant, found.conclusive, found.fails_by_overlap) == (True, True, ())


@pytest.mark.parametrize("column", ["bandwidth_mhz", "bandwidth_down_mhz"])
def test_a_wide_band_beside_the_default_rate_is_warned_of(column):
    wide = {"symbol_rate_mbaud": None, column: 72, "frequency_down_mhz": [11750, 11790, 12e3, 12e3]}
    entry = {"interferer": "B", "ci_db": 9}
    with pytest.warns(KushareWarning, match="far wider than the default 29 Mbaud for A, B, C, D"):
        found = assess(wide, entry)
    assert (found.compliant, found.fails_by_overlap) == (True, ("A",))
    by_overlap = assess(wide, entry, method="overlap")
    assert by_overlap.epm_down_db[0] == pytest.approx(9 + 10 * log10(72 / 32) - 21)


def test_those_that_would_fail_by_overlap_are_named():
    # 19.18 MHz apart, D is 11.26 dB by the mask and 5.38 dB by overlap.
    entries = {"wanted": ["A", "B", "C"], "interferer": ["B", "A", "A"], "ci_db": [15.6, 15.7, 9]}
    found = assess(ADJACENT, entries)
    assert (found.protected.tolist(), found.fails_by_overlap) == ([True, True, False, True], ("A",))
    assert "not by the overlap method, by which the Bureau examines plans: A." in notes(found)
    assert assess(ADJACENT, entries, method="overlap").protected.tolist() == [0, 1, 0, 1]
    assert assess(ADJACENT, entries, k_db=1).fails_by_overlap == ()
    assert assess(ADJACENT, entries | {"discrimination_db": 11}).fails_by_overlap == ()


@pytest.mark.parametrize(
    ("assignments", "entries", "options", "note"),
    [
        ({"bandwidth_mhz": 72}, {}, {}, "far wider than the symbol rate for A, B"),
        ({"symbol_rate_mbaud": 0.0275}, {}, {}, "its symbol rate in Mbaud"),
        ({"bandwidth_mhz": 0.027}, {}, {"method": "overlap"}, "its bandwidth is in MHz"),
        ({"pr_up_db": 21, "pr_down_db": 27}, {}, {}, "are they swapped"),
        ({"pr_up_db": 6, "pr_down_db": 2}, {}, {}, "the C/I needed, not a margin"),
        ({"region": 2}, {}, {}, "check the region of A, B"),
        ({"sidelobe1_down_db": -29}, {}, {}, "look filtered already"),
        ({"frequency_down_mhz": [11727, 12727, 12727, 12727]}, {}, {}, "carriers overlap at all"),
        ({}, {"ci_db": [80, 250, 1000]}, {}, "If they are power ratios"),
        ({}, {"ci_db": [-23, -24, -30]}, {}, "If they are I/C"),
        ({}, {"discrimination_db": 21}, {}, "row 0: discrimination_db is 21 dB between carriers"),
        ({}, {}, {"method": "overlap", "k_db": 3}, "Protected only because of K, 3 dB: A."),
        ({"group": [None, "x", "x", "x"]}, {}, {}, "Protected only because of the groups: A."),
        ({"group": 0}, {}, {}, "A group of 0 was taken to mean no group"),
        (
            {"frequency_down_mhz": [11727, 11777, 11777, 11777]},
            {"ci_db": -20},
            {"drop_outside_range": True},
            "Protected only because of the entries dropped: A.",
        ),
        (
            ADJACENT,
            {},
            {"masks": {"digital_into_digital": TabulatedMask([-9, 9], [0, 0], outside="ignore")}},
            "beyond the table of their mask: 3.",
        ),
    ],
)
def test_slips_are_noted(assignments, entries, options, note):
    assert note in notes(assess(assignments, entries, **options))


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        ([None, "x", "x", None], summed(23, 30)),
        ([None, "x", "y", "y"], summed(23, 24)),
        (["x", "x", "y", "y"], 24),
        (["x", "x", "x", "x"], inf),
        (["-", "-", "none", "none"], summed(23, 24, 30)),
        *(
            ([filler] * 4, summed(23, 24, 30))
            for filler in (False, "00", -1, -999.0, "--", "?", "N.A.", "<NA>", "no group")
        ),
        (["10", "10", "01", "01"], 24),
    ],
)
def test_groups(groups, expected):
    found = assess({"group": groups}, method="overlap")
    assert found.ci_down_db[0] == pytest.approx(expected)
    assert found.entries().link_share_percent.sum() == pytest.approx(100 * (expected < inf))


def test_a_groups_worst_is_judged_after_the_offset_and_on_each_link():
    plan = {
        "group": [None, "x", "x", None],
        "frequency_down_mhz": [11727.48, 11746.66, 11727.48, 11727.48],
        "frequency_up_mhz": 17400,
    }
    entries = {"interferer": ["B", "C"] * 2, "link": ["down"] * 2 + ["up"] * 2}
    found = assess(plan, entries | {"ci_db": [20, 24, 30, 31]}, method="overlap")
    assert (found.ci_down_db[0], found.ci_up_db[0]) == (24, 30)
    assert found.worst.interferer.tolist() == ["B", "C"]


@pytest.mark.parametrize(("region", "last", "beyond"), [(1, 12475.5, 12520), (3, 12168.6, 12300)])
def test_a_downlink_above_its_regions_plan_is_noted(region, last, beyond):
    for frequency in (last, beyond):
        found = assess({"region": region, "frequency_down_mhz": frequency})
        assert ("Plan ends at" in notes(found)) == (frequency == beyond)


def test_channel_numbers_stand_for_frequencies():
    numbered = {"frequency_down_mhz": None, "symbol_rate_mbaud": None, "channel": [1, 2, 3, 1]}
    found = assess(numbered, {"link": ["down", "down", "up"]}, method="overlap")
    assert_allclose(found.entries().offset_mhz, [19.18, 38.36, 0])
    assert_allclose(found.entries().discrimination_db, [10 * log10(27 / 7.82), inf, 0])
    # Beside frequencies, such a column is only a label.
    assert assess({"channel": ["a", "b", 7, 99]}).oepm_db[0] == assess().oepm_db[0]


def test_columns_in_other_units_and_under_other_names():
    plan = {"frequency_down_mhz": None, "Frequency down (GHz)": [11.72748, *[11.74666] * 3]}
    entries = {"wanted": "A", "src": ["B", "C", "D"], "link": "down", "C2I": [23, 24, 30]}
    table = {name: cells for name, cells in (PLAN | plan).items() if cells is not None}
    found = assess_plan(table, entries, columns={"interferer": "src", "ci_db": "C2I"})
    assert_allclose(found.oepm_db, assess(ADJACENT).oepm_db)


def test_a_skipped_row_is_listed_with_the_entries_that_go_with_it():
    bad = {"roll_off": [0.35, 35, 0.35, 0.35]}
    with pytest.raises(InputError, match=r"row 1: roll_off is 35.*skip_bad_rows"):
        assess(bad)
    found = assess(bad, {"ci_db": [3, 24, np.nan]}, method="overlap", skip_bad_rows=True)
    assert (found.ci_down_db[0], found.compliant, found.conclusive) == (24, True, False)
    assert [row.where for row in found.skipped] == [
        "assignments, row 1",
        "entries, row 0",
        "entries, row 2",
    ]
    assert "not conclusive" in str(found).splitlines()[0]
    change = compare_plans(assess(method="overlap"), found, tolerance_db=0.45)
    assert "not conclusive" in str(change).splitlines()[0]
    with pytest.raises(InputError, match="already used"):
        assess({"id": ["A", "B", "C", "C"]}, skip_bad_rows=True)


def test_slips_in_a_comparison():
    two = {"id": ["A", "B"], "frequency_down_mhz": [11727.48, 11746.66]}
    before = assess(two, {"interferer": "B", "ci_db": 60})
    after = assess(ADJACENT, {"interferer": ["B", "C"], "ci_db": [60, 13]})
    found = compare_plans(before, after, tolerance_db=0.45, below_zero_only=True)
    assert found.compliant
    assert "affected by the overlap method, by which the Bureau examines plans: A." in notes(found)
    assert "no entry has it as the interferer, so it harms nobody: D." in notes(found)
    assert "swapped?" in notes(compare_plans(after, before, tolerance_db=0.45))
    assert "given twice?" in notes(compare_plans(after, after, tolerance_db=0.45))
    assert "allows 0.45 dB" in notes(compare_plans(before, after, tolerance_db=45))
