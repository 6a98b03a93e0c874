"""The rules by which the figures of a run are doubted, for one receiver or for a register."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Floats
from kushare._base.units import from_db, to_db
from kushare.f1494 import Link, atpc_cuts_db, limits
from kushare.ngso._orbits.kepler import SIDEREAL_DAY_S, Shapes

SAFE_UNCERTAINTIES = 3.0
FAR_UNDER = 0.1  # of the budget
_SHORTEST_TELLING_S = 3600.0  # the batches of a shorter run are too alike to show its error
_PEAK_MET_WITHIN_DB = 1.0
_SLOW_CIRCUIT_S = 4 * SIDEREAL_DAY_S  # a quicker one shows as an FDP that has not converged


@dataclass(frozen=True)
class Criteria:
    """The options of ``f1494.assess``."""

    link: Link | None
    measure: Literal["fdp", "d_lt"]
    short_term: Literal["strict", "soft"]
    atpc_weighting: Literal["printed", "range"]


def is_far_under(
    long_term_percent: Floats, spread: Floats, budget_percent: Floats, duration_s: float
) -> NDArray[np.bool_]:
    """Tell where a day or more has met interference, yet too little to need converging.

    ``spread`` is twice the standard error of FDP, as a share of it.
    """
    highest = long_term_percent * (1 + SAFE_UNCERTAINTIES * spread)
    telling = (highest > 0) & (duration_s >= SIDEREAL_DAY_S)
    return np.asarray(telling & (highest < FAR_UNDER * budget_percent))


def least_share(spread: Floats, duration_s: float) -> FloatArray:
    """Return the least share of an unconverged FDP that the true one may be."""
    share = np.maximum(1 - SAFE_UNCERTAINTIES * spread, 0.0)
    return np.asarray(share * (duration_s >= _SHORTEST_TELLING_S))


def unfinished_circuits_s(shapes: Shapes, duration_s: float) -> FloatArray:
    """Return the times to go round the Earth, of the satellites too slow to do so in the run.

    Their FDP looks settled while they are far from the beam.
    """
    circuits_s = shapes.circuits_s()
    return circuits_s[circuits_s > max(duration_s, _SLOW_CIRCUIT_S)]


def unmet_peak_db(
    single: Floats, fdp_percent: Floats, max_in_db: Floats, criteria: Criteria
) -> FloatArray:
    """Return the peak of one satellite, of this i/n, where it could turn a pass; else -inf."""
    # The satellite that peaks is no part of the background, and may be most of the mean.
    peak_db = to_db(single + np.minimum(fdp_percent / 100, from_db(max_in_db) / 2))
    telling_db = min([limits.REACHES_LIMIT_DB, *atpc_cuts_db(criteria.link)])
    unmet = (peak_db >= telling_db) & (max_in_db < peak_db - _PEAK_MET_WITHIN_DB)
    if criteria.short_term == "strict":
        unmet |= peak_db > limits.SHORT_TERM_LIMIT_DB
    return np.where(unmet, peak_db, -np.inf)


def sweep_spacing_deg(azimuths_deg: FloatArray) -> float:
    """Return the widest gap in a sweep of the circle or of a sector; 0 for a few real pointings."""
    around = np.unique(np.round(azimuths_deg, 6) % 360.0)
    gaps = np.sort(np.diff(around, append=around[0] + 360.0))
    if len(gaps) < 3:
        return 0.0
    # A step that does not divide the circle leaves one short gap, and a sector one long one.
    if math.isclose(gaps[1], gaps[-1], rel_tol=0.02) or (len(gaps) >= 8 and gaps[-1] <= 90.0):
        return float(gaps[-1])
    return (
        float(gaps[-2]) if len(gaps) > 3 and math.isclose(gaps[0], gaps[-2], rel_tol=0.02) else 0.0
    )
