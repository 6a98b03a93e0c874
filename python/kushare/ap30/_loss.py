"""The minimum loss on one path (§3.1), with its range of distance enforced."""

from dataclasses import dataclass

import numpy as np

from kushare._base.checks import (
    Floats,
    Numbers,
    Spec,
    broadcast_shape,
    flag,
    instance,
    scalar_or_array,
)
from kushare._base.display import Table, field_table
from kushare._base.earth import LATITUDE
from kushare._base.results import Result
from kushare.ap30._model import TIME_PERCENT, Transmitter, loss_terms, min_distance_km
from kushare.ap30._path import Path
from kushare.errors import InputError

FREQUENCY = Spec("GHz", 10.7, 12.75)
SHIELDING = Spec("dB", 0.0, 75.0, hint="shielding is a loss, so it is positive")
HORIZON = Spec("deg", -1.0, 45.0)
COAST_DISTANCE = Spec("km", 0.0, plus_inf=True)
_TIME = Spec("%", 0.001, 50.0)
ROUNDING_KM = 1e-9


@dataclass(frozen=True, eq=False)
class PathLoss(Result):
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
    """

    loss_db: Floats
    duct_db: Floats
    troposcatter_db: Floats
    distance_km: Floats
    min_distance_km: Floats
    max_distance_km: Floats
    land_km: Floats
    longest_land_km: Floats
    longest_inland_km: Floats
    coast_distance_km: Floats
    coastal_coupling_db: Floats
    duct_fixed_db: Floats
    gas_db_km: Floats
    duct_db_km: Floats
    beta_p_percent: Floats
    tau: Floats
    mu1: Floats
    sigma: Floats
    mu2: Floats
    mu4: Floats
    beta_percent: Floats
    gamma1: Floats
    refractivity: Floats
    frequency_loss_db: Floats
    troposcatter_fixed_db: Floats
    mobile_correction_db: Floats
    frequency_ghz: Floats
    latitude_deg: Floats
    shielding_db: Floats
    horizon_deg: Floats
    time_percent: Floats

    _title = "Path loss (Appendix 30, Annex 3, §3.1)"

    def _tables(self, limit: int | None) -> list[Table]:
        if np.ndim(self.loss_db):
            return super()._tables(limit)
        # Two decimals, which suit decibels, are too few for decibels a kilometre.
        rates = {name: f"{getattr(self, name):.6g}" for name in ("gas_db_km", "duct_db_km")}
        return [field_table(self._title, self._public_fields() | rates)]


def path_loss(
    path: Path,
    *,
    frequency_ghz: Numbers,
    latitude_deg: Numbers,
    mobile: bool = False,
    shielding_db: Numbers = 0.0,
    horizon_deg: Numbers = 0.0,
    coast_distance_km: Numbers = None,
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
        The site shielding Ah and the elevation of the horizon εh, at the transmitter.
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
    distances = instance("path", path, Path)._distances()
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
    transmitter = Transmitter(frequency, flag("mobile", mobile), shielding, horizon)

    shortest_km = float(np.max(min_distance_km(frequency, latitude), initial=0.0))
    if distances.length < shortest_km - ROUNDING_KM:
        raise InputError(
            f"the path is {distances.length:.6g} km long, under d_min = {shortest_km:.6g} km: the "
            "model is not valid there, and so near a station needs coordination"
        )
    if distances.length > distances.maximum + ROUNDING_KM:
        raise InputError(
            f"the path is {distances.length:.6g} km long, over d_max = {distances.maximum:g} km "
            "for its zones: the model is not valid there, and such a path needs no coordination"
        )
    terms = given | loss_terms(distances._replace(coast=coast), transmitter, latitude, percent)
    terms |= {
        "distance_km": distances.length,
        "max_distance_km": distances.maximum,
        "land_km": distances.land,
        "longest_land_km": distances.longest_land,
        "longest_inland_km": distances.longest_inland,
    }
    return PathLoss(**{k: scalar_or_array(np.broadcast_to(v, shape)) for k, v in terms.items()})
