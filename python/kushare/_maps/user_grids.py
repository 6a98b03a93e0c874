"""Zones that a user brings: a raster, or polygons."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.runtime import require_extra
from kushare._maps.runs import COASTAL, COLD_SEA, INLAND, WARM_SEA
from kushare._maps.shapes import covers
from kushare._maps.tiles import MIXED, SEA, UNKNOWN, Codes, TiledGrid, with_seas_named
from kushare.errors import InputError

_POLYGON_CELL_DEG = 0.02


class Raster(TiledGrid):
    """``values`` is anything that gives an array when sliced; ``codes`` translates it."""

    def __init__(self, values: Any, codes: Mapping[float, int], name: str, *frame: Any) -> None:
        super().__init__(values.shape, *frame)
        self._values, self._codes, self._name = values, dict(codes), name

    def paint(self, rows: range, columns: range) -> Codes:
        block = self._values[rows.start : rows.stop, columns.start : columns.stop]
        values = np.ma.getdata(block)
        known = np.ma.getmaskarray(block) | np.isnan(values)
        painted = np.full(values.shape, UNKNOWN, np.uint8)
        for value, code in self._codes.items():
            chosen = (values == value) & ~known
            painted[chosen] = code
            known |= chosen
        if not known.all():
            row, column = np.argwhere(~known)[0]
            listed = ", ".join(f"{value:g}" for value in self._codes)
            raise InputError(
                f"{self._name} holds {values[row, column]:g} in row {rows[row]}, column "
                f"{columns[column]}, and only {listed} stand for zones: say what its codes mean"
            )
        return painted


class Polygons(TiledGrid):
    """The grid answers away from the borders; near them the polygons do, so all is exact."""

    def __init__(self, shapes: Mapping[int, Any]) -> None:
        shape = (round(180.0 / _POLYGON_CELL_DEG), round(360.0 / _POLYGON_CELL_DEG))
        super().__init__(shape, 90.0, -180.0, (_POLYGON_CELL_DEG, _POLYGON_CELL_DEG))
        # Where polygons overlap the later one wins, and that is the one with the less loss.
        order = (INLAND, COASTAL, SEA, COLD_SEA, WARM_SEA)
        self._shapes = {code: shapes[code] for code in order if code in shapes}
        shapely = require_extra("shapely", "geo")
        borders = shapely.segmentize(shapely.boundary(list(shapes.values())), _POLYGON_CELL_DEG)
        east, north = shapely.get_coordinates(borders).T
        self._border_cells = np.array([90.0 - north, east + 180.0]) // _POLYGON_CELL_DEG

    def paint(self, rows: range, columns: range) -> Codes:
        painted = self._exact(*np.broadcast_arrays(*self.centres(rows, columns)))
        cells = self._border_cells.astype(np.intp) - [[rows.start], [columns.start]]
        size = np.array(painted.shape)[:, None]
        cells = cells[:, ((cells >= -1) & (cells <= size)).all(axis=0)]
        for shift in np.ndindex(3, 3):
            painted[tuple(np.clip(cells + np.array(shift)[:, None] - 1, 0, size - 1))] = MIXED
        return painted

    def look_up(
        self, latitude_deg: FloatArray, longitude_deg: FloatArray
    ) -> tuple[Codes, FloatArray]:
        codes, extents_deg = super().look_up(latitude_deg, longitude_deg)
        if (near := codes == MIXED).any():
            codes[near] = self._exact(latitude_deg[near], longitude_deg[near])
        return codes, extents_deg

    def _exact(self, latitude_deg: Any, longitude_deg: Any) -> Codes:
        codes = np.full(latitude_deg.shape, UNKNOWN, np.uint8)
        for code, shape in self._shapes.items():
            codes[covers(shape, latitude_deg, longitude_deg)] = code
        return with_seas_named(codes, latitude_deg, longitude_deg)
