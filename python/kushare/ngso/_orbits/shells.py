"""A constellation as a few circular shells, whose density gives the long run."""

import math
import weakref
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray
from kushare.errors import InputError
from kushare.ngso._orbits.constellation import Constellation, satellites_of
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM, KEPLERIAN, kernel_elements

_MOST_ECCENTRIC = 0.02
# Orbits this alike are one shell, at their mean. A 4.6 m dish resolves some five times as much.
_ALTITUDE_SHARE = 0.005
_INCLINATION_DEG = 0.03
_LONG_RUN_S = 1000 * 86400.0  # what takes longer than this to even out never does
_LONGEST_REPEAT_DAYS = 3  # longer cycles lay their tracks closely enough
_WIDEST_TRACK_GAP_DEG = 1.0
_REPEATING_SHARE = 0.02  # in a catalogue, a few orbits repeat by chance
_EQUATORIAL_DEG = 0.5
_FEWEST_IN_A_LATTICE = 4
_SMALLEST_CELL_DEG = 4.0  # the kernel's points are closer than this
_CLOSEST_IN_A_LATTICE_DEG = 0.05


class NoLongRunError(InputError):
    """The satellites have no steady density, so only a simulation can judge them."""

    @property
    def reason(self) -> str:
        return str(self.args[0])

    def __str__(self) -> str:
        return f"the long run cannot be integrated: {self.reason}; simulate it instead"


class _Motions(NamedTuple):
    """Each satellite's mean orbit; the angles are in radians, and the node is a longitude."""

    radius_km: FloatArray
    eccentricity: FloatArray
    inclination: FloatArray
    node: FloatArray
    perigee: FloatArray
    anomaly: FloatArray
    node_rate: FloatArray
    perigee_rate: FloatArray
    mean_motion: FloatArray


# By identity: to hash a large constellation takes as long as the integral.
_known: dict[int, "_core.LongRunShells | str"] = {}


def shells_of(constellation: Constellation) -> "_core.LongRunShells":
    """Return the shells as the kernel takes them, or refuse orbits that have none."""
    if (found := _known.get(id(constellation))) is None:
        motions = _motions(constellation)
        found = _why_not(constellation, motions) or _shells(constellation, motions)
        _known[id(constellation)] = found
        weakref.finalize(constellation, _known.pop, id(constellation), None)
    if isinstance(found, str):
        raise NoLongRunError(found)
    return found


def _motions(constellation: Constellation) -> _Motions:
    satellites = satellites_of(constellation)
    orbits, sets = satellites.orbits, satellites.element_sets
    if len(sets):
        shapes = satellites.shapes()
        mean = np.ones(len(sets), KEPLERIAN)
        for name in ("semi_major_axis_km", "eccentricity", "inclination_deg"):
            mean[name] = getattr(shapes, name)[len(orbits) :]
        # Their epochs differ, so where their tracks lie is not known: all count as on one.
        for name in ("node_longitude_deg", "perigee_deg", "mean_anomaly_deg"):
            mean[name] = 0.0
        orbits = np.concatenate([orbits, mean])
    return _Motions(*kernel_elements(orbits))


def _why_not(constellation: Constellation, motions: _Motions) -> str | None:
    def which(chosen: NDArray[np.bool_]) -> str:
        first = int(chosen.argmax()) - (len(constellation) - len(constellation.names))
        named = f", such as {constellation.names[first]}," if first >= 0 else ""
        return f"{chosen.sum():,} of the {len(chosen):,} satellites{named}"

    if (oval := motions.eccentricity > _MOST_ECCENTRIC).any():
        return (
            f"{which(oval)} are on eccentric orbits (up to {motions.eccentricity.max():.3g}; a "
            f"near-circular one has at most {_MOST_ECCENTRIC:g})"
        )
    turns_a_day = (motions.mean_motion + motions.perigee_rate) / -motions.node_rate
    eastward = motions.inclination < math.pi / 2
    if (hovering := eastward & (np.abs(turns_a_day - 1) < 0.05)).any():
        return f"{which(hovering)} are geostationary or geosynchronous, and keep to one longitude"
    swing = motions.radius_km * motions.eccentricity / (motions.radius_km - EARTH_RADIUS_KM)
    still = np.abs(motions.perigee_rate) * _LONG_RUN_S < 2 * math.pi
    inclined = np.sin(motions.inclination) > math.radians(_EQUATORIAL_DEG)
    if (lopsided := still & inclined & (swing > 4 * _ALTITUDE_SHARE)).any():
        return f"{which(lopsided)} are on eccentric orbits whose perigee keeps to one latitude"
    for days in range(1, _LONGEST_REPEAT_DAYS + 1):
        turns = np.round(turns_a_day * days)
        repeating = inclined & (np.abs(turns_a_day - turns / days) * _LONG_RUN_S < 86400.0)
        if repeating.mean() > _REPEATING_SHARE:
            count = max(float(np.median(turns[repeating])), 1.0)
            crossings = motions.node + (motions.perigee + motions.anomaly) / turns_a_day
            gaps = _gaps_deg(np.degrees(crossings[repeating]) * count) / count
            if gaps.max() > _WIDEST_TRACK_GAP_DEG:
                return (
                    f"{which(repeating)} repeat their ground tracks, after {count:g} orbits in "
                    f"{days} day{'s' * (days > 1)}, so they pass some places and never others"
                )
    return None


def _gaps_deg(angles_deg: FloatArray) -> FloatArray:
    """Return the gaps between neighbours round a circle, along the last axis."""
    around = np.sort(angles_deg % 360.0)
    return np.diff(around, append=around[..., :1] + 360.0)


def _shells(constellation: Constellation, motions: _Motions) -> "_core.LongRunShells":
    loose = np.ones(len(constellation), np.bool_)
    rows = []
    for run, planes in _runs_of_planes(motions, len(satellites_of(constellation).orbits)):
        slots = np.degrees(motions.perigee[run] + motions.anomaly[run]).reshape(planes, -1)
        nodes = np.degrees(motions.node[run][:: slots.shape[1]])
        gaps = np.array([_gaps_deg(nodes).min(), _gaps_deg(slots).min()])
        if gaps.min() >= _CLOSEST_IN_A_LATTICE_DEG:
            in_a_cell = np.ceil(_SMALLEST_CELL_DEG / gaps - 1e-9)
            cells = np.ceil(360.0 / (in_a_cell * gaps) - 1e-6)
            shape = motions.radius_km[run.start], motions.inclination[run.start]
            rows.append([*shape, slots.size, *cells, in_a_cell.prod()])
            loose[run] = False
    if loose.any():
        rows += _pooled(*(column[loose] for column in motions[:3]))
    return _core.LongRunShells(rows)


def _runs_of_planes(motions: _Motions, count: int) -> Iterator[tuple[slice, int]]:
    """Find, among the first satellites, runs of equal planes that move as one, as Walker's do."""

    def changes(*columns: NDArray[np.generic]) -> NDArray[np.bool_]:
        return np.append(True, np.any([column[1:] != column[:-1] for column in columns], axis=0))

    if not count:
        return
    alike = [column[:count] for column in (*motions[:3], motions.mean_motion)]
    new_shape = changes(*alike)
    planes = np.flatnonzero(new_shape | changes(motions.node[:count]))
    sizes = np.diff(planes, append=count)
    firsts = np.flatnonzero(new_shape[planes] | changes(sizes))
    counts = np.diff(firsts, append=len(planes))
    starts, totals = planes[firsts], counts * sizes[firsts]
    kept = (totals >= _FEWEST_IN_A_LATTICE) & (motions.eccentricity[starts] == 0)
    for start, total, plane_count in np.column_stack([starts, totals, counts])[kept].tolist():
        yield slice(start, start + total), plane_count


def _pooled(
    radius_km: FloatArray, eccentricity: FloatArray, inclination: FloatArray
) -> list[list[float]]:
    """Pool orbits that are alike. As its perigee turns, an oval one is a mixture of circles."""
    swing = radius_km * eccentricity / (radius_km - EARTH_RADIUS_KM)
    parts = np.ceil(np.clip(swing / (2 * _ALTITUDE_SHARE), 1, 32)).astype(np.intp)
    orbit = np.repeat(np.arange(len(parts)), parts)
    part = np.arange(len(orbit)) - (np.cumsum(parts) - parts)[orbit]
    # At even steps of the eccentric anomaly, the time spent is in proportion to the radius.
    stretch = 1 - eccentricity[orbit] * np.cos(np.pi * (part + 0.5) / parts[orbit])
    radii, tilts, weights = radius_km[orbit] * stretch, inclination[orbit], stretch / parts[orbit]
    altitude_bin = np.round(np.log(radii - EARTH_RADIUS_KM) / _ALTITUDE_SHARE)
    bins = altitude_bin * 1e5 + np.round(np.degrees(tilts) / _INCLINATION_DEG)
    shell = np.unique(bins, return_inverse=True)[1]
    counts = np.bincount(shell, weights)
    means = [np.bincount(shell, weights * column) / counts for column in (radii, tilts)]
    # The bound on the peak counts every satellite that may be in a shell, not their mean number.
    rows: list[list[float]] = np.column_stack(
        [*means, counts, np.ones((len(counts), 2)), np.bincount(shell)]
    ).tolist()
    return rows
