"""What the satellites send toward the site."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, choice, integer
from kushare._base.results import Result
from kushare._base.units import to_db
from kushare.errors import InputError
from kushare.ngso._elevation_table import checked_table

_PFD = Spec("dB(W/m2)", -300.0, 0.0, hint="a pfd at the ground is negative, as in -126")
_EIRP = Spec("dBW", -150.0, 100.0)
_BANDWIDTH = Spec("MHz", 1e-6, 2050.0)
_MIN_ELEVATION = Spec("deg", 0.0, 90.0, below=True)


class _Mask(NamedTuple):
    low_db: float  # up to 5° of arrival angle
    high_db: float  # from 25°
    bandwidth_mhz: float
    band_ghz: tuple[float, float]


# Radio Regulations, Article 21, Table 21-4.
_MASKS = {
    "ngso-10.7-11.7": _Mask(-126.0, -116.0, 1.0, (10.7, 11.7)),
    "ngso-11.7-12.5": _Mask(-124.0, -114.0, 1.0, (11.7, 12.5)),
    "ngso-high-apogee": _Mask(-129.0, -114.0, 1.0, (10.7, 12.5)),
    "gso-10.7-11.7": _Mask(-150.0, -140.0, 0.004, (10.7, 11.7)),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Emission(Result):
    """The power that each satellite puts on the site, and which satellites do.

    Give one of ``pfd_mask``, a table, and ``eirp_dbw``. The spectrum is flat over the receiver.

    Parameters
    ----------
    pfd_mask
        A limit of Article 21: ``"ngso-10.7-11.7"``, ``"ngso-11.7-12.5"``, ``"ngso-high-apogee"``
        (inclined 35-145°, with an apogee above 18,000 km) or ``"gso-10.7-11.7"``.
    arrival_angle_deg, pfd_dbw_m2
        Your own mask, from 0° to 90°, straight between its rows.
    eirp_dbw
        The e.i.r.p. toward the site, which spreads with the range.
    bandwidth_mhz
        The bandwidth in which ``pfd_dbw_m2`` or ``eirp_dbw`` is given; 1 MHz by default.
    min_elevation_deg
        Satellites lower than this do not transmit toward the site.
    max_satellites, selection
        At each step only this many transmit toward the site: the ``"strongest"`` at the
        receiver, which is the worst case, or the ``"highest"`` in the sky.
    """

    pfd_mask: str | None = None
    arrival_angle_deg: Numbers | None = None
    pfd_dbw_m2: Numbers | None = None
    eirp_dbw: Numbers | None = None
    bandwidth_mhz: Numbers | None = None
    min_elevation_deg: Numbers = 0.0
    max_satellites: int | None = None
    selection: Literal["strongest", "highest"] = "strongest"

    _title: ClassVar[str] = "Emission"

    def __post_init__(self) -> None:
        has_table = self.arrival_angle_deg is not None or self.pfd_dbw_m2 is not None
        if (self.pfd_mask is not None) + has_table + (self.eirp_dbw is not None) != 1:
            raise InputError(
                "give exactly one of pfd_mask, a table (arrival_angle_deg with pfd_dbw_m2) "
                "and eirp_dbw"
            )
        fields = vars(self)
        usual_mhz = 1.0
        if self.pfd_mask is not None:
            usual_mhz = _MASKS[choice("pfd_mask", self.pfd_mask, _MASKS)].bandwidth_mhz
        elif has_table:
            fields["arrival_angle_deg"], fields["pfd_dbw_m2"] = checked_table(
                "arrival_angle_deg", self.arrival_angle_deg, "pfd_dbw_m2", self.pfd_dbw_m2, _PFD
            )
        else:
            fields["eirp_dbw"] = _EIRP.scalar("eirp_dbw", self.eirp_dbw)
        bandwidth = usual_mhz if self.bandwidth_mhz is None else self.bandwidth_mhz
        fields["bandwidth_mhz"] = _BANDWIDTH.scalar("bandwidth_mhz", bandwidth)
        if self.pfd_mask is not None and self.bandwidth_mhz != usual_mhz:
            raise InputError(
                f"bandwidth_mhz is {self.bandwidth_mhz:g}, but the mask {self.pfd_mask} is defined "
                f"in {usual_mhz:g} MHz; leave it out"
            )
        fields["min_elevation_deg"] = _MIN_ELEVATION.scalar(
            "min_elevation_deg", self.min_elevation_deg
        )
        choice("selection", self.selection, ("strongest", "highest"))
        if self.max_satellites is not None:
            fields["max_satellites"] = integer("max_satellites", self.max_satellites, low=1)

    def _pfd_table(self) -> tuple[FloatArray, FloatArray]:
        """Return dB(W/m²) in 1 MHz against elevation; for an e.i.r.p., at a range of 1 km."""
        if self.pfd_mask is not None:
            low, high = _MASKS[self.pfd_mask][:2]
            angles, levels = np.array([0.0, 5.0, 25.0, 90.0]), np.array([low, low, high, high])
        elif self.eirp_dbw is not None:
            at_1_km = self.eirp_dbw - to_db(4 * math.pi * 1e6)
            angles, levels = np.array([0.0, 90.0]), np.full(2, at_1_km)
        else:
            angles, levels = np.asarray(self.arrival_angle_deg), np.asarray(self.pfd_dbw_m2)
        return angles, levels - to_db(self.bandwidth_mhz)

    def _band_notes(self, frequency_ghz: float) -> list[str]:
        low, high = _MASKS[self.pfd_mask].band_ghz if self.pfd_mask else (0.0, math.inf)
        if low <= frequency_ghz <= high:
            return []
        return [f"The mask {self.pfd_mask} is for {low:g}-{high:g} GHz, not {frequency_ghz:g} GHz."]
