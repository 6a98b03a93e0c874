"""§1.2 b: all that the stations of one study share, and the search of its edge."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from kushare import _core
from kushare._base.checks import FloatArray, Numbers, Spec, instance
from kushare._base.earth import MEAN_RADIUS_KM, look_angles, verticals, wrapped
from kushare._maps.edge import Edge, horizon_lines
from kushare.antenna import pieces_of
from kushare.ap30._area import as_service_area, outline_of
from kushare.ap30._assignment import Assignment, notes_on
from kushare.ap30._limit import ELEVATION, Terms, discrimination
from kushare.ap30._loss import COAST_DISTANCE
from kushare.ap30._stations import Mask, Stations
from kushare.ap30._zones import as_zone_map, layers_of, refuse_gap
from kushare.errors import InputError

FOUND, UNDER_D_MIN, NO_PATH, _GAP = range(4)
"""The outcomes of a search, as in cpp/path/search.hpp."""

_SPACING = Spec("km", 0.01, 50.0)
_WIDEST_USUAL_SPACING_KM = 2.0
_SAME_ORBIT_DEG = 0.5
_ANY_LEVEL_DB = 1e9
_MARK_KM = 50.0
_PRODUCTS_AT_ONCE = 1 << 20


class Study:
    """Checks the arguments that ``coordinate`` and ``coordination_contour`` have in common."""

    def __init__(
        self,
        service_area: object,
        assignment: Assignment,
        *,
        zones: object,
        elevation_deg: Numbers | None,
        spacing_km: Numbers,
        coast_distance_km: Numbers | None,
    ) -> None:
        self.assignment = instance("assignment", assignment, Assignment)
        self.area = as_service_area(service_area)
        self.outline = outline_of(self.area)
        self.zones = as_zone_map(zones)
        self.layers = layers_of(self.zones)
        self.spacing_km = _SPACING.scalar("spacing_km", spacing_km)
        self.elevation_deg = _optional(ELEVATION, "elevation_deg", elevation_deg)
        self.coast_distance_km = _optional(COAST_DISTANCE, "coast_distance_km", coast_distance_km)
        self.notes = [*self.outline.notes, *self.layers.notes]

        lines, orbit = self.outline.lines, assignment.orbital_longitude_deg
        is_given = self.elevation_deg is not None or lines[0].shape[1] > 2
        if orbit is None and not is_given:
            raise InputError(
                "the satellite's elevation is needed: give the assignment's orbital longitude, "
                "one elevation for the whole edge, or an elevation_deg for each edge point"
            )
        if self.elevation_deg is not None and lines[0].shape[1] > 2:
            raise InputError("an elevation is given both for the whole edge and for each point")
        self.orbit_deg = None if is_given else orbit

        self.edge = Edge(lines)
        self._stretch_km = _core.parts_a_stretch * self.spacing_km
        north, east = self.edge.at(self.edge.sampled(self._stretch_km, _core.parts_a_stretch)[0])
        self.edge_points = north.size
        seen_deg = np.zeros(north.size) if orbit is None else look_angles(north, east, orbit)[1]
        self.hidden = np.column_stack([east, north])[(seen_deg < 0.0) & (not is_given)]
        """The longitude and latitude of each sample that cannot see the satellite."""
        if self.orbit_deg is not None and len(self.hidden):
            self._add_horizon(self.orbit_deg)
        if orbit is not None and is_given:
            self.notes.append(
                "The given elevation was used, not the orbital longitude, by which the satellite "
                f"is {seen_deg.min():.1f}° to {seen_deg.max():.1f}° high along the edge."
            )
        self.notes += [*self._slips(), *notes_on(assignment)]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if "kernel" not in name}

    def _add_horizon(self, orbit_deg: float) -> None:
        """Where part of the area cannot see the satellite, reception ends on the horizon."""
        horizon = horizon_lines(self.outline.shape, orbit_deg)
        if len(self.hidden) == self.edge_points and not horizon:
            raise InputError(
                f"no point on the edge of {self.area.description} can see a satellite at "
                f"longitude {orbit_deg:g}; east is positive, and GeoJSON gives longitude first"
            )
        east, north = self.hidden[len(self.hidden) // 2]
        self.notes.append(
            f"{len(self.hidden):,} of {self.edge_points:,} edge points cannot see the "
            f"satellite (one is at latitude {north:.2f}, longitude {east:.2f}) and have no limit."
            + " The line in the area on which it sets was examined as an edge."
            * bool(horizon)
        )
        self.edge = Edge([*self.outline.lines, *horizon])

    def _slips(self) -> list[str]:
        notes = []
        drawn_for, orbit = self.outline.orbital_longitude_deg, self.assignment.orbital_longitude_deg
        apart_deg = 0.0 if drawn_for is None or orbit is None else abs(wrapped(drawn_for - orbit))
        if apart_deg > _SAME_ORBIT_DEG:
            notes.append(
                f"{self.area.description} is drawn for a satellite at longitude {drawn_for:g}, but "
                f"the assignment's is at {orbit:g}: east is positive."
            )
        if self.spacing_km > _WIDEST_USUAL_SPACING_KM and self.layers.grid:
            notes.append(
                f"With samples {self.spacing_km:g} km apart, the paths through a narrower strip of "
                "water can be missed."
            )
        return notes

    def marks(self, spacing_km: float) -> tuple[FloatArray, FloatArray]:
        """Return the latitudes and longitudes of places along the whole edge."""
        return self.edge.at(self.edge.sampled(spacing_km)[0])

    def is_within(self, km: float, latitude_deg: FloatArray, longitude_deg: FloatArray) -> Mask:
        """Tell, give or take 100 km, which places are so near the edge."""
        marks = verticals(*self.marks(_MARK_KM))
        # One mark in each cube will do, however many islands there are.
        cubes = np.floor(marks * (MEAN_RADIUS_KM / _MARK_KM))
        marks = marks[:, np.unique(cubes, axis=1, return_index=True)[1]]
        places = verticals(latitude_deg, longitude_deg).T
        parts = np.array_split(places, len(places) * marks.shape[1] // _PRODUCTS_AT_ONCE + 1)
        cosines = np.concatenate([(part @ marks).max(axis=1) for part in parts])
        return np.asarray(cosines > math.cos(km / MEAN_RADIUS_KM))

    def _kernel_with(self, lowest_deg: float) -> _core.PathStudy:
        east, north, *given = self.edge.vertices.T
        if self.orbit_deg is not None:
            given = [look_angles(north, east, self.orbit_deg)[1]]
        elevation = given[0] if given else np.full(north.size, self.elevation_deg)
        return _core.PathStudy(
            np.column_stack([self.edge.position_km, north, east, elevation.clip(lowest_deg)]),
            self.edge.stretches(self._stretch_km),
            self.layers.kernel(),
            discrimination(self.assignment),
            self.spacing_km,
            self.coast_distance_km,
        )

    @cached_property
    def _kernel(self) -> _core.PathStudy:
        return self._kernel_with(-90.0)

    def search(self, stations: Stations, threads: int, under_db: float = math.inf) -> Terms:
        """Find the point at which D + A, less the gain toward it, is least for each station.

        With ``under_db``, only the outcome counts: whether any point is under that.
        """
        found = _searched(self._kernel, stations, threads, under_db)
        if (is_gap := found["outcome"] == _GAP).any():
            row = int(is_gap.argmax())
            first = found["run_count"][:row].sum()
            runs = list(zip(found["run_zone"][first:], found["run_km"][first:], strict=True))
            site = stations.latitude_deg[row], stations.longitude_deg[row]
            end = found["latitude_deg"][row], found["longitude_deg"][row]
            refuse_gap(self.zones, runs, site, end)
        if self.orbit_deg is not None:
            seen_deg = look_angles(found["latitude_deg"], found["longitude_deg"], self.orbit_deg)[1]
            found["elevation_deg"] = seen_deg.clip(0.0)
        return found

    def reaches_hidden_edge(self, stations: Stations, threads: int) -> Mask:
        """Tell which stations with no path would have one if all the edge saw the satellite."""
        if not (len(self.hidden) and len(stations)):
            return np.zeros(len(stations), bool)
        found = _searched(self._kernel_with(0.0), stations, threads, _ANY_LEVEL_DB)
        return np.asarray(found["outcome"] == FOUND)

    def settings(self) -> dict[str, Any]:
        """Return the fields in which a result states how it was reached."""
        return {
            "assignment": self.assignment,
            "service_area": self.area.description,
            "zones": self.zones.description,
            "spacing_km": self.spacing_km,
            "elevation_deg": self.elevation_deg,
            "coast_distance_km": self.coast_distance_km,
        }


def _searched(kernel: _core.PathStudy, stations: Stations, threads: int, under_db: float) -> Terms:
    azimuth, tilt = stations.pointing_deg()
    horizon = stations.horizon_deg
    # A path leaves toward the horizon. But one below the beam must not lower the gain that level
    # ground would give, and over a dipped horizon a path may leave anywhere up to level.
    nearest_the_beam = np.clip(tilt, horizon, np.maximum(horizon, 0.0))
    level = np.where((horizon < tilt) | (horizon < 0.0), 0.0, horizon)
    used, pattern = np.unique(stations.antenna, return_inverse=True)
    columns = (stations.latitude_deg, stations.longitude_deg, *stations.transmitter, pattern)
    rows = np.column_stack(
        np.broadcast_arrays(*columns, wrapped(azimuth), tilt, nearest_the_beam, level)
    )
    pieces = [pieces_of(stations.patterns[index]) for index in used.tolist()]
    return kernel.search(rows, pieces, under_db, threads)


def _optional(spec: Spec, name: str, value: Numbers | None) -> float | None:
    return None if value is None else spec.scalar(name, value)
