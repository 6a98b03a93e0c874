"""The protection mask and its lobes."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kushare._base.checks import Numbers
from kushare._base.results import fields_of
from kushare._base.units import to_db
from kushare.bo1293 import OFFSET, Carrier, MaskSweep, explain, reach_mhz, require_digital
from kushare.errors import InputError
from kushare.plot._axes import BLUE, GREEN, ORANGE, RED, axes_for, finish
from kushare.plot._figures import Drawing, drawings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 2001
_MOST_MARKS = 12


def mask(
    wanted: Carrier[float],
    interferer: Carrier[float],
    offset_mhz: Numbers | None = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw I(Δf) of one pair of carriers, and the part that each lobe plays.

    Up to 12 offsets in ``offset_mhz`` are marked on the whole mask; more set the range to draw.
    """
    require_digital(wanted, interferer)
    if any(np.ndim(value) for one in (wanted, interferer) for value in fields_of(one).values()):
        raise InputError("a plot shows one pair of carriers; their fields cannot be arrays")
    given = OFFSET.array("offset_mhz", [] if offset_mhz is None else offset_mhz).ravel()
    reach = reach_mhz(wanted, interferer)
    is_range = len(given) > _MOST_MARKS and given.min() < given.max()
    low, high = (given.min(), given.max()) if is_range else (-1.03 * reach, 1.03 * reach)
    offsets = np.linspace(low, high, _POINTS)
    working = explain(wanted, interferer, offsets)

    ax = axes_for(ax)
    peak = max(np.max(working.interference_db), -200.0)
    faintest = min(-30.0, *(level for level in _lobe_levels_db(interferer) if level > -150))
    bottom = peak + faintest - 30
    ax.plot(offsets, np.maximum(working.interference_db, bottom - 99), "k", lw=2.2, label="I(Δf)")
    lobes = (
        ("main lobe", working.main_lobe, BLUE),
        ("first side lobe", working.sidelobe1, ORANGE),
        ("second side lobe", working.sidelobe2, GREEN),
    )
    for name, step, colour in lobes:
        if np.any(step.power):
            levels = np.maximum(to_db(step.power / working.wanted.power), bottom - 99)
            ax.plot(offsets, levels, "--", color=colour, lw=1.3, label=name)

    marks = np.unique([] if is_range else given)
    for offset, level in zip(
        marks, np.ravel(explain(wanted, interferer, marks).interference_db), strict=True
    ):
        place = (np.clip(offset, low, high), max(level, bottom))
        ax.plot(*place, "o" if level >= bottom else "v", color=RED, clip_on=False)
        ax.annotate(
            f"{level:.2f} dB at {offset:g} MHz" if len(marks) <= 3 else f"{level:.1f}",
            place,
            xytext=(7 if place[0] < 0.6 * high else -7, 5),
            textcoords="offset points",
            ha="left" if place[0] < 0.6 * high else "right",
            color=RED,
        )
    ax.set(xlim=(low, high), ylim=(bottom, peak + 7))
    title = (
        f"BO.1293 mask: {interferer.symbol_rate_mbaud:g} Mbaud, roll-off {interferer.roll_off:g} "
        f"into {wanted.symbol_rate_mbaud:g} Mbaud, roll-off {wanted.roll_off:g}"
    )
    return finish(ax, title, "Frequency offset, MHz", "Relative interference, dB", ncols=4)


def _lobe_levels_db(carrier: Carrier[float]) -> tuple[float, ...]:
    return 0.0, carrier.sidelobe1_db - carrier.filter_db, carrier.sidelobe2_db - carrier.filter_db


@drawings_of.register
def _(result: MaskSweep, contour: object = None) -> list[Drawing]:
    return [Drawing(partial(mask, result.wanted, result.interferer, result.offset_mhz))]
