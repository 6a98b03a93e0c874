"""Judges a whole register of links against a constellation."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from datetime import datetime
from typing import Any, Literal

from kushare._base.checks import FloatArray, Numbers, checked_progress, flag, warn
from kushare._base.columns import as_columns
from kushare._base.files import PathLike
from kushare._base.units import in_seconds
from kushare.antenna import Pattern, doubts_about
from kushare.f1494 import Link, check_options
from kushare.ngso._emissions.systems import Constellations, Emissions, Systems, joined, systems_of
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.element_sets import SECONDS_PER_DAY, describe_failures
from kushare.ngso._orbits.shells import NoLongRunError, shells_of
from kushare.ngso._registers.flight import Flight, distinct, interval_clock
from kushare.ngso._registers.link_checkpoint import Ledger, Remark, Remarks
from kushare.ngso._registers.link_judge import DURATIONS_S, LINKS_A_THREAD, Judge
from kushare.ngso._registers.link_verdicts import LinkVerdicts, verdicts_of
from kushare.ngso._registers.register import Register, read_register
from kushare.ngso._runs.schedule import Workers
from kushare.ngso._site.doubt_rules import Criteria
from kushare.ngso._site.receiver import Receiver, noise_slips
from kushare.ngso._site.slips import receiver_notes, system_notes, system_warnings
from kushare.ngso._site.timing import (
    DURATION,
    STEP,
    advised_step_s,
    screened,
    staleness_notes,
    start_days_of,
)

_FEWEST_LINKS_A_THREAD = 16  # with fewer, the orbits that they share cost too much
_TASKS_FOR_AN_EXECUTOR = 16
_MOST_TASKS_WAITING = 128
_SLOW_SEARCH = 4  # links that search for their worst azimuth go this many to a batch


def assess_links(
    constellation: Constellations,
    links: object,
    emission: Emissions,
    *,
    duration_s: Numbers | None = None,
    defaults: Mapping[str, object] | None = None,
    antennas: Mapping[str, Pattern] | None = None,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
    step_s: Numbers | None = None,
    start: datetime | str | None = None,
    link: Link | None = None,
    measure: Literal["fdp", "d_lt"] = "fdp",
    short_term: Literal["strict", "soft"] = "strict",
    atpc_weighting: Literal["printed", "range"] = "printed",
    drop_failed: bool = False,
    checkpoint: PathLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Callable[[int, int], object] | None = None,
) -> LinkVerdicts:
    """Judge every link of a register by both criteria of Rec. ITU-R F.1494.

    Parameters
    ----------
    constellation, emission
        As for `simulate`: one system, or several.
    links
        A table with a row for each receiver: a dict of columns, a pandas, polars or Arrow table,
        or what ``io.read_table`` returns. It has ``latitude_deg`` and ``longitude_deg``, and may
        have ``name``, the other numbers of a `Receiver`, the far end's place for the pointing,
        ``antenna`` with ``gain_dbi`` or ``diameter_m``, and ``link`` (a preset's name) or the
        fields of an ``f1494.Link``. A row with no azimuth is judged at its worst.
    duration_s
        Simulate every link for this long. Without it, the long-run integral and a bound on the
        peak settle each link that they can. The rest are simulated for 1, 4 or 16 days, until
        they are conclusive.
    defaults
        Values for empty cells and missing columns, by the same names; also ``refraction``,
        ``gaseous_loss`` and an atmospheric table, as for `Receiver`. ``antenna`` is a pattern or
        its name, F.1245 by default. The result lists those that were used.
    antennas
        Your own patterns, by the names that the column ``antenna`` gives them.
    columns, skip_bad_rows
        Names for the table's headers; and whether rows that are bad, or outside 10.7-12.75 GHz,
        are left out and listed instead of refused.
    link
        The link of the rows that do not give their own.
    step_s, start, measure, short_term, atpc_weighting, drop_failed
        As for `simulate`. By default each link has the step that suits its beam.
    checkpoint
        A file that keeps the links judged so far, and from which the same study resumes.
    threads, executor
        As for `simulate`, but they share out the links. The result does not depend on them.
    progress
        Called with the links done and the links in all.

    Examples
    --------
    >>> from kushare import ngso
    >>> register = {
    ...     "name": ["north", "north-east"], "azimuth_deg": [0, 63], "latitude_deg": 50,
    ...     "longitude_deg": 8, "frequency_ghz": 11.2, "diameter_m": 1.2, "noise_figure_db": 4,
    ... }
    >>> mask = ngso.Emission(pfd_mask="ngso-10.7-11.7")
    >>> verdicts = assess_links(ngso.Constellation.preset("skybridge"), register, mask)
    >>> verdicts.compliant.tolist(), verdicts.fdp_percent.round(1).tolist()
    ([True, False], [0.4, 21.8])
    """
    systems = systems_of(constellation, emission)
    check_options(link, measure, short_term, atpc_weighting)
    workers, report = Workers.checked(threads, executor), checked_progress(progress)
    duration = DURATIONS_S[-1]
    if duration_s is not None:
        duration = DURATION.scalar("duration_s", in_seconds(duration_s))
    step = None if step_s is None else STEP.scalar("step_s", in_seconds(step_s))
    start_days = start_days_of(joined(systems), start)
    table = as_columns("links", links, columns=columns, skip_bad_rows=skip_bad_rows, end="rx")
    register, notes = read_register(table, defaults, antennas, link)
    register.receivers([0])  # refuses a bad setting for all links, before any file is written

    systems, intervals, dropped = screened(
        systems,
        lambda shapes: interval_clock(shapes, duration, start_days),
        {},
        drop_failed=flag("drop_failed", drop_failed),
    )
    satellites = joined(systems)
    if dropped:
        notes.append(f"Left out, since {describe_failures(dropped)}.")
        warn(notes[-1])
    notes += staleness_notes(satellites, intervals)
    refusal = _why_not_integrable(systems)
    if refusal and duration_s is None:
        notes.append(f"Every link was simulated, since {refusal}.")
    flight = Flight(
        systems, distinct(satellites_of(satellites).shapes()), duration, step, start_days
    )
    criteria = Criteria(link, measure, short_term, atpc_weighting)
    judge = Judge(flight, criteria, until_settled=duration_s is None, integrable=not refusal)

    ledger = Ledger(judge, register, checkpoint)
    _work_through(register, judge, ledger, workers, report)
    for remark in ledger.remarks.kinds.values():
        notes.append(remark.sentence(register.names))
        if remark.is_grave:
            warn(notes[-1])
    dropped = satellites_of(satellites).left_out | dropped
    return verdicts_of(ledger.rows, register, judge, table.skipped, dropped, notes)


def _why_not_integrable(systems: Systems) -> str | None:
    try:
        for system in systems:
            shells_of(system.constellation)
    except NoLongRunError as refusal:
        return refusal.reason
    return None


def _work_through(
    register: Register,
    judge: Judge,
    ledger: Ledger,
    workers: Workers,
    report: Callable[[int, int], object],
) -> None:
    total, size = len(register), _batch_size(register, judge, workers)
    calls = (
        (judge, register.receivers(rows), [register.links[k] for k in rows], workers.threads)
        for first in range(ledger.done, total, size)
        for rows in [range(first, min(first + size, total))]
    )
    try:
        with closing(workers.results(_judge_batch, calls, _MOST_TASKS_WAITING)) as results:
            report(ledger.done, total)
            for rows, remarks in results:
                ledger.add(rows, remarks)
                report(ledger.done, total)
    finally:
        ledger.save()


def _batch_size(register: Register, judge: Judge, workers: Workers) -> int:
    """Aim at a few seconds a batch, which is what an interruption can lose."""
    days = 1.0 if judge.until_settled else judge.flight.duration_s / SECONDS_PER_DAY
    size = min(max(int(LINKS_A_THREAD / days), _FEWEST_LINKS_A_THREAD), LINKS_A_THREAD)
    size = min(size * workers.threads, int(_SLOW_SEARCH / max(register.unaimed_share, 1e-9)))
    if workers.executor is not None:
        size = min(size, len(register) // _TASKS_FOR_AN_EXECUTOR)
    return max(size, 1)


def _judge_batch(
    judge: Judge, receivers: Sequence[Receiver], links: Sequence[Link | None], threads: int
) -> tuple[FloatArray, Remarks]:
    remarks = Remarks()
    for row, receiver in enumerate(receivers):
        for text, is_grave in _slips(judge.flight, receiver).items():
            remarks.add(Remark(text, is_grave, row))
    return judge.rows(receivers, links, threads), remarks


def _slips(flight: Flight, receiver: Receiver) -> dict[str, bool]:
    """Return what a reader should check in one link, and whether each deserves a warning."""
    notes = receiver_notes(receiver)
    grave = [*noise_slips(receiver), *doubts_about(receiver.antenna)]
    if flight.step_s and flight.step_s > (advised := advised_step_s(flight.shapes, receiver)):
        grave.append(
            f"A step of {flight.step_s:g} s is coarser than the {advised:.2g} s that the beam "
            "needs, so the highest peaks may be missed."
        )
    for system in flight.systems:
        whose = f"{system.name}: " * (len(flight.systems) > 1)
        notes += [whose + text for text in system_notes(system, receiver)]
        grave += [whose + text for text in system_warnings(system, receiver)]
    return dict.fromkeys(notes, False) | dict.fromkeys(grave, True)
