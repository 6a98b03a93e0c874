"""The carriers of Rec. ITU-R BO.1293-1."""

import math
from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar, Generic, cast, overload

from kushare._base.checks import Floats, FloatsT, Numbers, Spec, broadcast_shape
from kushare._base.results import Result

_BAND_MHZ = 12750.0 - 10700.0
_SIDELOBE = Spec(
    "dB", high=0.0, minus_inf=True, hint="a side lobe lies under the main lobe, as in -17"
)
FIELD_SPECS = {
    "symbol_rate_mbaud": Spec("Mbaud", 1e-4, 1e4, usually_under=_BAND_MHZ, slip="is it in kbaud?"),
    "roll_off": Spec("", 0.0, 1.0, hint="a fraction: 35 % is 0.35"),
    "sidelobe1_db": _SIDELOBE,
    "sidelobe2_db": _SIDELOBE,
    "filter_db": Spec("dB", low=0.0, hint="an attenuation is positive"),
    "bandwidth_mhz": Spec("MHz", 1e-4, 2e4, usually_under=_BAND_MHZ, slip="is it in kHz?"),
}
OFFSET = Spec("MHz")


@dataclass(frozen=True, eq=False, init=False)
class Carrier(Result, Generic[FloatsT]):
    """A phase-shift keyed carrier, with the defaults of the Appendix to Annex 1 of BO.1293-1.

    Any field may be an array; the fields broadcast against one another and against offsets.

    Parameters
    ----------
    symbol_rate_mbaud
        Symbol rate R, from 0.0001 to 10,000 Msymbol/s.
    roll_off
        Roll-off factor α of the root-raised-cosine filter, from 0 to 1.
    sidelobe1_db, sidelobe2_db
        Levels Ls of the first two spectral side lobes against the main lobe: 0 or less, and
        ``-inf`` for none. They count only when this carrier is the interferer.
    filter_db
        Attenuation X of the side lobes by the filter after the amplifier.
    bandwidth_mhz
        Necessary bandwidth, for the overlap method only; ``R (1 + α)`` unless given.

    Examples
    --------
    >>> Carrier(symbol_rate_mbaud=27.5).necessary_bandwidth_mhz
    37.125
    """

    symbol_rate_mbaud: FloatsT
    roll_off: FloatsT
    sidelobe1_db: FloatsT
    sidelobe2_db: FloatsT
    filter_db: FloatsT
    _: KW_ONLY
    bandwidth_mhz: FloatsT | None
    _shape: tuple[int, ...] = field(init=False, repr=False)

    _title: ClassVar[str] = "Digital carrier"

    @overload
    def __init__(
        self: "Carrier[float]",
        symbol_rate_mbaud: float = ...,
        roll_off: float = ...,
        sidelobe1_db: float = ...,
        sidelobe2_db: float = ...,
        filter_db: float = ...,
        *,
        bandwidth_mhz: float | None = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: "Carrier[Floats]",
        symbol_rate_mbaud: Numbers = ...,
        roll_off: Numbers = ...,
        sidelobe1_db: Numbers = ...,
        sidelobe2_db: Numbers = ...,
        filter_db: Numbers = ...,
        *,
        bandwidth_mhz: Numbers | None = ...,
    ) -> None: ...
    def __init__(
        self,
        symbol_rate_mbaud: Numbers = 29.0,
        roll_off: Numbers = 0.35,
        sidelobe1_db: Numbers = -17.0,
        sidelobe2_db: Numbers = -27.5,
        filter_db: Numbers = 12.0,
        *,
        bandwidth_mhz: Numbers | None = None,
    ) -> None:
        given = (symbol_rate_mbaud, roll_off, sidelobe1_db, sidelobe2_db, filter_db, bandwidth_mhz)
        checked = {
            name: spec.frozen(name, cast(Numbers, value))
            for (name, spec), value in zip(FIELD_SPECS.items(), given, strict=True)
            if name != "bandwidth_mhz" or value is not None
        }
        vars(self).update({"bandwidth_mhz": None} | checked, _shape=broadcast_shape(checked))

    @overload
    @classmethod
    def feeder_link(
        cls,
        symbol_rate_mbaud: float = ...,
        roll_off: float = ...,
        sidelobe1_db: float = ...,
        sidelobe2_db: float = ...,
        filter_db: float = ...,
        *,
        bandwidth_mhz: float | None = ...,
    ) -> "Carrier[float]": ...
    @overload
    @classmethod
    def feeder_link(
        cls,
        symbol_rate_mbaud: Numbers = ...,
        roll_off: Numbers = ...,
        sidelobe1_db: Numbers = ...,
        sidelobe2_db: Numbers = ...,
        filter_db: Numbers = ...,
        *,
        bandwidth_mhz: Numbers | None = ...,
    ) -> "Carrier": ...
    @classmethod
    def feeder_link(
        cls,
        symbol_rate_mbaud: Numbers = 29.0,
        roll_off: Numbers = 0.35,
        sidelobe1_db: Numbers = -29.0,
        sidelobe2_db: Numbers = -39.5,
        filter_db: Numbers = 0.0,
        *,
        bandwidth_mhz: Numbers | None = None,
    ) -> "Carrier":
        """Make an uplink carrier: a backed-off amplifier with no filter after it (Appendix)."""
        return cls(
            symbol_rate_mbaud,
            roll_off,
            sidelobe1_db,
            sidelobe2_db,
            filter_db,
            bandwidth_mhz=bandwidth_mhz,
        )

    @overload
    @classmethod
    def linear(
        cls,
        symbol_rate_mbaud: float = ...,
        roll_off: float = ...,
        *,
        bandwidth_mhz: float | None = ...,
    ) -> "Carrier[float]": ...
    @overload
    @classmethod
    def linear(
        cls,
        symbol_rate_mbaud: Numbers = ...,
        roll_off: Numbers = ...,
        *,
        bandwidth_mhz: Numbers | None = ...,
    ) -> "Carrier": ...
    @classmethod
    def linear(
        cls,
        symbol_rate_mbaud: Numbers = 29.0,
        roll_off: Numbers = 0.35,
        *,
        bandwidth_mhz: Numbers | None = None,
    ) -> "Carrier":
        """Make a carrier through a linear channel, which has no side lobes."""
        return cls(
            symbol_rate_mbaud, roll_off, -math.inf, -math.inf, 0.0, bandwidth_mhz=bandwidth_mhz
        )

    @property
    def necessary_bandwidth_mhz(self) -> FloatsT:
        """``bandwidth_mhz`` if it was given, else the occupied band ``R (1 + α)``."""
        if self.bandwidth_mhz is not None:
            return self.bandwidth_mhz
        return cast(FloatsT, self.symbol_rate_mbaud * (1.0 + self.roll_off))


def shape_of(carrier: Carrier) -> tuple[int, ...]:
    """Return the shape to which a carrier's fields broadcast."""
    return carrier._shape  # noqa: SLF001


@dataclass(frozen=True, eq=False, init=False)
class AnalogCarrier(Result, Generic[FloatsT]):
    """An analogue carrier, of which only the necessary bandwidth matters (BO.1293-1, Annex 3)."""

    bandwidth_mhz: FloatsT

    _title: ClassVar[str] = "Analogue carrier"

    @overload
    def __init__(self: "AnalogCarrier[float]", bandwidth_mhz: float = ...) -> None: ...
    @overload
    def __init__(self: "AnalogCarrier[Floats]", bandwidth_mhz: Numbers = ...) -> None: ...
    def __init__(self, bandwidth_mhz: Numbers = 27.0) -> None:
        name = "bandwidth_mhz"
        vars(self)[name] = FIELD_SPECS[name].frozen(name, bandwidth_mhz)

    @property
    def necessary_bandwidth_mhz(self) -> FloatsT:
        """The same as ``bandwidth_mhz``."""
        return self.bandwidth_mhz
