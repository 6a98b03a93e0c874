"""What the plots share: their axes, colours and legend."""

from typing import TYPE_CHECKING, Any

from kushare._base.display import format_cell
from kushare._base.runtime import require_extra
from kushare.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Colours that stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#c8321e", "#555555"
SIZE_INCHES = (8.0, 4.8)
MAP_HEIGHT_INCHES = 7.4
_LONGEST_LABEL = 24


def axes_for(ax: "Axes | None") -> "Axes":
    """Return ``ax``, or the axes of a new figure."""
    if ax is None:
        pyplot = require_extra("matplotlib.pyplot", "plot")
        ax = pyplot.subplots(figsize=SIZE_INCHES, layout="constrained")[1]
    if not isinstance(ax, require_extra("matplotlib.axes", "plot").Axes):
        raise InputError(f"ax must be matplotlib axes, not {type(ax).__name__}")
    checked: Axes = ax
    return checked


def finish(ax: "Axes", title: str, x_label: str, y_label: str, **legend: Any) -> "Axes":
    """Label the axes, with the legend under them, where it hides nothing."""
    ax.set(title=title, xlabel=x_label, ylabel=y_label, axisbelow=True)
    ax.grid(color="#dddddd", linewidth=0.6)
    transforms = require_extra("matplotlib.transforms", "plot")
    under = transforms.offset_copy(ax.transAxes, ax.figure, y=-34, units="points")
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    ax.legend(**place, **{"ncols": 3, "frameon": False, "fontsize": "small", **legend})
    return ax


def label_plainly(ax: "Axes", multiples: tuple[int, ...]) -> None:
    """Label a log axis with 0.01 rather than with powers of ten."""
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.yaxis.set_major_locator(LogLocator(subs=multiples))
    ax.yaxis.set_major_formatter(lambda percent, _: f"{percent:g}".replace("1e-05", "0.00001"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def as_label(name: str) -> str:
    """Shorten a user's name, and keep matplotlib from reading it as mathematics."""
    text = format_cell("", name)
    if len(text) > _LONGEST_LABEL:
        text = f"{text[: _LONGEST_LABEL - 9]}…{text[-8:]}"
    return text.replace("$", r"\$")
