"""Finds the edge point that allows a station the least e.i.r.p.

The search is a branch and bound. Each stretch between two samples gets a floor: the e.i.r.p. that
its nearest, lowest-elevation, most nearly on-axis point would allow over the best zones for
propagation. Only stretches whose floor is under the worst point so far are traced across the map,
and those that could still beat it are split. A beam or a corner narrower than the spacing thus
cannot slip between samples.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from kushare import antenna
from kushare._base.checks import FloatArray
from kushare._base.earth import MEAN_RADIUS_KM, verticals
from kushare._maps.edge import Samples
from kushare._maps.runs import FARTHEST_KM
from kushare._maps.shapes import geodesics
from kushare.ap30._limit import discrimination_db, offset_from, pfd_limit
from kushare.ap30._model import least_loss_db, loss_terms, min_distance_km, spreading_db
from kushare.ap30._stations import Station
from kushare.ap30._study import Study

_FINEST_KM = 0.0005
_TOLERANCE_DB = 0.005
_STEEPEST_DB_KM = 0.5  # no loss grows faster with distance
# A change of zone between two samples obeys no bound, so the most promising stretches are split
# regardless, down to this length.
_ALWAYS_SPLIT, _ALWAYS_WITHIN_DB, _ALWAYS_DOWN_TO_KM = 12, 3.0, 0.02
_FIRST_BATCH, _LARGEST_BATCH = 64, 1024
_SHORTEST_ARC = 0.99  # a geodesic over its arc on the mean sphere, at the least


class View(NamedTuple):
    """Edge points as a station sees them."""

    latitude_deg: Any
    longitude_deg: Any
    elevation_deg: Any
    azimuth_deg: Any
    distance_km: Any


class Search:
    """One kind of station against the edge of a study; ``move`` says where it stands."""

    def __init__(self, study: Study, station: Station) -> None:
        self._study, self._station, self._transmitter = study, station, station.transmitter
        self._pieces = antenna.pieces_of(station.antenna)
        on_horizon = pfd_limit(
            study.assignment,
            elevation_deg=0.0,
            offset_mhz=offset_from(study.assignment, station.frequency_ghz),
            interferer_polarization=station.polarization,
            interferer_bandwidth_mhz=station.bandwidth_mhz,
            am_television=station.am_television,
        )
        self.overlaps = bool(on_horizon.overlaps)
        # The highest e.i.r.p. on the axis is this + D + A - the gain toward the point.
        self._fixed_db = on_horizon.limit_dbw_m2 - spreading_db(station.frequency_ghz)
        self._fixed_db += station.antenna.max_gain_dbi

    def move(self, place: tuple[float, float], reach_km: float = FARTHEST_KM) -> None:
        """Put the station at a latitude and longitude, and keep the samples within reach."""
        self._place, self._vertical = place, verticals(*place)
        x, y, z = self._study.verticals
        cosines = x * self._vertical[0] + y * self._vertical[1] + z * self._vertical[2]
        nearest_km = math.acos(np.clip(cosines.max(), -1.0, 1.0)) * MEAN_RADIUS_KM

        def within(distance_km: float) -> Samples:
            arc = (distance_km + 2.0 * self._study.samples.step_km) / _SHORTEST_ARC / MEAN_RADIUS_KM
            return self._study.samples.kept(cosines >= math.cos(min(arc, math.pi)))

        self._in_reach, self._nearby = within(reach_km), within(1.005 * nearest_km + 3.0)

    def view(self, position_km: FloatArray) -> View:
        """Look at places on the edge."""
        north, east, elevation = self._study.at(position_km)
        return View(north, east, elevation, *geodesics(*self._place, north, east))

    def nearest(self) -> float:
        """Return the position of the nearest point."""
        return self._lowest(lambda view: view.distance_km)[1]

    def is_under_d_min(self) -> bool:
        """Tell whether any point is nearer than the d_min of its latitude, give or take 0.5 m."""

        def clearance_km(view: View) -> Any:
            return view.distance_km - min_distance_km(
                self._station.frequency_ghz, view.latitude_deg
            )

        return self._lowest(clearance_km, only_sign=True)[0] < _FINEST_KM

    def _lowest(
        self, measure_km: Callable[[View], Any], *, only_sign: bool = False
    ) -> tuple[float, float]:
        """Minimise what changes no faster than the distance walked; return it and its position."""
        samples, lowest = self._nearby, (math.inf, math.nan)
        while samples.position_km.size:
            values = measure_km(self.view(samples.position_km))
            lowest = min(lowest, (float(values.min()), samples.position_km[values.argmin()]))
            floors = samples.lower_end(values) - 0.51 * samples.step_km
            if samples.step_km < _FINEST_KM or (only_sign and lowest[0] < 0.0):
                break
            stretches = np.flatnonzero(floors < (_FINEST_KM if only_sign else lowest[0] - 1e-4))
            samples = samples.split(stretches[np.argsort(floors[stretches])[: _LARGEST_BATCH // 8]])
        return lowest

    def worst(self, under_dbw: float = math.inf) -> float | None:
        """Return the position of the worst point; None if no path counts.

        With ``under_dbw``, return the first point found that allows less than that, if any does.
        """
        samples, worst_dbw, position = self._in_reach, under_dbw, None
        while samples.position_km.size:
            view = self.view(samples.position_km)
            own_db, nearby_db, least_loss = self._bounds(view, samples.step_km / 2.0)
            floors = samples.lower_end(nearby_db + least_loss)
            # A sample is wanted as long as a stretch on either side of it may matter.
            wanted = np.minimum(nearby_db + least_loss, floors)
            wanted[1:] = np.minimum(wanted[1:], floors[:-1])
            waiting, batch = np.argsort(wanted, kind="stable"), _FIRST_BATCH
            is_rough = samples.step_km > self._study.spacing_km and samples.joined.any()
            known_loss = np.full(wanted.size, np.inf)
            while (now := waiting[:batch][wanted[waiting[:batch]] < worst_dbw]).size:
                loss_db, spare_km = self._traced(View(*(values[now] for values in view)))
                known_loss[now] = np.where(spare_km >= -samples.step_km, loss_db, np.inf)
                allowed = np.where(spare_km >= 0.0, own_db[now] + loss_db, np.inf)
                if allowed.min() < worst_dbw:
                    worst_dbw, position = allowed.min(), samples.position_km[now[allowed.argmin()]]
                    if under_dbw < math.inf:
                        return float(position)
                waiting, batch = waiting[batch:], min(4 * batch, _LARGEST_BATCH)
                if is_rough:  # these samples come round again, so one batch to set the bar will do
                    break
            if is_rough:
                samples = samples.split(np.flatnonzero(floors < worst_dbw))
            else:
                likely = samples.lower_end(nearby_db) + samples.lower_end(known_loss)
                likely[floors >= worst_dbw] = np.inf
                samples = samples.split(_to_split(likely, worst_dbw, samples.step_km))
        return None if position is None else float(position)

    def _bounds(self, view: View, radius_km: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the e.i.r.p. allowed less the loss, its floor nearby, and the loss's floor."""
        assignment, elevation = self._study.assignment, view.elevation_deg
        off_axis = self._station.off_axis_deg(self._place, view.azimuth_deg)
        own_db = self._fixed_db + discrimination_db(assignment, elevation)
        own_db -= antenna.gain_of_pieces(self._pieces, off_axis)
        own_db[elevation < 0.0] = np.inf

        tilt = radius_km * self._study.elevation_deg_km
        share = radius_km / view.distance_km
        turn = np.where(share < 1.0, 1.01 * np.degrees(np.arcsin(np.minimum(share, 1.0))), 180.0)
        nearby_db = self._fixed_db + discrimination_db(assignment, np.maximum(elevation - tilt, 0))
        nearby_db -= antenna.highest_gain_of_pieces(self._pieces, off_axis - turn, off_axis + turn)
        nearby_db -= _STEEPEST_DB_KM * radius_km
        nearby_db[(elevation < -tilt) | (view.distance_km > FARTHEST_KM + radius_km)] = np.inf

        ends = verticals(view.latitude_deg, view.longitude_deg)
        land_km = self._study.zones._sure_land_km(self._vertical, ends, view.distance_km, radius_km)
        least_loss = least_loss_db(view.distance_km, self._transmitter, view.latitude_deg, *land_km)
        return own_db, nearby_db, least_loss

    def runs(self, view: View) -> Any:
        """Trace the paths to some points."""
        ends = verticals(view.latitude_deg, view.longitude_deg)
        return self._study.zones._trace(self._vertical, ends, view.distance_km)

    def _traced(self, view: View) -> tuple[FloatArray, FloatArray]:
        """Return each path's loss, and by how much it is shorter than its d_max."""
        distances = self.runs(view).distances()
        if self._study.coast_distance_km is not None:
            distances = distances._replace(coast=self._study.coast_distance_km)
        loss_db = loss_terms(distances, self._transmitter, view.latitude_deg)["loss_db"]
        return loss_db, distances.maximum - view.distance_km

    def reach_km(self) -> float:
        """Return a distance beyond which the station needs no coordination, wherever it stands."""
        north, _, elevation = self._study.at(self._study.samples.position_km)
        lowest = max(
            elevation.min() - self._study.samples.step_km * self._study.elevation_deg_km, 0.0
        )
        distances = np.arange(130.0, FARTHEST_KM, 2.0)  # d_min is never so long
        latitudes = np.linspace(north.min(), north.max(), 30)[:, None]
        allowed = least_loss_db(distances, self._transmitter, latitudes).min(axis=0) - 0.5
        allowed += self._fixed_db - self._station.antenna.max_gain_dbi
        allowed += discrimination_db(self._study.assignment, lowest)
        return float(distances[allowed >= self._station.eirp_dbw].min(initial=FARTHEST_KM))


def _to_split(likely_dbw: FloatArray, worst_dbw: float, step_km: float) -> Any:
    if step_km < _FINEST_KM:
        return np.empty(0, np.intp)
    chosen = likely_dbw < worst_dbw - _TOLERANCE_DB
    if step_km > _ALWAYS_DOWN_TO_KM:
        promising = np.argsort(likely_dbw, kind="stable")[:_ALWAYS_SPLIT]
        chosen[promising] |= likely_dbw[promising] < worst_dbw + _ALWAYS_WITHIN_DB
    return np.flatnonzero(chosen)
