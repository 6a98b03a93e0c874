"""§3.1: the minimum loss on one path. The equations themselves are in cpp/path/loss.cpp."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, overload

import numpy as np

from kushare import _core
from kushare._base.checks import (
    Floats,
    FloatsT,
    Numbers,
    Spec,
    broadcast_shape,
    compact,
    flag,
    instance,
)
from kushare._base.display import Table, field_table
from kushare._base.earth import LATITUDE
from kushare._base.memory import require_memory
from kushare._base.results import Result
from kushare.ap30._limit import Flags, Terms, shaped
from kushare.ap30._path import Path, runs_of
from kushare.errors import InputError

TIME_PERCENT = 0.3
FREQUENCY = Spec("GHz", 10.7, 12.75)
SHIELDING = Spec("dB", -10.0, 75.0, hint="shielding is a loss, so it is positive")
HORIZON = Spec("deg", -3.0, 45.0)
COAST_DISTANCE = Spec("km", 0.0, plus_inf=True)
_TIME = Spec("%", 0.001, 50.0)
_ROUNDING_KM = 1e-9
_HIGHEST_USUAL_HORIZON_DEG, _HIGHEST_USUAL_SHIELDING_DB = 10.0, 40.0
_BYTES_A_LOSS = 160


class Distances(NamedTuple):
    """In km: d, dt, dtm, dlm, dlm of the first 375 km, dc and d_max."""

    length: Floats
    land: Floats
    longest_land: Floats
    longest_inland: Floats
    early_inland: Floats
    coast: Floats
    maximum: Floats


class Transmitter(NamedTuple):
    """What the loss depends on, besides the path and its latitude."""

    frequency_ghz: Floats
    is_mobile: Flags
    shielding_db: Floats
    horizon_deg: Floats
    time_percent: Floats = TIME_PERCENT

    def slips(self) -> dict[str, Flags]:
        """Tell, for each sentence, where a figure that raises the loss looks like a slip."""
        return {
            f"A horizon over {_HIGHEST_USUAL_HORIZON_DEG:g}°, which may be in mrad or a height": (
                self.horizon_deg > _HIGHEST_USUAL_HORIZON_DEG
            ),
            f"Site shielding over {_HIGHEST_USUAL_SHIELDING_DB:g} dB, which may be a whole path's "
            "loss over terrain": self.shielding_db > _HIGHEST_USUAL_SHIELDING_DB,
        }


@dataclass(frozen=True, eq=False)
class PathLoss(Result, Generic[FloatsT]):
    """The loss on a path, and every value on the way to it.

    Attributes
    ----------
    loss_db, duct_db, troposcatter_db : float or ndarray
        A_min, and the two losses of which it is the smaller.
    distance_km, min_distance_km, max_distance_km : float or ndarray
        d, d_min and d_max.
    land_km, longest_land_km, longest_inland_km : float or ndarray
        dt, dtm and dlm.
    coast_distance_km, coastal_coupling_db : float or ndarray
        dc, which is infinite with no sea on the path, and Ac.
    duct_fixed_db, gas_db_km, duct_db_km : float or ndarray
        A1, γg and γd.
    beta_p_percent, tau, mu1, sigma, mu2, mu4, beta_percent, gamma1 : float or ndarray
        βp, τ, μ1, σ, μ2, μ4, β and Γ1.
    refractivity, frequency_loss_db, troposcatter_fixed_db : float or ndarray
        N0, Lf and A2.
    mobile_correction_db : float or ndarray
        C2, which both losses include.
    frequency_ghz, latitude_deg, shielding_db, horizon_deg, time_percent : float or ndarray
        f, ζ, Ah, εh and p, as given.
    notes : tuple of str
        What was given that raises the loss, and may be a slip.
    """

    loss_db: FloatsT
    duct_db: FloatsT
    troposcatter_db: FloatsT
    distance_km: FloatsT
    min_distance_km: FloatsT
    max_distance_km: FloatsT
    land_km: FloatsT
    longest_land_km: FloatsT
    longest_inland_km: FloatsT
    coast_distance_km: FloatsT
    coastal_coupling_db: FloatsT
    duct_fixed_db: FloatsT
    gas_db_km: FloatsT
    duct_db_km: FloatsT
    beta_p_percent: FloatsT
    tau: FloatsT
    mu1: FloatsT
    sigma: FloatsT
    mu2: FloatsT
    mu4: FloatsT
    beta_percent: FloatsT
    gamma1: FloatsT
    refractivity: FloatsT
    frequency_loss_db: FloatsT
    troposcatter_fixed_db: FloatsT
    mobile_correction_db: FloatsT
    frequency_ghz: FloatsT
    latitude_deg: FloatsT
    shielding_db: FloatsT
    horizon_deg: FloatsT
    time_percent: FloatsT
    notes: tuple[str, ...] = ()

    _title = "Path loss (Appendix 30, Annex 3, §3.1)"

    def _tables(self, limit: int | None) -> list[Table]:
        if np.ndim(self.loss_db):
            return super()._tables(limit)
        # Two decimals, which suit decibels, are too few for decibels a kilometre.
        rates = {name: f"{getattr(self, name):.6g}" for name in ("gas_db_km", "duct_db_km")}
        fields = self._public_fields() | rates
        del fields["notes"]
        return [field_table(self._title, fields)]


@overload
def path_loss(
    path: Path,
    *,
    frequency_ghz: float,
    latitude_deg: float,
    mobile: bool = ...,
    shielding_db: float = ...,
    horizon_deg: float = ...,
    coast_distance_km: float | None = ...,
    time_percent: float = ...,
) -> PathLoss[float]: ...
@overload
def path_loss(
    path: Path,
    *,
    frequency_ghz: Numbers,
    latitude_deg: Numbers,
    mobile: bool = ...,
    shielding_db: Numbers = ...,
    horizon_deg: Numbers = ...,
    coast_distance_km: Numbers | None = ...,
    time_percent: Numbers = ...,
) -> PathLoss: ...
def path_loss(
    path: Path,
    *,
    frequency_ghz: Numbers,
    latitude_deg: Numbers,
    mobile: bool = False,
    shielding_db: Numbers = 0.0,
    horizon_deg: Numbers = 0.0,
    coast_distance_km: Numbers | None = None,
    time_percent: Numbers = TIME_PERCENT,
) -> PathLoss:
    """Return the minimum path loss of Appendix 30, Annex 3, §3.1 (the revision put to WRC-03).

    The equations are restored from third-party implementations of Appendix 7 and Rec. ITU-R
    P.620-4, not from ITU's own text. The numeric arguments broadcast.

    Parameters
    ----------
    path : Path
        From d_min, about 100 km, to the d_max of its zones. Any other length is refused.
    frequency_ghz : array_like
    latitude_deg : array_like
        That of the edge point; south is negative.
    mobile : bool, default False
        Add the correction C2 for a mobile transmitter.
    shielding_db, horizon_deg : array_like, default 0
        The site shielding Ah and the elevation of the horizon εh, at the transmitter. Ah is
        negative for a site that couples into ducts better than level ground does.
    coast_distance_km : array_like, optional
        dc. By default the smaller of the two ends' distances to the sea along the path; with no
        sea on the path there is no coastal coupling.
    time_percent : array_like, default 0.3
        p. The Annex uses the default.

    Examples
    --------
    >>> path = Path.from_segments([("A2", 60), ("A1", 40), ("B", 150)])
    >>> loss = path_loss(path, frequency_ghz=12, latitude_deg=45)
    >>> round(loss.duct_db, 2), round(loss.troposcatter_db, 2)
    (182.0, 210.82)
    """
    distances = Distances(*_core.path_distances(runs_of(instance("path", path, Path))))
    if coast_distance_km is None:
        coast_distance_km = distances.coast
    given = {
        "frequency_ghz": FREQUENCY.frozen("frequency_ghz", frequency_ghz),
        "latitude_deg": LATITUDE.frozen("latitude_deg", latitude_deg),
        "shielding_db": SHIELDING.frozen("shielding_db", shielding_db),
        "horizon_deg": HORIZON.frozen("horizon_deg", horizon_deg),
        "coast_distance_km": COAST_DISTANCE.frozen("coast_distance_km", coast_distance_km),
        "time_percent": _TIME.frozen("time_percent", time_percent),
    }
    shape = broadcast_shape(given)
    frequency, latitude, shielding, horizon, coast, percent = given.values()
    transmitter = Transmitter(frequency, flag("mobile", mobile), shielding, horizon, percent)
    terms = loss_terms(distances._replace(coast=coast), transmitter, latitude)

    shortest_km = float(np.max(terms["min_distance_km"], initial=0.0))
    if distances.length < shortest_km - _ROUNDING_KM:
        raise InputError(
            f"the path is {distances.length:.6g} km long, under d_min = {shortest_km:.6g} km: the "
            "model is not valid there, and so near a station needs coordination"
        )
    if distances.length > distances.maximum + _ROUNDING_KM:
        raise InputError(
            f"the path is {distances.length:.6g} km long, over d_max = {distances.maximum:g} km "
            "for its zones: the model is not valid there, and such a path needs no coordination"
        )
    slips = transmitter.slips() | {
        f"dc is over the path's own, {distances.coast:.3g} km, and may be in metres": (
            coast > distances.coast + _ROUNDING_KM
        ),
        f"The time is over the Annex's {TIME_PERCENT} %, which raises the loss": (
            percent > TIME_PERCENT
        ),
    }
    notes = tuple(f"{text}." for text, holds in slips.items() if np.any(holds))
    return PathLoss(**shaped(terms, shape), notes=notes)


def loss_terms(path: Distances, transmitter: Transmitter, latitude_deg: Floats) -> Terms:
    """Return every field of `PathLoss`, with no checks."""
    fields = [np.asarray(field, np.float64) for field in (*path, *transmitter, latitude_deg)]
    distinct = list(map(compact, fields))
    like = np.broadcast_arrays(*distinct)[0]
    require_memory(f"the terms of {like.size:,} losses", _BYTES_A_LOSS * like.size)
    given = transmitter._asdict() | {
        "latitude_deg": latitude_deg,
        "distance_km": path.length,
        "land_km": path.land,
        "longest_land_km": path.longest_land,
        "longest_inland_km": path.longest_inland,
        "coast_distance_km": path.coast,
        "max_distance_km": path.maximum,
    }
    del given["is_mobile"]
    return _core.path_losses(distinct, like) | {k: np.asarray(v) for k, v in given.items()}
