from math import inf

import astropy.units as u
import numpy as np
import pytest

from kushare import InputError
from kushare.bo1293 import TabulatedMask, assess_plan

ASSIGNMENTS = {
    "id": ["7", "8", "9"],
    "region": 2,
    "frequency_down_mhz": [12224.0, 12238.58, 12253.16],
    "pr_overall_db": 28,
}
ENTRIES = {"wanted": ["7", "7"], "interferer": ["8", "9"], "link": "down", "ci_db": [30, 20]}
MASK = TabulatedMask([-50, 50], [0, 0])


def assess(assignments=None, entries=None, **options):
    return assess_plan(ASSIGNMENTS | (assignments or {}), ENTRIES | (entries or {}), **options)


@pytest.mark.parametrize(
    ("assignments", "entries"),
    [
        ({"id": [7, 8, 9]}, {"interferer": np.array([8.0, 9.0])}),
        ({"frequency_down_mhz": [12.224, 12.23858, 12.25316] * u.GHz}, {}),
        ({}, {"link": ["DN", " Downlink"]}),
    ],
)
def test_other_spellings_give_the_same_margins(assignments, entries):
    assert assess(assignments, entries).oepm_db == pytest.approx(assess().oepm_db)


def test_the_empty_diagonal_of_a_matrix_is_harmless():
    entries = {"wanted": "7", "interferer": ["7", "8", "9"], "ci_db": [inf, 30, 20]}
    assert assess(entries=entries).oepm_db[0] == assess().oepm_db[0]


@pytest.mark.parametrize(
    ("assignments", "note"),
    [
        ({"alpha": 0.2}, "Columns of assignments that are not read: alpha."),
        ({"frequency_down_mhz": [12224, 1223.858, 12253]}, "outside 10700 to 12750 MHz for 8."),
        ({"bandwidth_mhz": 24}, "bandwidth is under the symbol rate for 7, 8, 9."),
        ({}, "The plan has no uplinks"),
    ],
)
def test_doubts_are_noted(assignments, note):
    assert note in " ".join(assess(assignments).notes)


def test_a_discrimination_of_the_wrong_sign_is_noted():
    notes = assess(entries={"discrimination_db": [-0.1, -30]}).notes
    assert "entries, row 1: discrimination_db is negative" in " ".join(notes)


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        ({"id": ["7", "8", 7]}, r"row 2: the id '7' is already used \(assignments, row 0\)"),
        ({"id": ["7", None, "9"]}, "row 1: id is empty"),
        ({"id": ["007", "8", "9"]}, "row 0: wanted '7' is not an id .* did you mean '007'"),
        ({"region": [2, 4, 2]}, "row 1: region is 4"),
        ({"region": [2, 2, 1]}, "row 2: the EPMs of Regions 1 and 3 need x_db"),
        ({"frequency_down_mhz": 12.224}, "row 0: frequency_down_mhz is 12.224; .* GHz"),
        ({"frequency_down_mhz": 12.224e6}, "row 0: frequency_down_mhz is 12224000"),
        ({"frequency_down_mhz": [12224, 12224, None]}, "row 1: interferer '9' has no frequency_d"),
        ({"frequency_up": 17.4}, "did you mean frequency_up_mhz"),
        ({"rolloff": 0.2}, r"did you mean roll_off\?"),
        ({"roll_off": 35}, "row 0: roll_off is 35"),
        ({"symbol_rate_mbaud": 27500}, "row 0: symbol_rate_mbaud is 27500"),
        ({"filter_db": 12}, "name it filter_down_db or filter_up_db"),
        ({"sidelobe1_down_db": 17}, "row 0: sidelobe1_down_db is 17"),
        ({"modulation": ["digital", "?", ""]}, r"row 1: modulation is '\?'; it must be one of"),
        ({"modulation": ["", "", "analog"]}, "row 1: '9' is analogue, .* analog_into_digital"),
        ({"modulation": "analog"}, "no method for an analogue interferer .* analog_into_analog"),
        ({"id": [], "frequency_down_mhz": []}, "assignments has no rows"),
    ],
)
def test_bad_assignments(assignments, message):
    with pytest.raises(InputError, match=message):
        assess(assignments)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (
            {"interferer": ["8", "X"]},
            "entries, row 1: interferer 'X' is not an id in assignments. ",
        ),
        ({"wanted": ["7", None]}, "row 1: wanted is empty"),
        ({"interferer": ["8", "7"]}, "row 1: '7' is its own interferer"),
        ({"interferer": "8"}, r"row 1: the downlink entry of '8' into '7' .*\(entries, row 0\)"),
        ({"link": ["down", ""]}, "row 1: link is empty; it must be one of up, down"),
        ({"link": ["down", "up"]}, "row 1: wanted '7' has no frequency_up_mhz"),
        ({"ci_db": [30, np.nan]}, "row 1: ci_db is empty or NaN"),
        ({"ci_db": [30, -inf]}, "row 1: ci_db is -inf"),
        ({"discrimination": 3}, "did you mean discrimination_db"),
        ({"mask": [None, "fm"]}, "row 1: no mask is named 'fm'"),
    ],
)
def test_bad_entries(entries, message):
    with pytest.raises(InputError, match=message):
        assess(entries=entries)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "annex3"}, "method is 'annex3'"),
        ({"k_db": -1}, "k_db is -1"),
        ({"worst": 0}, "worst is 0"),
        ({"drop_outside_range": "no"}, "True or False"),
        ({"masks": MASK}, "masks must be a dict"),
        ({"masks": {"fm": MASK, "FM": MASK}}, "'FM', which is empty or spells another"),
        ({"masks": {"fm": MASK}, "entries": {"mask": "fm", "discrimination_db": 0}}, "not both"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        assess(**options)


def test_a_plan_too_large_is_refused_at_once():
    entries = {"wanted": "7", "interferer": "8", "ci_db": np.broadcast_to(1.0, 2**42)}
    with pytest.raises(InputError, match="GiB of memory"):
        assess(entries=entries)
