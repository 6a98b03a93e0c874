"""The margins of a plan, by assignment."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kushare._base.checks import FloatArray, integer
from kushare.bo1293 import PlanAssessment, PlanComparison
from kushare.errors import InputError
from kushare.plot._axes import BLUE, GREEN, GREY, ORANGE, RED, as_label, axes_for, finish
from kushare.plot._figures import Drawing, drawings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGINS = (
    ("oepm", "OEPM", "o", BLUE),
    ("epm_up", "EPM up", "^", ORANGE),
    ("epm_down", "EPM down", "v", GREEN),
)


def margins(
    result: PlanAssessment | PlanComparison, *, most: int = 30, ax: "Axes | None" = None
) -> "Axes":
    """Draw each assignment's margins, the lowest at the top; at most ``most`` assignments.

    For a comparison they are the changes of margin, against the tolerance. The names of those that
    fail are red. An infinite value is drawn hollow at the edge.
    """
    if isinstance(result, PlanAssessment):
        suffix, failing, limit_db = "_db", ~result.protected, 0.0
        title, x_label, limit = "Protection margins (BO.1293)", "Margin, dB", "protection ratio"
    elif isinstance(result, PlanComparison):
        suffix, failing, limit_db = "_change_db", result.affected, -result.tolerance_db
        title, x_label, limit = "Change of margins (BO.1293)", "After less before, dB", "tolerance"
    else:
        raise InputError(
            f"result must be a PlanAssessment or a PlanComparison, not {type(result).__name__}"
        )
    values = np.array([getattr(result, name + suffix) for name, *_ in _MARGINS])
    rows = np.lexsort((np.fmin.reduce(values), ~failing))[: integer("most", most, low=1)]
    values = values[:, rows]
    left, right = _range(np.append(values[np.isfinite(values)], [limit_db, 0.0]))

    ax = axes_for(ax)
    places = np.arange(len(rows))
    ax.axvspan(left, limit_db, color=RED, alpha=0.07, linewidth=0)
    ax.axvline(limit_db, color=RED, linewidth=1.2, label=limit)
    for row, (_, label, marker, colour) in enumerate(_MARGINS):
        # Slightly apart, so that equal margins do not hide one another.
        margin, heights = values[row], places + (0.0, -0.13, 0.13)[row]
        if not np.isnan(margin).all():
            ax.plot(margin, heights, marker, color=colour, label=label)
        if (infinite := np.isinf(margin)).any():
            edge = np.clip(margin[infinite], left, right)
            ax.plot(edge, heights[infinite], marker, color=colour, mfc="white", clip_on=False)
    if np.isinf(values).any():
        ax.plot([], [], "o", color=GREY, mfc="white", label="infinite")

    names = [as_label(name) for name in result.id[rows]]
    if isinstance(result, PlanComparison):
        states = result.status[rows]
        names = [
            f"{n} ({s})" if s in ("added", "removed") else n
            for n, s in zip(names, states, strict=True)
        ]
    ax.set_yticks(places, names, fontsize="small" if len(rows) <= 20 else "x-small")
    for text, fails in zip(ax.get_yticklabels(), failing[rows], strict=True):
        if fails:
            text.set(color=RED, fontweight="bold")
    ax.set(xlim=(left, right), ylim=(len(rows) - 0.4, -0.6))
    if len(rows) < len(result.id):
        title += f": the worst {len(rows)} of {len(result.id):,}"
    title += "\nnot conclusive, since rows were skipped" * (not result.conclusive)
    return finish(ax, title, x_label, "", ncols=5)


def _range(values: FloatArray) -> tuple[float, float]:
    pad = 0.1 * float(np.ptp(values)) or 1.0
    return float(values.min()) - pad, float(values.max()) + pad


@drawings_of.register
def _(result: PlanAssessment | PlanComparison, contour: object = None) -> list[Drawing]:
    later = [Drawing(partial(margins, result.after))] if isinstance(result, PlanComparison) else []
    return [Drawing(partial(margins, result)), *later]
