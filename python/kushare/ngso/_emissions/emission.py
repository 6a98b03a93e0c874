"""What the satellites send toward the site."""

import math
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple, TypeAlias, get_args

from kushare._base.checks import FloatArray, Numbers, Spec, choice, flag, integer, warn
from kushare._base.results import Result
from kushare.errors import InputError
from kushare.ngso._emissions.elevation_table import Table, checked_table
from kushare.ngso._emissions.operating import OperatingParameters
from kushare.ngso._emissions.pfd_mask import PfdMask

Selection: TypeAlias = Literal["strongest", "highest", "random"]

# What operating parameters supply, where the emission leaves it out.
SERVING_SETTINGS = ("min_elevation_deg", "gso_exclusion_deg", "max_satellites")

_PFD = Spec("dB(W/m2)", -300.0, 0.0, hint="a pfd at the ground is negative, as in -126")
_EIRP = Spec("dBW", -150.0, 100.0)
_BANDWIDTH = Spec("MHz", 1e-6, 2050.0)
_UNDER_A_RIGHT_ANGLE = Spec("deg", 0.0, 90.0, below=True)
_OTHERS = Spec("dB", high=0.0, minus_inf=True, hint="it is counted from the mask, as in -20")

# Levels in 1 MHz that no system would file, but that are usual in 40 kHz and in 4 kHz.
_PFD_OF_40_KHZ, _PFD_OF_4_KHZ, _EIRP_OF_KILOHERTZ = -130.0, -138.0, -5.0


class Limit(NamedTuple):
    low_db: float  # up to 5° of arrival angle
    high_db: float  # from 25°
    bandwidth_mhz: float
    band_ghz: tuple[float, float]


# Radio Regulations, Article 21, Table 21-4.
ARTICLE_21 = {
    "ngso-10.7-11.7": Limit(-126.0, -116.0, 1.0, (10.7, 11.7)),
    "ngso-11.7-12.5": Limit(-124.0, -114.0, 1.0, (11.7, 12.5)),
    "ngso-high-apogee": Limit(-129.0, -114.0, 1.0, (10.7, 12.5)),
    "gso-10.7-11.7": Limit(-150.0, -140.0, 0.004, (10.7, 11.7)),
}


@dataclass(frozen=True, eq=False, init=False)
class Emission(Result):
    """The power that each satellite puts on the site, and which satellites serve it.

    Give one of ``pfd_mask``, a table, and ``eirp_dbw``. The spectrum is flat over the receiver.
    A satellite that serves the site radiates that much toward it. For the others, see
    ``others_db`` and ``s1503_rule``.

    Parameters
    ----------
    pfd_mask
        A filed `PfdMask`, or a limit of Article 21: ``"ngso-10.7-11.7"``, ``"ngso-11.7-12.5"``,
        ``"ngso-high-apogee"`` (inclined 35-145°, with an apogee above 18,000 km) or
        ``"gso-10.7-11.7"``.
    arrival_angle_deg, pfd_dbw_m2
        Your own mask, from 0° to 90°, straight between its rows. Under 0° it keeps its level.
    eirp_dbw
        The e.i.r.p. toward the site, which spreads with the range.
    bandwidth_mhz
        The bandwidth in which ``pfd_dbw_m2`` or ``eirp_dbw`` is given; 1 MHz by default.
    min_elevation_deg
        Lower satellites do not serve the site. With 0, any in view may.
    gso_exclusion_deg
        Nor do those seen nearer than this to the geostationary arc.
    max_satellites, selection, seed
        At each step only this many serve: the ``"strongest"`` at the receiver, which is the worst
        case, the ``"highest"`` in the sky, or some drawn at ``"random"`` from the seed.
    operating_parameters
        A filing's `OperatingParameters`. They supply whichever of ``min_elevation_deg``,
        ``gso_exclusion_deg`` and ``max_satellites`` is left out.
    others_db
        What the satellites that do not serve radiate toward the site, in dB from the mask, so
        negative. Without it they are silent, and a pass that rests on that is not conclusive.
    s1503_rule
        Count those others at the full mask while the receiver's gain toward them is within 30 dB
        of its peak, or above its gain at the exclusion angle (Rec. ITU-R S.1503, §D5.1.4.1). By
        default it applies to a filed mask or operating parameters that have no ``others_db``.
    """

    pfd_mask: str | PfdMask | None
    arrival_angle_deg: FloatArray | None
    pfd_dbw_m2: FloatArray | None
    eirp_dbw: float | None
    bandwidth_mhz: float
    min_elevation_deg: float
    max_satellites: int | None
    selection: Selection
    others_db: float | None
    gso_exclusion_deg: float
    seed: int
    operating_parameters: OperatingParameters | None
    s1503_rule: bool | None
    _slips: tuple[str, ...] = field(init=False, repr=False)

    _title: ClassVar[str] = "Emission"

    def __init__(
        self,
        *,
        pfd_mask: str | PfdMask | None = None,
        arrival_angle_deg: Numbers | None = None,
        pfd_dbw_m2: Numbers | None = None,
        eirp_dbw: Numbers | None = None,
        bandwidth_mhz: Numbers | None = None,
        min_elevation_deg: Numbers = 0.0,
        max_satellites: int | None = None,
        selection: Selection = "strongest",
        others_db: Numbers | None = None,
        gso_exclusion_deg: Numbers = 0.0,
        seed: int = 0,
        operating_parameters: OperatingParameters | None = None,
        s1503_rule: bool | None = None,
    ) -> None:
        has_table = arrival_angle_deg is not None or pfd_dbw_m2 is not None
        if (pfd_mask is not None) + has_table + (eirp_dbw is not None) != 1:
            raise InputError(
                "give exactly one of pfd_mask, a table (arrival_angle_deg with pfd_dbw_m2) "
                "and eirp_dbw"
            )
        angles = levels = None
        if has_table:
            angles, levels = checked_table(
                "arrival_angle_deg", arrival_angle_deg, "pfd_dbw_m2", pfd_dbw_m2, _PFD
            )
        if max_satellites is not None:
            max_satellites = integer("max_satellites", max_satellites, low=1)
        if not isinstance(operating_parameters, OperatingParameters | None):
            raise InputError(
                "operating_parameters must be what io.read_operating_parameters returns, not "
                f"{type(operating_parameters).__name__}"
            )
        vars(self).update(
            pfd_mask=pfd_mask,
            arrival_angle_deg=angles,
            pfd_dbw_m2=levels,
            eirp_dbw=None if eirp_dbw is None else _EIRP.scalar("eirp_dbw", eirp_dbw),
            bandwidth_mhz=_checked_bandwidth(bandwidth_mhz, pfd_mask),
            min_elevation_deg=_UNDER_A_RIGHT_ANGLE.scalar("min_elevation_deg", min_elevation_deg),
            max_satellites=max_satellites,
            selection=choice("selection", selection, get_args(Selection)),
            others_db=None if others_db is None else _OTHERS.scalar("others_db", others_db),
            gso_exclusion_deg=_UNDER_A_RIGHT_ANGLE.scalar("gso_exclusion_deg", gso_exclusion_deg),
            seed=integer("seed", seed, high=2**64 - 1),
            operating_parameters=operating_parameters,
            s1503_rule=None if s1503_rule is None else flag("s1503_rule", s1503_rule),
        )
        vars(self)["_slips"] = self._bandwidth_slips(given=bandwidth_mhz is not None)

    def _notes(self) -> tuple[str, ...]:
        return self._slips

    def _bandwidth_slips(self, *, given: bool) -> tuple[str, ...]:
        """Say so if the level is low, and its bandwidth was left out or looks like kilohertz."""
        if self.pfd_mask is not None or (given and self.bandwidth_mhz not in (4, 40)):
            return ()
        if self.pfd_dbw_m2 is not None:
            name, level, bar = "pfd_dbw_m2", float(self.pfd_dbw_m2.max()), _PFD_OF_40_KHZ
        else:
            name, level, bar = "eirp_dbw", self.eirp_dbw or 0.0, _EIRP_OF_KILOHERTZ
        if level > bar:
            return ()
        slip = (
            f"{name} reaches only {level:g} in {self.bandwidth_mhz:g} MHz, which looks like a "
            "level in 4 kHz or 40 kHz. If it is, give bandwidth_mhz=0.004 or 0.04"
            f"{'' if given else '; if not, give bandwidth_mhz=1'}."
        )
        if level <= _PFD_OF_4_KHZ:
            warn(slip)
        return (slip,)


def _checked_bandwidth(given: Numbers | None, mask: str | PfdMask | None) -> float:
    if mask is None:
        return 1.0 if given is None else _BANDWIDTH.scalar("bandwidth_mhz", given)
    if isinstance(mask, PfdMask):
        name, own_mhz = "as filed", mask.bandwidth_khz / 1000
    elif str(mask).lower().endswith(".xml"):
        raise InputError(
            f"pfd_mask is {mask!r}; read a filed mask with io.read_pfd_mask, or name it by "
            "pfd_mask_file in a scenario"
        )
    else:
        name, own_mhz = mask, ARTICLE_21[choice("pfd_mask", mask, ARTICLE_21)].bandwidth_mhz
    if given is not None and (stated := _BANDWIDTH.scalar("bandwidth_mhz", given)) != own_mhz:
        raise InputError(
            f"bandwidth_mhz is {stated:g}, but the mask {name} is defined in {own_mhz:g} MHz; "
            "leave it out"
        )
    return own_mhz


def pfd_table(emission: Emission) -> Table:
    """Return dB(W/m²) in 1 MHz against elevation.

    For an e.i.r.p. it is at a range of 1 km, and for a filed mask it is what a level of 0 gives.
    """
    angles, levels = [0.0, 90.0], [0.0, 0.0]
    if isinstance(emission.pfd_mask, str):
        low, high = ARTICLE_21[emission.pfd_mask][:2]
        angles, levels = [0.0, 5.0, 25.0, 90.0], [low, low, high, high]
    elif emission.eirp_dbw is not None:
        levels = [emission.eirp_dbw - 10 * math.log10(4 * math.pi * 1e6)] * 2
    elif emission.arrival_angle_deg is not None and emission.pfd_dbw_m2 is not None:
        angles, levels = emission.arrival_angle_deg.tolist(), emission.pfd_dbw_m2.tolist()
    bandwidth_db = 10 * math.log10(emission.bandwidth_mhz)
    return angles, [level - bandwidth_db for level in levels]


def is_filed(emission: Emission) -> bool:
    return isinstance(emission.pfd_mask, PfdMask) or emission.operating_parameters is not None


def follows_s1503_rule(emission: Emission) -> bool:
    """Tell whether satellites near the beam count whole, whether they serve or not."""
    if emission.s1503_rule is not None:
        return emission.s1503_rule
    return is_filed(emission) and emission.others_db is None
