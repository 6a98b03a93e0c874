"""A user's own protection mask, for the pairs of carriers that the text has no method for."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Literal, Self, TypeAlias

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, choice, flag, warn
from kushare._base.columns import as_columns
from kushare._base.results import Result
from kushare.bo1293._carrier import OFFSET
from kushare.bo1293._margins import PROTECTION_RATIO
from kushare.errors import InputError

Outside: TypeAlias = Literal["refuse", "hold", "ignore"]

DISCRIMINATION = Spec("dB", -300.0, 1000.0)
# An offset is a difference of two rounded frequencies, so it can miss the table's end by a little.
_END_SLACK_MHZ = 0.002
_NARROWEST_MHZ = 0.2


@dataclass(frozen=True, eq=False, init=False)
class TabulatedMask(Result):
    """D(fo) of Rec. ITU-R BO.1293-1, Annex 2, §3.1 as a table, interpolated linearly in dB.

    Parameters
    ----------
    offset_mhz
        The interferer's centre frequency less the wanted one's, in any order. The offsets must
        lie on both sides of 0, unless the mask is symmetric.
    discrimination_db
        D at each offset: the amount added to the C/I, so it rises away from the centre.
    symmetric
        The table runs from 0 upward, and holds for negative offsets too.
    outside
        What to do with an offset beyond the table: ``"refuse"`` it, ``"hold"`` the value at
        that end, or ``"ignore"`` the interferer.

    Examples
    --------
    >>> TabulatedMask([0, 10, 30], [0, 0, 40], symmetric=True, outside="hold").outside
    'hold'
    """

    offset_mhz: FloatArray
    discrimination_db: FloatArray
    _: KW_ONLY
    symmetric: bool
    outside: Outside

    _title: ClassVar[str] = "Tabulated mask"

    def __init__(
        self,
        offset_mhz: Numbers,
        discrimination_db: Numbers,
        *,
        symmetric: bool = False,
        outside: Outside = "refuse",
    ) -> None:
        vars(self).update(
            outside=choice("outside", outside, ("refuse", "hold", "ignore")),
            symmetric=flag("symmetric", symmetric),
        )
        offsets, values = _ordered(
            OFFSET.array("offset_mhz", offset_mhz),
            DISCRIMINATION.array("discrimination_db", discrimination_db),
            self.symmetric,
            "the mask",
            lambda row: f"offset_mhz[{row}]",
        )
        if np.abs(offsets).max() < _NARROWEST_MHZ:
            warn(f"the mask ends at an offset of {offsets[-1]:g} MHz; is it in GHz?")
        ends = values[-1:] if self.symmetric else values[[0, -1]]
        if ends.max() < np.interp(0.0, offsets, values):
            warn(
                "the mask's discrimination_db falls away from the centre, so offsets make the "
                "interference worse. D is PR(0) - PR(fo), or -I(fo): check its sign"
            )
        vars(self).update(offset_mhz=offsets, discrimination_db=values)
        super().__post_init__()

    @classmethod
    def from_table(
        cls, table: object, *, symmetric: bool = False, outside: Outside = "refuse"
    ) -> Self:
        """Make a mask from the columns ``offset_mhz`` and ``discrimination_db`` or ``pr_db``.

        With ``pr_db``, the protection ratio at each offset, D is PR(0) - PR(fo).
        """
        columns = as_columns("table", table)
        is_ratio = "pr_db" in columns.names
        if is_ratio == ("discrimination_db" in columns.names):
            raise InputError(
                f"{columns.source} must have one of the columns discrimination_db and pr_db; it "
                f"has {', '.join(columns.names)}"
            )
        name, spec = (
            ("pr_db", PROTECTION_RATIO) if is_ratio else ("discrimination_db", DISCRIMINATION)
        )
        offsets, values = _ordered(
            columns.numbers("offset_mhz", OFFSET),
            columns.numbers(name, spec),
            flag("symmetric", symmetric),
            columns.source,
            columns.where,
        )
        if is_ratio:
            values = np.interp(0.0, offsets, values) - values
        return cls(offsets, values, symmetric=symmetric, outside=outside)


def discrimination_at(
    mask: TabulatedMask, offset_mhz: FloatArray, where: Callable[[int], str]
) -> FloatArray:
    """Return D at each offset; ``where`` names a flat position."""
    offsets = np.abs(offset_mhz) if mask.symmetric else offset_mhz
    low, high = mask.offset_mhz[[0, -1]]
    beyond = (offsets < low - _END_SLACK_MHZ) | (offsets > high + _END_SLACK_MHZ)
    if mask.outside == "refuse" and beyond.any():
        at = int(beyond.argmax())
        raise InputError(
            f"{where(at)}: the offset of {offset_mhz.flat[at]:.9g} MHz is outside the mask's "
            f"table, {-high if mask.symmetric else low:g} to {high:g} MHz; extend the table, "
            "or set the mask's outside to 'hold' or 'ignore'"
        )
    values = np.interp(offsets, mask.offset_mhz, mask.discrimination_db)
    return np.where(beyond & (mask.outside == "ignore"), math.inf, values)


def _ordered(
    offsets: FloatArray, values: FloatArray, symmetric: bool, name: str, where: Callable[[int], str]
) -> tuple[FloatArray, FloatArray]:
    if offsets.ndim != 1 or offsets.shape != values.shape or len(offsets) < 2:
        raise InputError(
            f"{name} needs two or more offsets and as many values; their shapes are "
            f"{offsets.shape} and {values.shape}"
        )
    order = np.argsort(offsets, kind="stable")
    offsets = offsets[order]
    if (repeated := np.diff(offsets) == 0).any():
        at = int(repeated.argmax()) + 1
        raise InputError(f"{where(int(order[at]))}: the offset {offsets[at]:g} MHz comes twice")
    span = f"{name} runs from {offsets[0]:g} to {offsets[-1]:g} MHz"
    if symmetric and offsets[0] != 0:
        raise InputError(f"{span}; a symmetric mask must start at 0")
    if not symmetric and not offsets[0] < 0 < offsets[-1]:
        raise InputError(f"{span}; give offsets on both sides of 0, or say that it is symmetric")
    return offsets, values[order]
