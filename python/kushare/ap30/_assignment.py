"""The broadcasting-satellite assignment that is to be protected."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from kushare._base.advice import remedy
from kushare._base.checks import FloatArray, Numbers, Spec, choice
from kushare._base.earth import LONGITUDE
from kushare._base.units import SPEED_OF_LIGHT_M_S
from kushare.errors import InputError

BANDS_GHZ = {1: (11.7, 12.5), 2: (12.2, 12.7), 3: (11.7, 12.2)}
POLARIZATIONS = ("circular", "linear")

_Frequency = TypeVar("_Frequency", float, FloatArray)
_OPTIONAL = {
    "orbital_longitude_deg": LONGITUDE,
    "bandwidth_mhz": Spec("MHz", 1.0, 800.0),
    "dish_diameter_m": Spec("m", 0.2, 10.0, hint="the diameter is in metres"),
    "dish_gain_dbi": Spec("dBi", 20.0, 65.0),
}


class Dish(NamedTuple):
    """The receiving antenna of §2.4.1 and §2.4.2."""

    diameter_m: float
    gain_dbi: float


_DISHES = {1: Dish(0.6, 35.5), 2: Dish(0.45, 33.5), 3: Dish(0.6, 35.5)}
_BANDWIDTHS_MHZ = {1: 27.0, 2: 24.0, 3: 27.0}
_ADOPTED_45_CM_DBI = 33.3


class _Unstated(str):
    """A default that reads as its text, but can be told from the same text given on purpose."""

    __slots__ = ()


_CIRCULAR = _Unstated("circular")


@dataclass(frozen=True, kw_only=True, init=False)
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
        If it is left at its default, results note where that earns a linear station 3 dB.
    orbital_longitude_deg : float, optional
        East is positive. It gives the satellite's elevation along the edge of a service area.
    bandwidth_mhz : float, optional
        The necessary bandwidth, for the overlap test: by default 27, or 24 in Region 2.
    dish_diameter_m, dish_gain_dbi : float, optional
        The receiving dish: by default 0.6 m and 35.5 dBi, or 0.45 m and 33.5 dBi in Region 2,
        where the adopted text has 33.3. A diameter given alone keeps the efficiency of that dish.
    """

    # The Region's defaults stay out of the fields, so that replace(region=...) renews them.
    region: int
    frequency_ghz: float
    modulation: str = "digital"
    polarization: str = _CIRCULAR
    orbital_longitude_deg: float | None = None
    bandwidth_mhz: float | None = None
    dish_diameter_m: float | None = None
    dish_gain_dbi: float | None = None

    def __init__(
        self,
        *,
        region: int,
        frequency_ghz: Numbers,
        modulation: str = "digital",
        polarization: str = _CIRCULAR,
        orbital_longitude_deg: Numbers | None = None,
        bandwidth_mhz: Numbers | None = None,
        dish_diameter_m: Numbers | None = None,
        dish_gain_dbi: Numbers | None = None,
    ) -> None:
        region = int(choice("region", region, BANDS_GHZ))
        band = Spec("GHz", *BANDS_GHZ[region], hint=f"the band of Region {region}")
        modulation = choice("modulation", modulation, ("digital", "analog", "analogue"))
        vars(self).update(
            region=region,
            frequency_ghz=band.scalar("frequency_ghz", frequency_ghz),
            modulation=modulation.removesuffix("ue"),
            polarization=choice("polarization", polarization, POLARIZATIONS),
        )
        given = (orbital_longitude_deg, bandwidth_mhz, dish_diameter_m, dish_gain_dbi)
        for (name, spec), value in zip(_OPTIONAL.items(), given, strict=True):
            vars(self)[name] = None if value is None else spec.scalar(name, value)
        if self.dish_diameter_m or self.dish_gain_dbi:
            self._check_dish()

    def _check_dish(self) -> None:
        if (dish := dish_of(self)) is None:
            raise InputError(
                "an analog assignment in Region 2 has the fixed pattern of §2.4.3, so it takes "
                "no dish_diameter_m or dish_gain_dbi"
            )
        ideal_dbi = 20.0 * math.log10(math.pi * dish.diameter_m / wavelength_m(self.frequency_ghz))
        if not ideal_dbi - 7.0 <= dish.gain_dbi <= ideal_dbi:
            raise InputError(
                f"dish_gain_dbi is {dish.gain_dbi:g}; a dish of {dish.diameter_m:g} m has from "
                f"{ideal_dbi - 7.0:.1f} to {ideal_dbi:.1f} dBi, so give dish_diameter_m to match"
            )

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, with the Region's defaults filled in."""
        diameter_m, gain_dbi = dish_of(self) or (None, None)
        return vars(self) | {
            "polarization": str(self.polarization),
            "bandwidth_mhz": bandwidth_of(self),
            "dish_diameter_m": diameter_m,
            "dish_gain_dbi": gain_dbi,
        }


def bandwidth_of(assignment: Assignment) -> float:
    """Return the necessary bandwidth in MHz."""
    return assignment.bandwidth_mhz or _BANDWIDTHS_MHZ[assignment.region]


def dish_of(assignment: Assignment) -> Dish | None:
    """Return the receiving dish; None where §2.4.3 gives a fixed pattern."""
    if assignment.region == 2 and assignment.modulation == "analog":
        return None
    usual = _DISHES[assignment.region]
    diameter_m = assignment.dish_diameter_m or usual.diameter_m
    scaled_dbi = usual.gain_dbi + 20.0 * math.log10(diameter_m / usual.diameter_m)
    return Dish(diameter_m, assignment.dish_gain_dbi or scaled_dbi)


def wavelength_m(frequency_ghz: _Frequency) -> _Frequency:
    """Return the wavelength in free space."""
    return SPEED_OF_LIGHT_M_S / (frequency_ghz * 1e9)


def has_default_polarization(assignment: Assignment) -> bool:
    """Tell whether the assignment is circular only because nothing else was said."""
    return isinstance(assignment.polarization, _Unstated)


def over_adopted_gain_db(assignment: Assignment) -> float:
    """Return by how much a default gain exceeds the one that WRC-03 adopted."""
    rests_on_it = assignment.region == 2 and dish_of(assignment) and not assignment.dish_gain_dbi
    return _DISHES[2].gain_dbi - _ADOPTED_45_CM_DBI if rests_on_it else 0.0


def notes_on(assignment: Assignment) -> list[str]:
    """Say where an assignment is protected less than the Annex, as adopted, would have it."""
    notes, dish, usual = [], dish_of(assignment), _DISHES[assignment.region]
    if excess_db := over_adopted_gain_db(assignment):
        advice = remedy(": for that, give {}", "dish_gain_dbi", _ADOPTED_45_CM_DBI)
        notes.append(
            f"The 45 cm dish has the {usual.gain_dbi} dBi of the revision put to WRC-03. It was "
            f"adopted as {_ADOPTED_45_CM_DBI} dBi, which lowers the limit by up to "
            f"{excess_db:.1f} dB{advice}."
        )
    if dish and dish.gain_dbi > usual.gain_dbi + 0.05:
        notes.append(
            f"A receiving dish of {dish.diameter_m:g} m and {dish.gain_dbi:.1f} dBi allows "
            f"{dish.gain_dbi - usual.gain_dbi:.1f} dB more than the Annex's, of "
            f"{usual.diameter_m:g} m: is it the smallest in the service area, and in metres?"
        )
    if (mhz := bandwidth_of(assignment)) < (usual_mhz := _BANDWIDTHS_MHZ[assignment.region]):
        notes.append(
            f"The assignment's {mhz:g} MHz is under the Plan's {usual_mhz:g}, so fewer stations "
            "overlap it: is that its necessary bandwidth, and not its symbol rate?"
        )
    return notes


def describe(assignment: Assignment) -> str:
    """Sum an assignment up in one line."""
    text = (
        f"Region {assignment.region}, {assignment.frequency_ghz:.10g} GHz, "
        f"{bandwidth_of(assignment):g} MHz, {assignment.modulation}, {assignment.polarization}"
    )
    if dish := dish_of(assignment):
        text += f", dish {dish.diameter_m:g} m and {dish.gain_dbi:.1f} dBi"
    if (orbit := assignment.orbital_longitude_deg) is not None:
        text += f", satellite at {abs(orbit):g} {'W' if orbit < 0 else 'E'}"
    return text
