"""Satellites given by mean element sets (TLE or OMM), which the sgp4 package propagates."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.runtime import require_extra
from kushare.errors import InputError
from kushare.ngso._orbits import MU_KM3_S2, Shapes

SECONDS_PER_DAY = 86400.0
_EPOCH_ZERO = datetime(1949, 12, 31, tzinfo=UTC)  # from which SGP4 counts its days
_EPOCH_ZERO_JULIAN = 2433281.5
_NAMES_LISTED = 20
YEARS = range(1957, 2200)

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


def days_of(moment: datetime) -> float:
    """Return a time in SGP4's count of days; one without a zone is UTC."""
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH_ZERO) / timedelta(days=1)


def moment_of(days: float) -> datetime:
    """Undo `days_of`."""
    return _EPOCH_ZERO + timedelta(days=days)


def shape_columns(sets: np.ndarray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the semi-major axes, eccentricities and inclinations."""
    motion = sets["revolutions_per_day"] * 2 * math.pi / SECONDS_PER_DAY
    return np.cbrt(MU_KM3_S2 / motion**2), sets["eccentricity"], sets["inclination_deg"]


class Propagator:
    """Finds positions at times counted in seconds from ``start_days``."""

    def __init__(self, sets: np.ndarray, names: tuple[str, ...], start_days: float) -> None:
        self._api = require_extra("sgp4.api", "orbits")
        self._sets, self._names, self._start_days = sets, names, start_days
        self._records = [self._record(*row) for row in sets.tolist()]
        self._lowest_km, self._highest_km = Shapes(*shape_columns(sets)).radius_limits_km()

    def positions(self, times_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return positions in TEME axes, and the Earth's angle in them; refuse a failed set."""
        from sgp4.propagation import gstime

        positions, failures = self._propagate(times_s)
        if failures:
            raise InputError(
                f"{describe_failures(failures)}; leave them out with Constellation.without, or "
                "with exclude in a scenario"
            )
        days = self._start_days + times_s / SECONDS_PER_DAY
        return positions, np.array([gstime(_EPOCH_ZERO_JULIAN + day) for day in days.tolist()])

    def failures(self, first_s: float, last_s: float) -> dict[str, str]:
        """Look for sets that fail in a run, or on the way to it from their epochs.

        Past its decay SGP4 can return to plausible heights, so the run alone is no proof.
        """
        epochs_s = (self._sets["epoch_days"] - self._start_days) * SECONDS_PER_DAY
        way = np.linspace(
            min(float(epochs_s.min()), first_s), max(float(epochs_s.max()), last_s), 12
        )
        last_orbit = np.linspace(max(last_s - 5400.0, first_s), last_s, 8)
        times = np.concatenate([way, [first_s], last_orbit])[None, :]
        # No set answers for times that lie neither in the run nor between it and its own epoch.
        relevant = (times >= np.minimum(epochs_s, first_s)[:, None]) & (
            times <= np.maximum(epochs_s, last_s)[:, None]
        )
        return self._propagate(times[0], relevant)[1]

    def _record(self, epoch: float, revolutions: float, e: float, *angles_and_drag: float) -> Any:
        inclination, node, perigee, anomaly = map(math.radians, angles_and_drag[:4])
        radians_per_minute = revolutions * math.pi / 720.0
        record = self._api.Satrec()
        # SGP4 uses neither the catalogue number nor the derivatives of the mean motion.
        start = (self._api.WGS72, "i", 0, epoch, angles_and_drag[4], 0.0, 0.0)
        record.sgp4init(*start, e, perigee, inclination, anomaly, radians_per_minute, node)
        return record

    def _propagate(
        self, times_s: FloatArray, relevant: Any = True
    ) -> tuple[FloatArray, dict[str, str]]:
        whole_days, fraction = divmod(self._start_days, 1.0)
        codes, positions, _ = self._api.SatrecArray(self._records).sgp4(
            np.full(len(times_s), _EPOCH_ZERO_JULIAN + whole_days),
            fraction + times_s / SECONDS_PER_DAY,
        )
        radii2 = np.einsum("ijk,ijk->ij", positions, positions)
        too_low = radii2 < self._lowest_km[:, None] ** 2
        failed = ((codes != 0) | too_low | ~(radii2 <= self._highest_km[:, None] ** 2)) & relevant
        failures = {}
        for satellite in np.flatnonzero(failed.any(axis=1)):
            when = np.where(failed[satellite], times_s, np.inf).argmin()
            decayed = too_low[satellite, when] or codes[satellite, when] == 6
            day = moment_of(self._start_days + times_s[when] / SECONDS_PER_DAY).date()
            failures[self._names[satellite]] = f"{'decayed' if decayed else 'diverged'} by {day}"
        return positions, failures


def describe_failures(failures: dict[str, str]) -> str:
    """Name the element sets that failed, and how."""
    listed = [f"{name} ({cause})" for name, cause in list(failures.items())[:_NAMES_LISTED]]
    more = f" and {len(failures) - len(listed)} more" * (len(failures) > len(listed))
    return f"these element sets do not hold for the run: {', '.join(listed)}{more}"
