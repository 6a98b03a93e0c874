"""Opens a file or standard input, unpacks it, and tells its format by its first bytes."""

import io
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO, TypeVar

from kushare._base.files import PathLike, as_path
from kushare.errors import InputError

STANDARD_INPUT = "-"

_T = TypeVar("_T")
_START_BYTES = 4096
# Each with its module, which some builds of Python lack.
_COMPRESSIONS = {
    b"\x1f\x8b": ("gzip", "gzip"),
    b"\xfd7zXZ\0": ("xz", "lzma"),
    **{b"BZh%d1AY&SY" % level: ("bzip2", "bz2") for level in range(1, 10)},
}
_FORMATS = {b"PK\x03\x04": "zip", b"\x93NUMPY": "npy", b"PAR1\x15": "parquet"}
_OTHER_PACKINGS = {
    b"\x28\xb5\x2f\xfd": "zstd; unpack it with zstd -d",
    b"\x04\x22\x4d\x18": "lz4; unpack it with lz4 -d",
    b"7z\xbc\xaf\x27\x1c": "7-Zip; unpack it with 7z x",
    b"Rar!\x1a\x07": "RAR; unpack it with unrar x",
    b"\x1f\x9d\x90": "compress; unpack it with gzip -d",
}


class Source:
    """The unpacked bytes of one input, read once from start to end.

    ``start`` is the first of them, and ``size`` that of the file as it is stored, or 0 for a pipe.
    """

    def __init__(self, name: str, path: Path | None, raw: IO[bytes], stack: ExitStack) -> None:
        self.name = name
        self.compression: str | None = None
        self._path = path
        self._stack = stack
        self._raw = self._stream = raw
        self._peeked = b""
        self._peeked = self.read(_START_BYTES)
        if packing := self._match(_COMPRESSIONS):
            self.compression, module = packing
            unpack = import_module(module).open
            self._stream = stack.enter_context(unpack(_Rejoined(self._peeked, raw)))
            self._peeked = b""
            self._peeked = self.read(_START_BYTES)
        if description := self._match(_OTHER_PACKINGS):
            raise InputError(f"{name} is packed with {description}")
        self.start = self._peeked
        self.format = self._match(_FORMATS) or "text"
        self.size = path.stat().st_size if path else 0

    def read(self, size: int) -> bytes:
        """Return the next ``size`` bytes; fewer means that the input has ended."""
        start, self._peeked = self._peeked[:size], self._peeked[size:]
        try:
            return start + self._stream.read(size - len(start))
        except Exception as error:  # each unpacker has errors of its own, with no common base
            if self.compression:
                raise InputError(
                    f"{self.name} is cut short or damaged: {self.compression} says: {error}"
                ) from error
            raise InputError(f"cannot read {self.name}: {error}") from error

    def fraction_read(self) -> float | None:
        """Tell how far reading has come, or None for a pipe."""
        return min(self._raw.tell() / self.size, 1.0) if self.size else None

    def as_file(self) -> Path:
        """Return a regular file with these bytes, for a format that is not read in order."""
        if self._path is None or self.compression:
            folder = tempfile.TemporaryDirectory(prefix="kushare-", ignore_cleanup_errors=True)
            self._path = Path(self._stack.enter_context(folder)) / "input"
            with self._path.open("wb") as copy:
                copy.writelines(iter(lambda: self.read(1 << 20), b""))
            self.compression = None
        return self._path

    def open_file(self) -> IO[bytes]:
        """Open ``as_file`` until this source is closed."""
        return self._stack.enter_context(self.as_file().open("rb"))

    def _match(self, table: dict[bytes, _T]) -> _T | None:
        return next(
            (found for magic, found in table.items() if self._peeked.startswith(magic)), None
        )


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot be rewound."""

    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        self._start, self._rest = start, rest

    def read(self, size: int = -1) -> bytes:
        start, self._start = self._start[:size], self._start[size:]
        return start + self._rest.read(size - len(start))


@contextmanager
def open_source(path: PathLike) -> Iterator[Source]:
    """Open a file, or standard input if ``path`` is ``"-"``."""
    given = as_path("path", path)
    with ExitStack() as stack:
        if str(given) == STANDARD_INPUT:
            if not hasattr(sys.stdin, "buffer"):
                raise InputError("there is no standard input to read")
            yield Source("standard input", None, sys.stdin.buffer, stack)
            return
        try:
            raw = stack.enter_context(given.open("rb"))
        except OSError as error:
            raise InputError(f"cannot read {given}: {error.strerror or error}") from error
        yield Source(str(given), given if given.is_file() else None, raw, stack)
