"""Which stations need coordination with a service area (§1.3)."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray, Numbers, checked_progress
from kushare._base.columns import as_columns
from kushare._base.earth import MEAN_RADIUS_KM, verticals
from kushare._base.places import places
from kushare._maps.runs import FARTHEST_KM
from kushare._maps.shapes import covers
from kushare.antenna import Pattern
from kushare.ap30._assignment import Assignment
from kushare.ap30._margin import assess_path
from kushare.ap30._path import Path
from kushare.ap30._search import Search, View
from kushare.ap30._stations import Station, read_stations, some_of
from kushare.ap30._study import Study
from kushare.ap30._verdicts import Coordination, StationVerdict
from kushare.ap30._zones import ZoneMap
from kushare.errors import InputError

_SHORE_ERROR_KM = 2.0
_FULL_COUPLING_DB = 6.0


def coordinate(
    stations: Any,
    service_area: Any,
    assignment: Assignment,
    *,
    zones: ZoneMap | Path | str | None = None,
    antennas: Mapping[str, Pattern] | None = None,
    elevation_deg: Numbers = None,
    spacing_km: Numbers = 1.0,
    coast_distance_km: Numbers = None,
    progress: Callable[[int, int], object] | None = None,
) -> Coordination:
    """Tell which stations need coordination under Appendix 30, Annex 3 (as put to WRC-03).

    It needs the ``geo`` extra.

    Parameters
    ----------
    stations : table
        A dict of columns or a pandas, polars or Arrow table, with ``latitude_deg``,
        ``longitude_deg`` and ``eirp_dbw`` (the whole e.i.r.p., on the axis). Optional are ``name``,
        ``frequency_ghz``, ``bandwidth_mhz``, ``polarization``, ``kind``, ``am_television``,
        ``antenna``, ``diameter_m``, ``gain_dbi``, ``azimuth_deg``, ``elevation_deg``,
        ``satellite_longitude_deg``, ``shielding_db`` and ``horizon_deg``.
    service_area : ServiceArea, GeoJSON or a table of edge points
    assignment : Assignment
    zones : ZoneMap, Path or str, optional
        By default `ZoneMap.coastline`. A path or one zone's name holds for every path.
    antennas : mapping, optional
        Patterns of your own, under the names that the column ``antenna`` uses.
    elevation_deg : float, optional
        One elevation of the satellite for the whole edge, in place of its orbital longitude.
    spacing_km : float, default 1
        The distance between samples of the edge, before the worst point is refined.
    coast_distance_km : float, optional
        One dc for every path, in place of each path's own.
    progress : callable, optional
        Called with the number of stations done, and of all stations.

    Examples
    --------
    >>> from kushare.ap30 import ServiceArea
    >>> area = ServiceArea.from_edge_points(latitude_deg=[46, 46, 48], longitude_deg=[20, 23, 21])
    >>> station = {"latitude_deg": 49.5, "longitude_deg": 21, "eirp_dbw": 20}
    >>> assignment = Assignment(region=1, frequency_ghz=12.0, orbital_longitude_deg=13)
    >>> coordinate(station, area, assignment)[0].reason
    'limit_met'
    """
    study = Study(
        service_area,
        assignment,
        zones=zones,
        elevation_deg=elevation_deg,
        spacing_km=spacing_km,
        coast_distance_km=coast_distance_km,
    )
    report = checked_progress(progress)
    table = as_columns("stations", stations)
    north, east = places(table)
    transmitters, notes = read_stations(table, assignment, antennas)
    sites = list(zip(north.tolist(), east.tolist(), strict=True))
    for row, (station, site) in enumerate(zip(transmitters, sites, strict=True)):
        if station.satellite_longitude_deg is not None and station.pointing_deg(*site)[1] < 0.0:
            raise InputError(
                f"{table.where(row)}: the station cannot see its own satellite at longitude "
                f"{station.satellite_longitude_deg:g}; east is positive"
            )
    inside = covers(study.area._shape, north, east).tolist()
    verdicts = []
    for station, site, is_inside in zip(transmitters, sites, inside, strict=True):
        verdicts.append(_judge(study, station, site, is_inside))
        report(len(verdicts), len(sites))
    return Coordination(
        coordination_required=any(verdict.coordination_required for verdict in verdicts),
        stations=tuple(verdicts),
        **study.settings(),
        edge_points=study.edge_points,
        hidden_edge_points=len(study.hidden),
        notes=(*_doubts(study, verdicts), *study.notes, *notes),
        _study=study,
    )


def _judge(
    study: Study, station: Station, site: tuple[float, float], inside: bool
) -> StationVerdict:
    search = Search(study, station)
    position = path = off_axis = None
    if not search.overlaps:
        reason, highest = "no_overlap", math.inf
    elif inside:
        reason, highest = "inside_area", -math.inf
    else:
        search.move(site)
        if search.is_under_d_min():
            reason, highest, position = "under_d_min", -math.inf, search.nearest()
        elif (position := search.worst()) is None:
            reason, highest, position = "beyond_d_max", math.inf, search.nearest()
        else:
            reason = ""
    point: Any = View(None, None, None, None, None)
    if position is not None:
        view = search.view(np.array([position]))
        point = View(*(float(values[0]) for values in view))
    if not reason:
        off_axis = float(station.off_axis_deg(site, point.azimuth_deg))
        fall_db = station.antenna.max_gain_dbi - float(station.antenna.gain_dbi(off_axis))
        path = assess_path(
            Path._from_runs(search.runs(view), 0),
            study.assignment,
            eirp_dbw=station.eirp_dbw - fall_db,
            latitude_deg=point.latitude_deg,
            elevation_deg=point.elevation_deg,
            frequency_ghz=station.frequency_ghz,
            bandwidth_mhz=station.bandwidth_mhz,
            polarization=station.polarization,
            kind=station.kind,
            am_television=station.am_television,
            shielding_db=station.shielding_db,
            horizon_deg=station.horizon_deg,
            coast_distance_km=study.coast_distance_km,
        )
        highest = float(path.max_eirp_dbw) + fall_db
        reason = "limit_exceeded" if station.eirp_dbw > highest else "limit_met"
    return StationVerdict(
        name=station.name,
        coordination_required=station.eirp_dbw > highest,
        reason=reason,
        margin_db=highest - station.eirp_dbw,
        max_eirp_dbw=highest,
        worst_latitude_deg=point.latitude_deg,
        worst_longitude_deg=point.longitude_deg,
        worst_distance_km=point.distance_km,
        worst_azimuth_deg=point.azimuth_deg,
        off_axis_deg=off_axis,
        latitude_deg=site[0],
        longitude_deg=site[1],
        eirp_dbw=station.eirp_dbw,
        frequency_ghz=station.frequency_ghz,
        kind=station.kind,
        antenna=station.antenna,
        worst_path=path,
        _station=station,
    )


def _doubts(study: Study, verdicts: list[StationVerdict]) -> list[str]:
    """Note the stations that pass, but might not if the input or the map were slightly off."""
    cases = {
        "Far from the area, but near it if latitude and longitude were swapped or a sign were "
        "changed; check their coordinates and the area's": _may_be_misplaced,
        f"These pass, but would not if the shore were {_SHORE_ERROR_KM:g} km nearer to an end of "
        "the worst path; check dc on a detailed map": _rests_on_the_shore,
    }
    found = {text: [v.name for v in verdicts if test(study, v)] for text, test in cases.items()}
    return [f"{text}: {some_of(names)}." for text, names in found.items() if names]


def _may_be_misplaced(study: Study, verdict: StationVerdict) -> bool:
    if (verdict.worst_distance_km or 0.0) <= FARTHEST_KM:
        return False
    north, east = verdict.latitude_deg, verdict.longitude_deg
    others = [(north, -east), (-north, east), *[(east, north)] * (abs(east) <= 90.0)]
    cosines: FloatArray = verticals(*np.array(others).T).T @ study.verticals
    return bool(cosines.max() > math.cos(FARTHEST_KM / MEAN_RADIUS_KM))


def _rests_on_the_shore(study: Study, verdict: StationVerdict) -> bool:
    if verdict.worst_path is None or study.coast_distance_km is not None:
        return False
    loss = verdict.worst_path.loss
    nearer_km = max(float(loss.coast_distance_km) - _SHORE_ERROR_KM, 0.0)
    duct_db = loss.duct_db - loss.coastal_coupling_db - _FULL_COUPLING_DB / (1.0 + nearer_km)
    return bool(0.0 <= verdict.margin_db < loss.loss_db - duct_db)
