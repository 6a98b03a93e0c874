"""Shapefiles, loose or zipped, and GeoPackages: the maps that come in layers."""

import re
import struct
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import numpy as np

from kushare._base.files import PathLike, as_path
from kushare._maps.geojson import Drawing, Feature, opened
from kushare._maps.projections import projection_of
from kushare.errors import InputError
from kushare.io._geography._choice import Choice
from kushare.io._geography._gdal import (
    LARGEST_BINARY_BYTES,
    Layer,
    check_size,
    copy_to,
    layers_in,
    private_folder,
    read_layer,
)
from kushare.io._tables.source import Source, open_source
from kushare.io._tables.xml_stream import Readable

Opener: TypeAlias = Callable[[str], AbstractContextManager[Readable]]

SIDECARS = (".shx", ".dbf", ".prj", ".cpg")

_MAGIC = b"\0\0\x27\x0a"
_HEADER_BYTES = 100
_POLYGON_TYPES = (5, 15, 25)
_EMPTY_WORDS = 40  # of 16 bits, in a record that holds no point
_LONGEST_WKT = 1 << 16
# Early GeoPackages hold these views, which GDAL never asks for.
_IDLE_VIEWS = ("st_spatial_ref_sys", "spatial_ref_sys", "st_geometry_columns", "geometry_columns")
_EXPORT = "export the layer on its own, for instance with ogr2ogr area.geojson FILE LAYER"


def map_files(path: PathLike) -> list[Path]:
    """Return the files that make up a map: the one named, and a shapefile's others."""
    given = as_path("path", path)
    if given.suffix.lower() != ".shp":
        return [given]
    others = [[given.with_suffix(end), given.with_suffix(end.upper())] for end in SIDECARS]
    return [given, *filter(None, (next(filter(Path.is_file, pair), None) for pair in others))]


def read_shapefile(
    path: PathLike, choice: Choice, attributes: bool, encoding: str | None
) -> Drawing:
    main, *others = map_files(path)
    if main.suffix.lower() != ".shp":
        raise InputError(f"{main} is one part of a shapefile; name the .shp file, or a zip of them")
    parts = {file.suffix.lower(): str(file) for file in (main, *others)}
    check_size(choice.source, sum(f.stat().st_size for f in (main, *others)), LARGEST_BINARY_BYTES)
    choice.layer_among([main.stem])
    return _shapefile(choice.source, parts, open_source, attributes, encoding)


def read_zipped_shapefile(
    members: list[str], opener: Opener, choice: Choice, attributes: bool, encoding: str | None
) -> Drawing:
    mains = [member for member in members if member.lower().endswith(".shp")]
    stems = [PurePosixPath(main).stem for main in mains]
    names = stems if len(set(stems)) == len(stems) else [main[:-4] for main in mains]
    of_polygons = []
    for name, main in zip(names, mains, strict=True):
        with opener(main) as stream:
            if int.from_bytes(stream.read(_HEADER_BYTES)[32:36], "little") in _POLYGON_TYPES:
                of_polygons.append(name)
    layer = choice.layer_among(names, of_polygons)
    stem = mains[names.index(layer)][:-4].lower()
    parts = {member[-4:].lower(): member for member in members if member[:-4].lower() == stem}
    drawing = _shapefile(f"{choice.source}, {layer}.shp", parts, opener, attributes, encoding)
    return replace(drawing, notes=choice.notes_on_layer(layer, len(names)))


def _shapefile(
    name: str, parts: Mapping[str, str], opener: Opener, attributes: bool, encoding: str | None
) -> Drawing:
    if ".shx" not in parts:
        raise InputError(
            f"{name} is a shapefile without its .shx file; keep its .shp, .shx, .dbf and .prj "
            "together, under one name"
        )
    crs = None
    if ".prj" in parts:
        with opener(parts[".prj"]) as stream:
            crs = stream.read(_LONGEST_WKT).decode("utf-8-sig", "replace").strip()
    with private_folder() as folder:
        main = folder / "map.shp"
        for suffix in parts.keys() & {".shp", ".shx", ".dbf", ".cpg"}:
            with opener(parts[suffix]) as stream:
                copy_to(main.with_suffix(suffix), name, stream)
        _check_whole(name, main)
        layer = read_layer(name, main, attributes=attributes, encoding=encoding)
        words = np.fromfile(main.with_suffix(".shx"), ">i4", offset=_HEADER_BYTES)[1::2]
    # GDAL gives no geometry for a damaged record. It leaves out those that are marked deleted.
    if sum(one is None for one in layer.geometries) > (words <= _EMPTY_WORDS).sum():
        raise InputError(f"{name} is damaged: some of its shapes cannot be read")
    return _drawing(name, layer._replace(crs=crs), "has no .prj file")


def _check_whole(name: str, main: Path) -> None:
    """GDAL would read what is left of a part that is cut short, and say nothing."""
    shapes = (main.with_suffix(".shx").stat().st_size - _HEADER_BYTES) // 8
    for part in filter(Path.exists, map(main.with_suffix, (".shp", ".shx", ".dbf"))):
        with part.open("rb") as file:
            header = file.read(32).ljust(32, b"\xff")
        if part.suffix == ".dbf":
            rows, start, width = struct.unpack_from("<IHH", header, 4)
            is_sound, size = rows == shapes, start + rows * width
        else:
            is_sound, size = header.startswith(_MAGIC), 2 * int.from_bytes(header[24:28], "big")
        if not is_sound or part.stat().st_size < max(size, 1):
            raise InputError(
                f"{name}: its {part.suffix} file is cut short, or is no part of this shapefile"
            )


def read_geopackage(source: Source, choice: Choice, attributes: bool) -> Drawing:
    check_size(source.name, source.size, LARGEST_BINARY_BYTES)
    if (log := Path(f"{source.name}-wal")).is_file() and log.stat().st_size:
        raise InputError(
            f"{source.name} has changes in {log.name} that it does not hold yet; close the program "
            "that has it open, or open and close it there"
        )
    with private_folder() as folder:
        copy_to(copy := folder / "map.gpkg", source.name, source)
        _check_tables(source.name, copy)
        kinds = layers_in(source.name, copy)
        may_hold_polygons = [
            key for key in kinds if not any(map(kinds[key].count, ("Point", "Line")))
        ]
        chosen = choice.layer_among(list(kinds), may_hold_polygons)
        layer = read_layer(source.name, copy, chosen, attributes=attributes)
    if "undefined" in str(layer.crs).lower()[:60]:
        layer = layer._replace(crs=None)
    drawing = _drawing(source.name, layer, "declares no reference system")
    return replace(drawing, notes=choice.notes_on_layer(chosen, len(kinds)))


def _check_tables(name: str, copy: Path) -> None:
    """A view or a virtual table is a program, which could open other files or never end."""
    import sqlite3

    try:
        with closing(sqlite3.connect(copy)) as database:
            rows = database.execute("SELECT type, name, sql FROM sqlite_master").fetchall()
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(f"{name} is cut short or damaged: {error}") from error
    if "gpkg_contents" not in (table for _, table, _ in rows):
        raise InputError(f"{name} is an SQLite database, but no GeoPackage; {_EXPORT}")
    for _, table, sql in rows:
        if not _is_plain(str(table), str(sql or "CREATE INDEX")):
            raise InputError(
                f"{name} holds the view or virtual table {table!r}, which is not opened; {_EXPORT}"
            )


def _is_plain(table: str, sql: str) -> bool:
    name = r"""(?:"[^"]+"|'[^']+'|\w+)"""
    plain = rf"CREATE (TABLE|(UNIQUE )?INDEX|TRIGGER|VIRTUAL TABLE {name}\s+USING\s+rtree)\b"
    return bool(re.match(plain, sql, re.IGNORECASE)) or (
        table in _IDLE_VIEWS and sql.startswith(f"CREATE VIEW {table} ")
    )


def _drawing(name: str, layer: Layer, undeclared: str) -> Drawing:
    projection = projection_of(name, layer.crs) if layer.crs else None
    features = (
        Feature(f"{name}, feature {index}", geometry, properties, projection)
        for index, (geometry, properties) in enumerate(
            zip(layer.geometries, layer.attributes, strict=True)
        )
    )
    drawing = Drawing(
        [member for feature in features for member in opened(feature)], [], layer.doubts
    )
    if not layer.crs:
        drawing.doubts.append(f"{name} {undeclared}, and was taken as WGS 84 in degrees.")
    return drawing
