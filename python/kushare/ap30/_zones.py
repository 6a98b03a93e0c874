"""§3.1: where the radio-climatic zones lie."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray, Numbers, Spec, choice
from kushare._base.earth import LATITUDE, LONGITUDE, wrapped
from kushare._base.runtime import require_extra
from kushare._maps.coastline import Coasts, coastline_grid
from kushare._maps.geojson import polygons_in
from kushare._maps.grids import UNKNOWN, Frame, Grid, Seas, Zones, polygon_grid, raster_grid
from kushare._maps.shapes import Shape, geodesics, merged
from kushare.ap30._path import ZONES, Path, runs_of, traced_path
from kushare.errors import InputError

# Zone C is the sea under 30° of latitude, with the Mediterranean and the Black Sea. From Tarifa to
# Batumi the only other sea is the Bay of Biscay.
_SEAS = Seas(
    cold=ZONES["B"],
    warm=ZONES["C"],
    warm_boxes=((-180.0, -30.0, 180.0, 30.0), (-5.6, 0.0, 42.0, 42.5), (1.0, 0.0, 42.0, 47.5)),
)
# A lake counts as sea if it is as large as a circle 100 km across.
_COASTS = Coasts(ZONES["A1"], ZONES["A2"], _SEAS, coastal_km=50.0, least_lake_km2=7800.0)
_CODES = ZONES | {"sea": _SEAS.either}
_BY_FALLING_LOSS = tuple(_CODES[name] for name in ("A2", "A1", "sea", "B", "C"))

RASTER_CODES: Mapping[int, str | None] = {0: None, 1: "sea", 3: "A1", 4: "A2"}
"""Those of Rec. ITU-R P.1812."""
_CELL = Spec("deg", 1e-5, 30.0, hint="a raster must be in degrees, not projected")
_CORNER = Spec("deg", -360.0, 360.0, hint=_CELL.hint)
_PATH_LENGTH = Spec("km", 0.001, 5000.0)


class Layers(NamedTuple):
    """What a zone map is made of: a grid and another for its gaps, or one profile."""

    grid: Grid | None = None
    elsewhere: Grid | None = None
    profile: Path | None = None
    notes: tuple[str, ...] = ()

    def kernel(self) -> _core.PathMap:
        grid, elsewhere = (layer.kernel if layer else None for layer in (self.grid, self.elsewhere))
        return _core.PathMap(grid, elsewhere, runs_of(self.profile) if self.profile else [])

    def at(self, latitude_deg: FloatArray, longitude_deg: FloatArray) -> Zones:
        """Return the bit of the zone at each place; a profile has none."""
        return self.kernel().at(np.column_stack([latitude_deg, wrapped(longitude_deg)]))


@dataclass(frozen=True, eq=False)
class ZoneMap:
    """The zones A1, A2, B and C of Appendix 30, Annex 3, §3.1. Build one with a class method.

    Where a source says only ``"sea"``, that is C under 30° of latitude, in the Mediterranean and
    in the Black Sea, and B elsewhere.

    Attributes
    ----------
    description : str
        What the zones come from.
    """

    description: str
    _layers: Layers = field(repr=False)

    @classmethod
    def coastline(cls) -> "ZoneMap":
        """Return the default map, from the GSHHG shorelines on a 0.01° grid.

        Lakes of 7,800 km² or more count as sea. It has no heights, so all land within 50 km of
        the sea is A1, which errs toward protection.
        """
        return cls(
            "GSHHG shorelines; all land within 50 km of the sea is A1",
            Layers(coastline_grid(_COASTS)),
        )

    @classmethod
    def from_segments(cls, segments: Iterable[tuple[str, Numbers]]) -> "ZoneMap":
        """Give every path the same zones, in km from its transmitter; the last zone runs on."""
        path = Path.from_segments(segments)
        nearer = "".join(f"{zone} for {km:g} km, then " for zone, km in path.segments[:-1])
        return cls(f"{nearer}{path.segments[-1][0]} on every path", Layers(profile=path))

    @classmethod
    def from_polygons(cls, geojson: object, *, elsewhere: str | None = None) -> "ZoneMap":
        """Take the zones from GeoJSON features.

        Parameters
        ----------
        geojson : mapping or object with ``__geo_interface__``
            Each feature has the property ``zone``: A1, A2, B, C or sea. Where features overlap,
            sea wins over A1, and A1 over A2.
        elsewhere : {"A1", "A2", "B", "C", "sea", "coastline"}, optional
            What lies outside the polygons. By default a path that leaves them is refused.
        """
        return zones_of_polygons("the zone polygons", geojson, elsewhere)

    @classmethod
    def from_raster(
        cls,
        values: Numbers,
        *,
        north_deg: Numbers,
        west_deg: Numbers,
        cell_deg: Numbers,
        codes: Mapping[int, str | None] | None = None,
        elsewhere: str | None = None,
    ) -> "ZoneMap":
        """Take the zones from an array in latitude and longitude.

        Parameters
        ----------
        values : array_like
            Rows from north to south, columns from west to east. Masked and NaN cells have no data.
        north_deg, west_deg : float
            The outer corner of the first cell.
        cell_deg : float or (float, float)
            A cell's size, or its height and its width.
        codes : mapping, optional
            From each value to A1, A2, B, C, sea or None. By default ``{0: None, 1: "sea",
            3: "A1", 4: "A2"}``. A path that comes near any other value is refused.
        elsewhere : {"A1", "A2", "B", "C", "sea", "coastline"}, optional
            What lies where there is no data. By default a path that goes there is refused.
        """
        try:
            grid: NDArray[Any] = np.ma.array(values, copy=True)
        except (TypeError, ValueError):
            grid = np.ma.array([])
        if grid.ndim != 2 or not grid.size or grid.dtype.kind not in "biuf":
            raise InputError("values must be a two-dimensional array of numbers")
        frame = (north_deg, west_deg, cell_deg)
        return zones_of_raster("the zone raster", grid, frame, codes, elsewhere)

    def path(
        self,
        *,
        from_latitude_deg: Numbers,
        from_longitude_deg: Numbers,
        to_latitude_deg: Numbers,
        to_longitude_deg: Numbers,
    ) -> Path:
        """Return the zones on the shortest way from a transmitter to a point.

        Examples
        --------
        >>> nice_to_corsica = ZoneMap.coastline().path(
        ...     from_latitude_deg=43.72, from_longitude_deg=7.26,
        ...     to_latitude_deg=42.55, to_longitude_deg=8.95,
        ... )
        >>> [zone for zone, _ in nice_to_corsica.segments], round(nice_to_corsica.length_km)
        (['A1', 'C', 'A1'], 189)
        """
        start = (
            LATITUDE.scalar("from_latitude_deg", from_latitude_deg),
            wrapped(LONGITUDE.scalar("from_longitude_deg", from_longitude_deg)),
        )
        end = (
            LATITUDE.scalar("to_latitude_deg", to_latitude_deg),
            wrapped(LONGITUDE.scalar("to_longitude_deg", to_longitude_deg)),
        )
        length_km = _PATH_LENGTH.scalar("the length of the path", geodesics(*start, *end)[1][0])
        runs = self._layers.kernel().trace(start, end, length_km)
        refuse_gap(self, runs, start, end)
        return traced_path(runs)


def layers_of(zones: ZoneMap) -> Layers:
    """Return what a zone map is made of."""
    return zones._layers  # noqa: SLF001


def refuse_gap(
    zones: ZoneMap,
    runs: Sequence[tuple[int, float]],
    start: tuple[float, float],
    end: tuple[float, float],
) -> None:
    """Refuse a path that leaves the map."""
    along_km = 0.0
    for zone, km in runs:
        if zone == UNKNOWN:
            one, other = ("({:.3f}, {:.3f})".format(*place) for place in (start, end))
            raise InputError(
                f"no zone is given by {zones.description} {along_km:.0f} km along the path from "
                f"latitude and longitude {one} to {other}; extend the map, or say what lies "
                "elsewhere: a zone, or coastline"
            )
        along_km += km


def zones_of_polygons(name: str, geojson: object, elsewhere: str | None) -> ZoneMap:
    """As `ZoneMap.from_polygons`, for a map that messages call ``name``."""
    shapes: dict[int, list[Shape]] = {}
    notes: list[str] = []
    for where, shape, properties in polygons_in(name, geojson, notes):
        zone = next((v for k, v in properties.items() if str(k).lower() == "zone"), None)
        shapes.setdefault(_code(f"{where}: the property zone", zone), []).append(shape)
    layers = [
        layer
        for code in _BY_FALLING_LOSS
        if code in shapes
        for layer in _SEAS.layers(code, merged(shapes[code]))
    ]
    return _filled(name, polygon_grid(layers), elsewhere, notes)


def zones_of_raster(
    name: str,
    grid: Any,
    frame: tuple[Numbers, Numbers, Numbers],
    codes: Mapping[int, str | None] | None,
    elsewhere: str | None,
    notes: Sequence[str] = (),
) -> ZoneMap:
    """As `ZoneMap.from_raster`, for any ``grid`` that has a shape and gives arrays when sliced."""
    north = _CORNER.scalar(f"{name}: north_deg", frame[0])
    west = _CORNER.scalar(f"{name}: west_deg", frame[1])
    cell = _CELL.array(f"{name}: cell_deg", frame[2])
    if cell.shape not in ((), (2,)):
        raise InputError("cell_deg must be one number, or a height and a width")
    height, width = np.broadcast_to(cell, 2).tolist()
    south = north - height * grid.shape[0]
    if max(north, -south) > 90.0 + height:
        raise InputError(f"{name} runs from latitude {north:g} to {south:g}, past a pole")
    if not isinstance(codes := RASTER_CODES if codes is None else codes, Mapping):
        raise InputError('codes must be a dict such as {1: "sea", 3: "A1", 4: "A2"}')
    meanings = {
        Spec().scalar("a key of codes", value): (
            UNKNOWN if zone is None else _code(f"the zone of code {value}", zone)
        )
        for value, zone in codes.items()
    }
    rows, columns = grid.shape
    raster = raster_grid(
        name, grid, Frame(rows, columns, north, west, height, width), meanings, _SEAS
    )
    listed = ", ".join(f"{value:g} is {zone}" for value, zone in codes.items() if zone)
    return _filled(f"{name} ({listed})", raster, elsewhere, notes)


def _filled(description: str, grid: Grid, elsewhere: str | None, notes: Sequence[str]) -> ZoneMap:
    if elsewhere is None:
        return ZoneMap(description, Layers(grid, notes=tuple(notes)))
    if choice("elsewhere", elsewhere, (*_CODES, "coastline")) == "coastline":
        beneath = coastline_grid(_COASTS)
    else:
        earth = require_extra("shapely", "geo").box(-180.0, -90.0, 180.0, 90.0)
        beneath = polygon_grid(_SEAS.layers(_CODES[elsewhere], earth), cell_deg=0.1)
    layers = Layers(grid, beneath, notes=tuple(notes))
    return ZoneMap(f"{description}, and {elsewhere} elsewhere", layers)


def _code(name: str, zone: object) -> int:
    spellings = {known.casefold(): known for known in _CODES}
    return _CODES[str(choice(name, spellings.get(str(zone).strip().casefold(), zone), _CODES))]


def as_zone_map(zones: object) -> ZoneMap:
    """Take the argument ``zones``: None for the default, one zone's name, a path or a map."""
    if zones is None:
        return ZoneMap.coastline()
    if isinstance(zones, ZoneMap):
        return zones
    if isinstance(zones, Path):
        return ZoneMap.from_segments(zones.segments)
    if not isinstance(zones, str) or zones not in ZONES:
        shown = repr(zones) if isinstance(zones, str) else f"a {type(zones).__name__}"
        raise InputError(
            f"zones is {shown}; it must be a ZoneMap, a Path or one of {', '.join(ZONES)} "
            "(read a file with kushare.io.read_zones)"
        )
    return ZoneMap.from_segments([(zones, 1.0)])
