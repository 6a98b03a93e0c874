from collections.abc import Sequence
from typing import Any, final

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
    levels: NDArray[Any], weights: NDArray[Any] | None, request: SeriesRequest, threads: int
) -> dict[str, Any] | None: ...
