"""KML. GDAL is given the bare geometries, so no link, style or schema can lead it elsewhere."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from kushare._base.advice import shown
from kushare._maps.geojson import Drawing, Feature
from kushare.errors import InputError
from kushare.io._geography._choice import Choice
from kushare.io._geography._gdal import check_points, private_folder, read_layer
from kushare.io._tables.xml_stream import Element

_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_POSITION = re.compile(rf"({_NUMBER},{_NUMBER})(?:,{_NUMBER})?,?")
_BOUNDARIES = ("outerBoundaryIs", "innerBoundaryIs")
_DOCUMENT = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}</Document></kml>'


class _Figure(NamedTuple):
    """One polygon, line or point."""

    where: str
    markup: str
    points: int
    owners: list[Element]
    """The elements that hold it, from the nearest outward."""


class Kml:
    """Gathers the documents of a file; a KMZ may hold several."""

    def __init__(self, choice: Choice) -> None:
        self._choice = choice
        self._figures: list[_Figure] = []
        self._attributes: dict[Element, dict[str, object]] = defaultdict(dict)
        self._links: list[str] = []

    def add(
        self,
        name: str,
        elements: Iterable[Element],
        member: str = "",
        members: Collection[str] = (),
    ) -> None:
        """Take one document. A link to another of an archive's ``members`` is no loss."""
        rings: dict[Element, list[tuple[str, list[str]]]] = defaultdict(list)
        for element in elements:
            if (parent := element.parent) is None:
                continue
            tag, where = element.tag, f"{name}, line {element.line}"
            if tag == "coordinates" and (positions := _positions(where, element.text)):
                boundary = parent.parent
                if boundary and boundary.parent and boundary.tag in _BOUNDARIES:
                    rings[boundary.parent].append((boundary.tag, _closed(positions)))
                elif parent.tag in ("Point", "LineString", "LinearRing"):
                    self._add_line_or_point(where, parent, positions)
                else:
                    self._refuse_stray(where, element)
            elif tag == "Polygon":
                self._add_polygon(where, element, rings.pop(element, []))
            elif tag == "href" and any(one.tag == "NetworkLink" for one in _owners(element)):
                target = posixpath.join(posixpath.dirname(member), element.text.strip())
                if posixpath.normpath(target) not in members:
                    self._links.append(element.text.strip())
            elif tag in ("name", "description"):
                self._attributes[parent][tag] = element.text.strip()
            elif tag == "SimpleData" or (tag == "value" and parent.tag == "Data"):
                key = (element if tag == "SimpleData" else parent).attributes.get("name", "")
                for placemark in (one for one in _owners(element) if one.tag == "Placemark"):
                    self._attributes[placemark][key] = element.text.strip()

    @staticmethod
    def _refuse_stray(where: str, coordinates: Element) -> None:
        if any(one.tag == "Polygon" for one in _owners(coordinates)):
            raise InputError(f"{where}: a Polygon's points must be in a boundary's LinearRing")

    def _add_line_or_point(self, where: str, element: Element, positions: list[str]) -> None:
        tag = "Point" if element.tag == "Point" else "LineString"
        positions = _closed(positions) if element.tag == "LinearRing" else positions
        for own in [[one] for one in positions] if tag == "Point" else [positions]:
            markup = _wrapped(" ".join(own), "coordinates", tag)
            self._figures.append(_Figure(where, markup, len(own), list(_owners(element))))

    def _add_polygon(
        self, where: str, element: Element, rings: list[tuple[str, list[str]]]
    ) -> None:
        if not rings:  # one that was begun and never drawn
            return
        rings.sort(key=lambda ring: _BOUNDARIES.index(ring[0]))
        if [boundary for boundary, _ in rings].count(_BOUNDARIES[0]) != 1:
            raise InputError(f"{where}: a Polygon must have the points of one {_BOUNDARIES[0]}")
        parts = (_wrapped(" ".join(ring), "coordinates", "LinearRing", tag) for tag, ring in rings)
        markup, points = _wrapped("".join(parts), "Polygon"), sum(len(ring) for _, ring in rings)
        self._figures.append(_Figure(where, markup, points, list(_owners(element))))

    def drawing(self) -> Drawing:
        """Return the placemarks of the chosen folder, or of all."""
        source, figures = self._choice.source, self._figures
        linked = f"links to {shown(self._links[0])}, and no link is followed" if self._links else ""
        if not figures:
            advice = f": it {linked}; save what the link shows as a file of its own" * bool(linked)
            raise InputError(f"{source} is KML, but holds no polygon{advice}")
        if self._choice.layer is not None:
            folders = dict.fromkeys(name for one in figures for name in self._folders(one))
            if not folders:
                self._choice.refuse_layer()
            folder = self._choice.layer_among(list(folders))
            figures = [one for one in figures if folder in self._folders(one)]
        features = [
            Feature(figure.where, geometry, self._properties(figure))
            for figure, geometry in zip(figures, _geometries(source, figures), strict=True)
        ]
        doubts = [f"{source} {linked}, so what lies there is missing."] * bool(linked)
        return Drawing(features, doubts=doubts)

    def _folders(self, figure: _Figure) -> list[str]:
        folders = (
            self._attributes[one] for one in figure.owners if one.tag in ("Folder", "Document")
        )
        return [str(folder["name"]) for folder in folders if "name" in folder]

    def _properties(self, figure: _Figure) -> dict[str, object]:
        own = next((self._attributes[one] for one in figure.owners if one.tag == "Placemark"), {})
        folders = self._folders(figure)
        return {"folder": folders[0], **own} if folders else own


def _owners(element: Element) -> Iterator[Element]:
    while parent := element.parent:
        yield (element := parent)


def _positions(where: str, text: str) -> list[str]:
    """Return each longitude and latitude. GDAL would stop in silence at a faulty one."""
    positions = []
    for position in ",".join(part.strip() for part in text.split(",")).split():
        if not (found := _POSITION.fullmatch(position)):
            raise InputError(
                f"{where}: {shown(position)} must be longitude,latitude or "
                "longitude,latitude,height, with a space before the next point"
            )
        positions.append(found[1])
    return positions


def _closed(ring: list[str]) -> list[str]:
    return ring + ring[:1] * max(ring[0] != ring[-1], 4 - len(ring))


def _wrapped(text: str, *tags: str) -> str:
    for tag in tags:
        text = f"<{tag}>{text}</{tag}>"
    return text


def _geometries(source: str, figures: list[_Figure]) -> list[object]:
    points = sum(figure.points for figure in figures)
    check_points(source, points)
    with private_folder() as folder:
        placemarks = "\n".join(_wrapped(figure.markup, "Placemark") for figure in figures)
        (copy := folder / "map.kml").write_text(_DOCUMENT.format(placemarks))
        layer = read_layer(source, copy)
    if (len(layer.geometries), layer.points) != (len(figures), points):
        raise InputError(f"GDAL read {layer.points:,} of the {points:,} points of {source}")
    return list(layer.geometries)
