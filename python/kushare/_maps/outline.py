"""Outlines the part of the Earth in which a costly test holds, by marching squares."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.earth import MEAN_RADIUS_KM
from kushare._base.memory import require_memory
from kushare._base.runtime import require_extra
from kushare._maps.shapes import Shape, merged

Flags: TypeAlias = NDArray[np.bool_]
Test: TypeAlias = Callable[[FloatArray, FloatArray], Flags]

_STRIDES = (4, 2, 1)
_BISECTIONS = 3
_BYTES_A_NODE = 40
_PLACES_AT_ONCE = 4096
_CORNERS = ((0, 0), (0, 1), (1, 1), (1, 0))
_STAGE = 100  # of the progress


def region_where(
    test: Test,
    around: tuple[FloatArray, FloatArray],
    reach_km: float,
    step_km: float,
    progress: Callable[[int, int], object],
) -> Shape:
    """Return the region in which a test of latitudes and longitudes holds, as a multipolygon.

    Only what is within ``reach_km`` of the places ``around`` is sure to be looked at. The outline
    passes through places where the test does not hold, and a node between coarser ones where it
    does is not tested: both err outward.
    """
    latitudes, longitudes, is_near = _lattice(*around, reach_km + 2.0 * step_km, step_km)
    require_memory(
        "the contour's grid", latitudes.size * is_near.sum() * _BYTES_A_NODE, "widen the resolution"
    )
    # The far columns are left out, but for those that close the region on either side.
    is_kept = np.convolve(is_near, np.ones(3), "same") > 0
    longitudes, is_near = longitudes[is_kept], is_near[is_kept]
    stages = iter(range(len(_STRIDES) + _BISECTIONS))

    def tested(north: FloatArray, east: FloatArray) -> Flags:
        stage, holds = next(stages), np.zeros(north.size, bool)
        for start in range(0, max(north.size, 1), _PLACES_AT_ONCE):
            part = slice(start, start + _PLACES_AT_ONCE)
            holds[part] = test(north[part], east[part])
            done = min(part.stop * _STAGE // max(north.size, 1), _STAGE)
            progress(stage * _STAGE + done, (len(_STRIDES) + _BISECTIONS) * _STAGE)
        return holds

    holds = np.zeros((latitudes.size, longitudes.size), bool)
    is_open = np.tile(is_near, (latitudes.size, 1))
    for stride in _STRIDES:
        row, column = (index * stride for index in np.nonzero(is_open[::stride, ::stride]))
        is_open[row, column] = False
        if stride < _STRIDES[0]:
            is_enclosed = _is_enclosed(holds, row, column, 2 * stride)
            holds[row, column] = is_enclosed
            row, column = row[~is_enclosed], column[~is_enclosed]
        holds[row, column] = tested(latitudes[row], longitudes[column])
    return _drawn(holds, latitudes, longitudes, tested)


def _lattice(
    north: FloatArray, east: FloatArray, reach_km: float, step_km: float
) -> tuple[FloatArray, FloatArray, Flags]:
    """Return the latitudes in reach, longitudes all round, and which of those are in reach."""
    reach_deg, step_deg = (math.degrees(km / MEAN_RADIUS_KM) for km in (1.01 * reach_km, step_km))
    low, high = max(north.min() - reach_deg, -90.0), min(north.max() + reach_deg, 90.0)
    widest = math.cos(math.radians(min(max(low, 0.0), high)))
    latitudes = np.linspace(low, high, math.ceil((high - low) / step_deg) + 1)
    longitudes = np.linspace(-180.0, 180.0, math.ceil(360.0 * widest / step_deg) + 1)
    sine = math.sin(math.radians(reach_deg)) / math.cos(math.radians(np.abs(north).max()))
    aside_deg = math.degrees(math.asin(sine)) if sine < 1.0 else 180.0
    marks = np.sort(np.concatenate([east - 360.0, east, east + 360.0]))
    before, after = (np.searchsorted(marks, longitudes + deg) for deg in (-aside_deg, aside_deg))
    return latitudes, longitudes, after > before


def _is_enclosed(
    holds: Flags, row: NDArray[np.intp], column: NDArray[np.intp], stride: int
) -> Flags:
    rows, columns = ((at // stride * stride, -(-at // stride) * stride) for at in (row, column))
    framed = np.pad(holds, (0, stride))
    is_enclosed: Flags = np.all([framed[y, x] for y in rows for x in columns], axis=0)
    return is_enclosed


def _drawn(holds: Flags, latitudes: FloatArray, longitudes: FloatArray, test: Test) -> Shape:
    shapely = require_extra("shapely", "geo")
    rows, columns = latitudes.size - 1, longitudes.size - 1
    held = np.sum([holds[y : y + rows, x : x + columns] for y, x in _CORNERS], 0, np.uint8)
    row, column = np.nonzero((held > 0) & (held < len(_CORNERS)))
    corners = np.column_stack([(row + y) * longitudes.size + column + x for y, x in _CORNERS])
    following = np.roll(corners, -1, axis=1)
    is_in = holds.ravel()[corners]
    is_crossed = is_in != holds.ravel()[following]

    def place(node: NDArray[np.intp]) -> FloatArray:
        return np.stack(
            [longitudes[node % longitudes.size], latitudes[node // longitudes.size]], -1
        )

    # Two cells share each side, which is bisected once.
    ends = np.where(is_in, [corners, following], [following, corners])[:, is_crossed]
    sides, side = np.unique(ends, axis=1, return_inverse=True)
    inner, outer = place(sides)
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2.0
        is_inner = test(middle[:, 1], middle[:, 0])[:, None]
        inner, outer = np.where(is_inner, middle, inner), np.where(is_inner, outer, middle)

    points = np.stack([place(corners)] * 2, axis=2)
    points[:, :, 1][is_crossed] = outer[side.ravel()]
    is_used = np.stack([is_in, is_crossed], axis=2)
    rings = shapely.linearrings(points[is_used], indices=np.nonzero(is_used)[0]) if row.size else []
    # Each run of whole cells in a row is one box.
    is_whole = np.pad(held == len(_CORNERS), ((0, 0), (1, 1)))
    row, column = np.nonzero(is_whole[:, 1:] != is_whole[:, :-1])
    west, east, south = longitudes[column[::2]], longitudes[column[1::2]], row[::2]
    boxes = shapely.box(west, latitudes[south], east, latitudes[south + 1])
    return merged([*(shapely.polygons(rings) if len(rings) else []), *boxes])
