"""The patterns of fixed links and earth stations, each a run of simple pieces."""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from kushare._base.checks import FloatArray, Floats, Numbers, Spec, scalar_or_array
from kushare._base.units import SPEED_OF_LIGHT_M_S
from kushare.errors import InputError

_OFF_AXIS = Spec("deg", -180.0, 180.0)
TABLE_ANGLE = Spec("deg", 0.0, 180.0)
GAIN = Spec("dBi", -100.0, 90.0)
DIAMETER = Spec("m", 0.0, 40.0, above=True, hint="the diameter is in metres")
_FREQUENCY = Spec("GHz", 1.0, 70.0)

_ROLL_OFF_DB = 0.0025
_APERTURE_DB = 7.7  # Gmax = 20 log(D/λ) + 7.7

# Where a side-lobe piece starts, its constant, and its coefficient of log φ.
_SideLobes: TypeAlias = list[tuple[float, float, float]]


class Pattern(ABC):
    """What every antenna offers.

    Attributes
    ----------
    max_gain_dbi : float
        The highest gain.
    """

    max_gain_dbi: float
    _name: ClassVar[str]

    def gain_dbi(self, off_axis_deg: Numbers) -> Floats:
        """Return the gain at angles from the axis, -180 to 180 degrees; the sign is ignored."""
        angles = np.abs(_OFF_AXIS.array("off_axis_deg", off_axis_deg))
        gains: Floats = scalar_or_array(gain_of_pieces(self._pieces(), angles))
        return gains

    @property
    @abstractmethod
    def beamwidth_deg(self) -> float:
        """The full width of the beam 3 dB under its peak; 360 if the gain never falls so far."""

    def to_dict(self) -> dict[str, Any]:
        """Return the pattern's name and parameters as plain data."""
        values = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(self).items()}
        return {"pattern": self._name, **values, "beamwidth_deg": self.beamwidth_deg}

    @abstractmethod
    def _pieces(self) -> FloatArray:
        """Return rows ``(start_deg, a, b, c, d)``: up to the next start, a + bφ + cφ² + d log φ.

        The starts rise strictly from 0, and the first row's d is 0.
        """


def pieces_of(pattern: Pattern) -> FloatArray:
    """Return a pattern as the kernels take it; ``Pattern._pieces`` gives the layout."""
    return pattern._pieces()


def name_of(pattern: Pattern) -> str:
    """Return what tables and reports call a pattern."""
    return pattern._name


def gain_of_pieces(pieces: FloatArray, angles_deg: FloatArray, row: Any = None) -> FloatArray:
    if row is None:
        row = np.searchsorted(pieces[:, 0], angles_deg, side="right") - 1
    constant, linear, quadratic, logarithmic = pieces.T[1:, row]
    logarithm = np.log10(np.maximum(angles_deg, np.finfo(np.float64).tiny))
    gains: FloatArray = (linear + quadratic * angles_deg) * angles_deg + logarithmic * logarithm
    gains += constant
    return gains


def highest_gain_of_pieces(
    pieces: FloatArray, from_deg: FloatArray, to_deg: FloatArray
) -> FloatArray:
    """Return the highest gain in each range of angles. No piece has a peak between its ends."""
    ends = np.clip(np.column_stack([from_deg, to_deg]), 0.0, 180.0)
    starts, row = pieces[:, 0], np.arange(len(pieces))
    at_joints = np.maximum(
        *(gain_of_pieces(pieces, starts, r) for r in (row, np.maximum(row - 1, 0)))
    )
    joints = np.searchsorted(starts, ends, side="right")
    highest: FloatArray = gain_of_pieces(pieces, ends, joints - 1).max(axis=1)
    spans = joints[:, 0] < joints[:, 1]
    within = np.maximum.reduceat(np.append(at_joints, -np.inf), joints[spans].ravel())[::2]
    highest[spans] = np.maximum(highest[spans], within)
    return highest


def _without_empty(rows: Any) -> FloatArray:
    """Drop the pieces that an earlier one runs over."""
    pieces = np.array(rows, dtype=np.float64)
    pieces[:, 0] = np.maximum.accumulate(pieces[:, 0])
    kept: FloatArray = pieces[np.append(np.diff(pieces[:, 0]) > 0, True)]
    return kept


@dataclass(frozen=True, init=False)
class _Dish(Pattern):
    max_gain_dbi: float
    diameter_wavelengths: float

    _fewest_wavelengths: ClassVar[float] = 3.0

    def __init__(
        self,
        *,
        diameter_m: Numbers = None,
        frequency_ghz: Numbers = None,
        max_gain_dbi: Numbers = None,
    ) -> None:
        gain = None if max_gain_dbi is None else GAIN.scalar("max_gain_dbi", max_gain_dbi)
        if frequency_ghz is not None:
            frequency_ghz = _FREQUENCY.scalar("frequency_ghz", frequency_ghz)
        if diameter_m is not None and frequency_ghz is not None:
            diameter = DIAMETER.scalar("diameter_m", diameter_m)
            ratio = diameter * frequency_ghz * 1e9 / SPEED_OF_LIGHT_M_S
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

    def _first_side_lobe_dbi(self) -> float:
        size = math.log10(self.diameter_wavelengths)
        return -1.0 + 15.0 * size if self.diameter_wavelengths >= 100.0 else -21.0 + 25.0 * size

    def _side_lobes(self, ratio: float) -> _SideLobes:
        start = 15.85 * ratio**-0.6 if ratio >= 100.0 else 100.0 / ratio
        return [(start, 29.0, -25.0), (36.0, -10.0, 0.0)]


@dataclass(frozen=True, init=False)
class Tabulated(Pattern):
    """A pattern given as a table, linear in decibels between its rows.

    Parameters
    ----------
    angles_deg : array_like
        Angles from the axis, in order from 0 to 180. An angle given twice makes a step.
    gains_dbi : array_like
        The gain at each angle.

    Examples
    --------
    >>> Tabulated([0, 2, 10, 180], [30, 24, 0, -10]).beamwidth_deg
    2.0
    """

    angles_deg: tuple[float, ...]
    gains_dbi: tuple[float, ...]
    max_gain_dbi: float

    _name = "table"

    def __init__(self, angles_deg: Numbers, gains_dbi: Numbers) -> None:
        angles = TABLE_ANGLE.array("angles_deg", angles_deg)
        gains = GAIN.array("gains_dbi", gains_dbi)
        if angles.ndim != 1 or angles.shape != gains.shape or angles.size < 2:
            raise InputError(
                f"angles_deg has shape {angles.shape} and gains_dbi {gains.shape}; they must be "
                "lists of one length, at least 2"
            )
        if angles[0] != 0.0 or angles[-1] != 180.0 or (np.diff(angles) < 0).any():
            raise InputError(
                "angles_deg must rise from 0 to 180, since a pattern is never extrapolated; "
                f"it starts at {angles[0]:g}, ends at {angles[-1]:g} and steps back "
                f"{(np.diff(angles) < 0).sum()} times"
            )
        object.__setattr__(self, "angles_deg", tuple(angles.tolist()))
        object.__setattr__(self, "gains_dbi", tuple(gains.tolist()))
        object.__setattr__(self, "max_gain_dbi", float(gains.max()))
        if self.beamwidth_deg == 0.0:
            raise InputError("gains_dbi falls by 3 dB at 0 degrees; the beam must have a width")

    @property
    def beamwidth_deg(self) -> float:
        """Twice the first angle past the peak at which the gain is 3 dB down; else 360."""
        angles, gains, level = self.angles_deg, self.gains_dbi, self.max_gain_dbi - 3.0
        for row in range(gains.index(self.max_gain_dbi) + 1, len(gains)):
            if gains[row] <= level:
                share = (gains[row - 1] - level) / (gains[row - 1] - gains[row])
                return 2.0 * (angles[row - 1] + share * (angles[row] - angles[row - 1]))
        return 360.0

    def _pieces(self) -> FloatArray:
        angles, gains = np.array(self.angles_deg), np.array(self.gains_dbi)
        wide = np.flatnonzero(np.diff(angles) > 0)
        slopes = np.diff(gains)[wide] / np.diff(angles)[wide]
        constants, zeros = gains[wide] - slopes * angles[wide], np.zeros(wide.size)
        return np.column_stack([angles[wide], constants, slopes, zeros, zeros])


@dataclass(frozen=True, kw_only=True)
class Omnidirectional(Pattern):
    """The same gain in every direction.

    Parameters
    ----------
    max_gain_dbi : float, default 0
    """

    max_gain_dbi: float = 0.0

    _name = "omnidirectional"

    def __post_init__(self) -> None:
        object.__setattr__(self, "max_gain_dbi", GAIN.scalar("max_gain_dbi", self.max_gain_dbi))

    @property
    def beamwidth_deg(self) -> float:
        """Always 360."""
        return 360.0

    def _pieces(self) -> FloatArray:
        return np.array([[0.0, self.max_gain_dbi, 0.0, 0.0, 0.0]])


_DISHES: dict[str, Any] = {"f1245": F1245, "f699": F699, "appendix7": Appendix7, "ap7": Appendix7}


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
        dish: Pattern = _DISHES[key](
            diameter_m=diameter_m, frequency_ghz=frequency_ghz, max_gain_dbi=max_gain_dbi
        )
        return dish
    if key not in ("omni", "omnidirectional", "isotropic"):
        raise InputError(
            f"the antenna pattern is {name!r}; it must be one of 'F.699', 'F.1245', "
            "'Appendix 7', 'omnidirectional'"
        )
    if diameter_m is not None:
        raise InputError("an omnidirectional antenna has no diameter")
    return Omnidirectional(max_gain_dbi=0.0 if max_gain_dbi is None else max_gain_dbi)
