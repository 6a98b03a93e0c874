"""Has GDAL, through pyogrio, read a private copy of a map.

GDAL follows paths and addresses, in a file's name and in what it holds. So it never sees a user's
own name, and gets only bytes whose format has been checked, or that were written anew.
"""

import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kushare._base.runtime import require_extra
from kushare.errors import InputError
from kushare.io._tables.xml_stream import Readable

LARGEST_TEXT_BYTES = 1 << 28
LARGEST_BINARY_BYTES = 1 << 30
MOST_POINTS = 20_000_000

_BLOCK_BYTES = 1 << 20
_KINDS = ("Point", "LineString", "Polygon")
_HARMLESS = ("Measured (M)", "winding order", "Non closed ring", "user_version", "100 parts")


class Layer(NamedTuple):
    """GeoJSON geometries or None, with their attributes, and the reference system if any."""

    geometries: list[dict[str, Any] | None]
    attributes: list[dict[str, object]]
    crs: str | None
    points: int
    doubts: list[str]


@contextmanager
def private_folder() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="kushare-", ignore_cleanup_errors=True) as folder:
            yield Path(folder)
    except OSError as error:
        raise InputError(f"cannot make a working copy of the map: {error}") from error


def check_size(name: str, size: int, largest: int) -> None:
    if size > largest:
        raise InputError(
            f"{name} holds more than the limit of {largest >> 20:,} MiB; export only the part that "
            "you need"
        )


def blocks_of(name: str, stream: Readable, largest: int) -> Iterator[bytes]:
    """Yield a stream's bytes, up to a limit."""
    size = 0
    while block := stream.read(_BLOCK_BYTES):
        check_size(name, size := size + len(block), largest)
        yield block


def copy_to(copy: Path, name: str, stream: Readable) -> None:
    with copy.open("wb") as file:
        file.writelines(blocks_of(name, stream, LARGEST_BINARY_BYTES))


@contextmanager
def _pyogrio(name: str, copy: Path, doubts: list[str]) -> Iterator[Any]:
    """Word GDAL's errors as ours, and add its first warning to ``doubts``."""
    pyogrio = require_extra("pyogrio", "geo")
    errors = pyogrio.errors
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            yield pyogrio
        except (errors.DataSourceError, errors.DataLayerError, ValueError, OverflowError) as error:
            fault = str(error).replace(str(copy), name).split("; It might help")[0]
            raise InputError(f"{name} is cut short or damaged; GDAL says: {fault}") from error
    said = [str(one.message) for one in caught if one.category is RuntimeWarning]
    said = [text for text in said if not any(word in text for word in _HARMLESS)]
    doubts += [f"Of {name}, GDAL says: {text.replace(str(copy), name)}" for text in said[:1]]


def layers_in(name: str, copy: Path) -> dict[str, str]:
    """Return the type of geometry of each layer that has one."""
    with _pyogrio(name, copy, []) as pyogrio:
        return {layer: kind for layer, kind in pyogrio.list_layers(copy) if kind}


def read_layer(
    name: str,
    copy: Path,
    layer: str | int = 0,
    *,
    attributes: bool = False,
    encoding: str | None = None,
) -> Layer:
    doubts: list[str] = []
    with _pyogrio(name, copy, doubts) as pyogrio:
        meta, _, shapes, columns = pyogrio.raw.read(
            copy, layer=layer, columns=None if attributes else [], force_2d=True, encoding=encoding
        )
    shapes = [] if shapes is None else shapes
    check_points(name, sum(len(shape) for shape in shapes if shape) // 16)
    values = dict(zip(meta["fields"], (column.tolist() for column in columns), strict=True))
    readers = [shape and _WellKnownBinary(shape) for shape in shapes]
    geometries = [reader.geometry() if reader else None for reader in readers]
    rows = [{key: cells[row] for key, cells in values.items()} for row in range(len(shapes))]
    return Layer(geometries, rows, meta["crs"], sum(one.points for one in readers if one), doubts)


def check_points(name: str, points: int) -> None:
    if points > MOST_POINTS:
        raise InputError(f"{name} holds more than the limit of {MOST_POINTS:,} points; simplify it")


class _WellKnownBinary:
    """Gives rings as they are. Shapely would refuse the short and open ones that can be mended."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0
        self._order = "<" if data[0] else ">"
        self.points = 0

    def geometry(self) -> dict[str, Any]:
        self._at += 1
        code = self._count()
        if code == 1:
            point = self._points(1)[0]
            return {"type": "Point", "coordinates": [] if np.isnan(point).all() else point}
        if code == 2:
            return {"type": "LineString", "coordinates": self._points(self._count())}
        if code == 3:
            rings = [self._points(self._count()) for _ in range(self._count())]
            return {"type": "Polygon", "coordinates": rings}
        if code > 7:
            self._at = len(self._data)
            return {"type": "a surface in three dimensions"}
        members = [self.geometry() for _ in range(self._count()) if self._at < len(self._data)]
        if code == 7:
            return {"type": "GeometryCollection", "geometries": members}
        coordinates = [member["coordinates"] for member in members]
        return {"type": f"Multi{_KINDS[code - 4]}", "coordinates": coordinates}

    def _count(self) -> int:
        self._at += 4
        return int(struct.unpack_from(f"{self._order}I", self._data, self._at - 4)[0])

    def _points(self, count: int) -> np.ndarray[Any, Any]:
        points = np.frombuffer(self._data, f"{self._order}f8", 2 * count, self._at)
        self._at += points.nbytes
        self.points += count
        return points.reshape(-1, 2)
