"""What a simulation returns."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.display import Table, column_table, field_table
from kushare._base.results import Result, fields_of, tables_of
from kushare.f1494 import Assessment, Distribution, doubts_first, verdict_words
from kushare.ngso._emissions.emission import Emission, follows_s1503_rule
from kushare.ngso._orbits.constellation import Constellation
from kushare.ngso._runs.convergence import Convergence
from kushare.ngso._site.receiver import Receiver
from kushare.ngso._site.sky import Sky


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
class SystemShare(Result):
    """One system of a simulation, and what it adds to FDP.

    Attributes
    ----------
    name, constellation, emission
        The system. Those given in a list are named "system 1", "system 2" and so on.
    fdp_percent, share_percent
        Its FDP at the worst azimuth, and that as a share of the whole.
    fdp_by_azimuth_percent
        Its FDP at each azimuth.
    """

    name: str
    constellation: Constellation
    emission: Emission
    fdp_percent: float
    share_percent: float
    fdp_by_azimuth_percent: FloatArray

    _title: ClassVar[str] = "System"


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Result):
    """The F.1494 verdict on a constellation, at each azimuth and at the worst.

    Attributes
    ----------
    compliant
        Whether every azimuth complies.
    conclusive, doubts
        Whether the run carries that verdict, and if not, one sentence for each cause.
    worst_azimuth_deg, assessment, convergence
        The azimuth with the least headroom, its ``f1494.Assessment``, and its `Convergence`.
    azimuths
        An `AzimuthTable` of all that were simulated.
    systems
        A `SystemShare` for each system.
    others_limit_db
        Where a pass rests on satellites taken as silent, the highest ``others_db`` with which it
        would hold; else None.
    step_s, step_count, duration_s, start
        The time simulated. ``start`` is in UTC, and None without element sets.
    constellation, receiver, emission
        What was simulated. With several systems these are all their satellites, and ``emission``
        is None unless they share one.
    dropped
        The element sets that ``drop_failed`` left out, each with the cause.
    notes
        All that a reader of the verdict should know, ``doubts`` included.
    """

    compliant: bool
    conclusive: bool
    doubts: tuple[str, ...]
    worst_azimuth_deg: float
    assessment: Assessment
    convergence: Convergence
    azimuths: AzimuthTable
    systems: tuple[SystemShare, ...]
    others_limit_db: float | None
    step_s: float
    step_count: int
    duration_s: float
    start: str | None
    constellation: Constellation
    receiver: Receiver
    emission: Emission | None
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
        """With ``keep_series``, I/N at each step; a list or a search gives a row an azimuth."""
        return self._series_db

    def _notes(self) -> tuple[str, ...]:
        return doubts_first(self.doubts, self.notes)

    def _tables(self, limit: int | None) -> list[Table]:
        tables = [self._run_table(), *tables_of(self.assessment, limit)]
        if len(self.systems) > 1:
            shares = {
                "system": [one.name for one in self.systems],
                "satellites": [len(one.constellation) for one in self.systems],
                "fdp_percent": [one.fdp_percent for one in self.systems],
                "share_percent": [round(one.share_percent, 1) for one in self.systems],
                "transmitting": [
                    _who_transmits(one.emission, self.receiver) for one in self.systems
                ],
            }
            tables.append(column_table("By system, at the worst azimuth", shares, limit))
        if len(self.azimuths.azimuth_deg) > 1:
            columns = fields_of(self.azimuths)
            if self.assessment.atpc_fdp_percent is None:
                del columns["long_term_percent"]
            searched = ", for the worst that the search found" * isinstance(
                self.receiver.azimuth_deg, str
            )
            tables.append(column_table(f"By azimuth{searched}", columns, limit))
        return tables

    def _run_table(self) -> Table:
        settled = self.convergence
        days = self.duration_s / 86400
        run = {
            "satellites": f"{len(self.constellation):,}",
            "steps": f"{self.step_count:,} of {self.step_s:g} s",
            "duration": f"{days:.3g} days" if days >= 2 else f"{24 * days:.3g} hours",
            "start": self.start,
            "worst azimuth": f"{self.worst_azimuth_deg:g}°",
            "FDP there": f"{self.assessment.fdp_percent:.4g} ± {settled.uncertainty_percent:.2g} %",
            "converged": settled.converged,
        }
        if len(self.systems) == 1:
            run["transmitting"] = _who_transmits(self.systems[0].emission, self.receiver)
        shown = {name: value for name, value in run.items() if value is not None}
        return field_table(f"Simulation: {verdict_words(self.compliant, self.conclusive)}", shown)


def _who_transmits(emission: Emission, receiver: Receiver) -> str:
    sky = Sky(receiver, emission)
    if sky.cap is None and not sky.has_gates:
        return "all in view"
    chosen = (
        f"{sky.cap} at random"
        if emission.selection == "random"
        else f"the {sky.cap} {emission.selection}"
    )
    words = "all" if sky.cap is None else chosen
    words += f" above {sky.gate_deg:g}°" * (sky.gate_deg > 0)
    words += f", {sky.exclusion_deg:.3g}° clear of the arc" * (sky.exclusion_deg > 0)
    words += "; any near the beam" * follows_s1503_rule(emission)
    return words + (
        "; the others silent"
        if emission.others_db is None
        else f"; the others at {emission.others_db:g} dB"
    )
