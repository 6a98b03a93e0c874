"""The tables of a pfd mask as flat arrays, and the look-up of Rec. ITU-R S.1503 §C4."""

from array import array
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Floats

Indices: TypeAlias = NDArray[np.int64]
Row: TypeAlias = tuple[FloatArray, FloatArray]  # a rising c, and the levels there

SILENCE_DB = -900.0  # filings write -999 or -1000
WIDEST_ANGLE_DEG = 360.0
_ROWS_AT_ONCE = 128
AXES_APART_DEG = 1024.0  # lays many axes end to end, so that one search serves them all


@dataclass(frozen=True, eq=False)
class Grids:
    """Tables by latitude, of rows by b, of levels by c; all three rise.

    A sparse row stays sparse. Reading it linearly, with its ends held, gives what completing the
    table as §C4.2 says would give, and the completed table can be a thousand times larger.
    """

    latitudes_deg: FloatArray
    table_starts: Indices  # each table's first row, then the number of rows
    b_deg: FloatArray
    row_starts: Indices  # each row's first level, then the number of levels
    axis_starts: Indices  # each row's first c; rows with equal axes share one
    c_deg: FloatArray
    levels_db: FloatArray

    @cached_property
    def peak_db(self) -> float:
        return float(self.levels_db.max())

    def table_at(self, latitude_deg: Floats) -> Indices:
        """Return the tables of the nearest latitudes; a tie goes to the lower."""
        borders = (self.latitudes_deg[:-1] + self.latitudes_deg[1:]) / 2
        return np.asarray(np.searchsorted(borders, latitude_deg), np.int64)

    def nodes(self, first_row: int, end_row: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return b, c and the level of every value in a run of rows."""
        starts = self.row_starts[first_row : end_row + 1]
        rows = np.repeat(np.arange(first_row, first_row + len(starts) - 1), np.diff(starts))
        along = np.arange(starts[0], starts[-1]) - self.row_starts[rows]
        c_deg = self.c_deg[self.axis_starts[rows] + along]
        return self.b_deg[rows], c_deg, self.levels_db[starts[0] : starts[-1]]

    def table_nodes(self, table: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        return self.nodes(self.table_starts[table], self.table_starts[table + 1])

    def digest(self) -> str:
        """Return a SHA-256 that does not depend on the order in which a file gave the values."""
        from hashlib import sha256

        digest = sha256(self.latitudes_deg.tobytes() + self.row_starts[self.table_starts].tobytes())
        for row in range(0, len(self.b_deg), _ROWS_AT_ONCE):
            for values in self.nodes(row, row + _ROWS_AT_ONCE):
                digest.update(values.data)
        return digest.hexdigest()

    def level_db(self, latitude_deg: Floats, b_deg: Floats, c_deg: Floats) -> FloatArray:
        """Interpolate bilinearly in the nearest latitude's table, holding its edges."""
        table = self.table_at(latitude_deg)
        first, end = self.table_starts[table], self.table_starts[table + 1]
        below, above, share = self._b_axes.locate(first, end, b_deg)
        low, high = self._row_level_db(below, c_deg), self._row_level_db(above, c_deg)
        return low + share * (high - low)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _row_level_db(self, row: Indices, c_deg: Floats) -> FloatArray:
        first, start = self.axis_starts[row], self.row_starts[row]
        end = first + self.row_starts[row + 1] - start
        below, above, share = self._c_axes.locate(first, end, c_deg)
        low, high = self.levels_db[below - first + start], self.levels_db[above - first + start]
        return low + share * (high - low)

    @cached_property
    def _b_axes(self) -> "_Axes":
        return _Axes(self.b_deg, self.table_starts[:-1])

    @cached_property
    def _c_axes(self) -> "_Axes":
        return _Axes(self.c_deg, np.unique(self.axis_starts))


class _Axes:
    """Rising axes that lie one after another in an array."""

    def __init__(self, angles_deg: FloatArray, starts: Indices) -> None:
        self._angles = angles_deg
        lengths = np.diff(starts, append=len(angles_deg))
        self._shifts = np.repeat(AXES_APART_DEG * np.arange(len(starts)), lengths)
        self._keys = angles_deg + self._shifts

    def locate(
        self, first: Indices, end: Indices, angle_deg: Floats
    ) -> tuple[Indices, Indices, FloatArray]:
        """Return the entries on either side of an angle, and the weight of the upper one."""
        held = np.clip(angle_deg, self._angles[first], self._angles[end - 1])
        below = np.searchsorted(self._keys, held + self._shifts[first], side="right") - 1
        above = np.minimum(below + 1, end - 1)
        width = self._angles[above] - self._angles[below]
        return below, above, (held - self._angles[below]) / np.where(width > 0, width, 1.0)


class GridsBuilder:
    """Gathers tables in any order of latitude, holding each level once."""

    def __init__(self) -> None:
        self._tables: dict[float, tuple[FloatArray, Indices, Indices, FloatArray]] = {}
        self._axis_starts: dict[bytes, int] = {}
        self._c_deg = array("d")

    def __contains__(self, latitude_deg: float) -> bool:
        return latitude_deg in self._tables

    def __len__(self) -> int:
        return len(self._tables)

    def add(self, latitude_deg: float, rows: Mapping[float, Row]) -> None:
        """Take the rows of one latitude, by b in any order."""
        b_deg = sorted(rows)
        axes, levels = zip(*(rows[b] for b in b_deg), strict=True)
        self._tables[latitude_deg] = (
            np.array(b_deg, np.float64),
            np.array(list(map(len, axes))),
            np.array(list(map(self._axis_start, axes))),
            np.concatenate(levels),
        )

    def build(self) -> Grids:
        self._axis_starts.clear()
        latitudes = sorted(self._tables)
        b_deg, lengths, axis_starts, levels = zip(*map(self._tables.pop, latitudes), strict=True)
        return Grids(
            np.array(latitudes, np.float64),
            np.cumsum([0, *map(len, b_deg)], dtype=np.int64),
            np.concatenate(b_deg),
            np.cumsum(np.concatenate([[0], *lengths]), dtype=np.int64),
            np.concatenate(axis_starts, dtype=np.int64),
            np.frombuffer(self._c_deg),
            np.concatenate(levels),
        )

    def _axis_start(self, c_deg: FloatArray) -> int:
        spelt = c_deg.tobytes()
        start = self._axis_starts.setdefault(spelt, len(self._c_deg))
        if start == len(self._c_deg):
            self._c_deg.frombytes(spelt)
        return start
