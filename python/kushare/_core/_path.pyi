from collections.abc import Callable, Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

zone_bits: tuple[int, int, int, int]
unknown_zone: int
farthest_km: float
parts_a_stretch: int

@final
class Rings:
    def __init__(self, vertices: NDArray[np.float64], rows: int, turn: int) -> None: ...
    def fill(self, top: int, left: int, rows: int, columns: int) -> NDArray[np.uint8]: ...

@final
class ZoneGrid:
    @staticmethod
    def painted(
        frame: tuple[int, int, float, float, float, float],
        paint: Callable[[int, int, int, int], NDArray[np.uint8]],
    ) -> ZoneGrid: ...
    @staticmethod
    def of_shapes(
        frame: tuple[int, int, float, float, float, float], shapes: Sequence[tuple[int, Rings]]
    ) -> ZoneGrid: ...

@final
class PathMap:
    def __init__(
        self,
        grid: ZoneGrid | None,
        elsewhere: ZoneGrid | None,
        profile: Sequence[tuple[int, float]],
    ) -> None: ...
    def at(self, places: NDArray[np.float64]) -> NDArray[np.uint8]: ...
    def trace(
        self, start: tuple[float, float], end: tuple[float, float], length: float
    ) -> list[tuple[int, float]]: ...

@final
class PathStudy:
    def __init__(
        self,
        vertices: NDArray[np.float64],
        stretches: NDArray[np.float64],
        map: PathMap,
        discrimination: NDArray[np.float64],
        spacing: float,
        coast_distance: float | None,
    ) -> None: ...
    def search(
        self,
        stations: NDArray[np.float64],
        patterns: Sequence[NDArray[np.float64]],
        bar: float,
        threads: int,
    ) -> dict[str, NDArray[Any]]: ...

def near_marks(
    marks: NDArray[np.bool_], reach: NDArray[np.int16], aside: int
) -> NDArray[np.uint8]: ...
def path_distances(runs: Sequence[tuple[int, float]]) -> list[float]: ...
def path_losses(
    fields: Sequence[NDArray[np.float64]], like: NDArray[np.float64]
) -> dict[str, NDArray[np.float64]]: ...
