"""What every pattern offers, and how kushare's other packages take one apart."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, overload

import numpy as np

from kushare._base.checks import FloatArray, Floats, Numbers, Spec, instance, scalar_or_array
from kushare.errors import InputError

_OFF_AXIS = Spec("deg", -180.0, 180.0)
GAIN = Spec("dBi", -100.0, 90.0, hint="a gain is in dBi, not a power ratio")


class Pattern(ABC):
    """What every antenna offers.

    Attributes
    ----------
    max_gain_dbi : float
        The highest gain.
    """

    max_gain_dbi: float
    _name: ClassVar[str]

    @overload
    def gain_dbi(self, off_axis_deg: float) -> float: ...
    @overload
    def gain_dbi(self, off_axis_deg: Numbers) -> Floats: ...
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
        public = ((key, value) for key, value in vars(self).items() if not key.startswith("_"))
        values = {key: list(value) if isinstance(value, tuple) else value for key, value in public}
        return {"pattern": self._name, **values, "beamwidth_deg": self.beamwidth_deg}

    @abstractmethod
    def _pieces(self) -> FloatArray:
        """Return rows ``(start_deg, a, b, c, d)``: up to the next start, a + bφ + cφ² + d log φ.

        The starts rise strictly from 0, and the first row's d is 0.
        """

    def _doubts(self, shape_only: bool) -> tuple[str, ...]:
        return ()


def pieces_of(pattern: Pattern) -> FloatArray:
    """Return a pattern as the kernels take it; ``Pattern._pieces`` gives the layout."""
    return pattern._pieces()  # noqa: SLF001


def name_of(pattern: Pattern) -> str:
    """Return what tables and reports call a pattern."""
    return pattern._name  # noqa: SLF001


def doubts_about(pattern: Pattern, *, shape_only: bool = False) -> tuple[str, ...]:
    """Return the slips that a pattern seems to hold, as it warned of them when it was built.

    ``shape_only`` is for a caller that takes the gain relative to the peak.
    """
    return pattern._doubts(shape_only)  # noqa: SLF001


def notes_on(pattern: Pattern) -> tuple[str, ...]:
    """Return what was done to make a pattern of a file, such as taking an envelope."""
    return getattr(pattern, "notes", ())


def named_patterns(antennas: object) -> dict[str, Pattern]:
    """Take the argument ``antennas``: None, or patterns by the names that a table gives them."""
    if not isinstance(antennas := {} if antennas is None else antennas, Mapping):
        raise InputError("antennas must be a dict from names to patterns of kushare.antenna")
    return {
        str(name).strip(): instance(f"antennas[{name!r}]", pattern, Pattern)
        for name, pattern in antennas.items()
    }


def gain_of_pieces(pieces: FloatArray, angles_deg: FloatArray) -> FloatArray:
    """Return the gain at angles from 0 to 180."""
    row = np.searchsorted(pieces[:, 0], angles_deg, side="right") - 1
    constant, linear, quadratic, logarithmic = pieces.T[1:, row]
    logarithm = np.log10(np.maximum(angles_deg, np.finfo(np.float64).tiny))
    gains: FloatArray = (linear + quadratic * angles_deg) * angles_deg + logarithmic * logarithm
    gains += constant
    return gains


@dataclass(frozen=True, init=False)
class Omnidirectional(Pattern):
    """The same gain in every direction.

    Parameters
    ----------
    max_gain_dbi : float, default 0
    """

    max_gain_dbi: float

    _name = "omnidirectional"

    def __init__(self, *, max_gain_dbi: Numbers = 0.0) -> None:
        object.__setattr__(self, "max_gain_dbi", GAIN.scalar("max_gain_dbi", max_gain_dbi))

    @property
    def beamwidth_deg(self) -> float:
        """Always 360."""
        return 360.0

    def _pieces(self) -> FloatArray:
        return np.array([[0.0, self.max_gain_dbi, 0.0, 0.0, 0.0]])
