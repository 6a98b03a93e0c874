"""A GeoTIFF that is unpacked only where it is looked at: a world at 0.01° is 648 MB."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kushare._base.files import PathLike
from kushare._base.memory import require_memory
from kushare._base.runtime import require_extra
from kushare.errors import InputError
from kushare.io._tables.source import open_source

_BLOCK_BYTES = 1 << 24
_DEGREE_RAD = 0.017453292519943295


def is_tiff(start: bytes) -> bool:
    """Tell a TIFF or a BigTIFF by its first bytes."""
    return start[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


class GeoTiff:
    """Slices as a masked array with north at the top. It keeps the file's bytes, and so pickles."""

    def __init__(self, path: PathLike) -> None:
        self._name, blocks = str(path), []
        with open_source(path) as source:
            while block := source.read(_BLOCK_BYTES):
                blocks.append(block)
                require_memory(f"reading {path}", 2 * len(blocks) * _BLOCK_BYTES, "crop it")
        self._bytes = b"".join(blocks)
        with self._opened() as raster:
            self._check(raster)
            width, _, west, _, height, top = raster.transform[:6]
            self.shape: tuple[int, int] = raster.shape
        self._is_south_up = height > 0
        north = top + height * self.shape[0] * self._is_south_up
        self.frame = (north, west, (abs(height), width))
        """The north-west corner, and a cell's height and width, in degrees."""

    def _check(self, raster: Any) -> None:
        crs, transform = raster.crs, raster.transform
        if not crs or raster.gcps[0]:
            fault = "does not say where it lies, or in which reference system"
        elif not crs.is_geographic or abs(crs.units_factor[1] / _DEGREE_RAD - 1.0) > 1e-9:
            fault = "is projected, or not in degrees"
        elif transform.b or transform.d or transform.a < 0 or "pm" in crs.to_dict():
            fault = "is rotated, mirrored, or not reckoned from Greenwich"
        elif raster.count != 1:
            raise InputError(f"{self._name} has {raster.count} bands; a map of zones has one")
        else:
            return
        raise InputError(
            f"{self._name} {fault}; convert it to WGS 84 longitude and latitude, for instance "
            "with gdalwarp -t_srs EPSG:4326 -r near"
        )

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        rasterio = require_extra("rasterio", "geo")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                with rasterio.MemoryFile(self._bytes) as file, file.open(driver="GTiff") as raster:
                    yield raster
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
            raise InputError(f"{self._name} is cut short or is not a sound GeoTIFF") from error

    def __getitem__(self, window: tuple[slice, slice]) -> Any:
        top, bottom = window[0].start, window[0].stop
        if self._is_south_up:
            top, bottom = self.shape[0] - bottom, self.shape[0] - top
        with self._opened() as raster:
            block = raster.read(
                1, window=((top, bottom), (window[1].start, window[1].stop)), masked=True
            )
        return block[::-1] if self._is_south_up else block
