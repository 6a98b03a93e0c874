"""The WGS 84 Earth: the ranges of its angles, and directions on it, with no checks."""

from typing import overload

import numpy as np

from kushare._base.checks import FloatArray, Floats, Spec

LATITUDE = Spec("deg", -90.0, 90.0, hint="are latitude and longitude swapped, or projected?")
LONGITUDE = Spec("deg", -180.0, 360.0, hint="east is positive; projected coordinates are not read")
AZIMUTH = Spec("deg", -360.0, 360.0)
ELEVATION = Spec("deg", -90.0, 90.0)

EQUATOR_RADIUS_KM = 6378.137
ECCENTRICITY_SQUARED = 6.69437999014e-3
MEAN_RADIUS_KM = 6371.0088
GSO_RADIUS_KM = 42164.17


def look_angles(
    latitude_deg: Floats, longitude_deg: Floats, orbit_deg: Floats
) -> tuple[FloatArray, FloatArray]:
    """Return the azimuth and the elevation of a geostationary satellite from sea level."""
    latitude, apart = np.radians(latitude_deg), np.radians(orbit_deg - longitude_deg)
    sine, cosine = np.sin(latitude), np.cos(latitude)
    normal_km = EQUATOR_RADIUS_KM / np.sqrt(1.0 - ECCENTRICITY_SQUARED * sine**2)
    outward = GSO_RADIUS_KM * np.cos(apart) - normal_km * cosine
    polar = -normal_km * (1.0 - ECCENTRICITY_SQUARED) * sine
    east = GSO_RADIUS_KM * np.sin(apart)
    north, up = polar * cosine - outward * sine, outward * cosine + polar * sine
    azimuth_deg = np.degrees(np.arctan2(east, north)) % 360.0
    return azimuth_deg, np.degrees(np.arctan2(up, np.hypot(east, north)))


def separation_deg(
    azimuth: Floats, elevation: Floats, axis_azimuth: Floats, axis_elevation: Floats
) -> FloatArray:
    """Return the angle between two directions, all in degrees."""
    # The arctangent keeps its accuracy near 0 and 180 degrees, where an arccosine does not.
    apart, one, other = map(np.radians, (azimuth - axis_azimuth, elevation, axis_elevation))
    ahead = np.cos(one) * np.cos(apart)
    across = np.hypot(
        np.cos(one) * np.sin(apart), np.cos(other) * np.sin(one) - np.sin(other) * ahead
    )
    along = np.sin(other) * np.sin(one) + np.cos(other) * ahead
    angle_deg: FloatArray = np.degrees(np.arctan2(across, along))
    return angle_deg


def verticals(latitude_deg: Floats, longitude_deg: Floats) -> FloatArray:
    """Return the unit vectors that point straight up, with x, y and z along the first axis."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    level = np.cos(latitude)
    return np.array([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)])


@overload
def wrapped(longitude_deg: float) -> float: ...
@overload
def wrapped(longitude_deg: FloatArray) -> FloatArray: ...
def wrapped(longitude_deg: Floats) -> Floats:
    """Bring longitudes within -180 to 180, leaving those that are there untouched."""
    within: FloatArray = longitude_deg - 360.0 * np.round(longitude_deg / 360.0)
    return within if np.ndim(within) or isinstance(longitude_deg, np.ndarray) else float(within)
