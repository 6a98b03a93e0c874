"""The equations of §3.1, which are those of Appendix 7 and Rec. ITU-R P.620-4, mode 1.

Nothing is checked here, and everything broadcasts. The names follow the text's symbols.
"""

from typing import Any, NamedTuple

import numpy as np

from kushare._maps.runs import Distances
from kushare.ap30._assignment import wavelength_m

TIME_PERCENT = 0.3


class Transmitter(NamedTuple):
    """What the loss depends on, besides the path."""

    frequency_ghz: Any
    mobile: bool
    shielding_db: Any
    horizon_deg: Any


def spreading_db(frequency_ghz: Any) -> Any:
    """Return 10 log(4π/λ²), of equation (4)."""
    return 10.0 * np.log10(4.0 * np.pi / wavelength_m(frequency_ghz) ** 2)


def min_distance_km(frequency_ghz: Any, latitude_deg: Any) -> Any:
    """Return d_min."""
    return 100.0 + (_beta_p(_zeta_r(latitude_deg)) - frequency_ghz) / 2.0


def _zeta_r(latitude_deg: Any) -> Any:
    return np.maximum(np.abs(latitude_deg) - 1.8, 0.0)


def _beta_p(zeta_r: Any) -> Any:
    return np.where(zeta_r <= 70.0, 10.0 ** (1.67 - 0.015 * zeta_r), 4.17)


def _gamma_o(f: Any) -> Any:
    return (7.19e-3 + 6.09 / (f**2 + 0.227) + 4.81 / ((f - 57.0) ** 2 + 1.5)) * f**2 * 1e-3


def _gamma_w(f: Any, rho: float) -> Any:
    return (0.05 + 0.0021 * rho + 3.6 / ((f - 22.2) ** 2 + 8.5)) * f**2 * rho * 1e-4


def loss_terms(
    path: Distances, transmitter: Transmitter, latitude_deg: Any, p: Any = TIME_PERCENT
) -> dict[str, Any]:
    """Return the loss and every value on the way to it, under the names of ``PathLoss``."""
    f, d = transmitter.frequency_ghz, path.length
    d_min = min_distance_km(f, latitude_deg)
    tau = 1.0 - np.exp(-4.12e-4 * path.longest_inland**2.41)
    c2 = 0.0
    if transmitter.mobile:
        x = -21.6475 * (np.log10(f) - 1.7781)
        c2 = x / (375.0 - d_min) * (np.minimum(d, 375.0) - d_min) * tau
    terms = _ducting(path, transmitter, _zeta_r(latitude_deg), tau, p)
    terms |= _troposcatter(d, transmitter, latitude_deg, p)
    duct, troposcatter = terms["duct_db"] + c2, terms["troposcatter_db"] + c2
    return terms | {
        "loss_db": np.minimum(duct, troposcatter),
        "duct_db": duct,
        "troposcatter_db": troposcatter,
        "min_distance_km": d_min,
        "tau": tau,
        "mobile_correction_db": c2,
    }


def _ducting(
    path: Distances, transmitter: Transmitter, zeta_r: Any, tau: Any, p: Any
) -> dict[str, Any]:
    f, d = transmitter.frequency_ghz, path.length
    a_c = 0.0 - 6.0 / (1.0 + path.coast)
    a_1 = 122.43 + 16.5 * np.log10(f) + transmitter.shielding_db + a_c
    over_land = path.land / d
    gamma_g = _gamma_o(f) + _gamma_w(f, 7.5) * over_land + _gamma_w(f, 10.0) * (1.0 - over_land)
    gamma_d = 0.05 * np.cbrt(f)
    inland = 10.0 ** (-5.0 * (0.496 + 0.354 * tau))
    mu_1 = np.minimum(1.0, (10.0 ** (-path.longest_land / (16.0 - 6.6 * tau)) + inland) ** 0.2)
    sigma = np.maximum(-3.4, -0.6 - 8.5e-9 * d**3.1 * tau)
    mu_2 = np.minimum(1.0, (2.48e-4 * d**2) ** sigma)
    mu_4 = mu_1 ** np.where(zeta_r <= 70.0, -0.935 + 0.0176 * zeta_r, 0.3)
    beta_p = _beta_p(zeta_r)
    beta = beta_p * mu_1 * mu_2 * mu_4
    log_beta = np.log10(beta)
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * d**1.13
    gamma_1 = 1.076 / (2.0058 - log_beta) ** 1.012 * np.exp(-decay)
    in_time = (1.2 + 3.7e-3 * d) * np.log10(p / beta) + 12.0 * (p / beta) ** gamma_1
    return {
        "duct_db": a_1 + (gamma_g + gamma_d) * d + in_time,
        "coastal_coupling_db": a_c,
        "duct_fixed_db": a_1,
        "gas_db_km": gamma_g,
        "duct_db_km": gamma_d,
        "beta_p_percent": beta_p,
        "mu1": mu_1,
        "sigma": sigma,
        "mu2": mu_2,
        "mu4": mu_4,
        "beta_percent": beta,
        "gamma1": gamma_1,
    }


def _troposcatter(d: Any, transmitter: Transmitter, zeta: Any, p: Any) -> dict[str, Any]:
    f = transmitter.frequency_ghz
    n_0 = 330.0 + 62.6 * np.exp(-(((zeta - 2.0) / 32.7) ** 2))
    l_f = 25.0 * np.log10(f) - 2.5 * np.log10(f / 2.0) ** 2
    in_time = 10.1 * np.log10(50.0 / p) ** 0.7
    a_2 = 187.36 + 10.0 * transmitter.horizon_deg + l_f - 0.15 * n_0 - in_time
    per_km = 5.73e-4 * (112.0 - 15.0 * np.cos(np.radians(2.0 * zeta)))
    return {
        "troposcatter_db": a_2 + 20.0 * np.log10(d) + (per_km + _gamma_o(f) + _gamma_w(f, 3.0)) * d,
        "refractivity": n_0,
        "frequency_loss_db": l_f,
        "troposcatter_fixed_db": a_2,
    }


def least_loss_db(
    distance_km: Any,
    transmitter: Transmitter,
    latitude_deg: Any,
    land_km: Any = 0.0,
    inland_km: Any = 0.0,
) -> Any:
    """Return a loss that no path goes under, if its dtm and dlm are at least as given.

    Such a path has the full coastal coupling, and air as dry as on land.
    """
    ideal = Distances(distance_km, distance_km, land_km, inland_km, 0.0, np.inf)
    return loss_terms(ideal, transmitter, latitude_deg)["loss_db"]
