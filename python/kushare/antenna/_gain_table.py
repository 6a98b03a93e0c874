"""A pattern given as a table, and the slips that such a table can hold."""

import math
from dataclasses import dataclass, field

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, warn
from kushare.antenna._patterns import GAIN, Pattern
from kushare.errors import InputError

_ANGLE = Spec("deg", 0.0, 180.0, hint="kushare.io.read_antenna folds a pattern that has both sides")

_ONE_DEGREE_BEAM_DBI = 44.5  # F.699: Gmax = 44.5 - 20 log(beamwidth)
_MOST_UNDER_DB = 10.0
_MOST_OVER_DB = 18.0  # envelopes are drawn wide, and a sector's beam is no cone
_RIPPLE_DB = 1.0


@dataclass(frozen=True, init=False)
class Tabulated(Pattern):
    """A pattern given as a table, linear in decibels between its rows.

    It warns if the peak is off the axis, or does not fit the width of the beam.
    `kushare.io.read_antenna` makes one from a file.

    Parameters
    ----------
    angles_deg : array_like
        Angles from the axis, in order from 0 to 180. An angle given twice makes a step.
    gains_dbi : array_like
        The gain at each angle.

    Attributes
    ----------
    notes : tuple of str
        What `kushare.io.read_antenna` did to the file's values, such as taking their envelope.

    Examples
    --------
    >>> Tabulated([0, 2, 10, 180], [30, 24, 0, -10]).beamwidth_deg
    2.0
    """

    angles_deg: tuple[float, ...]
    gains_dbi: tuple[float, ...]
    max_gain_dbi: float
    notes: tuple[str, ...] = field(default=(), compare=False)

    _name = "table"

    def __init__(self, angles_deg: Numbers, gains_dbi: Numbers) -> None:
        self._fill(angles_deg, gains_dbi)
        for doubt in self._doubts(shape_only=False):
            warn(doubt)

    def _fill(self, angles_deg: Numbers, gains_dbi: Numbers) -> None:
        angles = _ANGLE.array("angles_deg", angles_deg)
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

    def _doubts(self, shape_only: bool) -> tuple[str, ...]:
        peak, on_axis = self.max_gain_dbi, self.gains_dbi[0]
        if on_axis < peak - _RIPPLE_DB:
            cause = (
                "are its values attenuation below the peak"
                if on_axis <= min(self.gains_dbi) + _RIPPLE_DB
                else "are its angles reckoned from another direction, or is it tilted"
            )
            return (
                f"The pattern's peak is at {self.angles_deg[self.gains_dbi.index(peak)]:g}°, not "
                f"on the axis, where it has {peak - on_axis:.3g} dB less: {cause}?",
            )
        if peak == 1.0 and 0.0 <= min(self.gains_dbi) < 0.5:
            return ("The pattern's gains run from 1 toward 0: are they ratios, and not dBi?",)
        if shape_only or self.beamwidth_deg == 360.0:
            return ()
        # Between sparse rows a real beam is rounder, and so wider, than the straight line.
        rows = zip(self.angles_deg, self.gains_dbi, strict=True)
        angle, drop_db = next((a, peak - gain) for a, gain in rows if a and gain <= peak - 3.0)
        rounded_deg = max(2.0 * angle * math.sqrt(3.0 / drop_db), self.beamwidth_deg)
        least, most = (
            _ONE_DEGREE_BEAM_DBI - 20.0 * math.log10(width_deg)
            for width_deg in (rounded_deg, self.beamwidth_deg)
        )
        if peak < least - _MOST_UNDER_DB or abs(peak) < 0.05:
            fitting = max(least, 3.0)
            cause = "are the gains relative to the peak? Add the antenna's gain to each."
        elif peak > most + _MOST_OVER_DB:
            fitting = most
            cause = "are the values an e.i.r.p., or the angles not in degrees from the axis?"
        else:
            return ()
        return (
            f"A beam {self.beamwidth_deg:.3g}° wide cannot peak at {peak:g} dBi, where about "
            f"{fitting:.0f} dBi would fit its beamwidth: {cause}",
        )


def quiet_table(angles_deg: FloatArray, gains_dbi: FloatArray, notes: list[str]) -> Tabulated:
    """Build a table with no warning, for a reader that words them with the name of its file."""
    table = Tabulated.__new__(Tabulated)
    table._fill(angles_deg, gains_dbi)  # noqa: SLF001
    if notes:
        object.__setattr__(table, "notes", tuple(notes))
    return table
