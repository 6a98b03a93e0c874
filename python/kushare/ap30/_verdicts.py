"""The results of a coordination. A station's own verdict is built only when it is asked for."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, overload

import numpy as np

from kushare._base.columns import SkippedRow, skipped_table
from kushare._base.display import Table, column_table, field_table
from kushare._base.results import Result, tables_of
from kushare.antenna import Pattern, name_of
from kushare.ap30._assignment import Assignment, describe
from kushare.ap30._judgement import REASONS, STATIONS_AT_ONCE, Judgement
from kushare.ap30._limit import PfdLimit, Terms
from kushare.ap30._loss import PathLoss
from kushare.ap30._margin import PathAssessment
from kushare.ap30._stations import Rows, listed
from kushare.errors import InputError

_AS_READ = ("latitude_deg", "longitude_deg", "eirp_dbw", "frequency_ghz", "kind", "antenna")
_OF_THE_POINT = ("latitude_deg", "longitude_deg", "distance_km", "azimuth_deg")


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
    azimuth_deg, elevation_deg : float or None
        Where the beam points. With no azimuth it was taken to point at each edge point.
    hidden_edge_in_reach : bool
        The reason is ``"beyond_d_max"`` only because the edge within reach cannot see the
        satellite.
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
    worst_path: PathAssessment[float] | None
    azimuth_deg: float | None
    elevation_deg: float
    hidden_edge_in_reach: bool

    _title = "Station"

    def _tables(self, limit: int | None) -> list[Table]:
        own = self._public_fields()
        del own["worst_path"], own["hidden_edge_in_reach"]
        own["reason"] = reason_in_words(self.reason, self.hidden_edge_in_reach)
        own["antenna"] = antenna_in_words(self.antenna)
        path = tables_of(self.worst_path, limit) if self.worst_path else []
        return [field_table(self._title, own), *path]


@dataclass(frozen=True, eq=False, repr=False)
class Coordination(Result):
    """A verdict for each station. Iterate over it, or index it by position or by name.

    For a long list, `to_columns` is the quickest way to them all.

    Attributes
    ----------
    coordination_required : bool
        Whether any station needs coordination.
    conclusive : bool
        False if none does, but there are doubts.
    doubts : tuple of str
        Each cause for which a station that passes, or was skipped, may need coordination.
    skipped : tuple
        The rows that were left out, each with its ``row``, ``where`` and ``reason``.
    assignment, service_area, zones, spacing_km, elevation_deg, coast_distance_km
        What the study was given; ``service_area`` and ``zones`` are descriptions.
    edge_points, hidden_edge_points : int
        How many places the edge was sampled at, and how many of them cannot see the satellite.
    notes : tuple of str
        What was assumed, and what deserves a second look.
    """

    coordination_required: bool
    conclusive: bool
    doubts: tuple[str, ...]
    skipped: tuple[SkippedRow, ...]
    assignment: Assignment
    service_area: str
    zones: str
    spacing_km: float
    elevation_deg: float | None
    coast_distance_km: float | None
    edge_points: int
    hidden_edge_points: int
    notes: tuple[str, ...]
    _judged: Judgement

    _title = "Coordination (Appendix 30, Annex 3)"

    def __repr__(self) -> str:
        doubt = "" if self.conclusive else ", not conclusive"
        return f"<Coordination: required for {count_in_words(self)}{doubt}>"

    def __len__(self) -> int:
        return len(self._judged.stations)

    def __iter__(self) -> Iterator[StationVerdict]:
        for rows in self._blocks():
            yield from _verdicts(self._judged, rows)

    @overload
    def __getitem__(self, key: int | str) -> StationVerdict: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[StationVerdict, ...]: ...
    def __getitem__(self, key: int | str | slice) -> StationVerdict | tuple[StationVerdict, ...]:
        if isinstance(key, slice):
            return tuple(_verdicts(self._judged, np.arange(len(self))[key]))
        return _verdicts(self._judged, np.array([row_of(self, key)]))[0]

    @property
    def stations(self) -> tuple[StationVerdict, ...]:
        """Every verdict. They are kept from then on, at about 3 kB each."""
        if "_stations" not in vars(self):
            vars(self)["_stations"] = tuple(self)
        kept: tuple[StationVerdict, ...] = vars(self)["_stations"]
        return kept

    def to_columns(self) -> dict[str, list[Any]]:
        """Return one row a station, as columns for a DataFrame or a spreadsheet."""
        columns: dict[str, list[Any]] = {}
        for rows in self._blocks():
            for name, cells in _flat_columns(self._judged, rows).items():
                columns.setdefault(name, []).extend(cells)
        return columns

    def _blocks(self) -> list[Rows]:
        return np.array_split(np.arange(len(self)), math.ceil(len(self) / STATIONS_AT_ONCE))

    def _public_fields(self) -> dict[str, Any]:
        first, *rest = super()._public_fields().items()
        return dict([first, ("stations", self.stations), *rest])

    def _tables(self, limit: int | None) -> list[Table]:
        summary = {
            "assignment": describe(self.assignment),
            "zones": self.zones,
            "edge": f"{self.edge_points:,} points at most {self.spacing_km:g} km apart, refined",
        }
        for name in ("elevation_deg", "coast_distance_km"):
            if (value := getattr(self, name)) is not None:
                summary[name] = f"{value:g}"
        summary["required for"] = count_in_words(self)
        title = self._title + ("" if self.conclusive else ": none required, but NOT CONCLUSIVE")
        title += f"; rows skipped: {len(self.skipped):,}" if self.skipped else ""
        stations = _station_table(self._judged, np.arange(len(self))[:limit])
        return [field_table(title, summary), stations, *skipped_table(self.skipped, limit)]


def judgement_of(result: Coordination) -> Judgement:
    """Return the columns behind a result, with its stations and its study."""
    return result._judged  # noqa: SLF001


def row_of(result: Coordination, key: int | str) -> int:
    """Return the position of a station, from a position or from its name."""
    if not isinstance(key, str):
        return range(len(result))[key]
    rows = np.flatnonzero(judgement_of(result).stations.name == key)
    if rows.size != 1:
        raise InputError(f"{rows.size or 'no'} stations are named {key!r}")
    return int(rows[0])


def count_in_words(result: Coordination) -> str:
    """Say how many stations need coordination."""
    return f"{judgement_of(result).is_required.sum():,} of {len(result):,} stations"


def reason_in_words(reason: str, hidden_edge_in_reach: bool) -> str:
    """Spell a reason for people."""
    return REASONS[reason] + "; nearer edge cannot see the satellite" * hidden_edge_in_reach


def antenna_in_words(pattern: Pattern) -> str:
    """Name an antenna and its gain."""
    return f"{name_of(pattern)}, {pattern.max_gain_dbi:.1f} dBi"


def _fields(judged: Judgement, rows: Rows) -> tuple[dict[str, list[Any]], dict[str, list[Any]]]:
    """Return the fields of `StationVerdict` that come before its path, and those after it."""
    stations = judged.stations.take(rows)
    azimuth_deg, elevation_deg = stations.pointing_deg()
    return {
        "name": stations.listed("name"),
        "coordination_required": listed(judged.is_required[rows]),
        "reason": listed(judged.reason[rows]),
        "margin_db": listed(judged.margin_db[rows]),
        "max_eirp_dbw": listed(judged.max_eirp_dbw[rows]),
        **{f"worst_{name}": listed(judged.worst[name][rows]) for name in _OF_THE_POINT},
        "off_axis_deg": listed(judged.worst["off_axis_deg"][rows]),
        **{name: stations.listed(name) for name in _AS_READ},
    }, {
        "azimuth_deg": listed(azimuth_deg),
        "elevation_deg": listed(elevation_deg),
        "hidden_edge_in_reach": listed(judged.hidden_edge_in_reach[rows]),
    }


def _spread(judged: Judgement, rows: Rows, cells: Iterable[object]) -> list[Any]:
    """Make a column of cells that only the rows with a path have."""
    remaining = iter(cells)
    return [next(remaining) if has else None for has in judged.has_path[rows].tolist()]


def _verdicts(judged: Judgement, rows: Rows) -> list[StationVerdict]:
    traced = rows[judged.has_path[rows]]

    def records(terms: Terms) -> Iterator[dict[str, Any]]:
        columns = (np.broadcast_to(term, traced.size).tolist() for term in terms.values())
        return (dict(zip(terms, row, strict=True)) for row in zip(*columns, strict=True))

    paths = (
        PathAssessment(**pfd, path=judged.path(row), limit=PfdLimit(**limit), loss=PathLoss(**loss))
        for row, pfd, limit, loss in zip(
            traced.tolist(), *map(records, judged.terms(traced)), strict=True
        )
    )
    before, after = _fields(judged, rows)
    columns = *before.values(), _spread(judged, rows, paths), *after.values()
    return [StationVerdict(*row) for row in zip(*columns, strict=True)]


def _flat_columns(judged: Judgement, rows: Rows) -> dict[str, list[Any]]:
    traced = rows[judged.has_path[rows]]
    pfd, limit, loss = judged.terms(traced)
    of_the_path = {
        "satellite_elevation_deg": limit["elevation_deg"].tolist(),
        "limit_dbw_m2": limit["limit_dbw_m2"].tolist(),
        "pfd_dbw_m2": pfd["pfd_dbw_m2"].tolist(),
        "loss_db": loss["loss_db"].tolist(),
        "path": [str(judged.path(row)) for row in traced.tolist()],
    }
    before, after = _fields(judged, rows)
    before["antenna"] = list(map(name_of, before["antenna"]))
    return before | {k: _spread(judged, rows, cells) for k, cells in of_the_path.items()} | after


def _station_table(judged: Judgement, rows: Rows) -> Table:
    def fixed(name: str, decimals: int) -> list[str | None]:
        values = listed(judged.worst[name][rows])
        return [None if value is None else f"{value:.{decimals}f}" for value in values]

    traced = rows[judged.has_path[rows]]
    reasons = judged.reason[rows], judged.hidden_edge_in_reach[rows].tolist()
    columns = {
        "name": judged.stations.name[rows],
        "required": np.where(judged.is_required[rows], "yes", "no"),
        "reason": list(map(reason_in_words, *reasons)),
        "margin_db": _spread(judged, rows, judged.margin_db[traced]),
        # Rounded down, so that the figure shown does need no coordination.
        "max_eirp_dbw": _spread(
            judged, rows, np.floor(judged.max_eirp_dbw[traced] * 100.0) / 100.0
        ),
        "worst_latitude_deg": fixed("latitude_deg", 3),
        "worst_longitude_deg": fixed("longitude_deg", 3),
        "distance_km": fixed("distance_km", 1),
    }
    return replace(
        column_table("", columns, None),
        right_aligned=(False,) * 3 + (True,) * 5,
        omitted=len(judged.stations) - rows.size,
    )
