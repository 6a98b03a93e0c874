"""§2: the limit on the interfering power flux-density, F = F0 - R + D + P."""

import math
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import (
    FloatArray,
    Floats,
    FloatsT,
    Numbers,
    Spec,
    broadcast_shape,
    choice,
    flag,
    instance,
    scalar_or_array,
)
from kushare._base.results import Result
from kushare.antenna import gain_of_pieces
from kushare.ap30._assignment import (
    POLARIZATIONS,
    Assignment,
    bandwidth_of,
    dish_of,
    has_default_polarization,
    notes_on,
    wavelength_m,
)

Flags: TypeAlias = bool | NDArray[np.bool_]
Terms: TypeAlias = dict[str, NDArray[Any]]
"""Arrays of floats or of flags, under the names of a result's fields."""

KINDS = ("fixed", "mobile", "earth_station")
ELEVATION = Spec("deg", 0.0, 90.0, hint="a satellite below the horizon cannot be received")
OFFSET = Spec("MHz", -2050.0, 2050.0)
BANDWIDTH = Spec("MHz", 0.0, 2050.0, above=True)
EARTH_STATION_BAND = Spec(
    "GHz", 12.5, 12.7, hint="Annex 3 covers transmitting earth stations in that band only"
)
DEFAULT_POLARIZATION = (
    "P is 3 dB only because the assignment's polarization was left at its default, circular"
)
BANDWIDTH_IN_GHZ = "No overlap, but with a bandwidth so narrow that it may be in GHz, not MHz"
_NARROWEST_USUAL_MHZ = 0.25


@dataclass(frozen=True, eq=False)
class PfdLimit(Result, Generic[FloatsT]):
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
    notes : tuple of str
        Where a default, or a likely slip, raises the limit.
    """

    limit_dbw_m2: FloatsT
    wanted_pfd_dbw_m2: FloatsT
    protection_ratio_db: FloatsT
    discrimination_db: FloatsT
    polarization_db: FloatsT
    overlaps: Flags
    elevation_deg: FloatsT
    offset_mhz: FloatsT
    notes: tuple[str, ...] = ()

    _title = "Limit F = F0 - R + D + P (Appendix 30, Annex 3, §2)"


@overload
def pfd_limit(
    assignment: Assignment,
    *,
    elevation_deg: float,
    offset_mhz: float = ...,
    interferer_polarization: str | None = ...,
    interferer_bandwidth_mhz: float | None = ...,
    interferer_kind: str = ...,
    am_television: bool = ...,
) -> PfdLimit[float]: ...
@overload
def pfd_limit(
    assignment: Assignment,
    *,
    elevation_deg: Numbers,
    offset_mhz: Numbers = ...,
    interferer_polarization: str | None = ...,
    interferer_bandwidth_mhz: Numbers | None = ...,
    interferer_kind: str = ...,
    am_television: bool = ...,
) -> PfdLimit: ...
def pfd_limit(
    assignment: Assignment,
    *,
    elevation_deg: Numbers,
    offset_mhz: Numbers = 0.0,
    interferer_polarization: str | None = None,
    interferer_bandwidth_mhz: Numbers | None = None,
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
    is_crossed = interferer_polarization not in (None, assignment.polarization)
    terms = limit_terms(
        assignment, elevation, offset, bandwidth, is_crossed, flag("am_television", am_television)
    )
    notes = notes_on(assignment)
    if is_crossed and has_default_polarization(assignment):
        notes.append(f"{DEFAULT_POLARIZATION}.")
    if np.any(may_be_in_ghz(assignment, offset, bandwidth)):
        notes.append(f"{BANDWIDTH_IN_GHZ}.")
    return PfdLimit(**shaped(terms, shape), notes=tuple(notes))


def shaped(terms: Terms, shape: tuple[int, ...]) -> dict[str, Any]:
    """Return the terms as the fields of a result: of one shape, and plain if that is a scalar's."""
    return {name: scalar_or_array(np.broadcast_to(term, shape)) for name, term in terms.items()}


def limit_terms(
    assignment: Assignment,
    elevation_deg: Floats,
    offset_mhz: Floats,
    bandwidth_mhz: Floats,
    is_crossed: Flags,
    am_television: Flags,
) -> Terms:
    """§2.1, equation (1), with no checks. ``is_crossed`` is for linear against circular."""
    wanted = _wanted_pfd_dbw_m2(assignment)
    ratio = _protection_ratio_db(assignment, offset_mhz, am_television)
    angular = gain_of_pieces(discrimination(assignment), np.asarray(elevation_deg))
    polarization = np.where(is_crossed, 3.0, 0.0)  # §2.5
    overlap = overlaps(assignment, offset_mhz, bandwidth_mhz)
    terms = {
        "limit_dbw_m2": np.where(overlap, wanted - ratio + angular + polarization, math.inf),
        "wanted_pfd_dbw_m2": wanted,
        "protection_ratio_db": ratio,
        "discrimination_db": angular,
        "polarization_db": polarization,
        "overlaps": overlap,
        "elevation_deg": elevation_deg,
        "offset_mhz": offset_mhz,
    }
    return {name: np.asarray(term) for name, term in terms.items()}


def _wanted_pfd_dbw_m2(assignment: Assignment) -> float:
    """F0, §2.2."""
    if assignment.region != 2:
        return -108.0
    return -107.0 if assignment.modulation == "analog" else -115.0


def _protection_ratio_db(
    assignment: Assignment, offset_mhz: Floats, am_television: Flags
) -> Floats:
    """R, §2.3.1 and §2.3.2."""
    if assignment.modulation == "digital":
        return 30.0
    return np.where(am_television, 35.0, np.interp(np.abs(offset_mhz), (10.0, 35.0), (35.0, 0.0)))


def offset_from(assignment: Assignment, frequency_ghz: Floats) -> FloatArray:
    """§2.3.3, in MHz to a millihertz: rounding must not decide whether bands touch."""
    return np.asarray(np.round((frequency_ghz - assignment.frequency_ghz) * 1e3, 9))


def overlaps(
    assignment: Assignment, offset_mhz: Floats, bandwidth_mhz: Floats
) -> NDArray[np.bool_]:
    """§2.3.4. Bands that only touch do not overlap."""
    return np.asarray(np.abs(offset_mhz) < (bandwidth_of(assignment) + bandwidth_mhz) / 2.0 - 1e-10)


def may_be_in_ghz(
    assignment: Assignment, offset_mhz: Floats, bandwidth_mhz: Floats
) -> NDArray[np.bool_]:
    """Tell which interferers would overlap if their very narrow bandwidths were meant as GHz."""
    is_apart = ~overlaps(assignment, offset_mhz, bandwidth_mhz)
    is_narrow = bandwidth_mhz < _NARROWEST_USUAL_MHZ
    return is_apart & is_narrow & overlaps(assignment, offset_mhz, 1e3 * bandwidth_mhz)


def discrimination(assignment: Assignment) -> FloatArray:
    """D, §2.4, as rows ``(φ from, a, b, c, d)`` of a + bφ + cφ² + d log φ. It never falls."""
    if (dish := dish_of(assignment)) is None:
        # In equation (3) a piece holds up to and including its end.
        after = np.nextafter([0.43, 1.92, 25.0], 90.0)
        return np.array(
            [
                (0.0, 0.0, 0.0, 0.0, 0.0),
                (after[0], 0.0, 0.0, 4.15, 0.0),
                (after[1], 8.24, 0.0, 0.0, 25.0),
                (after[2], 43.2, 0.0, 0.0, 0.0),
            ]
        )
    ratio = dish.diameter_m / wavelength_m(assignment.frequency_ghz)
    phi_r = 95.0 / ratio
    plateau = dish.gain_dbi - (29.0 - 25.0 * math.log10(phi_r))
    phi_m = math.sqrt(plateau / 0.0025) / ratio
    return np.array(
        [
            (0.0, 0.0, 0.0, 0.0025 * ratio**2, 0.0),
            (phi_m, plateau, 0.0, 0.0, 0.0),
            (max(phi_m, phi_r), dish.gain_dbi - 29.0, 0.0, 0.0, 25.0),
            (max(phi_m, 14.45), dish.gain_dbi, 0.0, 0.0, 0.0),
        ]
    )
