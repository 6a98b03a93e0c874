"""The figures that go with each result, drawn off screen for files and reports."""

import warnings
from collections.abc import Callable
from functools import singledispatch
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

from kushare._base.runtime import require_extra
from kushare.errors import InputError
from kushare.plot._axes import SIZE_INCHES

_FORMATS = ("png", "svg", "pdf")
_DOTS_PER_INCH = 150


class Drawing(NamedTuple):
    """A function that draws one picture on ``ax=``, and the height that it needs."""

    draw: Callable[..., Any]
    height_inches: float = SIZE_INCHES[1]


def format_of(path: Path) -> str:
    """Return the format that a file's suffix asks for, if it can be drawn here."""
    require_extra("matplotlib", "plot")
    if (suffix := path.suffix.lower()[1:]) not in _FORMATS:
        raise InputError(f"cannot draw {path}: its suffix must be .png, .svg or .pdf")
    return suffix


@singledispatch
def drawings_of(result: object, contour: object = None) -> list[Drawing]:
    """Return the pictures of a result. Each module of plots registers its own kinds."""
    raise InputError(f"a {type(result).__name__} has no plot")


def render(drawings: list[Drawing], file_format: str) -> tuple[bytes, str]:
    """Return the drawings, one under another, as a file; and their titles."""
    heights = [one.height_inches for one in drawings]
    size = SIZE_INCHES[0], sum(heights)
    figure = require_extra("matplotlib.figure", "plot").Figure(size, layout="constrained")
    all_axes = figure.subplots(len(drawings), squeeze=False, height_ratios=heights)[:, 0]
    picture = BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks still stands whole in the tables.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        titles = [one.draw(ax=ax).get_title() for one, ax in zip(drawings, all_axes, strict=True)]
        figure.savefig(
            picture, format=file_format, dpi=_DOTS_PER_INCH, bbox_inches="tight", pad_inches=0.25
        )
    return picture.getvalue(), "; ".join(titles)
