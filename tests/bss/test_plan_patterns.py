import pickle
from math import log10

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

import plan_pattern_reference as manual
from kushare import InputError, KushareWarning
from kushare.antenna import PlanPattern

JOINTS = [0.1, 0.25, 0.32, 0.33, 0.44, 0.5, 0.54, 0.707, 1.13, 1.26, 1.28, 1.3, 1.4, 1.45, 1.58]
JOINTS += [1.67, 1.75, 2, 3.16, 3.22, 9.55, 14.7, 35, 36.31, 45.1, 48, 70, 80]
# Each printed joint, and both sides of it, for widths of 1 and 2 degrees.
AT_JOINTS = np.outer(JOINTS, [1 - 1e-9, 1, 1 + 1e-9, 2 - 1e-9, 2, 2 + 1e-9]).ravel()
ANGLES = np.concatenate([[0], np.geomspace(0.01, 180, 1500), AT_JOINTS])


def both(pattern, angles=ANGLES):
    return np.column_stack([pattern.gain_dbi(angles), pattern.cross_polar_dbi(angles)])


@pytest.mark.parametrize("code", manual.SATELLITES)
@pytest.mark.parametrize(("width", "peak"), [(2.0, 57.0), (1.0, 44.44), (7.3, 28.0)])
def test_satellites_follow_the_manual(code, width, peak):
    found = both(PlanPattern(code, beamwidth_deg=width, max_gain_dbi=peak))
    assert_allclose(found, [manual.satellite(code, a, width, peak) for a in ANGLES], atol=1e-9)


@pytest.mark.parametrize(
    ("code", "options"),
    [
        *((code, {}) for code in manual.STATIONS),
        ("MODRES", {"max_gain_dbi": 33.3, "diameter_m": 0.45}),
        ("R13RES", {"max_gain_dbi": 41.0, "beamwidth_deg": 1.0}),
        ("R2RES", {"max_gain_dbi": 38.0, "beamwidth_deg": 1.0}),
        ("MODTES", {"max_gain_dbi": 52.0}),
        ("R2TES", {"max_gain_dbi": 51.4, "diameter_m": 2.5}),
    ],
)
def test_stations_follow_the_manual(code, options):
    expected = [manual.STATIONS[code](angle, *options.values()) for angle in ANGLES]
    assert_allclose(both(PlanPattern(code, **options)), expected, atol=1e-9)


def test_the_beamlet_of_region_2():
    found = both(PlanPattern("R123FR", beamwidth_deg=2, max_gain_dbi=40, beamlet_deg=0.8))
    assert_allclose(found, [manual.satellite("R123FR", a, 2, 40, 0.8) for a in ANGLES], atol=1e-9)


def test_the_example_of_modres():
    """The manual prints φm 3.82, φr 3.92, φb 22.91 and G1 14.16."""
    angles = np.arange(0, 30, 0.001)
    gains = PlanPattern("modres").gain_dbi(angles)
    level = angles[:-1][np.diff(gains) == 0]
    joints = level[0], level[level < 10][-1], level[level > 10][0]
    assert_allclose(joints, [3.82, 3.92, 22.91], atol=0.006)
    assert gains[3870] == pytest.approx(14.16, abs=0.005)


def test_what_is_not_given_follows():
    assert PlanPattern("R13TSS", beamwidth_deg=2).max_gain_dbi == 44.44 - 10 * log10(4)
    large = PlanPattern("MODRES", diameter_m=120 * u.cm)
    assert large.max_gain_dbi == pytest.approx(35.5 + 20 * log10(2))
    assert PlanPattern("MODRES", max_gain_dbi=large.max_gain_dbi).diameter_m == pytest.approx(1.2)
    assert pickle.loads(pickle.dumps(large)) == large
    assert large.to_dict()["code"] == "MODRES"
    assert type(large.gain_dbi(-3)) is float


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        ("R13TS", {}, "'R13TS'; it must be one of R13TSS, "),
        ("R13TSS", {}, "needs beamwidth_deg"),
        ("R13TSS", {"beamwidth_deg": 1, "beamlet_deg": 0.6}, "takes no beamlet_deg"),
        ("R123FR", {"beamwidth_deg": 0.5}, "narrower than its beamlet"),
        ("MODRES", {"diameter_m": 60}, "diameter_m is 60"),
        ("MODRES", {"diameter_m": 0.6, "max_gain_dbi": 45}, "pieces would overlap"),
        ("MODRES", {"max_gain_dbi": 0}, "the gain on the axis"),
        ("MODTES", {"diameter_m": 5}, "takes no diameter_m"),
        ("R2TES", {"diameter_m": 1.2}, "2.5 m or more"),
    ],
)
def test_bad_parameters(code, options, message):
    with pytest.raises(InputError, match=message):
        PlanPattern(code, **options)


def test_a_table_of_ones_own():
    angles, gains = [0, 1.5, 6, 180], [35, 32, 8, -5]
    table = PlanPattern.tabulated(angles, gains, [10, 16, 2, -5])
    assert_allclose(both(table, [0.75, 3, 180]), [[33.5, 13], [24, 34 / 3], [-5, -5]])
    with pytest.warns(KushareWarning, match="not in dB under the peak"):
        PlanPattern.tabulated(angles, gains, [-25, -19, -33, -40])
    with pytest.warns(KushareWarning, match="not an isolation"):
        PlanPattern.tabulated(angles, gains, [25, 19, 33, 40])
    with pytest.raises(InputError, match="give both at every angle"):
        PlanPattern.tabulated(angles, gains, [10])
