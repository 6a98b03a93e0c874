# The types of the compiled module, one file a topic as in cpp/bindings.
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._core._beam import *
from kushare._core._links import *
from kushare._core._mask import *
from kushare._core._orbit import *
from kushare._core._path import *
from kushare._core._series import *

version: str
compiler: str
xsimd_version: str

def simd_targets() -> list[str]: ...
def simd_target() -> str: ...
def use_simd_target(name: str) -> None: ...
def copy_with_range(
    values: NDArray[Any], out: NDArray[np.float64], threads: int
) -> tuple[float, float]: ...
