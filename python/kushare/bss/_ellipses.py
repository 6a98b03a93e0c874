"""Elliptical beams from the orbit. Vectors are Earth-fixed, in km, on the last axis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.earth import ECCENTRICITY_SQUARED, EQUATOR_RADIUS_KM, GSO_RADIUS_KM, verticals
from kushare.bo1293 import Indices

_STRETCH = np.array([1.0, 1.0, 1.0 / (1.0 - ECCENTRICITY_SQUARED)])


def dot(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("...k,...k->...", a, b))


def unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.sqrt(dot(vectors, vectors))[..., None]


def on_ground(latitude_deg: FloatArray, longitude_deg: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the positions of places on WGS 84, and their verticals."""
    up = np.moveaxis(verticals(latitude_deg, longitude_deg), 0, -1)
    normal_km = EQUATOR_RADIUS_KM / np.sqrt(1.0 - ECCENTRICITY_SQUARED * up[..., 2:] ** 2)
    return up * normal_km / _STRETCH, up


def in_orbit(longitude_deg: FloatArray) -> FloatArray:
    angle = np.radians(longitude_deg)
    return np.asarray(GSO_RADIUS_KM * np.stack([np.cos(angle), np.sin(angle), 0.0 * angle], -1))


def elevation_deg(position: FloatArray, up: FloatArray, satellite: FloatArray) -> FloatArray:
    sine = dot(unit(satellite - position), up).clip(-1.0, 1.0)
    return np.asarray(np.degrees(np.arcsin(sine)))


def landing(satellite: FloatArray, direction: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the latitude and the longitude at which a ray meets the Earth; NaN if it misses."""
    a, b = dot(direction * _STRETCH, direction), dot(satellite, direction)
    with np.errstate(invalid="ignore"):
        reach = (-b - np.sqrt(b**2 - a * (GSO_RADIUS_KM**2 - EQUATOR_RADIUS_KM**2))) / a
    x, y, z = np.moveaxis((satellite + reach[..., None] * direction) * _STRETCH, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


@dataclass(frozen=True)
class Frame:
    """An axis, and two directions across it, the second a quarter turn anticlockwise."""

    axis: FloatArray
    first: FloatArray
    second: FloatArray

    @classmethod
    def along(cls, axis: FloatArray, orientation_deg: FloatArray | float = 0.0) -> "Frame":
        """Turn the first direction from east, which is parallel to the equator, toward north."""
        east = unit(np.cross(axis, [0.0, 0.0, 1.0]))
        north, angle = np.cross(east, axis), np.radians(orientation_deg)[..., None]
        cosine, sine = np.cos(angle), np.sin(angle)
        return cls(axis, east * cosine + north * sine, north * cosine - east * sine)

    def __getitem__(self, rows: Indices | tuple[slice, None]) -> "Frame":
        return Frame(self.axis[rows], self.first[rows], self.second[rows])

    def angles_deg(self, rays: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return φ cos ψ and φ sin ψ, for rays that are φ from the axis and ψ round it."""
        x, y = dot(rays, self.first), dot(rays, self.second)
        aside = np.maximum(np.hypot(x, y), 1e-12)
        scale = np.degrees(np.arctan2(aside, dot(rays, self.axis))) / aside
        return x * scale, y * scale

    def direction(self, x_deg: FloatArray, y_deg: FloatArray) -> FloatArray:
        """Undo `angles_deg`."""
        angle_deg = np.hypot(x_deg, y_deg)[..., None]
        aside = np.radians(x_deg[..., None] * self.first + y_deg[..., None] * self.second)
        return np.cos(np.radians(angle_deg)) * self.axis + np.sinc(angle_deg / 180.0) * aside


@dataclass(frozen=True)
class Ellipses:
    """One value a beam. The widths are full widths between the half-power points."""

    orbital_longitude_deg: FloatArray
    boresight_latitude_deg: FloatArray
    boresight_longitude_deg: FloatArray
    major_deg: FloatArray
    minor_deg: FloatArray
    orientation_deg: FloatArray

    def columns(self) -> dict[str, FloatArray]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def take(self, rows: Indices) -> "Ellipses":
        return Ellipses(*(values[rows] for values in self.columns().values()))

    @cached_property
    def satellite(self) -> FloatArray:
        return in_orbit(self.orbital_longitude_deg)

    @cached_property
    def boresight(self) -> tuple[FloatArray, FloatArray]:
        return on_ground(self.boresight_latitude_deg, self.boresight_longitude_deg)

    @cached_property
    def frame(self) -> Frame:
        return Frame.along(unit(self.boresight[0] - self.satellite), self.orientation_deg)

    def widths_out(self, rows: Indices, position: FloatArray) -> FloatArray:
        """Return φ/φ0 of each position in the beam of its row: 0.5 on the half-power contour."""
        x, y = self.frame[rows].angles_deg(position - self.satellite[rows])
        return np.hypot(x / self.major_deg[rows], y / self.minor_deg[rows])

    def footprints(self, corners: int = 181) -> tuple[FloatArray, FloatArray]:
        """Return the latitudes and longitudes of each half-power contour; NaN beyond the limb."""
        turn = np.linspace(0.0, 2.0 * np.pi, corners)
        x, y = np.outer(self.major_deg, np.cos(turn)), np.outer(self.minor_deg, np.sin(turn))
        return landing(self.satellite[:, None], self.frame[:, None].direction(x / 2.0, y / 2.0))
