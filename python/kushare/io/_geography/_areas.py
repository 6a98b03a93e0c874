"""Reads service areas and maps of radio-climatic zones."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from kushare._base.files import PathLike
from kushare.errors import InputError
from kushare.io._geography._geotiff import GeoTiff, is_tiff
from kushare.io._tables.reader import read_table
from kushare.io._tables.source import STANDARD_INPUT, open_source
from kushare.io._tables.text import read_text

if TYPE_CHECKING:
    from kushare.ap30 import ServiceArea, ZoneMap

_START_BYTES = 4096
_OTHER_FORMATS = {
    b"\0\0\x27\x0a": "a shapefile",
    b"SQLite format 3": "a GeoPackage or another database",
    b"<": "XML, such as KML or GML",
}


def read_service_area(
    path: PathLike,
    *,
    joined: bool = True,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> "ServiceArea":
    """Read a service area from GeoJSON, or from a table of edge points.

    Parameters
    ----------
    path : str or path-like
        GeoJSON polygons in WGS 84, or a table with the columns ``latitude_deg``,
        ``longitude_deg`` and optionally ``elevation_deg``, whose rows follow the edge in order.
    joined : bool, default True
        If false, the rows of a table are test points, and only they are examined.
    sheet, encoding, separator, decimal
        As in `read_table`.
    """
    from kushare.ap30 import area_of_points, area_of_polygons

    if not _is_json(path, _start_of(path)):
        table = read_table(
            path, sheet=sheet, encoding=encoding, separator=separator, decimal=decimal
        )
        return area_of_points(table, joined)
    if joined is not True:
        raise InputError(f"{path} is GeoJSON; only the points of a table can be left unjoined")
    return area_of_polygons(str(path), _load_json(path, encoding))


def read_zones(
    path: PathLike, *, codes: Mapping[int, str | None] | None = None, elsewhere: str | None = None
) -> "ZoneMap":
    """Read a map of zones from GeoJSON polygons or from a GeoTIFF in latitude and longitude.

    Parameters
    ----------
    path : str or path-like
    codes, elsewhere
        As in `kushare.ap30.ZoneMap.from_raster`; polygons take ``elsewhere`` only.
    """
    from kushare.ap30 import ZoneMap

    start = _start_of(path)
    if is_tiff(start):
        raster = GeoTiff(path)
        return ZoneMap._from_raster(str(path), raster, raster.frame, codes, elsewhere)
    if not _is_json(path, start):
        raise InputError(f"{path} is neither GeoJSON nor a GeoTIFF")
    if codes is not None:
        raise InputError(f"{path} holds polygons, which name their zones; codes are for a raster")
    return ZoneMap._from_polygons(str(path), _load_json(path, None), elsewhere)


def _start_of(path: PathLike) -> bytes:
    with open_source(path) as source:
        if str(path) == STANDARD_INPUT or source.fraction_read() is None:
            raise InputError(f"{source.name} is empty, or is a pipe; a map must be a file")
        start = source.read(_START_BYTES)
    for magic, description in _OTHER_FORMATS.items():
        if start.startswith(magic) or _first_mark(start) == magic:
            raise InputError(
                f"{path} is {description}; convert it to GeoJSON, for instance with "
                "ogr2ogr -t_srs EPSG:4326 area.geojson FILE"
            )
    return start


def _first_mark(start: bytes) -> bytes:
    """Skip blanks, a byte-order mark and the zeros of UTF-16."""
    return start.lstrip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff")[:1]


def _is_json(path: PathLike, start: bytes) -> bool:
    return _first_mark(start) == b"{" or str(path).lower().endswith("json")


def _load_json(path: PathLike, encoding: str | None) -> Any:
    text = read_text(path, encoding=encoding)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} is not usable JSON: {error}") from error
