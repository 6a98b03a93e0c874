"""Files of our own making: written whole or not at all, with users' text kept as text."""

import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeAlias

from kushare.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_HEADER = "header.json"
_STANDARD_INPUT = Path("-")


def as_path(name: str, value: object) -> Path:
    """Return a path argument as a ``Path``."""
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{name} is {value!r}; it must be the path of a file")
    return Path(value)


def check_outputs(outputs: Iterable[Path | None], *, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any long work, an output that cannot be written or would destroy a file."""
    taken = {
        _identity(path): "standard input" if path == _STANDARD_INPUT else "the input of that name"
        for path in filter(None, inputs)
    }
    for path in filter(None, outputs):
        with _writing(path):
            if path.is_dir() or not path.parent.is_dir():
                raise InputError(f"cannot write {path}: it must be a file in a folder that exists")
            if not _is_special(path) and (role := taken.get(_identity(path))):
                raise InputError(f"writing {path} would overwrite {role}")
            if _descriptor_of(path) is not None or _is_special(path):
                _require_writable(path)
                continue
            taken[_identity(path)] = "another output of that name"
            # Only trying tells: permissions do not show a read-only mount.
            with _draft_for(path) as (draft, _):
                draft.touch(exist_ok=False)


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """Yield a binary file that takes the place of ``path`` only if the block succeeds."""
    given = as_path("path", path)
    with _writing(given):
        if (descriptor := _descriptor_of(given)) is not None or _is_special(given):
            # A pipe, a device or a log that is being appended to must stay what it is.
            content = io.BytesIO()
            yield content
            for printed in filter(None, (sys.stdout, sys.stderr)):
                printed.flush()
            with (
                given.open("wb")
                if descriptor is None
                else os.fdopen(os.dup(descriptor), "wb") as stream
            ):
                stream.write(content.getbuffer())
            return
        with _draft_for(given) as (draft, target):
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


@contextmanager
def _draft_for(path: Path) -> Iterator[tuple[Path, Path]]:
    """Yield a name beside the file that ``path`` leads to, and that file's. No draft is left."""
    target = Path(os.path.realpath(path))
    with suppress(FileNotFoundError):
        _require_writable(path)
    draft = target.with_name(f".kushare-{os.urandom(6).hex()}.tmp")
    try:
        yield draft, target
    finally:
        with suppress(OSError):
            draft.unlink()


def _require_writable(path: Path) -> None:
    """Replacing a file needs no right to write it, and an administrator has every right."""
    has_write_bit = path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
    if _descriptor_of(path) is None and not (has_write_bit and os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: it is read-only")


def _is_special(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _identity(path: Path) -> object:
    """Return what is the same for every name of a file, its hard links included."""
    with suppress(OSError):
        status = os.fstat(0) if path == _STANDARD_INPUT else path.stat()
        if status.st_ino:
            return status.st_dev, status.st_ino
    return os.path.realpath(path)


def _descriptor_of(path: Path) -> int | None:
    """Return the open descriptor that a path stands for, as ``/dev/stdout`` does for 1."""
    if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
        return int(path.name)
    for descriptor in (1, 2):
        with suppress(OSError):
            if (status := path.stat()).st_ino and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with replacing(path) as stream:
        stream.write(text.encode(errors="replace"))


def write_csv(stream: IO[str], columns: Mapping[str, Any]) -> None:
    """Write CSV in which no text can be run as a spreadsheet formula; None and NaN are empty."""
    import csv

    cells = (values if isinstance(values, list) else values.tolist() for values in columns.values())
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_inert, columns))
    writer.writerows(map(_inert, row) for row in zip(*cells, strict=True))


def _inert(cell: object) -> object:
    if not isinstance(cell, str):
        return None if cell != cell else cell
    # The writer quotes a line feed but, before Python 3.13, not a carriage return.
    text = cell.replace("\r", "\n")
    risky = text.startswith(("\t", "\n")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky else text


def write_archive(
    path: PathLike, kind: str, version: int, header: dict[str, Any], members: dict[str, bytes]
) -> None:
    """Write a zip whose ``header.json`` names its format and version. Its bytes are repeatable."""
    import json
    import zipfile

    text = json.dumps({"format": kind, "version": version, **header}, allow_nan=False, indent=1)
    with replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, data in {_HEADER: text.encode(), **members}.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)


def read_archive(
    path: PathLike, kind: str, newest_version: int, largest_bytes: int
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Undo `write_archive`, refusing another format or a version from the future."""
    import json
    import zipfile
    import zlib

    file = as_path("path", path)
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > largest_bytes:
                raise ValueError(f"it unpacks to over {largest_bytes >> 20} MiB")
            members = {}
            for entry in archive.infolist():
                with archive.open(entry) as member:
                    members[entry.filename] = member.read(entry.file_size + 1)
        header = json.loads(members.pop(_HEADER))
        found, version = header["format"], header["version"]
        if found != kind or type(version) is not int or version < 1:
            raise ValueError(f"its header says {found!r}, version {version!r}")
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror or error}") from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(f"{file} is not a {kind} file, or is damaged: {error}") from error
    if version > newest_version:
        raise InputError(
            f"{file} has format version {version}, and this release reads up to version "
            f"{newest_version}; upgrade kushare"
        )
    return header, members
