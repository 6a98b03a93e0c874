"""Cuts through a pattern, and their upper envelope against the angle from the axis."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kushare._base.checks import FloatArray
from kushare.errors import InputError

DIPOLE_DBI = 2.15
MOST_CUTS = 1000

_UNCOVERED_DB = -10_000.0
_DEEPEST_NULL_DB = -300.0
_DIGITS = 9  # 360 - 359.9 must be the same angle as 0.1


class Cut(NamedTuple):
    """Levels in one plane, in the file's order, at angles from -360 to 360."""

    name: str
    angles_deg: FloatArray
    levels_db: FloatArray
    is_cross_polar: bool = False


@dataclass
class Cuts:
    """What a file says of an antenna."""

    cuts: list[Cut]
    is_relative: bool
    """The levels count from the peak, downward or as attenuation; else they are in dBi."""
    peak_dbi: float | None = None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


class Side(NamedTuple):
    """Levels from 0 to 180 degrees, straight between rows. An angle given twice makes a step."""

    angles_deg: FloatArray
    levels_db: FloatArray


def sides_of(source: str, cut: Cut) -> list[Side]:
    """Fold a cut at the axis and at the back."""
    angles, levels = _in_order(source, cut)
    levels = np.clip(levels, _DEEPEST_NULL_DB, -_DEEPEST_NULL_DB)
    # A circle commonly stops one step short of where it began.
    gap = angles[0] + 360.0 - angles[-1]
    if 0.0 < gap < 180.0 and gap <= np.diff(angles).max() + 1e-6:
        angles, levels = np.append(angles, angles[0] + 360.0), np.append(levels, levels[0])
    sides = []
    for half in range(math.floor(angles[0] / 180.0), math.ceil(angles[-1] / 180.0)):
        ends = np.clip([180.0 * half, 180.0 * (half + 1)], angles[0], angles[-1])
        lacking = ends[~np.isin(ends, angles)]
        at = np.searchsorted(angles, lacking)
        along = np.insert(angles, at, lacking)
        values = np.insert(levels, at, np.interp(lacking, angles, levels))
        inside = (along >= ends[0]) & (along <= ends[1])
        along, values = along[inside] - 180.0 * half, values[inside]
        if half % 2:
            along, values = 180.0 - along[::-1], values[::-1]
        sides.append(_padded(along.round(_DIGITS) if half else along, values))
    return sides


def _in_order(source: str, cut: Cut) -> tuple[FloatArray, FloatArray]:
    if len(np.unique(cut.angles_deg)) < 2:
        raise InputError(f"{source}: {cut.name} has fewer than 2 different angles")
    for angles in (cut.angles_deg, np.unwrap(cut.angles_deg, period=360.0).round(_DIGITS)):
        for way in (1, -1):
            if (way * np.diff(angles) >= 0.0).all() and np.ptp(angles) <= 360.0:
                return angles[::way], cut.levels_db[::way]
    # One side may be listed after the other, each from the axis outward.
    is_left = cut.angles_deg < 0.0
    sides = (np.flatnonzero(is_left)[::-1], np.flatnonzero(~is_left))
    joined = np.concatenate(sides)
    if (np.diff(cut.angles_deg[joined]) >= 0.0).all() and np.ptp(cut.angles_deg) <= 360.0:
        return cut.angles_deg[joined], cut.levels_db[joined]
    steps = np.diff(cut.angles_deg)
    at = int((steps * np.sign(steps).sum() < 0.0).argmax())
    raise InputError(
        f"{source}: in {cut.name}, the angle {cut.angles_deg[at + 1]:g} follows "
        f"{cut.angles_deg[at]:g}; the angles of a cut must be in order, and go round once at most"
    )


def _padded(angles: FloatArray, levels: FloatArray) -> Side:
    before = [0.0, angles[0]] if angles[0] > 0.0 else []
    after = [angles[-1], 180.0] if angles[-1] < 180.0 else []
    padded = np.pad(levels, (len(before), len(after)), constant_values=_UNCOVERED_DB)
    return Side(np.concatenate([before, angles, after]), padded)


def upper_envelope(sides: list[Side]) -> Side:
    """Return the highest of some sides at every angle, with a row wherever two of them cross."""
    if len(sides) == 1:
        return sides[0]
    one, other = upper_envelope(sides[::2]), upper_envelope(sides[1::2])
    knots = np.union1d(one.angles_deg, other.angles_deg)
    first, second = _on_intervals(one, knots), _on_intervals(other, knots)
    (lead, lag), highest = first - second, np.maximum(first, second)
    crosses = lead * lag < 0.0
    share = np.divide(lead, lead - lag, out=np.zeros(lead.shape), where=crosses)
    crossing_deg = np.minimum(knots[:-1] + share * np.diff(knots), knots[1:])
    crossing_db = np.where(crosses, first[0] + share * (first[1] - first[0]), highest[0])
    angles = np.column_stack([knots[:-1], crossing_deg, knots[1:]]).ravel()
    levels = np.column_stack([highest[0], crossing_db, highest[1]]).ravel().round(_DIGITS)
    is_new = np.append(True, (np.diff(angles) > 0.0) | (np.diff(levels) != 0.0))
    return Side(angles[is_new], levels[is_new])


def _on_intervals(side: Side, knots: FloatArray) -> FloatArray:
    """Return the levels at the start and at the end of each interval, seen from within it."""
    angles, levels = side
    row = np.searchsorted(angles, knots[:-1], side="right") - 1
    share = (np.array([knots[:-1], knots[1:]]) - angles[row]) / (angles[row + 1] - angles[row])
    return np.asarray(levels[row] + share * (levels[row + 1] - levels[row]))


def check_coverage(source: str, envelope: Side) -> None:
    """Refuse an envelope that leaves some angle from the axis without a level."""
    uncovered = envelope.levels_db < _DEEPEST_NULL_DB
    if not uncovered.any():
        return
    start = int(uncovered.argmax())
    end = start + int(np.append(uncovered[start:], False).argmin()) - 1
    low, high = envelope.angles_deg[[start, end]]
    in_radians = high == 180.0 and (abs(low - math.pi) < 0.1 or abs(low - math.tau) < 0.1)
    advice = "convert its angles from radians" if in_radians else "add rows for those angles"
    raise InputError(
        f"{source} gives no gain from {low:g}° to {high:g}° off the axis, and a pattern is never "
        f"extrapolated; {advice}"
    )
