"""A simulation: by azimuth, and as it settles."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kushare._base.checks import instance
from kushare.f1494 import limits, measure_name, verdict_words
from kushare.ngso import Simulation
from kushare.plot._axes import BLUE, GREEN, GREY, RED, as_label, axes_for, finish, label_plainly
from kushare.plot._figures import Drawing, drawings_of
from kushare.plot._interference import exceedance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fdp_by_azimuth(simulation: Simulation, *, ax: "Axes | None" = None) -> "Axes":
    """Draw FDP against the receiver's azimuth, with the budget and the azimuths that fail."""
    table = instance("simulation", simulation, Simulation).azimuths
    order = np.argsort(table.azimuth_deg % 360)
    azimuths, fdp = table.azimuth_deg[order] % 360, table.fdp_percent[order]
    deciding, budgets = table.long_term_percent[order], table.budget_percent[order]

    ax = axes_for(ax)
    # A line would suggest that the directions between a few azimuths are known.
    scattered = len(order) < 8 or isinstance(simulation.receiver.azimuth_deg, str)
    style = "o" if scattered else "o-" if len(order) <= 72 else "-"
    ax.plot(azimuths, fdp, style, color=BLUE, ms=4, label="FDP")
    if not np.array_equal(deciding, fdp):
        label = measure_name(simulation.assessment)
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
        label_plainly(ax, (1, 2, 5) if lowest > highest / 300 else (1,))
    else:
        ax.set_ylim(0, 1.1 * highest)
    ax.set(xlim=(-10, 370), xticks=range(0, 361, 45))
    title = f"FDP by azimuth (F.1494): {verdict_words(simulation.compliant, simulation.conclusive)}"
    return finish(ax, title, "Azimuth from north, degrees", "Degradation, %")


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


def _shares(simulation: Simulation, *, ax: "Axes | None" = None) -> "Axes":
    """Draw what each system adds to FDP at the worst azimuth."""
    systems, ax = simulation.systems, axes_for(ax)
    rows = range(len(systems))
    bars = ax.barh(rows, [one.fdp_percent for one in systems], 0.6, color=BLUE, label="each system")
    ax.bar_label(bars, [f"{one.share_percent:.0f} % of all" for one in systems], padding=3)
    ax.axvline(simulation.assessment.fdp_percent, color=BLUE, ls=":", label="all together")
    ax.axvline(simulation.assessment.budget_percent, color=RED, ls="--", lw=1.3, label="budget")
    ax.set_yticks(rows, [as_label(one.name) for one in systems])
    ax.set(ylim=(len(systems) - 0.4, -0.6), xlim=(0, 1.15 * ax.get_xlim()[1]))
    return finish(ax, f"FDP by system at azimuth {simulation.worst_azimuth_deg:g}°", "FDP, %", "")


@drawings_of.register
def _(result: Simulation, contour: object = None) -> list[Drawing]:
    by_azimuth = [fdp_by_azimuth] * (len(result.azimuths.azimuth_deg) > 1)
    drawings = [Drawing(partial(draw, result)) for draw in (*by_azimuth, exceedance, convergence)]
    if (count := len(result.systems)) > 1:
        drawings.append(Drawing(partial(_shares, result), min(2.0 + 0.4 * count, 12.0)))
    return drawings
