"""Tables of decibels against elevation: straight between their rows, and never extrapolated."""

from bisect import bisect_right
from typing import TypeAlias

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec
from kushare.errors import InputError

ELEVATION = Spec("deg", 0.0, 90.0)
# Angles and levels. Each link needs its own, and on a few rows lists are quicker than arrays.
Table: TypeAlias = tuple[list[float], list[float]]


def checked_table(
    angles_name: str, angles: Numbers | None, values_name: str, values: Numbers | None, spec: Spec
) -> tuple[FloatArray, FloatArray]:
    """Return read-only copies of a table that covers 0 to 90 degrees."""
    if angles is None or values is None:
        raise InputError(f"{angles_name} and {values_name} go together")
    rows = np.asarray(ELEVATION.frozen(angles_name, angles))
    levels = np.asarray(spec.frozen(values_name, values))
    if rows.ndim != 1 or rows.shape != levels.shape or len(rows) < 2:
        raise InputError(
            f"{angles_name} has shape {rows.shape} and {values_name} has shape {levels.shape}; "
            "they must be lists of one length, at least 2"
        )
    if rows[0] != 0 or rows[-1] != 90 or np.any(np.diff(rows) < 0):
        raise InputError(
            f"{angles_name} must rise from 0 to 90, since a table is never extrapolated; an angle "
            "given twice makes a step"
        )
    return rows, levels


def sum_as_pieces(*tables: Table) -> list[list[float]]:
    """Return the sum of tables as the kernel's rows of start, constant, slope, 0 and 0."""
    pieces = []
    for start in sorted({angle for angles, _ in tables for angle in angles})[:-1]:
        constant = slope = 0.0
        for angles, levels in tables:
            row = bisect_right(angles, start) - 1
            own_slope = (levels[row + 1] - levels[row]) / (angles[row + 1] - angles[row])
            constant += levels[row] - own_slope * angles[row]
            slope += own_slope
        pieces.append([start, constant, slope, 0.0, 0.0])
    return pieces
