from math import inf, log10

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kushare import InputError
from kushare.bo1293 import margins, remove_db


def test_the_definitions():
    found = margins(ci_up_db=30, ci_down_db=20, pr_overall_db=20, x_db=10 * log10(2))
    # Powers: 0.001 + 0.01 against 0.01, of which each link is allowed half.
    assert found.ci_overall_db == pytest.approx(-10 * log10(0.011))
    assert found.pr_up_db == found.pr_down_db == pytest.approx(-10 * log10(0.005))
    assert found.oepm_db == pytest.approx(10 * log10(0.01 / 0.011))
    assert found.epm_up_db == pytest.approx(10 * log10(5))
    assert found.epm_down_db == pytest.approx(10 * log10(0.5))
    assert found.protected is False


def test_the_ratio_of_the_feeder_link():
    found = margins(ci_up_db=40, ci_down_db=30, pr_overall_db=21, x_db=0.5)
    assert found.pr_down_db == 21.5
    assert found.pr_up_db == pytest.approx(-10 * log10(10**-2.1 - 10**-2.15))


def test_ratios_given_outright():
    found = margins(ci_up_db=31, ci_down_db=22, pr_up_db=30, pr_down_db=20)
    assert (found.epm_up_db, found.epm_down_db) == (1, 2)
    assert found.pr_overall_db == pytest.approx(-10 * log10(0.011))


def test_all_three_ratios_are_used_as_given():
    given = {"ci_up_db": inf, "ci_down_db": 24.5, "pr_up_db": 30, "pr_down_db": 24}
    assert margins(**given, pr_overall_db=23).notes == ()
    found = margins(**given, pr_overall_db=25)
    assert (found.oepm_db, found.epm_down_db, found.protected) == (-0.5, 0.5, False)
    assert "combine to 23.03 dB" in found.notes[0]


def test_region_2_has_no_epm():
    given = {"ci_up_db": 30, "ci_down_db": inf, "pr_overall_db": 28}
    found = margins(**given, region=2)
    assert (found.oepm_db, found.epm_up_db, found.pr_up_db) == (2, None, None)
    mixed = margins(**given, x_db=0.5, region=[1, 2, 3])
    assert np.isnan(mixed.epm_up_db).tolist() == mixed.protected.tolist() == [False, True, False]
    assert mixed.to_dict()["epm_down_db"] == ["Infinity", None, "Infinity"]


def test_a_margin_of_exactly_zero_passes():
    overall = np.linspace(10, 35, 101)[:, None]
    down = overall + np.array([0.3, 0.45, 1.0])
    given = {"ci_up_db": remove_db(overall, down), "pr_overall_db": overall, "x_db": [0.3, 0.45, 1]}
    found = margins(**given, ci_down_db=down)
    assert_allclose(found.oepm_db, np.zeros((101, 3)), atol=1e-12)
    assert found.protected.all()
    assert not margins(**given, ci_down_db=down - 1e-6).protected.any()


def test_a_negative_ratio_is_remarked_on():
    assert "sign" in margins(ci_up_db=1, ci_down_db=1, pr_overall_db=-21, x_db=1).notes[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "no protection ratio"),
        ({"x_db": 1}, "no protection ratio"),
        ({"pr_overall_db": 21, "x_db": 0}, "x_db is 0; it must be above 0"),
        ({"pr_overall_db": 21, "region": [2, 3]}, r"\[1\]: the EPMs of Regions 1 and 3 need x_db"),
        ({"pr_overall_db": 21, "pr_down_db": 22}, "both or neither"),
        ({"pr_up_db": 30, "pr_down_db": 22, "x_db": 1}, "give only one"),
        ({"pr_overall_db": 21, "x_db": 1, "region": 1.5}, "region must be 1, 2 or 3"),
        ({"pr_overall_db": np.nan, "pr_up_db": 30, "pr_down_db": 22}, "pr_overall_db is NaN"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        margins(ci_up_db=30, ci_down_db=20, **given)
