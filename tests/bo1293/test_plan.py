import json
import pickle
from math import inf, log10, nan

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import mask_reference
from kushare import InputError, KushareWarning
from kushare.bo1293 import TabulatedMask, assess_plan

ASSIGNMENTS = {
    "id": ["A", "B", "C", "D"],
    "region": [1, 3, 1, 2],
    "frequency_up_mhz": [17400.0, 17430.0, 17390.0, 17400.0],
    "frequency_down_mhz": [12200.0, 12220.0, 12210.0, 12240.0],
    "modulation": ["digital", None, "Analogue", None],
    "symbol_rate_mbaud": [27.5, None, None, 20.0],
    "symbol_rate_up_mbaud": [None, None, None, 10.0],
    "roll_off": [0.2, None, None, 0.25],
    "sidelobe1_up_db": [None, -20.0, None, None],
    "filter_down_db": [None, None, None, 3.0],
    "bandwidth_mhz": [None, None, 24.0, None],
    "pr_overall_db": [21.0, None, 23.0, 28.0],
    "x_db": [0.5, None, 1.0, None],
    "pr_up_db": [None, 27.0, None, None],
    "pr_down_db": [None, 21.0, None, None],
}
ROWS = [
    ("A", "B", "up", 12.0, None),
    ("A", "C", "up", 30.0, None),
    ("A", "D", "up", 38.0, None),
    ("A", "B", "down", 19.0, None),
    ("A", "C", "down", 25.0, None),
    ("A", "D", "down", 4.0, None),
    ("B", "C", "down", 22.0, 4.0),
    ("C", "A", "up", 33.0, None),
    ("C", "B", "down", 21.0, None),
    ("D", "A", "up", 30.0, None),
    ("D", "B", "down", 26.0, None),
]
NAMES = ("wanted", "interferer", "link", "ci_db", "discrimination_db")
ENTRIES = dict(zip(NAMES, map(list, zip(*ROWS, strict=True)), strict=True))
MASKS = {"analog_into_digital": TabulatedMask([-20, 0, 20], [12, 0, 4])}


def db(power):
    return -10 * log10(power) if power else inf


def power(ci_db):
    return 10 ** (-ci_db / 10)


@pytest.fixture(scope="module")
def plan():
    return assess_plan(ASSIGNMENTS, ENTRIES, masks=MASKS)


@pytest.fixture(scope="module")
def powers():
    """The interfering power of each of ROWS, written out from the text."""
    mask = mask_reference.interference_db
    return [
        power(12 - mask(27.5, 0.2, 29, 0.35, 30, (0, -20, -39.5))),  # no filter on a feeder link
        power(30 + 6),  # C is 10 MHz under A
        power(38 - mask(27.5, 0.2, 10, 0.25, 0, (0, -29, -39.5))),
        power(19 - mask(27.5, 0.2, 29, 0.35, 20, (0, -17 - 12, -27.5 - 12))),
        power(25 + 2),  # C is 10 MHz above A
        power(4 - mask(27.5, 0.2, 20, 0.25, 40, (0, -17 - 3, -27.5 - 3))),
        power(22 + 4),
        power(33) * (17402 - 17383.5) / 33,
        power(21) * (12222 - 12200.425) / 39.15,
        power(30 - mask(10, 0.25, 27.5, 0.2, 0, (0, -29, -39.5))),
        power(26 - mask(20, 0.25, 29, 0.35, -20, (0, -17 - 12, -27.5 - 12))),
    ]


def test_margins_against_arithmetic_written_out(plan, powers):
    up = [sum(powers[:3]), 0, powers[7], powers[9]]
    down = [sum(powers[3:6]), powers[6], powers[8], powers[10]]
    pr_overall = [21, db(power(27) + power(21)), 23, 28]
    pr_up = [db(power(21) - power(21.5)), 27, db(power(23) - power(24)), nan]
    overall = [db(u + d) for u, d in zip(up, down, strict=True)]
    assert_allclose(plan.oepm_db, np.subtract(overall, pr_overall), rtol=0, atol=1e-8)
    assert_allclose(plan.epm_up_db, np.subtract([*map(db, up)], pr_up), rtol=0, atol=1e-8)
    assert_allclose(
        plan.epm_down_db, np.subtract([*map(db, down)], [21.5, 21, 24, nan]), rtol=0, atol=1e-8
    )
    assert (plan.protected.tolist(), plan.compliant) == ([False, True, False, True], False)
    assert plan.methods == {"mask": 6, "overlap": 2, "given": 1, "table:analog_into_digital": 2}


def test_each_entry_says_how_it_was_found(plan, powers):
    entries = plan.entries()
    assert_allclose(entries.ci_equivalent_db, [*map(db, powers)], rtol=0, atol=1e-8)
    assert entries.offset_mhz[:6].tolist() == [30, -10, 0, 20, 10, 40]
    assert entries.method[4:8].tolist() == ["table:analog_into_digital", "mask", "given", "overlap"]
    assert_allclose(entries.link_share_percent[:3], 100 * np.divide(powers[:3], sum(powers[:3])))
    assert_allclose(entries.overall_share_percent[:6], 100 * np.divide(powers[:6], sum(powers[:6])))
    assert_allclose(plan.entries("A").ci_equivalent_db, sorted(map(db, powers[:6])))
    with pytest.raises(InputError, match="'a' is not an id in assignments; did you mean 'A'"):
        plan.entries("a")


def test_the_defaults_taken_are_named(plan):
    taken = {default.column: (default.value, *default.ids) for default in plan.defaults}
    assert taken == {
        "modulation_up": ("digital", "B", "D"),
        "symbol_rate_up_mbaud": (29, "B"),
        "roll_off_up": (0.35, "B"),
        "sidelobe1_up_db": (-29, "A", "D"),
        "sidelobe2_up_db": (-39.5, "A", "B", "D"),
        "filter_up_db": (0, "A", "B", "D"),
        "modulation_down": ("digital", "B", "D"),
        "symbol_rate_down_mbaud": (29, "B"),
        "roll_off_down": (0.35, "B"),
        "sidelobe1_down_db": (-17, "A", "B", "D"),
        "sidelobe2_down_db": (-27.5, "A", "B", "D"),
        "filter_down_db": (12, "A", "B"),
    }


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
def test_any_kind_of_table_in_and_out(plan, kind):
    assert assess_plan(kind(ASSIGNMENTS), kind(ENTRIES), masks=MASKS) == plan
    assert kind(plan.to_columns()).shape == (4, 15)
    assert kind(plan.worst.to_columns()).shape == (11, 11)


def test_the_result_stands_alone(plan):
    assert pickle.loads(pickle.dumps(plan)).entries() == plan.entries()
    assert json.loads(json.dumps(plan.to_dict(), allow_nan=False))["epm_up_db"][1::2] == [
        "Infinity",
        None,
    ]
    ci_db = np.array(ENTRIES["ci_db"])
    kept = assess_plan(ASSIGNMENTS, ENTRIES | {"ci_db": ci_db}, masks=MASKS)
    ci_db[:] = 0
    assert kept.entries() == plan.entries()


def simple(entries, count=4, *, region=1, spacing_mhz=0.0, **options):
    assignments = {
        "id": range(count),
        "region": region,
        "frequency_up_mhz": 17400 + spacing_mhz * np.arange(count),
        "frequency_down_mhz": 12000 + spacing_mhz * np.arange(count),
        "symbol_rate_mbaud": 27.5,
        "pr_overall_db": 20,
        "x_db": 0.5,
    }
    return assess_plan(assignments, entries, **options)


def test_the_worst_interferer_is_the_one_behind_the_lowest_margin():
    entries = {"wanted": 0, "interferer": [1, 2], "link": ["down", "up"], "ci_db": [24, 29]}
    found = simple(entries, method="overlap")
    assert found.worst_interferer.tolist() == ["2", None, None, None]
    assert (found.worst_link[0], found.worst_share_percent[0]) == ("up", 100)
    assert "The OEPM is met, but an EPM is not, for 0." in found.notes
    found = simple(entries, region=2, method="overlap")
    assert (found.worst_interferer[0], found.worst_link[0], found.compliant) == ("1", "down", True)
    assert found.worst_share_percent[0] == pytest.approx(100 / (1 + power(5)))


def test_a_large_plan_against_pandas():
    count, random = 300, np.random.default_rng(3)
    table = pd.MultiIndex.from_product(
        [range(count), range(count), ["up", "down"]], names=NAMES[:3]
    ).to_frame(index=False)
    table = table[table.wanted != table.interferer].sample(frac=1, random_state=1)
    table["ci_db"] = random.integers(30, 130, len(table))  # so that there are ties
    found = simple(table, count, method="overlap", k_db=2, worst=5, threads=1)
    assert found == simple(table, count, method="overlap", k_db=2, worst=5, threads=3)

    totals = power(table.ci_db + 2).groupby(table.wanted).sum()
    assert_allclose(found.oepm_db, -10 * np.log10(totals) - 20)
    order = table.sort_values(["wanted", "link", "ci_db", "interferer"], ascending=[1, 0, 1, 1])
    worst = order.groupby(["wanted", "link"]).head(5)
    assert found.worst.interferer.tolist() == worst.interferer.astype(str).tolist()


def test_a_link_with_no_interferer():
    found = simple({"wanted": 0, "interferer": 3, "link": "down", "ci_db": -50}, spacing_mhz=100)
    assert found.oepm_db.tolist() == found.epm_up_db.tolist() == [inf] * 4
    assert (found.compliant, found.worst.wanted.size) == (True, 0)
    assert found.entries().link_share_percent.tolist() == [0]
    assert "No downlink entry, so an infinite C/I there, for 1, 2, 3." in found.notes
    with pytest.warns(KushareWarning, match="entries has no rows"):
        empty = simple({name: [] for name in NAMES})
    assert (empty.compliant, empty.methods) == (True, {})
    assert "No uplink entry, so an infinite C/I there, for 0, 1, 2, 3." in str(empty)


def test_the_range_of_note_2_follows_the_ratio_of_the_link():
    # I is -30.54 dB. The bounds are -30.5 on the downlink, -39.6 on the uplink, -30 overall.
    entries = {"wanted": 0, "interferer": 1, "link": ["up", "down"], "ci_db": 0}
    kept = simple(entries, spacing_mhz=38.36)
    assert (kept.entries().outside_range.tolist(), kept.outside_range_count) == ([False, True], 1)
    assert kept.ci_down_db[0] == pytest.approx(30.5385804)
    dropped = simple(entries, spacing_mhz=38.36, drop_outside_range=True)
    assert (dropped.ci_up_db[0], dropped.ci_down_db[0]) == (kept.ci_up_db[0], inf)
    assert "(NOTE 2), dropped: 1." in str(dropped)


def test_an_entry_may_name_its_mask():
    entries = {"wanted": 1, "interferer": [0, 2, 3], "link": "down", "ci_db": 0}
    masks = {"Mine": MASKS["analog_into_digital"]}
    found = simple(
        entries | {"mask": ["mine", "MINE", None]}, spacing_mhz=10, masks=masks
    ).entries()
    assert found.method.tolist() == ["table:mine", "table:mine", "mask"]
    assert found.discrimination_db[:2].tolist() == [6, 2]
    with pytest.raises(InputError, match="entries, row 2, mask mine: the offset of 30 MHz"):
        simple(entries | {"mask": ["", "mine", "mine"]}, spacing_mhz=15, masks=masks)


def test_options_that_change_nothing_are_reported():
    entries = {"wanted": 0, "interferer": 1, "link": "down", "ci_db": 30}
    with pytest.warns(KushareWarning, match="no entry takes the mask digital_to_digital"):
        found = simple(entries, k_db=3, masks={"digital_to_digital": MASKS["analog_into_digital"]})
    assert "K has no effect" in str(found)


def test_a_long_printout_keeps_the_failures():
    found = simple({"wanted": 99, "interferer": 0, "link": "down", "ci_db": 3}, 100)
    assert found._tables(40)[1].rows[0][:3] == ("99", "1", "no")
