from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

def mask_point(fields: Sequence[float], main_lobe: bool, offset: float) -> float: ...
def mask_array(
    fields: Sequence[NDArray[Any]],
    main_lobe: bool,
    offsets: NDArray[Any],
    out: NDArray[np.float64],
    threads: int,
) -> bool: ...
