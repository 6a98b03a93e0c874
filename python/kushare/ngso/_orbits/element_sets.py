"""Satellites given by mean element sets (TLE or OMM), which the sgp4 package propagates."""

import math
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray
from kushare._base.runtime import require_extra
from kushare.errors import InputError
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM, LOWEST_ALTITUDE_KM, MU_KM3_S2, Shapes

SECONDS_PER_DAY = 86400.0
YEARS = range(1957, 2200)
HIGHEST_ECCENTRICITY = 0.97
_REVOLUTIONS_PER_DAY = (0.1, 18.0)
_EPOCH_ZERO = datetime(1949, 12, 31, tzinfo=UTC)  # from which SGP4 counts its days
_EPOCH_ZERO_JULIAN = 2433281.5
_NAMES_LISTED = 20
_DECAYED = 6  # SGP4's error code
# Between two looks, a satellite that turns at perigee cannot dip by as much as the allowance.
_WATCH_STEP_S, _WATCH_ALLOWANCE_KM = 30.0, 2.0
_WATCH_BLOCK_S = 2 * SECONDS_PER_DAY
_STRONGEST_SMOOTH_DRAG = 1e-7  # its kinks move an interpolated position by some 15 cm

ELEMENT_SET = np.dtype(
    [
        (name, "<f8")
        for name in (
            "epoch_days",
            "revolutions_per_day",
            "eccentricity",
            "inclination_deg",
            "ascending_node_deg",
            "perigee_deg",
            "mean_anomaly_deg",
            "bstar",
        )
    ]
)


class SetsFailed(InputError):
    """Element sets failed in the middle of a run. It pickles, so a worker can raise it."""

    def __init__(self, failures: dict[str, str]) -> None:
        super().__init__(failures)
        self.failures = failures

    def __str__(self) -> str:
        return (
            f"{describe_failures(self.failures)}; use drop_failed to leave them out, or simulate "
            "nearer to their epochs"
        )


def days_of(moment: datetime) -> float:
    """Return a time in SGP4's count of days; one without a zone is UTC."""
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH_ZERO) / timedelta(days=1)


def moment_of(days: float) -> datetime:
    """Undo `days_of`."""
    return _EPOCH_ZERO + timedelta(days=days)


def shape_columns(sets: NDArray[np.void]) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the mean semi-major axes, eccentricities and inclinations.

    A set fails when it sinks to the lowest altitude, so a perigee under that is raised to it.
    """
    lowest_km = EARTH_RADIUS_KM + LOWEST_ALTITUDE_KM
    motion = sets["revolutions_per_day"] * 2 * math.pi / SECONDS_PER_DAY
    axis_km = np.maximum(np.cbrt(MU_KM3_S2 / motion**2), lowest_km)
    eccentricity = np.minimum(sets["eccentricity"], 1 - lowest_km / axis_km)
    return axis_km, eccentricity, np.asarray(sets["inclination_deg"], np.float64)


def out_of_range(sets: NDArray[np.void], names: tuple[str, ...]) -> dict[str, str]:
    """Return the sets that no run can use, each with its reason."""
    slowest, fastest = _REVOLUTIONS_PER_DAY
    reasons = {}
    for name, (_, revolutions, eccentricity, *_) in zip(names, sets.tolist(), strict=True):
        if not slowest <= revolutions <= fastest:
            reasons[name] = f"{revolutions:g} revolutions a day, outside {slowest:g}-{fastest:g}"
        elif eccentricity > HIGHEST_ECCENTRICITY:
            reasons[name] = f"eccentricity {eccentricity:g}, above {HIGHEST_ECCENTRICITY:g}"
    return reasons


def _is_dragged(sets: NDArray[np.void]) -> NDArray[np.bool_]:
    """Tell where drag is so strong that SGP4's floor on the eccentricity could kink the path."""
    axis_km, eccentricity, _ = shape_columns(sets)
    height_km = axis_km * (1 - eccentricity) - EARTH_RADIUS_KM
    density = (42.0 / (height_km - 78.0)) ** 4  # SGP4's law, relative to that at 120 km
    return np.asarray(np.abs(sets["bstar"]) * density > _STRONGEST_SMOOTH_DRAG)


@lru_cache(maxsize=1)
def _records_of(sets: bytes) -> list[Any]:
    """Start SGP4 on each set, once for all the stretches of a run. `SatrecArray` takes copies."""
    api, records = require_extra("sgp4.api", "orbits"), []
    for epoch, revolutions, e, *angles, drag in np.frombuffer(sets, ELEMENT_SET).tolist():
        inclination, node, perigee, anomaly = map(math.radians, angles)
        radians_per_minute = revolutions * math.pi / 720.0
        record = api.Satrec()
        # SGP4 uses neither the catalogue number nor the derivatives of the mean motion.
        start = (api.WGS72, "i", 0, epoch, drag, 0.0, 0.0)
        record.sgp4init(*start, e, perigee, inclination, anomaly, radians_per_minute, node)
        records.append(record)
    return records


class Propagator:
    """Finds positions at times counted in seconds from ``start_days``.

    Given ``spacing_s``, `positions` takes successive multiples of it, and asks SGP4 only for every
    other one where the rest can be interpolated.
    """

    def __init__(
        self,
        sets: NDArray[np.void],
        names: tuple[str, ...],
        start_days: float,
        spacing_s: float | None = None,
    ) -> None:
        self._dragged = _is_dragged(sets)
        self._spacing_s = spacing_s if 4 * self._dragged.sum() <= len(sets) else None
        self._api = require_extra("sgp4.api", "orbits")
        self._sets, self._names, self._start_days = sets, names, start_days
        self._records = _records_of(sets.tobytes())
        self._shapes = Shapes(*shape_columns(sets))
        self._lowest_km, self._highest_km = self._shapes.radius_limits_km()

    def positions(self, times_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return positions in TEME axes, and the Earth's angle in them; refuse a failed set."""
        from sgp4.propagation import gstime

        if spacing_s := self._spacing_s:
            codes, positions = self._at_nodes(
                round(times_s[0] / spacing_s), len(times_s), spacing_s
            )
        else:
            codes, positions, _ = self._propagate(times_s)
        if failures := self._failures_in(times_s, codes, positions):
            raise SetsFailed(failures)
        days = self._start_days + times_s / SECONDS_PER_DAY
        return positions, np.array([gstime(_EPOCH_ZERO_JULIAN + day) for day in days.tolist()])

    def failures(self, first_s: float, last_s: float) -> dict[str, str]:
        """Find the sets that fail in a run, or on the way to it from their epochs.

        Past its decay SGP4 can return to plausible heights, so the run alone is no proof.
        """
        epochs_s = (self._sets["epoch_days"] - self._start_days) * SECONDS_PER_DAY
        way = np.linspace(
            min(float(epochs_s.min()), first_s), max(float(epochs_s.max()), last_s), 12
        )
        last_orbit = np.linspace(max(last_s - 5400.0, first_s), last_s, 8)
        times = np.concatenate([way, np.linspace(first_s, last_s, 8), last_orbit])
        # No set answers for times that lie neither in the run nor between it and its own epoch.
        relevant = (times >= np.minimum(epochs_s, first_s)[:, None]) & (
            times <= np.maximum(epochs_s, last_s)[:, None]
        )
        codes, positions, velocities = self._propagate(times)
        failures = self._failures_in(times, codes, positions, relevant=relevant)
        failures |= out_of_range(self._sets, self._names)
        close = self._near_a_limit(positions, velocities) & relevant
        for satellite in np.flatnonzero(close.any(axis=1)).tolist():
            if self._names[satellite] not in failures:
                failures |= self._watch(satellite, first_s, last_s)
        return {name: failures[name] for name in self._names if name in failures}

    def _at_nodes(
        self, first: int, count: int, spacing_s: float
    ) -> tuple[NDArray[np.uint8], FloatArray]:
        """Return SGP4's codes and the positions at ``count`` nodes, in pairs of even and odd."""
        reach = _core.midpoint_reach
        pairs = np.arange(first // 2 - reach + 1, (first + count + 1) // 2 + reach, dtype=float)
        even_codes, even, _ = self._propagate(pairs * (2 * spacing_s))
        positions = _core.orbit_midpoints(even)
        codes = np.zeros(positions.shape[:2], np.uint8)
        codes[:, 0::2] = even_codes[:, reach - 1 : -reach]
        rough = np.isnan(positions[:, 1::2, 0]) | self._dragged[:, None]
        for satellite in np.flatnonzero(rough.any(axis=1)).tolist():
            one, nodes = slice(satellite, satellite + 1), 2 * np.flatnonzero(rough[satellite]) + 1
            times_s = np.multiply(first // 2 * 2 + nodes, spacing_s, dtype=np.float64)
            codes[one, nodes], positions[one, nodes], _ = self._propagate(times_s, one)
        wanted = slice(first % 2, first % 2 + count)
        return codes[:, wanted], np.ascontiguousarray(positions[:, wanted])

    def _near_a_limit(self, positions: FloatArray, velocities: FloatArray) -> NDArray[np.bool_]:
        """Tell where the osculating orbit comes near a limit, which a few looks could miss."""
        energy = 2 / np.linalg.norm(positions, axis=2) - np.sum(velocities**2, axis=2) / MU_KM3_S2
        latus_km = np.sum(np.cross(positions, velocities) ** 2, axis=2) / MU_KM3_S2
        perigee_km = latus_km / (1 + np.sqrt(np.maximum(1 - latus_km * energy, 0.0)))
        # The Moon and the Sun move the perigee of a long ellipse; J2 moves any by some 20 km.
        margin_km = 50.0 + 0.005 * (self._shapes.apogee_km - self._shapes.perigee_km)
        too_high = energy * (0.98 * self._highest_km[:, None] + perigee_km) < 2
        return np.asarray((perigee_km < (self._lowest_km + margin_km)[:, None]) | too_high)

    def _watch(self, satellite: int, first_s: float, last_s: float) -> dict[str, str]:
        """Follow one satellite through the whole run, until it fails."""
        one = slice(satellite, satellite + 1)
        for start_s in np.arange(first_s, last_s, _WATCH_BLOCK_S).tolist():
            end_s = min(start_s + _WATCH_BLOCK_S, last_s)
            times = np.linspace(start_s, end_s, math.ceil((end_s - start_s) / _WATCH_STEP_S) + 1)
            codes, positions, _ = self._propagate(times, one)
            if failure := self._failures_in(times, codes, positions, one, _WATCH_ALLOWANCE_KM):
                return failure
        return {}

    def _propagate(
        self, times_s: FloatArray, which: slice = slice(None)
    ) -> tuple[NDArray[np.uint8], FloatArray, FloatArray]:
        whole_days, fraction = divmod(self._start_days, 1.0)
        codes, positions, velocities = self._api.SatrecArray(self._records[which]).sgp4(
            np.full(len(times_s), _EPOCH_ZERO_JULIAN + whole_days),
            fraction + times_s / SECONDS_PER_DAY,
        )
        return codes, positions, velocities

    def _failures_in(
        self,
        times_s: FloatArray,
        codes: NDArray[np.uint8],
        positions: FloatArray,
        which: slice = slice(None),
        allowance_km: float = 0.0,
        relevant: NDArray[np.bool_] | bool = True,
    ) -> dict[str, str]:
        radii2 = np.einsum("ijk,ijk->ij", positions, positions)
        too_low = radii2 < (self._lowest_km[which, None] + allowance_km) ** 2
        too_high = ~(radii2 <= (self._highest_km[which, None] - allowance_km) ** 2)
        failed = ((codes != 0) | too_low | too_high) & relevant
        names, failures = self._names[which], {}
        for satellite in np.flatnonzero(failed.any(axis=1)):
            when = np.where(failed[satellite], times_s, np.inf).argmin()
            decayed = too_low[satellite, when] or codes[satellite, when] == _DECAYED
            day = moment_of(self._start_days + times_s[when] / SECONDS_PER_DAY).date()
            failures[names[satellite]] = f"{'decayed' if decayed else 'diverged'} by {day}"
        return failures


def list_failures(failures: dict[str, str]) -> str:
    """Name the first few element sets, each with its fault."""
    listed = [f"{name} ({cause})" for name, cause in list(failures.items())[:_NAMES_LISTED]]
    more = f" and {len(failures) - len(listed)} more" * (len(failures) > len(listed))
    return ", ".join(listed) + more


def describe_failures(failures: dict[str, str]) -> str:
    """Name the element sets that failed in a run, and how."""
    return f"these element sets do not hold for the run: {list_failures(failures)}"
