from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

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
    levels: NDArray[np.floating], weights: NDArray[np.floating] | None, request: SeriesRequest, threads: int
) -> dict[str, Any] | None: ...
def series_skim(levels: NDArray[np.float64]) -> tuple[float, float, float] | None: ...
def series_top(levels: NDArray[np.float64], whole: int, part: float) -> tuple[float, float]: ...
def series_digest(
    levels: NDArray[np.floating],
    weights: NDArray[np.floating] | None,
    cuts_db: NDArray[np.float64] | None,
    tail_size: int,
    threads: int,
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]] | None: ...
