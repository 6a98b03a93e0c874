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
