"""Refraction (Rec. ITU-R P.834) and the least gaseous loss (Rec. ITU-R SF.1395) on a slant path."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

FITTED_HEIGHT_M = 3000.0  # both formulas hold from the sea up to here
GAS_BAND_GHZ = (10.7, 12.75)

_UPPER_BAND_FROM_GHZ = 11.7
_LATITUDE_BORDERS_DEG = (22.5, 45.0)
# A0, b, c, d and e, by band and by latitude.
_GAS = (
    (
        (3.40, 0.8356, 0.2693, 0.2753, 0.1002),
        (3.01, 0.7509, 0.3991, 0.2149, 0.0),
        (2.98, 0.7477, 0.3737, 0.2072, 0.0),
    ),
    (
        (3.84, 0.8598, 0.2815, 0.3031, 0.1148),
        (3.23, 0.7585, 0.4154, 0.2232, 0.0),
        (3.12, 0.7487, 0.3792, 0.2102, 0.0),
    ),
)
# Under the sea's horizon the fit folds back. It is followed only while it is well short of that.
_STEEPEST_BENDING = 0.9
_TRIED_ELEVATIONS_DEG = np.linspace(-2.0, -4.2, 221)


@dataclass(frozen=True)
class Refraction:
    """Lifts a free-space elevation θ by 1/(d0 + d1 θ + d2 θ²) degrees, held under a floor."""

    divisor: tuple[float, float, float]
    floor_deg: float

    @classmethod
    def at(cls, height_m: float) -> Self:
        h = min(max(height_m, 0.0), FITTED_HEIGHT_M) / 1000
        d0 = 1.728 + h * (0.1815 + h * 0.01727)
        d1 = 0.5411 + h * (0.06272 + h * 0.008288)
        d2 = 0.03723 + h * 0.01380
        tried = _TRIED_ELEVATIONS_DEG
        bending = (d1 + 2 * d2 * tried) / (d0 + tried * (d1 + tried * d2)) ** 2
        folding = (bending[1:] > _STEEPEST_BENDING) | (np.diff(bending) < 0)
        return cls((d0, d1, d2), float(tried[folding.argmax()]))

    def free_space_deg(self, apparent_deg: float) -> float:
        """Return the elevation of the straight line to what is seen at this elevation."""
        d0, d1, d2 = self.divisor
        at_floor = d0 + self.floor_deg * (d1 + self.floor_deg * d2)
        if apparent_deg - 1 / at_floor <= self.floor_deg:
            return apparent_deg - 1 / at_floor
        # The apparent elevation is convex in θ, so Newton's method comes down on the root.
        angle, change = apparent_deg, math.inf
        while change > 1e-12:
            lift = 1 / (d0 + angle * (d1 + angle * d2))
            change = (angle + lift - apparent_deg) / (1 - (d1 + 2 * d2 * angle) * lift**2)
            angle -= change
        return angle


def gaseous_loss(latitude_deg: float, height_m: float, frequency_ghz: float) -> tuple[float, float]:
    """Return A and B of the loss A/(1 + B θ) dB, at an apparent elevation θ of 0° or more."""
    zone = sum(abs(latitude_deg) >= border for border in _LATITUDE_BORDERS_DEG)
    a0, b, c, d, e = _GAS[frequency_ghz > _UPPER_BAND_FROM_GHZ][zone]
    h = max(height_m, 0.0) / 1000
    level = 1 + h * (c + h * e)
    return a0 / level, (b + h * d) / level
