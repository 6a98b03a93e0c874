"""TopoJSON. GDAL is given the arcs and the bare geometries of one object."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from kushare._base.advice import shown
from kushare._maps.geojson import DEEPEST, Drawing, Feature
from kushare._maps.projections import projection_of_member
from kushare._maps.rings import as_pairs
from kushare.errors import InputError
from kushare.io._geography._choice import Choice
from kushare.io._geography._gdal import check_points, private_folder, read_layer

# How deep each type nests its numbers of arcs; points have coordinates instead.
_NESTING = {"LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}
_POINTS = ("Point", "MultiPoint")


def read_topojson(topology: Mapping[str, Any], choice: Choice) -> Drawing:
    try:
        return _drawing(topology, choice)
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"{choice.source} is not sound TopoJSON: {error!r}") from error


def _drawing(topology: Mapping[str, Any], choice: Choice) -> Drawing:
    source, objects = choice.source, topology["objects"]
    members = {name: list(_members(source, node, 0)) for name, node in objects.items()}
    of_polygons = [n for n in members if any("Polygon" in str(m.get("type")) for m in members[n])]
    layer = choice.layer_among(list(members), of_polygons)
    arcs = [as_pairs(f"{source}, arc {at}", arc) for at, arc in enumerate(topology["arcs"])]
    drawn = [member for member in members[layer] if member.get("type")]
    # A short file can use one long arc any number of times.
    used = (at for member in drawn for at in _arcs_of(source, member, len(arcs)))
    check_points(source, sum(len(arcs[at]) for at in used))
    bare = {
        "type": "Topology",
        "objects": {
            "map": {"type": "GeometryCollection", "geometries": [_bare(source, m) for m in drawn]}
        },
        "arcs": [arc.tolist() for arc in arcs],
    }
    if transform := topology.get("transform"):
        pairs = as_pairs(f"{source}: transform", [transform["scale"], transform["translate"]])
        bare["transform"] = dict(zip(("scale", "translate"), pairs.tolist(), strict=True))
    with private_folder() as folder:
        (copy := folder / "map.topojson").write_text(json.dumps(bare))
        geometries = read_layer(source, copy).geometries if drawn else []
    if len(geometries) != len(drawn) or not all(geometries):
        raise InputError(f"{source} is not sound TopoJSON: not all its geometries can be built")
    projection = projection_of_member(source, topology["crs"]) if topology.get("crs") else None
    built, features = iter(geometries), []
    for index, member in enumerate(members[layer]):
        own = {"id": member["id"]} if "id" in member else {}
        geometry = next(built) if member.get("type") else None
        properties = own | (member.get("properties") or {})
        features.append(Feature(f"{source}, feature {index}", geometry, properties, projection))
    return Drawing(features, choice.notes_on_layer(layer, len(members)))


def _members(source: str, node: Mapping[str, Any], depth: int) -> Iterator[Mapping[str, Any]]:
    if depth > DEEPEST:
        raise InputError(f"{source}: collections are nested past the limit of {DEEPEST} levels")
    if node.get("type") != "GeometryCollection":
        yield node
        return
    shared = {key: node[key] for key in ("id", "properties") if key in node}
    for member in node["geometries"]:
        yield from _members(source, {**shared, **member}, depth + 1)


def _arcs_of(source: str, member: Mapping[str, Any], count: int) -> list[int]:
    """Return the arcs that a geometry uses. GDAL would leave out one that does not exist."""
    if member["type"] in _POINTS:
        return []
    numbers = [member["arcs"]]
    for _ in range(_NESTING[member["type"]]):
        numbers = [number for nested in numbers for number in nested]
    for number in numbers:
        if type(number) is not int or not -count <= number < count:
            raise InputError(
                f"{source} uses the arc {shown(number)}, but its arcs are 0 to {count - 1}"
            )
    return [max(number, ~number) for number in numbers]


def _bare(source: str, member: Mapping[str, Any]) -> dict[str, object]:
    if member["type"] not in _POINTS:
        return {"type": member["type"], "arcs": member["arcs"]}
    points = [member["coordinates"]] if member["type"] == "Point" else member["coordinates"]
    return {"type": "MultiPoint", "coordinates": as_pairs(source, points).tolist()}
