"""§1.3: each station against its worst edge point, held as columns."""

import math
from collections.abc import Callable

import numpy as np

from kushare._base.checks import FloatArray, Floats
from kushare._maps.shapes import covers, geodesics
from kushare.ap30._limit import Terms
from kushare.ap30._loss import Distances, loss_terms
from kushare.ap30._margin import pfd_terms
from kushare.ap30._path import Path, traced_path
from kushare.ap30._stations import Mask, Rows, Stations
from kushare.ap30._study import FOUND, NO_PATH, Study

REASONS = {
    "no_overlap": "no overlap",
    "inside_area": "inside the area",
    "under_d_min": "nearer than d_min",
    "limit_exceeded": "limit exceeded",
    "limit_met": "limit met",
    "beyond_d_max": "beyond d_max",
}
STATIONS_AT_ONCE = 2048
_POINT = ("latitude_deg", "longitude_deg", "distance_km", "azimuth_deg")
_FIGURES = (*_POINT, "elevation_deg", "off_axis_deg", "gain_dbi")


class Judgement:
    """Judges stations as it is made. The terms of a path are worked out again when asked for."""

    def __init__(
        self,
        study: Study,
        stations: Stations,
        threads: int,
        progress: Callable[[int, int], object] = lambda done, total: None,
    ) -> None:
        self.study, self.stations, count = study, stations, len(stations)
        self.reason = np.full(count, "no_overlap", object)
        self.max_eirp_dbw = np.full(count, math.inf)
        """On the axis."""
        self.worst = {name: np.full(count, np.nan) for name in _FIGURES}
        """The worst point, seen from the station; else the nearest; else NaN."""
        self.has_path = np.zeros(count, bool)
        self._distances_km = np.zeros((count, len(Distances._fields)))
        self._run_ends = np.zeros(count + 1, np.intp)
        runs = []
        for start in range(0, count, STATIONS_AT_ONCE):
            rows = np.arange(start, min(start + STATIONS_AT_ONCE, count))
            runs.append(self._judge(rows, threads))
            for row in rows.tolist():
                progress(row + 1, count)
        self._run_ends = self._run_ends.cumsum()
        self._run_zone, self._run_km = map(np.concatenate, zip(*runs, strict=True))
        self.is_required: Mask = stations.eirp_dbw > self.max_eirp_dbw
        self.margin_db = self.max_eirp_dbw - stations.eirp_dbw
        self.reason[self.has_path & self.is_required] = "limit_exceeded"
        self.hidden_edge_in_reach = is_beyond = self.reason == "beyond_d_max"
        is_beyond[is_beyond] = study.reaches_hidden_edge(stations.take(is_beyond), threads)

    def _judge(self, rows: Rows, threads: int) -> tuple[Rows, FloatArray]:
        study, stations = self.study, self.stations.take(rows)
        overlaps = stations.overlaps(study.assignment)
        is_inside = covers(study.outline.shape, stations.latitude_deg, stations.longitude_deg)
        self._settle(rows[overlaps & is_inside], "inside_area", -math.inf)
        rows, stations = rows[overlaps & ~is_inside], stations.take(overlaps & ~is_inside)

        found = study.search(stations, threads)
        has_path, is_beyond = found["outcome"] == FOUND, found["outcome"] == NO_PATH
        # The kernel's own geodesics are exact only as far as the model reaches.
        ends = stations.latitude_deg, stations.longitude_deg, *(found[key] for key in _POINT[:2])
        exact = geodesics(*(end[is_beyond] for end in ends))
        found["azimuth_deg"][is_beyond], found["distance_km"][is_beyond] = exact
        found["azimuth_deg"] %= 360.0
        for name, column in self.worst.items():
            column[rows] = (
                found[name] if name in _POINT else np.where(has_path, found[name], np.nan)
            )
        self.has_path[rows], self._distances_km[rows] = has_path, found["distances_km"]
        self._run_ends[rows + 1] = found["run_count"]

        self._settle(rows[~has_path & ~is_beyond], "under_d_min", -math.inf)
        self._settle(rows[is_beyond], "beyond_d_max", math.inf)
        rows = rows[has_path]
        self._settle(rows, "limit_met", self.terms(rows)[0]["max_eirp_dbw"] + self._fall_db(rows))
        return found["run_zone"], found["run_km"]

    def _settle(self, rows: Rows, reason: str, max_eirp_dbw: Floats) -> None:
        self.reason[rows], self.max_eirp_dbw[rows] = reason, max_eirp_dbw

    def _fall_db(self, rows: Rows) -> FloatArray:
        return np.asarray(self.stations.max_gain_dbi[rows] - self.worst["gain_dbi"][rows])

    def distances(self, rows: Rows) -> Distances:
        """Return those of the worst paths, each with its own dc."""
        return Distances(*self._distances_km[rows].T)

    def terms(self, rows: Rows, coast_km: Floats | None = None) -> tuple[Terms, Terms, Terms]:
        """Return the fields of the assessment, the limit and the loss, for rows with a path."""
        stations, path = self.stations.take(rows), self.distances(rows)
        coast_km = self.study.coast_distance_km if coast_km is None else coast_km
        if coast_km is not None:
            path = path._replace(coast=coast_km)
        limit = stations.limit(self.study.assignment, self.worst["elevation_deg"][rows])
        loss = loss_terms(path, stations.transmitter, self.worst["latitude_deg"][rows])
        eirp_dbw = stations.eirp_dbw - self._fall_db(rows)
        pfd = pfd_terms(eirp_dbw, stations.frequency_ghz, limit["limit_dbw_m2"], loss["loss_db"])
        return pfd, limit, loss

    def path(self, row: int) -> Path:
        """Return the zones of a worst path."""
        own = slice(self._run_ends[row], self._run_ends[row + 1])
        return traced_path(
            zip(self._run_zone[own].tolist(), self._run_km[own].tolist(), strict=True)
        )
