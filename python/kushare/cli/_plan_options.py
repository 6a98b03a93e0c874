"""The options that ``kushare margins`` and ``kushare plan`` share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from kushare._base.advice import without_options
from kushare._base.checks import choice
from kushare.cli._output import option
from kushare.cli._parameters import Option
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare._base.columns import Columns
    from kushare.bo1293 import TabulatedMask

_T = TypeVar("_T")

MethodOption = Annotated[str, option("D(fo) between digital carriers: mask or overlap.", "NAME")]
WeightingOption = Annotated[float, option("Weighting K of the overlap method.", "DB")]
MaskOption = Annotated[
    list[str] | None,
    option("Your own mask, such as analog_into_digital=fm.csv; repeatable.", "NAME=FILE"),
]
SymmetricMasksFlag = Annotated[
    bool, Option("--symmetric-masks", help="Mirror the masks that start at offset 0.")
]
MaskOutsideOption = Annotated[
    str, option("For offsets beyond a mask's table: refuse, hold or ignore.", "RULE")
]
WorstOption = Annotated[int, option("Interferers to list for each link.", "COUNT")]


def named_files(flag: str, texts: list[str] | None) -> dict[str, Path]:
    """Return the files of a repeated option of the form NAME=FILE."""
    files: dict[str, Path] = {}
    for text in texts or []:
        name, _, path = text.partition("=")
        if not name or not path or name in files:
            raise InputError(f"{flag} is {text!r}; it must be NAME=FILE, and each name new")
        files[name] = Path(path)
    return files


def read_aside(
    read: Callable[[Path], "Columns"], path: Path, make: Callable[["Columns"], _T]
) -> _T:
    """Make something of a file beside the plan, to which only the options of spelling apply."""
    with without_options("encoding", "separator", "decimal"):
        return make(read(path))


class MaskFiles:
    """The user's own masks: checked now, and read once the outputs have been."""

    def __init__(self, texts: list[str] | None, mirror: bool, outside: str) -> None:
        self._outside: Any = choice("--mask-outside", outside, ("refuse", "hold", "ignore"))
        self._mirror = mirror
        self.paths = named_files("--mask", texts)

    def read(self, read: Callable[[Path], "Columns"]) -> dict[str, "TabulatedMask"]:
        return {name: read_aside(read, path, self._mask) for name, path in self.paths.items()}

    def _mask(self, table: "Columns") -> "TabulatedMask":
        from kushare.bo1293 import OFFSET, TabulatedMask

        symmetric = self._mirror and bool((table.numbers("offset_mhz", OFFSET) >= 0).all())
        return TabulatedMask.from_table(table, symmetric=symmetric, outside=self._outside)
