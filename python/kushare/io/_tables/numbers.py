"""Turns a column of cells into numbers, whatever its decimal mark."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare.io._tables.arrow import as_floats
from kushare.io._tables.options import option, shown
from kushare.io._tables.spelling import MINUS_SIGNS, split_number

_PROOFS = 25
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_UNIT_SPELLINGS = {"°": "deg", "degrees": "deg", "mbd": "mbaud", "msym/s": "mbaud"}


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

    def parse(self, cells: Any) -> NDArray[Any]:
        """Return an Arrow array as floats, with NaN for each cell that is not a number."""
        if pa.types.is_timestamp(cells.type):
            return np.full(len(cells), np.nan)
        if not pa.types.is_string(cells.type):
            return as_floats(cells)
        if self.decimal != ",":
            with suppress(pa.ArrowInvalid):
                return self.parse(cells.cast(pa.float64()))
        return self._parse_untidy(cells)

    def complaint(self, cell: Any) -> str:
        """Say why a cell gave NaN, as the end of a sentence."""
        if cell is None or not str(cell).strip():
            return "is empty; it must be a number"
        try:
            self._parse_cell(str(cell))
        except ValueError as error:
            return f"is {shown(cell)}; {error}"
        return f"is {shown(cell)}; it must be a number"

    def _parse_untidy(self, cells: Any) -> FloatArray:
        text = pc.utf8_trim_whitespace(cells)
        if not pc.all(pc.string_is_ascii(text)).as_py():
            text = pc.replace_substring(text, MINUS_SIGNS[0], "-")
        mark = "," if self.decimal == "," else r"\."
        plain = pc.match_substring_regex(text, rf"^[+-]?\d+({mark}\d+)?([eE][+-]?\d+)?$")
        if self.decimal == ",":
            text = pc.replace_substring(text, ",", ".")
        values = np.array(self.parse(pc.if_else(plain, text, None).cast(pa.float64())))
        odd = np.flatnonzero(np.isnan(values))
        distinct = cells.take(odd).fill_null("").dictionary_encode()
        parsed = np.full(len(distinct.dictionary), np.nan)
        for position, cell in enumerate(distinct.dictionary.to_pylist()):
            with suppress(ValueError):
                parsed[position] = self._parse_cell(cell)
        values[odd] = parsed[distinct.indices.to_numpy()]
        return values

    def _parse_cell(self, cell: str) -> float:
        parts = split_number(cell)
        if parts is None:
            raise ValueError("it must be a number")
        number, unit = parts[0].lower(), parts[1].lower()
        if unit and _UNIT_SPELLINGS.get(unit, unit) != self.unit.lower():
            raise ValueError(f"it must be a number {f'of {self.unit}' if self.unit else 'alone'}")
        proven = _proven_mark(number, self.thousands)
        if proven and self.decimal and proven != self.decimal:
            raise ValueError(
                f"the decimal mark of this column is a {_MARK_NAMES[self.decimal]}; mend the cell "
                f"or give {option('decimal')}"
            )
        decimal = self.decimal or proven
        if decimal is None and "," in number:
            raise ValueError(
                f"its comma may mark decimals or thousands; give {option('decimal', 'comma')} "
                f"or {option('decimal', 'point')}"
            )
        digits = re.sub(f"[' {_OTHER_MARK[decimal or '.']}]", "", number)
        if digits != number and not self.thousands:
            raise ValueError("it must be a number with no thousands separator")
        return float(digits.replace(",", ".").replace("d", "e").replace("∞", "inf"))
