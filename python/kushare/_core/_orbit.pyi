from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from kushare._core._series import SeriesRequest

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
