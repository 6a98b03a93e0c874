"""Shapes between 180° W and 180° E, and geodesics on WGS 84."""

import threading
from collections.abc import Iterable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Floats
from kushare._base.earth import wrapped
from kushare._base.runtime import require_extra

Shape: TypeAlias = Any  # a geometry of shapely, which has no annotations

_PREPARED = threading.Lock()  # GEOS builds a prepared shape's index on first use, unguarded


def covers(shape: Shape, latitude_deg: Floats, longitude_deg: Floats) -> NDArray[np.bool_]:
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


def geodesics(*ends_deg: Floats) -> tuple[FloatArray, FloatArray]:
    """Return azimuths and lengths in km, from one latitude and longitude to another."""
    # pyproj would take an array of one for a scalar, so two more pairs go along.
    north, east, to_north, to_east = (np.append(a, [0, 0]) for a in np.broadcast_arrays(*ends_deg))
    azimuth_deg, _, length_m = wgs84().inv(east, north, to_east, to_north)
    return azimuth_deg[:-2] % 360.0, length_m[:-2] / 1e3


def merged(shapes: Iterable[Shape]) -> Shape:
    """Return the union of the polygons among some shapes, as one multipolygon."""
    shapely = require_extra("shapely", "geo")
    parts = shapely.get_parts(shapely.get_parts(shapely.union_all(shapes)))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def as_geojson(shape: Shape) -> dict[str, Any]:
    """Return a multipolygon as RFC 7946 has it: shells anticlockwise and holes clockwise."""
    orient = require_extra("shapely.geometry.polygon", "geo").orient
    polygons = [
        [np.array(ring.coords).tolist() for ring in (part.exterior, *part.interiors)]
        for part in map(orient, shape.geoms)
    ]
    return {"type": "MultiPolygon", "coordinates": polygons}
