"""What a simulation returns."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.display import Table, column_table, field_table
from kushare._base.results import Result, fields_of, tables_of
from kushare.f1494 import Assessment, Distribution
from kushare.ngso._constellation import Constellation
from kushare.ngso._emission import Emission
from kushare.ngso._receiver import Receiver

_CONVERGED_WITHIN = 0.05
_SIDEREAL_DAY_S = 86164.0
_STEADY = 1e-6


@dataclass(frozen=True, eq=False)
class Convergence(Result):
    """How FDP settled over the run, which is cut into up to 32 batches.

    Attributes
    ----------
    converged
        True if the run lasts a day or more, and both ``uncertainty_percent`` and the change over
        its second half are within 5 % of FDP; or if the interference is there and never varies.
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


def convergence_of(
    sums: FloatArray, steps: FloatArray, step_s: float, spread_db: float
) -> Convergence:
    """Judge Σ i/n over batches of ``steps`` steps; the levels span ``spread_db``."""
    running = 100.0 * np.cumsum(sums) / np.cumsum(steps)
    fdp, batches = float(running[-1]), len(sums)
    variance = float(np.average((100.0 * sums / steps - fdp) ** 2, weights=steps))
    uncertainty = 2.0 * (variance / (batches - 1)) ** 0.5 if batches > 1 else float("inf")
    drift = abs(fdp - float(running[(batches - 1) // 2]))
    long_enough = steps.sum() * step_s >= _SIDEREAL_DAY_S
    settled = long_enough and max(uncertainty, drift) <= _CONVERGED_WITHIN * fdp
    steady = spread_db < _STEADY and steps.sum() > 1
    return Convergence(
        bool(settled or steady), 0.0 if steady else uncertainty, np.cumsum(steps) * step_s, running
    )


@dataclass(frozen=True, eq=False)
class AzimuthTable(Result):
    """The main figures at each azimuth, named as in ``f1494.Assessment`` and `Convergence`."""

    azimuth_deg: FloatArray
    compliant: NDArray[np.bool_]
    headroom_db: FloatArray
    max_in_db: FloatArray
    fdp_percent: FloatArray
    d_lt_percent: FloatArray
    long_term_percent: FloatArray
    budget_percent: FloatArray
    converged: NDArray[np.bool_]

    _title: ClassVar[str] = "By azimuth"


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Result):
    """The F.1494 verdict on a constellation, at each azimuth and at the worst.

    Attributes
    ----------
    compliant
        Whether every azimuth complies.
    worst_azimuth_deg, assessment, convergence
        The azimuth with the least headroom, its ``f1494.Assessment``, and its `Convergence`.
    azimuths
        An `AzimuthTable` of them all.
    step_s, step_count, duration_s, start
        The time simulated. ``start`` is in UTC, and None without element sets.
    constellation, receiver, emission
        What was simulated.
    dropped
        The element sets that ``drop_failed`` left out, each with the cause.
    notes
        Doubts about the run, and those of the worst assessment.
    """

    compliant: bool
    worst_azimuth_deg: float
    assessment: Assessment
    convergence: Convergence
    azimuths: AzimuthTable
    step_s: float
    step_count: int
    duration_s: float
    start: str | None
    constellation: Constellation
    receiver: Receiver
    emission: Emission
    dropped: dict[str, str]
    notes: tuple[str, ...]
    _distributions: tuple[Distribution, ...]
    _series_db: FloatArray | None

    @property
    def distribution(self) -> Distribution:
        """The distribution of I/N at the worst azimuth, weighted in seconds."""
        return self.assessment.distribution

    @property
    def distributions(self) -> tuple[Distribution, ...]:
        """The distribution at each azimuth."""
        return self._distributions

    @property
    def series_db(self) -> FloatArray | None:
        """With ``keep_series``, I/N at each step: one row an azimuth, if they were a list."""
        return self._series_db

    def _tables(self, limit: int | None) -> list[Table]:
        settled = self.convergence
        run: dict[str, Any] = {
            "satellites": f"{len(self.constellation):,}",
            "steps": f"{self.step_count:,} of {self.step_s:g} s",
            "start": self.start,
            "worst azimuth": f"{self.worst_azimuth_deg:g}°",
            "FDP there": f"{self.assessment.fdp_percent:.4g} ± {settled.uncertainty_percent:.2g} %",
            "converged": settled.converged,
        }
        if self.emission.max_satellites is not None:
            run["transmitting"] = f"the {self.emission.max_satellites} {self.emission.selection}"
        shown = {name: value for name, value in run.items() if value is not None}
        tables = [field_table("Simulation", shown), *tables_of(self.assessment, limit)]
        if len(self.azimuths.azimuth_deg) > 1:
            columns = fields_of(self.azimuths)
            if self.assessment.atpc_fdp_percent is None:
                del columns["long_term_percent"]
            tables.append(column_table(self.azimuths._title, columns, limit))
        return tables
