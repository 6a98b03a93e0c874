"""Directions on the WGS 84 Earth: toward the geostationary orbit, and away from a beam's axis."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kushare._checks import FloatArray, Floats, Numbers, Spec, broadcast_shape, scalar_or_array
from kushare._results import Result

__all__ = ["LookAngles", "gso_look_angles", "off_axis_deg"]

_LATITUDE = Spec("deg", -90.0, 90.0, hint="are latitude and longitude swapped, or projected?")
_LONGITUDE = Spec("deg", -180.0, 360.0, hint="east is positive; projected coordinates are not read")
_AZIMUTH = Spec("deg", -360.0, 360.0)
_ELEVATION = Spec("deg", -90.0, 90.0)

_EQUATOR_RADIUS_KM = 6378.137
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_MEAN_RADIUS_KM = 6371.0088
_GSO_RADIUS_KM = 42164.17
_UNDER_ONE = 1.0 - 1e-15  # rounding can take a sine past 1


@dataclass(frozen=True, eq=False)
class LookAngles(Result):
    """A direction from a place on the ground.

    Attributes
    ----------
    azimuth_deg : float or ndarray
        Clockwise from true north, 0 to 360.
    elevation_deg : float or ndarray
        Above the horizontal; negative for what cannot be seen.
    """

    azimuth_deg: Floats
    elevation_deg: Floats

    _title = "Look angles"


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
        "latitude_deg": _LATITUDE.array("latitude_deg", latitude_deg),
        "longitude_deg": _LONGITUDE.array("longitude_deg", longitude_deg),
        "orbital_longitude_deg": _LONGITUDE.array("orbital_longitude_deg", orbital_longitude_deg),
    }
    broadcast_shape(given)
    return LookAngles(*map(scalar_or_array, _look_angles(*given.values())))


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
        "azimuth_deg": _AZIMUTH.array("azimuth_deg", azimuth_deg),
        "elevation_deg": _ELEVATION.array("elevation_deg", elevation_deg),
        "axis_azimuth_deg": _AZIMUTH.array("axis_azimuth_deg", axis_azimuth_deg),
        "axis_elevation_deg": _ELEVATION.array("axis_elevation_deg", axis_elevation_deg),
    }
    broadcast_shape(given)
    angle: Floats = scalar_or_array(_separation_deg(*given.values()))
    return angle


def _look_angles(latitude_deg: Any, longitude_deg: Any, orbit_deg: Any) -> tuple[Any, Any]:
    latitude, apart = np.radians(latitude_deg), np.radians(orbit_deg - longitude_deg)
    sine, cosine = np.sin(latitude), np.cos(latitude)
    normal_km = _EQUATOR_RADIUS_KM / np.sqrt(1.0 - _ECCENTRICITY_SQUARED * sine**2)
    outward = _GSO_RADIUS_KM * np.cos(apart) - normal_km * cosine
    polar = -normal_km * (1.0 - _ECCENTRICITY_SQUARED) * sine
    east = _GSO_RADIUS_KM * np.sin(apart)
    north, up = polar * cosine - outward * sine, outward * cosine + polar * sine
    azimuth_deg = np.degrees(np.arctan2(east, north)) % 360.0
    return azimuth_deg, np.degrees(np.arctan2(up, np.hypot(east, north)))


def _separation_deg(azimuth: Any, elevation: Any, axis_azimuth: Any, axis_elevation: Any) -> Any:
    # The arctangent keeps its accuracy near 0 and 180 degrees, where an arccosine does not.
    apart, one, other = map(np.radians, (azimuth - axis_azimuth, elevation, axis_elevation))
    ahead = np.cos(one) * np.cos(apart)
    across = np.hypot(
        np.cos(one) * np.sin(apart), np.cos(other) * np.sin(one) - np.sin(other) * ahead
    )
    return np.degrees(np.arctan2(across, np.sin(other) * np.sin(one) + np.cos(other) * ahead))


def _verticals(latitude_deg: Any, longitude_deg: Any) -> FloatArray:
    """Return the unit vectors that point straight up, with x, y and z along the first axis."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    level = np.cos(latitude)
    return np.array([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)])


def _place_of(verticals: Any) -> tuple[FloatArray, FloatArray]:
    """Return the latitudes and longitudes of unit vectors; x and y may share any scale."""
    x, y, z = verticals
    to_degrees = 180.0 / np.pi
    return np.arcsin(z * _UNDER_ONE) * to_degrees, np.arctan2(y, x) * to_degrees


def _wrapped(longitude_deg: Any) -> Any:
    """Bring longitudes within -180 to 180, leaving those that are there untouched."""
    return longitude_deg - 360.0 * np.round(longitude_deg / 360.0)
