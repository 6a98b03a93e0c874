"""A GeoTIFF that is unpacked only where it is looked at: a world at 0.01° is 648 MB."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from kushare._base.checks import warn
from kushare._base.files import PathLike
from kushare._base.memory import require_memory
from kushare._base.runtime import require_extra
from kushare.errors import InputError
from kushare.io._geography._gdal import LARGEST_BINARY_BYTES, blocks_of, check_size
from kushare.io._tables.source import open_source

_DEGREE_RAD = 0.017453292519943295


class GeoTiff:
    """Slices as a masked array with north at the top. It keeps the file's bytes, and so pickles."""

    def __init__(self, path: PathLike) -> None:
        self._name = str(path)
        with open_source(path) as source:
            check_size(self._name, source.size, LARGEST_BINARY_BYTES)
            require_memory(f"reading {path}", 2 * source.size, "crop it")
            self._bytes = b"".join(blocks_of(self._name, source, LARGEST_BINARY_BYTES))
        with self._opened() as raster:
            self._check(raster)
            width, _, west, _, height, top = raster.transform[:6]
            self.shape: tuple[int, int] = raster.shape
            self._nodata: float | None = raster.nodata
        self._masks_nodata = True
        self._is_south_up = height > 0
        north = top + height * self.shape[0] * self._is_south_up
        self.frame = (north, west, (abs(height), width))
        """The north-west corner, and a cell's height and width, in degrees."""

    def _check(self, raster: Any) -> None:
        crs, transform = raster.crs, raster.transform
        rows, columns = raster.block_shapes[0]
        block_bytes = rows * columns * np.dtype(raster.dtypes[0].replace("_int16", "")).itemsize
        check_size(f"one strip or tile of {self._name}", block_bytes, LARGEST_BINARY_BYTES)
        if transform.is_identity and not raster.gcps[0]:
            raise InputError(
                f"{self._name} has no transform, so it does not say where it lies. A world file "
                "(.tfw) beside it is not read: gdal_translate FILE zones.tif takes one in, and "
                "its option -a_ullr WEST NORTH EAST SOUTH states the corners"
            )
        if not crs and not raster.gcps[0]:
            raise InputError(
                f"{self._name} does not say in which reference system it lies; declare that, for "
                "instance with gdal_translate -a_srs EPSG:4326 FILE zones.tif"
            )
        if raster.gcps[0]:
            fault = "is placed by control points"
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

    def settle_nodata(self, codes: Mapping[int, str | None] | None) -> list[str]:
        """Warn if the value for no data is a zone's code too. The user's own codes then win."""
        from kushare.ap30 import RASTER_CODES

        meanings = (RASTER_CODES if codes is None else codes).items()
        if not (zone := next((zone for code, zone in meanings if code == self._nodata), None)):
            return []
        self._masks_nodata = codes is None
        code = f"{self._nodata:g}"
        all_codes = ",".join(f"{value}={meaning or 'none'}" for value, meaning in meanings)
        taken = (
            f"as having no data; if they are {zone}, say so with --zone-codes {all_codes} (codes=)"
            if self._masks_nodata
            else f"as {zone}; if they have no data, give the code as {code}=none"
        )
        doubt = (
            f"{self._name} declares nodata = {code}, which is also the code of the zone {zone}. "
            f"Those cells were taken {taken}."
        )
        warn(doubt)
        return [doubt]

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

    def __getitem__(self, window: tuple[slice, slice]) -> np.ma.MaskedArray[Any, Any]:
        top, bottom = window[0].start, window[0].stop
        if self._is_south_up:
            top, bottom = self.shape[0] - bottom, self.shape[0] - top
        with self._opened() as raster:
            bounds = (top, bottom), (window[1].start, window[1].stop)
            block = np.ma.asarray(raster.read(1, window=bounds, masked=self._masks_nodata))
        return block[::-1] if self._is_south_up else block
