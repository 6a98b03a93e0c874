"""The map of a coordination."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kushare._base.checks import FloatArray, instance
from kushare._base.earth import wrapped
from kushare._maps.shapes import wgs84
from kushare.ap30 import (
    ZONES,
    Contour,
    Coordination,
    Judgement,
    StationVerdict,
    Study,
    judgement_of,
    reason_in_words,
    study_of,
)
from kushare.errors import InputError
from kushare.plot._axes import GREEN, GREY, MAP_HEIGHT_INCHES, RED, as_label, axes_for, finish
from kushare.plot._figures import Drawing, drawings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ZONES = {
    "A1": ("coastal land", "#f3e6c0"),
    "A2": ("inland", "#dcc9a2"),
    "B": ("cold sea", "#d4e4f3"),
    "C": ("warm sea", "#cdeeee"),
}
_AREA_COLOUR, _CONTOUR_COLOUR = "#5b3a96", "#b5651d"
_FARTHEST_SHOWN_KM = 700.0
_MOST_NAMES = 25
_MOST_PATHS = 2000
_ZONE_CELLS = 700
_WIDEST_ZONES_SQUARE_DEGREES = 4000.0  # the zones of more take seconds to paint


def coordination(
    result: Coordination | Contour, *, contour: Contour | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Map the service area, the zones, the stations, their worst paths and a contour.

    Stations that pass from over 700 km away are left off the map, and counted in its title.
    """
    if isinstance(result, Contour):
        contour = result
    elif not isinstance(result, Coordination):
        raise InputError(f"result must be a Coordination or a Contour, not {type(result).__name__}")
    study = study_of(result)
    frame = _Frame(study.edge.vertices[:, 0])
    ax = axes_for(ax)
    _draw_area(ax, frame, study)
    if contour is not None:
        label = f"contour for {as_label(instance('contour', contour, Contour).station['name'])}"
        for ring in _rings(contour.__geo_interface__):
            ax.plot(*frame.outline(ring).T, "--", color=_CONTOUR_COLOUR, lw=1.5, label=label)
            label = "_"
    title, named = "Coordination (Appendix 30, Annex 3)", []
    if isinstance(result, Coordination):
        judged = judgement_of(result)
        sites = judged.stations.latitude_deg, judged.stations.longitude_deg
        rows = np.flatnonzero(judged.is_required | study.is_within(_FARTHEST_SHOWN_KM, *sites))
        _draw_stations(ax, frame, judged, rows)
        if rows.size <= _MOST_NAMES:
            named = [result[row] for row in rows.tolist()]
        if not result.conclusive:
            title += ": NOT CONCLUSIVE"
        if off := len(result) - rows.size:
            title += f"; {off:,} off the map, needing none"
    extent = _set_view(ax)
    _name_stations(ax, frame, named, extent)
    _draw_zones(ax, study, extent)
    ax.xaxis.set_major_formatter(lambda east, _: f"{wrapped(east):g}")
    return finish(ax, title, "Longitude east, degrees", "Latitude north, degrees")


class _Frame:
    """Longitudes run on from the area's middle, so that the antimeridian does not cut the map."""

    def __init__(self, longitudes_deg: FloatArray) -> None:
        self._middle = float(np.degrees(np.angle(np.exp(1j * np.radians(longitudes_deg)).sum())))

    def place(self, points: ArrayLike) -> FloatArray:
        east, north = np.asarray(points, dtype=np.float64).reshape(-1, 2).T
        return np.column_stack([self._middle + wrapped(east - self._middle), north])

    def ring(self, points: FloatArray) -> FloatArray:
        """Move a ring whole, since it may be one half of a shape that was cut at 180°."""
        centre = points[:, 0].mean()
        turns = round((self._middle - centre) / 360.0)
        return np.column_stack([points[:, 0] + 360.0 * turns, points[:, 1]])

    def outline(self, points: FloatArray) -> FloatArray:
        """The same, less the sides that are only that cut."""
        on_cut = np.abs(points[:, 0]) == 180.0
        seams = np.flatnonzero(on_cut[1:] & on_cut[:-1]) + 1
        return np.insert(self.ring(points), seams, np.nan, axis=0)


def _rings(shape: dict[str, Any]) -> list[FloatArray]:
    return [np.array(ring) for polygon in shape["coordinates"] for ring in polygon]


def _draw_area(ax: "Axes", frame: _Frame, study: Study) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    if not study.outline.shape.is_empty:
        rings = _rings(study.area.__geo_interface__)
        whole = Outline.make_compound_path(*(Outline(frame.ring(r), closed=True) for r in rings))
        ax.add_patch(PathPatch(whole, color=_AREA_COLOUR, alpha=0.35, lw=0, label="service area"))
        for ring in rings:
            ax.plot(*frame.outline(ring).T, color=_AREA_COLOUR, lw=1.2)
    else:
        points = frame.place(study.edge.vertices[:, :2])
        ax.plot(*points.T, "s", color=_AREA_COLOUR, ms=4, label="test points")
    if len(study.hidden):
        ax.plot(
            *frame.place(study.hidden).T, ".", color=GREY, ms=3, label="cannot see the satellite"
        )


def _draw_stations(ax: "Axes", frame: _Frame, judged: Judgement, rows: NDArray[np.intp]) -> None:
    few, has_point = rows.size <= _MOST_NAMES, ~np.isnan(judged.worst["distance_km"])
    places = np.column_stack([judged.stations.longitude_deg, judged.stations.latitude_deg])
    for required, colour, marker, label in (
        (False, GREEN, "o", "needs no coordination"),
        (True, RED, "^", "needs coordination"),
    ):
        group = rows[judged.is_required[rows] == required]
        if not group.size:
            continue
        sites = frame.place(places[group])
        size, layer = 8 if few else 5, 4.5 if required else 4
        ax.plot(
            *sites.T, marker, color=colour, mec="white", mew=0.6, ms=size, zorder=layer, label=label
        )
        # Among many stations, the paths of those that pass would hide the rest.
        group = group[has_point[group] & (few or required)]
        if group.size:
            worst_first = np.argsort(judged.margin_db[group], kind="stable")
            lines = frame.place(_worst_paths(judged, group[worst_first[:_MOST_PATHS]]))
            ax.plot(*lines.T, color=colour, lw=1.0 if few else 0.4, alpha=0.8, zorder=3)
    if has_point[rows].any():
        ax.plot([], [], color=GREY, lw=1, label="worst path")


def _worst_paths(judged: Judgement, rows: NDArray[np.intp]) -> FloatArray:
    """Return rows of longitude and latitude, with NaN after each path."""
    start = judged.stations.longitude_deg, judged.stations.latitude_deg, judged.worst["azimuth_deg"]
    shares = np.append(np.linspace(0.0, 1.0, 12), np.nan)
    along_m = np.outer(1e3 * judged.worst["distance_km"][rows], shares).ravel()
    east, north, _ = wgs84().fwd(*(values[rows].repeat(shares.size) for values in start), along_m)
    return np.column_stack([east, north])


def _set_view(ax: "Axes") -> tuple[float, float, float, float]:
    """Frame all that is drawn, true to scale in the middle and about as wide as high."""
    west, south, east, north = ax.dataLim.extents
    stretch = 1 / max(math.cos(math.radians((south + north) / 2)), 0.15)
    height = max(north - south, (east - west) / stretch / 1.5, 1.0) * 1.16
    width = min(max((east - west) * 1.16, 1.25 * height * stretch), 360.0)
    x, y = (west + east) / 2, (south + north) / 2
    extent = (x - width / 2, x + width / 2, max(y - height / 2, -90), min(y + height / 2, 90))
    ax.set(xlim=extent[:2], ylim=extent[2:], aspect=stretch)
    return extent


def _name_stations(
    ax: "Axes", frame: _Frame, stations: list[StationVerdict], extent: tuple[float, ...]
) -> None:
    """Write names beside the stations, each under any that it would cover."""
    width, line = (extent[1] - extent[0]) / 4.5, (extent[3] - extent[2]) / 32
    taken: list[tuple[float, float]] = []
    for station in sorted(stations, key=lambda s: -s.latitude_deg):
        x, y = frame.place([station.longitude_deg, station.latitude_deg])[0]
        while any(
            abs(x - other_x) < width and abs(y - other_y) < 0.99 * line
            for other_x, other_y in taken
        ):
            y -= line / 2
        taken.append((x, y))
        margin = f"{station.margin_db:+.1f} dB"
        if not station.worst_path:
            margin = reason_in_words(station.reason, station.hidden_edge_in_reach)
        side = 1 if x < extent[1] - 0.8 * width else -1
        ax.annotate(
            f"{as_label(station.name)}: {margin}",
            (x, y),
            xytext=(7 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            fontsize="small",
            color=RED if station.coordination_required else "black",
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1},
            zorder=5,
        )


def _draw_zones(ax: "Axes", study: Study, extent: tuple[float, float, float, float]) -> None:
    from matplotlib.colors import to_rgb

    west, east, south, north = extent
    too_wide = (east - west) * (north - south) > _WIDEST_ZONES_SQUARE_DEGREES
    if study.layers.grid is None or too_wide:
        return
    middles = (np.arange(_ZONE_CELLS) + 0.5) / _ZONE_CELLS
    easts, norths = np.meshgrid(
        wrapped(west + (east - west) * middles), south + (north - south) * middles
    )
    zones = study.layers.at(norths.ravel(), easts.ravel()).reshape(_ZONE_CELLS, _ZONE_CELLS)
    picture = np.ones((_ZONE_CELLS, _ZONE_CELLS, 3))
    for zone, (words, colour) in _ZONES.items():
        if (is_in := zones == ZONES[zone]).any():
            picture[is_in] = to_rgb(colour)
            ax.fill([], [], color=colour, label=f"{zone}, {words}")
    ax.imshow(picture, extent=extent, origin="lower", aspect=ax.get_aspect(), zorder=0)


@drawings_of.register
def _(result: Coordination, contour: Contour | None = None) -> list[Drawing]:
    return [Drawing(partial(coordination, result, contour=contour), MAP_HEIGHT_INCHES)]
