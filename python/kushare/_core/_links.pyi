from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from kushare._core._orbit import Orbits, OrbitView
from kushare._core._series import SeriesRequest

@final
class LongRunShells:
    def __init__(self, rows: Sequence[Sequence[float]]) -> None: ...

def long_run_integrate(
    view: OrbitView,
    shells: Sequence[LongRunShells],
    beam_elevation: float,
    beam_half_width: float,
    tolerance: float,
    with_peaks: bool,
    threads: int,
) -> NDArray[np.float64]: ...

@final
class LinkFlight:
    def __init__(
        self,
        links: tuple[tuple[OrbitView, float, int, float, SeriesRequest], ...],
        orbits: Orbits,
        interval: float,
    ) -> None: ...
    def advance(
        self,
        first: int,
        count: int,
        positions: NDArray[np.float64],
        earth_angles: NDArray[np.float64],
        threads: int,
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
    def summary(self, link: int) -> dict[str, Any]: ...
