"""All that the stations of one study share: the area, its sampled edge, the zones, the limit."""

from typing import Any

import numpy as np

from kushare._base.checks import FloatArray, Spec, instance
from kushare._base.earth import look_angles, verticals
from kushare._maps.edge import PARTS, Edge, horizon_lines
from kushare.ap30._area import as_service_area
from kushare.ap30._assignment import Assignment
from kushare.ap30._limit import ELEVATION
from kushare.ap30._loss import COAST_DISTANCE
from kushare.ap30._zones import as_zone_map
from kushare.errors import InputError

_SPACING = Spec("km", 0.01, 50.0)
_ORBIT_DEG_KM = 0.011  # the fastest that a geostationary satellite's elevation changes on foot


class Study:
    """Checks the arguments that ``coordinate`` and ``coordination_contour`` have in common."""

    def __init__(
        self,
        service_area: Any,
        assignment: Assignment,
        *,
        zones: Any,
        elevation_deg: Any,
        spacing_km: Any,
        coast_distance_km: Any,
    ) -> None:
        self.assignment = instance("assignment", assignment, Assignment)
        self.area = as_service_area(service_area)
        self.zones = as_zone_map(zones)
        self.spacing_km = _SPACING.scalar("spacing_km", spacing_km)
        self.elevation_deg = _optional(ELEVATION, "elevation_deg", elevation_deg)
        self.coast_distance_km = _optional(COAST_DISTANCE, "coast_distance_km", coast_distance_km)
        self.notes = list(self.area._notes)

        lines, orbit = self.area._lines, assignment.orbital_longitude_deg
        is_given = self.elevation_deg is not None or lines[0].shape[1] > 2
        if orbit is None and not is_given:
            raise InputError(
                "the satellite's elevation is needed: give the assignment's orbital longitude, "
                "one elevation for the whole edge, or an elevation_deg for each edge point"
            )
        if self.elevation_deg is not None and lines[0].shape[1] > 2:
            raise InputError("an elevation is given both for the whole edge and for each point")
        if orbit is not None and is_given:
            self.notes.append("The given elevation was used, not the orbital longitude.")
        self.orbit_deg = None if is_given else orbit

        self._sample(Edge(lines))
        north, east, elevation = self.at(self.edge.sampled(self.samples.step_km, PARTS).position_km)
        self.edge_points = north.size
        self.hidden = np.column_stack([east, north])[elevation < 0.0]
        """The longitude and latitude of each sample that cannot see the satellite."""
        if self.orbit_deg is not None:
            self._add_horizon(self.orbit_deg)
        self.elevation_deg_km = self.edge.elevation_deg_km if is_given else _ORBIT_DEG_KM

    def _sample(self, edge: Edge) -> None:
        """Keep every eighth sample; the search fills in the others where they can matter."""
        self.edge, self.samples = edge, edge.sampled(PARTS * self.spacing_km)
        self.verticals = verticals(*edge.at(self.samples.position_km)[:2])

    def _add_horizon(self, orbit_deg: float) -> None:
        """Where part of the area cannot see the satellite, reception ends on the horizon."""
        horizon = horizon_lines(self.area._shape, orbit_deg) if len(self.hidden) else []
        if len(self.hidden) == self.edge_points and not horizon:
            raise InputError(
                f"no point on the edge of {self.area.description} can see a satellite at "
                f"longitude {orbit_deg:g}; east is positive, and GeoJSON gives longitude first"
            )
        if len(self.hidden):
            east, north = self.hidden[len(self.hidden) // 2]
            self.notes.append(
                f"{len(self.hidden):,} of {self.edge_points:,} edge points cannot see the "
                f"satellite (one is at latitude {north:.2f}, longitude {east:.2f}) and have no "
                "limit."
                + " The line in the area on which it sets was examined as an edge."
                * bool(horizon)
            )
        if horizon:
            self._sample(Edge([*self.area._lines, *horizon]))

    def at(self, position_km: FloatArray) -> list[FloatArray]:
        """Return the latitudes, the longitudes and the satellite's elevations along the edge."""
        north, east, *given = self.edge.at(position_km)
        if self.orbit_deg is not None:
            return [north, east, look_angles(north, east, self.orbit_deg)[1]]
        return [north, east, *(given or [np.full(north.shape, self.elevation_deg)])]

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


def _optional(spec: Spec, name: str, value: Any) -> float | None:
    return None if value is None else spec.scalar(name, value)
