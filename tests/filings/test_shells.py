"""Walker shells as a filing gives them, and the slips that their arguments invite."""

import numpy as np
import pytest

from kushare import InputError, KushareWarning
from kushare.ngso import Constellation
from kushare.ngso._orbits.constellation import satellites_of

SHELL = {"altitude_km": 1200, "inclination_deg": 87.9, "planes": 18, "satellites_per_plane": 40}


def test_a_shell_takes_its_own_spacing_and_phase():
    shell = Constellation.walker(
        **SHELL, plane_spacing_deg=10.5, phase_deg=-4.5, node_longitude_deg=7
    )
    orbits = satellites_of(shell).orbits.reshape(18, 40)
    for plane, slot, node, anomaly in [(0, 1, 7, 9), (1, 0, 17.5, 355.5), (17, 39, 185.5, 274.5)]:
        assert orbits[plane, slot]["node_longitude_deg"] == node
        assert orbits[plane, slot]["mean_anomaly_deg"] == anomaly
    assert "10.5° between planes" in repr(shell)
    assert "phase -4.5°" in repr(shell)


def test_degrees_and_walkers_numbers_describe_the_same_shell():
    by_degrees = Constellation.walker(**SHELL, plane_spacing_deg=[10, 20], phase_deg=[0.5, 0])
    by_numbers = Constellation.walker(**SHELL, pattern="star", phasing=1) + Constellation.walker(
        **SHELL
    )
    np.testing.assert_allclose(
        *(satellites_of(one).orbits.tolist() for one in (by_degrees, by_numbers))
    )
    for change, message in [
        ({"phasing": 1, "phase_deg": 2}, "not both"),
        ({"phasing": 4.5}, "give phase_deg"),
        ({"phasing": 20}, "give phase_deg"),
    ]:
        with pytest.raises(InputError, match=message):
            Constellation.walker(**SHELL | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"altitude_km": 7578}, "radius, give its height above the ground, 1200"),
        ({"inclination_deg": 1.534}, "radians, give 87.89"),
        ({"satellites_per_plane": 720}, "total, give 40"),
        ({"plane_spacing_deg": 180}, "not their whole spread"),
        ({"plane_spacing_deg": 0.183}, "radians"),
    ],
)
def test_a_slip_in_a_shell_draws_a_warning(change, message):
    with pytest.warns(KushareWarning, match=message):
        Constellation.walker(**SHELL | change)


@pytest.mark.parametrize(
    "change", [{"inclination_deg": 1.1065}, {"mean_anomaly_deg": np.arange(4) * np.pi / 2}]
)
def test_elements_in_radians_draw_a_warning(change):
    molniya = {"semi_major_axis_km": 26560, "eccentricity": 0.72, "inclination_deg": 63.4}
    with pytest.warns(KushareWarning, match="radians"):
        Constellation.from_elements(**molniya | change)


def test_real_systems_draw_none():
    counts = [len(Constellation.preset(name)) for name in ("starlink-gen1", "oneweb", "skybridge")]
    assert counts == [4408, 720, 80]
    Constellation.walker(altitude_km=8062, inclination_deg=0.1, planes=1, satellites_per_plane=20)
    Constellation.from_elements(semi_major_axis_km=42164, inclination_deg=2.5)
