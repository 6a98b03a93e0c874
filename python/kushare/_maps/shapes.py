"""Rings of longitude and latitude as valid shapes between 180° W and 180° E."""

import math
import threading
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.earth import LATITUDE, LONGITUDE, wrapped
from kushare._base.runtime import require_extra
from kushare.errors import InputError

_PREPARED = threading.Lock()  # GEOS builds a prepared shape's index on first use, unguarded
_AMBIGUOUS_JUMP_DEG = 270.0


def covers(shape: Any, latitude_deg: Any, longitude_deg: Any) -> NDArray[np.bool_]:
    """Tell which places lie in a shape or on its border."""
    shapely = require_extra("shapely", "geo")
    east = wrapped(np.asarray(longitude_deg))
    with _PREPARED:
        shapely.prepare(shape)
        inside: NDArray[np.bool_] = shapely.intersects_xy(shape, east, latitude_deg)
        if (on_seam := np.abs(east) == 180.0).any():
            inside = inside | (on_seam & shapely.intersects_xy(shape, -east, latitude_deg))
    return inside


@cache
def wgs84() -> Any:
    """Return the solver of geodesics."""
    return require_extra("pyproj", "geo").Geod(ellps="WGS84")


def geodesics(*ends_deg: Any) -> tuple[FloatArray, FloatArray]:
    """Return azimuths and lengths in km, from one latitude and longitude to another."""
    # pyproj would take an array of one for a scalar, so one more pair goes along.
    north, east, to_north, to_east = (np.append(a, 0.0) for a in np.broadcast_arrays(*ends_deg))
    azimuth_deg, _, length_m = wgs84().inv(east, north, to_east, to_north)
    return azimuth_deg[:-1] % 360.0, length_m[:-1] / 1e3


def checked_ring(where: str, positions: Any) -> FloatArray:
    """Return a closed ring of (longitude, latitude), its longitudes running on past ±180."""
    try:
        ring = np.array([position[:2] for position in positions])
    except (TypeError, ValueError, KeyError, IndexError):
        ring = np.empty(0)
    if ring.ndim != 2 or ring.shape[1] != 2 or ring.dtype.kind not in "fiu":
        raise InputError(f"{where} must be a list of [longitude, latitude] pairs of numbers")
    ring = ring.astype(np.float64)
    if (huge := np.abs(ring) > 360.0).any():
        x, y = ring[huge.any(axis=1)][0]
        raise InputError(
            f"{where} holds the point ({x:.10g}, {y:.10g}): these look like projected "
            "coordinates; convert them to WGS 84 longitude and latitude in degrees"
        )
    LATITUDE.check("", ring[:, 1], lambda at: f"{where}, point {at}: the latitude (second number)")
    # A ring across the antimeridian may run on past it on either side.
    east = np.abs(ring[:, 0])
    LONGITUDE.check("", east, lambda at: f"{where}, point {at}: the longitude")
    if (ring[0] != ring[-1]).any():
        ring = np.vstack([ring, ring[:1]])
    if len(ring) < 4:
        raise InputError(f"{where} has {len(ring) - 1} corners; a polygon needs at least 3")
    return _unwrapped(where, ring)


def _unwrapped(where: str, ring: FloatArray) -> FloatArray:
    jumps = np.diff(ring[:, 0])
    at_pole = np.abs(ring[:, 1]) == 90.0
    wraps = (np.abs(jumps) > 180.0) & ~(at_pole[1:] & at_pole[:-1])
    if (doubtful := wraps & (np.abs(jumps) < _AMBIGUOUS_JUMP_DEG)).any():
        at = int(doubtful.argmax())
        raise InputError(
            f"{where} goes from longitude {ring[at, 0]:g} to {ring[at + 1, 0]:g} in one side, "
            "which could be either way round the Earth; add a point between them"
        )
    whole_turns = np.abs(jumps) == 360.0
    if not (wraps & ~whole_turns).any() and _is_valid(ring):
        return ring  # a side from 180° W to 180° E is then meant as drawn
    ring[1:, 0] -= 360.0 * np.cumsum(np.sign(jumps) * wraps)
    return ring


def _is_valid(ring: FloatArray) -> bool:
    return bool(require_extra("shapely", "geo").Polygon(ring).is_valid)


def ring_shape(where: str, ring: FloatArray) -> Any:
    """Return what an unwrapped ring encloses: the nearer pole, if it goes round the Earth."""
    shapely = require_extra("shapely", "geo")
    if abs(ring[0, 0] - ring[-1, 0]) > 180.0:
        # Close it from the point nearest the pole, so that the closing sides cross nothing.
        pole = math.copysign(90.0, ring[:, 1].mean())
        top = int(np.argmax(ring[:-1, 1] * pole))
        ring = np.vstack([ring[top:-1], ring[: top + 1] + (ring[-1] - ring[0])])
        ring = np.vstack([ring, (ring[-1, 0], pole), (ring[0, 0], pole)])
    polygon = shapely.Polygon(ring)
    if not polygon.is_valid:
        raise InputError(
            f"{where} is not a valid polygon: {shapely.is_valid_reason(polygon)}; the points "
            "must follow the edge in order, without crossing it"
        )
    west, _, east, _ = polygon.bounds
    if west >= -180.0 and east <= 180.0:
        return polygon
    world = shapely.box(-180.0, -90.0, 180.0, 90.0)
    turns = range(math.floor((west + 180.0) / 360.0), math.ceil((east + 180.0) / 360.0))
    # Rounding lets the two sides of a cut meet again exactly.
    ring = np.round(ring * 2.0**40) / 2.0**40
    moved = [shapely.Polygon(ring - (360.0 * turn, 0.0)) for turn in turns]
    return merged(shapely.intersection(moved, world))


def merged(shapes: Any) -> Any:
    """Return the union of the polygons among some shapes, as one multipolygon."""
    shapely = require_extra("shapely", "geo")
    parts = shapely.get_parts(shapely.get_parts(shapely.union_all(shapes)))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def as_geojson(shape: Any) -> dict[str, Any]:
    """Return a multipolygon as RFC 7946 has it: shells anticlockwise and holes clockwise."""
    orient = require_extra("shapely.geometry.polygon", "geo").orient
    polygons = [
        [np.array(ring.coords).tolist() for ring in (part.exterior, *part.interiors)]
        for part in map(orient, shape.geoms)
    ]
    return {"type": "MultiPolygon", "coordinates": polygons}
