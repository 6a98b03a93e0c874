"""``kushare examples``: the files that the README and the tutorials use."""

from pathlib import Path
from typing import Annotated

import kushare
from kushare._base.files import replacing
from kushare.cli._parameters import Argument
from kushare.errors import InputError


def examples(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Where to put them; it is made if need be.")
    ],
) -> None:
    """Write out the example files of the manual.

    A file of yours with the name of an example is never replaced.
    """
    contents = {folder / file.name: file.read_bytes() for file in _examples()}
    if changed := [str(path) for path, data in contents.items() if _differs(path, data)]:
        raise InputError(
            f"the examples would replace {', '.join(changed)}; choose another folder, or move those"
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error
    for path, data in contents.items():
        if not path.exists():
            with replacing(path) as stream:
                stream.write(data)
    print(f"{len(contents)} example files are in {folder}")


def _examples() -> list[Path]:
    """A wheel holds them inside the package; an editable install leaves them in the sources."""
    package = Path(kushare.__file__).parent
    packed = package / "_examples"
    home = packed if packed.is_dir() else package.parents[1] / "examples"
    return sorted(file for file in home.iterdir() if file.is_file())


def _differs(path: Path, data: bytes) -> bool:
    return path.exists() and not (path.is_file() and path.read_bytes() == data)
