"""§3: the power flux-density at the end of one path, against its limit."""

from dataclasses import dataclass
from typing import Generic, overload

import numpy as np

from kushare._base.checks import (
    Floats,
    FloatsT,
    Numbers,
    Spec,
    broadcast_shape,
    choice,
    instance,
)
from kushare._base.display import Table
from kushare._base.results import Result, tables_of
from kushare.ap30._assignment import POLARIZATIONS, Assignment, wavelength_m
from kushare.ap30._limit import (
    BANDWIDTH,
    KINDS,
    Flags,
    PfdLimit,
    Terms,
    offset_from,
    pfd_limit,
    shaped,
)
from kushare.ap30._loss import FREQUENCY, PathLoss, path_loss
from kushare.ap30._path import Path

EIRP = Spec("dBW", -100.0, 120.0)


@dataclass(frozen=True, eq=False)
class PathAssessment(Result, Generic[FloatsT]):
    """One transmitter against one edge point.

    Attributes
    ----------
    coordination_required : bool or ndarray
        Whether Fp exceeds F.
    margin_db : float or ndarray
        F - Fp; +inf where the bandwidths do not overlap.
    pfd_dbw_m2 : float or ndarray
        Fp.
    eirp_dbw, max_eirp_dbw : float or ndarray
        The e.i.r.p. toward the point, and the highest one that needs no coordination.
    path : Path
    limit : PfdLimit
    loss : PathLoss
    notes : tuple of str
        Those of the limit and of the loss.
    """

    coordination_required: Flags
    margin_db: FloatsT
    pfd_dbw_m2: FloatsT
    eirp_dbw: FloatsT
    max_eirp_dbw: FloatsT
    path: Path
    limit: PfdLimit[FloatsT]
    loss: PathLoss[FloatsT]
    notes: tuple[str, ...] = ()

    _title = "Power flux-density on one path (Appendix 30, Annex 3, §3)"

    def _tables(self, limit: int | None) -> list[Table]:
        own = [table for table in super()._tables(limit) if table.title in (self._title, "")]
        own = own[: 1 + bool(np.ndim(self.margin_db))]
        return [*own, *tables_of(self.limit, limit), *tables_of(self.loss, limit)]


@overload
def assess_path(
    path: Path,
    assignment: Assignment,
    *,
    eirp_dbw: float,
    latitude_deg: float,
    elevation_deg: float,
    frequency_ghz: float | None = ...,
    bandwidth_mhz: float | None = ...,
    polarization: str | None = ...,
    kind: str = ...,
    am_television: bool = ...,
    shielding_db: float = ...,
    horizon_deg: float = ...,
    coast_distance_km: float | None = ...,
) -> PathAssessment[float]: ...
@overload
def assess_path(
    path: Path,
    assignment: Assignment,
    *,
    eirp_dbw: Numbers,
    latitude_deg: Numbers,
    elevation_deg: Numbers,
    frequency_ghz: Numbers | None = ...,
    bandwidth_mhz: Numbers | None = ...,
    polarization: str | None = ...,
    kind: str = ...,
    am_television: bool = ...,
    shielding_db: Numbers = ...,
    horizon_deg: Numbers = ...,
    coast_distance_km: Numbers | None = ...,
) -> PathAssessment: ...
def assess_path(
    path: Path,
    assignment: Assignment,
    *,
    eirp_dbw: Numbers,
    latitude_deg: Numbers,
    elevation_deg: Numbers,
    frequency_ghz: Numbers | None = None,
    bandwidth_mhz: Numbers | None = None,
    polarization: str | None = None,
    kind: str = "fixed",
    am_television: bool = False,
    shielding_db: Numbers = 0.0,
    horizon_deg: Numbers = 0.0,
    coast_distance_km: Numbers | None = None,
) -> PathAssessment:
    """Compare Fp with F on one path: Appendix 30, Annex 3, equations (1) and (4).

    It needs no map and no extra. The numeric arguments broadcast.

    Parameters
    ----------
    path : Path
    assignment : Assignment
    eirp_dbw : array_like
        The transmitter's whole e.i.r.p. toward the edge point.
    latitude_deg, elevation_deg : array_like
        The edge point's latitude, and the elevation of the broadcasting satellite there.
    frequency_ghz : array_like, optional
        The transmitter's carrier; by default the assignment's.
    bandwidth_mhz, polarization, kind, am_television
        The transmitter's, as in `pfd_limit`.
    shielding_db, horizon_deg, coast_distance_km
        As in `path_loss`.

    Examples
    --------
    >>> inland = Path.from_segments([("A2", 200)])
    >>> assignment = Assignment(region=1, frequency_ghz=12.0)
    >>> result = assess_path(inland, assignment, eirp_dbw=40, latitude_deg=45, elevation_deg=30)
    >>> result.coordination_required, round(result.margin_db, 1)
    (True, -8.5)
    """
    instance("assignment", assignment, Assignment)
    eirp = EIRP.frozen("eirp_dbw", eirp_dbw)
    frequency: Floats = assignment.frequency_ghz
    if frequency_ghz is not None:
        frequency = FREQUENCY.array("frequency_ghz", frequency_ghz)
    if bandwidth_mhz is not None:
        bandwidth_mhz = BANDWIDTH.array("bandwidth_mhz", bandwidth_mhz)
    if polarization is not None:
        choice("polarization", polarization, POLARIZATIONS)
    limit = pfd_limit(
        assignment,
        elevation_deg=elevation_deg,
        offset_mhz=offset_from(assignment, frequency),
        interferer_polarization=polarization,
        interferer_bandwidth_mhz=bandwidth_mhz,
        interferer_kind=choice("kind", kind, KINDS),
        am_television=am_television,
    )
    loss = path_loss(
        path,
        frequency_ghz=frequency,
        latitude_deg=latitude_deg,
        mobile=kind == "mobile",
        shielding_db=shielding_db,
        horizon_deg=horizon_deg,
        coast_distance_km=coast_distance_km,
    )
    shape = broadcast_shape(
        {"eirp_dbw": eirp, "the limit": limit.limit_dbw_m2, "the loss": loss.loss_db}
    )
    terms = pfd_terms(eirp, frequency, limit.limit_dbw_m2, loss.loss_db)
    return PathAssessment(
        **shaped(terms, shape), path=path, limit=limit, loss=loss, notes=limit.notes + loss.notes
    )


def pfd_terms(eirp_dbw: Floats, frequency_ghz: Floats, limit: Floats, loss_db: Floats) -> Terms:
    """Equation (4), Fp = E - A + 10 log(4π/λ²), set against F, with no checks."""
    to_pfd_db = (
        10.0 * np.log10(4.0 * np.pi / wavelength_m(np.asarray(frequency_ghz)) ** 2) - loss_db
    )
    highest_dbw = limit - to_pfd_db
    return {
        "coordination_required": eirp_dbw > highest_dbw,
        "margin_db": highest_dbw - eirp_dbw,
        "pfd_dbw_m2": eirp_dbw + to_pfd_db,
        "eirp_dbw": np.asarray(eirp_dbw),
        "max_eirp_dbw": highest_dbw,
    }
