"""Zones on a grid of latitude and longitude, which the kernel paints as paths reach it.

A zone is one bit of a byte. Which bit means what, and where each lies, is for the caller to say.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from itertools import count
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray
from kushare._base.earth import wrapped
from kushare._base.memory import require_memory
from kushare._base.runtime import require_extra
from kushare._maps.shapes import Shape, merged
from kushare.errors import InputError

Zones: TypeAlias = NDArray[np.uint8]
Painter: TypeAlias = Callable[["Frame", range, range], Zones]

UNKNOWN = _core.unknown_zone
_BYTES_A_CELL = 4 / 3


class Frame(NamedTuple):
    """Rows run south from ``north_deg``, and columns east from ``west_deg``."""

    rows: int
    columns: int
    north_deg: float
    west_deg: float
    height_deg: float
    width_deg: float

    @classmethod
    def of_the_earth(cls, cell_deg: float) -> "Frame":
        rows = round(180.0 / cell_deg)
        return cls(rows, 2 * rows, 90.0, -180.0, cell_deg, cell_deg)

    def centres(self, rows: range, columns: range) -> tuple[FloatArray, FloatArray]:
        """Return a column of latitudes and a row of longitudes."""
        down, across = (np.arange(cells.start, cells.stop) + 0.5 for cells in (rows, columns))
        latitudes = self.north_deg - down * self.height_deg
        return latitudes[:, None], self.west_deg + across * self.width_deg

    def rings(self, points: FloatArray, ring: NDArray[np.intp], sign: FloatArray) -> _core.Rings:
        """Lay closed rings of (longitude, latitude) on a frame of the whole Earth.

        ``ring`` numbers each point's ring, whose ``sign`` is 1, -1 for a hole, or 0 to skip it.
        """
        x = (points[:, 0] - self.west_deg) / self.width_deg - 0.5
        y = (self.north_deg - points[:, 1]) / self.height_deg - 0.5
        is_side = ring[1:] == ring[:-1]
        twice_area = np.bincount(ring[1:], (x[1:] + x[:-1]) * np.diff(y) * is_side, sign.size)
        weight = np.zeros(x.size)
        weight[:-1] = (-np.sign(twice_area) * sign)[ring[1:]] * is_side
        return _core.Rings(np.column_stack([x, y, weight]), self.rows, self.columns)


class Seas(NamedTuple):
    """Tells water that a map only calls sea apart: ``warm`` in the boxes, and else ``cold``."""

    cold: int
    warm: int
    warm_boxes: tuple[tuple[float, float, float, float], ...]
    """West, south, east and north."""

    @property
    def either(self) -> int:
        return self.cold | self.warm

    def named(self, cells: Zones, latitude_deg: FloatArray, longitude_deg: FloatArray) -> Zones:
        """Name the sea in a block of cells, given a column and a row of their centres."""
        if not (is_sea := cells == self.either).any():
            return cells
        named, longitude_deg = np.where(is_sea, np.uint8(self.cold), cells), wrapped(longitude_deg)
        for west, south, east, north in self.warm_boxes:
            if (in_band := (latitude_deg > south) & (latitude_deg < north)).any():
                is_warm = in_band & ((longitude_deg >= west) & (longitude_deg <= east))
                named[is_sea & is_warm] = self.warm
        return named

    def layers(self, zone: int, shape: Shape) -> list[tuple[int, Shape]]:
        """Return a shape of a zone as layers of one zone each, the later on top."""
        if zone != self.either:
            return [(zone, shape)]
        boxes = require_extra("shapely", "geo").box(*np.transpose(self.warm_boxes))
        return [(self.cold, shape), (self.warm, merged([shape.intersection(merged(boxes))]))]


class Grid:
    """The kernel's grid, made when it is first needed and left out of a pickle."""

    def __init__(self, make: Callable[[], _core.ZoneGrid]) -> None:
        self._make = make

    def __reduce__(self) -> tuple[object, ...]:
        return Grid, (self._make,)

    @cached_property
    def kernel(self) -> _core.ZoneGrid:
        return self._make()


def painted(frame: Frame, painter: Painter) -> _core.ZoneGrid:
    """Return a grid whose blocks come from a function, which any thread may call."""
    tiles = count(1)

    def paint(top: int, left: int, rows: int, columns: int) -> Zones:
        size_bytes = next(tiles) * rows * columns * _BYTES_A_CELL
        require_memory("the zone map", size_bytes, "use a coarser raster")
        return painter(frame, range(top, top + rows), range(left, left + columns))

    return _core.ZoneGrid.painted(frame, paint)


def raster_grid(
    name: str, values: Any, frame: Frame, zones: Mapping[float, int], seas: Seas
) -> Grid:
    """``values`` is anything that gives an array when sliced; ``zones`` translates it."""
    frame = frame._replace(west_deg=(frame.west_deg + 180.0) % 360.0 - 180.0)
    return Grid(partial(painted, frame, partial(_translated, name, values, dict(zones), seas)))


def _translated(
    name: str,
    raster: Any,
    zones: Mapping[float, int],
    seas: Seas,
    frame: Frame,
    rows: range,
    columns: range,
) -> Zones:
    block = raster[rows.start : rows.stop, columns.start : columns.stop]
    values = np.ma.getdata(block)
    known = np.ma.getmaskarray(block) | np.isnan(values)
    cells = np.full(values.shape, UNKNOWN, np.uint8)
    for value, zone in zones.items():
        chosen = (values == value) & ~known
        cells[chosen] = zone
        known |= chosen
    if not known.all():
        row, column = np.argwhere(~known)[0]
        listed = ", ".join(f"{value:g}" for value in zones)
        raise InputError(
            f"{name} holds {values[row, column]:g} in row {rows[row]}, column "
            f"{columns[column]}, and only {listed} stand for zones: say what its codes mean"
        )
    return seas.named(cells, *frame.centres(rows, columns))


def polygon_grid(layers: Sequence[tuple[int, Shape]], cell_deg: float = 0.02) -> Grid:
    """Return an exact grid of multipolygons, each with its zone, the later on top."""
    return Grid(partial(_of_shapes, Frame.of_the_earth(cell_deg), tuple(layers)))


def _of_shapes(frame: Frame, layers: Sequence[tuple[int, Shape]]) -> _core.ZoneGrid:
    shapely = require_extra("shapely", "geo")
    shapes = []
    for zone, shape in layers:
        if not shape.is_empty:
            rings, part = shapely.get_rings(shapely.get_parts(shape), return_index=True)
            sign = np.where(np.diff(part, prepend=-1), 1.0, -1.0)  # a shell, then its holes
            points, ring = shapely.get_coordinates(rings, return_index=True)
            shapes.append((zone, frame.rings(points, ring, sign)))
    return _core.ZoneGrid.of_shapes(frame, shapes)
