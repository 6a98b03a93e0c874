"""The broadcasting-satellite assignment that is to be protected, and its figures in §2."""

import math
from dataclasses import dataclass
from typing import Any

from kushare._base.checks import Spec, choice
from kushare._base.earth import LONGITUDE
from kushare._base.units import SPEED_OF_LIGHT_M_S
from kushare.errors import InputError

BANDS_GHZ = {1: (11.7, 12.5), 2: (12.2, 12.7), 3: (11.7, 12.2)}
POLARIZATIONS = ("circular", "linear")

_OPTIONAL = {
    "orbital_longitude_deg": LONGITUDE,
    "bandwidth_mhz": Spec("MHz", 1.0, 800.0),
    "dish_diameter_m": Spec("m", 0.2, 10.0, hint="the diameter is in metres"),
    "dish_gain_dbi": Spec("dBi", 20.0, 65.0),
}


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """A broadcasting-satellite assignment (Radio Regulations, Appendix 30, Annex 3, §2).

    Parameters
    ----------
    region : {1, 2, 3}
        The ITU Region of the service area.
    frequency_ghz : float
        The carrier: 11.7-12.5 GHz in Region 1, 12.2-12.7 in Region 2, 11.7-12.2 in Region 3.
    modulation : {"digital", "analog"}
    polarization : {"circular", "linear"}
    orbital_longitude_deg : float, optional
        East is positive. It gives the satellite's elevation along the edge of a service area.
    bandwidth_mhz : float, optional
        The necessary bandwidth, for the overlap test: by default 27, or 24 in Region 2.
    dish_diameter_m, dish_gain_dbi : float, optional
        The receiving dish: by default 0.6 m and 35.5 dBi, or 0.45 m and 33.5 dBi in Region 2.
        A diameter given alone keeps the efficiency of that dish.
    """

    region: int
    frequency_ghz: float
    modulation: str = "digital"
    polarization: str = "circular"
    orbital_longitude_deg: float | None = None
    bandwidth_mhz: float | None = None
    dish_diameter_m: float | None = None
    dish_gain_dbi: float | None = None

    def __post_init__(self) -> None:
        region = int(choice("region", self.region, BANDS_GHZ))
        band = Spec("GHz", *BANDS_GHZ[region], hint=f"the band of Region {region}")
        modulation = choice("modulation", self.modulation, ("digital", "analog", "analogue"))
        choice("polarization", self.polarization, POLARIZATIONS)
        vars(self).update(
            region=region,
            frequency_ghz=band.scalar("frequency_ghz", self.frequency_ghz),
            modulation=modulation.removesuffix("ue"),
        )
        for name, spec in _OPTIONAL.items():
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = spec.scalar(name, value)
        if self.dish_diameter_m or self.dish_gain_dbi:
            self._check_dish()

    def _check_dish(self) -> None:
        if self._has_fixed_pattern:
            raise InputError(
                "an analog assignment in Region 2 has the fixed pattern of §2.4.3, so it takes "
                "no dish_diameter_m or dish_gain_dbi"
            )
        diameter_m, gain_dbi = self._dish
        ideal_dbi = 20.0 * math.log10(math.pi * diameter_m / wavelength_m(self.frequency_ghz))
        if not ideal_dbi - 7.0 <= gain_dbi <= ideal_dbi:
            raise InputError(
                f"dish_gain_dbi is {gain_dbi:g}; a dish of {diameter_m:g} m has from "
                f"{ideal_dbi - 7.0:.1f} to {ideal_dbi:.1f} dBi, so give dish_diameter_m to match"
            )

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, with the Region's defaults filled in."""
        diameter_m, gain_dbi = (None, None) if self._has_fixed_pattern else self._dish
        return vars(self) | {
            "bandwidth_mhz": self._bandwidth_mhz,
            "dish_diameter_m": diameter_m,
            "dish_gain_dbi": gain_dbi,
        }

    # The defaults stay out of the fields, so that dataclasses.replace(region=...) renews them.
    @property
    def _bandwidth_mhz(self) -> float:
        return self.bandwidth_mhz or (24.0 if self.region == 2 else 27.0)

    @property
    def _dish(self) -> tuple[float, float]:
        """The diameter in metres and the gain in dBi, §2.4.1 and §2.4.2."""
        usual_m, usual_dbi = (0.45, 33.5) if self.region == 2 else (0.6, 35.5)
        diameter_m = self.dish_diameter_m or usual_m
        return diameter_m, self.dish_gain_dbi or usual_dbi + 20.0 * math.log10(diameter_m / usual_m)

    @property
    def _has_fixed_pattern(self) -> bool:
        return self.region == 2 and self.modulation == "analog"

    @property
    def _wanted_pfd_dbw_m2(self) -> float:
        """F0, §2.2."""
        if self.region != 2:
            return -108.0
        return -107.0 if self.modulation == "analog" else -115.0


def wavelength_m(frequency_ghz: Any) -> Any:
    """Return the wavelength in free space."""
    return SPEED_OF_LIGHT_M_S / (frequency_ghz * 1e9)
