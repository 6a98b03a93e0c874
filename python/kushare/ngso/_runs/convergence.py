"""Whether FDP has settled."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.results import Result
from kushare.f1494 import Summary
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.kepler import SIDEREAL_DAY_S, Shapes
from kushare.ngso._runs.job import Job, Tally

_CONVERGED_WITHIN = 0.05
_STEADY_DB = 1e-6
_STILL_DEG_S = 1e-7


@dataclass(frozen=True, eq=False)
class Convergence(Result):
    """How FDP settled over the run, which is cut into up to 32 batches.

    Attributes
    ----------
    converged
        True if there is interference, and either the satellites stand still, or the run lasts a
        day or more and both ``uncertainty_percent`` and the change over its second half are within
        5 % of FDP.
    uncertainty_percent
        Twice the standard error of FDP from the batches, in percentage points.
    time_s, fdp_percent
        FDP from the start to the end of each batch.
    """

    converged: bool
    uncertainty_percent: float
    time_s: FloatArray
    fdp_percent: FloatArray

    _title: ClassVar[str] = "Convergence of FDP"


def convergences_of(tally: Tally, job: Job) -> list[Convergence]:
    """Judge each azimuth of a finished run."""
    clock, shapes = job.clock, satellites_of(job.constellation).shapes()
    steps = np.diff([clock.steps_before(edge) for edge in clock.batch_edges()]).astype(np.float64)
    return [
        convergence_of(sums, steps, clock.step_s, is_steady(shapes, summary))
        for sums, summary in zip(tally.batch_sums, tally.summaries, strict=True)
    ]


def is_steady(shapes: Shapes, summary: Summary) -> bool:
    """Tell whether I/N never varies. Of satellites that move, a short run would prove nothing."""
    level = summary.count > 1 and summary.max_db - summary.min_db < _STEADY_DB
    return level and shapes.fastest_crossing_deg_s(0.0) < _STILL_DEG_S


def convergence_of(sums: FloatArray, steps: FloatArray, step_s: float, steady: bool) -> Convergence:
    """Judge Σ i/n over batches of ``steps`` steps."""
    running = 100.0 * np.cumsum(sums) / np.cumsum(steps)
    fdp, batches = float(running[-1]), len(sums)
    variance = float(np.average((100.0 * sums / steps - fdp) ** 2, weights=steps))
    uncertainty = 2.0 * (variance / (batches - 1)) ** 0.5 if batches > 1 else float("inf")
    drift = abs(fdp - float(running[(batches - 1) // 2]))
    long_enough = steps.sum() * step_s >= SIDEREAL_DAY_S
    settled = long_enough and max(uncertainty, drift) <= _CONVERGED_WITHIN * fdp
    converged = bool(fdp > 0 and (settled or steady))
    return Convergence(
        converged, 0.0 if steady else uncertainty, np.cumsum(steps) * step_s, running
    )
