from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

version: str
compiler: str
xsimd_version: str

def simd_targets() -> list[str]: ...
def simd_target() -> str: ...
def use_simd_target(name: str) -> None: ...
def mask_point(fields: Sequence[float], main_lobe: bool, offset: float) -> float: ...
def mask_array(
    fields: Sequence[NDArray[Any]],
    main_lobe: bool,
    offsets: NDArray[Any],
    out: NDArray[np.float64],
    threads: int,
) -> bool: ...

bins_per_db: float
zero_db_bin: int
highest_db: float
highest_weight: float

@final
class SeriesRequest:
    def __init__(
        self, tail_capacity: int, tail_floor_db: float, cuts_db: Sequence[float]
    ) -> None: ...

def series_bin(level_db: float) -> int: ...
def series_summarise(
    levels: NDArray[Any], weights: NDArray[Any] | None, request: SeriesRequest, threads: int
) -> dict[str, Any] | None: ...

stencil: int
nodes_before: int
step_padding: int

@final
class OrbitScene:
    def __init__(
        self,
        *,
        elements: NDArray[np.float64],
        accelerations: NDArray[np.float64],
        east_north_up: Sequence[Sequence[float]],
        site_radius: float,
        pointings: Sequence[Sequence[float]],
        gain: Sequence[Sequence[float]],
        level: Sequence[Sequence[float]],
        falls_with_range: bool,
        lowest_elevation_sine: float,
        selected_count: int,
        select_strongest: bool,
        step: float,
        steps_per_interval: int,
    ) -> None: ...

def orbit_simulate(
    scene: OrbitScene,
    first_interval: int,
    step_count: int,
    positions: NDArray[np.float64],
    earth_angles: NDArray[np.float64],
    requests: Sequence[SeriesRequest],
    keep_levels: bool,
    threads: int,
) -> tuple[list[dict[str, Any]], NDArray[np.float64], NDArray[np.float64]]: ...
