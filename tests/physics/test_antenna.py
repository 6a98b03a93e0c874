import dataclasses
import json
import math
import pickle

import numpy as np
import pytest

from kushare import InputError, antenna
from kushare.antenna import F699, F1245, Appendix7, Omnidirectional, Tabulated

TABLE = Tabulated([0, 2, 10, 10, 30, 40, 180], [30, 24, 8, 0, -5, 12, -10])
PATTERNS = [
    *(kind(max_gain_dbi=gain) for kind in (F699, F1245, Appendix7) for gain in (40, 55)),
    TABLE,
    Omnidirectional(max_gain_dbi=3),
]


def dish(kind, wavelengths, **more):
    return kind(diameter_m=wavelengths * 0.299792458 / 12, frequency_ghz=12, **more)


def test_outside_values_from_sharc():
    # SHARC takes c as 3e8 m/s.
    given = {"diameter_m": 1.2 * 0.299792458 / 0.3, "frequency_ghz": 11.7, "max_gain_dbi": 41.1}
    assert F1245(**given).gain_dbi([1, 10, 48]) == pytest.approx([35.624, 5.649, -11.351], abs=6e-4)
    assert F699(**given).gain_dbi([1.8, 48]) == pytest.approx([27.054, -6.702], abs=6e-4)


@pytest.mark.parametrize(
    ("kind", "wavelengths", "angle", "gain"),
    [
        (F699, 10, 0, 27.7),
        (F699, 10, 4, 23.7),
        (F699, 10, 9, 17),
        (F699, 10, 20, 42 - 25 * math.log10(20)),
        (F699, 10, 180, 0),
        (F699, 1000, 0.2, 47),
        (F699, 1000, 10, 7),
        (F699, 1000, 48, -10),
        (F1245, 10, 10, 9),
        (F1245, 10, 90, -8),
        (F1245, 1000, 0.15, 47),
        (F1245, 1000, 1, 29),
        (F1245, 1000, 48, -13),
        (Appendix7, 50, 1.9, -21 + 25 * math.log10(50)),
        (Appendix7, 1000, 0.2, 44),
        (Appendix7, 1000, 10, 4),
        (Appendix7, 1000, 36, -10),
    ],
)
def test_each_piece(kind, wavelengths, angle, gain):
    assert dish(kind, wavelengths).gain_dbi([angle, -angle]) == pytest.approx(gain)


@pytest.mark.parametrize("kind", [F699, F1245, Appendix7])
@pytest.mark.parametrize("wavelengths", [36, 99, 101, 600])
def test_pieces_meet(kind, wavelengths):
    pattern = dish(kind, wavelengths)
    joints = antenna.pieces_of(pattern)[1:, 0]
    if kind is F1245 and wavelengths <= 101:
        joints = joints[1:]  # as printed, its main lobe ends in a step
    assert pattern.gain_dbi(joints - 1e-9) == pytest.approx(pattern.gain_dbi(joints), abs=0.1)


@pytest.mark.parametrize("pattern", PATTERNS[:-1])
def test_beamwidth_is_3_db_down(pattern):
    assert pattern.gain_dbi(pattern.beamwidth_deg / 2) == pytest.approx(pattern.max_gain_dbi - 3)


@pytest.mark.parametrize("pattern", PATTERNS)
def test_patterns_are_values(pattern):
    assert pickle.loads(pickle.dumps(pattern)) == pattern
    assert json.loads(json.dumps(pattern.to_dict()))["max_gain_dbi"] == pattern.max_gain_dbi
    assert type(pattern.gain_dbi(0)) is float
    assert pattern.gain_dbi(np.zeros((2, 3))).shape == (2, 3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        pattern.max_gain_dbi = 1


@pytest.mark.parametrize("pattern", PATTERNS)
def test_highest_gain_in_a_range(pattern):
    low = np.random.default_rng(0).uniform(-2, 60, 40)
    angles = np.clip(np.linspace(low, low + 12, 20_000), 0, 180)
    highest = antenna.highest_gain_of_pieces(antenna.pieces_of(pattern), low, low + 12)
    assert highest == pytest.approx(pattern.gain_dbi(angles).max(axis=0), abs=0.01)


def test_table_is_linear_and_may_step():
    assert TABLE.gain_dbi([1, 6, 10, 35, 180]) == pytest.approx([27, 16, 0, 3.5, -10])


def test_names():
    assert antenna.from_name("Rec. ITU-R F.699", max_gain_dbi=40) == F699(max_gain_dbi=40)
    assert antenna.from_name("omni") == Omnidirectional()


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: F699(diameter_m=1.2), "needs diameter_m with frequency_ghz"),
        (lambda: F699(diameter_m=120, frequency_ghz=12), "in metres"),
        (lambda: F699(diameter_m=0.3, frequency_ghz=12, max_gain_dbi=45), "check the gain"),
        (lambda: F699(diameter_m=3, frequency_ghz=12, max_gain_dbi=30), "check the gain"),
        (lambda: Appendix7(diameter_m=0.6, frequency_ghz=12.6), "at least 35"),
        (lambda: Tabulated([0, 90], [10, 0]), "never extrapolated"),
        (lambda: Tabulated([0, 90, 80, 180], [10, 0, 0, 0]), "steps back"),
        (lambda: Tabulated([0, 180], [10]), "one length"),
        (lambda: TABLE.gain_dbi(181), "off_axis_deg is 181"),
        (lambda: TABLE.gain_dbi(math.nan), "NaN"),
        (lambda: antenna.from_name("F.669"), "must be one of"),
    ],
)
def test_refusals(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
