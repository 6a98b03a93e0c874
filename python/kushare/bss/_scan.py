"""Where on the orbit, and on which channel, a newcomer would be protected and harm nobody."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Numbers, Spec, checked_progress, flag, instance
from kushare._base.columns import SkippedRow, skipped_table
from kushare._base.display import Table, column_table, field_table
from kushare._base.earth import LONGITUDE, wrapped
from kushare._base.memory import require_memory
from kushare._base.runtime import thread_count
from kushare._base.units import from_db, to_db
from kushare.bo1293 import (
    ROUNDING_DB,
    Flags,
    Indices,
    RowsResult,
    Texts,
    listed,
    margin_columns,
    titled,
)
from kushare.bss._affected import Trial, examine
from kushare.bss._assessment import BeamAssessment, beam_study_of
from kushare.bss._candidates import Candidates, lowest_elevation_deg, variants_of
from kushare.bss._couplings import DOWN, SATELLITE_ALONE, UP, Link
from kushare.bss._newcomer import checked_tolerance, hard_limit_note, newcomer_rows, others_than
from kushare.errors import InputError

_ELEVATION = Spec("deg", 0.0, 90.0)
_FINE_DEG = 0.25
_BYTES_PER_CANDIDATE = 200


@dataclass(frozen=True, eq=False)
class ArcScan(RowsResult):
    """A newcomer at each orbital position, from west to east, on each channel and polarization.

    Positions from which its test points cannot see it have no row.

    Attributes
    ----------
    compliant
        Whether any row is suitable.
    newcomer
        Its assignments. The channel, frequency and polarization of a row are those of the first.
    orbital_longitude_deg, channel, frequency_mhz, polarization
        What was tried. The channel is None for a frequency that is not a channel's.
    suitable, protected
        Whether it would be protected and affect nobody; and whether it would be protected.
    margin_db, oepm_db, epm_up_db, epm_down_db
        Its lowest margin of all, and its lowest of each kind.
    affected_count, most_affected, reduction_down_db, reduction_up_db
        How many assignments it would affect, the worst of them, and the fall of e.i.r.p. on each
        link that would spare them all.
    min_elevation_deg
        The lowest elevation of the satellite at its test points.
    conclusive
        Whether no row of the plan was skipped.
    """

    compliant: bool
    conclusive: bool
    newcomer: tuple[str, ...]
    orbital_longitude_deg: FloatArray
    channel: Texts
    frequency_mhz: FloatArray
    polarization: Texts
    suitable: Flags
    protected: Flags
    margin_db: FloatArray
    oepm_db: FloatArray
    epm_up_db: FloatArray
    epm_down_db: FloatArray
    affected_count: NDArray[np.int64]
    most_affected: Texts
    reduction_down_db: FloatArray
    reduction_up_db: FloatArray
    min_elevation_deg: FloatArray
    notes: tuple[str, ...]
    _positions: int = field(repr=False)
    _skipped: tuple[SkippedRow, ...] = field(repr=False)

    _title: ClassVar[str] = "Orbital positions for a newcomer"

    def _tables(self, limit: int | None) -> list[Table]:
        suitable = self.suitable.reshape(-1, self._positions)
        summary = {
            "newcomer": listed(self.newcomer),
            "positions in sight": self._positions,
            "channels and polarizations": len(suitable),
            "suitable": f"{suitable.sum():,} of {suitable.size:,}",
        }
        tables = [field_table(titled(self._title, self._skipped), summary)]
        edges = np.diff(suitable.astype(np.int8), axis=1, prepend=0, append=0)
        (variant, starts), (_, ends) = np.nonzero(edges == 1), np.nonzero(edges == -1)
        starts, ends = starts + variant * self._positions, ends + variant * self._positions
        if starts.size:
            best = [a + self.margin_db[a:b].argmax() for a, b in zip(starts, ends, strict=True)]
            stretches = {
                "channel": self.channel[best],
                "polarization": self.polarization[best],
                "from_deg": self.orbital_longitude_deg[starts],
                "to_deg": self.orbital_longitude_deg[ends - 1],
                "best_at_deg": self.orbital_longitude_deg[best],
                "margin_there_db": self.margin_db[best],
                "elevation_there_deg": self.min_elevation_deg[best].round(1),
            }
            tables.append(column_table("Protected, and affecting nobody", stretches, limit))
        else:
            reduction_db = np.maximum(self.reduction_down_db, self.reduction_up_db)
            best = np.argsort(reduction_db - np.minimum(self.margin_db, 0.0))[:10].tolist()
            names = "orbital_longitude_deg channel polarization margin_db most_affected"
            nearest = {name: getattr(self, name)[best] for name in names.split()}
            nearest["reduction_db"] = reduction_db[best]
            tables.append(column_table("The nearest to being suitable", nearest, limit))
        return tables + skipped_table(self._skipped, limit)


def scan_arc(
    plan: BeamAssessment,
    newcomer: str | int | Iterable[str | int],
    *,
    orbital_longitude_deg: Numbers | None = None,
    channels: Numbers | None = None,
    polarizations: str | Iterable[str] | None = None,
    refit: bool = False,
    min_elevation_deg: Numbers = 0.0,
    region_2_tolerance_db: Numbers | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> ArcScan:
    """Try a newcomer at other orbital positions, on other channels and in other polarizations.

    Each trial gives what `assess_plan` and `examine_newcomer` would for the plan so changed.

    Parameters
    ----------
    plan, newcomer, region_2_tolerance_db
        As in `examine_newcomer`. The newcomer has at most one beam on each link.
    orbital_longitude_deg
        The positions; by default every 0.1° round the orbit.
    channels
        Channel numbers for its first assignment. All its frequencies, on both links, move with it.
    polarizations
        Such as ``["RHCP", "LHCP"]``, for its first assignment's downlink. Where that changes hand,
        all its polarizations do.
    refit
        Give each beam, at each position, the smallest ellipse that covers its test points. By
        default it keeps its boresight, widths and orientation. The e.i.r.p. stays as it is.
    min_elevation_deg
        Leave out the positions that a test point sees under this.
    threads
        How many threads to use; the result does not depend on it.
    progress
        Called with the steps that are done, and their total.
    """
    study = beam_study_of(instance("plan", plan, BeamAssessment))
    tolerance, threads = checked_tolerance(region_2_tolerance_db), thread_count(threads)
    report, refit = checked_progress(progress), flag("refit", refit)
    own = newcomer_rows(study.plan, newcomer)
    others, notes = others_than(study.plan, own)
    variants = variants_of(study.plan, own, channels, polarizations, notes)
    orbit = np.arange(-1800, 1800) / 10.0
    if orbital_longitude_deg is not None:
        orbit = LONGITUDE.array("orbital_longitude_deg", orbital_longitude_deg).ravel()
    size = len(orbit) * (len(variants.shift_mhz) * len(own) + study.plan.points.count.max())
    require_memory(f"a scan of {len(orbit):,} positions", _BYTES_PER_CANDIDATE * size)

    orbit = np.unique(np.where(orbit == 180.0, -180.0, wrapped(orbit)))
    elevation, middle_deg = lowest_elevation_deg(study.plan, own, orbit)
    seen = np.flatnonzero(
        elevation > max(_ELEVATION.scalar("min_elevation_deg", min_elevation_deg), 1e-6)
    )
    if not seen.size:
        raise InputError(
            f"from none of the {len(orbit):,} positions do all the newcomer's test points see the "
            f"satellite high enough; they lie around {middle_deg:.0f} degrees, east being positive"
        )
    seen = seen[np.argsort(wrapped(orbit[seen] - middle_deg))]
    if (step_deg := np.abs(wrapped(np.diff(orbit[seen]))).max(initial=0.0)) > _FINE_DEG:
        notes.append(
            f"The positions are up to {step_deg:.3g} degrees apart. Between two that are suitable, "
            "another may not be."
        )
    tried = Candidates(study.plan, own, variants, orbit[seen], refit=refit)
    trials = [tried.trial(Link(tried.plan, at, study.choices)) for at in (UP, DOWN)]
    notes += [note for trial in trials for note in hard_limit_note(trial)]
    others = np.append(others, np.zeros(tried.carriers.size, dtype=bool))
    # Those grouped with the newcomer can still interfere with its assignments outside that group.
    sources = np.arange(len(others)) < len(plan.id)
    sources[own] = False

    shape = (len(variants.shift_mhz), len(seen))
    ci_db = np.full((2, *shape, len(own)), np.inf)
    for step, trial in enumerate(trials):
        has_link = study.plan.beam[own, trial.link.at] >= 0
        if has_link.any():
            ci_db[trial.link.at][..., has_link] = _own_ci_db(trial, sources, threads)
        report(step + 1, len(trials) + 1)
    margins = margin_columns(ci_db[UP], ci_db[DOWN], study.assignments.take(own).ratios)
    lowest = {
        name: np.fmin.reduce(margins[name], axis=-1).ravel()
        for name in ("oepm_db", "epm_up_db", "epm_down_db")
    }
    protected = margins["protected"].all(axis=-1).ravel()
    count, worst, reduction_db = _harm(trials, others, tolerance, threads, shape)
    report(len(trials) + 1, len(trials) + 1)

    suitable = protected & (count == 0)
    return ArcScan(
        compliant=bool(suitable.any()),
        conclusive=plan.conclusive,
        newcomer=tuple(plan.id[own]),
        orbital_longitude_deg=np.tile(orbit[seen], shape[0]),
        channel=variants.channel.repeat(len(seen)),
        frequency_mhz=variants.frequency_mhz.repeat(len(seen)),
        polarization=variants.polarization.repeat(len(seen)),
        suitable=suitable,
        protected=protected,
        margin_db=np.fmin.reduce(list(lowest.values())),
        **lowest,
        affected_count=count,
        most_affected=np.append(plan.id, np.array([None]))[worst],
        reduction_down_db=reduction_db[DOWN],
        reduction_up_db=reduction_db[UP],
        min_elevation_deg=np.tile(elevation[seen], shape[0]),
        notes=(plan.notes[0], *notes, *plan.notes[1:]),
        _positions=len(seen),
        _skipped=plan.skipped,
    )


def _own_ci_db(trial: Trial, sources: Flags, threads: int) -> FloatArray:
    """Return the newcomer's C/I at its worst test point, by variant, position and carrier."""
    link, beams = trial.link, trial.beams[:, 0]
    shape = len(trial.carriers), len(beams), trial.carriers.shape[1]
    variant, position, carrier = np.indices(shape, dtype=np.int32).reshape(3, -1)
    victims = trial.carriers[variant, carrier]
    gain = link.wanted_gains(beams).reshape(len(beams), -1)
    gain = gain.min(axis=1, keepdims=True) if link.at == UP else gain
    weights = _among_themselves(trial)
    if weights.any():
        own = np.array(
            [link.couplings(b, np.array([b]))[0, :SATELLITE_ALONE] for b in beams.tolist()]
        )
    ratio = np.empty(len(victims))
    rows = link.plan.on_link(link.at, sources)
    for batch in link.batches(victims, beams[position], rows, 0, threads):
        some = batch.victims
        total = batch.total.reshape(len(some), -1)
        if weights.any():
            total += np.einsum(
                "nh,nhv->nv", weights[variant[some], carrier[some]], own[position[some]]
            )
        ratio[some] = (total / gain[position[some]]).max(axis=1)
    return np.asarray(-to_db(ratio / link.power[victims]).reshape(shape))


def _among_themselves(trial: Trial) -> FloatArray:
    """Return what the newcomer's carriers give one another, by variant, victim and hand."""
    link, group = trial.link, trial.link.plan.assignments.group
    wanted, source = np.broadcast_arrays(trial.carriers[:, :, None], trial.carriers[:, None, :])
    counts = (wanted != source) & ((group[source] < 0) | (group[source] != group[wanted]))
    found = link.entries(wanted[counts], source[counts], np.zeros(counts.sum()))
    power = np.zeros(wanted.shape)
    power[counts] = from_db(-found.discrimination_db) * link.power[source[counts]]
    opposite = link.hand[wanted] * link.hand[source] < 0
    return np.stack([(power * ~opposite).sum(axis=2), (power * opposite).sum(axis=2)], axis=2)


def _harm(
    trials: list[Trial],
    others: Flags,
    tolerance: float | None,
    threads: int,
    shape: tuple[int, int],
) -> tuple[NDArray[np.int64], Indices, FloatArray]:
    """Return how many each trial affects, the worst of them or -1, and each link's reduction."""
    count, worst = np.zeros(shape, dtype=np.int64), np.full(shape, -1)
    reduction_db = np.zeros((len(trials), *shape))
    for cases in examine(trials, others, tolerance, threads):
        needed_db = np.max([finding.reduction_db for finding in cases.findings], axis=0)
        case, placement = np.nonzero(needed_db > ROUNDING_DB)
        if not case.size:
            continue
        cell, needed_db = (
            (cases.variants[case], cases.placements[placement]),
            needed_db[case, placement],
        )
        np.add.at(count, cell, 1)
        for finding in cases.findings:
            for at in finding.links:
                if trials[at].carriers.size:
                    np.maximum.at(reduction_db[at], cell, finding.reduction_db[case, placement])
        leads = needed_db == reduction_db[:, cell[0], cell[1]].max(axis=0)
        worst[cell[0][leads], cell[1][leads]] = cases.victims[case[leads]]
    return count.ravel(), worst.ravel(), reduction_db.reshape(len(trials), -1)
