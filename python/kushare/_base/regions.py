"""Places whose ITU Region is beyond doubt. Near a boundary, neither test holds."""

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.earth import wrapped


def is_inside_region_2(latitude_deg: FloatArray, longitude_deg: FloatArray) -> NDArray[np.bool_]:
    """Tell which places are well inside the Americas."""
    east, is_northern = wrapped(longitude_deg), latitude_deg > 10.0
    west_deg, east_deg = np.where(is_northern, -168.0, -120.0), np.where(is_northern, -50.0, -30.0)
    return np.asarray((east > west_deg) & (east < east_deg))


def is_outside_region_2(longitude_deg: FloatArray) -> NDArray[np.bool_]:
    """Tell which meridians lie wholly in Regions 1 and 3."""
    east = wrapped(longitude_deg)
    return np.asarray((east > -10.0) & (east < 165.0))
