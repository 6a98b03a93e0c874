"""GXT, in which the Bureau's GIMS exchanges the gain contours of a satellite's beam."""

import math
import re
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from kushare._base.advice import shown
from kushare._base.checks import FloatArray
from kushare._base.earth import LATITUDE, LONGITUDE, look_angles, wrapped
from kushare._base.runtime import require_extra
from kushare._maps.geojson import Drawing, Feature
from kushare._maps.rings import the_short_way
from kushare._maps.shapes import Shape, as_geojson, merged
from kushare.errors import InputError
from kushare.io._geography._choice import Choice, listed

LARGEST_GXT_BYTES = 1 << 24

_SAME_DB = 0.006
_HORIZON_ARC_DEG = 81.35  # just past the horizon, at any latitude
_AT_THE_HORIZON_DEG = 10.0  # of elevation; from the satellite, that is 0.13° from the limb
_HIDDEN_DEG = -2.0
_FAR_DEG = 300.0


@dataclass
class _Section:
    where: str
    name: str
    keys: dict[str, str] = field(default_factory=dict)
    numbered: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Its points, as longitude and latitude."""

    def number(self, key: str) -> float | None:
        return _number(f"{self.where}: {key}", self.keys[key]) if self.keys.get(key) else None

    def points(self) -> FloatArray:
        if (promised := self.number("n_point")) and len(self.numbered) < promised:
            raise InputError(
                f"{self.where} has {len(self.numbered)} of the {promised:g} points that it "
                "announces; the file is cut short, or n_point is wrong"
            )
        return np.array([self.numbered[key] for key in sorted(self.numbered)]).reshape(-1, 2)


@dataclass
class _Diagram:
    """One beam: the keys of ``[GeoMain]`` and of its own header, and the sections under them."""

    header: _Section
    boresights: list[_Section] = field(default_factory=list)
    contours: list[_Section] = field(default_factory=list)


def read_gxt(text: str, choice: Choice, gain_db: float | None) -> tuple[str, Drawing]:
    """Return what to call the chosen contour, and the area within it."""
    choice.refuse_layer()
    diagram = _chosen_diagram(choice, _diagrams(choice.source, text))
    header, name = diagram.header, choice.description()
    if len(diagram.contours) < (promised := header.number("n_cont") or 0):
        raise InputError(
            f"{choice.source} has {len(diagram.contours)} of the {promised:g} contours that it "
            "announces; the file is cut short, or n_cont is wrong"
        )
    gain = _chosen_gain(choice, diagram, gain_db)
    name += f", the contour at {gain:g} dB" if gain is not None else ""
    orbit = header.number("long_nom")
    if orbit is not None:
        orbit = wrapped(LONGITUDE.scalar(f"{choice.source}: long_nom", orbit))
    contours = [one for one in diagram.contours if one.number("gain") == gain]
    drawing = _area(name, contours, _peak(diagram), orbit)
    for key, letter, kind in (("polar_disc", "X", "cross-polar"), ("emi_rcp", "R", "receiving")):
        if header.keys.get(key, "").upper() == letter:
            drawing.doubts.append(
                f"{choice.source} holds {kind} contours ({key}={letter}); a service area is "
                "commonly drawn from the co-polar ones of a transmitting beam."
            )
    return name, drawing


def _number(label: str, text: str) -> float:
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", text.strip()):
        raise InputError(f"{label} is {shown(text)}; it must be a number")
    return float(text.replace(",", "."))


def _sections(source: str, text: str) -> list[_Section]:
    sections: list[_Section] = []
    for number, line in enumerate(text.split("\n"), start=1):
        line, where = line.partition("#")[0].strip(), f"{source}, line {number}"
        key, equals, value = (part.strip(' \t"') for part in line.partition("="))
        if title := re.fullmatch(r"\[\s*(\w+)\s*\]", line):
            sections.append(_Section(f"{where}, [{title[1]}]", title[1].lower()))
        elif not sections or not line or line.startswith((";", "//")):
            continue
        elif not equals:
            raise InputError(f"{where}: {shown(line)} must be a [section] or key=value")
        elif point := re.fullmatch(r"[pP](\d{0,9})", key):
            pair = value.rstrip(";").split(";") if ";" in value else value.replace(",", " ").split()
            if len(pair) != 2 or int(point[1] or 0) in sections[-1].numbered:
                raise InputError(f"{where}: {key} must be given once, as longitude;latitude")
            east, north = (_number(f"{where}: {key}", part) for part in pair)
            for spec, axis, angle in (
                (LONGITUDE, "longitude", east),
                (LATITUDE, "latitude", north),
            ):
                if not spec.low <= angle <= spec.high:
                    raise InputError(spec.refusal(f"{where}: the {axis}", angle))
            sections[-1].numbered[int(point[1] or 0)] = east, north
        else:
            sections[-1].keys[key.lower()] = re.split(r"\s;", value)[0].strip()
    return sections


def _diagrams(source: str, text: str) -> list[_Diagram]:
    main: dict[str, str] = {}
    diagrams = [_Diagram(_Section(source, "", main))]
    for section in _sections(source, text):
        if section.name == "geomain":
            main |= section.keys
        elif section.name.endswith("header"):
            keys = {**main, "diagram": str(len(diagrams)), **section.keys}
            diagrams.append(_Diagram(_Section(section.where, section.name, keys)))
        elif re.fullmatch(r"b\d+", section.name):
            diagrams[-1].boresights.append(section)
        elif len(section.points()):
            diagrams[-1].contours.append(section)
    return [diagram for diagram in diagrams if diagram.contours]


def _chosen_diagram(choice: Choice, diagrams: list[_Diagram]) -> _Diagram:
    if not diagrams:
        raise InputError(f"{choice.source} is a GXT file with no contour")
    features = choice.among([Feature("", one, one.header.keys) for one in diagrams])
    if len(features) > 1:
        beams = [
            f"{one.properties.get('diagram')}: {one.properties.get('beam_id')}" for one in features
        ]
        raise InputError(
            f"{choice.source} holds several diagrams, {listed(beams)}; choose one with "
            f"{choice.option('where', 'diagram=NUMBER')}, or by beam_id"
        )
    return next(one for one in diagrams if one is features[0].geometry)


def _peak(diagram: _Diagram) -> _Section | None:
    placed = [one for one in diagram.boresights if one.numbered]
    return max(placed, key=lambda one: one.number("gain") or 0.0, default=None)


def _chosen_gain(choice: Choice, diagram: _Diagram, gain_db: float | None) -> float | None:
    """Take the gain as the file writes it, or else across from dBi to dB below the peak."""
    stated = {contour.number("gain") for contour in diagram.contours}
    if gain_db is None and len(stated) == 1:
        return stated.pop()
    gains = sorted((gain for gain in stated if gain is not None), reverse=True)
    if gain_db is not None and gains:
        peak_dbi = (peak.number("gain") or 0.0) if (peak := _peak(diagram)) else 0.0
        across = gain_db + peak_dbi if gains[0] > 0.0 else gain_db - peak_dbi
        for wanted in (gain_db, across):
            if (
                abs((nearest := min(gains, key=lambda gain: abs(gain - wanted))) - wanted)
                < _SAME_DB
            ):
                return nearest
    if not gains:
        raise InputError(f"{choice.source} states no gain; leave out {choice.option('gain_db')}")
    lacking = "" if gain_db is None else f", and none at {gain_db:g}"
    raise InputError(
        f"{choice.source} has contours at {', '.join(f'{gain:g}' for gain in gains)} dB{lacking}; "
        f"choose the edge of the service area with {choice.option('gain_db', 'DB')}"
    )


def _area(
    name: str, contours: list[_Section], peak: _Section | None, orbit: float | None
) -> Drawing:
    """Unite the closed contours, so that a dip within another stays in the area."""
    shapely = require_extra("shapely", "geo")
    drawing, arcs, closed = Drawing([], orbital_longitude_deg=orbit), [], []
    # Reckoned from the satellite's meridian, nothing in view crosses the antimeridian.
    meridian = np.array([wrapped(contours[0].points()[0, 0]) if orbit is None else orbit, 0.0])
    for contour in contours:
        line = the_short_way(_from(meridian, contour.points()))
        elevations = look_angles(line[:, 1], line[:, 0], 0.0)[1]
        if orbit is not None and elevations.min() < _HIDDEN_DEG:
            drawing.doubts.append(
                f"{contour.where} has points that a satellite at longitude {orbit:g} cannot see: "
                "are they longitude;latitude, with east positive?"
            )
        gap = math.hypot(*(line[-1] - line[0]))
        if gap and orbit is not None and elevations[[0, -1]].max() < _AT_THE_HORIZON_DEG:
            arcs.append(line)
            continue
        if gap > 2.0 * np.hypot(*np.diff(line, axis=0).T).max(initial=0.0):
            drawing.doubts.append(
                f"{contour.where} is open, short of the horizon, and was closed by a straight "
                f"side of {gap:.1f}°; the beam may reach farther."
            )
        closed.append(line)
        drawing.features.append(Feature(contour.where, _placed([[line]], meridian), {}))
    boresight = shapely.Point(_from(meridian, peak.points())[0]) if peak else None
    shapes = [shapely.make_valid(shapely.Polygon(line)) for line in closed if len(line) > 2]
    is_enclosed = boresight is not None and any(shapely.intersects(shapes, boresight))
    if arcs:
        if boresight is None:
            raise InputError(
                f"{name} is open at the horizon, and no boresight ([B1] with p=longitude;latitude) "
                "tells on which side the beam lies"
            )
        region = as_geojson(_up_to_the_horizon(arcs, boresight, is_inside=not is_enclosed))
        drawing.features.append(Feature(name, _placed(region["coordinates"], meridian), {}))
        drawing.notes.append(f"{name} is open, and was closed along the horizon.")
    elif boresight is not None and not is_enclosed:
        drawing.doubts.append(
            f"{name} does not go round the beam's boresight: is it only a dip or a side lobe, or "
            "are the points not longitude;latitude?"
        )
    return drawing


def _from(meridian: FloatArray, points: FloatArray) -> FloatArray:
    return np.column_stack([wrapped(points[:, 0] - meridian[0]), points[:, 1]])


def _placed(polygons: list[list[FloatArray]], meridian: FloatArray) -> dict[str, object]:
    rings = [[(ring + meridian).round(10) for ring in polygon] for polygon in polygons]
    return {"type": "MultiPolygon", "coordinates": rings}


def _up_to_the_horizon(arcs: list[FloatArray], boresight: Shape, *, is_inside: bool) -> Shape:
    """Each arc cuts the visible Earth in two, and to cross one is to enter or to leave the beam."""
    shapely = require_extra("shapely", "geo")
    bearing, radius = np.linspace(0.0, math.tau, 1441)[:-1], math.radians(_HORIZON_ARC_DEG)
    east = np.arctan2(math.sin(radius) * np.sin(bearing), math.cos(radius))
    north = np.arcsin(math.sin(radius) * np.cos(bearing))
    visible = shapely.Polygon(np.degrees(np.column_stack([east, north])))
    halves = []
    for arc in arcs:
        start, end = np.arctan2(arc[[-1, 0], 1], arc[[-1, 0], 0])
        around = np.linspace(start, start + (end - start + math.pi) % math.tau - math.pi, 9)
        outside = _FAR_DEG * np.column_stack([np.cos(around), np.sin(around)])
        halves.append(merged([shapely.make_valid(shapely.Polygon(np.vstack([arc, outside])))]))
    region = reduce(shapely.symmetric_difference, halves)
    is_right_side = region.intersects(boresight) == is_inside
    return merged([visible.intersection(region) if is_right_side else visible.difference(region)])
