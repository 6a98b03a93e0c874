"""The region round a service area in which a type of station needs coordination."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, checked_progress
from kushare._base.columns import as_columns
from kushare._base.display import Table, field_table
from kushare._base.earth import MEAN_RADIUS_KM, verticals
from kushare._base.files import PathLike, write_text
from kushare._base.places import place_columns
from kushare._base.results import Result, plain
from kushare._base.runtime import require_extra
from kushare._maps.outline import outline
from kushare._maps.shapes import as_geojson, covers, merged, wgs84
from kushare.antenna import Pattern
from kushare.ap30._assignment import Assignment
from kushare.ap30._path import Path
from kushare.ap30._search import Search
from kushare.ap30._stations import Station, read_stations
from kushare.ap30._study import Study
from kushare.ap30._verdicts import describe
from kushare.ap30._zones import ZoneMap
from kushare.errors import InputError

RESOLUTION = Spec("km", 2.0, 60.0)
_FORMAT_VERSION = 1
_SURELY_UNDER_D_MIN_KM = 94.0
_PRODUCTS_AT_ONCE = 1 << 21


@dataclass(frozen=True, eq=False, repr=False)
class Contour(Result):
    """The region in which a type of station needs coordination, the service area included.

    Attributes
    ----------
    station : dict
        The type of station, with its defaults filled in.
    area_km2, resolution_km : float
    assignment, service_area, zones, spacing_km, elevation_deg, coast_distance_km, notes
        As in `Coordination`.
    """

    station: dict[str, Any]
    area_km2: float
    resolution_km: float
    assignment: Assignment
    service_area: str
    zones: str
    spacing_km: float
    elevation_deg: float | None
    coast_distance_km: float | None
    notes: tuple[str, ...]
    _shape: Any
    _study: Study

    _title = "Coordination contour (Appendix 30, Annex 3)"

    def __repr__(self) -> str:
        return f"<Contour: {self.area_km2:,.0f} km2>"

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The region as a GeoJSON multipolygon, cut at the antimeridian."""
        return as_geojson(self._shape)

    def to_geojson(self) -> dict[str, Any]:
        """Return a GeoJSON feature collection whose one feature has the fields as properties."""
        properties = {"format_version": _FORMAT_VERSION, **self.to_dict()}
        feature = {"type": "Feature", "properties": properties, "geometry": self.__geo_interface__}
        return {"type": "FeatureCollection", "features": [feature]}

    def save(self, path: PathLike) -> None:
        """Write `to_geojson` to a file."""
        write_text(path, json.dumps(self.to_geojson(), allow_nan=False) + "\n")

    def _tables(self, limit: int | None) -> list[Table]:
        rows = {name: self.station[name] for name in ("name", "kind", "eirp_dbw", "frequency_ghz")}
        rows |= {"assignment": describe(self.assignment), "zones": self.zones}
        rows |= {"resolution_km": self.resolution_km, "area_km2": f"{self.area_km2:,.0f}"}
        return [field_table(self._title, rows)]


def coordination_contour(
    station: Mapping[str, Any],
    service_area: Any,
    assignment: Assignment,
    *,
    resolution_km: Numbers = 20.0,
    zones: ZoneMap | Path | str | None = None,
    antennas: Mapping[str, Pattern] | None = None,
    elevation_deg: Numbers = None,
    spacing_km: Numbers = 1.0,
    coast_distance_km: Numbers = None,
    progress: Callable[[int, int], object] | None = None,
) -> Contour:
    """Map where a type of station needs coordination under Appendix 30, Annex 3.

    The station is judged as `coordinate` would judge it on each node of a grid, and the outline
    between nodes is found by bisection. A feature narrower than the grid, such as a wedge of sea
    paths, can be missed: the verdict on a given site is that of `coordinate`.

    Parameters
    ----------
    station : mapping
        One row of a table of stations, less its place: ``{"eirp_dbw": 40}`` at the least. With no
        azimuth, the beam points at each edge point.
    resolution_km : float, default 20
        The step of the grid. The time taken goes with its inverse square.
    service_area, assignment, zones, antennas, elevation_deg, spacing_km, coast_distance_km
        As in `coordinate`.
    progress : callable, optional
        Called with the work done, and all the work.
    """
    study = Study(
        service_area,
        assignment,
        zones=zones,
        elevation_deg=elevation_deg,
        spacing_km=spacing_km,
        coast_distance_km=coast_distance_km,
    )
    table = as_columns("station", station)
    stations, notes = read_stations(table, assignment, antennas)
    if len(stations) != 1:
        raise InputError(f"station has {len(stations)} rows; a contour is for one type of station")
    if set(place_columns(table)) & set(table.names):
        notes.append("The station's own place plays no part in its contour.")
    return contour_of(study, stations[0], resolution_km, checked_progress(progress), notes)


def contour_of(
    study: Study,
    station: Station,
    resolution_km: Numbers,
    progress: Callable[[int, int], object],
    notes: list[str],
) -> Contour:
    """Draw the contour of a station that has been read already."""
    resolution_km = RESOLUTION.scalar("resolution_km", resolution_km)
    search = Search(study, station)
    if search.overlaps:
        shape = _region(study, search, station.eirp_dbw, resolution_km, progress)
    else:
        shape = merged([])
        notes = ["The bandwidths do not overlap, so the contour is empty.", *notes]
    shapely = require_extra("shapely", "geo")
    parts = shapely.get_parts(shapely.segmentize(shapely.normalize(shape), 0.5))
    return Contour(
        station=plain(vars(station)),
        area_km2=sum((abs(wgs84().geometry_area_perimeter(part)[0]) for part in parts), 0.0) / 1e6,
        resolution_km=resolution_km,
        **study.settings(),
        notes=(*study.notes, *notes),
        _shape=shape,
        _study=study,
    )


def _region(
    study: Study,
    search: Search,
    eirp_dbw: float,
    resolution_km: float,
    progress: Callable[[int, int], object],
) -> Any:
    reach_km = search.reach_km()
    # One sample from each small cube is enough to tell near from far.
    cubes = np.floor(study.verticals * (MEAN_RADIUS_KM / 15.0))
    marks = study.verticals[:, np.unique(cubes, axis=1, return_index=True)[1]]
    outer_km = 1.01 * reach_km + 26.0 + study.samples.step_km

    def judged(north: FloatArray, east: FloatArray) -> tuple[Any, Any]:
        """Return the places that surely need coordination, and those that must be examined."""
        distance_km = _distance_km(verticals(north, east), marks)
        surely = (distance_km < _SURELY_UNDER_D_MIN_KM) | covers(study.area._shape, north, east)
        return surely, ~surely & (distance_km < outer_km)

    def needs_coordination(north: float, east: float) -> bool:
        search.move((north, east), reach_km)
        return search.is_under_d_min() or search.worst(eirp_dbw) is not None

    latitudes = np.degrees(np.arcsin(marks[2]))
    margin_deg = math.degrees((outer_km + resolution_km) / MEAN_RADIUS_KM)
    band = max(latitudes.min() - margin_deg, -90.0), min(latitudes.max() + margin_deg, 90.0)
    region = outline(judged, needs_coordination, band, resolution_km, progress)
    return merged([region, study.area._shape])


def _distance_km(places: FloatArray, marks: FloatArray) -> FloatArray:
    parts = np.array_split(places.T, places.shape[1] * marks.shape[1] // _PRODUCTS_AT_ONCE + 1)
    cosines = np.concatenate([(part @ marks).max(axis=1) for part in parts])
    distance_km: FloatArray = np.arccos(np.clip(cosines, -1.0, 1.0)) * MEAN_RADIUS_KM
    return distance_km
