"""Checks a filed pfd mask against the limits of Radio Regulations Article 21."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from kushare._base.checks import Numbers, choice, instance, warn
from kushare._base.display import Table, field_table
from kushare._base.results import Result
from kushare._base.units import to_db
from kushare.errors import InputError
from kushare.ngso._emissions.emission import ARTICLE_21
from kushare.ngso._emissions.footprint import Footprint, Samples
from kushare.ngso._emissions.mask_grids import Grids
from kushare.ngso._emissions.pfd_mask import ANGLE_NAMES, PfdMask, grids_of, latitude_notes
from kushare.ngso._orbits.constellation import ALTITUDE, INCLINATION
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM
from kushare.ngso._orbits.orbit_doubts import doubt_altitude, doubt_inclinations

_USUAL_LIMITS = ("ngso-10.7-11.7", "ngso-11.7-12.5")  # the stricter first
_HIGH_APOGEE_KM, _HIGH_APOGEE_TILT_DEG = 18_000.0, 35.0
_KNEES_DEG = (5.0, 25.0)
_LATITUDE_STEP_DEG = 2.0
_NEAR_POLE_DEG = 89.99  # over the pole a satellite has no east
_ROUNDING_DB = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Article21Check(Result):
    """How a mask stands to a limit, at the place on the ground where it does worst.

    Attributes
    ----------
    compliant, margin_db
        The margin is the limit less the pfd, and is negative for a mask that exceeds it.
    limit, bandwidth_mhz
        The limit's name, and its reference bandwidth, in which both levels are given.
    pfd_dbw_m2, limit_dbw_m2, arrival_angle_deg
        The two levels at that place, and the satellite's elevation there.
    satellite_latitude_deg, b_deg, c_deg
        Where the mask is read for that place.
    """

    compliant: bool
    margin_db: float
    limit: str
    bandwidth_mhz: float
    pfd_dbw_m2: float
    limit_dbw_m2: float
    arrival_angle_deg: float
    satellite_latitude_deg: float
    b_deg: float
    c_deg: float
    altitude_km: float
    notes: tuple[str, ...]
    _angle_names: tuple[str, str]

    _title: ClassVar[str] = "Article 21"

    def _tables(self, limit: int | None) -> list[Table]:
        names = {
            old: f"{new} (°)"
            for old, new in zip(("b_deg", "c_deg"), self._angle_names, strict=True)
        }
        fields = {names.get(name, name): value for name, value in self._public_fields().items()}
        del fields["compliant"], fields["notes"]
        verdict = "within the limit" if self.compliant else "EXCEEDS the limit"
        return [field_table(f"{self._title}: {verdict}", fields)]


class _Worst(NamedTuple):
    excess_db: float  # over the limit's level at low angles
    latitude_deg: float = 0.0
    arrival_deg: float = 0.0
    b_deg: float = 0.0
    c_deg: float = 0.0


def check_article_21(
    mask: PfdMask,
    *,
    altitude_km: Numbers,
    inclination_deg: Numbers | None = None,
    limit: str | None = None,
) -> Article21Check:
    """Find where on the ground a filed mask comes nearest to, or most exceeds, its pfd limit.

    Parameters
    ----------
    mask : PfdMask
        From ``kushare.io.read_pfd_mask``.
    altitude_km : float
        The satellite's height, which turns the mask's angles into angles of arrival.
    inclination_deg : float, optional
        Only the latitudes that the orbit reaches are checked. By default they are those from the
        mask's first table to its last, or all if it has one table.
    limit : str, optional
        One of the names that ``Emission(pfd_mask=)`` takes. By default it is the non-geostationary
        limit for that orbit and the mask's band, or the stricter of two.
    """
    instance("mask", mask, PfdMask)
    altitude = ALTITUDE.scalar("altitude_km", altitude_km)
    doubt_altitude(altitude)
    grids, radius_km = grids_of(mask), EARTH_RADIUS_KM + altitude
    south, north = grids.latitudes_deg[[0, -1]] if len(grids.latitudes_deg) > 1 else (-90.0, 90.0)
    notes = []
    if inclination_deg is not None:
        inclination = INCLINATION.scalar("inclination_deg", inclination_deg)
        doubt_inclinations(np.array([inclination]), np.array([radius_km]))
        north = min(inclination, 180.0 - inclination)
        south = -north
        notes += latitude_notes(mask, north)
    is_high = altitude > _HIGH_APOGEE_KM and max(north, -south) >= _HIGH_APOGEE_TILT_DEG
    name, misfits = _limit_for(mask, limit, ("ngso-high-apogee",) if is_high else _USUAL_LIMITS)
    chosen = ARTICLE_21[name]
    notes += misfits
    for note in notes:
        warn(note)

    rise_db = chosen.high_db - chosen.low_db
    worst = _Worst(-math.inf)
    for table, latitude, footprint in _footprints(mask, radius_km, south, north):
        worst = _worse(worst, grids, table, latitude, footprint, rise_db)

    rescale_db = float(to_db(chosen.bandwidth_mhz * 1000 / mask.bandwidth_khz))
    margin_db = chosen.low_db - worst.excess_db - rescale_db
    limit_db = chosen.low_db + float(np.interp(worst.arrival_deg, _KNEES_DEG, (0.0, rise_db)))
    return Article21Check(
        compliant=margin_db >= -_ROUNDING_DB,
        margin_db=margin_db,
        limit=name,
        bandwidth_mhz=chosen.bandwidth_mhz,
        pfd_dbw_m2=limit_db - margin_db,
        limit_dbw_m2=limit_db,
        arrival_angle_deg=round(worst.arrival_deg, 4),
        satellite_latitude_deg=worst.latitude_deg,
        b_deg=round(worst.b_deg, 4),
        c_deg=round(worst.c_deg, 4),
        altitude_km=altitude,
        notes=(*notes, *mask.notes),
        _angle_names=ANGLE_NAMES[mask.kind],
    )


def _limit_for(mask: PfdMask, asked: str | None, usual: tuple[str, ...]) -> tuple[str, list[str]]:
    low, high = mask.low_frequency_ghz, mask.high_frequency_ghz

    def applies(name: str) -> bool:
        start, end = ARTICLE_21[name].band_ghz
        return low is not None and high is not None and low < end and start < high

    band = "states no band" if low is None else f"is filed for {low:g}-{high:g} GHz"
    if asked is None:
        if name := next(filter(applies, usual), None):
            return name, []
        raise InputError(
            f"the mask {band}, and the limits known here are for 10.7-12.5 GHz; to check it "
            f"against one, give limit: one of {', '.join(ARTICLE_21)}"
        )
    choice("limit", asked, ARTICLE_21)
    if low is None or applies(asked):
        return asked, []
    return asked, [f"The pfd mask {band}, where the limit {asked} does not apply."]


def _footprints(
    mask: PfdMask, radius_km: float, south: float, north: float
) -> Iterator[tuple[int, float, Footprint]]:
    """Yield each table that is used, at latitudes from end to end of the span that it serves."""
    own = mask.latitudes_deg
    borders = np.clip([-90.0, *(own[:-1] + own[1:]) / 2, 90.0], -_NEAR_POLE_DEG, _NEAR_POLE_DEG)
    footprint = Footprint(mask.kind, radius_km, 0.0)
    for table in range(len(own)):
        low, high = max(borders[table], south), min(borders[table + 1], north)
        if low > high:
            continue
        if mask.kind == "azimuth_elevation":  # these angles fall alike at any latitude
            yield table, float(np.clip(own[table], low, high)), footprint
            continue
        steps = math.ceil((high - low) / _LATITUDE_STEP_DEG)
        for latitude in np.linspace(low, high, steps + 1).tolist():
            if latitude != footprint.latitude_deg:
                footprint = Footprint(mask.kind, radius_km, latitude)
            yield table, latitude, footprint


def _worse(
    worst: _Worst, grids: Grids, table: int, latitude_deg: float, ground: Footprint, rise_db: float
) -> _Worst:
    """Search one footprint for a place that is worse than the worst so far.

    A mesh would miss narrow peaks. Those lie at the mask's nodes, or where a line between nodes
    leaves the footprint or meets the limit's first knee, so these places are sought out.
    """

    def worst_of(samples: Samples) -> _Worst:
        arrival_deg, b_deg, c_deg = (
            samples.arrival_deg,
            samples.angles_deg.real,
            samples.angles_deg.imag,
        )
        if not len(arrival_deg):
            return worst
        levels = grids.level_db(grids.latitudes_deg[table], b_deg, c_deg)
        excess = levels - np.interp(arrival_deg, _KNEES_DEG, (0.0, rise_db))
        at = excess.argmax()
        place = float(arrival_deg[at]), float(b_deg[at]), float(c_deg[at])
        return (
            _Worst(float(excess[at]), latitude_deg, *place)
            if excess[at] > worst.excess_db
            else worst
        )

    b_deg, c_deg, levels_db = grids.table_nodes(table)
    if levels_db.max() <= worst.excess_db:
        return worst
    worst = worst_of(ground.mesh)
    for arrival_deg in (0.0, _KNEES_DEG[0]):
        worst = worst_of(ground.crossings(arrival_deg, np.unique(b_deg), np.unique(c_deg)))
    could = levels_db > worst.excess_db
    worse_under_deg = np.interp(
        levels_db[could] - worst.excess_db, (0, rise_db), _KNEES_DEG, right=90
    )
    return worst_of(ground.places_of((b_deg + 1j * c_deg)[could], worse_under_deg))
