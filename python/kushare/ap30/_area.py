"""A service area: its shape, and the lines along which it is examined."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from kushare._base.checks import FloatArray, Numbers, flag, warn
from kushare._base.columns import Columns, as_columns
from kushare._base.places import places
from kushare._base.runtime import require_extra
from kushare._maps.geojson import as_drawing, polygons_in
from kushare._maps.rings import Rings, checked_ring, the_short_way
from kushare._maps.shapes import Shape, as_geojson, covers, merged, wgs84
from kushare.ap30._limit import ELEVATION
from kushare.errors import InputError

# Short enough that a side is as long as the geodesic between its ends, and within 3 m of it.
_SIDE_DEG = 0.05
_SIDE_KM = 2.0


class Outline(NamedTuple):
    """What a study needs of a service area."""

    shape: Shape
    """A multipolygon, empty for test points."""
    lines: tuple[FloatArray, ...]
    """Rows of longitude (running on past ±180), latitude and, if given, elevation."""
    notes: tuple[str, ...] = ()
    orbital_longitude_deg: float | None = None
    """Of the satellite for which the area was drawn, if its file says."""


@dataclass(frozen=True, eq=False)
class ServiceArea:
    """The service area of a broadcasting satellite. Build one with a class method.

    Attributes
    ----------
    description : str
        What the area comes from.
    """

    description: str
    _outline: Outline = field(repr=False)

    @classmethod
    def from_geojson(cls, geojson: object) -> "ServiceArea":
        """Take the union of the polygons in a GeoJSON mapping, a shapely shape or a GeoDataFrame.

        Positions are longitude then latitude, and sides are straight in those two (RFC 7946),
        unless another reference system is declared. The edge of a hole is an edge. An area across
        the antimeridian may be cut there, or run on to 181; a jump from 179 to -179 is taken the
        short way, with a warning if the long way is a polygon too. A small self-crossing is
        mended outward, with a warning.
        """
        return area_of_polygons("the service area", geojson)

    @classmethod
    def from_edge_points(
        cls,
        *,
        latitude_deg: Numbers,
        longitude_deg: Numbers,
        elevation_deg: Numbers | None = None,
        joined: bool = True,
    ) -> "ServiceArea":
        """Take points that follow the edge in order, and join them by geodesics.

        Parameters
        ----------
        latitude_deg, longitude_deg : array_like
        elevation_deg : array_like, optional
            The satellite's elevation at each point (§2.4, Note 1); linear between points.
        joined : bool, default True
            If false, only the points themselves are examined, as test points.
        """
        table = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
        if elevation_deg is not None:
            table["elevation_deg"] = elevation_deg
        return area_of_points(as_columns("the edge points", table), joined)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The area as a GeoJSON geometry, cut at the antimeridian."""
        if self._outline.shape.is_empty:
            points = [line[0, :2].tolist() for line in self._outline.lines]
            return {"type": "MultiPoint", "coordinates": points}
        return as_geojson(self._outline.shape)


def outline_of(area: ServiceArea) -> Outline:
    """Return the shape of an area, and the lines along which it is examined."""
    return area._outline  # noqa: SLF001


def area_of_polygons(name: str, geojson: object) -> ServiceArea:
    """As `ServiceArea.from_geojson`, for a map that messages call ``name``."""
    drawing, notes = as_drawing(name, geojson), list[str]()
    shape = merged([piece.shape for piece in polygons_in(name, drawing, notes)])
    lines = _edge_lines(name, shape)
    return ServiceArea(name, Outline(shape, lines, tuple(notes), drawing.orbital_longitude_deg))


def area_of_points(table: Columns, joined: bool = True, remarks: Sequence[str] = ()) -> ServiceArea:
    """As `ServiceArea.from_edge_points`, for a table."""
    name = table.source
    latitude, longitude = places(table)
    points = np.column_stack([longitude, latitude])
    notes = [*remarks, *_doubts_of_unit(name, points)]
    if ignored := table.unused(["latitude_deg", "longitude_deg", "elevation_deg"]):
        notes.append(f"These columns of {name} were not read: {', '.join(ignored)}.")
    if table.has("elevation_deg"):
        points = np.column_stack([points, table.numbers("elevation_deg", ELEVATION)])
    notes += table.notes()
    if not flag("joined", joined) and len(points):
        notes.append(
            "Only the given points were examined: not the edge between them, nor whether a "
            "station lies inside the area."
        )
        return ServiceArea(name, Outline(merged([]), tuple(points[:, None]), tuple(notes)))
    if len(np.unique(points[:, :2], axis=0)) < 3:
        raise InputError(
            f"{name} has fewer than 3 different points, which enclose no area; to examine "
            "them as test points, give --test-points (joined=False)"
        )
    corners, rings = np.vstack([points, points[:1]]), Rings()
    line = _along_geodesics(corners)
    line[:, :2] = the_short_way(checked_ring(name, line[:, :2]))
    if (jumps := np.abs(np.diff(corners[:, 0]))).max() > 180.0:
        start, end = corners[jumps.argmax() + np.arange(2), 0]
        notes.append(
            f"In {name}, longitudes {start:g} and {end:g} were joined the short way round, across "
            "the antimeridian; for the long way, add points between them."
        )
    shape = merged([rings.polygon(name, [(name, line[:, :2])])])
    return ServiceArea(name, Outline(shape, (line,), (*notes, *rings.finish([shape]))))


def _doubts_of_unit(name: str, points: FloatArray) -> list[str]:
    """Radians put any area in the Gulf of Guinea, where every station is far from it."""
    is_typed = (points.round(2) == points).mean() >= 0.5 if len(points) else True
    if is_typed or (np.abs(points) > (np.pi, np.pi / 2.0)).any():
        return []
    doubt = f"All of {name} lies at sea, near latitude 0 and longitude 0: is it in radians?"
    warn(doubt)
    return [doubt]


def as_service_area(value: object) -> ServiceArea:
    """Take the argument ``service_area``: an area, GeoJSON, or a table of edge points."""
    if isinstance(value, ServiceArea):
        return value
    if hasattr(value, "__geo_interface__") or (isinstance(value, dict) and "type" in value):
        return area_of_polygons("service_area", value)
    if isinstance(value, list | tuple | str) or hasattr(value, "__fspath__"):
        raise InputError(
            f"service_area is a {type(value).__name__}; read a file with "
            "kushare.io.read_service_area, and give points to ServiceArea.from_edge_points, "
            "which tells latitude from longitude by name"
        )
    return area_of_points(as_columns("service_area", value))


def _along_geodesics(points: FloatArray) -> FloatArray:
    geod = wgs84()
    azimuth, _, length_m = geod.inv(*points[:-1, :2].T, *points[1:, :2].T)
    counts = np.ceil(length_m / (1e3 * _SIDE_KM)).astype(np.intp)
    side = np.arange(counts.size).repeat(counts)
    share = (np.arange(side.size) - (counts.cumsum() - counts)[side]) / counts[side]
    line = points[side] + share[:, None] * (points[side + 1] - points[side])
    east, north, _ = geod.fwd(*points[side, :2].T, azimuth[side], share * length_m[side])
    line[:, 0], line[:, 1] = east, north
    return np.vstack([line, line[:1]])


def _edge_lines(name: str, shape: Shape) -> tuple[FloatArray, ...]:
    """Return the rings of a shape, less the cuts along the antimeridian and at the poles."""
    shapely = require_extra("shapely", "geo")
    rings = shapely.segmentize(shapely.get_rings(shapely.get_parts(shape)), _SIDE_DEG)
    lines = []
    for ring in map(shapely.get_coordinates, rings):
        east, north = (ring[1:] + ring[:-1]).T / 2.0
        is_cut = np.abs(north) == 90.0
        if (seam := np.abs(east) == 180.0).any():
            for end in (ring[1:], ring[:-1]):
                seam &= covers(shape, end[:, 1], -east * (1.0 - 1e-12))
            is_cut |= seam
        lines += [line for line in np.split(ring, np.flatnonzero(is_cut) + 1) if len(line) > 1]
    if not lines:
        raise InputError(f"{name} covers the whole Earth, so it has no edge")
    return tuple(lines)
