"""Outlines the part of the Earth in which a costly test holds, by marching squares."""

import math
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.earth import MEAN_RADIUS_KM
from kushare._base.memory import require_memory
from kushare._base.runtime import require_extra
from kushare._maps.shapes import merged

_STRIDES = (4, 2, 1)
_BISECTIONS = 3
_BYTES_A_NODE = 120
_CORNERS = ((0, 0), (0, 1), (1, 1), (1, 0))


def outline(
    screen: Callable[[FloatArray, FloatArray], tuple[Any, Any]],
    test: Callable[[float, float], bool],
    band_deg: tuple[float, float],
    step_km: float,
    progress: Callable[[int, int], object],
) -> Any:
    """Return the region, within a band of latitudes, as a multipolygon.

    ``screen`` tells cheaply where the test surely holds, and where it has to be run. The outline
    passes through places where it does not hold, and a node between coarser ones where it does is
    not tested: both err outward.
    """
    south, north = band_deg
    step_deg = math.degrees(step_km / MEAN_RADIUS_KM)
    widest = math.cos(math.radians(min(max(south, 0.0), north)))
    rows, columns = math.ceil((north - south) / step_deg), math.ceil(360.0 * widest / step_deg)
    require_memory("the contour's grid", rows * columns * _BYTES_A_NODE, "widen the resolution")
    axes = np.linspace(south, north, rows + 1), np.linspace(-180.0, 180.0, columns + 1)
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    holds, unsure = (flags.reshape(rows + 1, -1) for flags in screen(*nodes.reshape(-1, 2).T))

    # The nodes are the first half of the work, and the outline the second.
    total, done = max(int(unsure.sum()), 1), count(1)
    for stride in _STRIDES:
        for y, x in (np.argwhere(unsure[::stride, ::stride]) * stride).tolist():
            enclosed = stride < _STRIDES[0] and _is_enclosed(holds, y, x, 2 * stride)
            holds[y, x], unsure[y, x] = enclosed or test(*nodes[y, x]), False
            progress(next(done), 2 * total)

    crossings: dict[tuple[Any, Any], FloatArray] = {}

    def crossing(inner: Any, outer: Any) -> FloatArray:
        if (inner, outer) not in crossings:
            ends = [nodes[outer], nodes[inner]]
            for _ in range(_BISECTIONS):
                middle = (ends[0] + ends[1]) / 2.0
                ends[screen(*middle[:, None])[0][0].item() or test(*middle)] = middle
            crossings[inner, outer] = ends[0]
        return crossings[inner, outer]

    shapely = require_extra("shapely", "geo")
    held: Any = sum(holds[r : r + rows, c : c + columns].astype(int) for r, c in _CORNERS)
    cells, cut = [], np.argwhere((held > 0) & (held < len(_CORNERS))).tolist()
    for row, column in cut:
        corners, ring = [(row + r, column + c) for r, c in _CORNERS], []
        for corner, following in zip(corners, corners[1:] + corners[:1], strict=True):
            if holds[corner]:
                ring.append(nodes[corner])
            if holds[corner] != holds[following]:
                ring.append(crossing(*(corner, following)[:: 1 if holds[corner] else -1]))
        cells.append(shapely.Polygon(np.array(ring)[:, ::-1]))
        progress(total + total * len(cells) // len(cut), 2 * total)
    i, j = np.nonzero(held == len(_CORNERS))
    whole = shapely.box(axes[1][j], axes[0][i], axes[1][j + 1], axes[0][i + 1])
    return merged([*cells, *whole])


def _is_enclosed(holds: Any, row: int, column: int, stride: int) -> bool:
    rows, columns = ([at // stride * stride, -(-at // stride) * stride] for at in (row, column))
    within = rows[1] < holds.shape[0] and columns[1] < holds.shape[1]
    return within and bool(holds[np.ix_(rows, columns)].all())
