"""The frequencies that the Plans' channel numbers stand for."""

from typing import NamedTuple

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.columns import Columns

CHANNEL_COLUMNS = ("channel", "channel_up", "channel_down")


class Raster(NamedTuple):
    """Channel n is centred on ``first + spacing (n - 1)``; NaN where we have no such figure."""

    first_up_mhz: float
    first_down_mhz: float
    spacing_mhz: float
    width_mhz: float
    last: int


_REGIONS_1_AND_3 = Raster(17327.48, 11727.48, 19.18, 27.0, 40)
RASTERS = {1: _REGIONS_1_AND_3, 2: Raster(np.nan, 12224.0, 14.58, 24.0, 32), 3: _REGIONS_1_AND_3}


def channel_bands(number: FloatArray, region: FloatArray, link: str) -> tuple[FloatArray, ...]:
    """Return the centre and the width of each channel, or NaN where there is none so numbered."""
    up, down, spacing, width, count = np.array(list(RASTERS.values()))[region.astype(int) - 1].T
    centre = np.round((up if link == "up" else down) + spacing * (number - 1), 2)
    centre[~((number >= 1) & (number <= count) & (number % 1 == 0))] = np.nan
    return centre, np.where(np.isnan(centre), np.nan, width)


def channel_numbers(table: Columns, names: list[str]) -> FloatArray:
    """Return each row's number in the first of these columns that it fills; 0 for other text."""
    numbers = np.full(len(table), np.nan)
    for name in filter(table.has, names):
        codes, texts = table.labels(name)
        words = [text.removesuffix(".0") for text in texts]
        found = np.array(
            [float(word) if word.isdecimal() else 0 if word else np.nan for word in words]
        )
        numbers = np.where(np.isnan(numbers), found[codes], numbers)
    return numbers
