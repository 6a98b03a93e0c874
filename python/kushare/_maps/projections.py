"""From a declared reference system to WGS 84 longitude and latitude."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.runtime import require_extra
from kushare.errors import InputError

# WGS 84, and ETRS89, NAD83, GDA94 and GDA2020, which lie within two metres of it.
_AS_WGS84 = re.compile(r"CRS:?84|\b(4326|4979|4258|4269|4283|7844)\b", re.IGNORECASE)
_CODE = re.compile(r"\b(EPSG|ESRI|IGNF)(?:[:/][\d.]*)?[:/](\w+)$", re.IGNORECASE)
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|PROJ4_GRIDS|(grids|init|file|model)\s*=(?!@null\b)", re.I
)
_SIDE_M = 2000.0  # so short a side is straight in degrees too, within a metre
_MOST_ADDED_POINTS = 1_000_000
_CONVERT = "convert it to WGS 84, for instance with ogr2ogr -t_srs EPSG:4326 area.geojson FILE"


class Projection:
    """A reference system other than WGS 84; its positions give the easting first."""

    def __init__(self, where: str, crs: Any) -> None:
        pyproj = require_extra("pyproj", "geo")
        self._transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        self.is_planar: bool = crs.is_projected
        code = crs.to_authority(min_confidence=90)
        self.name = crs.name + (f" ({':'.join(code)})" if code else "")
        if not crs.is_projected and not crs.is_geographic:
            raise InputError(f"{where} is in {self.name}, which is no map; {_CONVERT}")
        self._unit_m = crs.axis_info[0].unit_conversion_factor

    def check_scale(self, where: str, largest: float) -> None:
        """Refuse degrees that are labelled as metres: they would all land on one spot."""
        if self.is_planar and largest <= 360.0:
            raise InputError(
                f"{where} declares the reference system {self.name}, but its coordinates look like "
                "degrees; if they are, correct it with ogr2ogr -a_srs EPSG:4326 area.geojson FILE"
            )

    def in_degrees(self, where: str, pairs: FloatArray, *, joined: bool = True) -> FloatArray:
        """Return longitudes and latitudes. Joined points are a ring, straight on its own map."""
        if joined and self.is_planar and len(pairs) > 1 and np.isfinite(pairs).all():
            line = require_extra("shapely", "geo").LineString(np.vstack([pairs, pairs[:1]]))
            side = max(_SIDE_M / self._unit_m, line.length / _MOST_ADDED_POINTS)
            pairs = np.array(line.segmentize(side).coords) if line.length else pairs
        degrees = np.column_stack(self._transformer.transform(*pairs.T.tolist()))
        if (lost := ~np.isfinite(degrees).all(axis=1)).any():
            x, y = pairs[lost][0]
            raise InputError(
                f"{where} holds the point ({x:.10g}, {y:.10g}), which is not on the Earth in "
                f"{self.name}; check the reference system that is declared"
            )
        return degrees


def projection_of(where: str, declared: object) -> Projection | None:
    """Take a code such as EPSG:32632, WKT or a pyproj system; None means WGS 84 already."""
    pyproj = require_extra("pyproj", "geo")
    if isinstance(declared, str) and _NAMES_A_FILE.search(declared):
        raise InputError(
            f"the reference system of {where} names another file, which is not opened; {_CONVERT}"
        )
    try:
        crs = pyproj.CRS.from_user_input(declared)
        if crs.is_geographic and _AS_WGS84.search(":".join(crs.to_authority() or ())):
            return None
        return Projection(where, crs)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{where} is in the reference system {str(declared)[:80]!r}, which cannot be related "
            f"to the Earth here; {_CONVERT}"
        ) from error


def projection_of_member(where: str, member: object) -> Projection | None:
    """Take the ``crs`` of GeoJSON (2008) or TopoJSON: a name is read, and a link is not."""
    properties = member.get("properties") if isinstance(member, Mapping) else {"name": member}
    named = properties if isinstance(properties, Mapping) else {}
    code = _CODE.search(str(named.get("name") or f"EPSG:{named.get('code', '')}").strip())
    if _AS_WGS84.search(code[2] if code else str(member)):
        return None
    if not code:
        raise InputError(
            f"{where} gives its reference system as {str(member)[:120]}; only a code such as "
            f"EPSG:32632 is read, and no link is followed, so {_CONVERT}"
        )
    return projection_of(where, f"{code[1].upper()}:{code[2]}")
