"""Directions on the WGS 84 Earth: toward the geostationary orbit, and away from a beam's axis."""

from dataclasses import dataclass
from typing import Generic, overload

from kushare._base.checks import Floats, FloatsT, Numbers, broadcast_shape, scalar_or_array
from kushare._base.earth import AZIMUTH, ELEVATION, LATITUDE, LONGITUDE, look_angles, separation_deg
from kushare._base.results import Result

__all__ = ["LookAngles", "gso_look_angles", "off_axis_deg"]


@dataclass(frozen=True, eq=False)
class LookAngles(Result, Generic[FloatsT]):
    """A direction from a place on the ground.

    Attributes
    ----------
    azimuth_deg : float or ndarray
        Clockwise from true north, 0 to 360.
    elevation_deg : float or ndarray
        Above the horizontal; negative for what cannot be seen.
    """

    azimuth_deg: FloatsT
    elevation_deg: FloatsT

    _title = "Look angles"


@overload
def gso_look_angles(
    *, latitude_deg: float, longitude_deg: float, orbital_longitude_deg: float
) -> LookAngles[float]: ...
@overload
def gso_look_angles(
    *, latitude_deg: Numbers, longitude_deg: Numbers, orbital_longitude_deg: Numbers
) -> LookAngles: ...
def gso_look_angles(
    *, latitude_deg: Numbers, longitude_deg: Numbers, orbital_longitude_deg: Numbers
) -> LookAngles:
    """Return the direction of a geostationary satellite from sea level, without refraction.

    Longitudes are positive to the east. The arguments broadcast.

    Examples
    --------
    >>> paris = gso_look_angles(latitude_deg=48.85, longitude_deg=2.35, orbital_longitude_deg=19.2)
    >>> round(paris.azimuth_deg), round(paris.elevation_deg)
    (158, 32)
    """
    given = {
        "latitude_deg": LATITUDE.array("latitude_deg", latitude_deg),
        "longitude_deg": LONGITUDE.array("longitude_deg", longitude_deg),
        "orbital_longitude_deg": LONGITUDE.array("orbital_longitude_deg", orbital_longitude_deg),
    }
    broadcast_shape(given)
    return LookAngles(*map(scalar_or_array, look_angles(*given.values())))


@overload
def off_axis_deg(
    azimuth_deg: float, elevation_deg: float, *, axis_azimuth_deg: float, axis_elevation_deg: float
) -> float: ...
@overload
def off_axis_deg(
    azimuth_deg: Numbers,
    elevation_deg: Numbers,
    *,
    axis_azimuth_deg: Numbers,
    axis_elevation_deg: Numbers,
) -> Floats: ...
def off_axis_deg(
    azimuth_deg: Numbers,
    elevation_deg: Numbers,
    *,
    axis_azimuth_deg: Numbers,
    axis_elevation_deg: Numbers,
) -> Floats:
    """Return the angle between a direction and an antenna's axis. The arguments broadcast.

    Examples
    --------
    >>> round(off_axis_deg(10, 0, axis_azimuth_deg=350, axis_elevation_deg=0), 9)
    20.0
    """
    given = {
        "azimuth_deg": AZIMUTH.array("azimuth_deg", azimuth_deg),
        "elevation_deg": ELEVATION.array("elevation_deg", elevation_deg),
        "axis_azimuth_deg": AZIMUTH.array("axis_azimuth_deg", axis_azimuth_deg),
        "axis_elevation_deg": ELEVATION.array("axis_elevation_deg", axis_elevation_deg),
    }
    broadcast_shape(given)
    angle: Floats = scalar_or_array(separation_deg(*given.values()))
    return angle
