"""A grid of zones in latitude and longitude, painted one tile at a time as paths reach it."""

import threading
from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.earth import wrapped
from kushare._base.memory import require_memory
from kushare._maps.runs import COLD_SEA, WARM_SEA, ZONES

Codes: TypeAlias = NDArray[np.uint8]

# After the four zones: water that is yet to be called B or C, no data, and more than one zone.
SEA, UNKNOWN, MIXED = 4, 5, 6
CODES = {name: code for code, name in enumerate((*ZONES, "sea"))}

# A stored byte holds a code, and above it how many cells all round have the same one.
_CODE_BITS, _WIDEST_EXTENT = 3, 31
_TILE_BITS = 8
_TILE = 1 << _TILE_BITS
_PAINTING = threading.RLock()


def with_seas_named(codes: Codes, latitude_deg: Any, longitude_deg: Any) -> Codes:
    """Call the sea C under 30° of latitude, in the Mediterranean and in the Black Sea; else B."""
    north, east = latitude_deg, wrapped(longitude_deg)
    # From Tarifa to Batumi the only other sea is the Bay of Biscay.
    enclosed = (north > 0.0) & (north < 47.5) & (east > -5.6) & (east < 42.0)
    warm = (np.abs(north) < 30.0) | (enclosed & ((north < 42.5) | (east > 1.0)))
    return np.where(codes == SEA, np.where(warm, WARM_SEA, COLD_SEA), codes).astype(np.uint8)


class TiledGrid(ABC):
    """Rows run south from ``north_deg``, and columns east from ``west_deg``."""

    def __init__(
        self,
        shape: tuple[int, int],
        north_deg: float,
        west_deg: float,
        cell_deg: tuple[float, float],
    ) -> None:
        self.shape, self.north_deg, self.cell_deg = shape, north_deg, cell_deg
        self.west_deg = (west_deg + 180.0) % 360.0 - 180.0
        vars(self).update(self._unpainted())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | self._unpainted()

    def _unpainted(self) -> dict[str, Any]:
        # A frame of unknown cells goes round the grid, for the places outside it.
        self._tiles_across = (self.shape[1] + 1) // _TILE + 1
        count = ((self.shape[0] + 1) // _TILE + 1) * self._tiles_across
        return {"_starts": np.full(count, -1), "_cells": np.empty(0, np.uint8), "_used": 0}

    _starts: NDArray[np.intp]
    _cells: Codes
    _used: int

    @abstractmethod
    def paint(self, rows: range, columns: range) -> Codes:
        """Return the codes of a block of cells."""

    def centres(self, rows: range, columns: range) -> tuple[FloatArray, FloatArray]:
        """Return a column of latitudes and a row of longitudes."""
        latitudes = self.north_deg - (np.array(rows) + 0.5) * self.cell_deg[0]
        return latitudes[:, None], self.west_deg + (np.array(columns) + 0.5) * self.cell_deg[1]

    def look_up(
        self, latitude_deg: FloatArray, longitude_deg: FloatArray
    ) -> tuple[Codes, FloatArray]:
        """Return each place's code, and for how many degrees all round it that code holds.

        Longitudes are from -180 to 180.
        """
        east = longitude_deg - self.west_deg
        if self.west_deg != -180.0:
            east += 360.0 * (east < 0.0)
        row = self._index(self.north_deg - latitude_deg, 0)
        column = self._index(east, 1)
        tile = (row >> _TILE_BITS) * self._tiles_across + (column >> _TILE_BITS)
        starts = self._starts.take(tile)
        if starts.min(initial=0) < 0:
            with _PAINTING:
                for missing in np.unique(tile[starts < 0]).tolist():
                    if self._starts[missing] < 0:
                        self._store(missing)
            starts = self._starts.take(tile)
        starts += (row & (_TILE - 1)) << _TILE_BITS
        starts += column & (_TILE - 1)
        cells = self._cells.take(starts)
        return cells & ((1 << _CODE_BITS) - 1), (cells >> _CODE_BITS) * min(self.cell_deg)

    def _index(self, degrees: FloatArray, axis: int) -> NDArray[np.intp]:
        # The far border, such as 180° E or the South Pole, belongs to the last cell.
        cells = degrees * ((1.0 - 1e-13) / self.cell_deg[axis]) + 1.0
        return np.minimum(np.maximum(cells, 0.0), self.shape[axis] + 1.0).astype(np.intp)

    def _store(self, tile: int) -> None:
        margin, side = _WIDEST_EXTENT, _TILE + 2 * _WIDEST_EXTENT
        top, left = (part * _TILE - 1 - margin for part in divmod(tile, self._tiles_across))
        rows = range(max(top, 0), min(top + side, self.shape[0]))
        columns = range(max(left, 0), min(left + side, self.shape[1]))
        block = np.full((side, side), UNKNOWN, np.uint8)
        if rows and columns:
            inner = block[rows.start - top :, columns.start - left :]
            painted = with_seas_named(self.paint(rows, columns), *self.centres(rows, columns))
            inner[: len(rows), : len(columns)] = painted
        block += _extents(block) << _CODE_BITS
        block = block[margin:-margin, margin:-margin]
        start, stop = self._used, self._used + block.size
        if stop > self._cells.size:
            require_memory("the zone map", 3.0 * stop, "use a coarser raster")
            self._cells = np.concatenate([self._cells, np.empty(stop, np.uint8)])
        self._cells[start:stop] = block.ravel()
        self._starts[tile], self._used = start, stop


def _extents(block: Codes) -> Codes:
    """Count the rings of cells round each cell that have its code. The block's rim is not valid."""
    low = high = block
    extents = np.zeros_like(block)
    for ring in range(1, _WIDEST_EXTENT + 1):
        low, high = _over_neighbours(np.minimum, low), _over_neighbours(np.maximum, high)
        extents[ring:-ring, ring:-ring] += (low == high) & (low != MIXED)
    return extents


def _over_neighbours(pick: Any, cells: Codes) -> Any:
    cells = pick(pick(cells[:-2], cells[1:-1]), cells[2:])
    return pick(pick(cells[:, :-2], cells[:, 1:-1]), cells[:, 2:])
