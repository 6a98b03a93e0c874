"""Turns a column of Arrow cells into numbers, whatever its decimal mark.

Arrays cross between Arrow and NumPy by their buffers, for the reason that `from_arrow` gives.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kushare._base.advice import is_offered, option, remedy, shown
from kushare._base.cells import ArrowArray, from_arrow
from kushare._base.checks import FloatArray
from kushare.io._tables.spelling import MINUS_SIGNS, UNCOMPUTED, is_clock, split_number

CLOCK = "h:mm:ss"
"""The unit of a duration that is written as a clock shows it; it is read in seconds."""

_PROOFS = 25
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_UNIT_SPELLINGS = {"°": "deg", "degrees": "deg", "mbd": "mbaud", "msym/s": "mbaud"}


def text_array(cells: Sequence[str]) -> ArrowArray:
    encoded = [cell.encode() for cell in cells]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(
        len(cells), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))
    )


def number_array(values: NDArray[np.number]) -> ArrowArray:
    """Wrap a contiguous array in native byte order."""
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def iso_type(cells: ArrowArray) -> Any:
    """Return the timestamp type that reads these texts, if they are all ISO 8601."""
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            return cells.cast(pa.timestamp("us", zone)).type
    return None


def as_seconds(cells: ArrowArray) -> FloatArray:
    """Return timestamps, counted from 1970, or durations."""
    per_second = 1000.0 ** ("s", "ms", "us", "ns").index(cells.type.unit)
    return np.asarray(as_floats(cells.cast(pa.int64())) / per_second)


def as_floats(cells: ArrowArray) -> NDArray[np.floating]:
    """Return numbers as float32 or float64, with NaN for a null."""
    if cells.type not in (pa.float32(), pa.float64()):
        cells = cells.cast(pa.float64(), safe=False)
    values: NDArray[np.floating]
    values = from_arrow(cells, np.float32 if cells.type == pa.float32() else np.float64)
    if cells.null_count:
        return np.where(from_arrow(cells.is_valid(), np.bool_), values, np.nan)
    return values


def without_nulls(text: ArrowArray) -> ArrowArray:
    return text.fill_null("") if text.null_count else text


def decimal_mark(cells: Iterable[str], *, thousands: bool) -> str | None:
    """Return the decimal mark that the first cells prove, if any; ``1,234`` may prove nothing."""
    marked = (cell for cell in cells if "." in cell or "," in cell)
    numbers = (parts[0] for parts in map(split_number, marked) if parts)
    marks = list(islice(filter(None, (_proven_mark(n, thousands) for n in numbers)), _PROOFS))
    return max(".,", key=marks.count) if marks else None


def _proven_mark(number: str, thousands: bool) -> str | None:
    marks = re.findall("[.,]", number)
    if not marks or (thousands and _MAY_BE_THOUSANDS.fullmatch(number)):
        return None
    return _OTHER_MARK[marks[-1]] if marks.count(marks[-1]) > 1 else str(marks[-1])


@dataclass(frozen=True)
class NumberStyle:
    """How a column writes its numbers.

    ``decimal`` is None while nothing has proved it. ``thousands`` admits digits in groups, and
    ``unit`` may be typed after each number.
    """

    decimal: str | None
    thousands: bool = True
    unit: str = ""

    def parse(self, cells: ArrowArray) -> NDArray[np.floating]:
        """Return an Arrow array as floats, with NaN for each cell that is not a number."""
        if pa.types.is_timestamp(cells.type):
            return np.full(len(cells), np.nan)
        if not pa.types.is_string(cells.type):
            return as_floats(cells)
        if self.decimal != ",":
            with suppress(pa.ArrowInvalid):
                return self.parse(cells.cast(pa.float64()))
        return self._parse_untidy(cells)

    def complaint(self, cell: object) -> str:
        """Say why a cell gave NaN, as the end of a sentence."""
        if cell is None or not str(cell).strip():
            return "is empty; it must be a number"
        try:
            self._parse_cell(str(cell))
        except ValueError as error:
            return f"is {shown(cell)}; {error}"
        return f"is {shown(cell)}; it must be a number"

    def _parse_untidy(self, cells: ArrowArray) -> FloatArray:
        text = pc.utf8_trim_whitespace(cells)
        if not pc.all(pc.string_is_ascii(text)).as_py():
            text = pc.replace_substring(text, MINUS_SIGNS[0], "-")
        mark = "," if self.decimal == "," else r"\."
        plain = pc.match_substring_regex(text, rf"^[+-]?\d+({mark}\d+)?([eE][+-]?\d+)?$")
        if self.decimal == ",":
            text = pc.replace_substring(text, ",", ".")
        values = np.array(
            self.parse(pc.if_else(plain, text, pa.nulls(len(text), text.type)).cast(pa.float64()))
        )
        odd = np.flatnonzero(np.isnan(values))
        distinct = without_nulls(cells.take(number_array(odd))).dictionary_encode()
        parsed = np.full(len(distinct.dictionary), np.nan)
        for position, cell in enumerate(distinct.dictionary.to_pylist()):
            with suppress(ValueError):
                parsed[position] = self._parse_cell(cell)
        values[odd] = parsed[from_arrow(distinct.indices, np.int32)]
        return values

    def _parse_cell(self, cell: str) -> float:
        if self.unit == CLOCK and is_clock(cell):
            parts_s = zip(cell.replace(",", ".").split(":"), (3600, 60, 1), strict=False)
            return sum(float(part) * seconds for part, seconds in parts_s)
        if cell == UNCOMPUTED:
            raise ValueError(
                "its formula was never computed; open the workbook, recalculate it and save it"
            )
        parts = split_number(cell)
        if parts is None:
            raise ValueError("it must be a number")
        number, unit = parts[0].lower(), parts[1].lower()
        if unit and _UNIT_SPELLINGS.get(unit, unit) != self.unit.lower():
            raise ValueError(f"it must be a number {f'of {self.unit}' if self.unit else 'alone'}")
        proven = _proven_mark(number, self.thousands)
        if proven and self.decimal and proven != self.decimal:
            raise ValueError(
                f"the decimal mark of this column is a {_MARK_NAMES[self.decimal]}; mend the cell"
                + remedy(" or give {}", "decimal")
            )
        decimal = self.decimal or proven
        if decimal is None and "," in number:
            advice = f"give {option('decimal', 'comma')} or {option('decimal', 'point')}"
            if not is_offered("decimal"):
                advice = "write decimals with a point, and thousands with no mark"
            raise ValueError(f"its comma may mark decimals or thousands; {advice}")
        digits = re.sub(f"[' {_OTHER_MARK[decimal or '.']}]", "", number)
        if digits != number and not self.thousands:
            raise ValueError("it must be a number with no thousands separator")
        return float(digits.replace(",", ".").replace("d", "e").replace("∞", "inf"))
