"""The region round a service area in which a type of station needs coordination."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, checked_progress
from kushare._base.columns import as_columns
from kushare._base.display import Table, field_table
from kushare._base.files import PathLike, write_text
from kushare._base.results import Result, plain
from kushare._base.runtime import require_extra, thread_count
from kushare._maps.outline import region_where
from kushare._maps.shapes import Shape, as_geojson, covers, merged, wgs84
from kushare.antenna import Pattern
from kushare.ap30._assignment import Assignment, describe
from kushare.ap30._doubts import remarks_on
from kushare.ap30._margin import pfd_terms
from kushare.ap30._path import FARTHEST_KM, Path
from kushare.ap30._stations import Mask, Stations, read_stations
from kushare.ap30._study import NO_PATH, Study
from kushare.ap30._verdicts import Coordination, judgement_of, row_of
from kushare.ap30._zones import ZoneMap
from kushare.errors import InputError

RESOLUTION = Spec("km", 2.0, 60.0)
_FORMAT_VERSION = 1
_MARK_KM = 10.0
_OF_THE_STATION = (
    *("name", "eirp_dbw", "frequency_ghz", "bandwidth_mhz", "kind", "polarization"),
    *("am_television", "antenna", "azimuth_deg", "elevation_deg", "satellite_longitude_deg"),
    *("shielding_db", "horizon_deg"),
)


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
    _shape: Shape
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
    station: Mapping[str, object],
    service_area: object,
    assignment: Assignment,
    *,
    resolution_km: Numbers = 20.0,
    zones: ZoneMap | Path | str | None = None,
    antennas: Mapping[str, Pattern] | None = None,
    elevation_deg: Numbers | None = None,
    spacing_km: Numbers = 1.0,
    coast_distance_km: Numbers | None = None,
    threads: int | None = None,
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
    service_area, assignment, zones, antennas, elevation_deg, spacing_km, coast_distance_km, threads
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
    stations, notes = read_stations(table, assignment, antennas, placed=False)
    if len(stations) != 1:
        raise InputError(f"station has {len(stations)} rows; a contour is for one type of station")
    if table.has("latitude_deg") or table.has("longitude_deg"):
        notes.append("The station's own place plays no part in its contour.")
    return _contour(study, stations, resolution_km, threads, checked_progress(progress), notes)


def contour_of(
    result: Coordination,
    key: int | str,
    resolution_km: float,
    threads: int | None,
    progress: Callable[[int, int], object],
) -> Contour:
    """Draw the contour for the type of one station of a result, at any azimuth."""
    judged = judgement_of(result)
    station = judged.stations.take(np.array([row_of(result, key)]))
    station = replace(station, azimuth_deg=np.array([np.nan]))
    return _contour(judged.study, station, resolution_km, threads, progress, [])


def study_of(result: Coordination | Contour) -> Study:
    """Return the area, the zones and the edge that a result was found for."""
    if isinstance(result, Contour):
        return result._study  # noqa: SLF001
    return judgement_of(result).study


def _contour(
    study: Study,
    station: Stations,
    resolution_km: Numbers,
    threads: int | None,
    progress: Callable[[int, int], object],
    notes: list[str],
) -> Contour:
    resolution_km = RESOLUTION.scalar("resolution_km", resolution_km)
    workers = thread_count(threads)
    # With D and A at 0, this is the rest of the limit; they must make up the shortfall.
    limit = station.limit(study.assignment, np.zeros(1))["limit_dbw_m2"]
    feed_dbw = station.eirp_dbw - station.max_gain_dbi
    shortfall_db = -pfd_terms(feed_dbw, station.frequency_ghz, limit, 0.0)["margin_db"].item()

    def needs_coordination(north: FloatArray, east: FloatArray) -> Mask:
        needs = covers(study.outline.shape, north, east)
        copies = station.take(np.zeros(north.size - needs.sum(), np.intp))
        placed = replace(copies, latitude_deg=north[~needs], longitude_deg=east[~needs])
        needs[~needs] = study.search(placed, workers, shortfall_db)["outcome"] != NO_PATH
        return needs

    if station.overlaps(study.assignment).all():
        marks, reach_km = study.marks(_MARK_KM), FARTHEST_KM + _MARK_KM
        region = region_where(needs_coordination, marks, reach_km, resolution_km, progress)
        shape = merged([region, study.outline.shape])
    else:
        shape = merged([])
        notes = ["The bandwidths do not overlap, so the contour is empty.", *notes]
    shapely = require_extra("shapely", "geo")
    parts = shapely.get_parts(shapely.segmentize(shapely.normalize(shape), 0.5))
    slips, remarks = remarks_on(study, station, np.ones(1, bool))
    return Contour(
        station=plain({name: station.listed(name)[0] for name in _OF_THE_STATION}),
        area_km2=sum((abs(wgs84().geometry_area_perimeter(part)[0]) for part in parts), 0.0) / 1e6,
        resolution_km=resolution_km,
        **study.settings(),
        notes=(*slips, *study.notes, *remarks, *notes),
        _shape=shape,
        _study=study,
    )
