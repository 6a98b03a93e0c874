import numpy as np
import pytest
from pyproj import Transformer

from kushare import InputError
from kushare.geometry import gso_look_angles, off_axis_deg


@pytest.mark.parametrize(
    ("north", "east", "orbit"), [(48.85, 2.35, 19.2), (-41, 175, -177), (70, 20, 353), (5, 0, 100)]
)
def test_look_angles_agree_with_proj(north, east, orbit):
    local = Transformer.from_pipeline(
        f"+proj=topocentric +ellps=WGS84 +lat_0={north} +lon_0={east}"
    )
    e, n, u = local.transform(*(42164170 * f(np.radians(orbit)) for f in (np.cos, np.sin)), 0)
    angles = gso_look_angles(latitude_deg=north, longitude_deg=east, orbital_longitude_deg=orbit)
    assert angles.azimuth_deg == pytest.approx(np.degrees(np.arctan2(e, n)) % 360)
    assert angles.elevation_deg == pytest.approx(np.degrees(np.arctan2(u, np.hypot(e, n))))


def test_look_angles_broadcast():
    angles = gso_look_angles(latitude_deg=[[0], [9]], longitude_deg=[0, 1], orbital_longitude_deg=0)
    assert angles.elevation_deg.shape == angles.azimuth_deg.shape == (2, 2)
    assert angles.elevation_deg[0, 0] == 90
    with pytest.raises(InputError, match="swapped"):
        gso_look_angles(latitude_deg=139, longitude_deg=35, orbital_longitude_deg=110)


def test_off_axis():
    angles = off_axis_deg(
        [1e-7, 180, 90, 45], 0, axis_azimuth_deg=0, axis_elevation_deg=[0, 30, 30, 45]
    )
    assert angles == pytest.approx([1e-7, 150, 90, 60], rel=1e-12)
