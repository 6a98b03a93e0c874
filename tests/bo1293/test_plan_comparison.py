from math import inf, log10, nan

import pytest
from numpy.testing import assert_allclose

from kushare import InputError
from kushare.bo1293 import assess_plan, compare_plans


def plan(ids, rows, *, region=1, pr_down_db=20, **options):
    """Make a co-channel plan, in which D is 0, from rows such as "A B down 30"."""
    assignments = {"id": list(ids), "region": region, "pr_up_db": 30, "pr_down_db": pr_down_db}
    frequencies = {"frequency_up_mhz": 17400, "frequency_down_mhz": 12000}
    names = ("wanted", "interferer", "link", "ci_db")
    rows = rows or [f"{ids[0]} {ids[0]} down inf"]
    entries = {name: [row.split()[at] for row in rows] for at, name in enumerate(names)}
    return assess_plan(assignments | frequencies, entries, method="overlap", **options)


def test_a_newcomer_and_a_leaver():
    before = plan("ABCX", ["A B down 23", "B A down 23", "B X down 23"])
    after = plan("NCBA", ["A B down 23", "A N down 29", "B A down 23"])
    found = compare_plans(before, after, tolerance_db=0.45)
    assert found.id.tolist() == list("NCBAX")
    assert found.status.tolist() == ["added", "unaffected", "unaffected", "affected", "removed"]
    fall = 10 * log10(1 + 10**-0.6)
    assert_allclose(found.epm_down_change_db, [nan, 0, 10 * log10(2), -fall, nan])
    assert_allclose(found.epm_up_change_db, [nan, 0, 0, 0, nan])  # infinite in both
    assert_allclose(found.fall_db, [nan, 0, 0, fall, nan])
    assert (found.cause.tolist(), found.compliant) == ([None, None, None, "N", None], False)
    assert "whose id changed" in str(found)


def test_a_first_interferer_is_an_infinite_fall():
    before, after = plan("AB", []), plan("AB", ["A B up 50"])
    assert compare_plans(before, after, tolerance_db=9).fall_db.tolist() == [inf, 0]
    assert compare_plans(before, after, tolerance_db=0, below_zero_only=True).compliant
    assert compare_plans(after, before, tolerance_db=0).epm_up_change_db.tolist() == [inf, 0]


@pytest.mark.parametrize(
    ("old", "new", "any_fall", "below_zero"),
    [
        (25, 24.55, False, False),  # exactly the tolerance
        (25, 24.549, True, False),
        (25, 19.55, True, False),
        (25, 19.549, True, True),
        (18.1, 17.65, False, False),
        (18.1, 17.649, True, True),
    ],
)
def test_the_tolerance(old, new, any_fall, below_zero):
    plans = plan("AB", [f"A B down {old}"]), plan("AB", [f"A B down {new}"])
    assert compare_plans(*plans, tolerance_db=0.45).affected[0] == any_fall
    assert compare_plans(*plans, tolerance_db=0.45, below_zero_only=True).affected[0] == below_zero


def test_the_order_of_the_rows_is_no_change():
    rows = [f"A {name} down {30 + 0.37 * at}" for at, name in enumerate("BCDEFGHIJKLM")]
    plans = plan("ABCDEFGHIJKLM", rows), plan("MLKJIHGFEDCBA", rows[::-1])
    assert compare_plans(*plans, tolerance_db=0).compliant
    assert compare_plans(*plans[::-1], tolerance_db=0).compliant


def test_the_cause_is_what_grew_behind_the_margin_that_fell():
    old = ["A B down 15", "A C down 30", "A D up 50"]
    new = ["A B down 15", "A C down 22", "A D up 40"]
    for region, cause in ((1, "D"), (2, "C")):
        plans = (plan("ABCD", rows, region=region) for rows in (old, new))
        assert compare_plans(*plans, tolerance_db=0.25).cause[0] == cause


def test_a_changed_protection_ratio_has_no_cause():
    before, after = plan("AB", ["A B down 30"]), plan("AB", ["A B down 30"], pr_down_db=22)
    found = compare_plans(before, after, tolerance_db=1)
    assert (found.affected[0], found.cause[0]) == (True, None)
    assert "protection ratio differs between the plans for: A, B." in str(found)


def test_what_the_tolerance_would_hide_is_noted():
    before = plan("AB", ["A B down 20.1"])
    found = compare_plans(before, plan("AB", ["A B down 19.9"]), tolerance_db=0.45)
    assert found.compliant
    assert "Within the tolerance, but no longer protected: A." in found.notes
    found = compare_plans(before, plan("AB", ["A B down 19"], k_db=3), tolerance_db=0.45)
    assert "different options" in str(found)


def test_a_newcomer_must_be_protected_itself():
    found = compare_plans(plan("A", []), plan("AN", ["N A down 10"]), tolerance_db=1)
    assert (found.affected.any(), found.compliant) == (False, False)
    assert "Added, and not protected: N." in found.notes


def test_refusals():
    one = plan("A", [])
    with pytest.raises(InputError, match="no id in common"):
        compare_plans(one, plan("B", []), tolerance_db=1)
    with pytest.raises(InputError, match="tolerance_db is -1"):
        compare_plans(one, one, tolerance_db=-1)
    with pytest.raises(InputError, match="before must be a PlanAssessment"):
        compare_plans({}, one, tolerance_db=1)
