"""The ground that one satellite sees, and where on it a pfd mask's own nodes fall."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare.ngso._emissions.arc import MaskKind, mask_angles_deg
from kushare.ngso._emissions.mask_grids import AXES_APART_DEG, Indices
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM

# Pairs of angles in degrees: a place is (arrival + i bearing), and a mask is read at (b + i c).
Pairs: TypeAlias = NDArray[np.complex128]

_MESH = np.add.outer([*range(26), *range(28, 91, 2)], 1j * np.arange(0.0, 361.0, 2.0))
_RING_STEP_DEG = 0.5
_CORRECTIONS = 5
_ARRIVED_DEG = 0.01
_WIDEST_TRIANGLE_DEG = 60.0  # a wider one lies across a jump of Δlongitude
_OVERLAP = 0.6  # of a triangle, since its true sides are curved


class Samples(NamedTuple):
    """Places on the ground, by their angle of arrival and the mask's two angles."""

    arrival_deg: FloatArray
    angles_deg: Pairs


@dataclass(frozen=True)
class Footprint:
    kind: MaskKind
    radius_km: float
    latitude_deg: float  # under the satellite

    @cached_property
    def mesh(self) -> Samples:
        """Places all over the footprint."""
        return Samples(_MESH.real.ravel(), self._angles(_MESH.ravel()))

    def crossings(self, arrival_deg: float, b_deg: FloatArray, c_deg: FloatArray) -> Samples:
        """Return the places of one angle of arrival at which b or c takes one of these values."""
        ring = self._angles(np.asarray(arrival_deg + 1j * np.arange(0.0, 360.1, _RING_STEP_DEG)))
        (b_steps, b_marks), (c_steps, c_marks) = (
            _passes(ring.real, b_deg),
            _passes(ring.imag, c_deg),
        )
        found = self._angles(arrival_deg + 1j * _RING_STEP_DEG * np.append(b_steps, c_steps))
        at_b, at_c = np.split(found, [len(b_steps)])
        wanted = np.append(b_marks + 1j * at_b.imag, at_c.real + 1j * c_marks)
        return Samples(np.full(len(found), arrival_deg), _snapped(found, wanted))

    def places_of(self, nodes: Pairs, highest_arrival_deg: FloatArray) -> Samples:
        """Find where nodes, sorted by b and c, fall; those above their own bound may be missed."""
        if self.kind == "azimuth_elevation":
            downward = np.cos(np.radians(nodes.real)) * np.cos(np.radians(nodes.imag))
            level = self.radius_km / EARTH_RADIUS_KM * np.sqrt(1 - downward**2)
            seen = (downward > 0) & (level <= 1)
            return Samples(np.degrees(np.arccos(level[seen])), nodes[seen])
        # One pair of α and Δlongitude can fall at several places, so every triangle is tried.
        corners, images = self._triangles
        triangle, node = _within_bounds(images, nodes)
        sides, wanted = images[1:, triangle] - images[0, triangle], nodes[node]
        strides = corners[1:, triangle] - corners[0, triangle]
        shares = _shares(sides, wanted - images[0, triangle])
        places = corners[0, triangle] + np.sum(shares * strides, axis=0)
        near = (shares.min(axis=0) > -_OVERLAP) & (shares.sum(axis=0) < 1 + _OVERLAP)
        near &= places.real < highest_arrival_deg[node] + _OVERLAP
        sides, strides, wanted, places = (
            sides[:, near],
            strides[:, near],
            wanted[near],
            places[near],
        )
        for _ in range(_CORRECTIONS):
            places += np.sum(_shares(sides, wanted - self._angles(places)) * strides, axis=0)
        return Samples(np.clip(places.real, 0, 90), _snapped(self._angles(places), wanted))

    @cached_property
    def _triangles(self) -> tuple[Pairs, Pairs]:
        """Return the mesh's triangles, corners first: as places, and in the mask's angles."""
        at, width = np.arange(_MESH.size).reshape(_MESH.shape)[:-1, :-1].ravel(), _MESH.shape[1]
        corners = np.hstack([[at, at + 1, at + width], [at + width + 1, at + width, at + 1]])
        images = self.mesh.angles_deg[corners]
        sides = images[1:] - images[0]
        sound = (np.abs(sides).max(axis=0) < _WIDEST_TRIANGLE_DEG) & (np.abs(_cross(*sides)) > 1e-9)
        return _MESH.ravel()[corners[:, sound]], images[:, sound]

    def _angles(self, places: Pairs) -> Pairs:
        arrival, bearing = np.radians(np.clip(places.real, 0, 90)), np.radians(places.imag)
        apart = np.arccos(EARTH_RADIUS_KM / self.radius_km * np.cos(arrival)) - arrival
        aside, along = np.sin(apart), np.cos(apart)  # of the angle at the Earth's centre
        sine, cosine = (f(math.radians(self.latitude_deg)) for f in (math.sin, math.cos))
        site_sine = np.clip(sine * along + cosine * aside * np.cos(bearing), -1, 1)
        azimuth = np.arctan2(-np.sin(bearing) * aside * cosine, sine - site_sine * along)
        level_km, up_km = self.radius_km * aside, self.radius_km * along - EARTH_RADIUS_KM
        sight = level_km * np.sin(azimuth), level_km * np.cos(azimuth), up_km
        site_deg = np.degrees(np.arcsin(site_sine))
        _, b_deg, c_deg = mask_angles_deg(self.kind, site_deg, EARTH_RADIUS_KM, *sight)
        return np.asarray(b_deg + 1j * c_deg)


def _snapped(found: Pairs, wanted: Pairs) -> Pairs:
    """Beside silence a mask falls by thousands of dB a degree, so near is not near enough."""
    return np.where(np.abs(found - wanted) < _ARRIVED_DEG, wanted, found)


def _cross(one: Pairs, other: Pairs) -> FloatArray:
    return one.real * other.imag - one.imag * other.real


def _shares(sides: Pairs, offset: Pairs) -> FloatArray:
    """Return the multiples of a triangle's two sides that make up an offset."""
    return np.array([_cross(offset, sides[1]), _cross(sides[0], offset)]) / _cross(*sides)


def _ranges(first: Indices, end: Indices) -> tuple[Indices, Indices]:
    """Return, for each index in each range, which range it is in, and the index."""
    counts = end - first
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (end - np.cumsum(counts))[owners]


def _within_bounds(triangles: Pairs, nodes: Pairs) -> tuple[Indices, Indices]:
    """Pair each triangle with the nodes in the box round it."""

    def bounds(angles: FloatArray) -> FloatArray:
        spare = np.ptp(angles, axis=0) * _OVERLAP / 2
        return np.array([angles.min(axis=0) - spare, angles.max(axis=0) + spare])

    rows_deg, row_of_node = np.unique(nodes.real, return_inverse=True)
    triangle, row = _ranges(*np.searchsorted(rows_deg, bounds(triangles.real)))
    sought = bounds(triangles.imag)[:, triangle] + AXES_APART_DEG * row
    pair, node = _ranges(*np.searchsorted(nodes.imag + AXES_APART_DEG * row_of_node, sought))
    return triangle[pair], node


def _passes(path: FloatArray, marks: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the fractional indices at which a path passes some rising marks, and those marks."""
    sides = np.searchsorted(marks, path)
    step, mark = _ranges(np.minimum(sides[:-1], sides[1:]), np.maximum(sides[:-1], sides[1:]))
    return step + (marks[mark] - path[step]) / (path[step + 1] - path[step]), marks[mark]
