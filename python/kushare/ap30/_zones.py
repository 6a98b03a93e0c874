"""Where the radio-climatic zones lie."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, choice
from kushare._base.earth import LATITUDE, LONGITUDE, place_of, verticals
from kushare._maps.coastline import shared_coastline
from kushare._maps.geojson import polygons_in
from kushare._maps.runs import ZONES, Runs
from kushare._maps.shapes import geodesics, merged
from kushare._maps.tiles import CODES, UNKNOWN, Codes, TiledGrid, with_seas_named
from kushare._maps.trace import across_map, along_profile, sure_land_km
from kushare._maps.user_grids import Polygons, Raster
from kushare.ap30._path import Path
from kushare.errors import InputError

_P1812_CODES = {0: None, 1: "sea", 3: "A1", 4: "A2"}
_CELL = Spec("deg", 1e-5, 30.0, hint="a raster must be in degrees, not projected")
_CORNER = Spec("deg", -360.0, 360.0, hint=_CELL.hint)
_PATH_LENGTH = Spec("km", 0.001, 5000.0)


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
    _source: TiledGrid | Path = field(repr=False)
    _elsewhere: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self._elsewhere is not None:
            choice("elsewhere", self._elsewhere, (*CODES, "coastline"))
            vars(self)["description"] += f", and {self._elsewhere} elsewhere"

    @classmethod
    def coastline(cls) -> "ZoneMap":
        """Return the default map, from the GSHHG shorelines on a 0.01° grid.

        Lakes of 7,800 km² or more count as sea. It has no heights, so all land within 50 km of
        the sea is A1, which errs toward protection.
        """
        return cls("GSHHG shorelines; all land within 50 km of the sea is A1", shared_coastline())

    @classmethod
    def from_segments(cls, segments: Iterable[tuple[str, Numbers]]) -> "ZoneMap":
        """Give every path the same zones, in km from its transmitter; the last zone runs on."""
        path = Path.from_segments(segments)
        nearer = "".join(f"{zone} for {km:g} km, then " for zone, km in path.segments[:-1])
        return cls(f"{nearer}{path.segments[-1][0]} on every path", path)

    @classmethod
    def from_polygons(cls, geojson: Any, *, elsewhere: str | None = None) -> "ZoneMap":
        """Take the zones from GeoJSON features.

        Parameters
        ----------
        geojson : mapping or object with ``__geo_interface__``
            Each feature has the property ``zone``: A1, A2, B, C or sea. Where features overlap,
            sea wins over A1, and A1 over A2.
        elsewhere : {"A1", "A2", "B", "C", "sea", "coastline"}, optional
            What lies outside the polygons. By default a path that leaves them is refused.
        """
        return cls._from_polygons("the zone polygons", geojson, elsewhere)

    @classmethod
    def _from_polygons(cls, name: str, geojson: Any, elsewhere: str | None) -> "ZoneMap":
        shapes: dict[int, list[Any]] = {}
        for where, shape, properties in polygons_in(name, geojson):
            zone = next((v for k, v in properties.items() if str(k).lower() == "zone"), None)
            shapes.setdefault(_code(f"{where}: the property zone", zone), []).append(shape)
        return cls(name, Polygons({code: merged(own) for code, own in shapes.items()}), elsewhere)

    @classmethod
    def from_raster(
        cls,
        values: Any,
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
            grid = np.ma.array(values, copy=True)
        except (TypeError, ValueError):
            grid = np.ma.array([])
        if grid.ndim != 2 or not grid.size or grid.dtype.kind not in "biuf":
            raise InputError("values must be a two-dimensional array of numbers")
        frame = (north_deg, west_deg, cell_deg)
        return cls._from_raster("the zone raster", grid, frame, codes, elsewhere)

    @classmethod
    def _from_raster(
        cls, name: str, grid: Any, frame: tuple[Any, Any, Any], codes: Any, elsewhere: str | None
    ) -> "ZoneMap":
        north = _CORNER.scalar(f"{name}: north_deg", frame[0])
        west = _CORNER.scalar(f"{name}: west_deg", frame[1])
        cell = _CELL.array(f"{name}: cell_deg", frame[2])
        if cell.shape not in ((), (2,)):
            raise InputError("cell_deg must be one number, or a height and a width")
        height, width = np.broadcast_to(cell, 2).tolist()
        south = north - height * grid.shape[0]
        if max(north, -south) > 90.0 + height:
            raise InputError(f"{name} runs from latitude {north:g} to {south:g}, past a pole")
        if not isinstance(codes := _P1812_CODES if codes is None else codes, Mapping):
            raise InputError('codes must be a dict such as {1: "sea", 3: "A1", 4: "A2"}')
        meanings = {
            Spec().scalar("a key of codes", value): (
                UNKNOWN if zone is None else _code(f"the zone of code {value}", zone)
            )
            for value, zone in codes.items()
        }
        raster = Raster(grid, meanings, name, north, west, (height, width))
        listed = ", ".join(f"{value:g} is {zone}" for value, zone in codes.items() if zone)
        return cls(f"{name} ({listed})", raster, elsewhere)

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
            LONGITUDE.scalar("from_longitude_deg", from_longitude_deg),
        )
        end = (
            LATITUDE.scalar("to_latitude_deg", to_latitude_deg),
            LONGITUDE.scalar("to_longitude_deg", to_longitude_deg),
        )
        lengths_km = geodesics(*start, *end)[1]
        _PATH_LENGTH.scalar("the length of the path", lengths_km[0])
        runs = self._trace(verticals(*start), verticals(*end)[:, None], lengths_km)
        return Path._from_runs(runs, 0)

    def _trace(self, start: FloatArray, ends: FloatArray, lengths_km: FloatArray) -> Runs:
        if isinstance(self._source, Path):
            return along_profile(self._source._runs(), lengths_km)
        runs = across_map(self._look_up, start, ends, lengths_km)
        if (unknown := runs.zone == UNKNOWN).any():
            raise InputError(self._gap_message(runs, int(unknown.argmax()), start, ends))
        return runs

    def _sure_land_km(self, *paths: Any) -> tuple[Any, Any]:
        return (0.0, 0.0) if isinstance(self._source, Path) else sure_land_km(self._look_up, *paths)

    def _gap_message(self, runs: Runs, run: int, start: FloatArray, ends: FloatArray) -> str:
        path = runs.path[run]
        along_km = runs.length_km[:run][runs.path[:run] == path].sum()
        one, other = ("({:.3f}, {:.3f})".format(*place_of(end)) for end in (start, ends[:, path]))
        return (
            f"no zone is given by {self.description} {along_km:.0f} km along the path from "
            f"latitude and longitude {one} to {other}; extend the map, or say what lies "
            "elsewhere: a zone, or coastline"
        )

    def _look_up(self, north_deg: FloatArray, east_deg: FloatArray) -> tuple[Codes, FloatArray]:
        """As ``TiledGrid.look_up``, with the gaps filled; for maps, not for segments."""
        assert isinstance(self._source, TiledGrid)
        codes, extents_deg = self._source.look_up(north_deg, east_deg)
        if self._elsewhere is not None and (gap := codes == UNKNOWN).any():
            places = north_deg[gap], east_deg[gap]
            if self._elsewhere == "coastline":
                codes[gap], own_deg = shared_coastline().look_up(*places)
                extents_deg[gap] = np.minimum(extents_deg[gap], own_deg)
            else:
                codes[gap] = with_seas_named(np.array(CODES[self._elsewhere], np.uint8), *places)
        return codes, extents_deg


def _code(name: str, zone: Any) -> int:
    spellings = {known.casefold(): known for known in CODES}
    return CODES[choice(name, spellings.get(str(zone).strip().casefold(), zone), CODES)]


def as_zone_map(zones: Any) -> ZoneMap:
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


# For the readers of kushare.io, whose errors name the file.
zones_of_polygons = ZoneMap._from_polygons
zones_of_raster = ZoneMap._from_raster
