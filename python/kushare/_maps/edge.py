"""The edge of an area as one axis of distance, and the places sampled along it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.earth import look_angles, wrapped
from kushare._base.memory import require_memory
from kushare._maps.shapes import Shape, covers, geodesics

_BYTES_A_SAMPLE = 400
_HORIZON_POINTS = 36_000
_JUST_VISIBLE_DEG = 1e-3


class Edge:
    """Lines of (longitude, latitude, ...) laid end to end, a kilometre apart."""

    def __init__(self, lines: Sequence[FloatArray]) -> None:
        self.vertices = np.vstack(lines)
        east, north = self.vertices.T[:2]
        ends = np.cumsum([len(line) for line in lines]) - 1
        sides_km = geodesics(north, east, np.roll(north, -1), np.roll(east, -1))[1]
        sides_km = np.maximum(sides_km, 1e-9)
        sides_km[ends] = 1.0
        self.position_km = np.append(0.0, sides_km.cumsum()[:-1])
        """Of each vertex."""
        self._starts_km = self.position_km[np.append(0, ends[:-1] + 1)]
        self._ends_km = self.position_km[ends]

    def at(self, position_km: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return latitudes and longitudes."""
        east, north = (np.interp(position_km, self.position_km, c) for c in self.vertices.T[:2])
        return north, wrapped(east)

    def sampled(self, spacing_km: float, parts: int = 1) -> tuple[FloatArray, NDArray[np.intp]]:
        """Return evenly spaced positions, and the line of each; each step is cut into parts."""
        lengths_km = self._ends_km - self._starts_km
        steps = np.ceil(lengths_km / spacing_km).astype(np.intp) * parts
        require_memory("sampling the edge", steps.sum() * _BYTES_A_SAMPLE, "widen the spacing")
        line = np.arange(steps.size).repeat(steps + 1)
        count = np.arange(line.size) - ((steps + 1).cumsum() - steps - 1)[line]
        along_km = lengths_km[line] * count / np.maximum(steps[line], 1)
        return np.minimum(self._starts_km[line] + along_km, self._ends_km[line]), line

    def stretches(self, longest_km: float) -> FloatArray:
        """Return the two ends of each stretch; a line that is one point is a stretch too."""
        position_km, line = self.sampled(longest_km)
        joined = np.column_stack([position_km[:-1], position_km[1:]])[line[1:] == line[:-1]]
        alone = self._starts_km[self._starts_km == self._ends_km]
        return np.vstack([joined, np.column_stack([alone, alone])])


def horizon_lines(shape: Shape, orbital_longitude_deg: float) -> list[FloatArray]:
    """Return the lines within a shape on which the satellite sits on the horizon."""
    bearing = np.linspace(0.0, 2.0 * np.pi, _HORIZON_POINTS + 1)
    arc = np.full(bearing.shape, np.radians(81.3))
    for _ in range(4):  # near the horizon the elevation falls a degree for each degree of arc
        north = np.degrees(np.arcsin(np.sin(arc) * np.cos(bearing)))
        east = np.degrees(np.arctan2(np.sin(arc) * np.sin(bearing), np.cos(arc)))
        arc += np.radians(look_angles(north, east, 0.0)[1] - _JUST_VISIBLE_DEG)
    curve = np.column_stack([east + orbital_longitude_deg, north])
    inside = covers(shape, north, curve[:, 0])
    breaks = np.flatnonzero(np.diff(inside)) + 1
    return np.split(curve, breaks)[0 if inside[0] else 1 :: 2]
