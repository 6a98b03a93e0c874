"""Keplerian orbits with J2, on the spherical Earth of Rec. ITU-R S.1503."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Floats

EARTH_RADIUS_KM = 6378.145
EARTH_ROTATION_RAD_S = math.radians(4.1780745823e-3)
MU_KM3_S2 = 398601.2
J2 = 0.001082636
GEOSTATIONARY_RADIUS_KM = (MU_KM3_S2 / EARTH_ROTATION_RAD_S**2) ** (1 / 3)
LOWEST_ALTITUDE_KM = 80.0
SIDEREAL_DAY_S = 86164.0

# ``j2`` is 1 where the orbit drifts, and 0 where station keeping holds it.
KEPLERIAN = np.dtype(
    [
        (name, "<f8")
        for name in (
            "semi_major_axis_km",
            "eccentricity",
            "inclination_deg",
            "node_longitude_deg",
            "perigee_deg",
            "mean_anomaly_deg",
            "j2",
        )
    ]
)

# The angle that a satellite may cover between two nodes of the kernel's interpolation.
_NODE_SPACING_RAD = 0.3
# The element sets of satellites that keep station drift by a few hundredths of a degree a day.
_ON_STATION_RAD_S = math.radians(0.15) / SIDEREAL_DAY_S


def kernel_elements(orbits: NDArray[np.void]) -> FloatArray:
    """Return the rows that the kernel takes: the six elements, and the rates of three angles."""
    a, e = orbits["semi_major_axis_km"], orbits["eccentricity"]
    angles = ("inclination_deg", "node_longitude_deg", "perigee_deg", "mean_anomaly_deg")
    inclination, node, perigee, anomaly = (np.radians(orbits[name]) for name in angles)
    k = 1.5 * J2 * orbits["j2"] * (EARTH_RADIUS_KM / (a * (1 - e**2))) ** 2
    sine2 = np.sin(inclination) ** 2
    motion = np.sqrt(MU_KM3_S2 / a**3) * (1 + k * np.sqrt(1 - e**2) * (1 - 1.5 * sine2))
    node_rate = -k * motion * np.cos(inclination) - EARTH_ROTATION_RAD_S
    perigee_rate = k * motion * (2 - 2.5 * sine2)
    return np.array([a, e, inclination, node, perigee, anomaly, node_rate, perigee_rate, motion])


def slant_range_km(radius_km: Floats, elevation_deg: Floats, site_radius_km: float) -> FloatArray:
    """Return the distance from a site, along an elevation, to a radius from the Earth's centre."""
    rise = site_radius_km * np.sin(np.radians(elevation_deg))
    return np.asarray(np.sqrt(radius_km**2 - site_radius_km**2 + rise**2) - rise)


@dataclass(frozen=True)
class Shapes:
    """The size, shape and tilt of each satellite's orbit, and the bounds that follow from them."""

    semi_major_axis_km: FloatArray
    eccentricity: FloatArray
    inclination_deg: FloatArray

    @property
    def perigee_km(self) -> FloatArray:
        return self.semi_major_axis_km * (1 - self.eccentricity)

    @property
    def apogee_km(self) -> FloatArray:
        return self.semi_major_axis_km * (1 + self.eccentricity)

    @property
    def perigee_speed_km_s(self) -> FloatArray:
        return np.sqrt(MU_KM3_S2 * (1 + self.eccentricity) / self.perigee_km)

    def radius_limits_km(self) -> tuple[FloatArray, FloatArray]:
        """Return the radii outside which a perturbed orbit no longer resembles its elements."""
        lowest = np.maximum(0.9 * self.perigee_km, EARTH_RADIUS_KM + LOWEST_ALTITUDE_KM)
        return lowest, 1.05 * self.apogee_km

    def highest_radius_km(self) -> float:
        return float(self.radius_limits_km()[1].max())

    def highest_latitudes_deg(self) -> FloatArray:
        return np.minimum(self.inclination_deg, 180.0 - self.inclination_deg)

    def circuits_s(self) -> FloatArray:
        """Return how long each takes to pass over all longitudes; 0 for one that keeps station."""
        a = self.semi_major_axis_km
        motion = np.sqrt(MU_KM3_S2 / a**3) * np.where(self.inclination_deg > 90.0, -1.0, 1.0)
        drift = np.abs(motion - EARTH_ROTATION_RAD_S)
        return np.asarray(2 * np.pi / np.where(drift > _ON_STATION_RAD_S, drift, np.inf))

    def acceleration_bounds_km_s2(self) -> FloatArray:
        """Bound gravity plus the Coriolis and centrifugal terms, with a tenth to spare."""
        lowest, highest = self.radius_limits_km()
        spin = EARTH_ROTATION_RAD_S
        escape_speed = np.sqrt(2 * MU_KM3_S2 / lowest)
        return 1.1 * (MU_KM3_S2 / lowest**2 + 2 * spin * escape_speed + spin**2 * highest)

    def node_spacing_s(self) -> float:
        """Return the longest time over which interpolation holds positions to about a metre."""
        rate = self.perigee_speed_km_s / self.perigee_km + EARTH_ROTATION_RAD_S
        # The sharp turn at the perigee of an eccentric orbit needs closer nodes.
        return float(np.min(_NODE_SPACING_RAD / (rate * (1 + 1.5 * np.sqrt(self.eccentricity)))))

    def fastest_crossing_deg_s(self, elevation_deg: float) -> float:
        """Return the highest angular speed of any satellite seen at an elevation."""
        tilt = np.cos(np.radians(self.inclination_deg))
        fastest = 0.0
        for radius in (self.perigee_km, self.apogee_km):
            speed = self.perigee_speed_km_s * self.perigee_km / radius
            frame = EARTH_ROTATION_RAD_S * radius
            relative = np.sqrt(np.maximum(speed**2 + frame**2 - 2 * speed * frame * tilt, 0.0))
            slant_range = slant_range_km(radius, elevation_deg, EARTH_RADIUS_KM)
            fastest = max(fastest, float(np.max(relative / slant_range)))
        return math.degrees(fastest)
