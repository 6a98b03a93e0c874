"""Interference into a fixed link: over time, by azimuth, and as a run settles."""

from typing import TYPE_CHECKING, Any

import numpy as np

from kushare._checks import instance
from kushare._units import to_db
from kushare.f1494 import Assessment, Distribution, assess
from kushare.f1494 import _limits as limits
from kushare.ngso import Simulation
from kushare.plot._axes import BLUE, GREEN, GREY, ORANGE, RED, axes_for, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RAREST_PERCENT = 1e-5
_WIDEST_SPAN_DB = 80.0


def exceedance(source: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the time for which each I/N is exceeded, on a log axis, with the criteria of F.1494.

    ``source`` is an assessment, a simulation (its worst azimuth) or anything that ``f1494.assess``
    takes. The long-term criterion is on the mean, so it is drawn as the mean power beside the
    steady level that would use the whole budget.
    """
    where = ""
    if isinstance(source, Simulation):
        source, where = source.assessment, f" at azimuth {source.worst_azimuth_deg:g}°"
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
    _label_plainly(ax, (1,))
    title = f"F.1494{where}: {'compliant' if verdict.compliant else 'not compliant'}"
    return finish(ax, title, "I/N, dB", "Time exceeded, %", ncols=2)


def _label_plainly(ax: "Axes", multiples: tuple[int, ...]) -> None:
    """Label a log axis with 0.01 rather than with powers of ten."""
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.yaxis.set_major_locator(LogLocator(subs=multiples))
    ax.yaxis.set_major_formatter(lambda percent, _: f"{percent:g}".replace("1e-05", "0.00001"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def _mark_long_term(ax: "Axes", verdict: Assessment) -> None:
    name = verdict._measure_name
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


def fdp_by_azimuth(simulation: Simulation, *, ax: "Axes | None" = None) -> "Axes":
    """Draw FDP against the receiver's azimuth, with the budget and the azimuths that fail."""
    table = instance("simulation", simulation, Simulation).azimuths
    order = np.argsort(table.azimuth_deg % 360)
    azimuths, fdp = table.azimuth_deg[order] % 360, table.fdp_percent[order]
    deciding, budgets = table.long_term_percent[order], table.budget_percent[order]

    ax = axes_for(ax)
    # A line would suggest that the directions between a few azimuths are known.
    style = "o" if len(order) < 8 else "o-" if len(order) <= 72 else "-"
    ax.plot(azimuths, fdp, style, color=BLUE, ms=4, label="FDP")
    if not np.array_equal(deciding, fdp):
        label = simulation.assessment._measure_name
        ax.plot(azimuths, deciding, style, color=GREEN, ms=4, label=label)
    if np.ptp(budgets):
        ax.plot(azimuths, budgets, "_", color=RED, ms=9, label="budget")
    else:
        ax.axhline(budgets[0], color=RED, ls="--", lw=1.3, label="budget")
    worst = azimuths == simulation.worst_azimuth_deg % 360
    for rows, marker, colour, size, label in (
        (~table.compliant[order], "x", RED, 7, "not compliant"),
        (~table.converged[order], "s", GREY, 8, "not converged"),
        (worst, "o", "black", 13, f"least headroom, {simulation.worst_azimuth_deg:g}°"),
    ):
        if rows.any():
            points = azimuths[rows], deciding[rows]
            ax.plot(*points, marker, color=colour, ms=size, mfc="none", label=label)
    highest = max(float(np.max([fdp, deciding])), limits.BUDGET_PERCENT)
    lowest = min(float(np.min([fdp, deciding])), float(budgets.min()))
    if 0 < lowest < highest / 5:
        ax.set(yscale="log", ylim=(lowest / 1.5, 1.5 * highest))
        _label_plainly(ax, (1, 2, 5) if lowest > highest / 300 else (1,))
    else:
        ax.set_ylim(0, 1.1 * highest)
    ax.set(xlim=(-10, 370), xticks=range(0, 361, 45))
    return finish(ax, "FDP by azimuth (F.1494)", "Azimuth from north, degrees", "Degradation, %")


def convergence(simulation: Simulation, *, ax: "Axes | None" = None) -> "Axes":
    """Draw how FDP at the worst azimuth settled as the run went on."""
    settling = instance("simulation", simulation, Simulation).convergence
    unit, seconds = ("days", 86400) if simulation.duration_s >= 2 * 86400 else ("hours", 3600)
    final, doubt = settling.fdp_percent[-1], settling.uncertainty_percent

    ax = axes_for(ax)
    ax.plot(
        settling.time_s / seconds, settling.fdp_percent, "o-", color=BLUE, ms=3, label="FDP so far"
    )
    if np.isfinite(doubt):
        label = f"{final:.4g} ± {doubt:.2g} %"
        ax.axhspan(max(final - doubt, 0), final + doubt, color=BLUE, alpha=0.15, lw=0, label=label)
    ax.set_xlim(left=0)
    state = "converged" if settling.converged else "not converged"
    title = f"FDP at azimuth {simulation.worst_azimuth_deg:g}°: {state}"
    return finish(ax, title, f"Time simulated, {unit}", "FDP, %")
