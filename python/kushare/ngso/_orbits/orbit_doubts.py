"""Warnings for orbits that are possible, but are more likely a slip of unit or convention."""

import math

import numpy as np

from kushare._base.checks import FloatArray, warn
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM, GEOSTATIONARY_RADIUS_KM

_USUAL_LOW_ALTITUDES_KM = (300.0, 1500.0)
_CROWDED_PLANE = 200
_ROUNDING = 1.01


def doubt_inclinations(inclination_deg: FloatArray, semi_major_axis_km: FloatArray) -> None:
    # Equatorial systems keep within a few tenths of a degree; only geosynchronous ones drift more.
    small = (inclination_deg > 0.4) & (inclination_deg <= math.pi)
    small &= semi_major_axis_km < 0.95 * GEOSTATIONARY_RADIUS_KM
    if small.any() and inclination_deg.max() <= math.pi:
        given = inclination_deg[small][0]
        warn(
            f"inclination_deg is {given:g}, so the orbit hugs the equator; if that is in radians, "
            f"give {math.degrees(given):.4g}"
        )


def doubt_spread(name: str, angles_deg: FloatArray) -> None:
    distinct = np.unique(angles_deg)
    in_a_turn = np.abs(distinct).max() <= 2 * math.pi
    if len(distinct) >= 3 and in_a_turn and np.ptp(distinct) > 2:
        warn(f"{name} spans only {distinct[0]:g}° to {distinct[-1]:g}°; is it in radians?")


def doubt_altitude(altitude_km: float) -> None:
    low, high = _USUAL_LOW_ALTITUDES_KM
    height_km = altitude_km - EARTH_RADIUS_KM
    if low <= height_km <= high or abs(altitude_km - GEOSTATIONARY_RADIUS_KM) < 200:
        warn(
            f"altitude_km is {altitude_km:g}; if that is the orbit's radius, give its height above "
            f"the ground, {height_km:.0f}"
        )


def doubt_planes(planes: float, each: float, spacing_deg: float | None) -> None:
    if planes > 1 and each > _CROWDED_PLANE and each % planes == 0:
        warn(
            f"satellites_per_plane is {each:g}, which makes {planes * each:,.0f} in all; if it is "
            f"the shell's total, give {each / planes:g}"
        )
    if spacing_deg is None or planes == 1:
        return
    if abs(spacing_deg) * (planes - 1) >= 360:
        warn(
            f"plane_spacing_deg is {spacing_deg:g}, so {planes:g} planes go more than once round "
            "the equator; it is the angle from one plane to the next, not their whole spread"
        )
    elif abs(spacing_deg) * planes <= 2 * math.pi * _ROUNDING:
        warn(
            f"plane_spacing_deg is {spacing_deg:g}, so all {planes:g} planes lie within "
            f"{abs(spacing_deg) * planes:.2g}°; is it in radians?"
        )
