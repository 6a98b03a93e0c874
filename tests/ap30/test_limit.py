import dataclasses
import math
import pickle

import numpy as np
import pytest
from astropy import units

from kushare import InputError
from kushare.ap30 import Assignment, pfd_limit

DIGITAL = Assignment(region=1, frequency_ghz=11.7)
ANALOG = Assignment(region=2, frequency_ghz=12.5, modulation="analog")


def angular(assignment, elevation):
    return pfd_limit(assignment, elevation_deg=elevation).discrimination_db


@pytest.mark.parametrize(
    ("region", "modulation", "terms"),
    [
        (1, "digital", (-108, 30, 35.5)),
        (3, "digital", (-108, 30, 35.5)),
        (1, "analog", (-108, 35, 35.5)),
        (3, "analogue", (-108, 35, 35.5)),
        (2, "digital", (-115, 30, 33.5)),
        (2, "analog", (-107, 35, 43.2)),
    ],
)
def test_terms_of_each_region(region, modulation, terms):
    assignment = Assignment(region=region, frequency_ghz=12.2, modulation=modulation)
    limit = pfd_limit(assignment, elevation_deg=40, interferer_polarization="linear")
    assert (limit.wanted_pfd_dbw_m2, limit.protection_ratio_db, limit.discrimination_db) == terms
    assert limit.limit_dbw_m2 == pytest.approx(terms[0] - terms[1] + terms[2] + 3)
    assert pickle.loads(pickle.dumps(limit)) == limit


def test_analog_protection_ratio_against_offset():
    offsets = [0, -10, 10, 22.5, -30, 35, 60]
    limit = pfd_limit(ANALOG, elevation_deg=30, offset_mhz=offsets)
    assert limit.protection_ratio_db == pytest.approx([35, 35, 35, 17.5, 7, 0, 0])


def test_am_television():
    given = {"elevation_deg": 30, "offset_mhz": 60, "am_television": True}
    assert pfd_limit(ANALOG, **given).protection_ratio_db == 35
    assert pfd_limit(DIGITAL, **given).protection_ratio_db == 30


def test_overlap():
    limit = pfd_limit(
        DIGITAL, elevation_deg=30, offset_mhz=[27.49, 27.5, -27.5], interferer_bandwidth_mhz=28
    )
    assert limit.overlaps.tolist() == [True, False, False]
    assert limit.limit_dbw_m2.tolist() == [-102.5, math.inf, math.inf]
    given = {"elevation_deg": 30, "offset_mhz": 27, "interferer_bandwidth_mhz": 28}
    assert not pfd_limit(ANALOG, **given).overlaps
    assert pfd_limit(dataclasses.replace(ANALOG, bandwidth_mhz=27), **given).overlaps


def test_60_cm_pattern():
    ratio = 0.6 * 11.7 / 0.299792458
    plateau = 6.5 + 25 * math.log10(95 / ratio)
    expected = [0, 0.01 * ratio**2, plateau, plateau, 31.5, 35.5, 35.5]
    assert angular(DIGITAL, [0, 2, 3.98, 4.056, 10, 14.45, 90]) == pytest.approx(expected)


def test_45_cm_pattern():
    assignment = Assignment(region=2, frequency_ghz=12.5)
    expected = [0.01 * (0.45 * 12.5 / 0.299792458) ** 2, 29.5, 33.5]
    assert angular(assignment, [2, 10, 20]) == pytest.approx(expected)


def test_region_2_analog_pattern():
    assert angular(ANALOG, [0.43, 1, 10, 25.01]) == pytest.approx([0, 4.15, 33.24, 43.2])


@pytest.mark.parametrize(
    "assignment",
    [
        DIGITAL,
        ANALOG,
        Assignment(region=1, frequency_ghz=12.5),
        Assignment(region=2, frequency_ghz=12.2),
        Assignment(region=2, frequency_ghz=12.7),
    ],
)
def test_discrimination_is_continuous_and_never_falls(assignment):
    # The Region 2 analog pattern steps by 0.77 dB at 0.43 degrees, as printed.
    steps = np.diff(angular(assignment, np.arange(0.431, 30, 0.001)))
    assert 0 <= steps.min() <= steps.max() < 0.04


@pytest.mark.parametrize(
    ("own", "other", "expected"),
    [
        ("circular", "linear", 3),
        ("linear", "circular", 3),
        ("linear", "linear", 0),
        ("circular", "circular", 0),
        ("linear", None, 0),
    ],
)
def test_polarization(own, other, expected):
    assignment = dataclasses.replace(DIGITAL, polarization=own)
    limit = pfd_limit(assignment, elevation_deg=30, interferer_polarization=other)
    assert limit.polarization_db == expected


def test_dish_can_be_overridden_and_follows_the_region():
    assert angular(Assignment(region=2, frequency_ghz=12.5, dish_gain_dbi=33.3), 30) == 33.3
    assert angular(dataclasses.replace(DIGITAL, dish_diameter_m=6), 30) == pytest.approx(55.5)
    assert angular(dataclasses.replace(DIGITAL, region=2, frequency_ghz=12.5), 30) == 33.5


def test_quantities_are_converted():
    assignment = Assignment(region=1, frequency_ghz=11700 * units.MHz)
    assert angular(assignment, math.radians(10) * units.rad) == pytest.approx(31.5)


@pytest.mark.parametrize(("region", "ghz"), [(1, 11.69), (1, 12.51), (2, 12.19), (3, 12.21)])
def test_frequency_outside_the_band_is_refused(region, ghz):
    with pytest.raises(InputError, match=f"band of Region {region}"):
        Assignment(region=region, frequency_ghz=ghz)


def test_earth_station_band():
    given = {"elevation_deg": 30, "interferer_kind": "earth_station"}
    assert pfd_limit(ANALOG, offset_mhz=[0, 200], **given).overlaps.all()
    with pytest.raises(InputError, match=r"12\.499; it must be from 12\.5 to 12\.7"):
        pfd_limit(ANALOG, offset_mhz=-1, **given)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Assignment(region=4, frequency_ghz=12), "region is 4"),
        (lambda: dataclasses.replace(ANALOG, dish_gain_dbi=33), "fixed pattern"),
        (lambda: dataclasses.replace(DIGITAL, dish_gain_dbi=45), "to match"),
        (lambda: angular(DIGITAL, -0.1), "below the horizon"),
        (lambda: angular(DIGITAL, [1, math.nan]), r"elevation_deg\[1\] is NaN"),
        (lambda: pfd_limit(DIGITAL, elevation_deg=[1, 2], offset_mhz=[1, 2, 3]), "broadcast"),
        (lambda: pfd_limit(DIGITAL, elevation_deg=9, am_television="no"), "True or False"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
