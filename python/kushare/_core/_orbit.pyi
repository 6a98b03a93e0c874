from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from kushare._core._series import SeriesRequest

stencil: int
midpoint_reach: int
nodes_before: int
step_padding: int

@final
class OrbitSite:
    def __init__(
        self,
        *,
        east_north_up: Sequence[Sequence[float]],
        radius: float,
        refraction: Sequence[float] | None,
        refraction_floor: float,
        gas_db: float,
        gas_fall: float,
        arc_radius: float,
        arc_half_span: float,
    ) -> None: ...

@final
class OrbitMask:
    def __init__(
        self,
        *,
        by_alpha: bool,
        border_sines: Sequence[float],
        table_starts: NDArray[np.int64],
        b: NDArray[np.float64],
        row_starts: NDArray[np.int64],
        axis_starts: NDArray[np.int64],
        c: NDArray[np.float64],
        levels: NDArray[np.float64],
    ) -> None: ...

@final
class OrbitSource:
    def __init__(
        self,
        mask: OrbitMask | None,
        *,
        level: Sequence[Sequence[float]],
        falls_with_range: bool,
        lowest_sine: float,
        serving_sine: float,
        least_elevation: Sequence[Sequence[float]],
        exclusion_deg: float,
    ) -> None: ...

@final
class OrbitSystem:
    def __init__(
        self,
        source: OrbitSource,
        *,
        keplerian: tuple[int, int],
        given: tuple[int, int],
        lowest_up: float,
        selection: str,
        selected_count: int,
        seed: int,
        others_ratio: float,
        near_beam_gain: float,
    ) -> None: ...

@final
class OrbitView:
    def __init__(
        self,
        systems: tuple[OrbitSystem, ...],
        *,
        site: OrbitSite,
        pointings: Sequence[Sequence[float]],
        gain: Sequence[Sequence[float]],
    ) -> None: ...

@final
class Orbits:
    def __init__(
        self, *, elements: NDArray[np.float64], accelerations: NDArray[np.float64]
    ) -> None: ...

@final
class OrbitScene:
    def __init__(
        self, view: OrbitView, orbits: Orbits, *, step: float, steps_per_interval: int
    ) -> None: ...

def orbit_arrivals(
    site: OrbitSite, source: OrbitSource, positions: NDArray[np.float64]
) -> NDArray[np.float64]: ...
def orbit_midpoints(positions: NDArray[np.float64]) -> NDArray[np.float64]: ...
def orbit_simulate(
    scene: OrbitScene,
    first_interval: int,
    step_count: int,
    positions: NDArray[np.float64],
    earth_angles: NDArray[np.float64],
    requests: Sequence[SeriesRequest],
    keep_levels: bool,
    threads: int,
) -> tuple[list[dict[str, Any]], NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]: ...
