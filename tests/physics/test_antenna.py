import dataclasses
import json
import math
import pickle

import numpy as np
import pytest

from kushare import InputError, KushareWarning, antenna
from kushare.antenna import F699, F1245, Appendix7, Omnidirectional, Tabulated

TABLE = Tabulated([0, 2, 10, 10, 30, 40, 180], [30, 24, 8, 0, -5, 12, -10])
PATTERNS = [
    *(kind(max_gain_dbi=gain) for kind in (F699, F1245, Appendix7) for gain in (40, 55)),
    TABLE,
    Omnidirectional(max_gain_dbi=3),
]


def dish(kind, wavelengths, **more):
    return kind(diameter_m=wavelengths * 0.299792458 / 70, frequency_ghz=70, **more)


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


@pytest.mark.parametrize(
    ("gain", "wavelengths", "main_lobe_end", "plateau_end", "plateau"),
    [(53.7, 199.53, 0.45, 0.66, 33.5), (39.7, 39.81, 2.29, 2.51, 19)],
)
def test_appendix_7_gives_the_bureaus_examples(
    gain, wavelengths, main_lobe_end, plateau_end, plateau
):
    # The Antenna Pattern Library manual (2007), p. 35.
    pattern = Appendix7(max_gain_dbi=gain)
    assert pattern.diameter_wavelengths == pytest.approx(wavelengths, abs=0.005)
    assert antenna.pieces_of(pattern)[:, 0] == pytest.approx(
        [0, main_lobe_end, plateau_end, 36], abs=0.005
    )
    assert pattern.gain_dbi((main_lobe_end + plateau_end) / 2) == pytest.approx(plateau)


@pytest.mark.parametrize("gain", [38.6, 43, 47.69, 47.71, 53.7, 65])
def test_appendix_7_is_the_bureaus_formula(gain):
    # The same manual, p. 34.
    size = 10 ** ((gain - 7.7) / 20)
    first = -1 + 15 * math.log10(size) if size >= 100 else -21 + 25 * math.log10(size)
    main_lobe_end = 20 / size * math.sqrt(gain - first)
    plateau_end = 15.85 * size**-0.6 if size >= 100 else 100 / size
    phi = np.append(np.geomspace(0.01, 180, 2000), 36)
    expected = np.select(
        [phi < main_lobe_end, phi < plateau_end, phi < 36],
        [gain - 2.5e-3 * (size * phi) ** 2, first, 29 - 25 * np.log10(phi)],
        -10,
    )
    assert Appendix7(max_gain_dbi=gain).gain_dbi(phi) == pytest.approx(expected, abs=1e-10)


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


def test_table_is_linear_and_may_step():
    assert TABLE.gain_dbi([1, 6, 10, 35, 180]) == pytest.approx([27, 16, 0, 3.5, -10])


ANGLES = [0, 1, 2, 5, 10, 30, 90, 180]
BELOW_PEAK = np.array([0, 4, 17, 27, 33, 42, 60, 67])


@pytest.mark.parametrize(
    ("build", "cause", "spoils_the_shape"),
    [
        (lambda: Tabulated(ANGLES, -BELOW_PEAK), "cannot peak at 0 dBi.*relative", False),
        (lambda: Tabulated(ANGLES, 16.1 - BELOW_PEAK), "about 40 dBi would fit", False),
        (lambda: Tabulated([0, 45, 180], [0, -3, -20]), "cannot peak at 0 dBi", False),
        (lambda: Tabulated(ANGLES, 71 - BELOW_PEAK), "e.i.r.p.", False),
        (lambda: Tabulated(ANGLES, BELOW_PEAK), "peak is at 180°.*attenuation", True),
        (lambda: Tabulated([0, 88, 90, 92, 180], [0, 20, 41, 20, -9]), "90°.*another dir", True),
        (lambda: Tabulated(ANGLES, 10 ** (-BELOW_PEAK / 20)), "ratios", True),
        (lambda: F699(diameter_m=4, frequency_ghz=11.2, max_gain_dbi=40.5), "5 %.*feet", True),
        (lambda: F1245(diameter_m=6, frequency_ghz=11.2), "feet or centimetres", True),
        (lambda: F699(max_gain_dbi=65), "e.i.r.p.", True),
    ],
)
def test_slips_are_named(build, cause, spoils_the_shape):
    with pytest.warns(KushareWarning, match=cause) as caught:
        pattern = build()
    assert antenna.doubts_about(pattern) == (str(caught[0].message),)
    assert bool(antenna.doubts_about(pattern, shape_only=True)) == spoils_the_shape


@pytest.mark.parametrize("step_deg", [0.1, 1, 5])
@pytest.mark.parametrize("gain", [20, 33, 41, 50])
def test_a_sound_table_draws_no_doubt(gain, step_deg):
    angles = np.linspace(0, 180, round(180 / step_deg) + 1)
    assert not antenna.doubts_about(Tabulated(angles, F699(max_gain_dbi=gain).gain_dbi(angles)))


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
