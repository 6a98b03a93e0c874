from math import inf, log10

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kushare import InputError
from kushare.bo1293 import AnalogCarrier, Carrier, interference_db, required_offset_mhz


def test_the_worked_example_backward():
    carrier = Carrier(27.5)
    found = required_offset_mhz(carrier, carrier, level_db=-30.53858040414757)
    assert found == pytest.approx(38.36, abs=1e-6)


def test_rectangular_spectra():
    # Each lobe is a triangle of half-width 10, with peaks of 1, 0.001 and 0.01 at 0, 10 and 20.
    wanted, interferer = Carrier(10, 0), Carrier(10, 0, -30, -20, 0)
    powers = np.array([2, 0.5, 0.01001, 0.00999999, 0.005])
    found = required_offset_mhz(wanted, interferer, level_db=10 * np.log10(powers))
    assert_allclose(found, [0, 5 / 0.999, 9.8999 / 0.999, 20.00001, 25], atol=1e-7)


def test_where_all_overlap_ends():
    interferer = Carrier(20, 0.5, [-inf, -17, -inf], [-inf, -inf, -27])
    assert required_offset_mhz(Carrier(10, 0.2), interferer, level_db=-inf).tolist() == [21, 41, 61]


def test_a_flat_stretch_at_the_level_holds():
    assert required_offset_mhz(Carrier(1, 0), Carrier(10, 0), level_db=-39) == pytest.approx(5.5)
    # Equal side lobes add up to a constant between their centres; the main lobe ends at 20.925.
    wanted, interferer = Carrier(1, 0.35), Carrier(30, 0.35, -30, -30, 0)
    flat_db = -30 + 10 * log10(1 / 30 / 0.9125)
    assert 20.9 < required_offset_mhz(wanted, interferer, level_db=flat_db + 1e-9) < 20.925


def test_against_brute_force_with_levels_just_under_the_last_bump():
    random = np.random.default_rng(7)
    count, points = 300, 8001
    rates = 10 ** random.uniform(-0.5, 1.8, (2, count, 1))
    rolls = np.clip(random.uniform(-0.2, 1.1, (2, count, 1)), 0, 1)
    wanted = Carrier(rates[0], rolls[0])
    interferer = Carrier(rates[1], rolls[1], *random.uniform(-45, 0, (2, count, 1)), 3.0)
    grid = np.linspace(0, 1, points) * (rates[0] + 3.01 * rates[1])
    mask = interference_db(wanted, interferer, grid)

    def last(flags):
        return np.where(flags, np.arange(flags.shape[1]), 0).max(axis=1, keepdims=True)

    bump = last(np.diff(np.maximum(mask, -300), prepend=300) > 1e-9)
    assert np.count_nonzero(bump) > count / 4
    for level in (np.take_along_axis(mask, bump, 1) - 1e-6, random.uniform(-70, 3, (count, 1))):
        found = required_offset_mhz(wanted, interferer, level_db=level)
        steps = found / grid[:, 1:2] - last(mask > level)
        assert steps.min() >= 0
        assert steps.max() <= 1.001
        assert (interference_db(wanted, interferer, found) <= level + 1e-9).all()


def test_every_argument_broadcasts():
    wanted, interferer = Carrier([[5], [30]]), Carrier(roll_off=[0.2, 0.35, 1])
    found = required_offset_mhz(wanted, interferer, level_db=[[[-10]], [[-35]]])
    one = required_offset_mhz(Carrier(5), Carrier(roll_off=1), level_db=-35)
    assert (found.shape, type(one)) == ((2, 2, 3), float)
    assert found[1, 0, 2] == pytest.approx(one, abs=1e-7)
    assert required_offset_mhz(Carrier(filter_db=[0, 1]), Carrier(), level_db=-3).shape == (2,)
    assert required_offset_mhz(Carrier(), Carrier(), level_db=[]).shape == (0,)


@pytest.mark.parametrize(
    ("wanted", "level_db", "message"),
    [
        (AnalogCarrier(), -3, "wanted is analogue"),
        (Carrier(), np.nan, "level_db is NaN"),
        (Carrier([1, 2]), [1, 2, 3], "do not broadcast"),
    ],
)
def test_refusals(wanted, level_db, message):
    with pytest.raises(InputError, match=message):
        required_offset_mhz(wanted, Carrier(), level_db=level_db)
