"""The test of who is affected by a newcomer (Appendix 30, Annex 1, and the Rules of Procedure).

Interference is here a ratio to the victim's carrier. A newcomer is tried in several *placements*,
each a beam for each of its own, and in several *variants*, each a carrier for each of its own.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from kushare._base.advice import option
from kushare._base.checks import FloatArray
from kushare._base.earth import wrapped
from kushare._base.units import from_db, to_db
from kushare.bo1293 import Flags, Indices, by_overlap, listed
from kushare.bss._beams import TOLERANCES, runs, starts_of
from kushare.bss._couplings import DOWN, SATELLITE_ALONE, UP, Link
from kushare.errors import InputError

ARC_DEG = 9.0
TOLERANCE_DB = 0.45
REFERENCE_MHZ = 27.0
SPREADING_DB = -10.0 * math.log10(4e6 * math.pi)  # from a link's W/km² to dB(W/m²)

_KEEPING = TOLERANCES.index("station_keeping_deg")
_ROUNDING_MHZ = 1e-6
_ROUNDING_DEG = 1e-9  # so that 9° on paper is not under 9°


def pfd_threshold_db(separation_deg: FloatArray) -> FloatArray:
    """Return the pfd, in dB(W/(m²·27 MHz)), under which a downlink affects nobody."""
    logarithm = np.log10(np.maximum(separation_deg, 0.23))
    near_db = np.where(separation_deg < 0.23, -147.0, -135.7 + 17.74 * logarithm)
    far_db = np.where(
        separation_deg < 3.59, -136.7 + 1.66 * separation_deg**2, -129.2 + 25.0 * logarithm
    )
    return np.where(separation_deg < 2.0, near_db, far_db)


def density_dbw(link: Link, rows: Indices) -> FloatArray:
    """Return the e.i.r.p. of carriers in the reference bandwidth; the last axis is one newcomer's.

    A narrow carrier has the most that lies in any such band with it, on its beam and in its hand.
    """
    channels, at = link.plan.assignments.channels, 2 * rows + link.at
    centre, bandwidth = channels["frequency_mhz"][at], channels["bandwidth_mhz"][at]
    low, high = centre - bandwidth / 2.0, centre + bandwidth / 2.0
    power = link.power[rows] / np.maximum(bandwidth / REFERENCE_MHZ, 1.0)
    # A band starts at each carrier. The axes are the band, and the carrier that it may hold.
    holds = (low[..., None, :] >= low[..., None]) & (
        high[..., None, :] <= low[..., None] + REFERENCE_MHZ + _ROUNDING_MHZ
    )
    for key in (link.beam[rows], link.hand[rows]):
        holds &= key[..., None, :] == key[..., None]
    parts = holds * power[..., None, :]
    alone, groups = _apart_and_grouped(link.plan.assignments.group[rows])
    total = parts[..., alone].sum(axis=-1) + sum(parts[..., one].max(axis=-1) for one in groups)
    shared = (holds * total[..., None]).max(axis=-2, initial=0.0)
    return np.asarray(to_db(np.maximum(power, shared)))


def _apart_and_grouped(group: Indices) -> tuple[Flags, list[Indices]]:
    """Return the carriers of a newcomer that count in full, and those of each of its groups."""
    group = np.atleast_2d(group)[0]
    codes, counts = np.unique(group[group >= 0], return_counts=True)
    shared = codes[counts > 1]
    return ~np.isin(group, shared), [np.flatnonzero(group == code) for code in shared]


@dataclass(frozen=True)
class Trial:
    """The newcomer on one link."""

    link: Link
    beams: Indices
    """By placement, and by beam of its own."""
    carriers: Indices
    """Rows of the plan, by variant and by carrier of its own."""
    slot: Indices
    """Which of its own beams each carrier is on."""


class Exposure(NamedTuple):
    """What a newcomer does on one link. The axes are the case, the test point and the placement."""

    before: FloatArray
    added: FloatArray
    separation_deg: FloatArray
    """The least to a carrier whose band overlaps the victim's; infinite if none does."""
    pfd_excess_db: FloatArray


class Finding(NamedTuple):
    """One test of some cases, each a victim and a variant. It covers one link, or both together."""

    links: tuple[int, ...]
    exposure: Exposure
    ratio_db: FloatArray
    applies: Flags
    strain: FloatArray
    """What is added over what may be, at each test point."""
    reduction_db: FloatArray
    """By case and placement, how far the e.i.r.p. must fall; above 0 if the victim is affected."""


class Cases(NamedTuple):
    """The victims that share their beams, in the variants and placements that can reach them."""

    victims: Indices
    variants: Indices
    placements: Indices
    findings: list[Finding]


class _Side:
    """One link of the plan, before and after the newcomer."""

    def __init__(self, trial: Trial, others: Flags) -> None:
        self.trial, self.link = trial, trial.link
        link, plan = self.link, self.link.plan
        self.rows = plan.on_link(link.at, others)
        self.orbit_deg = plan.beams.ellipses.orbital_longitude_deg
        self.keeping_deg = plan.beams.tolerances_deg[:, _KEEPING]
        self.placed_deg = self.orbit_deg[trial.beams]
        self.placed_keeping_deg = self.keeping_deg[trial.beams]
        self.on_beam = trial.slot[:, None] == np.arange(trial.beams.shape[1])
        self.density_dbw = density_dbw(link, trial.carriers)
        self.alone, self.groups = _apart_and_grouped(plan.assignments.group[trial.carriers])

        # By band of the victim, variant and carrier. The last band is for those with no such link.
        bands, one = np.unique(link.band[self.rows], return_index=True)
        wanted, interferer = (
            grid.ravel() for grid in np.meshgrid(self.rows[one], trial.carriers, indexing="ij")
        )
        shape = len(bands), *trial.carriers.shape
        found = link.entries(wanted, interferer, np.zeros(len(wanted)))
        self.power = np.zeros((len(link.band_member) + 1, *trial.carriers.shape))
        self.overlaps = np.zeros(self.power.shape, dtype=bool)
        self.power[bands] = (from_db(-found.discrimination_db) * link.power[interferer]).reshape(
            shape
        )
        shared_db = by_overlap(plan.assignments, found.wanted, found.interferer, 0.0)
        self.overlaps[bands] = (shared_db < np.inf).reshape(shape)
        self.meets = np.asarray(self.overlaps.any(axis=2))

    def separation_deg(self, beam: int, placements: Indices | slice = slice(None)) -> FloatArray:
        """Return the least orbital separation, by placement and by beam of the newcomer."""
        apart = np.abs(wrapped(self.placed_deg[placements] - self.orbit_deg[beam]))
        return np.asarray(
            np.maximum(apart - self.placed_keeping_deg[placements] - self.keeping_deg[beam], 0.0)
        )

    def find_reference(self, examined: Flags, threads: int) -> None:
        """Sum what the others suffer already; on an uplink, at the worst test point."""
        link, victims = self.link, self.rows[examined[self.rows]]
        beams = link.beam[victims]
        count = link.value_count(beams)
        self.first = np.zeros(len(examined), dtype=np.intp)
        self.first[victims] = starts_of(count)
        total, gain = np.empty((2, count.sum()))
        for batch in link.batches(victims, beams, self.rows, 0, threads):
            some = batch.victims
            values = runs(self.first[victims[some]], count[some])
            total[values] = batch.total
            is_down = link.at == DOWN
            gain[values] = (
                link.wanted_gains(beams[some])
                if is_down
                else link.wanted_gain_at(beams[some], batch.worst_point)
            )
        self.carrier = link.power[victims].repeat(count) * gain
        self.before = total / self.carrier

    def expose(self, victims: Indices, variants: Indices, placements: Indices) -> Exposure:
        link, trial = self.link, self.trial
        beam, band = int(link.beam[victims[0]]), link.band[victims]
        sources = trial.beams[placements]
        gains = link.couplings(beam, sources.ravel())
        count = gains.shape[-1]
        gains = gains.reshape(*sources.shape, 3, count)
        power = self.power[band, variants]
        opposite = link.hand[trial.carriers[variants]] * link.hand[victims, None] < 0
        by_hand = np.stack([power * ~opposite, power * opposite], axis=1)
        paths = gains[:, :, :SATELLITE_ALONE].transpose(2, 1, 3, 0)
        paths = paths.reshape(-1, count * len(placements))

        def added_by(carriers: Flags | list[int]) -> FloatArray:
            weights = by_hand[..., carriers] @ self.on_beam[carriers]
            return np.asarray(weights.reshape(len(victims), -1) @ paths)

        added = added_by(self.alone)
        for members in self.groups:
            added += reduce(np.maximum, (added_by([one]) for one in members.tolist()))
        values = self.first[victims, None] + np.arange(count)
        added = added.reshape(len(victims), count, len(placements))
        added /= self.carrier[values][..., None]

        # By case and beam of the newcomer, then by placement too.
        overlapping = self.overlaps[band, variants][:, :, None] & self.on_beam
        level_dbw = np.where(overlapping, self.density_dbw[variants][:, :, None], -np.inf)
        level_dbw = level_dbw.max(axis=1, initial=-np.inf)[..., None]
        apart = self.separation_deg(beam, placements).T
        separation = np.where(level_dbw > -np.inf, apart, np.inf).min(axis=1, initial=np.inf)
        excess_db = np.full(separation.shape, np.inf)
        if link.at == DOWN:
            pfd_db = to_db(gains[:, :, SATELLITE_ALONE].max(axis=2)).T + SPREADING_DB
            over_db = np.where(_is_within_arc(apart), pfd_db - pfd_threshold_db(apart), -np.inf)
            excess_db = (level_dbw + over_db).max(axis=1, initial=-np.inf)
        return Exposure(self.before[values], added, separation, excess_db)


def _is_within_arc(separation_deg: FloatArray) -> Flags:
    return separation_deg < ARC_DEG - _ROUNDING_DEG


def examine(
    trials: list[Trial], others: Flags, region_2_tolerance_db: float | None, threads: int
) -> Iterator[Cases]:
    """Test the ``others``, whose reference situation is that which they make among themselves."""
    sides = [_Side(trial, others) for trial in trials]
    plan = trials[0].link.plan
    in_region_2 = plan.assignments.region == 2
    meets = np.any([side.meets[side.link.band].any(axis=1) for side in sides], axis=0)
    rows = np.flatnonzero(others & meets)
    if region_2_tolerance_db is None and (some := rows[in_region_2[rows]]).size:
        raise InputError(
            f"the newcomer shares its band with {listed(plan.assignments.ids[some])} of Region 2; "
            f"give {option('region_2_tolerance_db')}, the fall of an OEPM that is allowed"
        )
    keys = np.column_stack([plan.beam[rows], in_region_2[rows]])
    order = np.lexsort(keys.T)
    cuts = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1

    examined, work = np.zeros(len(others), dtype=bool), []
    for members in np.split(rows[order], cuts) if rows.size else []:
        present = [side for side in sides if side.link.beam[members[0]] >= 0]
        near = np.full(len(trials[0].beams), in_region_2[members[0]])
        for side in present:
            near |= _is_within_arc(side.separation_deg(side.link.beam[members[0]])).any(axis=1)
        if near.any():
            examined[members] = True
            work.append((members, present, np.flatnonzero(near)))
    for side in sides:
        side.find_reference(examined, threads)

    ratios = plan.assignments.ratios
    for members, present, placements in work:
        meeting = np.any([side.meets[side.link.band[members]] for side in present], axis=0)
        variants, member = np.nonzero(meeting.T)
        victims = members[member]
        exposures = {side.link.at: side.expose(victims, variants, placements) for side in present}
        if region_2_tolerance_db is not None and in_region_2[members[0]]:
            findings = [_overall(exposures, ratios.overall_db[victims], region_2_tolerance_db)]
        else:
            by_link = {UP: ratios.up_db, DOWN: ratios.down_db}
            findings = [
                _finding((at,), one, by_link[at][victims], _is_within_arc(one.separation_deg))
                for at, one in exposures.items()
            ]
        yield Cases(victims, variants, placements, findings)


def _overall(exposures: dict[int, Exposure], ratio_db: FloatArray, tolerance_db: float) -> Finding:
    """Region 2 has the OEPM alone, with no arc and no pfd threshold."""
    first, *rest = exposures.values()
    separation = np.min([one.separation_deg for one in exposures.values()], axis=0)
    both = Exposure(
        sum((one.before for one in rest), first.before),
        sum((one.added for one in rest), first.added),
        separation,
        np.full(separation.shape, np.inf),
    )
    return _finding(tuple(exposures), both, ratio_db, separation < np.inf, tolerance_db)


def _finding(
    links: tuple[int, ...],
    exposure: Exposure,
    ratio_db: FloatArray,
    applies: Flags,
    tolerance_db: float = TOLERANCE_DB,
) -> Finding:
    """A margin may fall by the tolerance under the lesser of 0 and what it was."""
    before = exposure.before
    allowed = np.maximum(before, from_db(-ratio_db)[:, None]) * from_db(tolerance_db) - before
    strain = exposure.added * (1.0 / np.maximum(allowed, 1e-100))[..., None]
    reduction_db = np.minimum(to_db(strain.max(axis=1)), exposure.pfd_excess_db)
    reduction_db[~applies] = -np.inf
    return Finding(links, exposure, ratio_db, applies, strain, reduction_db)
