"""The figures that go with each result, drawn off screen for files and reports."""

import warnings
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

from kushare import plot
from kushare._runtime import require_extra
from kushare.ap30 import Contour, Coordination
from kushare.bo1293 import PlanAssessment, PlanComparison
from kushare.bo1293._sweep import MaskSweep
from kushare.errors import InputError
from kushare.ngso import Simulation
from kushare.plot._axes import SIZE_INCHES

Drawing = Callable[..., Any]

_FORMATS = ("png", "svg", "pdf")
_MAP_HEIGHT_INCHES = 7.4
_DOTS_PER_INCH = 150


def format_of(path: Path) -> str:
    """Return the format that a file's suffix asks for, if it can be drawn here."""
    require_extra("matplotlib", "plot")
    if (suffix := path.suffix.lower()[1:]) not in _FORMATS:
        raise InputError(f"cannot draw {path}: its suffix must be .png, .svg or .pdf")
    return suffix


def drawings_of(result: Any, contour: Contour | None) -> list[Drawing]:
    """Return functions that each draw one picture of a result on ``ax=``."""
    if isinstance(result, MaskSweep):
        return [partial(plot.mask, result.wanted, result.interferer, result.offset_mhz)]
    if isinstance(result, PlanComparison):
        return [partial(plot.margins, result), partial(plot.margins, result.after)]
    if isinstance(result, PlanAssessment):
        return [partial(plot.margins, result)]
    if isinstance(result, Coordination):
        return [partial(plot.coordination, result, contour=contour)]
    if isinstance(result, Simulation):
        by_azimuth = [plot.fdp_by_azimuth] * (len(result.azimuths.azimuth_deg) > 1)
        return [partial(draw, result) for draw in (*by_azimuth, plot.exceedance, plot.convergence)]
    return [partial(plot.exceedance, result)]


def render(drawings: list[Drawing], file_format: str) -> tuple[bytes, str]:
    """Return the drawings, one under another, as a file; and their titles."""
    is_map = any(getattr(one, "func", None) is plot.coordination for one in drawings)
    size = SIZE_INCHES[0], len(drawings) * (_MAP_HEIGHT_INCHES if is_map else SIZE_INCHES[1])
    figure = require_extra("matplotlib.figure", "plot").Figure(size, layout="constrained")
    all_axes = figure.subplots(len(drawings), squeeze=False)[:, 0]
    picture = BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks still stands whole in the tables.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        titles = [draw(ax=ax).get_title() for draw, ax in zip(drawings, all_axes, strict=True)]
        figure.savefig(
            picture, format=file_format, dpi=_DOTS_PER_INCH, bbox_inches="tight", pad_inches=0.25
        )
    return picture.getvalue(), "; ".join(titles)
