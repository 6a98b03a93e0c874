"""What a skilled user would write for many I/N records."""

import math

import numpy as np

_BLOCK_SAMPLES = 1 << 16  # half of a second-level cache


def numpy_records(levels):
    """FDP and the maximum of each row, in blocks that fit the cache."""
    rows = max(_BLOCK_SAMPLES // levels.shape[1], 1)
    fdp, highest = np.empty(len(levels)), np.empty(len(levels))
    buffer = np.empty((rows, levels.shape[1]))
    for start in range(0, len(levels), rows):
        block = levels[start : start + rows]
        ratios = np.multiply(block, math.log(10) / 10, out=buffer[: len(block)])
        highest[start : start + rows] = block.max(axis=1)
        fdp[start : start + rows] = np.exp(ratios, out=ratios).mean(axis=1)
    return 100 * fdp, highest
