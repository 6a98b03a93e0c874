"""Rings of longitude and latitude as valid shapes: across the antimeridian, and mended."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from kushare._base.checks import FloatArray, warn
from kushare._base.earth import LATITUDE, LONGITUDE, MEAN_RADIUS_KM, wrapped
from kushare._base.runtime import require_extra
from kushare._maps.shapes import Shape, merged
from kushare.errors import InputError

_TURNED_JUMP_DEG = 270.0
_SLIVER = 1e-9  # of a hole's area, left over by cutting at the antimeridian
_SPIKE_WIDTH_DEG = 1e-6
_SHORT_SPIKE_DEG = 0.1
_ROUNDING_DEG = 1e-7

# A flaw is small up to 100 km², but never over 1 % of the map and always under 0.01 % of it.
_SMALL_KM2 = 100.0
_SMALL_SHARES = (1e-4, 1e-2)
# Points in no order make a tangle that would take minutes to sort out.
_LONGEST_DIAGONALS = 100.0
_MOST_FACES = 1000

_IN_ORDER = "the points must follow the edge in order, without crossing it"


class _Flaw(NamedTuple):
    where: str
    fault: str
    longitude_deg: float
    latitude_deg: float
    area_km2: float
    refusal: str


class _Faces(NamedTuple):
    """The parts of the plane that a ring goes round."""

    body: list[Shape]
    loops: list[Shape]
    """Those that it goes round backward, or twice."""
    spikes: Shape
    """Its lines that border on neither."""


def as_pairs(where: str, positions: Any) -> FloatArray:
    """Return the first two numbers of each position, as a new array."""
    try:
        is_array = isinstance(positions, np.ndarray) and positions.ndim == 2
        pairs = positions[:, :2] if is_array else np.array([one[:2] for one in positions])
    except (TypeError, ValueError, KeyError, IndexError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "fiu":
        raise InputError(f"{where} must be a list of [longitude, latitude] pairs of numbers")
    return pairs.astype(np.float64)


def checked_ring(where: str, pairs: FloatArray) -> FloatArray:
    """Return a closed ring of (longitude, latitude)."""
    if (huge := np.abs(pairs) > 360.0).any():
        x, y = pairs[huge.any(axis=1)][0]
        raise InputError(
            f"{where} holds the point ({x:.10g}, {y:.10g}): these look like projected "
            "coordinates, but no reference system is declared; declare it, or convert them to "
            "WGS 84 degrees, for instance with ogr2ogr -s_srs EPSG:CODE -t_srs EPSG:4326 "
            "area.geojson FILE"
        )
    # Published maps of the world miss its bounds by a rounding.
    bounds = np.copysign((180.0, 90.0), pairs)
    pairs = np.where(np.abs(pairs - bounds) < _ROUNDING_DEG, bounds, pairs)
    LATITUDE.check("", pairs[:, 1], lambda at: f"{where}, point {at}: the latitude (second number)")
    # A ring across the antimeridian may run on past it on either side.
    LONGITUDE.check("", np.abs(pairs[:, 0]), lambda at: f"{where}, point {at}: the longitude")
    return pairs if (pairs[0] == pairs[-1]).all() else np.vstack([pairs, pairs[:1]])


def _long_sides(ring: FloatArray) -> FloatArray:
    """Return each side's change of longitude where it is over half a turn, and else 0."""
    jumps, at_pole = np.diff(ring[:, 0]), np.abs(ring[:, 1]) == 90.0
    return np.where((np.abs(jumps) > 180.0) & ~(at_pole[1:] & at_pole[:-1]), jumps, 0.0)


def the_short_way(ring: FloatArray) -> FloatArray:
    """Return a ring whose longitudes run on past ±180, so that no side is over half a turn."""
    turned = ring.copy()
    turned[1:, 0] -= 360.0 * np.cumsum(np.sign(_long_sides(ring)))
    return turned


class Rings:
    """Makes the shapes of one map. ``finish`` then tells what it had to mend or to decide."""

    def __init__(self) -> None:
        self._flaws: list[_Flaw] = []
        self._turned: list[str] = []
        self._ambiguous: list[str] = []

    def unwrapped(self, where: str, ring: FloatArray) -> FloatArray:
        """Settle which way round the Earth the long sides of a drawn ring go."""
        jumps = np.abs(_long_sides(ring))
        if not jumps.any():
            return ring
        if (doubtful := (jumps > 0.0) & (jumps < _TURNED_JUMP_DEG)).any():
            raise InputError(
                f"{_side(where, ring, int(doubtful.argmax()))}, which could be either way round "
                "the Earth; add a point between them"
            )
        # A side from 180° W to 180° E is meant as drawn, if that makes a polygon.
        drawn, turned = _soundness(ring), _soundness(the_short_way(ring))
        if drawn > turned or (drawn == turned > 0 and np.isin(jumps, (0.0, 360.0)).all()):
            return ring
        self._remark_on_turning(where, ring, is_ambiguous=drawn > 0)
        return the_short_way(ring)

    def _remark_on_turning(self, where: str, ring: FloatArray, *, is_ambiguous: bool) -> None:
        """Remember that the long sides of a ring are taken the short way."""
        jumps = np.abs(_long_sides(ring)) % 360.0
        if not jumps.any():
            return
        at = int(jumps.argmax())
        taken = (
            f"{_side(where, ring, at)}. It was read the short way round, {360.0 - jumps[at]:g}° "
            "across the antimeridian"
        )
        if not is_ambiguous:
            self._turned.append(f"{taken}, since the long way makes no polygon.")
            return
        self._ambiguous.append(
            f"{taken}, and not the long way, {jumps[at]:g}° as drawn. For the long way, add points "
            "along each such side, under 180° apart; for the short way, let the longitudes run "
            "on past 180, or cut the polygon there."
        )

    def polygon(self, where: str, rings: Sequence[tuple[str, FloatArray]]) -> Shape:
        """Return what the first unwrapped ring encloses, less the others; each has its name."""
        shell = self._enclosed(*rings[0], is_hole=False)
        if not (holes := [self._enclosed(*ring, is_hole=True) for ring in rings[1:]]):
            return shell
        for index, stray in _strays(shell, holes):
            refusal = (
                f"{where} is not a valid polygon: ring {index + 1} is a hole, but lies outside the "
                "first ring or over another hole; separate parts belong in a MultiPolygon"
            )
            if stray.area > 0.5 * holes[index].area:  # perhaps an island, which must not be lost
                raise InputError(refusal)
            east, north = stray.point_on_surface().coords[0]
            name, fault = rings[index + 1][0], "is a hole that runs over an edge"
            self._flaws.append(_Flaw(name, fault, east, north, _km2([stray]), refusal))
        if (shape := shell.difference(merged(holes))).is_empty:
            raise InputError(f"{where} is not a valid polygon: its holes leave nothing of it")
        return shape

    def _enclosed(self, where: str, ring: FloatArray, *, is_hole: bool) -> Shape:
        """Mend outward: a shell keeps its loops and spikes, and a hole loses them."""
        shapely = require_extra("shapely", "geo")
        ring = _over_the_pole(ring)
        if ring[:, 0].min() < -180.0 or ring[:, 0].max() > 180.0:
            ring = np.round(ring * 2.0**40) / 2.0**40  # so the two sides of a cut meet exactly
        if len(ring) < 4:
            reason, fault = "", "encloses nothing"
            refusal = f"{where} has {len(ring) - 1} corners; a polygon needs at least 3"
        elif (polygon := shapely.Polygon(ring)).is_valid:
            return _cut_at_the_antimeridian(polygon)
        else:
            reason, fault = shapely.is_valid_reason(polygon), "crosses or touches itself"
            refusal = f"{where} is not a valid polygon: {reason}; {_IN_ORDER}"
        if (faces := _faces(ring)) is None:
            raise InputError(refusal)
        added = [*faces.loops, faces.spikes.buffer(_SPIKE_WIDTH_DEG, quad_segs=1)]
        crossing = re.search(r"\[(\S+) (\S+)\]", reason)
        east, north = map(float, crossing.groups()) if crossing else ring[0]
        if faces.loops:
            east, north = max(faces.loops, key=shapely.area).point_on_surface().coords[0]
        self._flaws.append(_Flaw(where, fault, east, north, _km2(added), refusal))
        return _cut_at_the_antimeridian(merged(faces.body if is_hole else faces.body + added))

    def finish(self, shapes: Sequence[Shape]) -> list[str]:
        """Refuse flaws that are not small beside the whole map; warn, and return the notes."""
        doubts = [_with_count(self._ambiguous[0], self._ambiguous)] if self._ambiguous else []
        if self._flaws:
            worst = max(self._flaws, key=lambda flaw: flaw.area_km2)
            total_km2 = sum(flaw.area_km2 for flaw in self._flaws)
            least_km2, most_km2 = (share * _km2(shapes) for share in _SMALL_SHARES)
            if worst.area_km2 > max(_SMALL_KM2, least_km2) or total_km2 > most_km2:
                raise InputError(worst.refusal)
            doubts.append(
                f"{worst.where} {worst.fault} at latitude {worst.latitude_deg:.5f}, longitude "
                f"{wrapped(worst.longitude_deg):.5f}, over an area of {_sized(worst.area_km2)}. "
                "It was mended outward, so that nothing of the polygon is lost."
                + f" In all, {len(self._flaws):,} rings were mended, over {_sized(total_km2)}."
                * (len(self._flaws) > 1)
            )
        for doubt in doubts:
            warn(doubt)
        return doubts + [_with_count(first, self._turned) for first in self._turned[:1]]


def _strays(shell: Shape, holes: list[Shape]) -> Iterator[tuple[int, Shape]]:
    """Yield the part of each hole that is outside the shell, or over an earlier hole."""
    shapely = require_extra("shapely", "geo")
    tree = shapely.STRtree(holes)  # an ocean has thousands
    within = set(tree.query(shell, "covers").tolist())
    for index, hole in enumerate(holes):
        strays = [hole & holes[other] for other in tree.query(hole) if other < index]
        strays += [] if index in within else [hole - shell]
        if strays and (stray := merged(strays)).area > _SLIVER * hole.area:
            yield index, stray


def _side(where: str, ring: FloatArray, at: int) -> str:
    return f"{where} goes from longitude {ring[at, 0]:g} to {ring[at + 1, 0]:g} in one side"


def _with_count(text: str, alike: Sequence[str]) -> str:
    return text + f" The same holds for {len(alike):,} rings in all." * (len(alike) > 1)


def _sized(area_km2: float) -> str:
    value, unit = (area_km2 * 1e6, "m²") if area_km2 < 0.1 else (area_km2, "km²")
    return f"{value:,.0f} {unit}" if value >= 10.0 else f"{value:.2g} {unit}"


def _km2(shapes: Sequence[Shape]) -> float:
    """Return the sum of some areas, to a few percent unless they span a continent."""
    shapely = require_extra("shapely", "geo")
    parts = [shape for shape in shapes if not shape.is_empty]
    narrowing = np.cos(np.radians(shapely.get_coordinates(shapely.centroid(parts))[:, 1]))
    return float(shapely.area(parts) @ narrowing) * math.radians(MEAN_RADIUS_KM) ** 2


def _soundness(ring: FloatArray) -> int:
    """Return 2 for a valid polygon, 1 for a ring that is nearly one, and else 0."""
    ring = _over_the_pole(ring)
    if len(ring) >= 4 and require_extra("shapely", "geo").Polygon(ring).is_valid:
        return 2
    if (faces := _faces(ring)) is None or faces.spikes.length > _SHORT_SPIKE_DEG:
        return 0
    return int(_km2(faces.loops) < _SMALL_SHARES[0] * _km2(faces.body))


def _over_the_pole(ring: FloatArray) -> FloatArray:
    """Close an unwrapped ring that goes round the Earth, so that it holds the nearer pole."""
    if abs(ring[0, 0] - ring[-1, 0]) <= 180.0:
        return ring
    # Start from the point nearest the pole, so that the closing sides cross nothing.
    pole = math.copysign(90.0, ring[:, 1].mean())
    top = int(np.argmax(ring[:-1, 1] * pole))
    ring = np.vstack([ring[top:-1], ring[: top + 1] + (ring[-1] - ring[0])])
    return np.vstack([ring, (ring[-1, 0], pole), (ring[0, 0], pole), ring[0]])


def _faces(ring: FloatArray) -> _Faces | None:
    """Take a ring apart at its crossings; None if it is a tangle."""
    shapely = require_extra("shapely", "geo")
    if not (diagonal := math.hypot(*np.ptp(ring, axis=0))):
        return _Faces([], [], shapely.Point(ring[0]))
    if (line := shapely.LineString(ring)).length > _LONGEST_DIAGONALS * diagonal:
        return None
    noded = shapely.union_all([line])
    faces = shapely.get_parts(shapely.polygonize([noded]))
    if len(faces) > _MOST_FACES:
        return None
    inner = shapely.get_coordinates(shapely.point_on_surface(faces))
    turns = np.array([_turns_round(ring, east, north) for east, north in inner])
    forward = 1 if turns @ shapely.area(faces) >= 0.0 else -1
    body, loops = faces[turns == forward], faces[(turns != forward) & (turns != 0)]
    return _Faces(list(body), list(loops), noded.difference(merged([*body, *loops])))


def _turns_round(ring: FloatArray, east: float, north: float) -> int:
    """Return how many times a ring goes anticlockwise round a point."""
    at = np.flatnonzero(np.diff(ring[:, 1] > north))
    (x0, y0), (x1, y1) = ring[at].T, ring[at + 1].T
    return int(np.sign(y1 - y0)[x0 + (north - y0) / (y1 - y0) * (x1 - x0) > east].sum())


def _cut_at_the_antimeridian(shape: Shape) -> Shape:
    west, _, east, _ = shape.bounds
    if shape.is_empty or (west >= -180.0 and east <= 180.0):
        return shape
    shapely = require_extra("shapely", "geo")
    translate = require_extra("shapely.affinity", "geo").translate
    turns = range(math.floor((west + 180.0) / 360.0), math.ceil((east + 180.0) / 360.0))
    moved = [translate(shape, -360.0 * turn) for turn in turns]
    # Moving rounds the crossings of a mended ring, which can spoil it again.
    return merged(shapely.intersection(shapely.make_valid(moved), shapely.box(-180, -90, 180, 90)))
