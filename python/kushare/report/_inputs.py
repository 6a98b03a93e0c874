"""The files behind a result, and their checksums."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from kushare._base.files import PathLike, as_path
from kushare.errors import InputError


@dataclass(frozen=True)
class InputFile:
    """A file as it was when it was looked at. A pipe has no size and no checksum."""

    name: str
    size_bytes: int | None
    sha256: str | None


def fingerprints(paths: Iterable[PathLike]) -> list[InputFile]:
    """Return the size and SHA-256 of each file."""
    files = []
    for path in dict.fromkeys(as_path("each input", path) for path in paths):
        if str(path) == "-" or (path.exists() and not path.is_file()):
            files.append(InputFile("standard input" if str(path) == "-" else str(path), None, None))
            continue
        try:
            with path.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()
                files.append(InputFile(str(path), stream.tell(), digest))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    return files
