"""The reference patterns of fixed links and earth stations, and their names."""

import math
import re
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, warn
from kushare._base.units import SPEED_OF_LIGHT_M_S
from kushare.antenna._patterns import GAIN, Omnidirectional, Pattern
from kushare.errors import InputError

DIAMETER = Spec("m", 0.0, 40.0, above=True, hint="the diameter is in metres")
_FREQUENCY = Spec("GHz", 1.0, 70.0, hint="the frequency is in GHz")

_ROLL_OFF_DB = 0.0025
_APERTURE_DB = 7.7  # Gmax = 20 log(D/λ) + 7.7
_LEAST_EFFICIENCY = 0.2

# Where a side-lobe piece starts, its constant, and its coefficient of log φ.
_SideLobes: TypeAlias = list[tuple[float, float, float]]


def _without_empty(rows: list[tuple[float, ...]]) -> FloatArray:
    """Drop the pieces that an earlier one runs over."""
    kept = rows[:1]
    for row in rows[1:]:
        if row[0] > kept[-1][0]:
            kept.append(row)
        else:
            kept[-1] = (kept[-1][0], *row[1:])
    return np.array(kept, np.float64)


@dataclass(frozen=True, init=False)
class _Dish(Pattern):
    max_gain_dbi: float
    diameter_wavelengths: float

    _fewest_wavelengths: ClassVar[float] = 3.0
    # The largest dishes on fixed links are 4.6 m across, with 54 dBi at 12.75 GHz.
    _largest_usual_m: ClassVar[float] = 5.0
    _highest_usual_dbi: ClassVar[float] = 57.0
    _slips = tuple[str, ...]()

    def __init__(
        self,
        *,
        diameter_m: Numbers | None = None,
        frequency_ghz: Numbers | None = None,
        max_gain_dbi: Numbers | None = None,
    ) -> None:
        gain = None if max_gain_dbi is None else GAIN.scalar("max_gain_dbi", max_gain_dbi)
        frequency = (
            None if frequency_ghz is None else _FREQUENCY.scalar("frequency_ghz", frequency_ghz)
        )
        diameter = None if diameter_m is None else DIAMETER.scalar("diameter_m", diameter_m)
        if diameter is not None and frequency is not None:
            ratio = diameter * frequency * 1e9 / SPEED_OF_LIGHT_M_S
        elif diameter_m is None and gain is not None:
            ratio = 10.0 ** ((gain - _APERTURE_DB) / 20.0)
        else:
            raise InputError(
                f"the {self._name} pattern needs diameter_m with frequency_ghz, or max_gain_dbi"
            )
        if ratio < self._fewest_wavelengths:
            raise InputError(
                f"the antenna is {ratio:.3g} wavelengths across; the {self._name} pattern "
                f"needs at least {self._fewest_wavelengths:g}, so give a table of gains instead"
            )
        if gain is None:
            gain = 20.0 * math.log10(ratio) + _APERTURE_DB
        object.__setattr__(self, "max_gain_dbi", gain)
        object.__setattr__(self, "diameter_wavelengths", ratio)
        lowest, highest = self._first_side_lobe_dbi() + 3.0, 20.0 * math.log10(math.pi * ratio)
        if not lowest <= gain <= highest:
            raise InputError(
                f"max_gain_dbi is {gain:g}; a dish {ratio:.3g} wavelengths across has from "
                f"{lowest:.1f} to {highest:.1f} dBi, so check the gain, diameter and frequency"
            )
        if slip := self._slip(diameter, efficiency=10.0 ** ((gain - highest) / 10.0)):
            object.__setattr__(self, "_slips", (slip,))
            warn(slip)

    def _slip(self, diameter_m: float | None, efficiency: float) -> str | None:
        """A dish that is taken too large has too narrow a beam, and so misses interference."""
        if diameter_m is None:
            if self.max_gain_dbi <= self._highest_usual_dbi:
                return None
            return (
                f"A gain of {self.max_gain_dbi:g} dBi is more than a dish with the {self._name} "
                "pattern is likely to have: is it an e.i.r.p.?"
            )
        if efficiency < _LEAST_EFFICIENCY:
            return (
                f"A dish of {diameter_m:g} m with {self.max_gain_dbi:g} dBi would have an "
                f"efficiency of {100.0 * efficiency:.0f} %, where 50 to 70 % is usual: is the "
                "diameter in feet, or the gain that of another band?"
            )
        if diameter_m > self._largest_usual_m:
            return (
                f"A dish of {diameter_m:g} m is larger than those of fixed links, for which "
                f"{self._name} is meant: is the diameter in feet or centimetres?"
            )
        return None

    def _doubts(self, shape_only: bool) -> tuple[str, ...]:
        return self._slips

    @property
    def beamwidth_deg(self) -> float:
        """The full width of the beam 3 dB under its peak."""
        return 2.0 * math.sqrt(3.0 / _ROLL_OFF_DB) / self.diameter_wavelengths

    def _first_side_lobe_dbi(self) -> float:
        return 2.0 + 15.0 * math.log10(self.diameter_wavelengths)

    @abstractmethod
    def _side_lobes(self, ratio: float) -> _SideLobes: ...

    def _pieces(self) -> FloatArray:
        ratio, first = self.diameter_wavelengths, self._first_side_lobe_dbi()
        main_lobe_end = math.sqrt((self.max_gain_dbi - first) / _ROLL_OFF_DB) / ratio
        return _without_empty(
            [
                (0.0, self.max_gain_dbi, 0.0, -_ROLL_OFF_DB * ratio**2, 0.0),
                (main_lobe_end, first, 0.0, 0.0, 0.0),
                *((start, a, 0.0, 0.0, d) for start, a, d in self._side_lobes(ratio)),
            ]
        )


class F1245(_Dish):
    """The average pattern of a fixed-link dish, Rec. ITU-R F.1245, for many or moving sources.

    Parameters
    ----------
    diameter_m, frequency_ghz : float, optional
        Together they give D/λ. Without a diameter, D/λ follows from the gain.
    max_gain_dbi : float, optional
        By default ``20 log(D/λ) + 7.7``.

    Examples
    --------
    >>> dish = F1245(diameter_m=1.2, frequency_ghz=11.7, max_gain_dbi=41.1)
    >>> round(dish.gain_dbi(10), 2)
    5.65
    """

    _name = "F.1245"

    def _side_lobes(self, ratio: float) -> _SideLobes:
        if ratio > 100.0:
            return [(12.02 * ratio**-0.6, 29.0, -25.0), (48.0, -13.0, 0.0)]
        size_db = 5.0 * math.log10(ratio)
        return [(0.0, 39.0 - size_db, -25.0), (48.0, -3.0 - size_db, 0.0)]


class F699(_Dish):
    """The peak envelope of a fixed-link dish, Rec. ITU-R F.699, for a single fixed path.

    The parameters are those of `F1245`.
    """

    _name = "F.699"

    def _side_lobes(self, ratio: float) -> _SideLobes:
        if ratio > 100.0:
            return [(15.85 * ratio**-0.6, 32.0, -25.0), (48.0, -10.0, 0.0)]
        size_db = 10.0 * math.log10(ratio)
        return [(100.0 / ratio, 52.0 - size_db, -25.0), (48.0, 10.0 - size_db, 0.0)]


class Appendix7(_Dish):
    """The earth-station pattern of Appendix 7 of the Radio Regulations, for D/λ of 35 or more.

    The parameters are those of `F1245`.
    """

    _name = "Appendix 7"
    _fewest_wavelengths = 35.0
    _largest_usual_m = DIAMETER.high
    _highest_usual_dbi = 70.0

    def _first_side_lobe_dbi(self) -> float:
        size = math.log10(self.diameter_wavelengths)
        return -1.0 + 15.0 * size if self.diameter_wavelengths >= 100.0 else -21.0 + 25.0 * size

    def _side_lobes(self, ratio: float) -> _SideLobes:
        start = 15.85 * ratio**-0.6 if ratio >= 100.0 else 100.0 / ratio
        return [(start, 29.0, -25.0), (36.0, -10.0, 0.0)]


_DISHES: dict[str, type[_Dish]] = {
    "f1245": F1245,
    "f699": F699,
    "appendix7": Appendix7,
    "ap7": Appendix7,
}


def from_name(
    name: str,
    *,
    diameter_m: float | None = None,
    max_gain_dbi: float | None = None,
    frequency_ghz: float | None = None,
) -> Pattern:
    """Build a pattern from its name as people spell it: ``"F.699"``, ``"ITU-R F699"``, ..."""
    key = re.sub(r"^(rec)?(itur)?", "", re.sub(r"[\W_]+", "", str(name).casefold()))
    if key in _DISHES:
        return _DISHES[key](
            diameter_m=diameter_m, frequency_ghz=frequency_ghz, max_gain_dbi=max_gain_dbi
        )
    if key not in ("omni", "omnidirectional", "isotropic"):
        raise InputError(
            f"the antenna pattern is {name!r}; it must be one of 'F.699', 'F.1245', "
            "'Appendix 7', 'omnidirectional'"
        )
    if diameter_m is not None:
        raise InputError("an omnidirectional antenna has no diameter")
    return Omnidirectional(max_gain_dbi=0.0 if max_gain_dbi is None else max_gain_dbi)
