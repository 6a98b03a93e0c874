"""Interference into a fixed link, over time."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from kushare._base.units import to_db
from kushare.f1494 import (
    Assessment,
    Assessments,
    Distribution,
    Source,
    assess,
    limits,
    measure_name,
    record_names,
    tally_words,
    verdict_words,
)
from kushare.ngso import Simulation
from kushare.plot._axes import BLUE, GREY, ORANGE, RED, as_label, axes_for, finish, label_plainly
from kushare.plot._figures import Drawing, drawings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RAREST_PERCENT = 1e-5
_WIDEST_SPAN_DB = 80.0
_MOST_BARS = 30


def exceedance(source: Assessment | Simulation | Source, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the time for which each I/N is exceeded, on a log axis, with the criteria of F.1494.

    ``source`` is an assessment, a simulation (its worst azimuth) or anything that ``f1494.assess``
    takes. The long-term criterion is on the mean, so it is drawn as the mean power beside the
    steady level that would use the whole budget.
    """
    where = ""
    if isinstance(source, Simulation):
        where = f" at azimuth {source.worst_azimuth_deg:g}°"
        source = source.assessment
    verdict = source if isinstance(source, Assessment) else assess(source)
    record, limit_db = verdict.distribution, limits.SHORT_TERM_LIMIT_DB
    left = (
        min(max(record.level_db(99.0), min(record.max_in_db, 0) - _WIDEST_SPAN_DB / 2, -100), -12)
        - 3
    )
    right = max(record.max_in_db, limit_db) + 4

    ax = axes_for(ax)
    ax.set(yscale="log", xlim=(left, right), ylim=(_RAREST_PERCENT, 130))
    levels = np.sort(np.append(np.linspace(left, right, 3000), max(record.max_in_db, left)))
    percents = np.maximum(record.exceedance_percent(levels), _RAREST_PERCENT / 100)
    ax.plot(levels, percents, color=BLUE, lw=2, label=f"I/N, maximum {record.max_in_db:.2f} dB")
    if verdict.short_term == "soft":
        point = (limit_db, limits.SHORT_TERM_TIME_PERCENT)
        ax.plot(*point, "X", color=RED, ms=9, label="short-term limit: 20 dB for 0.0001 %")
    else:
        ax.axvline(limit_db, color=RED, lw=1.6, label="short-term limit: 20 dB")
    _mark_long_term(ax, verdict)
    if verdict.atpc_advice_met is not None:
        point = (limits.ATPC_ADVICE_DB, limits.ATPC_ADVICE_PERCENT)
        ax.plot(*point, "D", color=ORANGE, label="advice for ATPC: 15 dB for 0.001 %")
    _shade_unresolved(ax, record)
    label_plainly(ax, (1,))
    words = verdict_words(verdict.compliant, verdict.conclusive)
    title = f"F.1494{where}: {words.replace('NOT compliant', 'not compliant')}"
    return finish(ax, title, "I/N, dB", "Time exceeded, %", ncols=2)


def _headroom(verdicts: Assessments, *, ax: "Axes") -> "Axes":
    """Draw the headroom of the records that have least, as bars."""
    rooms, names = np.ravel(verdicts.headroom_db), record_names(verdicts)
    bare = [name.rpartition(os.sep)[2] for name in names]
    if all(Path(name).suffix for name in names) and len(set(bare)) == len(bare):
        names = bare  # files, which their folders do not tell apart
    shown = np.argsort(rooms, kind="stable")[:_MOST_BARS]
    passed, settled = np.ravel(verdicts.compliant)[shown], np.ravel(verdicts.conclusive)[shown]
    lengths = np.clip(rooms[shown], -_WIDEST_SPAN_DB, _WIDEST_SPAN_DB)
    for which, colour, label in (
        (settled & passed, BLUE, "compliant"),
        (settled & ~passed, RED, "not compliant"),
        (~settled, ORANGE, "not conclusive"),
    ):
        if which.any():
            bars = ax.barh(np.flatnonzero(which), lengths[which], 0.6, color=colour, label=label)
            texts = [f"{room:.2f}" for room in rooms[shown][which]]
            ax.bar_label(bars, texts, padding=3, fontsize="small")
    ax.axvline(0, color=GREY, lw=1)
    ax.set_yticks(range(len(shown)), [as_label(names[k]) for k in shown])
    ax.use_sticky_edges = False
    ax.margins(x=0.12)
    ax.set_ylim(len(shown) - 0.4, -0.6)
    which_records = f"The {len(shown)} with least" if len(shown) < len(rooms) else ""
    return finish(ax, f"F.1494: {tally_words(verdicts)}", "Headroom, dB", which_records)


def _mark_long_term(ax: "Axes", verdict: Assessment) -> None:
    name = measure_name(verdict)
    for percent, colour, style, label in (
        (verdict.long_term_percent, BLUE, ":", f"{name} {verdict.long_term_percent:.4g} %"),
        (verdict.budget_percent, RED, "--", f"long-term budget {verdict.budget_percent:.3g} %"),
    ):
        if percent > 0:
            label += ", as a steady level"
            ax.axvline(to_db(percent / 100), color=colour, ls=style, lw=1.3, label=label)


def _shade_unresolved(ax: "Axes", record: Distribution) -> None:
    if record.sample_count is not None and 100 / record.sample_count > _RAREST_PERCENT:
        label = "rarer than one sample"
        ax.axhspan(
            _RAREST_PERCENT, 100 / record.sample_count, color=GREY, alpha=0.1, lw=0, label=label
        )


@drawings_of.register
def _(result: Assessment, contour: object = None) -> list[Drawing]:
    return [Drawing(partial(exceedance, result))]


@drawings_of.register
def _(result: Assessments, contour: object = None) -> list[Drawing]:
    bars = min(np.size(result.compliant), _MOST_BARS)
    return [Drawing(partial(_headroom, result), 2.0 + 0.22 * bars)]
