"""Reads service areas and maps of radio-climatic zones, telling each format by its content."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING

from kushare._base.advice import without_options
from kushare._base.checks import Numbers, Spec, flag, instance
from kushare._base.columns import as_columns
from kushare._base.files import PathLike, as_path
from kushare._maps.geojson import Drawing, Feature, as_drawing, points_in
from kushare.errors import InputError
from kushare.io._geography._choice import Choice, Where, folded, listed
from kushare.io._geography._gdal import LARGEST_BINARY_BYTES, LARGEST_TEXT_BYTES, check_size
from kushare.io._geography._geotiff import GeoTiff
from kushare.io._geography._gxt import LARGEST_GXT_BYTES, read_gxt
from kushare.io._geography._kml import Kml
from kushare.io._geography._shapefiles import (
    SIDECARS,
    read_geopackage,
    read_shapefile,
    read_zipped_shapefile,
)
from kushare.io._geography._topojson import read_topojson
from kushare.io._tables.foreign import format_of, refuse_foreign
from kushare.io._tables.reader import read_table
from kushare.io._tables.source import STANDARD_INPUT, Source, open_source
from kushare.io._tables.text import read_text
from kushare.io._tables.xml_stream import xml_elements, xml_elements_of

if TYPE_CHECKING:
    from zipfile import ZipFile

    from kushare.ap30 import ServiceArea, ZoneMap

_CONTOUR_GAIN = Spec("dB", -100.0, 100.0)
_MOST_MEMBERS = 10_000
_POLYGON_FORMATS = ("json", "kml", "zip", "shapefile", "sqlite")
_READ = "polygons are read from GeoJSON, TopoJSON, KML, KMZ, shapefiles and GeoPackages"
_CONVERT = "convert it with ogr2ogr -t_srs EPSG:4326 area.geojson FILE"
_CONVERT_RASTER = "convert it with gdal_translate FILE zones.tif"
# Maps that only GDAL's other drivers read, by their first bytes.
_OTHER_MAPS = {
    rb"<(OGRVRTDataSource|VRTDataset)\b": "a GDAL VRT file, which only points at other files",
    rb"opengis\.net/gml": "GML",
    rb"<osm\b": "OpenStreetMap XML",
    rb"\Afgb\x03": "FlatGeobuf",
    rb'"esriGeometry\w+"': "Esri JSON",
    rb"\n[^\n]*\bPOLYGON ?Z? ?\(\(|\bMULTIPOLYGON ?Z? ?\(\(\(": "text with WKT polygons",
}


def read_service_area(
    path: PathLike,
    *,
    joined: bool = True,
    where: Where | None = None,
    layer: str | None = None,
    gain_db: Numbers | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> "ServiceArea":
    """Read a service area from a map, from a satellite's gain contours, or from edge points.

    A declared reference system is reprojected, and a small self-crossing is mended outward with a
    warning. No link is followed out of the file.

    Parameters
    ----------
    path : str or path-like
        Polygons in GeoJSON, TopoJSON, KML, KMZ, a shapefile (zipped or not) or a GeoPackage;
        contours in GXT; or a table with the columns ``latitude_deg``, ``longitude_deg`` and
        optionally ``elevation_deg``, whose rows follow the edge in order.
    joined : bool, default True
        If false, the rows of a table, or the points of a map, are test points, and only they are
        examined.
    where : dict, optional
        Takes only the features with these attributes: ``{"NAME": ["France", "Monaco"]}``.
        Texts such as ``"NAME=France"`` will do too. By default all features are merged.
    layer : str, optional
        Needed if several layers hold polygons. In KML it names a folder.
    gain_db : float, optional
        The GXT contour that bounds the area, such as -3. It is needed if there are several.
    sheet, encoding, separator, decimal, columns
        As in `read_table`.
    """
    from kushare.ap30 import area_of_points, area_of_polygons

    choice, kind = Choice("area", str(path), where, layer), _kind_of(path)
    gain = None if gain_db is None else _CONTOUR_GAIN.scalar("gain_db", gain_db)
    if gain is not None and kind != "gxt":
        raise InputError(
            f"{path} is no GXT file, so {choice.option('gain_db')} does not apply; the features of "
            f"a map are chosen with {choice.option('where', 'NAME=VALUE')}"
        )
    if kind is None:
        _refuse_choice(choice, "a table of edge points")
        with without_options("sheet", "encoding", "separator", "decimal", "columns"):
            options = {"encoding": encoding, "separator": separator, "decimal": decimal}
            table = read_table(path, sheet=sheet, columns=columns, skip_bad_rows=False, **options)
            return area_of_points(table, joined)
    with without_options("encoding"):
        if kind == "gxt":
            with open_source(path) as source:
                check_size(source.name, len(source.read(LARGEST_GXT_BYTES + 1)), LARGEST_GXT_BYTES)
            name, drawing = read_gxt(read_text(path, encoding=encoding), choice, gain)
        else:
            _refuse_others(path, kind, "a service area", f"{_READ}, and contours from GXT")
            drawing = _drawing(path, kind, choice, bool(choice.where), encoding)
            name = choice.description()
    if flag("joined", joined):
        return area_of_polygons(name, drawing)
    east, north = points_in(name, drawing).T
    if not east.size:
        raise InputError(
            f"{name} holds no points; only points can be left unjoined, as test points"
        )
    table = as_columns(name, {"latitude_deg": north, "longitude_deg": east})
    return area_of_points(table, False, drawing.remarks())


def read_zones(
    path: PathLike,
    *,
    codes: Mapping[int, str | None] | None = None,
    elsewhere: str | None = None,
    where: Where | None = None,
    layer: str | None = None,
    attribute: str = "zone",
) -> "ZoneMap":
    """Read a map of zones from polygons, or from a GeoTIFF in latitude and longitude.

    Parameters
    ----------
    path : str or path-like
        A GeoTIFF, or polygons in any format that `read_service_area` takes, but GXT.
    codes, elsewhere
        As in `kushare.ap30.ZoneMap.from_raster`. Polygons take ``codes`` if their attribute holds
        numbers; those whose code is None are left out.
    where, layer
        As in `read_service_area`.
    attribute : str, default "zone"
        The attribute of each polygon that holds its zone: A1, A2, B, C or sea.
    """
    from kushare.ap30 import zones_of_polygons, zones_of_raster

    choice, kind = Choice("zones", str(path), where, layer), _kind_of(path)
    if codes is not None and not isinstance(codes, Mapping):
        raise InputError('codes must be a dict such as {1: "sea", 3: "A1", 4: "A2"}')
    if kind == "tiff":
        _refuse_choice(choice, "a raster")
        raster = GeoTiff(path)
        notes = raster.settle_nodata(codes)
        return zones_of_raster(str(path), raster, raster.frame, codes, elsewhere, notes)
    _refuse_others(path, kind, "a map of zones", f"{_READ}, and rasters from GeoTIFF")
    with without_options():
        drawing = _drawing(path, str(kind), choice, True, None)
    drawn = [feature for feature in drawing.features if feature.geometry is not None]
    values = choice.values_of(instance("attribute", attribute, str), drawn, "attribute")
    zoned = list(_zoned(drawn, values, attribute, codes))
    return zones_of_polygons(choice.description(), replace(drawing, features=zoned), elsewhere)


def _zoned(
    features: list[Feature],
    values: list[object],
    attribute: str,
    codes: Mapping[int, str | None] | None,
) -> Iterator[Feature]:
    meanings = {folded(code): zone for code, zone in (codes or {}).items()}
    for feature, value in zip(features, values, strict=True):
        if folded(value) in meanings:
            if zone := meanings[folded(value)]:
                yield feature._replace(properties={"zone": zone})
        elif value is not None and (codes is not None or folded(value).isdecimal()):
            raise InputError(
                f"{feature.where} has {attribute} = {value!r}; say what each value means with "
                "--zone-codes 1=sea,3=A1,4=A2 (codes=), or leave the codes out if the attribute "
                "names the zones"
            )
        else:
            yield feature._replace(properties={"zone": value})


def _kind_of(path: PathLike) -> str | None:
    """Return the key of a format, as `format_of` does; None for what may be a table."""
    if re.match(r"[\w+]{2,}:/|/vsi\w+/", str(path)) and not as_path("path", path).exists():
        raise InputError(
            f"{path} is no file here, and an address is never opened; download the map"
        )
    if (folder := as_path("path", path)).is_dir():
        if folder.suffix.lower() == ".gdb":
            raise InputError(f"{path} is a File Geodatabase; it is not read, so {_CONVERT}")
        maps = sorted(one.name for one in folder.glob("*.[sS][hH][pP]"))
        raise InputError(
            f"{path} is a folder; name the map in it" + f", among {listed(maps)}" * bool(maps)
        )
    with open_source(path) as source:
        if str(path) == STANDARD_INPUT or not source.size:
            raise InputError(f"{source.name} is empty, or is a pipe; a map must be a file")
        start = source.start.replace(b"\0", b"")
        kind, suffix = format_of(source), PurePath(source.name).suffix.lower()
        if kind != "kml" and source.format == "text" and b'"Feature' not in start:
            for pattern, name in _OTHER_MAPS.items():
                if re.search(pattern, start):
                    advice = _CONVERT_RASTER if b"<VRTDataset" in start else _CONVERT
                    raise InputError(f"{path} is {name}; it is not read, so {advice}")
        if suffix in SIDECARS:
            return "shapefile"
        if source.format == "zip" and not source.compression and kind in (None, "kmz"):
            with _archive(source) as archive:
                return None if "[Content_Types].xml" in archive.namelist() else "zip"
    start = start.lstrip(b" \t\r\n\xef\xbb\xbf\xfe\xff")
    if kind is None and (start.startswith(b"{") or suffix.endswith("json")):
        return "json"
    if kind is None and re.search(rb"(?im)^\s*\[(FormatInfo|GeoMain|COHeader)\]", start):
        return "gxt"
    return "kml" if kind == "xml" and re.search(rb"<(\w+:)?(kml|Placemark)\b", start) else kind


def _refuse_choice(choice: Choice, what: str) -> None:
    if choice.where or choice.layer is not None:
        given = choice.option("where" if choice.where else "layer")
        raise InputError(f"{choice.source} is {what}, which has no features; leave out {given}")


def _refuse_others(path: PathLike, kind: str | None, wanted: str, advice: str) -> None:
    if kind not in _POLYGON_FORMATS:
        with open_source(path) as source:
            refuse_foreign(source, wanted=wanted, advice=advice)
        raise InputError(f"{path} is not {wanted}; {advice}")


def _drawing(
    path: PathLike, kind: str, choice: Choice, attributes: bool, encoding: str | None
) -> Drawing:
    """Return the chosen features of a file; ``attributes`` tells whether theirs are needed."""
    with open_source(path) as source:
        if kind == "json":
            drawing = _from_json(source, choice, encoding)
        elif kind == "kml":
            kml = Kml(choice)
            kml.add(
                source.name, xml_elements(source, max_bytes=LARGEST_TEXT_BYTES, encoding=encoding)
            )
            drawing = kml.drawing()
        elif kind == "zip":
            drawing = _from_archive(source, choice, attributes, encoding)
        elif kind == "sqlite":
            drawing = read_geopackage(source, choice, attributes)
        else:
            drawing = read_shapefile(path, choice, attributes, encoding)
    return replace(drawing, features=choice.among(drawing.features))


def _from_json(source: Source, choice: Choice, encoding: str | None) -> Drawing:
    check_size(source.name, source.size, LARGEST_TEXT_BYTES)
    text = read_text(source.name, encoding=encoding)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        advice = f"; if it holds a feature a line, {_CONVERT}" * (error.msg == "Extra data")
        raise InputError(
            f"{source.name}, line {error.lineno}, column {error.colno}: not valid JSON: "
            f"{error.msg}{advice}"
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{source.name} is not usable JSON: {error}") from error
    if isinstance(document, dict) and document.get("type") == "Topology":
        return read_topojson(document, choice)
    choice.refuse_layer()
    return as_drawing(source.name, document)


@contextmanager
def _archive(source: Source) -> Iterator["ZipFile"]:
    import zipfile
    import zlib

    check_size(source.name, source.size, LARGEST_BINARY_BYTES)
    try:
        with zipfile.ZipFile(source.open_file()) as archive:
            if len(archive.infolist()) > _MOST_MEMBERS:
                raise InputError(f"{source.name} holds over the limit of {_MOST_MEMBERS:,} files")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError) as error:
        raise InputError(f"{source.name} is cut short, damaged or locked: {error}") from error


def _from_archive(
    source: Source, choice: Choice, attributes: bool, encoding: str | None
) -> Drawing:
    with _archive(source) as archive:
        sizes = {
            entry.filename: entry.file_size
            for entry in archive.infolist()
            if not entry.is_dir() and not PurePath(entry.filename).name.startswith("._")
        }
        if any(name.lower().endswith(".shp") for name in sizes):
            check_size(source.name, sum(sizes.values()), LARGEST_BINARY_BYTES)
            return read_zipped_shapefile(list(sizes), archive.open, choice, attributes, encoding)
        if not (documents := [name for name in sizes if name.lower().endswith(".kml")]):
            raise InputError(
                f"{source.name} is a zip archive with no .shp or .kml file, but {listed(sizes)}; "
                f"unpack it. A map in another format, such as a File Geodatabase: {_CONVERT}"
            )
        check_size(source.name, sum(map(sizes.__getitem__, documents)), LARGEST_TEXT_BYTES)
        kml = Kml(choice)
        for member in documents:
            with archive.open(member) as stream:
                name = f"{source.name}, {member}"
                elements = xml_elements_of(
                    name, stream, max_bytes=LARGEST_TEXT_BYTES, encoding=encoding
                )
                kml.add(name, elements, member, documents)
    return kml.drawing()
