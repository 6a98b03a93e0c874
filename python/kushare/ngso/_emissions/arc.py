"""The angles by which Rec. ITU-R S.1503 reads a pfd mask, on its spherical Earth (§D6.4).

Everything broadcasts and nothing is checked. ``east``, ``north`` and ``up`` make the vector from
the site to the satellite, in km.
"""

import math
from typing import Literal, TypeAlias

import numpy as np

from kushare._base.checks import FloatArray, Floats
from kushare._base.earth import wrapped
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM

MaskKind: TypeAlias = Literal["alpha_deltaLongitude", "azimuth_elevation"]
_Vector: TypeAlias = tuple[FloatArray, FloatArray, FloatArray]

ARC_RADIUS_KM = 42164.2
_FIRST_GUESSES = np.linspace(1.0, -1.0, 9)  # from the east, which wins a tie (§D6.4.4.1)
_NEWTON_STEPS = 5


def arc_half_span_rad(latitude_deg: Floats, site_radius_km: Floats) -> FloatArray:
    """Return how far in longitude the arc is visible each way; 0 where none of it is."""
    dip = np.arccos(np.minimum(EARTH_RADIUS_KM / site_radius_km, 1.0))
    reach = np.cos(np.arccos(EARTH_RADIUS_KM / ARC_RADIUS_KM) + dip)
    return np.asarray(np.arccos(reach / np.maximum(np.cos(np.radians(latitude_deg)), reach)))


def site_arc_half_span_rad(latitude_deg: float, site_radius_km: float) -> float:
    """Return the same for one site, where NumPy would take ten times as long."""
    dip = math.acos(min(EARTH_RADIUS_KM / site_radius_km, 1.0))
    reach = math.cos(math.acos(EARTH_RADIUS_KM / ARC_RADIUS_KM) + dip)
    return math.acos(reach / max(math.cos(math.radians(latitude_deg)), reach))


def arc_angles_deg(
    latitude_deg: Floats, site_radius_km: Floats, east: Floats, north: Floats, up: Floats
) -> tuple[FloatArray, FloatArray]:
    """Return α, and the longitude of the nearest point of the arc, east of the site's.

    α is positive where the satellite is seen south of the arc. Where no arc is visible, the angle
    is to its point on the site's meridian.
    """
    (outward, _, polar), (x, y, z) = _earth_axes(latitude_deg, site_radius_km, east, north, up)
    span = arc_half_span_rad(latitude_deg, site_radius_km)
    longitude = _nearest_longitude(outward / ARC_RADIUS_KM, polar / ARC_RADIUS_KM, x, y, z, span)
    to_x, to_y = ARC_RADIUS_KM * np.cos(longitude) - outward, ARC_RADIUS_KM * np.sin(longitude)
    across2 = (y * polar + z * to_y) ** 2 + (z * to_x + x * polar) ** 2 + (x * to_y - y * to_x) ** 2
    alpha = np.degrees(np.arctan2(np.sqrt(across2), x * to_x + y * to_y - z * polar))
    # Is the line of sight south of the equator's plane when it is as far out as the arc?
    level2 = x * x + y * y
    run = np.sqrt(ARC_RADIUS_KM**2 * level2 - (outward * y) ** 2) - outward * x
    south = np.where(level2 > 0, z * run + polar * level2, z) < 0
    return np.where(south, alpha, -alpha), np.degrees(longitude)


def mask_angles_deg(
    kind: MaskKind,
    latitude_deg: Floats,
    site_radius_km: Floats,
    east: Floats,
    north: Floats,
    up: Floats,
) -> _Vector:
    """Return the latitude under the satellite, and the mask's angles b and c."""
    site, sight = _earth_axes(latitude_deg, site_radius_km, east, north, up)
    x, y, z = (start + way for start, way in zip(site, sight, strict=True))
    latitude, longitude = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
    if kind == "alpha_deltaLongitude":
        alpha, arc_longitude = arc_angles_deg(latitude_deg, site_radius_km, east, north, up)
        return np.degrees(latitude), alpha, wrapped(arc_longitude - np.degrees(longitude))
    # The site, from the satellite, in the satellite's own east, north and nadir.
    outward = sight[0] * np.cos(longitude) + sight[1] * np.sin(longitude)
    eastward = sight[0] * np.sin(longitude) - sight[1] * np.cos(longitude)
    northward = outward * np.sin(latitude) - sight[2] * np.cos(latitude)
    downward = outward * np.cos(latitude) + sight[2] * np.sin(latitude)
    return (
        np.degrees(latitude),
        np.degrees(np.arctan2(eastward, downward)),
        np.degrees(np.arctan2(northward, np.hypot(eastward, downward))),
    )


def _earth_axes(
    latitude_deg: Floats, site_radius_km: Floats, east: Floats, north: Floats, up: Floats
) -> tuple[_Vector, _Vector]:
    """Return the site and the line of sight, with x under the site's meridian and z at the pole."""
    sine, cosine = np.sin(np.radians(latitude_deg)), np.cos(np.radians(latitude_deg))
    site = site_radius_km * cosine, np.zeros(()), site_radius_km * sine
    return site, (up * cosine - north * sine, np.asarray(east), up * sine + north * cosine)


def _nearest_longitude(
    outward: FloatArray,
    polar: FloatArray,
    x: FloatArray,
    y: FloatArray,
    z: FloatArray,
    span: FloatArray,
) -> FloatArray:
    """Maximise cos α ∝ (x cos θ + y sin θ - offset) / sqrt(mean - 2 outward cos θ) on the arc."""
    offset, mean = x * outward + z * polar, 1 + outward**2 + polar**2
    best, longitude = np.array(-np.inf), np.zeros(())
    for guess in _FIRST_GUESSES:
        sine, cosine = np.sin(guess * span), np.cos(guess * span)
        closeness = (x * cosine + y * sine - offset) / np.sqrt(mean - 2 * outward * cosine)
        longitude = np.where(closeness > best, guess * span, longitude)
        best = np.maximum(closeness, best)
    spacing = span * (_FIRST_GUESSES[0] - _FIRST_GUESSES[1])
    low, high = np.maximum(longitude - spacing, -span), np.minimum(longitude + spacing, span)
    for _ in range(_NEWTON_STEPS):
        sine, cosine = np.sin(longitude), np.cos(longitude)
        along, turning = x * cosine + y * sine, y * cosine - x * sine
        range2 = mean - 2 * outward * cosine
        slope = turning * range2 - (along - offset) * outward * sine
        bend = along * range2 - outward * (turning * sine - (along - offset) * cosine)
        low, high = np.where(slope > 0, longitude, low), np.where(slope > 0, high, longitude)
        newton = longitude + slope / np.where(bend > 0, bend, np.nan)
        longitude = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2)
    return longitude
