"""The edge of a service area as one axis of distance, and the places sampled along it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.earth import look_angles, wrapped
from kushare._base.memory import require_memory
from kushare._maps.shapes import covers, geodesics

PARTS = 8
_SHARES = np.linspace(0.0, 1.0, PARTS + 1)
_BYTES_A_SAMPLE = 400
_HORIZON_POINTS = 36_000
_JUST_VISIBLE_DEG = 1e-3


class Samples(NamedTuple):
    """Places on the edge. Where ``joined`` is true, the edge runs from that one to the next."""

    position_km: FloatArray
    joined: NDArray[np.bool_]
    step_km: float
    """No two joined places are farther apart."""

    def kept(self, chosen: NDArray[np.bool_]) -> "Samples":
        """Leave the other places out."""
        joined = self.joined & np.append(chosen[1:], False)
        return Samples(self.position_km[chosen], joined[chosen], self.step_km)

    def split(self, stretches: NDArray[np.intp]) -> "Samples":
        """Sample more closely from each of the given places to the next."""
        start, end = self.position_km[stretches], self.position_km[stretches + 1]
        positions = start[:, None] + (end - start)[:, None] * _SHARES
        joined = np.zeros(positions.shape, bool)
        joined[:, :-1] = True
        return Samples(positions.ravel(), joined.ravel(), self.step_km / PARTS)

    def lower_end(self, values: FloatArray) -> FloatArray:
        """Return for each stretch the lower of the values at its ends; +inf where there is none."""
        lower = np.full(values.shape, np.inf)
        np.minimum(values[:-1], values[1:], out=lower[:-1], where=self.joined[:-1])
        return lower


class Edge:
    """Lines of (longitude, latitude[, elevation]) laid end to end, a kilometre apart."""

    def __init__(self, lines: Sequence[FloatArray]) -> None:
        self._columns = np.ascontiguousarray(np.vstack(lines).T)
        east, north = self._columns[:2]
        ends = np.cumsum([len(line) for line in lines]) - 1
        sides_km = geodesics(north, east, np.roll(north, -1), np.roll(east, -1))[1]
        sides_km = np.maximum(sides_km, 1e-9)
        sides_km[ends] = 1.0
        self._position_km = np.append(0.0, sides_km.cumsum()[:-1])
        self._starts_km = self._position_km[np.append(0, ends[:-1] + 1)]
        self._lengths_km = self._position_km[ends] - self._starts_km
        self.elevation_deg_km = 0.0
        """The fastest that a given elevation changes."""
        if len(self._columns) > 2:
            slopes = np.abs(np.diff(self._columns[2], append=0.0)) / sides_km
            self.elevation_deg_km = float(np.delete(slopes, ends).max(initial=0.0))

    def at(self, position_km: Any) -> list[FloatArray]:
        """Return the latitudes, the longitudes and, if they were given, the elevations."""
        east, north, *rest = (np.interp(position_km, self._position_km, c) for c in self._columns)
        return [north, wrapped(east), *rest]

    def sampled(self, spacing_km: float, parts: int = 1) -> Samples:
        """Return evenly spaced places on each line, its ends among them, each step in parts."""
        steps = np.ceil(self._lengths_km / spacing_km).astype(np.intp) * parts
        require_memory("sampling the edge", steps.sum() * _BYTES_A_SAMPLE, "widen the spacing")
        line = np.arange(steps.size).repeat(steps + 1)
        count = np.arange(line.size) - ((steps + 1).cumsum() - steps - 1)[line]
        along_km = self._lengths_km[line] * count / np.maximum(steps[line], 1)
        return Samples(self._starts_km[line] + along_km, count < steps[line], spacing_km / parts)


def horizon_lines(shape: Any, orbital_longitude_deg: float) -> list[FloatArray]:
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
