"""The polygons in a GeoJSON object (RFC 7946), each with its feature's properties."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from kushare._maps.shapes import checked_ring, ring_shape
from kushare.errors import InputError

# WGS 84, and ETRS89, NAD83, GDA94 and GDA2020, which lie within two metres of it.
_IN_DEGREES = re.compile(r"CRS:?84|\b(4326|4979|4258|4269|4283|7844)\b", re.IGNORECASE)
_DEEPEST = 8
_SLIVER = 1e-9  # of a hole's area, left over by cutting at the antimeridian


class Piece(NamedTuple):
    """One polygon, and where errors say that it is."""

    where: str
    shape: Any
    properties: Mapping[str, Any]


def polygons_in(name: str, geojson: Any) -> list[Piece]:
    """Check a mapping, or anything with ``__geo_interface__``, and return its polygons."""
    # A GeoDataFrame leaves its reference system out of its __geo_interface__.
    if getattr(crs := getattr(geojson, "crs", None), "is_projected", False):
        raise InputError(_projected(name, getattr(crs, "name", crs)))
    pieces = list(_walk(name, getattr(geojson, "__geo_interface__", geojson), {}, 0))
    if not pieces:
        raise InputError(f"{name} holds no polygon")
    return pieces


def _projected(where: str, system: Any) -> str:
    return (
        f"{where} is in the reference system {system}; projected coordinates and other datums "
        "are not read, so convert it to WGS 84 longitude and latitude (EPSG:4326)"
    )


def _walk(where: str, node: Any, properties: Mapping[str, Any], depth: int) -> Iterator[Piece]:
    if not isinstance(node, Mapping) or depth > _DEEPEST:
        found = "nothing" if node is None else f"a {type(node).__name__}"
        raise InputError(f"{where} must be a GeoJSON object with polygons, not {found}")
    if node.get("crs") and not _IN_DEGREES.search(str(node["crs"])):
        raise InputError(_projected(where, node["crs"]))
    kind = node.get("type")
    if kind in ("FeatureCollection", "GeometryCollection"):
        key, word = ("features", "feature") if kind[0] == "F" else ("geometries", "geometry")
        for index, member in enumerate(_listed(where, node.get(key), key)):
            yield from _walk(f"{where}, {word} {index}", member, properties, depth + 1)
    elif kind == "Feature":
        own = node.get("properties")
        own = own if isinstance(own, Mapping) else {}
        yield from _walk(where, node.get("geometry"), own, depth + 1)
    elif kind == "Polygon":
        yield Piece(where, _polygon(where, node.get("coordinates")), properties)
    elif kind == "MultiPolygon":
        for index, rings in enumerate(_listed(where, node.get("coordinates"), "coordinates")):
            yield Piece(where, _polygon(f"{where}, polygon {index}", rings), properties)
    else:
        raise InputError(
            f"{where} has the type {kind!r}; only Polygon and MultiPolygon are read, "
            "alone or in a Feature or FeatureCollection"
        )


def _listed(where: str, value: Any, key: str) -> list[Any]:
    if not isinstance(value, list | tuple) and not getattr(value, "ndim", 0):
        raise InputError(f"{where} has no list of {key}")
    return list(value)


def _polygon(where: str, rings: Any) -> Any:
    shapes = [
        ring_shape(f"{where}, ring {index}", checked_ring(f"{where}, ring {index}", ring))
        for index, ring in enumerate(_listed(where, rings, "coordinates"))
    ]
    if not shapes:
        raise InputError(f"{where} has no coordinates")
    shape = shapes[0]
    for index, hole in enumerate(shapes[1:], start=1):
        if hole.difference(shape).area > _SLIVER * hole.area:
            raise InputError(
                f"{where} is not a valid polygon: ring {index} is a hole, but lies outside the "
                "first ring or over another hole; separate parts belong in a MultiPolygon"
            )
        shape = shape.difference(hole)
    if shape.is_empty:
        raise InputError(f"{where} is not a valid polygon: its holes leave nothing of it")
    return shape
