"""The limit on the interfering power flux-density, F = F0 - R + D + P (§2)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from kushare._base.checks import (
    Floats,
    Numbers,
    Spec,
    broadcast_shape,
    choice,
    flag,
    instance,
    scalar_or_array,
)
from kushare._base.results import Result
from kushare.ap30._assignment import POLARIZATIONS, Assignment, wavelength_m

KINDS = ("fixed", "mobile", "earth_station")
ELEVATION = Spec("deg", 0.0, 90.0, hint="a satellite below the horizon cannot be received")
OFFSET = Spec("MHz", -2050.0, 2050.0)
BANDWIDTH = Spec("MHz", 0.0, 2050.0, above=True)
EARTH_STATION_BAND = Spec(
    "GHz", 12.5, 12.7, hint="Annex 3 covers transmitting earth stations in that band only"
)


@dataclass(frozen=True, eq=False)
class PfdLimit(Result):
    """The highest interfering power flux-density at the edge of a service area, term by term.

    Attributes
    ----------
    limit_dbw_m2 : float or ndarray
        F; +inf where the bandwidths do not overlap.
    wanted_pfd_dbw_m2, protection_ratio_db, discrimination_db, polarization_db : float or ndarray
        F0, R, D and P.
    overlaps : bool or ndarray
        Whether the interferer counts under §2.3.4.
    elevation_deg, offset_mhz : float or ndarray
        As given.
    """

    limit_dbw_m2: Floats
    wanted_pfd_dbw_m2: Floats
    protection_ratio_db: Floats
    discrimination_db: Floats
    polarization_db: Floats
    overlaps: Any
    elevation_deg: Floats
    offset_mhz: Floats

    _title = "Limit F = F0 - R + D + P (Appendix 30, Annex 3, §2)"


def pfd_limit(
    assignment: Assignment,
    *,
    elevation_deg: Numbers,
    offset_mhz: Numbers = 0.0,
    interferer_polarization: str | None = None,
    interferer_bandwidth_mhz: Numbers = None,
    interferer_kind: str = "fixed",
    am_television: bool = False,
) -> PfdLimit:
    """Return the limit of Appendix 30, Annex 3, §2 (the revision put to WRC-03).

    Parameters
    ----------
    assignment : Assignment
    elevation_deg : array_like
        The elevation of the broadcasting satellite at the edge point.
    offset_mhz : array_like, default 0
        The interferer's carrier frequency minus the assignment's.
    interferer_polarization : {"circular", "linear"}, optional
        By default the assignment's own, so that P is 0.
    interferer_bandwidth_mhz : array_like, optional
        The interferer's necessary bandwidth. Without it, the two are taken to overlap.
    interferer_kind : {"fixed", "mobile", "earth_station"}
        An earth station must transmit in 12.5-12.7 GHz.
    am_television : bool, default False
        The interferer is multichannel AM television: an analog assignment's R is then 35 dB at
        any offset.

    Examples
    --------
    >>> pfd_limit(Assignment(region=1, frequency_ghz=12.0), elevation_deg=30).limit_dbw_m2
    -102.5
    """
    instance("assignment", assignment, Assignment)
    elevation = ELEVATION.frozen("elevation_deg", elevation_deg)
    offset = OFFSET.frozen("offset_mhz", offset_mhz)
    bandwidth: Floats = math.inf
    if interferer_bandwidth_mhz is not None:
        bandwidth = BANDWIDTH.array("interferer_bandwidth_mhz", interferer_bandwidth_mhz)
    shape = broadcast_shape(
        {"elevation_deg": elevation, "offset_mhz": offset, "interferer_bandwidth_mhz": bandwidth}
    )
    if choice("interferer_kind", interferer_kind, KINDS) == "earth_station":
        frequency_ghz = np.round(assignment.frequency_ghz + offset / 1e3, 12)
        EARTH_STATION_BAND.array("the earth station's frequency", frequency_ghz)
    if interferer_polarization is not None:
        choice("interferer_polarization", interferer_polarization, POLARIZATIONS)

    wanted = assignment._wanted_pfd_dbw_m2
    ratio = _protection_ratio_db(assignment, offset, flag("am_television", am_television))
    angular = discrimination_db(assignment, elevation)
    polarization = 0.0 if interferer_polarization in (None, assignment.polarization) else 3.0
    overlap = overlaps(assignment, offset, bandwidth)
    limit = np.where(overlap, wanted - ratio + angular + polarization, math.inf)
    terms = (limit, wanted, ratio, angular, polarization, overlap, elevation, offset)
    return PfdLimit(*(scalar_or_array(np.broadcast_to(term, shape)) for term in terms))


def offset_from(assignment: Assignment, frequency_ghz: Any) -> Any:
    """Return the offset in MHz, to a millihertz: rounding must not decide whether bands touch."""
    return np.round((frequency_ghz - assignment.frequency_ghz) * 1e3, 9)


def overlaps(assignment: Assignment, offset_mhz: Any, bandwidth_mhz: Any) -> Any:
    """§2.3.4. Bands that only touch do not overlap."""
    return np.abs(offset_mhz) < (assignment._bandwidth_mhz + bandwidth_mhz) / 2.0 - 1e-10


def _protection_ratio_db(assignment: Assignment, offset_mhz: Any, am_television: bool) -> Any:
    """R, §2.3.1 and §2.3.2."""
    if assignment.modulation == "digital":
        return 30.0
    return 35.0 if am_television else np.interp(np.abs(offset_mhz), (10.0, 35.0), (35.0, 0.0))


def discrimination_db(assignment: Assignment, elevation_deg: Any) -> Any:
    """D, §2.4. It never falls as the elevation rises."""
    phi = np.asarray(elevation_deg)
    decay = 25.0 * np.log10(np.maximum(phi, 1e-3))
    if assignment._has_fixed_pattern:
        branches = [phi <= 0.43, phi <= 1.92, phi <= 25.0]
        return np.select(branches, [0.0, 4.15 * phi**2, 8.24 + decay], 43.2)
    diameter_m, gain_dbi = assignment._dish
    ratio = diameter_m / wavelength_m(assignment.frequency_ghz)
    phi_r = 95.0 / ratio
    plateau = gain_dbi - (29.0 - 25.0 * math.log10(phi_r))
    phi_m = math.sqrt(plateau / 0.0025) / ratio
    return np.select(
        [phi < phi_m, phi < phi_r, phi < 14.45],
        [0.0025 * (ratio * phi) ** 2, plateau, gain_dbi - 29.0 + decay],
        gain_dbi,
    )
