"""The results of a coordination."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from kushare._base.display import Table, column_table, field_table
from kushare._base.results import Result, fields_of, tables_of
from kushare.antenna import Pattern, name_of
from kushare.ap30._assignment import Assignment
from kushare.ap30._margin import PathAssessment
from kushare.ap30._stations import Station
from kushare.ap30._study import Study
from kushare.errors import InputError

REASONS = {
    "no_overlap": "no overlap",
    "inside_area": "inside the area",
    "under_d_min": "nearer than d_min",
    "limit_exceeded": "limit exceeded",
    "limit_met": "limit met",
    "beyond_d_max": "beyond d_max",
}


@dataclass(frozen=True, eq=False)
class StationVerdict(Result):
    """Whether one station needs coordination, and why.

    Attributes
    ----------
    name : str
    coordination_required : bool
    reason : str
        ``"no_overlap"``, ``"inside_area"``, ``"under_d_min"``, ``"limit_exceeded"``,
        ``"limit_met"`` or ``"beyond_d_max"``.
    margin_db, max_eirp_dbw : float
        F - Fp at the worst point, and the highest e.i.r.p. on the axis that needs no coordination.
        Both are -inf if the station needs coordination at any power, and +inf if at none.
    worst_latitude_deg, worst_longitude_deg, worst_distance_km, worst_azimuth_deg : float or None
        The worst edge point, seen from the station. Where the model does not apply it is the
        nearest point; inside the area, or with no overlap, there is none.
    off_axis_deg : float or None
        The angle from the antenna's axis to the worst path.
    latitude_deg, longitude_deg, eirp_dbw, frequency_ghz, kind, antenna
        The station, as it was read.
    worst_path : PathAssessment or None
        The zones and every term of the limit and of the loss, where the model applies.
    """

    name: str
    coordination_required: bool
    reason: str
    margin_db: float
    max_eirp_dbw: float
    worst_latitude_deg: float | None
    worst_longitude_deg: float | None
    worst_distance_km: float | None
    worst_azimuth_deg: float | None
    off_axis_deg: float | None
    latitude_deg: float
    longitude_deg: float
    eirp_dbw: float
    frequency_ghz: float
    kind: str
    antenna: Pattern
    worst_path: PathAssessment | None
    _station: Station = field(repr=False)

    _title = "Station"

    def _tables(self, limit: int | None) -> list[Table]:
        own = self._public_fields()
        del own["worst_path"]
        own["antenna"] = f"{name_of(self.antenna)}, {self.antenna.max_gain_dbi:.1f} dBi"
        path = tables_of(self.worst_path, limit) if self.worst_path else []
        return [field_table(self._title, own), *path]


@dataclass(frozen=True, eq=False, repr=False)
class Coordination(Result):
    """A verdict for each station. Iterate over it, or index it by position or by name.

    Attributes
    ----------
    coordination_required : bool
        Whether any station needs coordination.
    stations : tuple of StationVerdict
    assignment, service_area, zones, spacing_km, elevation_deg, coast_distance_km
        What the study was given; ``service_area`` and ``zones`` are descriptions.
    edge_points, hidden_edge_points : int
        How many places the edge was sampled at, and how many of them cannot see the satellite.
    notes : tuple of str
        What was assumed, and what deserves a second look.
    """

    coordination_required: bool
    stations: tuple[StationVerdict, ...]
    assignment: Assignment
    service_area: str
    zones: str
    spacing_km: float
    elevation_deg: float | None
    coast_distance_km: float | None
    edge_points: int
    hidden_edge_points: int
    notes: tuple[str, ...]
    _study: Study

    _title = "Coordination (Appendix 30, Annex 3)"

    def __repr__(self) -> str:
        return f"<Coordination: required for {self._count()}>"

    def __len__(self) -> int:
        return len(self.stations)

    def __iter__(self) -> Iterator[StationVerdict]:
        return iter(self.stations)

    def __getitem__(self, key: int | str) -> StationVerdict:
        if not isinstance(key, str):
            return self.stations[key]
        found = [station for station in self.stations if station.name == key]
        if len(found) != 1:
            raise InputError(f"{len(found) or 'no'} stations are named {key!r}")
        return found[0]

    def to_columns(self) -> dict[str, list[Any]]:
        """Return one row a station, as columns for a DataFrame or a spreadsheet."""
        rows = [_row(station) for station in self.stations]
        return {name: [row[name] for row in rows] for name in rows[0]}

    def _count(self) -> str:
        return f"{sum(s.coordination_required for s in self):,} of {len(self):,} stations"

    def _tables(self, limit: int | None) -> list[Table]:
        summary = {
            "assignment": describe(self.assignment),
            "zones": self.zones,
            "edge": f"{self.edge_points:,} points at most {self.spacing_km:g} km apart, refined",
        }
        for name in ("elevation_deg", "coast_distance_km"):
            if (value := getattr(self, name)) is not None:
                summary[name] = f"{value:g}"
        summary["required for"] = self._count()
        columns = {
            "name": [s.name for s in self],
            "required": ["yes" if s.coordination_required else "no" for s in self],
            "reason": [REASONS[s.reason] for s in self],
            "margin_db": [s.margin_db if s.worst_path else None for s in self],
            # Rounded down, so that the figure shown does need no coordination.
            "max_eirp_dbw": [
                math.floor(s.max_eirp_dbw * 100.0) / 100.0 if s.worst_path else None for s in self
            ],
            "worst_lat": [_fixed(s.worst_latitude_deg, 3) for s in self],
            "worst_lon": [_fixed(s.worst_longitude_deg, 3) for s in self],
            "distance_km": [_fixed(s.worst_distance_km, 1) for s in self],
        }
        stations = replace(
            column_table("", columns, limit), right_aligned=(False,) * 3 + (True,) * 5
        )
        return [field_table(self._title, summary), stations]


def describe(assignment: Assignment) -> str:
    """Sum an assignment up in one line."""
    text = (
        f"Region {assignment.region}, {assignment.frequency_ghz:.10g} GHz, "
        f"{assignment._bandwidth_mhz:g} MHz, {assignment.modulation}, {assignment.polarization}"
    )
    if not assignment._has_fixed_pattern:
        text += ", dish {:g} m and {:.1f} dBi".format(*assignment._dish)
    if (orbit := assignment.orbital_longitude_deg) is not None:
        text += f", satellite at {abs(orbit):g} {'W' if orbit < 0 else 'E'}"
    return text


def _fixed(value: float | None, decimals: int) -> str | None:
    return None if value is None else f"{value:.{decimals}f}"


def _row(station: StationVerdict) -> dict[str, Any]:
    row = fields_of(station)
    path = row.pop("worst_path")
    return row | {
        "antenna": name_of(station.antenna),
        "satellite_elevation_deg": path and path.limit.elevation_deg,
        "limit_dbw_m2": path and path.limit.limit_dbw_m2,
        "pfd_dbw_m2": path and path.pfd_dbw_m2,
        "loss_db": path and path.loss.loss_db,
        "path": path and str(path.path),
    }
