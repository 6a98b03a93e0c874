"""A register of links: where they are, and which pointings a constellation harms."""

import math
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from kushare._base.checks import FloatArray, Numbers, instance
from kushare._base.earth import LATITUDE, wrapped
from kushare._base.runtime import thread_count
from kushare._maps.coastline import shorelines
from kushare.errors import InputError, MissingExtraError
from kushare.f1494 import limits
from kushare.ngso import (
    Constellations,
    Emissions,
    LinkVerdicts,
    Receiver,
    fdp_by_latitude_percent,
    systems_of,
    typical_receiver_of,
)
from kushare.plot._axes import GREY, as_label, axes_for, finish
from kushare.plot._figures import Drawing, drawings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = "RdYlBu"  # which colour-blind readers can tell apart
_HEADROOMS_DB = (-10, -6, -3, -1, 0, 1, 3, 6, 10)
_FDPS_PERCENT = (0.3, 1, 2, 5, 10, 20, 50, 100, 300)
_MOST_NAMES = 16
_MANY_LINKS = 300
_CHART_ROWS = 48
_MAP_HEIGHT_INCHES = 6.0


def links(verdicts: LinkVerdicts, *, ax: "Axes | None" = None) -> "Axes":
    """Map the receivers of a register, coloured by headroom, each with a tick along its beam.

    Shorelines are drawn if the ``geo`` extra is installed.
    """
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import BoundaryNorm

    instance("verdicts", verdicts, LinkVerdicts)
    # Longitudes run on from the register's middle, so that the antimeridian does not cut the map.
    middle = np.angle(np.exp(1j * np.radians(verdicts.longitude_deg)).sum(), deg=True)
    east, north = middle + wrapped(verdicts.longitude_deg - middle), verdicts.latitude_deg
    scale = ScalarMappable(BoundaryNorm(_HEADROOMS_DB, 256, extend="both"), colormaps[_COLOURS])
    colours = scale.to_rgba(verdicts.headroom_db.clip(-99, 99))

    ax = axes_for(ax)
    extent, stretch = _frame(ax, east, north)
    with suppress(MissingExtraError):
        for turn in (-360.0, 0.0, 360.0):
            shores = shorelines(extent[0] - turn, extent[1] - turn, *extent[2:])
            ax.plot(shores[:, 0] + turn, shores[:, 1], color="#9db4c4", lw=0.6, zorder=1)
    size = 14 if len(verdicts) > _MANY_LINKS else 60
    tick = (extent[3] - extent[2]) * math.sqrt(size) / 200
    turn_rad = np.radians(verdicts.azimuth_deg)
    ticks = (
        [east, east + tick * stretch * np.sin(turn_rad)],
        [north, north + tick * np.cos(turn_rad)],
    )
    gaps = np.full(len(verdicts), np.nan)
    ax.plot(*(np.column_stack([*ends, gaps]).ravel() for ends in ticks), color=GREY, lw=0.6)

    style: dict[str, Any]
    worst_last = np.argsort(-verdicts.headroom_db, kind="stable")
    for complies, marker, label in ((True, "o", "complies"), (False, "^", "does not comply")):
        if len(rows := worst_last[verdicts.compliant[worst_last] == complies]):
            style = {"s": size, "marker": marker, "edgecolors": "#333333", "linewidths": 0.4}
            ax.scatter(east[rows], north[rows], c=colours[rows], zorder=3, **style)
            style["s"] = 40  # for the legend
            ax.scatter([], [], c="white", label=f"{label}: {len(rows):,}", **style)
    if (doubtful := ~verdicts.conclusive).any():
        label = f"not conclusive: {doubtful.sum():,}"
        style = {"facecolors": "none", "edgecolors": "black", "linewidths": 0.6, "marker": "s"}
        ax.scatter(east[doubtful], north[doubtful], s=2.5 * size, zorder=4, label=label, **style)
    if len(verdicts) <= _MOST_NAMES:
        _name(
            ax, verdicts, east, line=(extent[3] - extent[2]) / 30, width=(extent[1] - extent[0]) / 5
        )
    ax.figure.colorbar(scale, cax=ax.inset_axes((1.02, 0, 0.025, 1)), label="Headroom, dB")
    ax.xaxis.set_major_formatter(lambda longitude, _: f"{wrapped(longitude):g}")
    title = f"Links by headroom (F.1494): {verdicts.failing_percent:.3g} % do not comply"
    return finish(ax, title, "Longitude east, degrees", "Latitude north, degrees")


def _frame(ax: "Axes", east: FloatArray, north: FloatArray) -> tuple[tuple[float, ...], float]:
    """Frame the sites, true to scale in the middle; return the view and the stretch of latitude."""
    x, y = (east.min() + east.max()) / 2, (north.min() + north.max()) / 2
    stretch = 1 / max(math.cos(math.radians(y)), 0.15)
    height = 1.2 * max(np.ptp(north), np.ptp(east) / stretch / 1.6, 1.0)
    width = min(max(1.2 * np.ptp(east), 1.3 * height * stretch), 370.0)
    extent = x - width / 2, x + width / 2, max(y - height / 2, -90.0), min(y + height / 2, 90.0)
    ax.set(xlim=extent[:2], ylim=extent[2:], aspect=stretch)
    return extent, stretch


def _name(
    ax: "Axes", verdicts: LinkVerdicts, east: FloatArray, *, line: float, width: float
) -> None:
    """Write names beside the links, each under any that it would cover."""
    taken: list[tuple[float, float]] = []
    for k in np.argsort(-verdicts.latitude_deg, kind="stable").tolist():
        x, y = east[k], verdicts.latitude_deg[k]
        while any(abs(x - a) < width and abs(y - b) < 0.99 * line for a, b in taken):
            y -= line / 2
        taken.append((x, y))
        ax.annotate(
            as_label(verdicts.name[k]),
            (x, y),
            xytext=(9, -4),
            textcoords="offset points",
            va="center",
            fontsize="small",
            zorder=5,
        )


def fdp_by_latitude(
    constellation: Constellations,
    receiver: Receiver,
    emission: Emissions,
    *,
    latitudes_deg: Numbers | None = None,
    threads: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Chart the long-run FDP by latitude and azimuth, to show which pointings to avoid.

    The receiver's own latitude and azimuth are not used. ``latitudes_deg`` rise, by default from
    0° to 80° in its hemisphere. The figures are good to about 5 %; under a cap on the
    satellites that serve, they are upper bounds.
    """
    from matplotlib import colormaps
    from matplotlib.colors import BoundaryNorm

    systems = systems_of(constellation, emission)
    southern = instance("receiver", receiver, Receiver).latitude_deg < 0
    latitudes = np.arange(81.0) - 80.0 * southern
    if latitudes_deg is not None:
        latitudes = LATITUDE.array("latitudes_deg", latitudes_deg)
    if latitudes.ndim != 1 or len(latitudes) < 2 or (np.diff(latitudes) <= 0).any():
        raise InputError("latitudes_deg must be a rising list of at least two latitudes")
    ax = axes_for(ax)
    fdp = fdp_by_latitude_percent(systems, receiver, latitudes, thread_count(threads))

    azimuths, budget = np.arange(360) + 0.5, limits.BUDGET_PERCENT
    norm, colours = BoundaryNorm(_FDPS_PERCENT, 256, extend="both"), colormaps[f"{_COLOURS}_r"]
    mesh = ax.pcolormesh(azimuths, latitudes, fdp, norm=norm, cmap=colours, rasterized=True)
    if fdp.min() < budget < fdp.max():
        ax.contour(azimuths, latitudes, fdp, [budget], colors="black", linewidths=0.6)
    ax.plot([], [], color="black", lw=0.8, label=f"the budget, {budget:g} %")
    capped = any(s.emission.max_satellites or s.emission.operating_parameters for s in systems)
    label = "Long-run FDP, %" + ", at most" * capped
    ax.figure.colorbar(mesh, cax=ax.inset_axes((1.02, 0, 0.025, 1)), label=label, format="%g")
    ax.set(xlim=(0, 360), xticks=range(0, 361, 45))
    title = (
        f"FDP by latitude and azimuth: {receiver.antenna.max_gain_dbi:.1f} dBi at "
        f"{receiver.elevation_deg:g}° of elevation, {receiver.height_m:.0f} m high"
    )
    return finish(ax, title, "Azimuth from north, degrees", "Latitude north, degrees")


def _pointings_of(verdicts: LinkVerdicts, receiver: Receiver, *, ax: "Axes") -> "Axes":
    """Chart a typical receiver over the register's latitudes, and mark its links that fail."""
    north, failing = verdicts.latitude_deg, ~verdicts.compliant
    latitudes = np.linspace(max(north.min() - 5, -90), min(north.max() + 5, 90), _CHART_ROWS)
    if 0 < failing.sum() <= _MANY_LINKS:
        points = verdicts.azimuth_deg[failing] % 360, north[failing]
        label = "links that do not comply"
        ax.plot(*points, "^", color="white", mec="black", ms=5, mew=0.6, zorder=3, label=label)
    return fdp_by_latitude(
        {one.name: one.constellation for one in verdicts.systems},
        receiver,
        {one.name: one.emission for one in verdicts.systems},
        latitudes_deg=latitudes,
        ax=ax,
    )


@drawings_of.register
def _(result: LinkVerdicts, contour: object = None) -> list[Drawing]:
    drawings = [Drawing(partial(links, result), _MAP_HEIGHT_INCHES)]
    if receiver := typical_receiver_of(result):
        drawings.append(Drawing(partial(_pointings_of, result, receiver)))
    return drawings
