"""The pictures of a plan of beams: its footprints, and a newcomer's margin along the orbit."""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kushare._base.checks import FloatArray, choice, instance
from kushare._base.earth import wrapped
from kushare._maps.coastline import shorelines
from kushare.bo1293 import LINKS, Flags, Indices
from kushare.bss import ArcScan, BeamAssessment, NewcomerEffect, assessment_of, plan_of
from kushare.errors import InputError, MissingExtraError
from kushare.plot._axes import BLUE, GREEN, GREY, ORANGE, RED, as_label, axes_for, finish
from kushare.plot._figures import Drawing, drawings_of
from kushare.plot._margins import margins

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CAVEAT = "The Bureau's patterns, joined by kushare's rules; not compared with MSPACE"
_LINK_NAMES = {"down": "Downlinks", "up": "Feeder links"}
_MAP_HEIGHT_INCHES = 6.4
_COLOURED_DB = 10.0
_MOST_NAMES = 25
_MOST_LINES = 4
_MOST_TICKS = 40


def footprints(
    result: BeamAssessment | NewcomerEffect, *, link: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Map the half-power footprints of one link, and colour each test point by its lowest margin.

    ``link`` is ``"down"`` or ``"up"``; by default the downlink, if the plan has one. For a newcomer
    only it and its neighbours are drawn. Coasts need the ``geo`` extra.
    """
    plan, shown = _subjects(result)
    network, present = plan_of(plan), _links(result)
    link = present[0] if link is None else choice("link", link, present)
    at, ellipses = LINKS.index(link), network.beams.ellipses
    beams = np.unique(network.beam[network.on_link(at, shown), at])
    rows = network.points.of(beams)
    middle = float(
        np.angle(np.exp(1j * np.radians(network.points.longitude_deg[rows])).sum(), True)
    )

    ax = axes_for(ax)
    latitude, longitude = ellipses.take(beams).footprints()
    # Each outline stays in one piece, even where the map is cut.
    centre = middle + wrapped(ellipses.boresight_longitude_deg[beams] - middle)
    longitude = centre[:, None] + wrapped(longitude - centre[:, None])
    is_new = is_hit = np.zeros(len(beams), dtype=bool)
    if isinstance(result, NewcomerEffect):
        hit = result.id[result.affected & np.isin(result.link, [link, "both"])]
        is_new, is_hit = (
            np.isin(beams, network.beam[_among(plan, ids), at]) for ids in (result.newcomer, hit)
        )
    few = len(beams) <= _MOST_NAMES
    for chosen, colour, width, label in (
        (~is_new & ~is_hit, GREY, 1.0 if few else 0.2, "half-power footprint"),
        (is_hit & ~is_new, RED, 1.4, "affected"),
        (is_new, GREEN, 2.2, "newcomer"),
    ):
        if chosen.any():
            ax.plot(
                _broken(longitude[chosen]),
                _broken(latitude[chosen]),
                color=colour,
                lw=width,
                label=label,
            )
    east = middle + wrapped(network.points.longitude_deg[rows] - middle)
    _draw_points(
        ax, east, network.points.latitude_deg[rows], _lowest_db(plan, at, shown)[rows], few
    )
    for beam, x in zip(beams, centre, strict=True) if few else ():
        orbit = ellipses.orbital_longitude_deg[beam]
        name = f"{as_label(network.beams.names[beam])}\n{abs(orbit):g}° {'W' if orbit < 0 else 'E'}"
        y = ellipses.boresight_latitude_deg[beam]
        ax.text(x, y, name, ha="center", va="center", fontsize="x-small", zorder=5, clip_on=True)
    _set_view(ax)
    _draw_coasts(ax)
    ax.xaxis.set_major_formatter(lambda degrees, _: f"{wrapped(degrees):g}")
    title = _titled(f"{_LINK_NAMES[link]}: footprints and test points", result.conclusive)
    return _finish(ax, title, "Longitude east, degrees", "Latitude north, degrees")


def _among(plan: BeamAssessment, ids: Iterable[str]) -> Flags:
    chosen = set(ids)
    return np.array([name in chosen for name in plan.id])


def _subjects(result: object) -> tuple[BeamAssessment, Flags]:
    """Return the plan, and which of its assignments are shown."""
    if isinstance(result, NewcomerEffect):
        plan = assessment_of(result)
        return plan, _among(plan, (*result.id, *result.newcomer))
    if not isinstance(result, BeamAssessment):
        raise InputError(
            f"result must be a BeamAssessment or a NewcomerEffect, not {type(result).__name__}"
        )
    return result, np.ones(len(result.id), dtype=bool)


def _links(result: BeamAssessment | NewcomerEffect) -> list[str]:
    plan, shown = _subjects(result)
    return [link for link in _LINK_NAMES if plan_of(plan).on_link(LINKS.index(link), shown).size]


def _lowest_db(plan: BeamAssessment, at: int, shown: Flags) -> FloatArray:
    """Return the lowest margin at each of the plan's test points: the EPM, or else the OEPM."""
    network, points = plan_of(plan), plan.points
    owner, link = np.nonzero(network.beam >= 0)
    beams = network.beam[owner, link]
    counts = (shown[owner] & (link == at)).repeat(network.points.count[beams])
    margin_db = np.where(np.isnan(points.epm_db), points.oepm_db, points.epm_db)
    lowest = np.full(len(network.points.latitude_deg), np.inf)
    np.minimum.at(lowest, network.points.of(beams)[counts], margin_db[counts])
    return lowest


def _broken(lines: FloatArray) -> FloatArray:
    return np.column_stack([lines, np.full(len(lines), np.nan)]).ravel()


def _draw_points(
    ax: "Axes", east: FloatArray, north: FloatArray, margin_db: FloatArray, few: bool
) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    scale = ScalarMappable(Normalize(-_COLOURED_DB, _COLOURED_DB), "RdBu")
    colours = scale.to_rgba(np.clip(margin_db, -_COLOURED_DB, _COLOURED_DB))
    size, edge = (42, 0.6) if few else (5, 0.0)
    for fails, marker, label in ((False, "o", "test point"), (True, "v", "under its ratio")):
        order = np.argsort(-margin_db)
        if (rows := order[(margin_db[order] < 0) == fails]).size:
            look = {
                "marker": marker,
                "edgecolors": "black",
                "linewidths": edge,
                "zorder": 3 + fails,
            }
            ax.scatter(east[rows], north[rows], size, colours[rows], **look)  # type: ignore[arg-type]
            ax.plot([], [], marker, color="white", mec="black", mew=0.6, label=label)
    bar = ax.inset_axes((1.02, 0.1, 0.025, 0.8))
    ax.figure.colorbar(scale, cax=bar, extend="both", label="Lowest margin, dB")


def _set_view(ax: "Axes") -> None:
    """Frame all that is drawn, true to scale in the middle."""
    west, south, east, north = ax.dataLim.extents
    stretch = 1.0 / max(math.cos(math.radians((south + north) / 2)), 0.2)
    height = 1.12 * max(north - south, (east - west) / stretch / 1.8, 2.0)
    width = max(1.08 * (east - west), min(1.2 * height * stretch, 360.0))
    x, y = (west + east) / 2, (south + north) / 2
    ylim = max(y - height / 2, -90), min(y + height / 2, 90)
    ax.set(xlim=(x - width / 2, x + width / 2), ylim=ylim, aspect=stretch)


def _draw_coasts(ax: "Axes") -> None:
    with suppress(MissingExtraError):
        east, north = shorelines(*ax.get_xlim(), *ax.get_ylim()).T
        ax.plot(east, north, color="#b9b2a3", lw=0.5, zorder=1, rasterized=True)


def arc_scan(result: ArcScan, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a newcomer's lowest margin against its orbital position, and mark where it harms others.

    Over four channels and polarizations are drawn as one coloured row each.
    """
    orbit = instance("result", result, ArcScan).orbital_longitude_deg
    count = len(np.unique(orbit))
    east = np.unwrap(orbit[:count], period=360.0)
    margin_db, harms = (
        result.margin_db.reshape(-1, count),
        result.affected_count.reshape(-1, count) > 0,
    )
    firsts: Indices = np.arange(0, len(orbit), count)
    names = [
        f"{f'channel {number}' if number else f'{frequency:g} MHz'} {hand}"
        for number, frequency, hand in zip(
            result.channel[firsts],
            result.frequency_mhz[firsts],
            result.polarization[firsts],
            strict=True,
        )
    ]
    ax = axes_for(ax)
    if len(names) <= _MOST_LINES:
        _draw_lines(ax, east, margin_db, harms, names)
    else:
        _draw_rows(ax, east, ~result.protected.reshape(-1, count), harms, names)
    ax.xaxis.set_major_formatter(lambda degrees, _: f"{wrapped(degrees):g}")
    more = len(result.newcomer) - 1
    title = f"{as_label(result.newcomer[0])}{f' and {more} more' * bool(more)} along the orbit"
    y_label = "Lowest margin, dB" * (len(names) <= _MOST_LINES)
    return _finish(
        ax, _titled(title, result.conclusive), "Orbital longitude east, degrees", y_label
    )


def _draw_lines(
    ax: "Axes", east: FloatArray, margin_db: FloatArray, harms: Flags, names: list[str]
) -> None:
    finite = margin_db[np.isfinite(margin_db)]
    top = float(finite.max(initial=5.0)) + 3.0
    for row, (name, colour) in enumerate(zip(names, (BLUE, ORANGE, GREEN, GREY), strict=False)):
        level = np.minimum(margin_db[row], top)
        ax.plot(
            east, level, "-" if len(east) > 30 else "o-", color=colour, lw=1.4, ms=3, label=name
        )
        ax.plot(east[harms[row]], level[harms[row]], "o", color=RED, ms=4.5, mew=0, zorder=1.9)
    if harms.any():
        ax.plot([], [], "o", color=RED, ms=4.5, mew=0, label="affects another")
    if np.isinf(margin_db).any():
        ax.axhline(top, color=GREY, ls=":", lw=0.8, label="no interference")
    ax.axhline(0.0, color=RED, lw=1.0, label="protection ratio")


def _draw_rows(ax: "Axes", east: FloatArray, fails: Flags, harms: Flags, names: list[str]) -> None:
    from matplotlib.colors import ListedColormap

    kinds = {"suitable": "#bfe3d6", "not protected": ORANGE, "affects another": BLUE, "both": RED}
    half = float(np.diff(east).min(initial=1.0)) / 2.0
    edges = np.concatenate([[east[0] - half], (east[1:] + east[:-1]) / 2.0, [east[-1] + half]])
    colours = ListedColormap(list(kinds.values()))
    rows = np.arange(len(names) + 1) - 0.5
    ax.pcolormesh(edges, rows, fails + 2 * harms, cmap=colours, vmin=0, vmax=3, rasterized=True)
    every = math.ceil(len(names) / _MOST_TICKS) | 1
    ax.set_yticks(range(0, len(names), every), names[::every], fontsize="x-small")
    ax.invert_yaxis()
    for label, colour in kinds.items():
        ax.fill([], [], color=colour, label=label)


def _titled(title: str, conclusive: bool) -> str:
    return title + "\nnot conclusive, since rows were skipped" * (not conclusive)


def _finish(ax: "Axes", title: str, x_label: str, y_label: str) -> "Axes":
    finish(ax, title, x_label, y_label, ncols=4)
    if legend := ax.get_legend():
        legend.set_title(_CAVEAT)
        legend.get_title().set_fontsize("x-small")
    return ax


@drawings_of.register
def _(result: BeamAssessment | NewcomerEffect, contour: object = None) -> list[Drawing]:
    maps = [
        Drawing(partial(footprints, result, link=link), _MAP_HEIGHT_INCHES)
        for link in _links(result)
    ]
    return (
        [*maps, Drawing(partial(margins, result))] if isinstance(result, BeamAssessment) else maps
    )


@drawings_of.register
def _(result: ArcScan, contour: object = None) -> list[Drawing]:
    return [Drawing(partial(arc_scan, result))]
