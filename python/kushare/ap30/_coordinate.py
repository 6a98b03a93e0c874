"""§1.3: which stations need coordination with a service area."""

from collections.abc import Callable, Mapping

from kushare._base.checks import Numbers, checked_progress
from kushare._base.columns import as_columns
from kushare._base.runtime import thread_count
from kushare.antenna import Pattern
from kushare.ap30._assignment import Assignment
from kushare.ap30._doubts import narrow_passes, remarks_on
from kushare.ap30._judgement import Judgement
from kushare.ap30._path import Path
from kushare.ap30._stations import read_stations
from kushare.ap30._study import Study
from kushare.ap30._verdicts import Coordination
from kushare.ap30._zones import ZoneMap


def coordinate(
    stations: object,
    service_area: object,
    assignment: Assignment,
    *,
    zones: ZoneMap | Path | str | None = None,
    antennas: Mapping[str, Pattern] | None = None,
    elevation_deg: Numbers | None = None,
    spacing_km: Numbers = 1.0,
    coast_distance_km: Numbers | None = None,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
    threads: int | None = None,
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
        ``satellite_longitude_deg``, ``shielding_db`` and ``horizon_deg``. Other units, degrees
        with minutes and seconds, emission designators and a far end's place are read too.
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
    columns : mapping, optional
        From our name for a column, which ends in its unit, to the table's header for it:
        ``{"eirp_dbm": "Power"}``.
    skip_bad_rows : bool, default False
        Leave out, and list in ``skipped``, the rows that cannot be used.
    threads : int, optional
        By default ``KUSHARE_NUM_THREADS``, else every usable core. Results do not depend on it.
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
    report, workers = checked_progress(progress), thread_count(threads)
    table = as_columns("stations", stations, columns=columns, skip_bad_rows=skip_bad_rows, end="tx")
    transmitters, notes = read_stations(table, assignment, antennas)
    judged = Judgement(study, transmitters, workers, report)

    slips, remarks = remarks_on(study, transmitters, judged.reason == "limit_met")
    doubts = [*narrow_passes(judged, workers), *slips]
    unseen = {
        "The edge within reach cannot see the satellite, and the rest is beyond d_max; check the "
        "orbital longitude, east being positive": judged.hidden_edge_in_reach
    }
    notes = [*doubts, *study.notes, *transmitters.remarks(unseen), *remarks, *notes]
    if table.skipped:
        doubts.append("Some rows were skipped, and nothing is known of their stations.")
    is_required = bool(judged.is_required.any())
    return Coordination(
        coordination_required=is_required,
        conclusive=is_required or not doubts,
        doubts=tuple(doubts),
        skipped=table.skipped,
        **study.settings(),
        edge_points=study.edge_points,
        hidden_edge_points=len(study.hidden),
        notes=tuple(notes),
        _judged=judged,
    )
