"""The features of a map, as GeoJSON (RFC 7946) has them, and the polygons among them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from kushare._base.checks import FloatArray, warn
from kushare._maps.projections import Projection, projection_of, projection_of_member
from kushare._maps.rings import Rings, as_pairs, checked_ring, the_short_way
from kushare._maps.shapes import Shape
from kushare.errors import InputError

DEEPEST = 8
_KINDS = ("Polygon", "LineString", "Point")


class Feature(NamedTuple):
    """A GeoJSON geometry or None, with its attributes, and where errors say that it is."""

    where: str
    geometry: object
    properties: Mapping[str, object]
    projection: Projection | None = None


@dataclass
class Drawing:
    """A map as a file gave it, in any format; it stands wherever GeoJSON is taken."""

    features: list[Feature]
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    orbital_longitude_deg: float | None = None
    """Of the satellite for which it was drawn."""

    def remarks(self) -> list[str]:
        """Warn of the doubts, and return them with the notes."""
        for doubt in self.doubts:
            warn(doubt)
        return self.doubts + self.notes


class Piece(NamedTuple):
    """One polygon, and where errors say that it is."""

    where: str
    shape: Shape
    properties: Mapping[str, object]


class _Part(NamedTuple):
    """A single polygon, line or point, as its named lists of positions."""

    feature: Feature
    where: str
    kind: str
    lists: list[tuple[str, FloatArray]]


def as_drawing(name: str, geojson: object) -> Drawing:
    """Take a GeoJSON mapping, or anything with ``__geo_interface__``."""
    if isinstance(geojson, Drawing):
        return geojson
    # A GeoDataFrame leaves its reference system out of its __geo_interface__.
    crs = getattr(geojson, "crs", None)
    root = Feature(name, getattr(geojson, "__geo_interface__", geojson), {})
    root = root._replace(projection=projection_of(name, crs) if hasattr(crs, "to_wkt") else None)
    if root.geometry is None:
        raise InputError(f"{name} must be a GeoJSON object with polygons, not nothing")
    return Drawing(list(opened(root)))


def polygons_in(name: str, geojson: object, notes: list[str] | None = None) -> list[Piece]:
    """Return the polygons of a map in WGS 84. What was done to get them is added to ``notes``."""
    drawing = as_drawing(name, geojson)
    parts, rings, pieces = _parts(name, drawing), Rings(), []
    lines = Counter(_is_closed(part) for part in parts if part.kind == "LineString")
    for part in parts:
        if part.kind == "Polygon" or (part.kind == "LineString" and _is_closed(part)):
            named = [(at, _ring(at, pairs, part.feature, rings)) for at, pairs in part.lists]
            shape = rings.polygon(part.where, named)
            pieces.append(Piece(part.feature.where, shape, part.feature.properties))
    if not pieces:
        raise InputError(f"{name} holds no polygon{_instead(parts)}")
    mended = rings.finish([piece.shape for piece in pieces])
    said = Drawing([], [*mended, *drawing.notes], list(drawing.doubts))
    if lines[False]:
        said.doubts.append(
            f"Lines in {name} that do not close were passed over ({lines[False]:,} in all); if "
            "they bound an area, make polygons of them."
        )
    counted = {
        "Closed lines in {} were taken as the edges of polygons": lines[True],
        "Points in {} were passed over": sum(part.kind == "Point" for part in parts),
        "Features of {} with no geometry were passed over": len(drawing.features)
        - len({id(part.feature) for part in parts}),
    }
    said.notes += [f"{text.format(name)} ({n:,} in all)." for text, n in counted.items() if n]
    systems = {part.feature.projection.name for part in parts if part.feature.projection}
    said.notes += [f"{name} was reprojected from {one} to WGS 84." for one in sorted(systems)]
    remarks = said.remarks()
    if notes is not None:
        notes += remarks
    return pieces


def points_in(name: str, drawing: Drawing) -> FloatArray:
    """Return the longitude and latitude of each point of a map, leaving its other features."""
    points = [np.empty((0, 2))]
    for part in _parts(name, drawing):
        if part.kind == "Point":
            (where, pairs), projection = part.lists[0], part.feature.projection
            points.append(
                projection.in_degrees(where, pairs, joined=False) if projection else pairs
            )
    return np.vstack(points)


def _instead(parts: Sequence[_Part]) -> str:
    kinds = {part.kind for part in parts}
    if "LineString" in kinds:
        return ", only lines that do not close; close them, or make polygons of them"
    return ", only points; --test-points (joined=False) examines an area's points" * bool(kinds)


def _is_closed(line: _Part) -> bool:
    pairs = line.lists[0][1]
    return len(pairs) > 3 and bool((pairs[0] == pairs[-1]).all())


def _ring(where: str, pairs: FloatArray, feature: Feature, rings: Rings) -> FloatArray:
    if feature.projection is None:
        return rings.unwrapped(where, checked_ring(where, pairs))
    ring = checked_ring(where, feature.projection.in_degrees(where, pairs))
    # On a projected map the sides were cut short, so none of them is in doubt.
    return the_short_way(ring) if feature.projection.is_planar else rings.unwrapped(where, ring)


def opened(feature: Feature, depth: int = 0) -> Iterator[Feature]:
    """Open collections, until each feature has one geometry."""
    where, node = feature.where, feature.geometry
    if node is None:
        yield feature
        return
    if depth > DEEPEST:
        raise InputError(f"{where}: collections are nested past the limit of {DEEPEST} levels")
    if not isinstance(node, Mapping):
        raise InputError(
            f"{where} must be a GeoJSON object with polygons, not a {type(node).__name__}"
        )
    if node.get("crs"):
        feature = feature._replace(projection=projection_of_member(where, node["crs"]))
    kind = node.get("type")
    if kind in ("FeatureCollection", "GeometryCollection"):
        key, word = ("features", "feature") if kind[0] == "F" else ("geometries", "geometry")
        for index, member in enumerate(_listed(where, node.get(key), key)):
            inner = feature._replace(where=f"{where}, {word} {index}", geometry=member)
            yield from opened(inner, depth + 1)
    elif kind == "Feature":
        own = dict(own) if isinstance(own := node.get("properties"), Mapping) else {}
        own = own if node.get("id") is None else {"id": node["id"], **own}
        inner = feature._replace(geometry=node.get("geometry"), properties=own)
        yield from opened(inner, depth + 1)
    else:
        yield feature


def _parts(name: str, drawing: Drawing) -> list[_Part]:
    parts = [part for feature in drawing.features for part in _parts_of(feature)]
    largest: dict[Projection, float] = {}
    for part in parts:
        if projection := part.feature.projection:
            own = float(np.abs(part.lists[0][1]).max())
            largest[projection] = max(own, largest.get(projection, 0.0))
    for projection, coordinate in largest.items():
        projection.check_scale(name, coordinate)
    return parts


def _parts_of(feature: Feature) -> Iterator[_Part]:
    if not isinstance(geometry := feature.geometry, Mapping):
        return
    given = geometry.get("type")
    if (kind := str(given).removeprefix("Multi")) not in _KINDS:
        raise InputError(
            f"{feature.where} has the type {given!r}; only Polygon and MultiPolygon are read, "
            "alone or in a Feature or FeatureCollection"
        )
    coordinates = _listed(feature.where, geometry.get("coordinates"), "coordinates")
    for index, member in enumerate([coordinates] if given == kind else coordinates):
        where = feature.where + f", {kind.lower()} {index}" * (given != kind)
        if not len(member := _listed(where, member, "coordinates")):
            continue  # RFC 7946 §3.1: as good as no geometry
        if kind == "Polygon":
            lists = [(f"{where}, ring {at}", ring) for at, ring in enumerate(member)]
        else:
            lists = [(where, [member] if kind == "Point" else member)]
        yield _Part(feature, where, kind, [(at, as_pairs(at, one)) for at, one in lists])


def _listed(where: str, value: Any, key: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple) and not getattr(value, "ndim", 0):
        raise InputError(f"{where} has no list of {key}")
    listed: Sequence[Any] = value
    return listed
