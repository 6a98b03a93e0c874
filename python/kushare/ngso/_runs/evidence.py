"""The reasons why a run may not carry its verdict."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.units import to_db
from kushare.antenna import doubts_about
from kushare.f1494 import limits
from kushare.ngso._emissions.emission import follows_s1503_rule
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.element_sets import SECONDS_PER_DAY
from kushare.ngso._orbits.kepler import SIDEREAL_DAY_S
from kushare.ngso._runs import survey as _survey
from kushare.ngso._runs.convergence import Convergence
from kushare.ngso._runs.job import Job
from kushare.ngso._runs.result import AzimuthTable
from kushare.ngso._runs.schedule import Workers
from kushare.ngso._site.doubt_rules import (
    FAR_UNDER,
    SAFE_UNCERTAINTIES,
    Criteria,
    is_far_under,
    least_share,
    sweep_spacing_deg,
    unfinished_circuits_s,
    unmet_peak_db,
)
from kushare.ngso._site.long_run import LongRun
from kushare.ngso._site.peak import Peaks, single_peaks
from kushare.ngso._site.silence import opened, others_limit_db, ratio, silencers
from kushare.ngso._site.timing import MOST_DOUBLINGS

Flags: TypeAlias = NDArray[np.bool_]

_TELLING_WITHOUT_THE_INTEGRAL_S = 8 * SIDEREAL_DAY_S
_AGREE_WITHIN = 0.1
_INTEGRAL_WITHIN = 0.03  # for element sets, whose mean orbits it takes
_NOTHING_PERCENT = 1e-20  # a filed mask writes silence as -999 dB


@dataclass(frozen=True)
class Finding:
    """A sentence, and the azimuths whose verdict it could turn; with none it is only a note."""

    text: str
    where: Flags
    decisive: bool = True  # whether it could turn a pass of the whole run
    curable: bool = False  # by a longer run
    fall_db: FloatArray | None = None  # how much lower the true FDP may be, by azimuth


@dataclass(frozen=True)
class Evidence:
    """A finished run, with what each azimuth gave."""

    job: Job
    criteria: Criteria
    workers: Workers
    table: AzimuthTable
    settling: list[Convergence]
    system_fdp_percent: FloatArray  # by system and by azimuth
    worst: int

    def findings(self) -> list[Finding]:
        everywhere = np.ones(self.job.azimuth_count, np.bool_)
        found = (
            self._unconverged(),
            self._too_close(),
            self._nothing_counted(),
            self._unmet_peak(),
            self._drifting(),
            self._disagreement(),
            self._silenced(),
            self._coarse_sweep(),
            *(Finding(text, everywhere) for text in doubts_about(self.job.receiver.antenna)),
        )
        return [finding for finding in found if finding]

    @cached_property
    def others_limits_db(self) -> FloatArray | None:
        """By azimuth, the level to which silent satellites must keep; None if that is moot."""
        if not self._silent or not self.table.compliant.all():
            return None
        job, table = self.job, self.table
        loud = tuple(
            replace(job.systems[k], emission=opened(job.systems[k].emission)) for k in self._silent
        )
        at_mask = _survey.mean_ratios(replace(job, systems=loud), self.workers)
        counted = self.system_fdp_percent[list(self._silent)].sum(axis=0) / 100
        limits_db = others_limit_db(
            spare=(table.budget_percent - table.long_term_percent) / 100,
            mean=table.fdp_percent / 100,
            others_mean=np.maximum(at_mask - counted, 0.0),
            others_peak=np.max([self._peaks[k].barred for k in self._silent], axis=0),
            link=self.criteria.link,
            by_range=self.criteria.atpc_weighting == "range",
        )
        return limits_db if limits_db.min() < 0 else None

    @cached_property
    def _silent(self) -> dict[int, list[str]]:
        """The systems that have silent satellites, each with the settings that make them so."""
        causes = (silencers(system, self.job.receiver) for system in self.job.systems)
        return {k: names for k, names in enumerate(causes) if names}

    @cached_property
    def _peaks(self) -> list[Peaks]:
        job = self.job
        return [single_peaks(system, job.receiver, job.azimuths_deg) for system in job.systems]

    @cached_property
    def _long_run(self) -> LongRun | None:
        """The integral, for a run that is long enough to be set against it."""
        long_enough = self.job.clock.duration_s >= SIDEREAL_DAY_S
        return _survey.integrated(self.job, self.workers) if long_enough else None

    @cached_property
    def _spread(self) -> FloatArray:
        """Twice the standard error of FDP, as a share of it."""
        fdp = self.table.fdp_percent
        uncertainty = np.array([one.uncertainty_percent for one in self.settling])
        return ratio(uncertainty, fdp, 0.0)

    def _at(self, k: int) -> str:
        return f" at azimuth {self.job.azimuths_deg[k]:g}°" * (self.job.azimuth_count > 1)

    def _unconverged(self) -> Finding | None:
        table, duration_s = self.table, self.job.clock.duration_s
        if not (where := ~table.converged).any():
            return None
        highest = table.long_term_percent * (1 + SAFE_UNCERTAINTIES * self._spread)
        count = f" at {where.sum()} of {len(where)} azimuths" * (len(where) > 1)
        where &= ~self._far_under_budget()
        matters = where[self.worst] or duration_s < SIDEREAL_DAY_S
        matters |= np.any(where & (highest > table.budget_percent))
        advice = "simulate for longer" + ", and a day at least" * (duration_s < SIDEREAL_DAY_S)
        ending = f": {advice}." if matters else ", but it is far from the budget."
        fall_db = -to_db(least_share(self._spread, duration_s))
        return Finding(f"FDP has not converged{count}{ending}", where, bool(matters), True, fall_db)

    def _far_under_budget(self) -> Flags:
        """Tell where FDP need not settle, since a longer run could not take it to the budget."""
        table, duration_s = self.table, self.job.clock.duration_s
        far = is_far_under(table.long_term_percent, self._spread, table.budget_percent, duration_s)
        if self._long_run:
            return far & (self._long_run.fdp_percent < FAR_UNDER * table.budget_percent)
        return far & (duration_s >= _TELLING_WITHOUT_THE_INTEGRAL_S)

    def _too_close(self) -> Finding | None:
        table = self.table
        uncertainty = table.long_term_percent * self._spread
        where = table.converged & (
            np.abs(table.long_term_percent - table.budget_percent) < uncertainty
        )
        if not where.any():
            return None
        k = self.worst if where[self.worst] else int(where.argmax())
        return Finding(
            f"The long-term figure{self._at(k)} is {table.long_term_percent[k]:.3g} ± "
            f"{uncertainty[k]:.2g} %, which spans the budget: simulate for longer.",
            where,
            curable=True,
            fall_db=-to_db((1 - self._spread).clip(0)),
        )

    def _nothing_counted(self) -> Finding | None:
        idle = np.flatnonzero(self.system_fdp_percent.max(axis=1) < _NOTHING_PERCENT)
        if not len(idle):
            return None
        names = ", ".join(self.job.systems[k].name for k in idle)
        whose = f" of {names}" * (len(self.job.systems) > 1)
        return Finding(
            f"No satellite{whose} was ever in view and transmitting. Check the orbits, the "
            "emission and the site, where east and north are positive.",
            self.table.compliant,
        )

    def _unmet_peak(self) -> Finding | None:
        table = self.table
        if not table.compliant.any():
            return None
        single = np.max([peaks.counted for peaks in self._peaks], axis=0)
        peak_db = unmet_peak_db(single, table.fdp_percent, table.max_in_db, self.criteria)
        if not (where := np.isfinite(peak_db) & table.compliant).any():
            return None
        k = int(np.where(where, peak_db, -np.inf).argmax())
        harm = (
            "over the limit" if peak_db[k] > limits.SHORT_TERM_LIMIT_DB else "where it adds to FDP"
        )
        return Finding(
            f"One satellite on or near the antenna's axis{self._at(k)} would take I/N to a peak of "
            f"{peak_db[k]:.2f} dB, {harm}, and the run has met only {table.max_in_db[k]:.2f} dB: "
            "simulate for longer.",
            where,
            curable=True,
        )

    def _drifting(self) -> Finding | None:
        shapes = satellites_of(self.job.constellation).shapes()
        if not len(circuits_s := unfinished_circuits_s(shapes, self.job.clock.duration_s)):
            return None
        longest_s = circuits_s.max()
        return Finding(
            f"Near the geostationary height, {len(circuits_s):,} of the satellites drift round the "
            f"Earth in up to {longest_s / SECONDS_PER_DAY:,.0f} days, so the run has not seen "
            "where they go. Simulate for that long or, if they keep station, give them as "
            "geostationary.",
            self.table.compliant,
            curable=bool(longest_s <= SIDEREAL_DAY_S * 2**MOST_DOUBLINGS),
        )

    def _disagreement(self) -> Finding | None:
        table = self.table
        if not (found := self._long_run):
            return None
        # Under a cap the integral gives a range, and only a figure outside it disagrees.
        fdp = table.fdp_percent
        nearest = fdp.clip(found.least_fdp_percent, found.fdp_percent)
        apart = np.abs(nearest - fdp)
        differs = apart > np.maximum(
            SAFE_UNCERTAINTIES * self._spread * fdp, _AGREE_WITHIN * nearest
        )
        # The deciding figure moves with FDP; where the run met nothing, FDP stands for it.
        scale = ratio(table.long_term_percent, fdp, 1.0)
        over, was_over = (one > table.budget_percent for one in (scale * nearest, scale * fdp))
        turns = (over != was_over) & (apart > _INTEGRAL_WITHIN * nearest)
        if not (turns | differs).any():
            return None
        k = int(np.lexsort((apart, turns | differs, turns))[-1])
        bound = "at least " if nearest[k] > fdp[k] else "at most "
        bound *= bool(found.least_fdp_percent[k] < found.fdp_percent[k])
        return Finding(
            f"The run gives an FDP of {fdp[k]:.3g} %{self._at(k)}, but the long-run integral gives "
            f"{bound}{nearest[k]:.3g} %. The satellites have not yet been over all their tracks: "
            "simulate for longer.",
            turns,
            curable=True,
            fall_db=to_db(ratio(fdp, nearest, 1.0).clip(1)),
        )

    def _silenced(self) -> Finding | None:
        table, limits_db = self.table, self.others_limits_db
        if not self._silent or (limits_db is None and table.compliant.all()):
            return None
        emissions = [self.job.systems[k].emission for k in self._silent]
        causes = " or ".join(dict.fromkeys(n for names in self._silent.values() for n in names))
        text = f"Satellites that do not serve the site, because of {causes}, are taken as silent"
        if by_the_text := all(map(follows_s1503_rule, emissions)):
            text += " away from the beam, as Rec. ITU-R S.1503 takes them"
        if limits_db is None:
            return Finding(f"{text}.", table.compliant & (not by_the_text))
        k = int(limits_db.argmin())
        text += (
            f". For the link to comply{self._at(k)}, their side lobes must stay at least "
            f"{-limits_db[k]:.1f} dB under the mask: give their level as others_db."
        )
        if any(emission.others_db is not None for emission in emissions):
            text += " It is counted from the mask, as in -20, and is not itself a pfd."
        return Finding(text, (limits_db < 0) & (not by_the_text))

    def _coarse_sweep(self) -> Finding | None:
        receiver = self.job.receiver
        spacing = (
            0.0
            if isinstance(receiver.azimuth_deg, str)
            else sweep_spacing_deg(self.job.azimuths_deg)
        )
        if spacing <= (beam := receiver.antenna.beamwidth_deg):
            return None
        return Finding(
            f"The azimuths are {spacing:.3g}° apart and the beam is {beam:.2g}° wide, so the worst "
            'pointing may lie between them: use azimuth_deg="worst".',
            self.table.compliant,
        )
